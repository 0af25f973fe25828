/* The rows that one worker has added to a table, packed in the order they came. */
#pragma once

#include "eval/table/form.h"
#include "eval/table/lock.h"

/* A zeroed log with a width is empty. */
typedef struct {
    Word *words;
    size_t capacity; /* in words */
    size_t count;
    size_t first; /* scans skip the rows before it */
    unsigned width;
    bool wide;
    char padding[CACHE_LINE];
} Log;

/* Appends the rows at `positions` of `batch`. */
MUST_CHECK Status log_append(Log *log, Memory *memory, const Batch *batch,
                             const BatchPosition *positions, size_t count);

/* Empties the log, and keeps its memory only if about `expected_rows` would fill it. */
void log_reset(Log *log, Memory *memory, size_t expected_rows);

void log_free(Log *log, Memory *memory);

/* The rows of `count` logs, one log after another. */
Scan logs_scan(const Log *logs, unsigned count);

/* Groups the rows that logs_scan gives, at least one, by first column, all in the first log. */
MUST_CHECK Status logs_group(Context *context, Log *logs, unsigned count);
