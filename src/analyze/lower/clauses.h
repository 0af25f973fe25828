/* From a statement to clauses, each of which a RuleBuilder then makes into rules. */
#pragma once

#include "analyze/compiler.h"

/* A rule with at most one atom for a head. Its body is free of pools and intervals. */
typedef struct {
    RuleKind kind;
    Tree head; /* a NODE_ATOM; NULL for a constraint */
    Trees body;
    Tree instance; /* of a disjunct */
    Tree name;     /* of a cr-rule; may be NULL */
    Location location;
} Clause;

static inline bool is_derivable(Tree literal) {
    return literal->kind == NODE_ATOM && literal->sign == SIGN_POSITIVE;
}

/* heads.c */
void lower_statement(Compiler *compiler, Tree statement);
void lower_rule(Compiler *compiler, Tree head, Trees body, Location location);

/* Lowers a clause with neither instance nor name. */
void derive(Compiler *compiler, RuleKind kind, Tree head, Trees body, Location location);

/* The literal that holds exactly when this one does not. */
Tree literal_opposite(Compiler *compiler, Tree literal);

/* `terms` with each that is no variable or constant replaced by a variable that `body` computes. */
Trees compute_in_body(Compiler *compiler, Trees terms, Trees *body);

/* A new atom over the global variables of `head`, derived by `body`. */
Tree factor_body(Compiler *compiler, Tree head, Trees body, Location location);

/* The place of a symbolic constant among the words, or that of their closing NULL. */
unsigned word_number(Compiler *compiler, Tree term, const char *const *words);

/* choices.c, disjunctions.c */
void lower_choice(Compiler *compiler, Tree head, Trees body, Location location);
void lower_disjunction(Compiler *compiler, Tree head, Trees body, Location location);

/* counting.c: aggregates that stand for other constructs. */
Tree element_new(Compiler *compiler, Trees tuple, Trees condition, Location location);
Tree aggregate_new(Compiler *compiler, Node shape, Trees guards, Trees elements);
Tree count_of_set(Compiler *compiler, Tree aggregate);
Tree sum_of_conditional(Compiler *compiler, Tree conditional);

/* The literal that holds when no instance of the condition does. */
Tree none_holds(Compiler *compiler, Trees condition, Location location);

/* bodies.c */
void lower_clause(Compiler *compiler, Clause clause);
