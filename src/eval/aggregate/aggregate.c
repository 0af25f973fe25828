#include "eval/aggregate/aggregate.h"

#include <pthread.h>

#include "eval/aggregate/equal_amounts.h"
#include "eval/aggregate/fused.h"
#include "eval/aggregate/separate.h"
#include "eval/aggregate/sorted.h"
#include "eval/aggregate/summary.h"
#include "eval/aggregate/tuple_watch.h"
#include "eval/aggregate/windowed.h"
#include "eval/stratum.h"

typedef struct {
    Evaluator *evaluator;
    EvaluatorMode mode; /* for its elements */
    SymbolId aggregate;
    const Symbol *symbol;
    Table *pending;
    atomic_size_t group_count;
    const Fusion *fusion; /* or NULL */
    GroupTotals totals;
    Value *markers;       /* by group, 0 where all its elements are decided; or NULL */
    Rows numbers;         /* under WEIGHTS_SORTED: each group and number */
    pthread_mutex_t lock; /* for those */
    Value *sorted_totals; /* by group, where sorting gave them in place of the totals */
} Fold;

Status aggregate_report(Evaluator *evaluator, SymbolId aggregate, Status status) {
    if (status == STATUS_DATA && state_claim_report(evaluator)) {
        diagnostics_error(evaluator->context->diagnostics, status,
                          symbol_of(evaluator, aggregate)->location,
                          "this sum does not fit in 38 digits, or the amounts that search decides "
                          "come to 2^62 units of their last place; use a larger unit, or @round "
                          "the amounts");
    }
    return status;
}

static Status number_groups(void *data, unsigned worker, const Batch *batch) {
    Fold *fold = data;
    Value numbers[BATCH_ROWS];
    size_t first = atomic_fetch_add(&fold->group_count, batch->count);
    for (size_t row = 0; row < batch->count; row++) {
        numbers[row] = value_from_small((int64_t)(first + row));
    }
    Value *columns[MAX_TABLE_WIDTH];
    for (unsigned column = 0; column < batch->width; column++) {
        columns[column] = batch->columns[column];
    }
    columns[batch->width] = numbers;
    return table_offer(fold->pending, worker, &(Batch){columns, batch->width + 1, batch->count});
}

static Status take_new_groups(void *data, unsigned worker, const Batch *batch) {
    const Fold *fold = data;
    Route test = {.unless = filled_table(fold->evaluator, fold->aggregate, TABLE_CERTAIN)};
    return route_select(&test, worker, batch, number_groups, data);
}

static bool is_sorted(const Fold *fold) {
    return aggregate_weights(fold->symbol->aggregate) == WEIGHTS_SORTED;
}

static Status fold_batch(void *data, unsigned worker, const Batch *batch) {
    Fold *fold = data;
    const Value *weights = batch->columns[fold->symbol->arity];
    Value groups[BATCH_ROWS];
    totals_number_groups(&fold->totals, batch, groups);
    if (!is_sorted(fold)) {
        return totals_add(&fold->totals, worker, groups, weights, batch->count);
    }
    pthread_mutex_lock(&fold->lock);
    Status status = sorted_add(&fold->numbers, groups, weights, batch->count);
    pthread_mutex_unlock(&fold->lock);
    return status;
}

/* The keys of this table are the element's rows. */
static Status fold_checked(Fold *fold, const Member *element) {
    Table *tuples = NULL;
    Status status = equal_amounts_collect(fold->evaluator, element, fold->mode, &tuples);
    if (status == STATUS_OK) {
        status = table_visit(fold->evaluator->context, tuples, true, fold_batch, fold);
    }
    table_free(tuples);
    return status;
}

static Status fold_stream(Fold *fold, const Member *element) {
    bool is_fused = false;
    TRY(fold->fusion
            ? fused_fold(fold->evaluator, fold->fusion, fold->mode, &fold->totals, &is_fused)
            : STATUS_OK);
    if (is_fused) {
        return STATUS_OK;
    }
    Pass pass = pass_of_head(fold->evaluator, element, fold->mode, FOCUS_ALL);
    pass.take = fold_batch;
    pass.data = fold;
    return pass_run(fold->evaluator, &pass);
}

