#include "eval/aggregate/separate.h"

#include "eval/access.h"
#include "eval/aggregate/equal_amounts.h"
#include "eval/aggregate/window.h"
#include "eval/transfer.h"

static bool is_padding(const Term *term) {
    return term->kind == TERM_CONSTANT && term->value == TUPLE_PADDING;
}

static bool rules_differ(const Rule *one, const Rule *other, unsigned width) {
    for (unsigned i = 0; i < width; i++) {
        const Term *left = &one->head_row[i];
        const Term *right = &other->head_row[i];
        bool are_constants = left->kind == TERM_CONSTANT && right->kind == TERM_CONSTANT;
        if (is_padding(left) != is_padding(right) ||
            (are_constants && left->value != right->value)) {
            return true;
        }
    }
    return false;
}

static bool differ_as_written(const Stratum *elements, unsigned width) {
    bool differ = true;
    for (unsigned one = 0; differ && one < elements->members->len; one++) {
        for (unsigned other = 0; differ && other < one; other++) {
            differ = rules_differ(stratum_member(elements, one)->rule,
                                  stratum_member(elements, other)->rule, width);
        }
    }
    return differ;
}

static bool some_has_window(const Evaluator *evaluator, const Stratum *elements) {
    for (unsigned i = 0; i < elements->members->len; i++) {
        Window window;
        if (window_find(evaluator, stratum_member(elements, i)->rule, &window)) {
            window_clear(&window);
            return true;
        }
    }
    return false;
}

/* A function from each tuple to its element, so that a tuple of two elements is a clash. */
typedef struct {
    Table *table;
    Value element;
} TupleOwners;

/* The tuple is in the batch's last columns. */
static Status note_owner(void *data, unsigned worker, const Batch *batch) {
    const TupleOwners *owners = data;
    unsigned width = table_key_width(owners->table);
    Value numbers[BATCH_ROWS];
    for (size_t row = 0; row < batch->count; row++) {
        numbers[row] = owners->element;
    }
    Value *columns[MAX_TABLE_WIDTH];
    memcpy((void *)columns, (const void *)(batch->columns + batch->width - width),
           width * sizeof *columns);
    columns[width] = numbers;
    return table_offer(owners->table, worker, &(Batch){columns, width + 1, batch->count});
}

/* Notes at least the tuples that the element gives any group. */
static Status note_tuples(Evaluator *evaluator, const JoinSpec *spec, TupleOwners *owners) {
    Window window;
    if (window_find(evaluator, spec->rule, &window)) {
        Status status = side_run(evaluator, spec, window.elements, note_owner, owners);
        window_clear(&window);
        return status;
    }
    BodySide whole = {g_new(bool, spec->rule->literal_count),
                      g_array_new(false, false, sizeof(Term))};
    memset(whole.has_literal, true, spec->rule->literal_count);
    g_array_append_vals(whole.outputs, spec->rule->head_row,
                        symbol_of(evaluator, spec->rule->head)->arity);
    Status status = side_run(evaluator, spec, whole, note_owner, owners);
    body_side_clear(&whole);
    return status;
}

static Status note_elements(Evaluator *evaluator, const Stratum *elements, EvaluatorMode mode,
                            Table *table) {
    for (unsigned i = 0; i < elements->members->len; i++) {
        const Member *element = stratum_member(elements, i);
        g_autofree Access *accesses = g_new(Access, element->rule->literal_count);
        if (access_resolve(evaluator, element, mode, FOCUS_ALL, accesses)) {
            TRY(note_tuples(evaluator, &(JoinSpec){element->rule, mode.join, accesses},
                            &(TupleOwners){table, value_from_small(i)}));
            TRY(table_commit(table));
        }
    }
    return STATUS_OK;
}

/* This reads every tuple once more, which only a sweep repays. */
static Status differ_in_data(Evaluator *evaluator, const Stratum *elements, EvaluatorMode mode,
                             bool *differ) {
    const Symbol *aggregate = symbol_of(evaluator, mode.folding);
    unsigned width = symbol_of(evaluator, aggregate->elements)->arity - aggregate->arity;
    Table *table = table_new(evaluator->context, width, true);
    TRY_ALLOCATE(table);
    Status status = note_elements(evaluator, elements, mode, table);
    *differ = status == STATUS_OK && table_clashes(table)->count == 0;
    table_free(table);
    return status == STATUS_PROGRAM ? STATUS_OK : status;
}

Status elements_are_separate(Evaluator *evaluator, const Stratum *elements, EvaluatorMode mode,
                             bool *are_separate) {
    const Symbol *aggregate = symbol_of(evaluator, mode.folding);
    /* In a partition, an earlier stage may have sent tuples that no rule here derives. */
    bool are_decided = rows_in(evaluator, aggregate->elements, TABLE_CERTAIN) == 0;
    for (unsigned i = 0; are_decided && i < elements->members->len; i++) {
        are_decided = element_is_decided(evaluator, stratum_member(elements, i));
    }
    *are_separate = are_decided &&
                    (aggregate_weights(aggregate->aggregate) == WEIGHTS_COMPARED ||
                     differ_as_written(elements, symbol_of(evaluator, aggregate->elements)->arity));
    bool may_look = are_decided && !*are_separate && !mode.is_repeating &&
                    !evaluator->context->is_off[MECHANISM_SWEEP] &&
                    some_has_window(evaluator, elements);
    return may_look ? differ_in_data(evaluator, elements, mode, are_separate) : STATUS_OK;
}
