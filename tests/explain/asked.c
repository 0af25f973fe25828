#include "explain/asked.h"

static bool atom_holds(const void *search, Atom atom) {
    return search_holds(search, atom);
}

static bool is_used(void *data, uint32_t origin, SymbolId symbol, const Value *row) {
    Asked *asked = data;
    const uint32_t *support;
    size_t count;
    size_t block_count;
    ASSERT_OK(search_support(asked->search, &support, &count));
    const AtomBlock *blocks = evaluator_atom_blocks(asked->evaluated.evaluator, &block_count);
    for (size_t i = 0; i < count; i++) {
        GroundRule rule = evaluator_residue(asked->evaluated.evaluator)->rules.items[support[i]];
        for (const AtomBlock *block = blocks; block < blocks + block_count; block++) {
            size_t place = rule.head - block->first_atom;
            if (rule.origin == origin && block->symbol == symbol && place < block->rows.count &&
                rows_start_with(&block->rows, place, row, block->rows.width)) {
                return true;
            }
        }
    }
    return false;
}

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
    ASSERT_OK(view_new(evaluated->evaluator, asked->search ? atom_holds : NULL, asked->search,
                       &asked->view));
    ExplainerHooks hooks = {.is_used = asked->search ? is_used : NULL, .data = asked};
    ASSERT_OK(explainer_new(asked->view, hooks, &asked->explainer));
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
