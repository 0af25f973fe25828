#include "eval/query/answer_set_view.h"

#include <assert.h>

#include "eval/aggregate/summary.h"
#include "eval/state.h"
#include "eval/transfer.h"
#include "eval/view_access.h"

struct AnswerSetView {
    Evaluator *evaluator;
    AtomTest holds;
    const void *data;
    Table *tables[]; /* by symbol: its true rows, once asked for, where some were undecided */
};

Status view_new(Evaluator *evaluator, AtomTest holds, const void *data, AnswerSetView **view) {
    assert(evaluator->keeps_tables);
    size_t size = sizeof(AnswerSetView) + evaluator->program->symbols.count * sizeof(Table *);
    TRY_ALLOCATE(*view = memory_allocate_zeroed(evaluator->context->memory, 1, size));
    **view = (AnswerSetView){evaluator, holds, data};
    return STATUS_OK;
}

void view_free(AnswerSetView *view) {
    if (!view) {
        return;
    }
    for (SymbolId symbol = 0; symbol < view->evaluator->program->symbols.count; symbol++) {
        table_free(view->tables[symbol]);
    }
    memory_free(view->evaluator->context->memory, view);
}

typedef struct {
    const AnswerSetView *view;
    Table *table;
} ViewFilling;

/* Takes undecided rows, each followed by its condition. */
static Status add_true_rows(void *data, unsigned worker, const Batch *batch) {
    const ViewFilling *filling = data;
    uint32_t selection[BATCH_ROWS];
    size_t kept = 0;
    for (size_t row = 0; row < batch->count; row++) {
        Atom atom = ground_number(condition_literal(batch->columns[batch->width - 1][row]));
        selection[kept] = (uint32_t)row;
        kept += filling->view->holds(filling->view->data, atom);
    }
    return batch_select(batch, selection, kept, worker, offer_batch, filling->table);
}

static Status evaluate_summary(const AnswerSetView *view, Value *value) {
    Store *store = view->evaluator->context->store;
    const Summary *summary = summary_of(&view->evaluator->residue, *value);
    Accumulator total = summary->certain;
    for (size_t i = 0; i < summary->items.count; i++) {
        if (view->holds(view->data, summary->items.items[i].atom)) {
            accumulator_add(&total, summary->kind, store, summary->items.items[i].weight);
        }
    }
    return accumulator_value(&total, summary->kind, store, value);
}

static Status add_aggregate_values(void *data, unsigned worker, const Batch *batch) {
    const ViewFilling *filling = data;
    Value *values = batch->columns[batch->width - 1];
    for (size_t row = 0; row < batch->count; row++) {
        TRY(value_is_marker(values[row]) ? evaluate_summary(filling->view, &values[row])
                                         : STATUS_OK);
    }
    return table_offer(filling->table, worker, batch);
}

static Status fill(const AnswerSetView *view, SymbolId symbol, Table *table) {
    const Table *certain = filled_table(view->evaluator, symbol, TABLE_CERTAIN);
    Context *context = view->evaluator->context;
    ViewFilling filling = {view, table};
    if (symbol_of(view->evaluator, symbol)->role == ROLE_AGGREGATE) {
        TRY(table_visit(context, certain, false, add_aggregate_values, &filling));
        return table_commit(table);
    }
    TRY(table_visit(context, filled_table(view->evaluator, symbol, TABLE_POSSIBLE), false,
                    add_true_rows, &filling));
    return table_transfer(context, certain, (Route){.target = table});
}

Status view_decide(Evaluator *evaluator, AtomTest holds, const void *data, SymbolId symbol,
                   Table **table) {
    const Symbol *entry = symbol_of(evaluator, symbol);
    TRY_ALLOCATE(*table = table_new(evaluator->context, entry->arity, symbol_has_values(entry)));
    Status status = fill(&(AnswerSetView){evaluator, holds, data}, symbol, *table);
    if (status != STATUS_OK) {
        g_clear_pointer(table, table_free);
    }
    return status;
}

Status view_access(AnswerSetView *view, SymbolId symbol, Access *access) {
    Evaluator *evaluator = view->evaluator;
    TRY(evaluator_complete(evaluator, symbol));
    *access = (Access){.certain = filled_table(evaluator, symbol, TABLE_CERTAIN),
                       .possible = filled_table(evaluator, symbol, TABLE_POSSIBLE),
                       .open = filled_table(evaluator, symbol, TABLE_OPEN),
                       .view = VIEW_DECIDED};
    if (!view->holds || (!access->possible && !access->open)) {
        return STATUS_OK;
    }
    if (!view->tables[symbol]) {
        TRY(view_decide(evaluator, view->holds, view->data, symbol, &view->tables[symbol]));
    }
    Table *table = view->tables[symbol];
    *access = (Access){.certain = table_size(table) > 0 ? table : NULL, .view = VIEW_DECIDED};
    return STATUS_OK;
}

Status view_find_value(AnswerSetView *view, SymbolId symbol, const Value *key, Value *value) {
    const Symbol *entry = symbol_of(view->evaluator, symbol);
    assert(symbol_has_values(entry));
    Access access;
    TRY(view_access(view, symbol, &access));
    Value found = table_find_one(access.certain, key, entry->arity);
    *value = value_is_marker(found) ? VALUE_UNDEFINED : found;
    return STATUS_OK;
}

bool view_is_given(const AnswerSetView *view, SymbolId symbol, const Value *row) {
    const Evaluator *evaluator = view->evaluator;
    bool is_head = evaluator->symbols[symbol].has_saved_facts;
    const Table *given = filled_table(evaluator, symbol, is_head ? TABLE_INITIAL : TABLE_CERTAIN);
    const Rows *clashes = given ? table_clashes(given) : NULL;
    for (size_t i = 0; clashes && i < clashes->count; i++) {
        if (rows_start_with(clashes, i, row, clashes->width)) {
            return true;
        }
    }
    return table_has_row(given, symbol_of(evaluator, symbol), row);
}

bool view_is_certain(const AnswerSetView *view, SymbolId symbol, const Value *row) {
    return table_has_row(certain_table(view->evaluator, symbol), symbol_of(view->evaluator, symbol),
                         row);
}

Evaluator *view_evaluator(const AnswerSetView *view) {
    return view->evaluator;
}

Context *view_context(const AnswerSetView *view) {
    return view->evaluator->context;
}

const Program *view_program(const AnswerSetView *view) {
    return view->evaluator->program;
}

const Strata *view_strata(const AnswerSetView *view) {
    return view->evaluator->strata;
}
