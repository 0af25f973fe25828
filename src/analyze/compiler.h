/* The passes from syntax trees to a Program; private to this folder.
 *
 * After the declarations, each statement is taken through: pools, names (resolve), variables
 * (scope), intervals, heads. That gives clauses, which go through: bodies, flatten, binding,
 * aggregates, emit. */
#pragma once

#include "analyze/program.h"
#include "parse/program_limits.h"
#include "parse/syntax.h"

/* What is known of a symbol only while compiling. */
typedef struct {
    Signature signature;
    bool is_derived;    /* by some head, fact or #input */
    bool is_declared;   /* by #defined, #external, #function or #nherb */
    Location first_use; /* in a body, #show or #output */
    ColumnSet decimals; /* where some fact has a number that was written as a decimal */
    uint32_t facts;     /* its latest entry in the program's facts, plus one */
    SymbolId heuristic, project, external;
    const struct Type *types; /* of its columns, once they are inferred */
} SymbolNotes;

typedef struct {
    const Declaration *declaration;
    Tree value; /* NULL until it is resolved */
    bool is_resolving;
    bool has_directive;
} Constant;

/* A variable of the current statement. */
typedef struct {
    const char *name; /* NULL if it has none */
    Location location;
    bool is_written;     /* by the user, if only as `_` */
    bool is_local;       /* to an element or conditional literal */
    bool is_instance;    /* its value tells the instances of a cr-rule apart */
    unsigned builder;    /* the serial number of the last rule builder that used it */
    unsigned in_builder; /* its number there */
} StatementVariable;

/* A term that looks like a misspelt function, unless the program builds it somewhere. */
typedef struct {
    Signature signature;
    Location location;
    bool needs_no_near_name;
} Suspect;

enum { BUILT, SUSPECTED };

typedef struct {
    Workspace *workspace;
    Syntax *syntax;
    Program *program;
    VECTOR(SymbolNotes) notes; /* one for each symbol */
    SignatureMap *symbols;
    VECTOR(Constant) constants;
    SignatureMap *constant_numbers;
    VECTOR(Tree) domains; /* resolved atoms */
    SymbolId show, cost;  /* NO_SYMBOL until needed */
    bool declares_all_nherb;
    GHashTable *external_names; /* for external_matters; NULL if no #external can hold */
    bool is_plain;              /* no function but clingo{f}'s, no cr-rule, decimal or table */
    VECTOR(Suspect) suspects;
    SignatureMap *built; /* symbols and compound terms, as BUILT or SUSPECTED */

    /* Of the current statement */
    LIST(StatementVariable) variables;
    uint32_t origin;
    unsigned builder_count;
    bool declares_only; /* a false #external: what is unsafe in it is left out, with a warning */
} Compiler;

/* A rule with at most one atom for a head. Its body is free of pools and intervals. */
typedef struct {
    RuleKind kind;
    Tree head; /* a NODE_ATOM; NULL for a constraint */
    Trees body;
    Tree instance; /* of a disjunct */
    Tree name;     /* of a cr-rule; may be NULL */
    Location location;
} Clause;

static inline Symbol *compiler_symbol(const Compiler *compiler, SymbolId symbol) {
    return &compiler->program->symbols.items[symbol];
}

static inline SymbolNotes *compiler_notes(const Compiler *compiler, SymbolId symbol) {
    return &compiler->notes.items[symbol];
}

static inline bool is_derivable(Tree literal) {
    return literal->kind == NODE_ATOM && literal->sign == SIGN_POSITIVE;
}

/* Appends to a vector on the budget, or stops. */
#define COMPILER_PUSH(compiler, vector, item)                                                      \
    workspace_require((compiler)->workspace,                                                       \
                      VECTOR_PUSH((compiler)->workspace->memory, (vector), (item)))

/* symbols.c */
SymbolId symbol_find(const Compiler *compiler, Signature signature); /* or NO_SYMBOL */
SymbolId symbol_find_function(const Compiler *compiler, Value name, unsigned arity);
SymbolId symbol_intern(Compiler *compiler, Signature signature, Location location);

