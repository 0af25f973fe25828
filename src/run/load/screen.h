/* Holds back a function's values under `else` until the whole table is read, for a later row may
 * spoil a key: by a bad cell, or by a second value. */
#pragma once

#include "eval/transfer.h"

typedef struct {
    Context *context;
    Table *values; /* some value of each key */
    Table *spoilt; /* keys */
    Rows *repeats; /* for each worker, the rows whose key had a value already */
} Screen;

/* A screen must be cleared even after a failure; a zeroed one may be. */
MUST_CHECK Status screen_start(Screen *screen, Context *context, unsigned arity);
void screen_clear(Screen *screen);

/* From any worker: rows with a good value, and the keys of those with a bad one. */
MUST_CHECK Status screen_take(Screen *screen, unsigned worker, const Batch *rows);
MUST_CHECK Status screen_spoil(Screen *screen, unsigned worker, const Batch *keys);

/* After the last row: spoils the keys with two values, and hands them to `sink`, perhaps often. */
MUST_CHECK Status screen_find_conflicts(Screen *screen, BatchSink sink, void *data);

/* Then gives `target` the values of all other keys. `*withheld` is the number of rows that were
 * taken for a spoilt key. */
MUST_CHECK Status screen_release(Screen *screen, Table *target, uint64_t *withheld);
