#include "run/answer/order.h"

#include <string.h>

#include "base/rows/sort.h"

/* A heap compares rows one by one, so it beats the radix sort only for a small part of them. */
enum { FEWEST_ROWS_FOR_EACH_KEPT = 32 };

/* The best rows so far, with the worst of them first. */
typedef struct {
    const Store *store;
    const TableLink *output;
    const Rows *rows;
    size_t *items;
    size_t count;
} BestRows;

static bool comes_before(const BestRows *best, size_t left, size_t right) {
    const TableLink *output = best->output;
    for (unsigned index = 0; index < output->order_count + output->width; index++) {
        OrderKey key = order_key_at(output, index);
        Value first = best->rows->columns[key.column][left];
        Value second = best->rows->columns[key.column][right];
        if (first == second) {
            continue;
        }
        if (first == VALUE_UNDEFINED || second == VALUE_UNDEFINED) {
            return second == VALUE_UNDEFINED;
        }
        return (value_compare(best->store, first, second) < 0) != key.is_descending;
    }
    return false;
}

/* Puts `row` into the heap below `place`, whose own item is given up. */
static void sift_down(const BestRows *best, size_t place, size_t row) {
    for (size_t child = 2 * place + 1; child < best->count; child = 2 * place + 1) {
        child += child + 1 < best->count &&
                 comes_before(best, best->items[child], best->items[child + 1]);
        if (!comes_before(best, row, best->items[child])) {
            break;
        }
        best->items[place] = best->items[child];
        place = child;
    }
    best->items[place] = row;
}

static Status find_best(Context *context, const BestRows *best) {
    for (size_t row = best->count; row-- > 0;) {
        sift_down(best, row, row);
    }
    for (size_t row = best->count; row < best->rows->count; row++) {
        TRY(row % BATCH_ROWS == 0 ? context_poll(context) : STATUS_OK);
        if (comes_before(best, row, best->items[0])) {
            sift_down(best, 0, row);
        }
    }
    return STATUS_OK;
}

/* Leaves the listed rows, in the list's order. */
static Status select_rows(Rows *rows, const size_t *listed, size_t count) {
    Value *cells = memory_allocate(rows->memory, count, sizeof *cells);
    TRY_ALLOCATE(cells);
    for (unsigned column = 0; column < rows->width; column++) {
        for (size_t at = 0; at < count; at++) {
            cells[at] = rows->columns[column][listed[at]];
        }
        memcpy(rows->columns[column], cells, count * sizeof *cells);
    }
    rows->count = count;
    memory_free(rows->memory, cells);
    return STATUS_OK;
}

static Status keep_best(Context *context, const TableLink *output, Rows *rows) {
    BestRows best = {context->store, output, rows,
                     memory_allocate(context->memory, output->limit, sizeof(size_t)),
                     output->limit};
    TRY_ALLOCATE(best.items);
    Status status = find_best(context, &best);
    status = status == STATUS_OK ? select_rows(rows, best.items, best.count) : status;
    memory_free(context->memory, best.items);
    return status;
}

/* Lists the rows by one column, with equal ones in the order that they have. `pairs` is room for
 * the filled cells, each with its row. */
static Status list_by_key(Context *context, const Rows *rows, OrderKey key, Rows *pairs,
                          size_t *listed) {
    const Value *cells = rows->columns[key.column];
    TRY(rows_reserve(pairs, rows->count));
    pairs->count = 0;
    size_t place = rows->count;
    for (size_t row = rows->count; row-- > 0;) {
        if (cells[row] == VALUE_UNDEFINED) {
            listed[--place] = row;
        } else {
            /* A descending list is read from its end, so its ties go backwards. */
            int64_t number = key.is_descending ? -(int64_t)row : (int64_t)row;
            pairs->columns[0][pairs->count] = cells[row];
            pairs->columns[1][pairs->count++] = value_from_small(number);
        }
    }
    TRY(rows_sort(context, pairs));
    for (size_t at = 0; at < pairs->count; at++) {
        int64_t number = value_to_small(pairs->columns[1][at]);
        listed[key.is_descending ? pairs->count - 1 - at : at] = (size_t)ABS(number);
    }
    return STATUS_OK;
}

/* Stable sorts, from the last key to the first. */
static Status sort_by_keys(Context *context, const TableLink *output, Rows *rows) {
    size_t *listed = memory_allocate(context->memory, rows->count, sizeof *listed);
    TRY_ALLOCATE(listed);
    Rows pairs = {.memory = context->memory, .width = 2};
    Status status = STATUS_OK;
    for (unsigned index = output->order_count; index-- > 0 && status == STATUS_OK;) {
        status = list_by_key(context, rows, output->order[index], &pairs, listed);
        status = status == STATUS_OK ? select_rows(rows, listed, rows->count) : status;
    }
    rows_free(&pairs);
    memory_free(context->memory, listed);
    return status;
}

Status order_rows(Context *context, const TableLink *output, Rows *rows) {
    if (output->limit == 0 || rows->count == 0) {
        rows->count = 0;
        return STATUS_OK;
    }
    if (output->limit <= rows->count / FEWEST_ROWS_FOR_EACH_KEPT) {
        TRY(keep_best(context, output, rows));
    }
    TRY(rows_sort(context, rows));
    TRY(output->order_count > 0 ? sort_by_keys(context, output, rows) : STATUS_OK);
    rows->count = MIN(rows->count, output->limit);
    return STATUS_OK;
}
