#include <string.h>

#include "analyze/declare/symbols.h"

const char *signature_text(Compiler *compiler, Signature signature) {
    return workspace_format(compiler->workspace, "%s%s/%u", signature.is_negated ? "-" : "",
                            workspace_spelling(compiler->workspace, signature.name),
                            signature.arity);
}

SymbolId symbol_find(const Compiler *compiler, Signature signature) {
    return signature_map_get(compiler->symbols, signature);
}

SymbolId symbol_find_function(const Compiler *compiler, Value name, unsigned arity) {
    return symbol_find(compiler, (Signature){.name = name, .arity = arity, .is_function = true});
}

static SymbolId add_symbol(Compiler *compiler, Text name, Symbol symbol, Signature signature) {
    Program *program = compiler->program;
    if (symbol_width(&symbol) > MAX_WIDTH) {
        workspace_limit(compiler->workspace, symbol.location, MAX_WIDTH,
                        "terms and variables in an aggregate, choice or directive", "use fewer");
    }
    symbol.name = workspace_copy(compiler->workspace, &program->arena, name);
    symbol.groups = symbol.elements = symbol.subject = NO_SYMBOL;
    SymbolNotes notes = {.signature = signature,
                         .heuristic = NO_SYMBOL,
                         .project = NO_SYMBOL,
                         .external = NO_SYMBOL};
    COMPILER_PUSH(compiler, &compiler->notes, notes);
    COMPILER_PUSH(compiler, &program->symbols, symbol);
    return (SymbolId)(program->symbols.count - 1);
}

static void check_is_no_function(Compiler *compiler, Signature signature, Location location) {
    SymbolId function = symbol_find_function(compiler, signature.name, signature.arity);
    if (function == NO_SYMBOL || compiler_symbol(compiler, function)->is_nherb) {
        return;
    }
    Location declared = compiler_symbol(compiler, function)->location;
    workspace_error(compiler->workspace, location,
                    "%s is a function (see %s:%u), so it cannot be a relation too; compare it with "
                    "a value, or rename one of the two",
                    signature_text(compiler, compiler_notes(compiler, function)->signature),
                    declared.source->name, declared.line);
}

SymbolId symbol_intern(Compiler *compiler, Signature signature, Location location) {
    SymbolId found = symbol_find(compiler, signature);
    if (found != NO_SYMBOL) {
        return found;
    }
    if (!signature.is_function) {
        check_is_no_function(compiler, signature, location);
    }
    Symbol symbol = {.arity = signature.arity,
                     .is_function = signature.is_function,
                     .is_negated = signature.is_negated,
                     .location = location};
    Text name = value_text(compiler->workspace->store, signature.name);
    SymbolId added = add_symbol(compiler, name, symbol, signature);
    signature_map_put(compiler->symbols, signature, added);
    return added;
}

SymbolId symbol_intern_either(Compiler *compiler, Signature signature, Location location) {
    SymbolId function = symbol_find_function(compiler, signature.name, signature.arity);
    if (function != NO_SYMBOL && !signature.is_negated &&
        symbol_find(compiler, signature) == NO_SYMBOL) {
        return function;
    }
    return symbol_intern(compiler, signature, location);
}

SymbolId symbol_add_auxiliary(Compiler *compiler, const char *stem, Symbol symbol) {
    const char *name =
        workspace_format(compiler->workspace, "#%s%zu", stem, compiler->program->symbols.count);
    return add_symbol(compiler, (Text){name, strlen(name)}, symbol, (Signature){0});
}

void symbol_note_use(Compiler *compiler, SymbolId symbol, Location location) {
    SymbolNotes *notes = compiler_notes(compiler, symbol);
    if (notes->first_use.source == NULL) {
        notes->first_use = location;
    }
}