static Status fold_table(Fold *fold) {
    return table_visit(fold->evaluator->context,
                       certain_table(fold->evaluator, fold->symbol->elements), true, fold_batch,
                       fold);
}

static Status fold_stored(Fold *fold, const Member *element) {
    Pass pass = pass_of_head(fold->evaluator, element, fold->mode, FOCUS_ALL);
    pass.route.target = certain_table(fold->evaluator, fold->symbol->elements);
    TRY(pass_run(fold->evaluator, &pass));
    TRY(fold_table(fold));
    state_clear(fold->evaluator, fold->symbol->elements, TABLE_CERTAIN);
    return STATUS_OK;
}

/* No two batches of one sweep have a group in common. */
static Status fold_windows(void *data, unsigned worker, const Batch *groups,
                           const Accumulator *totals) {
    (void)worker;
    Fold *fold = data;
    Value numbers[BATCH_ROWS];
    table_find(fold->pending, groups->columns, groups->count, numbers);
    return totals_merge(&fold->totals, numbers, totals, groups->count);
}

/* Each tuple must count once. Where the rule yields each once, or repeats cannot change the value,
 * they need no table. */
static Status fold_element(Fold *fold, const Member *element) {
    bool is_swept = false;
    TRY(windowed_fold(fold->evaluator, element, fold->mode, (WindowSink){fold_windows, fold},
                      &is_swept));
    if (is_swept) {
        return STATUS_OK;
    }
    bool streams = aggregate_weights(fold->symbol->aggregate) == WEIGHTS_COMPARED;
    TRY(streams ? STATUS_OK
                : element_has_distinct_tuples(fold->evaluator, element, fold->mode, &streams));
    if (streams) {
        return fold_stream(fold, element);
    }
    return element->rule->left_out_count > 0 ? fold_checked(fold, element)
                                             : fold_stored(fold, element);
}

typedef struct {
    Fold *fold;
    const TupleWatch *watch;
    atomic_bool is_hit;
} WatchedFold;

static Status fold_watched_batch(void *data, unsigned worker, const Batch *batch) {
    WatchedFold *watched = data;
    if (tuple_watch_is_hit(watched->watch, batch)) {
        watched->is_hit = true;
    }
    return fold_batch(watched->fold, worker, batch);
}

static bool may_watch(const Fold *fold, const Stratum *elements) {
    bool may = fold->mode.is_repeating &&
               aggregate_weights(fold->symbol->aggregate) != WEIGHTS_SORTED &&
               !has_sent_tuples(fold->evaluator, fold->aggregate);
    for (unsigned i = 0; may && i < elements->members->len; i++) {
        const Member *element = stratum_member(elements, i);
        may = element->has_distinct_heads && element_is_decided(fold->evaluator, element);
    }
    return may;
}

/* Adds the tuples as they come, and takes that back if two elements may have shared one. */
static Status fold_watched(Fold *fold, const Stratum *elements, bool *is_done) {
    TupleWatch watches[MOST_WATCHED_ELEMENTS];
    unsigned width = symbol_of(fold->evaluator, fold->symbol->elements)->arity;
    if (!may_watch(fold, elements) || !tuple_watches_plan(fold->symbol, width, elements, watches)) {
        return STATUS_OK;
    }
    WatchedFold watched = {.fold = fold};
    for (unsigned i = 0; !watched.is_hit && i < elements->members->len; i++) {
        Pass pass =
            pass_of_head(fold->evaluator, stratum_member(elements, i), fold->mode, FOCUS_ALL);
        watched.watch = &watches[i];
        pass.take = fold_watched_batch;
        pass.data = &watched;
        TRY(pass_run(fold->evaluator, &pass));
    }
    *is_done = !watched.is_hit;
    if (!*is_done) {
        totals_empty(&fold->totals);
    }
    return STATUS_OK;
}

