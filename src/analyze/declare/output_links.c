/* #output. */
#include <string.h>

#include "analyze/check/lint.h"
#include "analyze/declare/constants.h"
#include "analyze/declare/declare.h"
#include "analyze/declare/symbols.h"
#include "base/spelling.h"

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
    unsigned width = declaration->signature.arity + declaration->signature.is_function +
                     declaration->clauses.fields.count;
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

static void link_fields(Compiler *compiler, const Declaration *declaration, TableLink *link) {
    link->field_count = declaration->clauses.fields.count;
    link->width += link->field_count;
    link->fields = workspace_allocate(compiler->workspace, &compiler->program->arena,
                                      link->field_count, sizeof(SymbolId));
    for (unsigned i = 0; i < link->field_count; i++) {
        Mention field = declaration->clauses.fields.items[i];
        Signature signature = {
            .name = field.name, .arity = declaration->signature.arity, .is_function = true};
        link->fields[i] = symbol_find(compiler, signature);
        if (link->fields[i] == NO_SYMBOL) {
            workspace_error(compiler->workspace, field.location,
                            "%s is no function%s; `with` names functions of the arguments of %s",
                            signature_text(compiler, signature),
                            nearest_function(compiler, signature),
                            signature_text(compiler, declaration->signature));
        } else {
            symbol_note_use(compiler, link->fields[i], field.location);
        }
    }
}

/* A function's name stands for its column, unless a column has that name. */
static unsigned find_order_column(Compiler *compiler, const TableLink *link, Mention wanted) {
    const char *name = workspace_spelling(compiler->workspace, wanted.name);
    Speller speller = {.word = {name, strlen(name)}};
    const char *nearest = link->width > 0 ? link->columns[0].name : name;
    for (unsigned i = 0; i < link->width; i++) {
        const char *other = link->columns[i].name;
        if (strcmp(other, name) == 0) {
            return i;
        }
        nearest = speller_offer(&speller, (Text){other, strlen(other)}) ? other : nearest;
    }
    for (unsigned i = 0; i <= link->field_count; i++) {
        SymbolId id = output_symbol(link, i);
        const Symbol *symbol = id == NO_SYMBOL ? NULL : compiler_symbol(compiler, id);
        if (symbol != NULL && symbol->is_function && strcmp(symbol->name, name) == 0) {
            return link->width - link->field_count + i - 1;
        }
    }
    workspace_error(compiler->workspace, wanted.location,
                    "this table has no column `%s`; order by one that it has, like `%s`", name,
                    nearest);
    return 0;
}

static void link_order(Compiler *compiler, const LinkClauses *clauses, TableLink *link) {
    link->order_count = clauses->order.count;
    link->order = workspace_allocate(compiler->workspace, &compiler->program->arena,
                                     link->order_count, sizeof(OrderKey));
    for (unsigned i = 0; i < link->order_count; i++) {
        OrderItem item = clauses->order.items[i];
        link->order[i] =
            (OrderKey){find_order_column(compiler, link, item.column), item.is_descending};
    }
}

static uint64_t evaluate_limit(Compiler *compiler, Tree term) {
    Tree limit = constant_evaluate(compiler, term);
    if (limit->kind == NODE_CONSTANT && value_is_small(limit->value) &&
        value_to_small(limit->value) >= 0) {
        return (uint64_t)value_to_small(limit->value);
    }
    workspace_error(compiler->workspace, term->location,
                    "`limit` needs a number of rows; give a whole number from 0 on, or a #const "
                    "that is one");
    return NO_ROW_LIMIT;
}

void link_output(Compiler *compiler, const Declaration *declaration) {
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
    TableLink link = link_of(declaration, symbol);
    link_fields(compiler, declaration, &link);
    link_order(compiler, &declaration->clauses, &link);
    if (declaration->clauses.limit != NULL) {
        link.limit = evaluate_limit(compiler, declaration->clauses.limit);
    }
    COMPILER_PUSH(compiler, &compiler->program->outputs, link);
}
