/* A connection that is inside one transaction from opening to closing: a snapshot for reading, or
 * all of a run's writing. */
#pragma once

#include "io/file/file.h"
#include "io/place.h"
#include "io/write/profile.h"

typedef struct Database Database;
typedef struct Replacement Replacement;

/* A table or a query, as one of a run's tables. */
typedef struct {
    const char *table;
    const char *query; /* wins over the table */
    char *label;       /* what messages call it */
    const TableSchema *schema;
    GStrv names;                   /* of all its columns; NULL for a table that does not exist */
    unsigned positions[MAX_WIDTH]; /* of the schema's columns among them */
} Selection;

/* One kind of database. */
typedef struct DatabaseMethods {
    /* How a place names one: by the start of a URL or the end of a path. Both end in NULL. */
    const char *schemes[3];
    const char *endings[5];
    /* Optional: whether a file with some other ending is one. */
    bool (*recognises)(const char *path);

    /* Sets `*database`, which must be closed even after a failure. Takes no lock yet. */
    Status (*open)(Context *context, const Place *place, TableDirection direction,
                   Database **database);
    /* Fills in the names. */
    Status (*describe)(Database *database, Selection *selection);
    /* Writes the schema's columns in CSV_ROWS_FORMAT. */
    Status (*copy_out)(Database *database, const Selection *selection, File *spool);

    /* These replace an output's rows; see replacement.h. `all` holds every output of the run. */

    /* Finds what stores its rows, and what that refers to. Changes and locks nothing. */
    Status (*survey)(Replacement *output);
    /* Both are for a table that exists. `empty` notes the other tables that it has reached. */
    Status (*count_rows)(const Replacement *output, uint64_t *count);
    Status (*empty)(Replacement *output, const GPtrArray *all);
    /* Creates the table if it is new, and inserts the rows. */
    Status (*fill)(Replacement *output, const Rows *rows, const ColumnProfile *profiles);
    /* Checks the constraints that have waited for all outputs to be filled. */
    Status (*verify)(Database *database, const GPtrArray *all);

    /* Meets now whatever failure the commit can be foreseen to meet. */
    Status (*prepare)(Database *database);
    Status (*commit)(Database *database);
    /* Rolls back unless committed, and frees the database. */
    void (*close)(Database *database);
} DatabaseMethods;

struct Database {
    const DatabaseMethods *methods;
    Context *context;
    char *label;
    char *address;
    char *identity; /* equal for two spellings of one place */
    char *home;     /* equal wherever the tables are the same, even under other names */
};

extern const DatabaseMethods DATABASE_SQLITE;
extern const DatabaseMethods DATABASE_POSTGRES;

/* All kinds, ending in NULL. */
extern const DatabaseMethods *const DATABASES[];

/* The kind that a URL names, or that a file is; NULL for none. */
const DatabaseMethods *database_of_url(const char *text);
const DatabaseMethods *database_of_file(const char *path);

/* Finds the connection to `place` among `open`, or opens and adds it. */
MUST_CHECK Status database_connect(Context *context, GPtrArray *open, const Place *place,
                                   TableDirection direction, Database **database);

/* As a GDestroyNotify. */
void database_close(void *database);

/* Appends a name in SQL's quotes. */
void sql_append_name(GString *sql, const char *name);

/* Appends the quoted names that the schema's columns have in the selection. With `type_names`,
 * each is followed by its type. */
void sql_append_columns(GString *sql, const Selection *selection, const char *const *type_names);

/* Describes the table or query that the options choose, and finds the schema's columns in it. The
 * selection must be cleared even after a failure. */
MUST_CHECK Status selection_open(Database *database, const TableSchema *schema,
                                 const TableOptions *options, TableDirection direction,
                                 Selection *selection);
void selection_clear(Selection *selection);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Selection, selection_clear)
