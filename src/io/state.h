/* What the files behind table_io.h share. */
#pragma once

#include "io/file/input.h"
#include "io/place.h"

/* One of the places, or runs of the caller's rows, that make up an input table. */
typedef struct {
    char *binding;        /* NULL for the default place, and for the caller's rows */
    const Format *format; /* of the caller's rows, which are the source; else NULL */
    void *source;
    Input input;
    bool is_open;
    bool is_in_database;
    size_t known_strings; /* as in Layout; 0 until its rows are first asked for */
} InputPart;

typedef struct {
    char *name;
    TableOptions options;
    GPtrArray *parts;
    char *output_binding;
    bool is_awaited; /* the program reads it, and has not yet */
} NamedTable;

struct TableIo {
    Context *context;
    unsigned fork_generation;
    char *default_places[2];
    GPtrArray *named;
    bool knows_inputs;
    GPtrArray *databases[2]; /* for each direction */
    GArray *held_files;      /* see held_files.h */
    GPtrArray *replacements; /* the outputs to databases; see replacement.h */
    bool are_verified;
    GArray *staged_files;
    GHashTable *writers; /* for each file, what goes there */
    GArray *counts;
    GStringChunk *strings;
};

/* Adds the table if it is new. */
NamedTable *table_io_find(TableIo *io, const char *name);

InputPart *named_table_add_part(NamedTable *table);

/* Finds the table at `binding`, or for NULL in the default place. */
MUST_CHECK Status named_table_resolve(TableIo *io, const NamedTable *table,
                                      TableDirection direction, const char *binding, Place *place);

void table_io_count(TableIo *io, TableCount count);

/* With NULL for `rejects`, only checks that they can be written. */
MUST_CHECK Status table_io_stage_rejects(TableIo *io, const NamedTable *table, const Rows *rejects);
