#include "run/answer/rows.h"

#include "base/rows/sort.h"
#include "base/value/text.h"

enum { MENTION_BYTES = 400 };

Status answer_append_true_rows(const Search *search, const AtomBlock *block, Rows *rows) {
    Atom end = block->first_atom + (Atom)block->rows.count;
    for (Atom atom = search_next_true(search, block->first_atom, end); atom < end;
         atom = search_next_true(search, atom + 1, end)) {
        Value row[MAX_WIDTH];
        rows_get(&block->rows, atom - block->first_atom, row);
        TRY(rows_append_row(rows, row));
    }
    return STATUS_OK;
}

static Rows empty_rows(const StratalRun *run, SymbolId symbol) {
    return (Rows){.memory = run->context->memory, .width = symbol_width(run_symbol(run, symbol))};
}

Status answer_rows(StratalRun *run, SymbolId symbol, Rows *rows) {
    *rows = empty_rows(run, symbol);
    TRY(evaluator_certain_rows(run->evaluator, symbol, rows));
    size_t count = 0;
    const AtomBlock *blocks = evaluator_atom_blocks(run->evaluator, &count);
    for (size_t index = 0; index < count; index++) {
        if (blocks[index].symbol == symbol) {
            TRY(answer_append_true_rows(run->search, &blocks[index], rows));
        }
    }
    return rows_sort(run->context, rows);
}

static Status append_with_atoms(const Rows *from, Atom first_atom, Rows *rows) {
    for (size_t index = 0; index < from->count; index++) {
        Value row[MAX_WIDTH + 1];
        rows_get(from, index, row);
        row[from->width] =
            value_from_small(first_atom == GROUND_NONE ? GROUND_NONE : first_atom + (Atom)index);
        TRY(rows_append_row(rows, row));
    }
    return STATUS_OK;
}

Status answer_possible_rows(StratalRun *run, SymbolId symbol, Rows *rows) {
    Rows certain = empty_rows(run, symbol);
    *rows = (Rows){.memory = certain.memory, .width = certain.width + 1};
    Status status = evaluator_certain_rows(run->evaluator, symbol, &certain);
    if (status == STATUS_OK) {
        status = append_with_atoms(&certain, GROUND_NONE, rows);
    }
    rows_free(&certain);
    TRY(status);
    size_t count = 0;
    const AtomBlock *blocks = evaluator_atom_blocks(run->evaluator, &count);
    for (size_t index = 0; index < count; index++) {
        if (blocks[index].symbol == symbol) {
            TRY(append_with_atoms(&blocks[index].rows, blocks[index].first_atom, rows));
        }
    }
    return rows_sort(run->context, rows);
}

static bool print_key(const StratalRun *run, const Symbol *symbol, const Value *row, size_t limit,
                      GString *out) {
    if (symbol->is_negated) {
        g_string_append_c(out, '-');
    }
    for (const char *letter = symbol->name; *letter; letter++) {
        g_string_append_c(out, *letter);
    }
    for (unsigned column = 0; column < symbol->arity; column++) {
        g_string_append_c(out, column ? ',' : '(');
        if (!value_print_within(run->context->store, row[column], limit, out)) {
            return false;
        }
    }
    if (symbol->arity) {
        g_string_append_c(out, ')');
    }
    return true;
}

bool answer_print_row(const StratalRun *run, SymbolId symbol, const Value *row, size_t limit,
                      GString *out) {
    const Symbol *declared = run_symbol(run, symbol);
    if (declared->role == ROLE_SHOW) {
        return value_print_within(run->context->store, row[0], limit, out);
    }
    if (!print_key(run, declared, row, limit, out)) {
        return false;
    }
    if (!declared->is_function) {
        return true;
    }
    if (declared->is_nherb) {
        g_string_append_c(out, '#');
    }
    g_string_append_c(out, '=');
    return value_print_within(run->context->store, row[declared->arity], limit, out);
}

static void cut_short(GString *out, size_t limit) {
    g_string_truncate(out, limit);
    g_string_append(out, "...");
}

void answer_mention_row(const StratalRun *run, SymbolId symbol, const Value *row, GString *out) {
    size_t limit = out->len + MENTION_BYTES;
    if (!answer_print_row(run, symbol, row, limit, out)) {
        cut_short(out, limit);
    }
}

void answer_mention_key(const StratalRun *run, SymbolId symbol, const Value *row, GString *out) {
    size_t limit = out->len + MENTION_BYTES;
    if (!print_key(run, run_symbol(run, symbol), row, limit, out)) {
        cut_short(out, limit);
    }
}

SymbolId answer_atom_row(const StratalRun *run, Atom atom, Value *row) {
    size_t low = 0;
    size_t high = 0;
    const AtomBlock *blocks = evaluator_atom_blocks(run->evaluator, &high);
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        const AtomBlock *block = &blocks[middle];
        if (atom < block->first_atom) {
            high = middle;
        } else if (atom - block->first_atom >= block->rows.count) {
            low = middle + 1;
        } else {
            rows_get(&block->rows, atom - block->first_atom, row);
            return block->symbol;
        }
    }
    return NO_SYMBOL;
}

bool answer_mention_atom(const StratalRun *run, Atom atom, GString *out) {
    Value row[MAX_WIDTH];
    SymbolId symbol = answer_atom_row(run, atom, row);
    if (symbol == NO_SYMBOL || run_symbol(run, symbol)->role != ROLE_USER) {
        return false;
    }
    answer_mention_row(run, symbol, row, out);
    return true;
}
