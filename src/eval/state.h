/* The evaluator's tables, and the mode that it works in. */
#pragma once

#include "analyze/strata/strata.h"
#include "eval/join/join.h"
#include "eval/misfits.h"

/* A symbol's rows are certain, undecided or false. A function's key is never in both of the first
 * two: a rule that gives a certain key another value is grounded as a constraint. */
typedef enum {
    TABLE_CERTAIN,
    TABLE_POSSIBLE, /* the undecided rows, each with its atom as a condition */
    TABLE_OPEN,     /* the undecided keys, each with a marker */
    /* The next six are empty between strata. */
    TABLE_TRIAL,      /* the upper bound so far, without what is certain */
    TABLE_CANDIDATES, /* keys, each with a value that it may get; an aggregate's changed groups */
    TABLE_CONTESTED,  /* the candidates' keys that may get another value too */
    TABLE_PENDING,    /* an aggregate's groups that are being computed, each with a number */
    TABLE_KEYS,       /* in a hierarchy, the keys at hand; it has only the key's columns */
    TABLE_CARRIED,    /* the undecided rows of lower levels that a hierarchy's cycle reads */
    TABLE_INITIAL,    /* a head's facts, kept for starting again and for explanations */
    TABLE_KIND_COUNT,
} TableKind;

typedef struct {
    Table *tables[TABLE_KIND_COUNT]; /* NULL until needed, except the certain one */
    bool has_saved_facts; /* they are TABLE_INITIAL, which is not made if there are none */
    bool is_growing;      /* an aggregate whose elements the current stratum is deriving */
    bool is_ahead;        /* a stratum that is fused with its own has given it all its rows */
} SymbolState;

typedef struct {
    atomic_bool divided_by_zero;
    atomic_bool may_overflow; /* an operation did not fit for some undecided values */
    atomic_bool counts_once;  /* it has been said that equal amounts of this element do */
} RuleState;

/* What a piece of evaluation is after, and what goes on around it. It is passed down by value, so
 * that nested work changes only its own copy. */
typedef struct {
    Mode join;         /* which instances of a rule are wanted */
    bool is_repeating; /* inside a recursion */
    bool has_bounds;   /* the trial tables hold the current stratum's upper bound */
    SymbolId folding;  /* the aggregate whose nested elements run, or NO_SYMBOL */
    Value step;        /* of the stratum that runs step by step */
} EvaluatorMode;

#define OUTERMOST_MODE ((EvaluatorMode){.join = MODE_CERTAIN, .folding = NO_SYMBOL})

static inline EvaluatorMode mode_for(EvaluatorMode mode, Mode join) {
    mode.join = join;
    return mode;
}

typedef struct CycleKey CycleKey;

typedef struct Demand Demand;

typedef struct Reports Reports;

typedef struct Stream Stream;

struct Evaluator {
    Context *context;
    const Program *program;
    const Strata *strata;
    Strata *own_strata; /* the same, or NULL where they are lent */
    SymbolState *symbols;
    RuleState *rules;     /* with one more, shared by the rules that stand for aggregates */
    double *rule_seconds; /* likewise */
    Residue residue;
    Joiner *joiner;
    GHashTable *plans;            /* from a Member to the plans that it will use again */
    struct KeptPlans *kept_plans; /* the program's, or NULL */
    GString *plan_log;
    Misfits misfits;
    Demand *demand; /* what it owes, or what the evaluator does whose tables it reads; or NULL */
    Demand *own_demand;     /* the same in the first case */
    Reports *reports;       /* NULL where no stratum may wait for an answer set */
    Stream *stream;         /* the input that is read at its reader's turn; or NULL */
    const CycleKey *cycle;  /* while a hierarchy works on a cycle, for messages */
    size_t tolerated_atoms; /* past this many undecided atoms, their cause is looked for */
    EarlyDelivery delivery;

    bool wants_indexes; /* its tables will be asked the like again */
    bool is_restoring;  /* cr-rules take part */
    atomic_bool has_reported;

    GArray *releases;          /* Release, in the order of the strata */
    unsigned first_restorable; /* the first stratum that a cr-rule can affect */
    ResidueMark unrestorable;  /* the residue of those before it */
    bool can_restore;
    bool keeps_tables;
    bool passes_conflicts;
    Conflict conflict;
    Arena conflict_arena;
};

static inline const Symbol *symbol_of(const Evaluator *evaluator, SymbolId symbol) {
    assert(symbol < evaluator->program->symbols.count);
    return &evaluator->program->symbols.items[symbol];
}

static inline bool symbol_has_values(const Symbol *symbol) {
    return symbol->is_function || symbol->role == ROLE_AGGREGATE;
}

/* NULL unless the table has rows. */
static inline Table *filled_table(const Evaluator *evaluator, SymbolId symbol, TableKind kind) {
    Table *table = evaluator->symbols[symbol].tables[kind];
    return table && table_size(table) > 0 ? table : NULL;
}

static inline size_t rows_in(const Evaluator *evaluator, SymbolId symbol, TableKind kind) {
    const Table *table = evaluator->symbols[symbol].tables[kind];
    return table ? table_size(table) : 0;
}

/* Before an aggregate is computed: in a partition, an earlier stage may have sent it tuples that no
 * rule here derives. */
static inline bool has_sent_tuples(const Evaluator *evaluator, SymbolId symbol) {
    const Symbol *entry = symbol_of(evaluator, symbol);
    return entry->role == ROLE_AGGREGATE && rows_in(evaluator, entry->elements, TABLE_CERTAIN) > 0;
}

static inline Table *certain_table(const Evaluator *evaluator, SymbolId symbol) {
    return evaluator->symbols[symbol].tables[TABLE_CERTAIN];
}

/* Makes the table if it does not exist yet. */
MUST_CHECK Status state_table(Evaluator *evaluator, SymbolId symbol, TableKind kind, Table **table);
void state_clear(Evaluator *evaluator, SymbolId symbol, TableKind kind);
void state_swap(Evaluator *evaluator, SymbolId symbol, TableKind first, TableKind second);
void state_free_tables(Evaluator *evaluator, SymbolId symbol);

/* The first keeps a head's rows as its facts, and the second leaves it only those again. */
MUST_CHECK Status state_save_facts(Evaluator *evaluator, SymbolId symbol);
MUST_CHECK Status state_return_to_facts(Evaluator *evaluator, SymbolId symbol);

/* The rows of one kind over all the stratum's symbols. */
size_t state_count(const Evaluator *evaluator, const Stratum *stratum, TableKind kind);

/* The rule's place in `rules` and `rule_seconds`. */
size_t state_rule_index(const Evaluator *evaluator, const Rule *rule);

/* Whether the caller is the first to fail, and so the one to say why. */
static inline bool state_claim_report(Evaluator *evaluator) {
    return !atomic_exchange(&evaluator->has_reported, true);
}

/* evaluator.c: for rules over the tables of another evaluator. It owes nothing, and keeps all. */
MUST_CHECK Status evaluator_new_borrower(Context *context, const Program *program,
                                         Evaluator **evaluator);
