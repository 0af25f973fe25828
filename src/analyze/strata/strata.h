/* The order in which a program's rules are evaluated, and the method for each group of them. */
#pragma once

#include "analyze/program.h"

typedef struct Stratum Stratum;
typedef struct Fusion Fusion;
typedef struct Hierarchy Hierarchy;
typedef struct Monotony Monotony;

/* A rule in its stratum. Each aggregate is a member too, as a rule `AGGREGATE(G) :- GROUPS(G)`. */
typedef struct Member {
    const Rule *rule;
    const bool *recursive; /* for each literal: it reads rows that this stratum is still deriving */
    /* The rule can fire only once the stratum has an upper bound: it is a default, or it reads the
     * stratum through `not` or through an aggregate's elements. */
    bool needs_bounds;
    const Term *step; /* the head's step, where the stratum runs once for each step */
    /* An aggregate's element rules, when all they read is complete before this stratum. Otherwise
     * NULL, and they are members themselves. */
    const Stratum *elements;
    bool has_distinct_heads; /* no two of its instances have one head; set for elements only */
    const Fusion *fusion; /* of an aggregate that can be computed together with others, or NULL */
    /* NULL, or the same without what its aggregates' groups imply where all is decided. */
    const struct Member *abridged;
} Member;

typedef enum {
    METHOD_FIXPOINT,    /* no member needs bounds */
    METHOD_DEFAULTS,    /* one function with defaults, which none of its rules reads back */
    METHOD_ALTERNATING, /* lower and upper bounds in turn */
} Method;

/* A read of a constant step. It is an earlier step only if every step exceeds `step - advance`. */
typedef struct {
    Value step;
    int64_t advance;
} FixedRead;

/* How to finish one step of a recursion before the next. */
typedef struct {
    int direction;     /* 1 where steps rise, -1 where they fall */
    unsigned *columns; /* the step's column for each of the stratum's symbols */
    GArray *parts;     /* Stratum: what runs at each step, in order */
    GArray *seeds;     /* Member: those that need no row of the stratum to fire */
    GArray *advances;  /* int64_t: how far ahead a row can make a rule fire */
    GArray *fixed;     /* FixedRead */
} Steps;

struct Stratum {
    Method method;
    bool is_recursive;
    bool is_restorable; /* a cr-rule can affect it */
    GArray *symbols;    /* SymbolId: the heads; none for a constraint */
    GArray *members;    /* Member */
    Steps *steps;       /* a quicker way through an alternating stratum, or NULL */
    /* Likewise, where the data may turn out to have an order. */
    const Hierarchy *hierarchy;
    const Monotony *monotony; /* likewise, where its aggregates are monotone */
    /* SymbolId, or NULL. For an aggregate's groups: all that have the same rule, in order. */
    GArray *alike_groups;
};

typedef struct {
    /* Stratum. Those that no cr-rule can affect come first, and each constraint directly follows
     * the last stratum that it reads. */
    GArray *order;
    GPtrArray *blocks;
    GPtrArray *arrays;
} Strata;

Strata *strata_new(const Program *program);
void strata_free(Strata *strata);

/* `is_off` has a flag for each Mechanism. */
void strata_print(const Strata *strata, const Program *program, const bool *is_off, GString *out);

/* Appends "name/arity", or what an auxiliary symbol is for. */
void strata_print_symbol(const Program *program, SymbolId symbol, GString *out);

static inline const Member *stratum_member(const Stratum *stratum, unsigned index) {
    assert(index < stratum->members->len);
    return &g_array_index(stratum->members, Member, index);
}

static inline bool member_reads_stratum(const Member *member) {
    bool reads = false;
    for (unsigned i = 0; i < member->rule->literal_count; i++) {
        reads |= member->recursive[i];
    }
    return reads;
}

static inline SymbolId stratum_symbol(const Stratum *stratum, unsigned index) {
    assert(index < stratum->symbols->len);
    return g_array_index(stratum->symbols, SymbolId, index);
}
