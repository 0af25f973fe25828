/* Which symbols an answer set shows. */
#include "analyze/declare/declare.h"
#include "analyze/declare/symbols.h"

static bool is_showing(const Declaration *declaration) {
    return declaration->kind == DECLARE_SHOW || declaration->kind == DECLARE_SHOW_NHERB;
}

static void show_all(Program *program, bool is_shown, bool only_nherb) {
    for (size_t i = 0; i < program->symbols.count; i++) {
        Symbol *symbol = &program->symbols.items[i];
        if (symbol->role == ROLE_USER && (symbol->is_nherb || !only_nherb)) {
            symbol->is_shown = is_shown;
        }
    }
}

static void apply_to_signature(Compiler *compiler, const Declaration *declaration) {
    Signature signature = declaration->signature;
    SymbolId symbol = symbol_find_function(compiler, signature.name, signature.arity);
    bool is_nherb =
        declaration->kind == DECLARE_SHOW_NHERB || declaration->kind == DECLARE_HIDE_NHERB;
    if (symbol == NO_SYMBOL || !is_nherb) {
        symbol = symbol_intern_either(compiler, signature, declaration->location);
    }
    symbol_note_use(compiler, symbol, declaration->location);
    compiler_symbol(compiler, symbol)->is_shown = is_showing(declaration);
}

void decide_visibility(Compiler *compiler) {
    Program *program = compiler->program;
    const Declaration *declarations = compiler->syntax->declarations.items;
    size_t count = compiler->syntax->declarations.count;
    bool selects = false;
    program->has_show = compiler->show != NO_SYMBOL;
    for (size_t i = 0; i < count; i++) {
        program->has_show |= is_showing(&declarations[i]);
        selects |= declarations[i].kind == DECLARE_SHOW ||
                   (declarations[i].kind == DECLARE_HIDE && !declarations[i].has_signature);
    }
    show_all(program, !selects && (program->has_show || program->outputs.count == 0), false);
    for (size_t i = 0; i < count; i++) {
        const Declaration *declaration = &declarations[i];
        bool is_nherb =
            declaration->kind == DECLARE_SHOW_NHERB || declaration->kind == DECLARE_HIDE_NHERB;
        if (is_nherb && !declaration->has_signature) {
            show_all(program, is_showing(declaration), true);
        } else if (declaration->has_signature && (is_nherb || declaration->kind == DECLARE_SHOW ||
                                                  declaration->kind == DECLARE_HIDE)) {
            apply_to_signature(compiler, declaration);
        }
    }
}