/* The function with the signature if there is one, or else the relation. */
SymbolId symbol_intern_either(Compiler *compiler, Signature signature, Location location);

/* A new symbol like `symbol`, whose name is made from `stem`. */
SymbolId symbol_add_auxiliary(Compiler *compiler, const char *stem, Symbol symbol);
void symbol_note_use(Compiler *compiler, SymbolId symbol, Location location);

/* "p/2" or "-p/2" */
const char *signature_text(Compiler *compiler, Signature signature);

/* declare.c: finds the constants and functions, then applies the other declarations. */
void declare_all(Compiler *compiler);

/* The named term that an aggregate in a head assigns its value to, or NULL. */
Tree assigned_term(const Compiler *compiler, Tree head);

/* Whether a literal in a head gives a function a value. */
bool is_assignment(const Compiler *compiler, Tree literal);

/* links.c */
void link_tables(Compiler *compiler);

/* visibility.c: applies #show and #hide, once all symbols exist. */
void decide_visibility(Compiler *compiler);

/* constants.c */
void define_constants(Compiler *compiler);
Constant *constant_find(const Compiler *compiler, Value name, unsigned arity); /* or NULL */

/* Gives each constant its value, once the functions are known. */
void resolve_constants(Compiler *compiler);

/* A node whose children are all constants becomes a constant, where that is sure to succeed. */
Tree fold_node(Compiler *compiler, Tree node);

/* batches.c: moves the fact batches into the program. */
void adopt_batches(Compiler *compiler);

/* pools.c: the alternatives of a node, none of which has a pool. */
Trees expand_pools(Workspace *workspace, Tree node);

/* resolve.c: replaces constants, and gives atoms and function reads their symbols. */
Tree resolve_statement(Compiler *compiler, Tree statement);
Tree resolve_literal(Compiler *compiler, Tree literal);

/* scope.c: numbers the variables, adds #domain atoms and folds constants. */
Tree scope_statement(Compiler *compiler, Tree statement);

/* variables.c */
void variables_reset(Compiler *compiler);
Tree variable_add(Compiler *compiler, StatementVariable variable);
Tree variable_fresh(Compiler *compiler, Location location);
StatementVariable *variable_of(const Compiler *compiler, Tree variable);
bool variable_is_among(Trees variables, Tree variable);

/* The node's variables that pass the test, which may be NULL; each once. */
typedef bool (*VariableTest)(const StatementVariable *variable);
Trees variables_in(Compiler *compiler, Tree node, VariableTest test);
bool variable_is_global(const StatementVariable *variable);
bool variable_is_local(const StatementVariable *variable);
Tree atom_new(Compiler *compiler, SymbolId symbol, Trees row, Location location);

/* An atom of a new auxiliary relation. */
Tree atom_auxiliary(Compiler *compiler, const char *stem, Trees row, Location location);

/* intervals.c: replaces each interval by a variable, whose NODE_RANGE joins the nearest body or
 * condition. The front of a conditional literal is left for hoist_local_intervals. */
Tree hoist_intervals(Compiler *compiler, Tree statement);
Tree hoist_local_intervals(Compiler *compiler, Tree literal, Trees *ranges);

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

/* externals.c */
bool is_external_that_can_hold(Compiler *compiler, Tree statement);
void lower_external(Compiler *compiler, Tree statement);
void record_rules_for_externals(Compiler *compiler);

/* externals_reach.c */
void find_externals_that_matter(Compiler *compiler);
bool external_matters(const Compiler *compiler, SymbolId subject);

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

/* implied.c: the rules that no statement gives. */
void add_complements(Compiler *compiler);
void add_projections(Compiler *compiler);

/* The symbol for #heuristic or #project statements about `subject`. */
SymbolId symbol_about(Compiler *compiler, Role role, SymbolId subject, Location location);

/* compile.c: takes one parsed statement through all passes. */
void compile_statement(Compiler *compiler, Tree statement);
Compiler compiler_start(Syntax *syntax, Program *program);
void compiler_free(Compiler *compiler);
