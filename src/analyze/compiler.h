/* The state that all passes of one compilation share; private to src/analyze/. compile.c has the
 * order of the passes. */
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
    struct DefaultRanks
        *ranking;             /* of a function with #default rules, until the program is compiled */
    const struct Type *types; /* of its columns, once they are inferred */
} SymbolNotes;

typedef struct {
    const Declaration *declaration;
    Tree value; /* NULL until it is resolved */
    bool is_resolving;
    bool has_directive;
    bool is_used;
} Constant;

/* A variable of the current statement. */
typedef struct {
    const char *name; /* NULL if it has none */
    Location location;
    bool is_written;      /* by the user, if only as `_` */
    bool is_local;        /* to an element or conditional literal */
    Location left_out_at; /* of the element whose tuple leaves it out, if that may be a mistake */
    bool is_instance;     /* its value tells the instances of a cr-rule apart */
    unsigned builder;     /* the serial number of the last rule builder that used it */
    unsigned in_builder;  /* its number there */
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
    bool watches_elements;      /* see gaps.c; a question does not */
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

static inline Symbol *compiler_symbol(const Compiler *compiler, SymbolId symbol) {
    assert(symbol < compiler->program->symbols.count);
    return &compiler->program->symbols.items[symbol];
}

static inline SymbolNotes *compiler_notes(const Compiler *compiler, SymbolId symbol) {
    assert(symbol < compiler->notes.count);
    return &compiler->notes.items[symbol];
}

/* Appends to a vector on the budget, or stops. */
#define COMPILER_PUSH(compiler, vector, item)                                                      \
    workspace_require((compiler)->workspace,                                                       \
                      VECTOR_PUSH((compiler)->workspace->memory, (vector), (item)))

/* compile.c: takes one parsed statement through all passes. */
void compile_statement(Compiler *compiler, Tree statement);
Compiler compiler_start(Syntax *syntax, Program *program);
void compiler_free(Compiler *compiler);
