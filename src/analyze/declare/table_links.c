/* #input and #output. */
#include <string.h>

#include "analyze/check/lint.h"
#include "analyze/declare/declare.h"
#include "analyze/declare/symbols.h"

static TableLink link_of(const Declaration *declaration, SymbolId symbol) {
    return (TableLink){symbol, declaration->table, declaration->columns, declaration->condition,
                       declaration->location};
}

static void link_input(Compiler *compiler, const Declaration *declaration) {
    SymbolId symbol = symbol_intern(compiler, declaration->signature, declaration->location);
    compiler_notes(compiler, symbol)->is_derived = true;
    COMPILER_PUSH(compiler, &compiler->program->inputs, link_of(declaration, symbol));
}

static void check_output_names(Compiler *compiler, const Declaration *declaration) {
    const Program *program = compiler->program;
    for (size_t i = 0; i < program->outputs.count; i++) {
        if (strcmp(program->outputs.items[i].table, declaration->table) == 0) {
            workspace_error(compiler->workspace, declaration->location,
                            "another #output writes the table `%s`; give each its own table, or "
                            "collect the rows in one relation",
                            declaration->table);
        }
    }
    const Column *columns = declaration->columns;
    unsigned width = declaration->signature.arity + declaration->signature.is_function;
    for (unsigned i = 0; i < width; i++) {
        for (unsigned j = 0; j < i; j++) {
            if (strcmp(columns[i].name, columns[j].name) == 0) {
                workspace_error(compiler->workspace, columns[i].location,
                                "this table has two columns named `%s`; rename one",
                                columns[i].name);
            }
        }
    }
    if (width == 0) {
        workspace_error(compiler->workspace, declaration->location,
                        "a table needs a column; give the relation an argument");
    }
}

static void link_output(Compiler *compiler, const Declaration *declaration) {
    Signature signature = declaration->signature;
    SymbolId function = symbol_find_function(compiler, signature.name, signature.arity);
    if (signature.is_function && (function == NO_SYMBOL || signature.is_negated)) {
        workspace_error(compiler->workspace, declaration->location,
                        "%s is no function%s; a relation's columns all go between the brackets",
                        signature_text(compiler, signature), nearest_function(compiler, signature));
        return;
    }
    if (!signature.is_function && function != NO_SYMBOL &&
        !compiler_symbol(compiler, function)->is_nherb) {
        workspace_error(compiler->workspace, declaration->location,
                        "%s is a function; add `= column` to name the column of its value",
                        signature_text(compiler, signature));
        return;
    }
    check_output_names(compiler, declaration);
    SymbolId symbol = symbol_intern(compiler, signature, declaration->location);
    symbol_note_use(compiler, symbol, declaration->location);
    COMPILER_PUSH(compiler, &compiler->program->outputs, link_of(declaration, symbol));
}

void link_tables(Compiler *compiler) {
    for (size_t i = 0; i < compiler->syntax->declarations.count; i++) {
        const Declaration *declaration = &compiler->syntax->declarations.items[i];
        if (declaration->kind == DECLARE_INPUT) {
            link_input(compiler, declaration);
        } else if (declaration->kind == DECLARE_OUTPUT) {
            link_output(compiler, declaration);
        }
    }
}
