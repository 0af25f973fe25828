#include "eval/state.h"

#include "eval/transfer.h"

static Table *new_table(Context *context, const Symbol *symbol, TableKind kind) {
    switch (kind) {
    case TABLE_POSSIBLE:
    case TABLE_TRIAL:
    case TABLE_CARRIED:
        return table_new(context, symbol_width(symbol), kind == TABLE_POSSIBLE);
    case TABLE_CONTESTED:
        return table_new(context, symbol->arity, false);
    case TABLE_CERTAIN:
    case TABLE_OPEN:
    case TABLE_CANDIDATES:
    case TABLE_PENDING:
    case TABLE_KEYS:
    case TABLE_INITIAL:
    case TABLE_KIND_COUNT:
        break;
    }
    return table_new(context, symbol->arity, symbol_has_values(symbol));
}

Status state_table(Evaluator *evaluator, SymbolId symbol, TableKind kind, Table **table) {
    assert(symbol < evaluator->program->symbols.count && kind < TABLE_KIND_COUNT);
    Table **place = &evaluator->symbols[symbol].tables[kind];
    if (!*place) {
        *place = new_table(evaluator->context, symbol_of(evaluator, symbol), kind);
    }
    *table = *place;
    return *table ? STATUS_OK : STATUS_LIMIT;
}

void state_clear(Evaluator *evaluator, SymbolId symbol, TableKind kind) {
    Table *table = filled_table(evaluator, symbol, kind);
    if (table) {
        table_clear(table);
    }
}

void state_swap(Evaluator *evaluator, SymbolId symbol, TableKind first, TableKind second) {
    Table **tables = evaluator->symbols[symbol].tables;
    Table *former = tables[first];
    tables[first] = tables[second];
    tables[second] = former;
}

size_t state_count(const Evaluator *evaluator, const Stratum *stratum, TableKind kind) {
    size_t count = 0;
    for (unsigned i = 0; i < stratum->symbols->len; i++) {
        count += rows_in(evaluator, stratum_symbol(stratum, i), kind);
    }
    return count;
}

size_t state_rule_index(const Evaluator *evaluator, const Rule *rule) {
    bool is_aggregate =
        rule->head != NO_SYMBOL && symbol_of(evaluator, rule->head)->role == ROLE_AGGREGATE;
    return is_aggregate ? evaluator->program->rules.count
                        : (size_t)(rule_original(rule) - evaluator->program->rules.items);
}

void state_free_tables(Evaluator *evaluator, SymbolId symbol) {
    for (TableKind kind = 0; kind < TABLE_KIND_COUNT; kind++) {
        table_free(evaluator->symbols[symbol].tables[kind]);
    }
    evaluator->symbols[symbol] = (SymbolState){0};
}

static Status copy_table(Evaluator *evaluator, SymbolId symbol, TableKind from, TableKind to) {
    const Table *source = evaluator->symbols[symbol].tables[from];
    Route route = {0};
    TRY(state_table(evaluator, symbol, to, &route.target));
    if (!source || table_size(source) == 0) {
        return STATUS_OK;
    }
    TRY(table_transfer(evaluator->context, source, route));
    return rows_transfer(evaluator->context, table_clashes(source), route);
}

Status state_save_facts(Evaluator *evaluator, SymbolId symbol) {
    evaluator->symbols[symbol].has_saved_facts = true;
    return filled_table(evaluator, symbol, TABLE_CERTAIN)
               ? copy_table(evaluator, symbol, TABLE_CERTAIN, TABLE_INITIAL)
               : STATUS_OK;
}

Status state_return_to_facts(Evaluator *evaluator, SymbolId symbol) {
    Table *facts = evaluator->symbols[symbol].tables[TABLE_INITIAL];
    evaluator->symbols[symbol].tables[TABLE_INITIAL] = NULL;
    state_free_tables(evaluator, symbol);
    evaluator->symbols[symbol].tables[TABLE_INITIAL] = facts;
    evaluator->symbols[symbol].has_saved_facts = true;
    return copy_table(evaluator, symbol, TABLE_INITIAL, TABLE_CERTAIN);
}
