/* Turns each kind of statement into clauses. */
#include <string.h>

#include "analyze/declare/symbols.h"
#include "analyze/lower/clauses.h"
#include "analyze/lower/defaults.h"
#include "analyze/lower/externals.h"
#include "analyze/lower/implied.h"
#include "analyze/lower/variables.h"

Tree literal_opposite(Compiler *compiler, Tree literal) {
    return node_with_sign(compiler->workspace, literal,
                          literal->sign == SIGN_NOT ? SIGN_NOT_NOT : SIGN_NOT);
}

Trees compute_in_body(Compiler *compiler, Trees terms, Trees *body) {
    Workspace *workspace = compiler->workspace;
    Trees simple = {0};
    for (unsigned i = 0; i < terms.count; i++) {
        Tree term = terms.items[i];
        if (!node_is_simple(term)) {
            Tree variable = variable_fresh(compiler, term->location);
            Tree equation = node_comparison(workspace, variable, RELATION_EQUAL, term);
            *body = trees_join(workspace, *body, trees_of(workspace, equation));
            term = variable;
        }
        LIST_PUSH(workspace, &simple, term);
    }
    return simple;
}

void derive(Compiler *compiler, RuleKind kind, Tree head, Trees body, Location location) {
    lower_clause(compiler, (Clause){kind, head, body, .location = location});
}

Tree factor_body(Compiler *compiler, Tree head, Trees body, Location location) {
    Trees variables = variables_in(compiler, head, variable_is_global);
    Tree atom = atom_auxiliary(compiler, "body", variables, location);
    derive(compiler, RULE_STRICT, atom, body, location);
    return atom;
}

void lower_rule(Compiler *compiler, Tree head, Trees body, Location location) {
    Workspace *workspace = compiler->workspace;
    if (head->kind == NODE_AGGREGATE) {
        lower_choice(compiler, head, body, location);
    } else if (head->kind == NODE_DISJUNCTION) {
        lower_disjunction(compiler, head, body, location);
    } else if (is_derivable(head)) {
        derive(compiler, RULE_STRICT, head, body, location);
    } else {
        body = trees_join(workspace, body, trees_of(workspace, literal_opposite(compiler, head)));
        derive(compiler, RULE_CONSTRAINT, NULL, body, location);
    }
}

/* A head that is more than an atom follows from an auxiliary atom, which the cr-rule restores. */
static void lower_restoring(Compiler *compiler, Tree statement) {
    Tree head = statement->children[0];
    Clause clause = {RULE_RESTORING, head, node_children(statement->children[1]),
                     .location = statement->location};
    if (statement->children[2]->count > 0) {
        clause.name = statement->children[2]->children[0];
        Signature prefer = {.name = workspace_name(compiler->workspace, "prefer"), .arity = 2};
        compiler->program->preference = symbol_intern(compiler, prefer, statement->location);
    }
    if (!is_derivable(head)) {
        Trees variables = variables_in(compiler, head, variable_is_global);
        clause.head = atom_auxiliary(compiler, "restored", variables, statement->location);
        lower_rule(compiler, head, trees_of(compiler->workspace, clause.head), statement->location);
    }
    lower_clause(compiler, clause);
}

/* For #show and weak constraints, each of which has one symbol in all. */
static void lower_collected(Compiler *compiler, Tree statement, Role role, SymbolId *symbol) {
    Trees row = node_children(statement->children[2]);
    if (*symbol == NO_SYMBOL) {
        Symbol shape = {.arity = row.count,
                        .role = role,
                        .is_shown = role == ROLE_SHOW,
                        .location = statement->location};
        *symbol = symbol_add_auxiliary(compiler, role == ROLE_SHOW ? "show" : "cost", shape);
    }
    derive(compiler, RULE_STRICT, atom_new(compiler, *symbol, row, statement->location),
           node_children(statement->children[1]), statement->location);
}

unsigned word_number(Compiler *compiler, Tree term, const char *const *words) {
    const char *name = "";
    if (term->kind == NODE_CONSTANT && value_is_compound(term->value)) {
        Compound compound = value_compound(compiler->workspace->store, term->value);
        bool is_symbol = compound.arity == 0 && !compound.negated;
        name = is_symbol ? workspace_spelling(compiler->workspace, compound.name) : name;
    }
    unsigned number = 0;
    while (words[number] != NULL && strcmp(words[number], name) != 0) {
        number++;
    }
    return number;
}

static void check_modifier(Compiler *compiler, Tree modifier) {
    static const char *const MODIFIERS[] = {"sign", "level",  "true", "false",
                                            "init", "factor", NULL};
    if (modifier->kind == NODE_CONSTANT &&
        MODIFIERS[word_number(compiler, modifier, MODIFIERS)] == NULL) {
        workspace_error(compiler->workspace, modifier->location,
                        "a modifier is one of sign, level, true, false, init and factor");
    }
}

/* Whether the positive atoms of the body have all of the subject's variables. */
static bool body_binds(Compiler *compiler, Tree subject, Tree body) {
    Trees atoms = {0};
    for (unsigned i = 0; i < body->count; i++) {
        if (is_derivable(body->children[i]) || body->children[i]->kind == NODE_RANGE) {
            LIST_PUSH(compiler->workspace, &atoms, body->children[i]);
        }
    }
    Trees bound =
        variables_in(compiler, node_list(compiler->workspace, atoms, body->location), NULL);
    Trees needed = variables_in(compiler, subject, NULL);
    for (unsigned i = 0; i < needed.count; i++) {
        if (!variable_is_among(bound, needed.items[i])) {
            return false;
        }
    }
    return true;
}

/* #heuristic and #project. As in clingo, the subject binds what the body does not. */
static void lower_about(Compiler *compiler, Tree statement, Role role) {
    Workspace *workspace = compiler->workspace;
    Tree subject = statement->children[0];
    Tree terms = statement->children[2];
    if (!is_derivable(subject)) {
        return;
    }
    if (role == ROLE_HEURISTIC) {
        check_modifier(compiler, terms->children[terms->count - 1]);
    }
    Trees body = node_children(statement->children[1]);
    if (!body_binds(compiler, subject, statement->children[1])) {
        body = trees_join(workspace, trees_of(workspace, subject), body);
    }
    SymbolId symbol = symbol_about(compiler, role, subject->number, statement->location);
    Trees row = trees_join(workspace, node_children(subject), node_children(terms));
    derive(compiler, RULE_STRICT, atom_new(compiler, symbol, row, subject->location), body,
           statement->location);
}

void lower_statement(Compiler *compiler, Tree statement) {
    switch ((StatementKind)statement->variant) {
    case STATEMENT_RULE:
        lower_rule(compiler, statement->children[0], node_children(statement->children[1]),
                   statement->location);
        break;
    case STATEMENT_RESTORING:
        lower_restoring(compiler, statement);
        break;
    case STATEMENT_DEFAULT:
        lower_default(compiler, statement);
        break;
    case STATEMENT_SHOW:
        lower_collected(compiler, statement, ROLE_SHOW, &compiler->show);
        break;
    case STATEMENT_COST:
        lower_collected(compiler, statement, ROLE_COST, &compiler->cost);
        break;
    case STATEMENT_HEURISTIC:
        lower_about(compiler, statement, ROLE_HEURISTIC);
        break;
    case STATEMENT_PROJECT:
        lower_about(compiler, statement, ROLE_PROJECT);
        break;
    case STATEMENT_EXTERNAL:
        lower_external(compiler, statement);
        break;
    }
}
