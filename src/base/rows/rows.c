#include "base/rows/rows.h"

#include <glib.h>
#include <string.h>

enum { FIRST_CAPACITY = 8 };

Status rows_reserve(Rows *rows, size_t wanted) {
    if (wanted <= rows->capacity) {
        return STATUS_OK;
    }
    if (!rows->columns) {
        rows->columns = memory_allocate_zeroed(rows->memory, rows->width, sizeof(Value *));
        TRY_ALLOCATE(rows->columns);
    }
    size_t capacity = MAX(wanted, MAX(rows->capacity * 2, FIRST_CAPACITY));
    for (unsigned column = 0; column < rows->width; column++) {
        Value *grown = memory_resize(rows->memory, rows->columns[column], capacity, sizeof(Value));
        TRY_ALLOCATE(grown);
        rows->columns[column] = grown;
    }
    rows->capacity = capacity;
    return STATUS_OK;
}

Status rows_append(Rows *rows, const Batch *batch) {
    assert(batch->count == 0 || batch->width >= rows->width);
    if (batch->count == 0) {
        return STATUS_OK;
    }
    TRY(rows_reserve(rows, rows->count + batch->count));
    for (unsigned column = 0; column < rows->width; column++) {
        memcpy(rows->columns[column] + rows->count, batch->columns[column],
               batch->count * sizeof(Value));
    }
    rows->count += batch->count;
    return STATUS_OK;
}

Status rows_append_row(Rows *rows, const Value *row) {
    TRY(rows_reserve(rows, rows->count + 1));
    for (unsigned column = 0; column < rows->width; column++) {
        rows->columns[column][rows->count] = row[column];
    }
    rows->count++;
    return STATUS_OK;
}

Batch rows_batch(const Rows *rows, size_t first, Value **columns) {
    size_t count = first < rows->count ? MIN(rows->count - first, BATCH_ROWS) : 0;
    for (unsigned column = 0; column < rows->width; column++) {
        columns[column] = count ? rows->columns[column] + first : NULL;
    }
    return (Batch){.columns = columns, .width = rows->width, .count = count};
}

size_t rows_key_end(const Rows *rows, size_t first) {
    assert(first < rows->count);
    for (size_t row = first + 1; row < rows->count; row++) {
        for (unsigned column = 0; column + 1 < rows->width; column++) {
            if (rows->columns[column][row] != rows->columns[column][first]) {
                return row;
            }
        }
    }
    return rows->count;
}

void rows_free(Rows *rows) {
    for (unsigned column = 0; rows->columns && column < rows->width; column++) {
        memory_free(rows->memory, rows->columns[column]);
    }
    memory_free(rows->memory, rows->columns);
    *rows = (Rows){.memory = rows->memory, .width = rows->width};
}

Rows *rows_new_lists(Memory *memory, unsigned width, unsigned count) {
    assert(count > 0);
    Rows *lists = memory_allocate(memory, count, sizeof(Rows));
    for (unsigned i = 0; lists && i < count; i++) {
        lists[i] = (Rows){.memory = memory, .width = width};
    }
    return lists;
}

void rows_free_lists(Rows *lists, unsigned count) {
    if (!lists) {
        return;
    }
    for (unsigned i = 0; i < count; i++) {
        rows_free(&lists[i]);
    }
    memory_free(lists->memory, lists);
}
