#include "eval/query/answer_set_view.h"

#include "eval/aggregate/summary.h"
#include "eval/state.h"
#include "eval/transfer.h"

struct AnswerSetView {
    Evaluator *evaluator;
    AtomTest holds;
    const void *data;
    Table *tables[]; /* by symbol: its true rows, once asked for, where some were undecided */
};

Status view_new(Evaluator *evaluator, AtomTest holds, const void *data, AnswerSetView **view) {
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

static Status fill(const AnswerSetView *view, const Symbol *symbol, const Access *access,
                   Table *table) {
    Context *context = view->evaluator->context;
    ViewFilling filling = {view, table};
    if (symbol->role == ROLE_AGGREGATE) {
        TRY(table_visit(context, access->certain, false, add_aggregate_values, &filling));
        return table_commit(table);
    }
    TRY(table_visit(context, access->possible, false, add_true_rows, &filling));
    return table_transfer(context, access->certain, (Route){.target = table});
}

Status view_access(AnswerSetView *view, SymbolId symbol, Access *access) {
    Evaluator *evaluator = view->evaluator;
    *access = (Access){.certain = filled_table(evaluator, symbol, TABLE_CERTAIN),
                       .possible = filled_table(evaluator, symbol, TABLE_POSSIBLE),
                       .open = filled_table(evaluator, symbol, TABLE_OPEN),
                       .view = VIEW_DECIDED};
    if (!view->holds || (!access->possible && !access->open)) {
        return STATUS_OK;
    }
    if (!view->tables[symbol]) {
        const Symbol *entry = symbol_of(evaluator, symbol);
        Table *table = table_new(evaluator->context, entry->arity, symbol_has_values(entry));
        Status status = table ? fill(view, entry, access, table) : STATUS_LIMIT;
        if (status != STATUS_OK) {
            table_free(table);
            return status;
        }
        view->tables[symbol] = table;
    }
    Table *table = view->tables[symbol];
    *access = (Access){.certain = table_size(table) > 0 ? table : NULL, .view = VIEW_DECIDED};
    return STATUS_OK;
}

const Table *view_given(const AnswerSetView *view, SymbolId symbol) {
    bool is_head = view->evaluator->symbols[symbol].tables[TABLE_INITIAL] != NULL;
    return filled_table(view->evaluator, symbol, is_head ? TABLE_INITIAL : TABLE_CERTAIN);
}

bool view_is_certain(const AnswerSetView *view, SymbolId symbol, const Value *row) {
    return table_has_row(certain_table(view->evaluator, symbol), symbol_of(view->evaluator, symbol),
                         row);
}

Evaluator *view_evaluator(const AnswerSetView *view) {
    return view->evaluator;
}
