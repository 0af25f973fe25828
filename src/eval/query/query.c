#include "eval/query/query.h"

#include "eval/demand/demand.h"
#include "eval/view_access.h"

/* Only tables with rows, or of owed relations, are borrowed, which is how query_release tells them
 * from its own. */
static Status borrow(Evaluator *evaluator, AnswerSetView *view, SymbolId symbol,
                     bool *is_undecided) {
    if (demand_owes(evaluator->demand, symbol)) {
        demand_lend(evaluator->demand, evaluator, symbol);
        return STATUS_OK;
    }
    Access access;
    TRY(view_access(view, symbol, &access));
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

static Status borrow_all(const CompiledQuery *query, Evaluator *evaluator, AnswerSetView *view) {
    bool is_undecided = false;
    for (size_t i = 0; i < query->program.rules.count; i++) {
        const Rule *rule = &query->program.rules.items[i];
        for (unsigned literal = 0; literal < rule->literal_count; literal++) {
            SymbolId symbol = rule->literals[literal].symbol;
            if (symbol < query->borrowed_count) {
                TRY(borrow(evaluator, view, symbol, &is_undecided));
            }
        }
    }
    return is_undecided
               ? ground_copy(evaluator_residue(view_evaluator(view)), &evaluator->residue.ground)
               : STATUS_OK;
}

Status query_evaluate(const CompiledQuery *query, AnswerSetView *view, bool wants_indexes,
                      Evaluator **evaluator) {
    TRY(evaluator_new_borrower(view_context(view), &query->program, evaluator));
    (*evaluator)->demand = view_evaluator(view)->demand;
    TRY(borrow_all(query, *evaluator, view));
    (*evaluator)->wants_indexes = wants_indexes;
    return evaluator_run(*evaluator);
}

void query_release(const CompiledQuery *query, Evaluator *evaluator) {
    static const TableKind BORROWED[] = {TABLE_CERTAIN, TABLE_POSSIBLE, TABLE_OPEN};
    demand_take_back(evaluator ? evaluator->demand : NULL, evaluator);
    for (SymbolId symbol = 0; evaluator && symbol < query->borrowed_count; symbol++) {
        for (size_t i = 0; i < G_N_ELEMENTS(BORROWED); i++) {
            if (filled_table(evaluator, symbol, BORROWED[i])) {
                evaluator->symbols[symbol].tables[BORROWED[i]] = NULL;
            }
        }
    }
    evaluator_free(evaluator);
}
