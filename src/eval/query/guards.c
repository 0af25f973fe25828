#include "eval/query/guards.h"

#include <assert.h>

#include "eval/aggregate/summary.h"
#include "eval/state.h"

static Bounds fill_bounds(const Literal *literal, const Value *bindings) {
    Bounds bounds = {.count = literal->guard_count};
    for (unsigned i = 0; i < bounds.count; i++) {
        const Term *bound = &literal->guards[i].bound;
        bounds.relations[i] = literal->guards[i].relation;
        bounds.bounds[i] = bound->kind == TERM_VARIABLE ? bindings[bound->variable] : bound->value;
    }
    return bounds;
}

Status guards_surely_hold(const AnswerSetView *view, const Literal *literal, const Value *bindings,
                          const WeighedElement *elements, size_t count, bool *hold) {
    assert(literal->kind == LITERAL_AGGREGATE);
    Evaluator *evaluator = view_evaluator(view);
    Context *context = evaluator->context;
    AggregateKind kind = symbol_of(evaluator, literal->symbol)->aggregate;
    Summary summary = {.kind = kind, .certain = accumulator_empty(kind)};
    TRY(VECTOR_RESERVE(context->memory, &summary.items, count));
    for (size_t i = 0; i < count; i++) {
        if (elements[i].is_sure) {
            accumulator_add(&summary.certain, kind, context->store, elements[i].weight);
        } else {
            summary.items.items[summary.items.count++] =
                (SummaryItem){elements[i].weight, GROUND_NONE};
        }
    }
    Status status = summary_finish(&evaluator->residue, &summary);
    VECTOR_FREE(context->memory, &summary.items);
    Bounds bounds = fill_bounds(literal, bindings);
    *hold = status == STATUS_OK &&
            bounds_judge(context->store, &bounds, summary.low, summary.high) == TRUTH_TRUE;
    return status == STATUS_LIMIT ? status : STATUS_OK;
}
