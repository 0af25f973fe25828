/* One run's tables: where they are, how they are read, and how they are written together.
 * Calls come from one thread at a time. A table's name is the one after `from` or `to`. */
#pragma once

#include "base/context.h"
#include "base/rows/column.h"
#include "base/rows/rows.h"

typedef struct TableIo TableIo;

typedef enum { TABLE_INPUT, TABLE_OUTPUT } TableDirection;

/* Lets the caller of table_io_read give values to the texts of some string columns. */
typedef struct {
    /* Sets `is_taken`, given the first rows and a guess at each column's number of new strings.
     * It is called only for a large input, and before any row goes to the sink. */
    void (*choose)(void *data, const Rows *sample, const double *string_counts);
    /* In place of store_strings, from all workers at once. The texts have been checked. */
    Status (*intern)(void *data, unsigned column, const Text *texts, size_t count, Value *values);
    void *data;
    const bool *is_taken; /* for each column; at first none is */
} OwnInterning;

/* What a program declares of a table. An input may list one name twice, under two types. */
typedef struct {
    const char *name;
    const Column *columns;
    unsigned width; /* at most MAX_WIDTH */
    Location location;
    bool numbers_rows; /* of an input: its batches have a further column, see below */
    bool is_repeated;  /* the input has been read: the same rows come, but no counts or warnings */
    const OwnInterning *interning; /* or NULL */
} TableSchema;

static inline bool schema_interns_column(const TableSchema *schema, unsigned column) {
    return schema->interning && schema->interning->is_taken[column];
}

/* The context must outlive the result. Every string passed to the functions below is copied. */
TableIo *table_io_new(Context *context);

/* Abandons whatever is staged, and closes files and connections. */
void table_io_free(TableIo *io);

/* Settings. Their mistakes are STATUS_PROGRAM. */

/* Where unbound tables are (-F, -D): a folder, an SQLite file or a postgresql:// URL. The default
 * is the current folder. */
void table_io_set_default_place(TableIo *io, TableDirection direction, const char *place);

/* Binds one table (-i, -o) to a file, to any default place, or to "-" for standard input or
 * output. Binding an input again appends; binding an output again is a mistake. */
MUST_CHECK Status table_io_bind(TableIo *io, TableDirection direction, const char *name,
                                const char *place);

/* Appends rows of text cells to an input, as a binding would. `cells` holds `width` cells for each
 * row, with NULL for an empty one; they are read like a file's, but never trimmed. */
MUST_CHECK Status table_io_add_rows(TableIo *io, const char *name, const char *const *column_names,
                                    unsigned width, const char *const *cells, size_t row_count);

/* Appends the batches of an Arrow stream to an input, as a binding would. The stream is read to its
 * end but not released; its batches are kept until table_io_free. */
struct ArrowArrayStream;
MUST_CHECK Status table_io_add_arrow(TableIo *io, const char *name,
                                     struct ArrowArrayStream *stream);

/* --set NAME.KEY=VALUE. Unknown keys and unfit values are mistakes. */
MUST_CHECK Status table_io_set_option(TableIo *io, const char *name, const char *key,
                                      const char *value);

/* The input holds only some of a table's rows. The others may settle a decimal mark or an order of
 * day and month, so none is assumed; and its number of rows says nothing. */
void table_io_mark_share(TableIo *io, const char *name);

/* Refuses a binding or option for a table that the program lacks, with the nearest name. Both
 * lists end in NULL. Once all these inputs are read, the databases' snapshots end. */
MUST_CHECK Status table_io_check_names(TableIo *io, const char *const *inputs,
                                       const char *const *outputs);

/* Whether some table is bound to standard input, or to standard output. */
bool table_io_uses_standard_stream(const TableIo *io, TableDirection direction);

/* Reading. Batches have the schema's columns in the schema's order, with VALUE_UNDEFINED for an
 * empty cell or NULL. A bool is the symbol `true` or `false`.
 *
 * With `numbers_rows`, a last column counts the rows from 1, on through the table's parts. A bad
 * row has a number too, so that mending it renumbers no other; a blank one has none. */

