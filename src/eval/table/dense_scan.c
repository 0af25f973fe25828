/* Reading the dense form. A position stands for 64 cells. */
#include "base/rows/bit_list.h"
#include "base/rows/vectorised.h"
#include "eval/table/dense.h"

SPECIALISED size_t collect_cells(const Dense *dense, bool has_values, size_t *position, size_t end,
                                 size_t *restrict cells) {
    size_t count = 0;
    size_t at = *position;
    for (; at < end && count + WORD_BITS <= BATCH_ROWS; at++) {
        size_t first = at * WORD_BITS;
        uint64_t word = has_values ? dense_filled(dense, (int64_t)first, UINT64_MAX)
                                   : ((const uint64_t *)dense->cells)[at];
        count += bit_list(word, first, 0, cells + count);
    }
    *position = at;
    return count;
}

/* The analyzer cannot tell that bit_list writes as many cells as it counts. */
// NOLINTBEGIN(clang-analyzer-core.*)

SPECIALISED void read_values(const Word *storage, bool wide, const size_t *cells, size_t count,
                             Value *restrict values) {
    for (size_t row = 0; row < count; row++) {
        values[row] = dense_load(storage, cells[row], wide);
    }
}

/* Writes the keys along `axis` of cells whose line starts at the cell `origin`. */
SPECIALISED void name_inner_keys(const Axis *axis, const size_t *cells, size_t count, size_t origin,
                                 Value *restrict keys) {
    if (axis->dictionary) {
        const Value *values = axis->dictionary->values.items;
        for (size_t row = 0; row < count; row++) {
            keys[row] = values[cells[row] - origin];
        }
    } else {
        Range range = axis->range;
        for (size_t row = 0; row < count; row++) {
            keys[row] = range_value(range, cells[row] - origin);
        }
    }
}

/* Turns ascending cells into keys, a line of the innermost axis at a time. */
SPECIALISED void name_keys(const Dense *dense, const size_t *cells, size_t count,
                           Value *const *columns) {
    const Axis *inner = &dense->axes[dense->form.schema.key_width - 1];
    for (size_t first = 0, end = 0; first < count; first = end) {
        size_t rest = cells[first];
        size_t origin = rest - rest % inner->range.extent;
        size_t limit = origin + inner->range.extent;
        end = cells[count - 1] < limit ? count : first + 1;
        while (end < count && cells[end] < limit) {
            end++;
        }
        for (const Axis *axis = dense->axes; axis < inner; axis++) {
            size_t ordinal = rest / axis->stride;
            rest %= axis->stride;
            if (columns[axis->column]) {
                values_fill(columns[axis->column] + first, end - first,
                            axis->dictionary ? axis->dictionary->values.items[ordinal]
                                             : range_value(axis->range, ordinal));
            }
        }
        if (columns[inner->column]) {
            name_inner_keys(inner, cells + first, end - first, origin,
                            columns[inner->column] + first);
        }
    }
}

// NOLINTEND(clang-analyzer-core.*)

VECTORISED size_t dense_read(const Scan *scan, size_t *position, size_t end,
                             Value *const *columns) {
    const Dense *dense = scan->source;
    Schema schema = dense->form.schema;
    size_t cells[BATCH_ROWS];
    size_t count = schema.has_values ? collect_cells(dense, true, position, end, cells)
                                     : collect_cells(dense, false, position, end, cells);
    Value *values = schema.has_values ? columns[schema.key_width] : NULL;
    if (values && dense->form.wide) {
        read_values(dense->cells, true, cells, count, values);
    } else if (values) {
        read_values(dense->cells, false, cells, count, values);
    }
    if (schema.key_width > 0) {
        name_keys(dense, cells, count, columns);
    }
    return count;
}

Scan dense_scan(const Form *form) {
    const Dense *dense = (const Dense *)form;
    size_t extent = (dense->cell_count + WORD_BITS - 1) / WORD_BITS;
    return (Scan){.read = dense_read, .source = dense, .extent = extent};
}
