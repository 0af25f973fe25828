#include "eval/aggregate/windowed.h"

#include "analyze/rule_variables.h"
#include "base/rows/sort.h"
#include "eval/access.h"
#include "eval/aggregate/equal_amounts.h"
#include "eval/aggregate/separate.h"
#include "eval/aggregate/top.h"
#include "eval/stream/stream.h"
#include "eval/transfer.h"

/* Fewer groups may as well look at every element. In a recursion, each round would sort all
 * elements again for the sake of a few groups. */
enum { FEWEST_GROUPS = 8, MOST_ROWS_FOR_A_REPEATED_GROUP = 64 };

/* A threshold comes from one element in so many, and leaves about as many for each of the top. */
enum { SAMPLING_STRIDE = 16 };

#define NO_EXCLUSION UINT_MAX

typedef struct {
    Evaluator *evaluator;
    const Member *element;
    EvaluatorMode mode;
    SymbolId aggregate;
    size_t cap; /* groups with this many elements may be left out; or NO_CAP */
    WindowSink sink;
    unsigned exclusion; /* the literal that stands for one half of a `!=`, or NO_EXCLUSION */
    bool is_second_half;

    JoinSpec spec;
    Window window;
    bool may_repeat; /* the elements' side may give a tuple twice, and it must count once */
    Table *thresholds;
    SideList groups, elements;
    size_t group_count;
    atomic_size_t groups_seen;
} Windowed;

static AggregateKind kind_of(const Windowed *windowed) {
    return symbol_of(windowed->evaluator, windowed->aggregate)->aggregate;
}

static Status take_top(const Windowed *windowed, SideList *list, unsigned worker,
                       const Batch *batch) {
    if (!windowed->thresholds) {
        return side_list_take(list, worker, batch);
    }
    uint32_t selection[BATCH_ROWS];
    size_t kept = top_select(windowed->evaluator->context->store, &windowed->window.ties,
                             windowed->thresholds, batch, selection);
    return batch_select(batch, selection, kept, worker, side_list_take, list);
}

static Status take_elements(void *data, unsigned worker, const Batch *batch) {
    Windowed *windowed = data;
    return take_top(windowed, &windowed->elements, worker, batch);
}

static Status take_groups(void *data, unsigned worker, const Batch *batch) {
    Windowed *windowed = data;
    windowed->groups_seen += batch->count;
    return take_top(windowed, &windowed->groups, worker, batch);
}

static Status take_sample(void *data, unsigned worker, const Batch *batch) {
    Windowed *windowed = data;
    uint32_t selection[BATCH_ROWS];
    size_t kept = 0;
    for (uint32_t row = 0; row < batch->count; row += SAMPLING_STRIDE) {
        selection[kept++] = row;
    }
    return batch_select(batch, selection, kept, worker, side_list_take, &windowed->elements);
}

static void drop_repeats(Rows *sorted) {
    size_t kept = 0;
    for (size_t row = 0; row < sorted->count; row++) {
        bool is_new = kept == 0;
        for (unsigned column = 0; column < sorted->width; column++) {
            Value *cells = sorted->columns[column];
            is_new = is_new || cells[row] != cells[kept - 1];
            cells[kept] = cells[row];
        }
        kept += is_new;
    }
    sorted->count = kept;
}

/* Where a tuple may repeat, the whole of it is kept, and the repeats are neighbours. */
static Status list_elements(Windowed *windowed, BatchSink take) {
    const Window *window = &windowed->window;
    bool has_weights = aggregate_weights(kind_of(windowed)) != WEIGHTS_IGNORED;
    unsigned width = windowed->may_repeat ? window->elements.outputs->len
                                          : ties_width(&window->ties) + has_weights;
    rows_free(&windowed->elements.rows);
    windowed->elements = side_list_new(windowed->evaluator, &windowed->spec, &window->ties, width);
    TRY(side_run(windowed->evaluator, &windowed->spec, window->elements, take, windowed));
    TRY(rows_sort_within_keys(windowed->evaluator->context, &windowed->elements.rows,
                              window->ties.key_count));
    if (windowed->may_repeat) {
        drop_repeats(&windowed->elements.rows);
    }
    return STATUS_OK;
}

static Status list_groups(Windowed *windowed) {
    const Window *window = &windowed->window;
    windowed->groups = side_list_new(windowed->evaluator, &windowed->spec, &window->ties,
                                     window->groups.outputs->len);
    TRY(side_run(windowed->evaluator, &windowed->spec, window->groups, take_groups, windowed));
    return rows_sort_within_keys(windowed->evaluator->context, &windowed->groups.rows,
                                 window->ties.key_count);
}