enum { MAX_INPUT_WIDTH = MAX_WIDTH + 1 };

/* A bad cell of a lenient column. Its empty cells stay empty, even if it is required. */
#define CELL_UNREADABLE ((Value)VALUE_TAG_MARKER)

/* Checks that the table exists and has the declared columns; converts no row. The table can still
 * be read afterwards, even from a pipe. */
MUST_CHECK Status table_io_check_header(TableIo *io, const TableSchema *schema);

/* The same, and gives the table's size in bytes, or the like; 0 if any part is in a database, whose
 * snapshot should end soon. */
MUST_CHECK Status table_io_size(TableIo *io, const TableSchema *schema, uint64_t *size);

/* Called from all workers at once, in no fixed order. It may overwrite the batch's values. */
typedef Status (*RowSink)(void *data, unsigned worker, const Batch *batch);

/* Hands every row to `sink` once. A failure may come after some rows were handed over. */
MUST_CHECK Status table_io_read(TableIo *io, const TableSchema *schema, RowSink sink, void *data);

/* Where the rows of a batch stand in their source. */
typedef struct {
    const char *source;      /* a file's path or a database's table, without any password */
    bool in_file;            /* the numbers are lines, not rows */
    const uint64_t *numbers; /* one for each row, counted from 1 */
} RowPlaces;

/* Appends "registry.csv:12", or "table registry in town.db, row 11". */
void row_places_print(const RowPlaces *places, size_t row, GString *out);

/* Called on the caller's thread, in the source's order. Setting `*done` ends the reading. */
typedef Status (*RowTracer)(void *data, const Batch *batch, const RowPlaces *places, bool *done);

/* Reads a table again after table_io_read, to find the rows that a message should cite. It sees the
 * same rows, also from a pipe or a database, and neither counts nor rejects nor warns. */
MUST_CHECK Status table_io_trace(TableIo *io, const TableSchema *schema, RowTracer tracer,
                                 void *data);

/* Sees one column of a batch as it stands in the source, perhaps with quotes and padding. */
typedef bool (*CellFilter)(void *data, unsigned column, const Text *cells, size_t count);

/* The same, but quicker: a batch may be passed over unless the filter accepts one of its columns.
 */
MUST_CHECK Status table_io_trace_filtered(TableIo *io, const TableSchema *schema, CellFilter filter,
                                          RowTracer tracer, void *data);

/* Writing. Nothing shows in any place, standard output included, before table_io_commit. */

/* Checks early that an output's place can be written, so that a long run does not end in vain. */
MUST_CHECK Status table_io_check_output(TableIo *io, const TableSchema *schema);

/* Readies the tables in databases for all outputs at once, and gives the order in which to stage
 * them, as indexes of the schemas, whose names and columns must last until the commit. Without it,
 * outputs that a foreign key joins may fail. */
MUST_CHECK Status table_io_plan_outputs(TableIo *io, const TableSchema *schemas, size_t count,
                                        size_t *order);

/* Writes sorted rows of the schema's width aside; they may be freed afterwards. A value that does
 * not fit its column's type is STATUS_DATA. A failure abandons all that is staged. */
MUST_CHECK Status table_io_stage(TableIo *io, const TableSchema *schema, const Rows *rows);

/* Checks what the staged tables must meet together, such as foreign keys. The commit does this if
 * it has not been done. */
MUST_CHECK Status table_io_verify_outputs(TableIo *io);

/* Puts all staged tables and all files of rejected rows in their places. Call it at the end of
 * every successful run, even one without outputs. */
MUST_CHECK Status table_io_commit(TableIo *io);

/* Drops all staged tables, leaving every place as it was. */
void table_io_abandon(TableIo *io);

/* Counts. */

typedef struct {
    const char *name;
    TableDirection direction;
    const char *place; /* without any password; several are joined by ", " */
    uint64_t rows;     /* handed to the sink, or staged */
    uint64_t rejected;
} TableCount;

/* One for each table read or staged so far, in that order; valid until the next such call. */
const TableCount *table_io_counts(const TableIo *io, size_t *count);
