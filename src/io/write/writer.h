/* Turns rows into lines of text on all workers, and hands them on in order. The format says how a
 * row is spelled. */
#pragma once

#include "base/bytes.h"
#include "base/cell/number_text.h"
#include "io/options.h"

/* A table on its way to a sink, which gets whole lines, in order and from one worker at a time. */
typedef struct Writing {
    Context *context;
    const TableSchema *schema;
    const Rows *rows; /* they have passed profile_rows */
    const TableOptions *options;
    TextSink sink;
    void *data;
    size_t guarded_count; /* a result: the strings that were guarded against spreadsheets */
} Writing;

/* What one worker owns. */
typedef struct {
    const Writing *writing;
    Memory *memory;
    Value truths[2];
    Bytes text; /* the lines so far */
    GString *spare;
    size_t guarded_count;
    char digits[NUMBER_TEXT_SIZE + NUMBER_DIGITS];
    char gap[64]; /* keeps workers off each other's cache lines */
} WriteWorker;

/* A worker that was zeroed or started can be freed, even after a failure. */
MUST_CHECK Status writer_start_worker(const Writing *writing, WriteWorker *worker);
void writer_free_worker(WriteWorker *worker);

/* Consecutive rows whose strings have been looked up together, which is faster. */
typedef struct {
    Value *const *columns;
    size_t first;
    size_t count;
    const Text *strings; /* column by column */
} RowGroup;

/* Has no bytes unless the cell is written as a string's own characters. */
static inline Text group_string(const RowGroup *group, unsigned column, size_t row) {
    return group->strings[column * group->count + row];
}

static inline Value group_value(const RowGroup *group, unsigned column, size_t row) {
    return group->columns[column][group->first + row];
}

/* Both functions append whole lines to the worker's text. */
typedef struct {
    Status (*put_header)(WriteWorker *worker, const void *style); /* or NULL */
    Status (*put_rows)(WriteWorker *worker, const void *style, const RowGroup *group);
    const void *style;
} LineWriter;

MUST_CHECK Status writer_write(Writing *writing, const LineWriter *lines);

MUST_CHECK static inline Status writer_put(WriteWorker *worker, Text text) {
    return bytes_append(worker->memory, &worker->text, text);
}

MUST_CHECK static inline Status writer_put_sign(WriteWorker *worker, char sign) {
    return VECTOR_PUSH(worker->memory, &worker->text, sign);
}

/* What a cell holds for a value that is written as text: a string's characters, or else the term as
 * a program spells it. The result may lie in `spare`. */
MUST_CHECK Status cell_text(Context *context, const Column *column, Value value, GString *spare,
                            Text *text);

typedef struct {
    enum { SPELLED_NOTHING, SPELLED_NUMBER, SPELLED_TRUTH, SPELLED_TEXT } kind;
    Text text; /* without any quotes; lasts until the worker spells another */
} SpelledCell;

MUST_CHECK static inline Status writer_spell(WriteWorker *worker, const Column *column, Value value,
                                             char decimal_mark, SpelledCell *cell) {
    Context *context = worker->writing->context;
    bool as_text = column_holds(column, HOLDS_STRINGS) || column_holds(column, HOLDS_TERMS);
    if (value == VALUE_UNDEFINED) {
        *cell = (SpelledCell){SPELLED_NOTHING, LITERAL("")};
    } else if (value_is_number(value) && !as_text) {
        int places = column_holds(column, HOLDS_DECIMALS) ? MIN(column->places, NUMBER_DIGITS) : 0;
        char *end =
            number_write(worker->digits, value_number(context->store, value), places, decimal_mark);
        *cell = (SpelledCell){SPELLED_NUMBER, {worker->digits, (size_t)(end - worker->digits)}};
    } else if ((value == worker->truths[false] || value == worker->truths[true]) && !as_text) {
        *cell = (SpelledCell){SPELLED_TRUTH,
                              value == worker->truths[true] ? LITERAL("true") : LITERAL("false")};
    } else {
        cell->kind = SPELLED_TEXT;
        return cell_text(context, column, value, worker->spare, &cell->text);
    }
    return STATUS_OK;
}
