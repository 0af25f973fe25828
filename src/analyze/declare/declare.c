/* Finds out which names are functions, before any statement is read for its meaning. */
#include "analyze/declare/declare.h"
#include "analyze/declare/constants.h"
#include "analyze/declare/symbols.h"
#include "analyze/lower/defaults.h"
#include "analyze/lower/externals.h"
#include "analyze/lower/statement.h"

bool is_assignment(const Compiler *compiler, Tree literal) {
    return literal->kind == NODE_COMPARISON && literal->sign == SIGN_POSITIVE &&
           literal->variant == RELATION_EQUAL &&
           node_is_named(compiler->workspace->store, literal->children[0]);
}

Tree assigned_term(const Compiler *compiler, Tree head) {
    if (head->kind != NODE_AGGREGATE || head->children[0]->count == 0) {
        return NULL;
    }
    Tree guard = head->children[0]->children[0];
    Tree term = guard->children[0];
    bool assigns = guard->is_left && guard->variant == RELATION_EQUAL &&
                   node_is_named(compiler->workspace->store, term) &&
                   constant_find(compiler, term->value, term->count) == NULL;
    return assigns ? term : NULL;
}

/* The first mention of a function decides whether it is clingo{f}'s kind. */
static SymbolId declare_function(Compiler *compiler, Signature signature, bool is_nherb,
                                 Location location) {
    Workspace *workspace = compiler->workspace;
    if (signature.is_negated) {
        workspace_error(workspace, location, "only a relation can be negated; drop the `-`");
    }
    signature.is_negated = false;
    signature.is_function = true;
    SymbolId symbol = symbol_find(compiler, signature);
    if (symbol != NO_SYMBOL) {
        return symbol;
    }
    const Constant *constant = constant_find(compiler, signature.name, signature.arity);
    if (constant != NULL) {
        workspace_error(workspace, location,
                        "`%s` is a constant, so it cannot be a function too; give its value with "
                        "#const alone, or rename one of the two",
                        workspace_spelling(workspace, signature.name));
    }
    symbol = symbol_intern(compiler, signature, location);
    compiler_symbol(compiler, symbol)->is_nherb = is_nherb;
    compiler->is_plain &= is_nherb;
    return symbol;
}

static void declare_term(Compiler *compiler, Tree term, bool is_nherb) {
    if (term->kind != NODE_POOL) {
        Signature signature = {.name = term->value, .arity = term->count};
        declare_function(compiler, signature, is_nherb, term->location);
        return;
    }
    for (unsigned i = 0; i < term->count; i++) {
        declare_term(compiler, term->children[i], is_nherb);
    }
}

static void declare_head(Compiler *compiler, Tree head) {
    Tree assigned = assigned_term(compiler, head);
    if (assigned != NULL) {
        declare_term(compiler, assigned, head->children[0]->children[0]->is_nherb);
    } else if (is_assignment(compiler, head)) {
        declare_term(compiler, head->children[0], head->is_nherb);
    } else if (head->kind == NODE_CONDITIONAL) {
        declare_head(compiler, head->children[0]->children[0]);
    } else if (head->kind == NODE_DISJUNCTION) {
        for (unsigned i = 0; i < head->count; i++) {
            declare_head(compiler, head->children[i]);
        }
    } else if (head->kind == NODE_AGGREGATE) {
        for (unsigned i = 0; i < head->children[1]->count; i++) {
            Tree element = head->children[1]->children[i];
            Tree literals = element->children[head->variant == AGGREGATE_SET ? 0 : 1];
            if (literals->count > 0) {
                declare_head(compiler, literals->children[0]);
            }
        }
    }
}

/* Under a global `#nherb.`, operands with arguments are functions, and so is a name that stands
 * alone on the left. */
static void declare_operand(Compiler *compiler, Tree term, bool stands_left) {
    if (term->kind == NODE_COMPOUND) {
        bool is_name = stands_left &&
                       *workspace_spelling(compiler->workspace, term->value) != '_' &&
                       constant_find(compiler, term->value, term->count) == NULL;
        if (node_is_named(compiler->workspace->store, term) && (term->count > 0 || is_name)) {
            declare_term(compiler, term, true);
        }
        return;
    }
    for (unsigned i = 0; i < term->count; i++) {
        declare_operand(compiler, term->children[i], stands_left && term->kind == NODE_POOL);
    }
}

