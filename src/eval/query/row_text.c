#include "eval/query/row_text.h"

#include "base/value/text.h"
#include "eval/query/atom_row.h"
#include "eval/state.h"

enum { MENTION_BYTES = 400 };

static bool print_key(const Evaluator *evaluator, const Symbol *symbol, const Value *row,
                      size_t limit, GString *out) {
    if (symbol->is_negated) {
        g_string_append_c(out, '-');
    }
    for (const char *letter = symbol->name; *letter; letter++) {
        g_string_append_c(out, *letter);
    }
    for (unsigned column = 0; column < symbol->arity; column++) {
        g_string_append_c(out, column ? ',' : '(');
        if (!value_print_within(evaluator->context->store, row[column], limit, out)) {
            return false;
        }
    }
    if (symbol->arity) {
        g_string_append_c(out, ')');
    }
    return true;
}

bool row_print(const Evaluator *evaluator, SymbolId symbol, const Value *row, size_t limit,
               GString *out) {
    const Symbol *declared = symbol_of(evaluator, symbol);
    if (declared->role == ROLE_SHOW) {
        return value_print_within(evaluator->context->store, row[0], limit, out);
    }
    if (!print_key(evaluator, declared, row, limit, out)) {
        return false;
    }
    if (!declared->is_function) {
        return true;
    }
    if (declared->is_nherb) {
        g_string_append_c(out, '#');
    }
    g_string_append_c(out, '=');
    return value_print_within(evaluator->context->store, row[declared->arity], limit, out);
}

static void cut_short(GString *out, size_t limit) {
    g_string_truncate(out, limit);
    g_string_append(out, "...");
}

void row_mention(const Evaluator *evaluator, SymbolId symbol, const Value *row, GString *out) {
    size_t limit = out->len + MENTION_BYTES;
    if (!row_print(evaluator, symbol, row, limit, out)) {
        cut_short(out, limit);
    }
}

void row_mention_key(const Evaluator *evaluator, SymbolId symbol, const Value *row, GString *out) {
    size_t limit = out->len + MENTION_BYTES;
    if (!print_key(evaluator, symbol_of(evaluator, symbol), row, limit, out)) {
        cut_short(out, limit);
    }
}

bool atom_mention(const Evaluator *evaluator, Atom atom, GString *out) {
    Value row[MAX_WIDTH];
    SymbolId symbol = atom_user_row(evaluator, atom, row);
    if (symbol == NO_SYMBOL) {
        return false;
    }
    row_mention(evaluator, symbol, row, out);
    return true;
}
