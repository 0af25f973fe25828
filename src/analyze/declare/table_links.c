/* Links symbols to tables. An #input becomes one link for each symbol that it fills. */
#include <string.h>

#include "analyze/declare/declare.h"
#include "analyze/declare/symbols.h"

TableLink link_of(const Declaration *declaration, SymbolId symbol) {
    return (TableLink){.symbol = symbol,
                       .table = declaration->table,
                       .columns = declaration->columns,
                       .condition = declaration->condition,
                       .location = declaration->location,
                       .width = declaration->signature.arity + declaration->signature.is_function,
                       .is_distinct = declaration->clauses.is_distinct,
                       .limit = NO_ROW_LIMIT};
}

static void add_input(Compiler *compiler, TableLink link) {
    compiler_notes(compiler, link.symbol)->is_derived = true;
    COMPILER_PUSH(compiler, &compiler->program->inputs, link);
}

static bool has_else(const Declaration *declaration) {
    return declaration->clauses.faults.location.source != NULL;
}

static void link_field(Compiler *compiler, const Declaration *declaration, unsigned index) {
    const Mention *fields = declaration->clauses.fields.items;
    unsigned arity = declaration->signature.arity;
    for (unsigned i = 0; i < index; i++) {
        if (fields[i].name == fields[index].name) {
            workspace_error(compiler->workspace, fields[index].location,
                            "`with` names the function `%s` twice; give each column its own",
                            workspace_spelling(compiler->workspace, fields[index].name));
        }
    }
    TableLink link =
        link_of(declaration, symbol_find_function(compiler, fields[index].name, arity));
    Column value = declaration->columns[link.width + index];
    link.kind = LINK_FIELD;
    link.has_else = has_else(declaration);
    link.width = arity + 1;
    link.columns = workspace_allocate(compiler->workspace, &compiler->program->arena, link.width,
                                      sizeof(Column));
    memcpy(link.columns, declaration->columns, arity * sizeof(Column));
    link.columns[arity] = value;
    add_input(compiler, link);
}

/* The directive's functions have the last links so far. */
static void link_faults(Compiler *compiler, const Declaration *declaration) {
    Program *program = compiler->program;
    Mention faults = declaration->clauses.faults;
    unsigned arity = declaration->signature.arity;
    if (arity + 2 > MAX_ARITY) {
        workspace_limit(compiler->workspace, faults.location, MAX_ARITY, "arguments",
                        "use a key of fewer columns");
    }
    Signature signature = {.name = faults.name, .arity = arity + 2};
    TableLink link = link_of(declaration, symbol_intern(compiler, signature, faults.location));
    link.kind = LINK_FAULTS;
    link.field_count = declaration->signature.is_function + declaration->clauses.fields.count;
    link.width = arity + link.field_count;
    link.fields = workspace_allocate(compiler->workspace, &program->arena, link.field_count,
                                     sizeof(SymbolId));
    for (unsigned i = 0; i < link.field_count; i++) {
        link.fields[i] = program->inputs.items[program->inputs.count - link.field_count + i].symbol;
    }
    add_input(compiler, link);
}

static void link_input(Compiler *compiler, const Declaration *declaration) {
    TableLink link = link_of(
        declaration, symbol_intern(compiler, declaration->signature, declaration->location));
    link.has_else = has_else(declaration) && declaration->signature.is_function;
    add_input(compiler, link);
    for (unsigned i = 0; i < declaration->clauses.fields.count; i++) {
        link_field(compiler, declaration, i);
    }
    if (has_else(declaration)) {
        link_faults(compiler, declaration);
    }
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