static Status fold_together(Fold *fold, const Stratum *elements) {
    bool is_done = false;
    TRY(fold_watched(fold, elements, &is_done));
    if (is_done) {
        return STATUS_OK;
    }
    TRY(stratum_evaluate(fold->evaluator, elements, fold->mode));
    return fold_table(fold);
}

static Status fold_tuples(Fold *fold, const Stratum *elements) {
    bool are_separate = false;
    TRY(elements_are_separate(fold->evaluator, elements, fold->mode, &are_separate));
    if (!are_separate) {
        return fold_together(fold, elements);
    }
    for (unsigned i = 0; i < elements->members->len; i++) {
        TRY(fold_element(fold, stratum_member(elements, i)));
    }
    return STATUS_OK;
}

static Status add_undecided(Fold *fold, size_t group, SummaryItem item) {
    Residue *residue = &fold->evaluator->residue;
    if (fold->markers[group] == 0) {
        TRY(summary_add(residue, fold->aggregate, fold->symbol->aggregate,
                        totals_accumulator(&fold->totals, group), &fold->markers[group]));
    }
    return VECTOR_PUSH(residue->context->memory, &summary_of(residue, fold->markers[group])->items,
                       item);
}

static Status fold_undecided(Fold *fold, const AtomBlock *block) {
    Residue *residue = &fold->evaluator->residue;
    size_t first_summary = residue->summaries.count;
    TRY_ALLOCATE(fold->markers = memory_allocate_zeroed(residue->context->memory, fold->group_count,
                                                        sizeof(Value)));
    Value *columns[MAX_WIDTH];
    Value groups[BATCH_ROWS];
    for (size_t first = 0; first < block->rows.count; first += BATCH_ROWS) {
        Batch batch = rows_batch(&block->rows, first, columns);
        table_find(fold->pending, columns, batch.count, groups);
        for (size_t row = 0; row < batch.count; row++) {
            SummaryItem item = {columns[fold->symbol->arity][row],
                                block->first_atom + (Atom)(first + row)};
            TRY(add_undecided(fold, (size_t)value_to_small(groups[row]), item));
        }
    }
    for (size_t i = first_summary; i < residue->summaries.count; i++) {
        TRY(aggregate_report(fold->evaluator, fold->aggregate,
                             summary_finish(residue, &residue->summaries.items[i])));
    }
    return STATUS_OK;
}

/* Takes pending groups, and puts each one's value in the place of its number. */
static Status publish_batch(void *data, unsigned worker, const Batch *batch) {
    const Fold *fold = data;
    Evaluator *evaluator = fold->evaluator;
    Value *values = batch->columns[batch->width - 1];
    uint32_t undecided[BATCH_ROWS];
    size_t undecided_count = 0;
    for (size_t row = 0; row < batch->count; row++) {
        size_t group = (size_t)value_to_small(values[row]);
        if (fold->markers && fold->markers[group] != 0) {
            values[row] = fold->markers[group];
            undecided[undecided_count++] = (uint32_t)row;
        } else if (fold->sorted_totals) {
            values[row] = fold->sorted_totals[group];
        } else {
            TRY(aggregate_report(evaluator, fold->aggregate,
                                 totals_value(&fold->totals, group, &values[row])));
        }
    }
    TRY(batch_select(batch, undecided, undecided_count, worker, offer_batch,
                     evaluator->symbols[fold->aggregate].tables[TABLE_OPEN]));
    return table_offer(certain_table(evaluator, fold->aggregate), worker, batch);
}

static Status publish(Fold *fold) {
    Table *open;
    TRY(state_table(fold->evaluator, fold->aggregate, TABLE_OPEN, &open));
    TRY(table_visit(fold->evaluator->context, fold->pending, true, publish_batch, fold));
    TRY(table_commit(open));
    return table_commit(certain_table(fold->evaluator, fold->aggregate));
}

static Status refuse_undecided(const Fold *fold) {
    return diagnostics_error(
        fold->evaluator->context->diagnostics, STATUS_PROGRAM, fold->symbol->location,
        "%s needs decided rows, but its elements depend on a choice, on competing "
        "defaults or on its own value; settle them first, or count with #count",
        aggregate_definition(fold->symbol->aggregate)->spelling);
}

