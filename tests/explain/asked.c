#include "explain/asked.h"

static void search_first(Asked *asked) {
    bool found = false;
    ASSERT_OK(search_new(asked->evaluated.context, evaluator_residue(asked->evaluated.evaluator),
                         (SearchOptions){0}, &asked->search));
    if (search_next(asked->search, &found) != STATUS_OK || !found) {
        g_clear_pointer(&asked->search, search_free);
    }
}

void asked_init(Asked *asked, const char *text) {
    *asked = (Asked){.evaluated = evaluated_new(text, 1)};
    Evaluated *evaluated = &asked->evaluated;
    if (evaluated->status == STATUS_OK) {
        search_first(asked);
    }
    if (evaluated->status == STATUS_OK && !asked->search &&
        evaluator_can_restore(evaluated->evaluator)) {
        evaluated->status = evaluator_run_restoring(evaluated->evaluator);
        if (evaluated->status == STATUS_OK) {
            search_first(asked);
        }
    }
    if (evaluated->status == STATUS_INCONSISTENT) {
        ASSERT_OK(evaluator_run_past_conflicts(evaluated->evaluator));
    }
    ASSERT_OK(view_new(evaluated->evaluator, asked->search ? holds_in_search : NULL, asked->search,
                       &asked->view));
    ASSERT_OK(explainer_new(asked->view, (SourceHooks){0}, &asked->explainer));
    if (asked->search) {
        ASSERT_OK(explainer_take_support(asked->explainer, asked->search));
    }
}

void asked_clear(Asked *asked) {
    explainer_free(asked->explainer);
    view_free(asked->view);
    g_clear_pointer(&asked->search, search_free);
    evaluated_free(&asked->evaluated);
}

Rows asked_rows(const Asked *asked, SymbolId symbol) {
    const Evaluated *evaluated = &asked->evaluated;
    Rows rows = {.memory = evaluated->context->memory,
                 .width = symbol_width(&evaluated->program->symbols.items[symbol])};
    ASSERT_OK(evaluator_certain_rows(evaluated->evaluator, symbol, &rows));
    size_t count;
    const AtomBlock *blocks = evaluator_atom_blocks(evaluated->evaluator, &count);
    for (const AtomBlock *block = blocks; count-- > 0; block++) {
        for (size_t i = 0; block->symbol == symbol && i < block->rows.count; i++) {
            Value row[MAX_WIDTH];
            rows_get(&block->rows, i, row);
            if (search_holds(asked->search, block->first_atom + (Atom)i)) {
                ASSERT_OK(rows_append_row(&rows, row));
            }
        }
    }
    return rows;
}
