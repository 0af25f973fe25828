/* An explanation: a tree of statements, each with the reasons for it below. */
#pragma once

#include "analyze/program.h"

typedef enum {
    REASON_RULE,      /* a row, derived by a rule from its children */
    REASON_DEFAULT,   /* a value, by a default that nothing overrides */
    REASON_CHOICE,    /* a row that search chose */
    REASON_RESTORED,  /* a row, by a cr-rule that was used */
    REASON_FACT,      /* a fact of the program */
    REASON_ROW,       /* a row of an input table */
    REASON_TEST,      /* a comparison or range that holds */
    REASON_ABSENT,    /* a literal under `not` that holds */
    REASON_AGGREGATE, /* an aggregate, with its elements below */
    REASON_ELEMENT,
    REASON_MISSING,  /* a row that does not hold, with each rule that could give it below */
    REASON_ATTEMPT,  /* one of those rules, with what stops it below */
    REASON_FAILED,   /* a literal that is false */
    REASON_CONFLICT, /* what cannot hold together */
    REASON_SUMMARY,  /* a heading, or a count of what is left out */
} ReasonKind;

typedef struct Reason {
    ReasonKind kind;
    const char *text;  /* in the program's own names */
    const char *note;  /* the values compared, or what else there is to say; may be NULL */
    const char *place; /* "file:line" of the rule, fact or row; may be NULL */
    bool is_folded;    /* it has reasons beyond the depth that was asked for */
    bool is_repeated;  /* its reasons stand earlier in the tree */
    struct Reason *first_child, *last_child, *next;
    /* What it is about, where that is a row, and the rule's instance, where there is one. */
    SymbolId symbol;
    const Value *row;
    const Rule *rule;
    const Value *bindings;
} Reason;

/* Start one as `(Explanation){.arena = {.memory = memory}}`, and end it with arena_clear. */
typedef struct {
    Arena arena;
    Reason *root;
} Explanation;

void reason_append(Reason *parent, Reason *child);

/* Copies `text` into a new last child of `parent`, or with NULL into the root. */
MUST_CHECK Status explanation_add(Explanation *explanation, Reason *parent, ReasonKind kind,
                                  const char *text, Reason **reason);

/* Puts a REASON_SUMMARY above the root. */
MUST_CHECK Status explanation_add_heading(Explanation *explanation, const char *text);

/* Whether any reason is folded. */
bool explanation_is_folded(const Explanation *explanation);

/* Sets a `note` or `place` to a formatted text. */
MUST_CHECK Status explanation_format(Explanation *explanation, const char **field,
                                     const char *format, ...) G_GNUC_PRINTF(3, 4);

typedef enum { FORMAT_TREE, FORMAT_JSON, FORMAT_GRAPHVIZ } ExplanationFormat;

void explanation_print(const Explanation *explanation, ExplanationFormat format, GString *out);
