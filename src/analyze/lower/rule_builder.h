/* A rule while it is being made; private to this folder. */
#pragma once

#include "analyze/compiler.h"

typedef struct {
    StatementVariable about;
    bool is_read_value;
} DraftVariable;

/* A term that has been given a variable. */
typedef struct {
    Term term;
    Term variable;
    bool may_be_undefined;
} Computed;

typedef struct {
    Literal literal;
    unsigned place; /* of the literal that it was made for, in the clause's body */
    Tree aggregate; /* for LITERAL_AGGREGATE, like the next */
    Trees group;
} DraftLiteral;

typedef struct {
    Compiler *compiler;
    unsigned serial;
    Rule rule; /* all but its literals and variables */
    LIST(DraftLiteral) literals;
    LIST(DraftVariable) variables;
    LIST(Computed) computed;
    unsigned place;    /* of the literal that is being flattened */
    Location location; /* likewise */
} Draft;

static inline Term term_constant(Value value) {
    return (Term){.kind = TERM_CONSTANT, .value = value};
}

static inline Term term_variable(unsigned variable) {
    return (Term){.kind = TERM_VARIABLE, .variable = variable};
}

static inline Literal *draft_literal(const Draft *draft, unsigned number) {
    return &draft->literals.items[number].literal;
}

/* draft.c */
bool term_equal(const Term *left, const Term *right);
bool terms_equal(const Term *left, const Term *right, unsigned count);
Term draft_add_variable(Draft *draft, StatementVariable about);
Term draft_variable_of(Draft *draft, Tree variable);

/* Whether the variable occurs in the rule outside its aggregates' elements. */
bool draft_has_variable(const Draft *draft, const StatementVariable *variable);
void draft_add(Draft *draft, Literal literal);

/* A variable or constant for the term. Unless the term `may_be_undefined`, the rule needs it to
 * have a value. */
Term draft_simplify(Draft *draft, Term term, bool may_be_undefined);

/* Calls `visit` for each of the literal's terms that is not inside another. */
void literal_visit(Literal *literal, void (*visit)(void *state, Term *term), void *state);

/* flatten.c */
Draft flatten_clause(Compiler *compiler, Clause clause);

/* binding.c */
bool term_is_bound(const Term *term, const bool *bound);

/* Whether the literal can be evaluated once the `bound` variables have values. */
bool literal_is_ready(const Literal *literal, const bool *bound);
void literal_bind(Literal *literal, bool *bound);

/* Binds all that the literals can that are not `excluded`, which may be NULL. */
bool *draft_bind(const Draft *draft, const bool *excluded);

/* Adds the ranges that bounds give, and reports each variable that still has no value. */
bool make_safe(Draft *draft);

/* ranges.c: adds a range for one variable that is not bound, if comparisons confine any. */
bool add_range(Draft *draft, const bool *bound);

/* aggregates.c */
void name_aggregate(Draft *draft, DraftLiteral *literal);
void emit_groups(const Draft *draft);
void lower_elements(const Draft *draft);

/* emit.c: copies the draft into the program, as a rule or a fact. */
void emit_rule(const Draft *draft);