/* A tuple must count once, except in a #min or #max. The repeats of a sum can earn a warning, which
 * needs the pairs. */
static Status check_repeats(Windowed *windowed) {
    bool is_safe = aggregate_weights(kind_of(windowed)) == WEIGHTS_COMPARED;
    TRY(is_safe ? STATUS_OK
                : element_has_distinct_tuples(windowed->evaluator, windowed->element,
                                              windowed->mode, &is_safe));
    windowed->may_repeat = !is_safe;
    is_safe |= windowed->window.tuple_fixes_place && windowed->element->rule->left_out_count == 0;
    return is_safe ? STATUS_OK : STATUS_PROGRAM;
}

static Status find_thresholds(Windowed *windowed) {
    const Ties *ties = &windowed->window.ties;
    if (windowed->cap == NO_CAP || ties->edge_count != 1 || ties->is_rearranged ||
        ties->edges[0].needs_integers) {
        return STATUS_OK;
    }
    TRY(list_elements(windowed, take_sample));
    return top_thresholds(windowed->evaluator->context, ties, &windowed->elements.rows,
                          windowed->cap, &windowed->thresholds);
}

static void log_sweep(const Windowed *windowed) {
    GString *log = windowed->evaluator->plan_log;
    if (!log) {
        return;
    }
    location_print(windowed->element->rule->location, log);
    g_string_append(log, ": sweep of ");
    strata_print_symbol(windowed->evaluator->program, windowed->aggregate, log);
    if (windowed->thresholds) {
        g_string_append_printf(log, " for the top %zu", windowed->cap);
    }
    g_string_append_printf(log, ", %zu groups along %zu sorted elements\n",
                           windowed->groups.rows.count, windowed->elements.rows.count);
}

/* Whether the elements' side never sees some argument of the group, so that many groups may count
 * the same rows: as `P` in `#count { Q : home(Q) = home(P) }`, and `S` in the first element of `T
 * <= S : score(T)`. */
static bool ignores_an_argument(const Rule *rule) {
    g_autofree bool *is_given = rule_determined_variables(rule, rule->literals[0].argument_count);
    g_autofree bool *is_seen = g_new0(bool, rule->variable_count + 1);
    for (unsigned i = 1; i < rule->literal_count; i++) {
        if (!literal_is_marked(&rule->literals[i], is_given)) {
            literal_mark_variables(&rule->literals[i], is_seen);
        }
    }
    for (unsigned i = 1; i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        if (literal_is_equation(literal) && literal->left.kind == TERM_VARIABLE &&
            literal->right.kind == TERM_VARIABLE &&
            (is_seen[literal->left.variable] || is_seen[literal->right.variable])) {
            literal_mark_variables(literal, is_seen);
        }
    }
    return !literal_is_marked(&rule->literals[0], is_seen);
}

/* Without an edge, a sweep only shares one total among the groups of a key; and around an exclusion
 * it is done twice. Neither pays unless the pairs are many. */
static Status check_gain(const Windowed *windowed) {
    const Window *window = &windowed->window;
    TRY(side_check_cost(&windowed->spec, window->elements));
    if (windowed->exclusion == NO_EXCLUSION) {
        if (window->ties.edge_count > 0) {
            return STATUS_OK;
        }
        TRY(ignores_an_argument(windowed->spec.rule) ? STATUS_OK : STATUS_PROGRAM);
    }
    Plan *usual;
    TRY(plan_new(&windowed->spec, &usual));
    bool pays = false;
    Status status = usual ? plan_is_worth_sorting(&windowed->spec, usual, &pays) : STATUS_OK;
    plan_free(usual);
    TRY(status);
    return pays ? STATUS_OK : STATUS_PROGRAM;
}

/* A group for which its own side of the body fails is not listed, and has no elements. One past a
 * threshold is not listed either, so the two must not meet. */
static Status sweep_window(Windowed *windowed) {
    Sweep sweep = {windowed->evaluator->context, kind_of(windowed),        &windowed->window,
                   &windowed->groups.rows,       &windowed->elements.rows, windowed->sink};
    TRY(windowed->is_second_half ? STATUS_OK : check_gain(windowed));
    TRY(check_repeats(windowed));
    TRY(find_thresholds(windowed));
    TRY(list_elements(windowed, take_elements));
    TRY(sweep_is_possible(&sweep) ? STATUS_OK : STATUS_PROGRAM);
    TRY(list_groups(windowed));
    if (windowed->thresholds && windowed->groups_seen < windowed->group_count) {
        return STATUS_PROGRAM;
    }
    log_sweep(windowed);
    return sweep_run(&sweep);
}

