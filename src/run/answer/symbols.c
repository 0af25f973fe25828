#include "run/answer/symbols.h"

#include <assert.h>
#include <string.h>

#include "run/answer/rows.h"

SymbolId symbols_find(const StratalRun *run, const char *name, size_t arity) {
    bool is_negated = name[0] == '-';
    for (SymbolId id = 0; id < run->program->symbols.count; id++) {
        const Symbol *symbol = run_symbol(run, id);
        if (symbol->role == ROLE_USER && symbol->arity == arity &&
            symbol->is_negated == is_negated && strcmp(symbol->name, name + is_negated) == 0) {
            return id;
        }
    }
    return NO_SYMBOL;
}

const TableLink *symbols_find_output(const StratalRun *run, const char *table) {
    for (size_t index = 0; index < run->program->outputs.count; index++) {
        if (strcmp(run->program->outputs.items[index].table, table) == 0) {
            return &run->program->outputs.items[index];
        }
    }
    return NULL;
}

bool symbol_is_kept(const StratalRun *run, SymbolId symbol) {
    bool kept = run->settings.keep_symbols || run_symbol(run, symbol)->is_shown;
    for (size_t index = 0; index < run->program->outputs.count; index++) {
        kept |= output_writes(&run->program->outputs.items[index], symbol);
    }
    return kept;
}

static int compare_symbols(const void *left, const void *right) {
    const Symbol *a = *(const Symbol *const *)left;
    const Symbol *b = *(const Symbol *const *)right;
    int order = strcmp(a->name, b->name);
    order = order != 0 ? order : (int)a->arity - (int)b->arity;
    return order != 0 ? order : (int)a->is_negated - (int)b->is_negated;
}

static uint64_t count_rows(const StratalRun *run, SymbolId symbol) {
    uint64_t rows = evaluator_certain_count(run->evaluator, symbol);
    size_t count = 0;
    const AtomBlock *blocks = evaluator_atom_blocks(run->evaluator, &count);
    for (size_t index = 0; index < count; index++) {
        for (Atom row = 0; blocks[index].symbol == symbol && row < blocks[index].rows.count;
             row++) {
            rows += search_holds(run->search, blocks[index].first_atom + row);
        }
    }
    return rows;
}

Status symbols_visit(StratalRun *run, StratalSymbolVisitor visitor, void *data) {
    assert(run_has_answer(run) && run->settings.keep_symbols);
    for (SymbolId id = 0; id < run->program->symbols.count; id++) {
        TRY(answer_complete(run, id));
    }
    g_autoptr(GPtrArray) symbols = g_ptr_array_new();
    for (SymbolId id = 0; id < run->program->symbols.count; id++) {
        if (run_symbol(run, id)->role == ROLE_USER) {
            g_ptr_array_add(symbols, (void *)run_symbol(run, id));
        }
    }
    g_ptr_array_sort(symbols, compare_symbols);
    for (unsigned index = 0; index < symbols->len; index++) {
        const Symbol *symbol = symbols->pdata[index];
        g_autofree char *name = g_strconcat(symbol->is_negated ? "-" : "", symbol->name, NULL);
        if (!visitor(data, name, symbol->arity, symbol->is_function,
                     count_rows(run, (SymbolId)(symbol - run->program->symbols.items)))) {
            break;
        }
    }
    return STATUS_OK;
}
