/* Aggregates whose elements are derived in their own stratum. */
#include "eval/aggregate/aggregate.h"
#include "eval/aggregate/summary.h"

typedef struct {
    Evaluator *evaluator;
    SymbolId aggregate;
    const Symbol *symbol;
    bool are_certain; /* the elements that come in */
    Atom next_atom;   /* of the next undecided one, or GROUND_NONE */
} Refresh;

/* The aggregate that the member stands for, if its elements are in the same stratum. */
static SymbolId recursive_aggregate(const Evaluator *evaluator, const Member *member) {
    SymbolId head = member->rule->head;
    return symbol_of(evaluator, head)->role == ROLE_AGGREGATE && !member->elements ? head
                                                                                   : NO_SYMBOL;
}

void aggregates_open(Evaluator *evaluator, const Stratum *stratum) {
    for (unsigned i = 0; i < stratum->members->len; i++) {
        SymbolId aggregate = recursive_aggregate(evaluator, stratum_member(stratum, i));
        if (aggregate != NO_SYMBOL) {
            evaluator->symbols[aggregate].is_growing = true;
        }
    }
}

void aggregates_forget_elements(Evaluator *evaluator, const Stratum *stratum) {
    for (unsigned i = 0; i < stratum->members->len; i++) {
        SymbolId aggregate = recursive_aggregate(evaluator, stratum_member(stratum, i));
        if (aggregate != NO_SYMBOL) {
            evaluator->symbols[aggregate].is_growing = false;
            state_clear(evaluator, symbol_of(evaluator, aggregate)->elements, TABLE_CERTAIN);
            state_clear(evaluator, symbol_of(evaluator, aggregate)->elements, TABLE_POSSIBLE);
        }
    }
}

static Status add_elements(void *data, unsigned worker, const Batch *batch) {
    (void)worker;
    Refresh *refresh = data;
    Residue *residue = &refresh->evaluator->residue;
    Value markers[BATCH_ROWS];
    table_find(certain_table(refresh->evaluator, refresh->aggregate), batch->columns, batch->count,
               markers);
    for (size_t row = 0; row < batch->count; row++) {
        Summary *summary = summary_of(residue, markers[row]);
        SummaryItem item = {batch->columns[refresh->symbol->arity][row], refresh->next_atom};
        if (refresh->are_certain) {
            accumulator_add(&summary->certain, summary->kind, residue->context->store, item.weight);
        } else {
            TRY(VECTOR_PUSH(residue->context->memory, &summary->items, item));
            refresh->next_atom += refresh->next_atom != GROUND_NONE;
        }
    }
    return STATUS_OK;
}

static Status add_trial_elements(void *data, unsigned worker, const Batch *batch) {
    const Refresh *refresh = data;
    Route test = {.unless =
                      filled_table(refresh->evaluator, refresh->symbol->elements, TABLE_CERTAIN)};
    return route_select(&test, worker, batch, add_elements, data);
}

/* The block that has just been made for the elements, if any. */
static Status add_numbered_elements(Refresh *refresh) {
    const Residue *residue = &refresh->evaluator->residue;
    if (!filled_table(refresh->evaluator, refresh->symbol->elements, TABLE_POSSIBLE)) {
        return STATUS_OK;
    }
    const AtomBlock *block = &residue->blocks.items[residue->blocks.count - 1];
    while (block->symbol != refresh->symbol->elements) {
        block--;
    }
    refresh->next_atom = block->first_atom;
    Value *columns[MAX_WIDTH];
    for (size_t first = 0; first < block->rows.count; first += BATCH_ROWS) {
        Batch batch = rows_batch(&block->rows, first, columns);
        TRY(add_elements(refresh, 0, &batch));
    }
    return STATUS_OK;
}

static Status refresh_one(Evaluator *evaluator, SymbolId aggregate, size_t first_summary) {
    Residue *residue = &evaluator->residue;
    for (size_t i = first_summary; i < residue->summaries.count; i++) {
        Summary *summary = &residue->summaries.items[i];
        if (summary->symbol == aggregate) {
            summary->certain = accumulator_empty(summary->kind);
            summary->items.count = 0;
        }
    }
    Refresh refresh = {evaluator, aggregate, symbol_of(evaluator, aggregate), true, GROUND_NONE};
    SymbolId elements = refresh.symbol->elements;
    TRY(table_visit(evaluator->context, certain_table(evaluator, elements), false, add_elements,
                    &refresh));
    refresh.are_certain = false;
    TRY(table_visit(evaluator->context, filled_table(evaluator, elements, TABLE_TRIAL), false,
                    add_trial_elements, &refresh));
    TRY(add_numbered_elements(&refresh));
    for (size_t i = first_summary; i < residue->summaries.count; i++) {
        Summary *summary = &residue->summaries.items[i];
        if (summary->symbol == aggregate) {
            TRY(aggregate_report(evaluator, aggregate, summary_finish(residue, summary)));
        }
    }
    return STATUS_OK;
}

