#include "eval/aggregate/fused.h"

#include "analyze/strata/fusion.h"
#include "base/rows/row_set.h"
#include "eval/aggregate/equal_amounts.h"
#include "eval/demand/demand.h"
#include "eval/query/reports.h"
#include "eval/stratum.h"

bool fused_pass_over(Evaluator *evaluator, const Stratum *stratum) {
    SymbolState *state = &evaluator->symbols[stratum_symbol(stratum, 0)];
    bool is_ahead = state->is_ahead;
    state->is_ahead = false;
    return is_ahead;
}

/* A report's table lacks rows at its turn, and later sees undecided rows as decided. */
static bool may_work_ahead(const Evaluator *evaluator) {
    return !evaluator->context->is_off[MECHANISM_FUSION] && !reports_exist(evaluator);
}

/* Each rule has a warning of its own, and a pass no longer looks for it once it is given. */
static bool has_divided_by_zero(const Evaluator *evaluator, const Member *member) {
    return evaluator->rules[state_rule_index(evaluator, member->rule)].divided_by_zero;
}

Status fused_share_groups(Evaluator *evaluator, const Stratum *stratum) {
    const GArray *alike = stratum->alike_groups;
    if (!alike || g_array_index(alike, SymbolId, 0) != stratum_symbol(stratum, 0) ||
        !may_work_ahead(evaluator) || stratum_needs_bounds(evaluator, stratum) ||
        has_divided_by_zero(evaluator, stratum_member(stratum, 0))) {
        return STATUS_OK;
    }
    const Table *groups = certain_table(evaluator, stratum_symbol(stratum, 0));
    for (unsigned i = 1; i < alike->len; i++) {
        SymbolId symbol = g_array_index(alike, SymbolId, i);
        TRY(table_transfer(evaluator->context, groups,
                           (Route){.target = certain_table(evaluator, symbol)}));
        evaluator->symbols[symbol].is_ahead = true;
    }
    return STATUS_OK;
}

const Member *fused_choose_member(const Evaluator *evaluator, const Member *member) {
    bool is_exact =
        member->abridged && may_work_ahead(evaluator) && element_is_decided(evaluator, member);
    return is_exact ? member->abridged : member;
}

/* The parts that take part, of which the first is the one whose turn it is. */
typedef struct {
    Evaluator *evaluator;
    const Fusion *fusion;
    EvaluatorMode mode;
    unsigned count;
    const FusedPart *parts[MOST_FUSED_PARTS];
    GroupTotals totals[MOST_FUSED_PARTS];
} FusedFold;

static AggregateKind kind_of(const FusedFold *fold, const FusedPart *part) {
    return symbol_of(fold->evaluator, part->aggregate)->aggregate;
}

static Status part_streams(const FusedFold *fold, const FusedPart *part, bool *streams) {
    *streams = false;
    if (has_sent_tuples(fold->evaluator, part->aggregate)) {
        return STATUS_OK;
    }
    *streams = aggregate_weights(kind_of(fold, part)) == WEIGHTS_COMPARED;
    return *streams
               ? STATUS_OK
               : element_has_distinct_tuples(fold->evaluator, part->element, fold->mode, streams);
}

static bool has_same_groups(const FusedFold *fold, const FusedPart *part) {
    SymbolId groups = symbol_of(fold->evaluator, part->aggregate)->groups;
    return rows_in(fold->evaluator, groups, TABLE_CERTAIN) == fold->totals[0].group_count;
}

/* If an earlier part could have led, it has tried and failed, and then no part is chosen. */
static Status choose_parts(FusedFold *fold) {
    for (unsigned i = 0; i < fold->fusion->parts->len; i++) {
        const FusedPart *part = fusion_part(fold->fusion, i);
        bool leads = part->aggregate == fold->mode.folding;
        bool streams = leads;
        TRY(leads ? STATUS_OK : part_streams(fold, part, &streams));
        if (streams && !leads && fold->count == 0) {
            return STATUS_OK;
        }
        if (leads || (streams && has_same_groups(fold, part))) {
            fold->parts[fold->count++] = part;
        }
    }
    return STATUS_OK;
}

/* Demand has supplied only the rows that the leading part can meet. */
static bool has_all_rows(const FusedFold *fold) {
    const Member *member = &fusion_part(fold->fusion, 0)->fused;
    bool has_all = element_is_decided(fold->evaluator, member);
    for (unsigned i = 1; i < member->rule->literal_count; i++) {
        SymbolId symbol = member->rule->literals[i].symbol;
        has_all &= symbol == NO_SYMBOL || !demand_owes(fold->evaluator->demand, symbol);
    }
    return has_all;
}

static size_t largest_table(const FusedFold *fold) {
    const Rule *rule = fold->parts[0]->fused.rule;
    size_t largest = 0;
    for (unsigned i = 1; i < rule->literal_count; i++) {
        if (literal_needs_row(&rule->literals[i])) {
            largest =
                MAX(largest, rows_in(fold->evaluator, rule->literals[i].symbol, TABLE_CERTAIN));
        }
    }
    return largest;
}

/* On its own, a part that reads a function with few values may start from those, and skip most rows
 * of the condition. One pass pays if some part has no such way. */
