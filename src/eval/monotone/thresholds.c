#include "eval/monotone/thresholds.h"

enum { NO_THRESHOLD = -1 };

Status thresholds_start(Thresholds *thresholds) {
    Context *context = thresholds->context;
    unsigned width = table_width(thresholds->passed);
    thresholds->waiting = (Rows){.memory = context->memory, .width = width};
    TRY_ALLOCATE(thresholds->known = table_new(context, width, false));
    TRY_ALLOCATE(thresholds->roots = table_new(context, width - 1, true));
    return STATUS_OK;
}

void thresholds_free(Thresholds *thresholds) {
    if (thresholds->context) {
        table_free(thresholds->known);
        table_free(thresholds->roots);
        rows_free(&thresholds->waiting);
        VECTOR_FREE(thresholds->context->memory, &thresholds->nodes);
    }
}

static Value bound_of(const Thresholds *thresholds, int64_t node) {
    return thresholds->waiting.columns[thresholds->waiting.width - 1][node];
}

static bool passes(const Thresholds *thresholds, Value value, Value bound) {
    return value != VALUE_UNDEFINED &&
           relation_accepts(thresholds->relation,
                            value_compare(thresholds->context->store, value, bound));
}

static int64_t meld(const Thresholds *thresholds, int64_t first, int64_t second) {
    int64_t root;
    int64_t *link = &root;
    while (first != NO_THRESHOLD && second != NO_THRESHOLD) {
        bool is_further = is_better(thresholds->context->store, thresholds->trend,
                                    bound_of(thresholds, first), bound_of(thresholds, second));
        *link = is_further ? second : first;
        second = is_further ? first : second;
        ThresholdNode *nearer = &thresholds->nodes.items[*link];
        first = nearer->right;
        nearer->right = nearer->left;
        link = &nearer->left;
    }
    *link = first == NO_THRESHOLD ? second : first;
    return root;
}

static Status meld_roots(const void *thresholds, Value held, Value offered, Value *root) {
    *root = value_from_small(meld(thresholds, value_to_small(held), value_to_small(offered)));
    return STATUS_OK;
}

static Status add_waiting(void *data, unsigned worker, const Batch *batch) {
    Thresholds *thresholds = data;
    Value nodes[BATCH_ROWS];
    for (size_t row = 0; row < batch->count; row++) {
        nodes[row] = value_from_small((int64_t)thresholds->nodes.count);
        TRY(VECTOR_PUSH(thresholds->context->memory, &thresholds->nodes,
                        (ThresholdNode){NO_THRESHOLD, NO_THRESHOLD}));
    }
    TRY(rows_append(&thresholds->waiting, batch));
    Value *columns[MAX_TABLE_WIDTH];
    memcpy((void *)columns, (const void *)batch->columns, batch->width * sizeof *columns);
    columns[batch->width - 1] = nodes;
    return table_merge(thresholds->roots, worker, &(Batch){columns, batch->width, batch->count},
                       (ValueMerge){meld_roots, thresholds});
}

Status thresholds_add(void *data, unsigned worker, const Batch *batch) {
    Thresholds *thresholds = data;
    uint32_t rows[BATCH_ROWS];
    size_t count;
    TRY(table_offer_new(thresholds->known, worker, batch, rows, &count));
    Value values[BATCH_ROWS];
    table_find(thresholds->values, batch->columns, batch->count, values);
    uint32_t parts[2][BATCH_ROWS];
    size_t counts[2] = {0, 0};
    for (size_t i = 0; i < count; i++) {
        bool has_passed =
            passes(thresholds, values[rows[i]], batch->columns[batch->width - 1][rows[i]]);
        parts[has_passed][counts[has_passed]++] = rows[i];
    }
    TRY(batch_select(batch, parts[true], counts[true], worker, offer_batch, thresholds->passed));
    return batch_select(batch, parts[false], counts[false], worker, add_waiting, thresholds);
}

/* Takes the bounds that the value has passed off a group's heap. */
static Status release(const void *data, Value held, Value value, Value *root) {
    const Thresholds *thresholds = data;
    int64_t node = value_to_small(held);
    while (node != NO_THRESHOLD && passes(thresholds, value, bound_of(thresholds, node))) {
        Value *columns[MAX_TABLE_WIDTH];
        Batch row = rows_batch(&thresholds->waiting, (size_t)node, columns);
        row.count = 1;
        TRY(table_offer(thresholds->passed, 0, &row));
        node = meld(thresholds, thresholds->nodes.items[node].left,
                    thresholds->nodes.items[node].right);
    }
    *root = value_from_small(node);
    return STATUS_OK;
}

static Status release_batch(void *data, unsigned worker, const Batch *batch) {
    Thresholds *thresholds = data;
    return table_merge(thresholds->roots, worker, batch, (ValueMerge){release, thresholds});
}

static Status follow_batch(void *data, unsigned worker, const Batch *batch) {
    const Thresholds *thresholds = data;
    return route_select(&(Route){.only = thresholds->roots}, worker, batch, release_batch, data);
}

Status thresholds_follow(Thresholds *thresholds) {
    return table_visit_recent(thresholds->context, thresholds->values, follow_batch, thresholds);
}
