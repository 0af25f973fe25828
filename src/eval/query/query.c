#include "eval/query/query.h"

#include "eval/state.h"

/* Only tables with rows are borrowed, which is how inquiry_release tells them from its own. */
static Status borrow(Evaluator *evaluator, World *world, SymbolId symbol, bool *is_undecided) {
    Access access;
    TRY(world_access(world, symbol, &access));
    Table **tables = evaluator->symbols[symbol].tables;
    if (access.certain && access.certain != tables[TABLE_CERTAIN]) {
        table_free(tables[TABLE_CERTAIN]);
        tables[TABLE_CERTAIN] = access.certain;
    }
    tables[TABLE_POSSIBLE] = access.possible;
    tables[TABLE_OPEN] = access.open;
    *is_undecided |= access.possible != NULL;
    return STATUS_OK;
}

static Status borrow_all(const Inquiry *inquiry, Evaluator *evaluator, World *world) {
    bool is_undecided = false;
    for (size_t i = 0; i < inquiry->program.rules.count; i++) {
        const Rule *rule = &inquiry->program.rules.items[i];
        for (unsigned literal = 0; literal < rule->literal_count; literal++) {
            SymbolId symbol = rule->literals[literal].symbol;
            if (symbol < inquiry->borrowed_count) {
                TRY(borrow(evaluator, world, symbol, &is_undecided));
            }
        }
    }
    return is_undecided
               ? ground_copy(evaluator_residue(world_evaluator(world)), &evaluator->residue.ground)
               : STATUS_OK;
}

Status inquiry_evaluate(const Inquiry *inquiry, World *world, bool wants_indexes,
                        Evaluator **evaluator) {
    TRY(evaluator_new(world_evaluator(world)->context, &inquiry->program, true, evaluator));
    TRY(borrow_all(inquiry, *evaluator, world));
    (*evaluator)->wants_indexes = wants_indexes;
    return evaluator_run(*evaluator);
}

void inquiry_release(const Inquiry *inquiry, Evaluator *evaluator) {
    for (SymbolId symbol = 0; evaluator && symbol < inquiry->borrowed_count; symbol++) {
        for (TableKind kind = TABLE_CERTAIN; kind <= TABLE_OPEN; kind++) {
            if (filled_table(evaluator, symbol, kind)) {
                evaluator->symbols[symbol].tables[kind] = NULL;
            }
        }
    }
    evaluator_free(evaluator);
}