static Status compute_sorted(Fold *fold) {
    Context *context = fold->evaluator->context;
    TRY_ALLOCATE(fold->sorted_totals =
                     memory_allocate(context->memory, fold->group_count, sizeof(Value)));
    return aggregate_report(fold->evaluator, fold->aggregate,
                            sorted_totals(context, fold->symbol->aggregate, &fold->numbers,
                                          fold->sorted_totals, fold->group_count));
}

static Status fold_elements(Fold *fold, const Stratum *elements) {
    Evaluator *evaluator = fold->evaluator;
    size_t block_count = evaluator->residue.blocks.count;
    TRY(fold_tuples(fold, elements));
    state_clear(evaluator, fold->symbol->elements, TABLE_CERTAIN);
    state_clear(evaluator, fold->symbol->elements, TABLE_POSSIBLE);
    if (is_sorted(fold)) {
        return evaluator->residue.blocks.count > block_count ? refuse_undecided(fold)
                                                             : compute_sorted(fold);
    }
    if (evaluator->residue.blocks.count > block_count) {
        TRY(fold_undecided(fold, &evaluator->residue.blocks.items[block_count]));
    }
    return STATUS_OK;
}

/* The elements are yet to come, so each group starts as an empty summary. */
static Status start_summaries(Fold *fold) {
    TRY(is_sorted(fold) ? refuse_undecided(fold) : STATUS_OK);
    Residue *residue = &fold->evaluator->residue;
    TRY_ALLOCATE(fold->markers =
                     memory_allocate(residue->context->memory, fold->group_count, sizeof(Value)));
    for (size_t group = 0; group < fold->group_count; group++) {
        TRY(summary_add(residue, fold->aggregate, fold->symbol->aggregate,
                        totals_accumulator(&fold->totals, group), &fold->markers[group]));
        TRY(summary_finish(residue, summary_of(residue, fold->markers[group])));
    }
    return STATUS_OK;
}

static Status accumulate(Fold *fold, const Member *member) {
    TRY(totals_start(&fold->totals, fold->evaluator->context, fold->symbol->aggregate,
                     fold->pending));
    return member->elements ? fold_elements(fold, member->elements) : start_summaries(fold);
}

static Status fold_groups(Fold *fold, const Member *member) {
    TRY(accumulate(fold, member));
    return publish(fold);
}

Status aggregate_compute(Evaluator *evaluator, const Member *member, EvaluatorMode mode,
                         Focus focus) {
    assert(symbol_of(evaluator, member->rule->head)->role == ROLE_AGGREGATE);
    SymbolId aggregate = member->rule->head;
    bool is_swept = false;
    TRY(aggregate_report(evaluator, aggregate,
                         windowed_compute(evaluator, member, mode, &is_swept)));
    if (is_swept) {
        return STATUS_OK;
    }
    Fold fold = {.evaluator = evaluator,
                 .mode = mode_for(mode, MODE_CERTAIN),
                 .aggregate = aggregate,
                 .symbol = symbol_of(evaluator, aggregate),
                 .fusion = member->fusion,
                 .numbers = {.memory = evaluator->context->memory, .width = 2},
                 .lock = PTHREAD_MUTEX_INITIALIZER};
    fold.mode.folding = aggregate;
    TRY(state_table(evaluator, aggregate, TABLE_PENDING, &fold.pending));
    Pass pass = pass_of_head(evaluator, member, mode, focus);
    pass.take = take_new_groups;
    pass.data = &fold;
    pass.route.target = fold.pending;
    TRY(pass_run(evaluator, &pass));
    Status status = fold.group_count > 0 ? fold_groups(&fold, member) : STATUS_OK;
    state_clear(evaluator, aggregate, TABLE_PENDING);
    totals_free(&fold.totals);
    memory_free(evaluator->context->memory, fold.markers);
    memory_free(evaluator->context->memory, fold.sorted_totals);
    rows_free(&fold.numbers);
    return status;
}
