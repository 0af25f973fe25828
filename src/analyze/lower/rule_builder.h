/* A rule while it is being made; private to this folder. */
#pragma once

#include "analyze/lower/clauses.h"
#include "analyze/rule_variables.h"

typedef struct {
    StatementVariable about;
    bool is_read_value;
} PendingVariable;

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
} PendingLiteral;

typedef struct {
    Compiler *compiler;
    unsigned serial;
    Rule rule; /* all but its literals and variables */
    LIST(PendingLiteral) literals;
    LIST(PendingVariable) variables;
    LIST(Computed) computed;
    unsigned place;       /* of the literal that is being flattened */
    Location location;    /* likewise */
    bool tests_operation; /* that literal is `T = _`, where T reads no function and may yet fail */
} RuleBuilder;

static inline Term term_constant(Value value) {
    return (Term){.kind = TERM_CONSTANT, .value = value};
}

static inline Term term_variable(unsigned variable) {
    return (Term){.kind = TERM_VARIABLE, .variable = variable};
}

static inline Literal *builder_literal(const RuleBuilder *builder, unsigned number) {
    assert(number < builder->literals.count);
    return &builder->literals.items[number].literal;
}

/* rule_builder.c */
Term builder_add_variable(RuleBuilder *builder, StatementVariable about);
Term builder_variable_of(RuleBuilder *builder, Tree variable);

/* Whether the variable occurs in the rule outside its aggregates' elements. */
bool builder_has_variable(const RuleBuilder *builder, const StatementVariable *variable);
void builder_add(RuleBuilder *builder, Literal literal);

/* A variable or constant for the term. Unless the term `may_be_undefined`, the rule needs it to
 * have a value. */
Term builder_simplify(RuleBuilder *builder, Term term, bool may_be_undefined);

/* Calls `visit` for each of the literal's terms that is not inside another. */
void literal_visit(Literal *literal, void (*visit)(void *state, Term *term), void *state);

/* A builder for another rule over the same variables, with no literal yet. */
RuleBuilder builder_sibling(const RuleBuilder *builder, SymbolId head, Term *head_row);

/* flatten.c */
RuleBuilder flatten_clause(Compiler *compiler, Clause clause);

/* safety.c */
bool term_is_bound(const Term *term, const bool *bound);

/* Whether the literal can be evaluated once the `bound` variables have values. */
bool literal_is_ready(const Literal *literal, const bool *bound);
void literal_bind(Literal *literal, bool *bound);

/* Binds all that the literals can that are not `excluded`, which may be NULL. */
bool *builder_bind(const RuleBuilder *builder, const bool *excluded);

/* Adds the ranges that bounds give, and reports each variable that still has no value. */
bool make_safe(RuleBuilder *builder);

/* ranges.c: adds a range for one variable that is not bound, if comparisons confine any. */
bool add_range(RuleBuilder *builder, const bool *bound);

/* aggregates.c */
void name_aggregate(RuleBuilder *builder, PendingLiteral *literal);
void emit_groups(const RuleBuilder *builder);
void lower_elements(const RuleBuilder *builder);

/* gaps.c: the rules that find the elements of aggregates that lack a value. */

/* For the rule of an element, whose literals from `tuple_place` on were made for its tuple. */
void emit_gaps(const RuleBuilder *element, unsigned tuple_place);

/* For each ROLE_GAP symbol from `first` on, which belong to this aggregate of the rule. */
void emit_missing(const RuleBuilder *builder, const Literal *aggregate, SymbolId first);

/* emit.c: copies the rule builder into the program, as a rule or a fact. */
void emit_rule(const RuleBuilder *builder);
