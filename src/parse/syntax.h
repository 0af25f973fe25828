/* From text to statements, declarations and batches of ground facts. */
#pragma once

#include "base/memory/vector.h"
#include "base/rows/column.h"
#include "base/rows/rows.h"
#include "parse/node.h"
#include "parse/signature.h"
#include "parse/source_text.h"

typedef enum {
    DECLARE_CONSTANT, /* `tree` is its term */
    DECLARE_FUNCTION,
    DECLARE_NHERB,
    DECLARE_DEFINED,
    DECLARE_DOMAIN, /* `tree` is an atom */
    DECLARE_SHOW,
    DECLARE_HIDE,
    DECLARE_SHOW_NHERB,
    DECLARE_HIDE_NHERB,
    DECLARE_PROJECT,
    DECLARE_INPUT,
    DECLARE_OUTPUT,
} DeclarationKind;

/* Of two definitions of a constant, the one with the larger number wins. */
typedef enum { RANK_DEFAULT = 0, RANK_OVERRIDE = 1, RANK_CALLER = 2 } ConstantRank;

/* A name in a directive that is looked up later. */
typedef struct {
    Value name;
    Location location;
} Mention;

/* One column of `order by`. */
typedef struct {
    Mention column;
    bool is_descending;
} OrderItem;

/* What an #input or #output says after its table's columns. */
typedef struct {
    bool is_distinct;
    LIST(Mention) fields; /* the functions after `with` */
    Mention faults;       /* after `else`; without one its location has no source */
    LIST(OrderItem) order;
    Tree limit; /* or NULL */
} LinkClauses;

typedef struct {
    DeclarationKind kind;
    bool has_signature; /* not `#nherb.`, `#show.`, `#hide.` and the like */
    Signature signature;
    Location location;
    Tree tree;
    ConstantRank rank;
    const char *table; /* like the next two, for #input and #output, and in `Syntax.lasting` */
    Column *columns;   /* the signature's, then one for each field */
    Column *condition;
    LinkClauses clauses;
} Declaration;

/* A set of column numbers. */
typedef struct {
    uint8_t bits[MAX_WIDTH / 8];
} ColumnSet;

static inline void column_set_add(ColumnSet *set, unsigned column) {
    set->bits[column / 8] |= (uint8_t)(1U << column % 8);
}

static inline bool column_set_has(const ColumnSet *set, unsigned column) {
    return (set->bits[column / 8] >> column % 8 & 1) != 0;
}

/* The facts of one signature in one source that were read without building trees. */
typedef struct {
    Signature signature;
    Location location; /* of the first */
    Rows rows;
    VECTOR(unsigned) lines;
    ColumnSet decimals; /* where some number was written as a decimal */
    bool has_compounds; /* whether some value is a symbol or compound term */
} FactBatch;

/* Forms that were valid before clingo 4 too, with another meaning. */
typedef enum {
    CHANGED_COMMA, /* `a : b, c` */
    CHANGED_POOL,  /* `p(a,b;c)` */
    CHANGED_COUNT, /* `#count { p(X) : q(X) }` */
    CHANGED_FORM_COUNT,
} ChangedForm;

/* Start one with its first four fields set and the rest zeroed. */
typedef struct {
    Workspace *workspace;
    Arena *lasting; /* for the sources and whatever else outlives the trees */
    bool forbids_includes;
    const SourceTexts *earlier; /* may be NULL; files among these are not read again */
    VECTOR(Tree) statements;
    VECTOR(Declaration) declarations;
    VECTOR(FactBatch) batches;
    SourceTexts texts;
    bool has_decimals; /* written out, or made by @round or @div */
    bool has_nherb;    /* any of clingo{f}'s directives or connectives */
    bool has_hide;
    Location changed_forms[CHANGED_FORM_COUNT]; /* where each first occurs, if it does */
    unsigned include_depth;
    GHashTable *files; /* the identities of those read so far */
    struct FactScanner *scanner;
} Syntax;

static inline void syntax_note_form(Syntax *syntax, ChangedForm form, Location location) {
    if (syntax->changed_forms[form].source == NULL) {
        syntax->changed_forms[form] = location;
    }
}

/* These report syntax errors and go on. A file that has been parsed before is skipped; one that
 * cannot be read stops with STATUS_IO, reported at `origin`. */
void syntax_parse_file(Syntax *syntax, const char *path, Location origin);
void syntax_parse_text(Syntax *syntax, const char *name, Text text);

/* `definition` is "NAME=TERM". */
void syntax_parse_constant(Syntax *syntax, const char *definition);

/* A rule body alone, with or without a full stop. It becomes a statement without a head. */
void syntax_parse_body(Syntax *syntax, const char *name, Text text);

/* Frees all that the caller has not taken over. */
void syntax_free(Syntax *syntax);