static void declare_operands(Compiler *compiler, Tree node) {
    for (unsigned i = 0; i < node->count; i++) {
        if (node->is_nherb) {
            declare_operand(compiler, node->children[i], i == 0 && node->kind != NODE_GUARD);
        } else {
            declare_operands(compiler, node->children[i]);
        }
    }
}

static void declare_fields(Compiler *compiler, const Declaration *input) {
    for (unsigned i = 0; i < input->clauses.fields.count; i++) {
        Mention field = input->clauses.fields.items[i];
        Signature signature = {.name = field.name, .arity = input->signature.arity};
        SymbolId symbol = declare_function(compiler, signature, false, field.location);
        compiler_notes(compiler, symbol)->is_declared = true;
    }
}

static void declare_stated_functions(Compiler *compiler) {
    for (size_t i = 0; i < compiler->syntax->declarations.count; i++) {
        const Declaration *declaration = &compiler->syntax->declarations.items[i];
        bool is_nherb = declaration->kind == DECLARE_NHERB;
        if (is_nherb && !declaration->has_signature) {
            compiler->declares_all_nherb = true;
        } else if (is_nherb || declaration->kind == DECLARE_FUNCTION ||
                   (declaration->kind == DECLARE_INPUT && declaration->signature.is_function)) {
            SymbolId symbol =
                declare_function(compiler, declaration->signature, is_nherb, declaration->location);
            compiler_notes(compiler, symbol)->is_declared = true;
        }
        if (declaration->kind == DECLARE_INPUT) {
            declare_fields(compiler, declaration);
        }
        compiler->is_plain &= declaration->table == NULL;
    }
}

static void declare_assigned_functions(Compiler *compiler) {
    const Syntax *syntax = compiler->syntax;
    for (size_t i = 0; i < syntax->statements.count; i++) {
        Tree statement = syntax->statements.items[i];
        if (statement->variant == STATEMENT_RULE || statement->variant == STATEMENT_RESTORING ||
            statement->variant == STATEMENT_DEFAULT || statement->variant == STATEMENT_EXTERNAL) {
            declare_head(compiler, statement->children[0]);
        }
        if (compiler->declares_all_nherb) {
            declare_operands(compiler, statement);
        }
        compiler->is_plain &= statement->variant != STATEMENT_RESTORING;
    }
    for (size_t i = 0; i < syntax->batches.count; i++) {
        const FactBatch *batch = &syntax->batches.items[i];
        if (batch->signature.is_function) {
            declare_function(compiler, batch->signature, false, batch->location);
        }
    }
}

static void declare_domain(Compiler *compiler, Tree atom) {
    Trees alternatives = expand_pools(compiler->workspace, atom);
    for (unsigned i = 0; i < alternatives.count; i++) {
        Tree resolved = resolve_literal(compiler, alternatives.items[i]);
        COMPILER_PUSH(compiler, &compiler->domains, resolved);
    }
}

void declare_all(Compiler *compiler) {
    compiler->is_plain = !compiler->syntax->has_decimals;
    define_constants(compiler);
    declare_stated_functions(compiler);
    declare_assigned_functions(compiler);
    find_externals_that_matter(compiler);
    resolve_constants(compiler);
    for (size_t i = 0; i < compiler->syntax->declarations.count; i++) {
        const Declaration *declaration = &compiler->syntax->declarations.items[i];
        if (declaration->kind == DECLARE_DOMAIN) {
            declare_domain(compiler, declaration->tree);
        } else if (declaration->kind == DECLARE_DEFINED) {
            SymbolId symbol =
                symbol_intern_either(compiler, declaration->signature, declaration->location);
            compiler_notes(compiler, symbol)->is_declared = true;
        }
    }
    declare_ranks(compiler);
    link_tables(compiler);
}