static bool pays(const Windowed *windowed) {
    size_t others = side_rows_read(&windowed->spec) - windowed->group_count;
    return windowed->group_count >= FEWEST_GROUPS &&
           (!windowed->mode.is_repeating ||
            others <= MOST_ROWS_FOR_A_REPEATED_GROUP * windowed->group_count);
}

/* `rule` is the element's, or a part of it with the same atoms. */
static Status try_sweep(Windowed *windowed, const Rule *rule, bool *is_swept) {
    Evaluator *evaluator = windowed->evaluator;
    g_autofree Access *accesses = g_new(Access, rule->literal_count);
    windowed->spec = (JoinSpec){rule, MODE_CERTAIN, accesses, .outputs = rule->head_row,
                                .output_count = symbol_of(evaluator, rule->head)->arity};
    if (!access_resolve(evaluator, windowed->element, windowed->mode, FOCUS_ALL, accesses)) {
        return STATUS_OK;
    }
    windowed->group_count = table_size(accesses[0].certain);
    if (!pays(windowed) || !window_find(evaluator, rule, &windowed->window)) {
        return STATUS_OK;
    }
    int64_t start = g_get_monotonic_time();
    Status status = sweep_window(windowed);
    evaluator->rule_seconds[state_rule_index(evaluator, windowed->element->rule)] +=
        (double)(g_get_monotonic_time() - start) / G_USEC_PER_SEC;
    window_clear(&windowed->window);
    table_free(windowed->thresholds);
    rows_free(&windowed->groups.rows);
    rows_free(&windowed->elements.rows);
    *is_swept = status == STATUS_OK;
    return status == STATUS_PROGRAM ? STATUS_OK : status;
}

static bool may_sweep(const Evaluator *evaluator, SymbolId aggregate, const Member *element) {
    return !evaluator->context->is_off[MECHANISM_SWEEP] && !element->step &&
           !stream_awaits(evaluator, element) &&
           aggregate_weights(symbol_of(evaluator, aggregate)->aggregate) != WEIGHTS_SORTED;
}

/* The `!=` between the elements and the group, or NO_EXCLUSION. */
static unsigned find_exclusion(const Rule *rule) {
    g_autofree bool *is_given = rule_determined_variables(rule, rule->literals[0].argument_count);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *test = &rule->literals[i];
        if (test->kind == LITERAL_COMPARE && test->sign == SIGN_POSITIVE &&
            test->relation == RELATION_NOT_EQUAL && test->left.kind != TERM_CONSTANT &&
            test->right.kind != TERM_CONSTANT &&
            terms_are_marked(&test->left, 1, is_given) !=
                terms_are_marked(&test->right, 1, is_given)) {
            return i;
        }
    }
    return NO_EXCLUSION;
}

/* The caller frees its literals. */
static Rule half_of(const Rule *rule, unsigned exclusion, Relation relation) {
    Rule half = *rule;
    half.literals = g_memdup2(rule->literals, rule->literal_count * sizeof(Literal));
    half.literals[exclusion].relation = relation;
    return half;
}

static bool half_is_an_edge(const Windowed *windowed, unsigned exclusion, Relation relation) {
    Rule half = half_of(windowed->element->rule, exclusion, relation);
    Window window;
    bool is_edge = window_find(windowed->evaluator, &half, &window);
    if (is_edge) {
        is_edge = !window.elements.has_literal[exclusion];
        window_clear(&window);
    }
    g_free(half.literals);
    return is_edge;
}

static Status sweep_half(Windowed windowed, unsigned exclusion, Relation relation, bool *is_swept) {
    Rule half = half_of(windowed.element->rule, exclusion, relation);
    windowed.exclusion = exclusion;
    windowed.is_second_half = relation == RELATION_GREATER;
    *is_swept = false;
    Status status = try_sweep(&windowed, &half, is_swept);
    g_free(half.literals);
    return status;
}

/* `Q != P` is `Q < P` or `Q > P`. If both halves are edges, which those of `|T - S| != W` are not,
 * they list the same rows. Then both can be swept if one can. */
static Status sweep_around(const Windowed *windowed, unsigned exclusion, bool *is_swept) {
    if (!half_is_an_edge(windowed, exclusion, RELATION_LESS) ||
        !half_is_an_edge(windowed, exclusion, RELATION_GREATER)) {
        return STATUS_OK;
    }
    TRY(sweep_half(*windowed, exclusion, RELATION_LESS, is_swept));
    if (*is_swept) {
        TRY(sweep_half(*windowed, exclusion, RELATION_GREATER, is_swept));
        assert(*is_swept);
    }
    return STATUS_OK;
}

