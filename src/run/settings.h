/* What the caller sets before a run starts. */
#pragma once

#include "io/table_io.h"
#include "search/search.h"
#include "stratal.h"

/* A default place, a binding (with `table`) or an option (with `key` too). */
typedef struct {
    TableDirection direction;
    char *table;
    char *key;
    char *value;
} TableSetting;

/* A `count` of 0 runs the whole program. */
typedef struct {
    size_t stage, index, count;
} PartitionSetting;

typedef struct {
    ContextOptions context;
    PartitionSetting partition;
    char **large_tables; /* NULL, or ends in NULL */
    SearchOptions search;
    double time_limit;
    bool keep_symbols;
    GPtrArray *constants; /* of "NAME=TERM" */
    GArray *tables;       /* of TableSetting */
    StratalProgressHandler progress_handler;
    void *progress_data;
} Settings;

void settings_init(Settings *settings);
void settings_clear(Settings *settings);

/* These copy their strings. */
void settings_add_constant(Settings *settings, const char *name, const char *term);
void settings_add_large_table(Settings *settings, const char *table);
void settings_add_table(Settings *settings, TableDirection direction, const char *table,
                        const char *key, const char *value);

/* Hands the places, bindings and options of tables on, in the order in which they were set. */
MUST_CHECK Status settings_apply_to_tables(const Settings *settings, TableIo *io);
