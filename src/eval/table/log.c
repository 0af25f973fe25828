#include "eval/table/log.h"

#include "base/rows/sort.h"
#include "eval/table/reader.h"

enum { FEWEST_WORDS = 64, ALWAYS_KEPT_WORDS = 1 << 14 };

static Status reserve(Log *log, Memory *memory, size_t rows, bool wide) {
    size_t wanted = rows * log->width * cell_words(wide);
    if (!log->words || wanted > log->capacity) {
        size_t capacity = MAX(MAX(wanted, 2 * log->capacity), FEWEST_WORDS);
        Word *words = memory_resize(memory, log->words, capacity, sizeof(Word));
        TRY_ALLOCATE(words);
        log->words = words;
        log->capacity = capacity;
    }
    if (wide && !log->wide) {
        for (size_t cell = log->count * log->width; cell-- > 0;) {
            cell_store(log->words, cell, true, cell_load(log->words, cell, false));
        }
        log->wide = true;
    }
    return STATUS_OK;
}

/* Writes the rows after the last; gives whether all their values were narrow. */
SPECIALISED bool pack(const Log *log, const Batch *batch, const BatchPosition *positions,
                      size_t count, bool wide) {
    size_t width = log->width;
    Word *rows = log->words + log->count * width * cell_words(wide);
    uint64_t bits = 0;
    for (size_t column = 0; column < width; column++) {
        const Value *values = batch->columns[column];
        for (size_t row = 0; row < count; row++) {
            Value value = values[positions[row]];
            bits |= (uint64_t)value - (uint64_t)INT32_MIN;
            cell_store(rows, row * width + column, wide, value);
        }
    }
    return bits <= UINT32_MAX;
}

Status log_append(Log *log, Memory *memory, const Batch *batch, const BatchPosition *positions,
                  size_t count) {
    TRY(reserve(log, memory, log->count + count, log->wide));
    if (log->wide || !pack(log, batch, positions, count, false)) {
        TRY(reserve(log, memory, log->count + count, true));
        pack(log, batch, positions, count, true);
    }
    log->count += count;
    return STATUS_OK;
}

void log_free(Log *log, Memory *memory) {
    memory_free(memory, log->words);
    *log = (Log){.width = log->width};
}

void log_reset(Log *log, Memory *memory, size_t expected_rows) {
    if (log->capacity > ALWAYS_KEPT_WORDS + 8 * expected_rows * log->width) {
        log_free(log, memory);
    }
    log->count = log->first = 0;
    log->wide = false;
}

static size_t logs_read(const Scan *scan, size_t *position, size_t end, Value *const *columns) {
    if (*position >= end) {
        return 0;
    }
    const Log *log = scan->source;
    size_t row = *position + log->first;
    for (; row >= log->count; row += log->first) {
        row -= log->count;
        log++;
    }
    size_t count = MIN(MIN(end - *position, log->count - row), BATCH_ROWS);
    const Word *rows = log->words + row * log->width * cell_words(log->wide);
    for (unsigned column = 0; column < log->width; column++) {
        if (columns[column]) {
            cells_read(rows, log->width, column, log->wide, count, columns[column]);
        }
    }
    *position += count;
    return count;
}

Scan logs_scan(const Log *logs, unsigned count) {
    size_t rows = 0;
    for (unsigned log = 0; log < count; log++) {
        rows += logs[log].count - logs[log].first;
    }
    return (Scan){.read = logs_read, .source = logs, .extent = rows, .row_count = rows};
}

/* Lists the rows' numbers in `order`'s second column, by their first cell read as an integer. */
static Status order_rows(Context *context, const Rows *rows, Rows *order) {
    TRY(rows_reserve(order, rows->count));
    for (; order->count < rows->count; order->count++) {
        order->columns[0][order->count] = rows->columns[0][order->count] & ~(Value)1;
        order->columns[1][order->count] = value_from_small((int64_t)order->count);
    }
    return rows_sort(context, order);
}

static Status refill(Memory *memory, Log *logs, unsigned count, const Rows *rows,
                     const Value *order) {
    for (unsigned log = 0; log < count; log++) {
        log_reset(&logs[log], memory, rows->count);
    }
    for (size_t next = 0; next < rows->count; next++) {
        Value *columns[MAX_TABLE_WIDTH];
        Batch batch = rows_batch(rows, (size_t)value_to_small(order[next]), columns);
        TRY(log_append(logs, memory, &batch, &(BatchPosition){0}, 1));
    }
    return STATUS_OK;
}

Status logs_group(Context *context, Log *logs, unsigned count) {
    Scan scan = logs_scan(logs, count);
    Rows rows = {.memory = context->memory, .width = logs->width};
    Rows order = {.memory = context->memory, .width = 2};
    Status status = scan_sample(context, &scan, SIZE_MAX, &rows);
    status = status == STATUS_OK ? order_rows(context, &rows, &order) : status;
    if (status == STATUS_OK) {
        status = refill(context->memory, logs, count, &rows, order.columns[1]);
    }
    rows_free(&order);
    rows_free(&rows);
    return status;
}
