/* Growing the dense form, and moving to it. */
#include "eval/table/form_change.h"

/* An axis this much shorter than another goes outside it. */
enum { SHORT_AXIS_RATIO = 8 };

static Dense *as_dense(Form *form) {
    bool dense = form && (form->kind == TABLE_DENSE || form->kind == TABLE_RENUMBERED);
    return dense ? (Dense *)form : NULL;
}

/* Keeps the columns' order, as the last tends to vary fastest, but moves short axes such as a step
 * outwards: then the long one is read in order, and further steps are added at the end. */
static void order_axes(Axis *axes, unsigned count) {
    for (unsigned next = 1; next < count; next++) {
        Axis axis = axes[next];
        unsigned at = next;
        for (; at > 0 && axis.range.extent * SHORT_AXIS_RATIO < axes[at - 1].range.extent; at--) {
            axes[at] = axes[at - 1];
        }
        axes[at] = axis;
    }
}

/* The new form shares the axes' dictionaries. */
static Status move_to_dense(Contents *contents, Axis *axes, bool wide) {
    order_axes(axes, contents->schema.key_width);
    Dense *dense = dense_new(contents->schema, axes, wide);
    TRY_ALLOCATE(dense);
    bool fits = true;
    return form_change_move(contents, &dense->form, &fits);
}

static Status widen_axis(Axis *axis, const Batch *batch) {
    Value *keys = batch->columns[axis->column];
    if (axis->dictionary) {
        TRY(dictionary_add(axis->dictionary, keys, batch->count));
        size_t count = axis->dictionary->values.count;
        if (count > axis->range.extent) {
            axis->range.extent = count < INT32_MAX ? count + count / 2 : RANGE_ENDLESS;
        }
    } else {
        Span span = SPAN_EMPTY;
        span_add(&span, keys, batch->count);
        axis->range = range_widen(axis->range, span);
    }
    return STATUS_OK;
}

/* A table that keeps up with the new strings of an input will probably do so to its end. Growing
 * there at once spares the other workers a wait at each step. Gives 0 for any other table. */
static size_t expected_extent(const Dense *dense) {
    enum { FEWEST_CELLS = 1 << 14, SPARE_PART = 32 };
    const Store *store = dense->form.schema.context->store;
    Range range = dense->axes[0].range;
    if (dense->form.schema.key_width > 1 || !value_is_string(range.low) ||
        range.shift != VALUE_TAG_BITS || range.extent < FEWEST_CELLS) {
        return 0;
    }
    int64_t first = range.low >> VALUE_TAG_BITS; /* below 0 where the axis has room before them */
    int64_t so_far = (int64_t)store_string_count(store) - first;
    int64_t expected = (int64_t)store_expected_string_count(store) - first;
    bool keeps_up = so_far > 0 && so_far < 2 * (int64_t)range.extent && expected > so_far;
    return keeps_up ? (size_t)(expected + expected / SPARE_PART) : 0;
}

Status form_change_grow_dense(Contents *contents, bool *done) {
    Dense *dense = as_dense(contents->form);
    if (!dense) {
        return STATUS_OK;
    }
    Schema schema = contents->schema;
    const Batch *batch = contents->waiting;
    bool wide =
        dense->form.wide ||
        (schema.has_values && !values_are_narrow(batch->columns[schema.key_width], batch->count));
    bool changed = wide != dense->form.wide;
    Axis axes[MAX_TABLE_WIDTH];
    for (unsigned axis = 0; axis < schema.key_width; axis++) {
        axes[axis] = dense->axes[axis];
        TRY(widen_axis(&axes[axis], batch));
        changed = changed || !range_equal(axes[axis].range, dense->axes[axis].range);
    }
    *done = !changed ||
            dense_bytes(schema, axes, wide) <= GROWTH_ALLOWANCES * dense_allowance(contents);
    if (!changed || !*done) {
        return STATUS_OK;
    }
    if (wide != dense->form.wide || !dense_is_prefix(dense, axes)) {
        return move_to_dense(contents, axes, wide);
    }
    size_t extent = axes[0].range.extent;
    if (!axes[0].dictionary) {
        extent = MAX(extended_extent(dense->axes[0].range.extent, extent), expected_extent(dense));
    }
    return dense_extend(dense, extent);
}

/* Leaves room on each axis for a few more keys, as far as the allowance goes. */
static void loosen_axes(const Contents *contents, DensePlan *plan) {
    for (unsigned column = 0; column < contents->schema.key_width; column++) {
        Axis *axis = &plan->axes[column];
        Range tight = axis->range;
        axis->range = range_loosen(tight);
        if (dense_bytes(contents->schema, plan->axes, plan->wide) > 2 * dense_allowance(contents)) {
            axis->range = tight;
        }
    }
}

Status form_change_to_dense(Contents *contents, bool *done) {
    DensePlan plan;
    Status status = measure_axes(contents, &plan);
    *done = status == STATUS_OK && plan.found;
    if (*done) {
        loosen_axes(contents, &plan);
        status = move_to_dense(contents, plan.axes, plan.wide);
    }
    axes_free(plan.axes, contents->schema.key_width);
    return status;
}