static bool some_part_needs_all_rows(const FusedFold *fold) {
    size_t largest = largest_table(fold);
    bool some_does = false;
    for (unsigned i = 0; i < fold->count; i++) {
        const GArray *reads = fold->parts[i]->reads;
        bool does = true;
        for (unsigned read = 0; read < reads->len; read++) {
            SymbolId function = g_array_index(reads, SymbolId, read);
            does &= 2 * rows_in(fold->evaluator, function, TABLE_CERTAIN) >= largest;
        }
        some_does |= does;
    }
    return some_does;
}

static Status add_to_part(const FusedFold *fold, unsigned index, unsigned worker,
                          const Batch *batch, const Value *numbers) {
    const FusedPart *part = fold->parts[index];
    const Value *weights = batch->columns[part->weight];
    RowSet defined = row_set_all(batch->count);
    for (unsigned i = 0; i < part->needs->len; i++) {
        row_set_keep_value(&defined, batch->columns[g_array_index(part->needs, unsigned, i)],
                           VALUE_UNDEFINED, false);
    }
    size_t count = row_set_size(&defined);
    if (count == batch->count) {
        return totals_add(&fold->totals[index], worker, numbers, weights, count);
    }
    Value kept_numbers[BATCH_ROWS];
    Value kept_weights[BATCH_ROWS];
    row_set_gather(&defined, numbers, kept_numbers);
    row_set_gather(&defined, weights, kept_weights);
    return totals_add(&fold->totals[index], worker, kept_numbers, kept_weights, count);
}

static Status fold_batch(void *data, unsigned worker, const Batch *batch) {
    const FusedFold *fold = data;
    Value numbers[BATCH_ROWS];
    totals_number_groups(&fold->totals[0], batch, numbers);
    for (unsigned i = 0; i < fold->count; i++) {
        TRY(add_to_part(fold, i, worker, batch, numbers));
    }
    return STATUS_OK;
}

/* Any fault ends it, since only a part's own pass can tell whether to report that. */
static Status run_pass(FusedFold *fold, bool *is_done) {
    const Fusion *fusion = fold->fusion;
    atomic_bool gives_up = false;
    Pass pass = {.member = &fold->parts[0]->fused,
                 .mode = fold->mode,
                 .focus = FOCUS_ALL,
                 .outputs = &g_array_index(fusion->outputs, Term, 0),
                 .output_count = fusion->outputs->len,
                 .whole = fold->parts[0]->element->rule,
                 .gives_up = &gives_up,
                 .take = fold_batch,
                 .data = fold};
    Status status = pass_run(fold->evaluator, &pass);
    *is_done = !gives_up;
    return gives_up && status == STATUS_PROGRAM ? STATUS_OK : status;
}

typedef struct {
    const GroupTotals *totals;
    Table *target;
} PartResult;

static Status publish_batch(void *data, unsigned worker, const Batch *batch) {
    const PartResult *result = data;
    Value *values = batch->columns[batch->width - 1];
    for (size_t row = 0; row < batch->count; row++) {
        TRY(totals_value(result->totals, (size_t)value_to_small(values[row]), &values[row]));
    }
    return table_offer(result->target, worker, batch);
}

/* A total that does not fit is left to the part's own turn, which reports it. */
static Status publish_part(const FusedFold *fold, unsigned index) {
    SymbolId aggregate = fold->parts[index]->aggregate;
    PartResult result = {&fold->totals[index], certain_table(fold->evaluator, aggregate)};
    Status status =
        table_visit(fold->evaluator->context, result.totals->numbers, true, publish_batch, &result);
    TRY(status == STATUS_DATA ? STATUS_OK : status);
    TRY(table_commit(result.target));
    if (status == STATUS_DATA) {
        table_clear(result.target);
    }
    fold->evaluator->symbols[aggregate].is_ahead = status == STATUS_OK;
    return STATUS_OK;
}

static Status fold_parts(FusedFold *fold, bool *is_done) {
    for (unsigned i = 1; i < fold->count; i++) {
        TRY(totals_start(&fold->totals[i], fold->evaluator->context, kind_of(fold, fold->parts[i]),
                         fold->totals[0].numbers));
    }
    TRY(run_pass(fold, is_done));
    for (unsigned i = 1; *is_done && i < fold->count; i++) {
        TRY(publish_part(fold, i));
        totals_free(&fold->totals[i]);
    }
    return STATUS_OK;
}

Status fused_fold(Evaluator *evaluator, const Fusion *fusion, EvaluatorMode mode,
                  const GroupTotals *totals, bool *is_done) {
    FusedFold fold = {evaluator, fusion, mode, .totals = {*totals}};
    *is_done = false;
    TRY(may_work_ahead(evaluator) && has_all_rows(&fold) ? choose_parts(&fold) : STATUS_OK);
    if (fold.count < 2 || has_divided_by_zero(evaluator, fold.parts[0]->element) ||
        !some_part_needs_all_rows(&fold)) {
        return STATUS_OK;
    }
    Status status = fold_parts(&fold, is_done);
    for (unsigned i = 1; i < fold.count; i++) {
        totals_free(&fold.totals[i]);
    }
    if (!*is_done) {
        totals_empty(totals);
    }
    return status;
}