Status windowed_fold(Evaluator *evaluator, const Member *element, EvaluatorMode mode,
                     WindowSink sink, bool *is_swept) {
    Windowed windowed = {evaluator, element, mode, mode.folding, NO_CAP, sink, NO_EXCLUSION};
    *is_swept = false;
    const Rule *rule = element->rule;
    if (!may_sweep(evaluator, mode.folding, element) ||
        rows_in(evaluator, mode.folding, TABLE_PENDING) < FEWEST_GROUPS) {
        return STATUS_OK;
    }
    unsigned exclusion = mode.is_repeating ? NO_EXCLUSION : find_exclusion(rule);
    TRY(exclusion == NO_EXCLUSION ? STATUS_OK : sweep_around(&windowed, exclusion, is_swept));
    bool may_pay = rule_has_inequality(rule) || (!mode.is_repeating && ignores_an_argument(rule));
    return may_pay && !*is_swept ? try_sweep(&windowed, rule, is_swept) : STATUS_OK;
}

/* Without `totals`, the groups have no elements. */
static Status publish_totals(void *data, unsigned worker, const Batch *groups,
                             const Accumulator *totals) {
    const Windowed *windowed = data;
    AggregateKind kind = kind_of(windowed);
    Accumulator empty = accumulator_empty(kind);
    Value values[BATCH_ROWS];
    for (size_t row = 0; row < groups->count; row++) {
        TRY(accumulator_value(totals ? &totals[row] : &empty, kind,
                              windowed->evaluator->context->store, &values[row]));
    }
    Value *columns[MAX_TABLE_WIDTH];
    memcpy((void *)columns, (const void *)groups->columns, groups->width * sizeof *columns);
    columns[groups->width] = values;
    return table_offer(certain_table(windowed->evaluator, windowed->aggregate), worker,
                       &(Batch){columns, groups->width + 1, groups->count});
}

static Status publish_empty(void *windowed, unsigned worker, const Batch *groups) {
    return publish_totals(windowed, worker, groups, NULL);
}

/* It yields, so that the groups which have their totals keep them. */
static Status publish_unlisted(Windowed *windowed, Table *totals) {
    const Evaluator *evaluator = windowed->evaluator;
    const Table *groups =
        certain_table(evaluator, symbol_of(evaluator, windowed->aggregate)->groups);
    table_set_yielding(totals, true);
    Status status = table_visit(evaluator->context, groups, true, publish_empty, windowed);
    if (status == STATUS_OK) {
        status = table_commit(totals);
    }
    table_set_yielding(totals, false);
    return status;
}

/* A question may be about any group. */
static size_t cap_of(const Evaluator *evaluator, SymbolId aggregate) {
    bool is_count =
        aggregate_weights(symbol_of(evaluator, aggregate)->aggregate) == WEIGHTS_IGNORED;
    return is_count && !evaluator->keeps_tables ? top_cap(evaluator->program, aggregate) : NO_CAP;
}

Status windowed_compute(Evaluator *evaluator, const Member *aggregate, EvaluatorMode mode,
                        bool *is_swept) {
    SymbolId symbol = aggregate->rule->head;
    const Stratum *elements = aggregate->elements;
    Table *totals = certain_table(evaluator, symbol);
    *is_swept = false;
    if (mode.is_repeating || table_size(totals) > 0 || !elements || elements->members->len != 1 ||
        !may_sweep(evaluator, symbol, stratum_member(elements, 0)) ||
        !rule_has_inequality(stratum_member(elements, 0)->rule)) {
        return STATUS_OK;
    }
    bool is_decided = false;
    EvaluatorMode folding = mode;
    folding.folding = symbol;
    TRY(elements_are_separate(evaluator, elements, folding, &is_decided));
    Windowed windowed = {evaluator,   stratum_member(elements, 0), mode_for(mode, MODE_CERTAIN),
                         symbol,      cap_of(evaluator, symbol),   {publish_totals, &windowed},
                         NO_EXCLUSION};
    TRY(is_decided ? try_sweep(&windowed, windowed.element->rule, is_swept) : STATUS_OK);
    TRY(table_commit(totals));
    bool has_unlisted = *is_swept && windowed.groups_seen < windowed.group_count;
    return has_unlisted ? publish_unlisted(&windowed, totals) : STATUS_OK;
}
