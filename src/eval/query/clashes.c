#include "eval/query/clashes.h"

#include <assert.h>

#include "base/rows/sort.h"
#include "eval/state.h"
#include "eval/transfer.h"

struct Clashes {
    const Evaluator *evaluator;
    Table *keys[]; /* by symbol; NULL where it has no clash */
};

static Status find_keys(Clashes *clashes, SymbolId symbol) {
    Context *context = clashes->evaluator->context;
    const Rows *rows = table_clashes(certain_table(clashes->evaluator, symbol));
    if (rows->count == 0) {
        return STATUS_OK;
    }
    TRY_ALLOCATE(clashes->keys[symbol] = table_new(context, rows->width - 1, false));
    return rows_transfer(context, rows, (Route){.target = clashes->keys[symbol]});
}

Status clashes_find(const AnswerSetView *view, Clashes **clashes) {
    size_t symbol_count = view_program(view)->symbols.count;
    *clashes = g_malloc0(sizeof(Clashes) + symbol_count * sizeof(Table *));
    (*clashes)->evaluator = view_evaluator(view);
    for (SymbolId symbol = 0; symbol < symbol_count; symbol++) {
        TRY(find_keys(*clashes, symbol));
    }
    return STATUS_OK;
}

void clashes_free(Clashes *clashes) {
    for (SymbolId symbol = 0; symbol < clashes->evaluator->program->symbols.count; symbol++) {
        table_free(clashes->keys[symbol]);
    }
    g_free(clashes);
}

bool clashes_have_key(const Clashes *clashes, SymbolId function, const Value *key) {
    const Symbol *entry = symbol_of(clashes->evaluator, function);
    assert(entry->is_function);
    return table_find_one(clashes->keys[function], key, entry->arity) != VALUE_UNDEFINED;
}

/* A table holds each key's first value, and lists the others apart. */
static Status gather_values(const Clashes *clashes, SymbolId symbol, Table *set, Rows *rows) {
    Context *context = clashes->evaluator->context;
    const Table *table = certain_table(clashes->evaluator, symbol);
    TRY(rows_transfer(context, table_clashes(table), (Route){.target = set}));
    TRY(table_transfer(context, table, (Route){.target = set, .only = clashes->keys[symbol]}));
    TRY(table_append_to(context, set, NULL, rows));
    return rows_sort(context, rows);
}

Status clashes_rows(const Clashes *clashes, SymbolId symbol, Rows *rows) {
    Context *context = clashes->evaluator->context;
    *rows = (Rows){.memory = context->memory,
                   .width = symbol_width(symbol_of(clashes->evaluator, symbol))};
    if (!clashes->keys[symbol]) {
        return STATUS_OK;
    }
    Table *set = table_new(context, rows->width, false);
    TRY_ALLOCATE(set);
    Status status = gather_values(clashes, symbol, set, rows);
    table_free(set);
    return status;
}
