#include "eval/order/range_join.h"

#include "eval/order/range_index.h"
#include "eval/order/range_split.h"

struct RangeJoin {
    RangeSplit split;
    SideList inner, outer;
    RangeIndex *index;
    JoinFeed pairs;
    Plan *plan;
};

static bool may_apply(const Evaluator *evaluator, const JoinSpec *spec) {
    return !evaluator->context->is_off[MECHANISM_RANGES] && spec->given_count == 0 &&
           !spec->is_partial && rule_has_inequality(spec->rule);
}

static Status list_side(Evaluator *evaluator, const JoinSpec *spec, const RangeJoin *join,
                        const SplitSide *side, SideList *list) {
    *list = side_list_new(evaluator, spec, &join->split.ties, side->outputs->len);
    return side_run(evaluator, spec, (BodySide){side->has_literal, side->outputs}, side_list_take,
                    list);
}

static Status produce_nothing(const void *source, size_t first, size_t end,
                              const FeedOutlet *outlet) {
    (void)source;
    (void)first;
    (void)end;
    (void)outlet;
    return STATUS_OK;
}

static Status find_pairs(Evaluator *evaluator, const JoinSpec *spec, RangeJoin *join) {
    TRY(list_side(evaluator, spec, join, &join->split.inner, &join->inner));
    TRY(list_side(evaluator, spec, join, &join->split.outer, &join->outer));
    if (join->inner.rows.count == 0 || join->outer.rows.count == 0) {
        join->pairs = (JoinFeed){.produce = produce_nothing};
        return STATUS_OK;
    }
    TRY(range_index_new(evaluator->context, &join->split.ties, &join->inner.rows, &join->outer.rows,
                        &join->index));
    join->pairs = range_index_pairs(join->index);
    return STATUS_OK;
}

static void append_payload(const RangeSplit *split, const SplitSide *side, GArray *variables) {
    for (unsigned i = ties_width(&split->ties); i < side->outputs->len; i++) {
        g_array_append_val(variables, g_array_index(side->outputs, Term, i).variable);
    }
}

static Status plan_rest(const JoinSpec *whole, RangeJoin *join) {
    const RangeSplit *split = &join->split;
    g_autofree Access *accesses = g_new(Access, whole->rule->literal_count);
    for (unsigned i = 0; i < whole->rule->literal_count; i++) {
        accesses[i] = split->is_rest[i] ? whole->accesses[i] : (Access){.view = VIEW_OMITTED};
    }
    g_autoptr(GArray) fed = g_array_new(false, false, sizeof(unsigned));
    append_payload(split, &split->outer, fed);
    append_payload(split, &split->inner, fed);
    JoinSpec spec = *whole;
    spec.accesses = accesses;
    spec.feed = &join->pairs;
    spec.fed = (const unsigned *)(void *)fed->data;
    spec.fed_count = fed->len;
    TRY(plan_new(&spec, &join->plan));
    return join->plan ? STATUS_OK : STATUS_PROGRAM;
}

static void log_join(const Evaluator *evaluator, const JoinSpec *spec, const RangeJoin *join) {
    GString *log = evaluator->plan_log;
    if (log) {
        location_print(spec->rule->location, log);
        g_string_append_printf(log, ": range join, %zu rows against %zu sorted ones\n",
                               join->outer.rows.count, join->inner.rows.count);
        plan_print(join->plan, evaluator->program, log);
    }
}

/* An atom that neither side has may be what keeps the usual plan's pairs few. */
static bool is_worse(const JoinSpec *spec, const RangeJoin *join, const Plan *usual) {
    bool rest_has_atoms = false;
    for (unsigned i = 0; i < spec->rule->literal_count; i++) {
        rest_has_atoms |= join->split.is_rest[i] && literal_needs_row(&spec->rule->literals[i]);
    }
    return rest_has_atoms && plan_most_rows(join->plan) > plan_most_rows(usual);
}

static Status prepare(Evaluator *evaluator, const JoinSpec *spec, const Plan *usual,
                      RangeJoin *join) {
    TRY(find_pairs(evaluator, spec, join));
    TRY(plan_rest(spec, join));
    TRY(is_worse(spec, join, usual) ? STATUS_PROGRAM : STATUS_OK);
    log_join(evaluator, spec, join);
    return STATUS_OK;
}

Status range_join_new(Evaluator *evaluator, const JoinSpec *spec, const Plan *usual,
                      RangeJoin **join) {
    *join = NULL;
    bool pays = false;
    TRY(may_apply(evaluator, spec) ? plan_is_worth_sorting(spec, usual, &pays) : STATUS_OK);
    RangeSplit split;
    if (!pays || !range_split_find(evaluator->context->store, spec, &split)) {
        return STATUS_OK;
    }
    *join = g_new0(RangeJoin, 1);
    (*join)->split = split;
    Status status = prepare(evaluator, spec, usual, *join);
    if (status != STATUS_OK) {
        g_clear_pointer(join, range_join_free);
    }
    return status == STATUS_PROGRAM ? STATUS_OK : status;
}

const Plan *range_join_plan(const RangeJoin *join) {
    return join->plan;
}

void range_join_free(RangeJoin *join) {
    if (join) {
        plan_free(join->plan);
        range_index_free(join->index);
        rows_free(&join->inner.rows);
        rows_free(&join->outer.rows);
        range_split_clear(&join->split);
        g_free(join);
    }
}
