/* A plain model of a table, and checks of a real one against it. */
#pragma once

#include <glib.h>

#include "eval/table/table.h"

typedef struct {
    unsigned key_width;
    bool has_values;
    GHashTable *rows;   /* keys as GBytes, to the first value that was offered */
    GHashTable *recent; /* the keys that were added since it was last emptied */
} Model;

Model model_new(unsigned key_width, bool has_values);
void model_free(Model *model);
void model_add(Model *model, const Rows *rows);

/* The whole row that the model has for a key, or NULL. */
const Value *model_row(const Model *model, Value *const *columns, size_t row);

/* Offers the rows in batches of `batch_rows`, on all threads. */
MUST_CHECK Status offer_rows(Context *context, Table *table, const Rows *rows, size_t batch_rows);

/* Checks that a scan, read in uneven ranges, gives each of `keys` once, with the model's value. */
void check_scan(const Model *model, GHashTable *keys, Scan scan, GRand *random);

/* Checks what table_find says about the keys of `probes`, which may or may not be present. */
void check_find(const Model *model, const Table *table, const Rows *probes);

/* Checks the groups of an index on `columns` for the keys of the first batch of `probes`. */
void check_index(const Model *model, const Index *index, const unsigned *columns,
                 unsigned column_count, const Rows *probes);
