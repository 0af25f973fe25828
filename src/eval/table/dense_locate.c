/* From keys to the cells of the dense form, an axis at a time from the innermost. */
#include "base/rows/vectorised.h"
#include "eval/table/dense.h"

/* So far above every cell that adding the other axes' offsets cannot bring it back. */
#define OUTSIDE ((size_t)1 << 62)

/* How one axis is applied; each is a constant where it is used. */
typedef struct {
    bool renumbered;
    bool innermost;
    bool marks; /* keys outside the axis, row by row; otherwise it finds the reach of ordinals */
} Way;

SPECIALISED CellRange locate_keys(const Axis *axis, const Value *keys, size_t count, Way way,
                                  size_t *restrict cells) {
    Dictionary dictionary = way.renumbered ? *axis->dictionary : (Dictionary){0};
    Range range = axis->range;
    size_t stride = axis->stride;
    Value previous = VALUE_UNDEFINED;
    size_t ordinal = SIZE_MAX;
    CellRange reach = {SIZE_MAX, 0};
#pragma GCC unroll 2
    for (size_t row = 0; row < count; row++) {
        if (!way.renumbered) {
            ordinal = range_ordinal(range, keys[row]);
        } else if (keys[row] != previous) {
            previous = keys[row];
            ordinal = dictionary_number(&dictionary, previous);
        }
        size_t cell = way.innermost ? ordinal : cells[row] + ordinal * stride;
        cells[row] = !way.marks || ordinal < range.extent ? cell : OUTSIDE;
        reach.first = MIN(reach.first, ordinal);
        reach.last = MAX(reach.last, ordinal);
    }
    return reach;
}

/* For an outer axis on which all rows have one key. */
SPECIALISED CellRange locate_key(const Axis *axis, Value key, size_t count, size_t *cells) {
    size_t ordinal = axis->dictionary ? dictionary_number(axis->dictionary, key)
                                      : range_ordinal(axis->range, key);
    size_t offset = ordinal * axis->stride;
    if (ordinal >= axis->range.extent) {
        offset = OUTSIDE;
        memset(cells, 0, count * sizeof *cells);
    }
    for (size_t row = 0; row < count; row++) {
        cells[row] += offset;
    }
    return (CellRange){ordinal, ordinal};
}

SPECIALISED CellRange locate_on_axis(const Dense *dense, const Axis *axis, Value *const *columns,
                                     size_t count, bool marks, size_t *cells) {
    const Value *keys = columns[axis->column];
    if (axis == &dense->axes[dense->form.schema.key_width - 1]) {
        return axis->dictionary ? locate_keys(axis, keys, count, (Way){true, true, marks}, cells)
                                : locate_keys(axis, keys, count, (Way){false, true, marks}, cells);
    }
    if (values_are_one(keys, count)) {
        return locate_key(axis, keys[0], count, cells);
    }
    return axis->dictionary ? locate_keys(axis, keys, count, (Way){true, false, marks}, cells)
                            : locate_keys(axis, keys, count, (Way){false, false, marks}, cells);
}

VECTORISED void mark_on_axis(const Dense *dense, const Axis *axis, Value *const *keys, size_t count,
                             size_t *cells) {
    locate_on_axis(dense, axis, keys, count, true, cells);
}

VECTORISED CellRange reach_on_axis(const Dense *dense, const Axis *axis, Value *const *keys,
                                   size_t count, size_t *cells) {
    return locate_on_axis(dense, axis, keys, count, false, cells);
}

void dense_locate(const Dense *dense, Value *const *keys, size_t count, size_t *cells) {
    if (dense->form.schema.key_width == 0) {
        memset(cells, 0, count * sizeof *cells);
    }
    for (unsigned axis = dense->form.schema.key_width; axis-- > 0;) {
        mark_on_axis(dense, &dense->axes[axis], keys, count, cells);
    }
}

bool dense_locate_all(const Dense *dense, Value *const *keys, size_t count, size_t *cells,
                      CellRange *reach) {
    if (dense->form.schema.key_width == 0) {
        memset(cells, 0, count * sizeof *cells);
    }
    *reach = (CellRange){0};
    for (unsigned number = dense->form.schema.key_width; number-- > 0;) {
        const Axis *axis = &dense->axes[number];
        CellRange ordinals = reach_on_axis(dense, axis, keys, count, cells);
        if (ordinals.last >= axis->range.extent) {
            return false;
        }
        reach->first += ordinals.first * axis->stride;
        reach->last += ordinals.last * axis->stride;
    }
    return true;
}