Status aggregates_refresh(Evaluator *evaluator, const Stratum *stratum, size_t first_summary,
                          bool *has_any) {
    for (unsigned i = 0; i < stratum->members->len; i++) {
        SymbolId aggregate = recursive_aggregate(evaluator, stratum_member(stratum, i));
        if (aggregate != NO_SYMBOL) {
            *has_any = true;
            TRY(refresh_one(evaluator, aggregate, first_summary));
        }
    }
    return STATUS_OK;
}

/* An element that becomes certain leaves the undecided ones, where any of its weight will do. */
static void settle_element(const Store *store, Summary *summary, Value weight) {
    accumulator_add(&summary->certain, summary->kind, store, weight);
    for (size_t i = 0; i < summary->items.count; i++) {
        if (summary->items.items[i].weight == weight) {
            summary->items.items[i] = summary->items.items[--summary->items.count];
            return;
        }
    }
}

/* Takes rows that start with a group, and lists that with its marker as changed. */
static Status note_groups(void *data, unsigned worker, const Batch *batch) {
    const Refresh *refresh = data;
    unsigned arity = refresh->symbol->arity;
    Value markers[BATCH_ROWS];
    table_find(certain_table(refresh->evaluator, refresh->aggregate), batch->columns, batch->count,
               markers);
    Value *columns[MAX_WIDTH + 1];
    memcpy((void *)columns, (const void *)batch->columns, arity * sizeof *columns);
    columns[arity] = markers;
    return table_offer(refresh->evaluator->symbols[refresh->aggregate].tables[TABLE_CANDIDATES],
                       worker, &(Batch){columns, arity + 1, batch->count});
}

static Status follow_elements(void *data, unsigned worker, const Batch *batch) {
    const Refresh *refresh = data;
    Residue *residue = &refresh->evaluator->residue;
    TRY(note_groups(data, worker, batch));
    if (!refresh->are_certain) {
        return add_elements(data, worker, batch);
    }
    Value markers[BATCH_ROWS];
    table_find(certain_table(refresh->evaluator, refresh->aggregate), batch->columns, batch->count,
               markers);
    for (size_t row = 0; row < batch->count; row++) {
        settle_element(residue->context->store, summary_of(residue, markers[row]),
                       batch->columns[refresh->symbol->arity][row]);
    }
    return STATUS_OK;
}

static Status finish_groups(void *data, unsigned worker, const Batch *batch) {
    (void)worker;
    const Refresh *refresh = data;
    Residue *residue = &refresh->evaluator->residue;
    for (size_t row = 0; row < batch->count; row++) {
        Summary *summary = summary_of(residue, batch->columns[refresh->symbol->arity][row]);
        TRY(aggregate_report(refresh->evaluator, refresh->aggregate,
                             summary_finish(residue, summary)));
    }
    return STATUS_OK;
}

static Status follow_one(Evaluator *evaluator, const Member *member, EvaluatorMode mode) {
    SymbolId aggregate = member->rule->head;
    Refresh refresh = {evaluator, aggregate, symbol_of(evaluator, aggregate),
                       mode.join == MODE_CERTAIN, GROUND_NONE};
    SymbolId elements = refresh.symbol->elements;
    /* A group that came in the last round may have elements already. */
    if (member->recursive[0] &&
        table_recent_size(certain_table(evaluator, refresh.symbol->groups)) > 0) {
        TRY(aggregate_compute(evaluator, member, mode, (Focus){VIEW_RECENT, 0}));
    }
    Table *changed;
    TRY(state_table(evaluator, aggregate, TABLE_CANDIDATES, &changed));
    state_clear(evaluator, aggregate, TABLE_CANDIDATES);
    table_set_tracking(changed, true);
    TRY(table_visit_recent(evaluator->context, certain_table(evaluator, aggregate), note_groups,
                           &refresh));
    TRY(table_visit_recent(
        evaluator->context,
        evaluator->symbols[elements].tables[access_growing_kind(evaluator, elements, mode.join)],
        follow_elements, &refresh));
    TRY(table_advance(changed));
    return table_visit_recent(evaluator->context, changed, finish_groups, &refresh);
}

Status aggregates_follow(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode) {
    bool has_summaries = mode.join == MODE_BOUNDS || mode.has_bounds;
    for (unsigned i = 0; has_summaries && i < stratum->members->len; i++) {
        const Member *member = stratum_member(stratum, i);
        if (evaluator->symbols[member->rule->head].is_growing) {
            TRY(follow_one(evaluator, member, mode));
        }
    }
    return STATUS_OK;
}
