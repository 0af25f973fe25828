#include "analyze/lower/implied.h"
#include "analyze/declare/symbols.h"
#include "analyze/lower/clauses.h"
#include "analyze/lower/variables.h"

enum { HEURISTIC_TERMS = 3 };

SymbolId symbol_about(Compiler *compiler, Role role, SymbolId subject, Location location) {
    bool is_heuristic = role == ROLE_HEURISTIC;
    SymbolNotes *notes = compiler_notes(compiler, subject);
    SymbolId symbol = is_heuristic ? notes->heuristic : notes->project;
    if (symbol != NO_SYMBOL) {
        return symbol;
    }
    unsigned width = symbol_width(compiler_symbol(compiler, subject));
    Symbol shape = {
        .arity = width + (is_heuristic ? HEURISTIC_TERMS : 0), .role = role, .location = location};
    symbol = symbol_add_auxiliary(compiler, is_heuristic ? "heuristic" : "project", shape);
    compiler_symbol(compiler, symbol)->subject = subject;
    notes = compiler_notes(compiler, subject);
    *(is_heuristic ? &notes->heuristic : &notes->project) = symbol;
    return symbol;
}

Trees start_implied_statement(Compiler *compiler, SymbolId symbol, Location location) {
    arena_clear(compiler->workspace->arena);
    variables_reset(compiler);
    compiler->origin++;
    Trees row = {0};
    while (row.count < symbol_width(compiler_symbol(compiler, symbol))) {
        LIST_PUSH(compiler->workspace, &row, variable_fresh(compiler, location));
    }
    return row;
}

void add_complements(Compiler *compiler) {
    for (SymbolId negated = 0; negated < compiler->notes.count; negated++) {
        Signature signature = compiler_notes(compiler, negated)->signature;
        if (!signature.is_negated || !compiler_notes(compiler, negated)->is_derived) {
            continue;
        }
        signature.is_negated = false;
        SymbolId positive = symbol_find(compiler, signature);
        if (positive != NO_SYMBOL && compiler_notes(compiler, positive)->is_derived) {
            Location location = compiler_symbol(compiler, negated)->location;
            Trees row = start_implied_statement(compiler, negated, location);
            Trees body = trees_of(compiler->workspace, atom_new(compiler, positive, row, location));
            LIST_PUSH(compiler->workspace, &body, atom_new(compiler, negated, row, location));
            derive(compiler, RULE_COMPLEMENT, NULL, body, location);
        }
    }
}

void add_projections(Compiler *compiler) {
    for (size_t i = 0; i < compiler->syntax->declarations.count; i++) {
        const Declaration *declaration = &compiler->syntax->declarations.items[i];
        if (declaration->kind != DECLARE_PROJECT) {
            continue;
        }
        Location location = declaration->location;
        SymbolId subject = symbol_intern_either(compiler, declaration->signature, location);
        symbol_note_use(compiler, subject, location);
        Trees row = start_implied_statement(compiler, subject, location);
        SymbolId projection = symbol_about(compiler, ROLE_PROJECT, subject, location);
        derive(compiler, RULE_STRICT, atom_new(compiler, projection, row, location),
               trees_of(compiler->workspace, atom_new(compiler, subject, row, location)), location);
    }
}
