/* What a format is to the rest of io/, and the list of those that a file can have.
 *
 * Reading goes: find the layout once; then on each worker load a chunk of records, and take its
 * rows a batch at a time as columns of text. Conversion, bad rows and messages are the same for
 * all formats. A method that says "optional" may be NULL. */
#pragma once

#include "base/value/store.h"
#include "io/file/file.h"

struct Cells;
struct Layout;
struct Writing;

/* Where a record starts. */
typedef struct {
    uint64_t offset;
    uint64_t line;
    uint64_t row; /* counts records, blank ones too */
    /* The blank records since the first row. Only `load` counts them, where rows are numbered. */
    uint64_t blank_count;
} RecordPosition;

/* How an input is cut into records, which several formats may do alike. A chunk is the records that
 * start in one range of offsets; they count from 0. */
typedef struct {
    /* Optional: make and free `cells->chunk`. A failed `open` leaves nothing to free. */
    Status (*open)(struct Cells *cells);
    void (*close)(struct Cells *cells);
    /* Optional: does the work of `load` ahead, while the chunk's first record is still unknown. */
    Status (*guess)(struct Cells *cells, uint64_t offset, uint64_t stop);
    /* Loads the records from `*position` up to `stop`, sets `cells->record_count`, and moves the
     * position past them. The workers call it in turn, so it should be quick. */
    Status (*load)(struct Cells *cells, RecordPosition *position, uint64_t stop);
    /* Where a record, or the one after the last, starts. */
    RecordPosition (*position)(struct Cells *cells, uint32_t record);
    /* A row of the batch as a file of rejected rows shows it. */
    Status (*row_text)(struct Cells *cells, size_t row, Text *text);
    /* Optional: appends to the cause of a bad row what its fault's fixed words cannot say. */
    void (*print_fault)(const struct Cells *cells, size_t row, GString *out);
} ChunkMethods;

enum { MOST_ENDINGS = 3 };

typedef struct {
    /* Of a file, like ".csv". Each, without its dot, is a value of the option `format`. The first
     * is the format's name, and the ending of a table in a folder. */
    const char *endings[MOST_ENDINGS + 1];
    /* Optional: whether a file with no known ending that starts with this text has the format. */
    bool (*recognises)(Text head);

    bool is_binary;            /* the file is no text, so no encoding applies to it */
    bool is_utf8;              /* so no other encoding is tried */
    bool keeps_quotes;         /* they are part of a cell, so unwrapping it only removes padding */
    bool has_lines;            /* messages cite these, and otherwise the numbers of rows */
    bool has_numbered_columns; /* messages cite a column's position beside its name */

    const ChunkMethods *chunks;
    /* Finds the declared columns, or says why they are not there. */
    Status (*find_layout)(struct Layout *layout);
    /* Takes the chunk's next rows, from `next_record` on, and fills in their cells. */
    Status (*take)(struct Cells *cells);
    /* Optional, for a format whose values need not pass through text: either fills `values` and
     * sets `*done`, or fills in the column's texts, which `take` may then leave out. */
    Status (*take_values)(struct Cells *cells, unsigned column, Value *values, bool *done);
    /* With that one: fills in a column's texts if `take` has left them out. */
    Status (*take_texts)(struct Cells *cells, unsigned column);
    /* Optional: follows the conversion of those texts, and fills in the values of the rows whose
     * texts `take_values` left empty because it knows them. */
    void (*merge_values)(struct Cells *cells, unsigned column, Value *values);

    /* Hands the whole table to the sink. Every format of a file has it. */
    Status (*write)(struct Writing *writing);

    /* Only for rows that the caller hands over: their bytes, and their end. */
    File (*source_file)(const void *source);
    void (*free_source)(void *source);
} Format;

/* The formats of files. */
#define FILE_FORMATS(X) X(CSV_FORMAT) X(TSV_FORMAT) X(JSON_LINES_FORMAT) X(WORKBOOK_FORMAT)

#define DECLARE_FORMAT(format) extern const Format format;
FILE_FORMATS(DECLARE_FORMAT)
#undef DECLARE_FORMAT

/* That of a file about which nothing tells. */
#define DEFAULT_FORMAT (&CSV_FORMAT)

/* The same list, ending in NULL. */
extern const Format *const FORMATS[];

/* What a value of the option `format` means, or NULL. */
const Format *format_named(const char *name);

/* What the end of `path` says, a packing aside, or NULL. */
const Format *format_of_path(const char *path);

/* What the first bytes of a file's text say, or else the default. */
const Format *format_of_text(Text head);

/* "csv, tsv, jsonl or xlsx"; free it with g_free. */
char *formats_list(void);
