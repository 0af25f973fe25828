/* What the files of the search share. */
#pragma once

#include "search/memo.h"

/* What one thread needs to take up a component. */
typedef struct {
    PieceCopier *copier;
    Component *component;
    Memo memo;
    uint64_t choices, conflicts, budgets;
} SearchWorker;

enum { COMPONENT_UNIQUE = 1, COMPONENT_UNPROVEN = 2 };

/* A component with several answer sets, as a digit of the counter that runs through the product. */
typedef struct {
    Component *component;
    VECTOR(bool) answers; /* all so far, unless they outgrew their room */
    bool has_outgrown;
    bool is_complete;
    size_t count, position;
} ProductDigit;

typedef enum { SEARCH_NEW, SEARCH_IMPROVING, SEARCH_LISTING, SEARCH_EXHAUSTED } SearchPhase;

struct Search {
    Context *context;
    const GroundProgram *program;
    SearchOptions options;
    Components components;
    Findings findings;
    SearchWorker *workers; /* one for each thread */
    SearchPhase phase;

    bool *truth;        /* the current answer */
    bool *is_used;      /* for each rule: it stands for a member of the support */
    bool *is_projected; /* for each atom; NULL without a projection */
    int64_t *costs;     /* by level, in units of 10^-cost_scales */
    unsigned *cost_scales;
    int64_t *whole_costs; /* the same in units of 1, unless one is fractional */
    bool has_fractional_cost;
    VECTOR(uint32_t) support;

    uint8_t *flags;            /* for each component */
    Component **kept;          /* for each component: one whose solver is worth keeping, or NULL */
    VECTOR(uint32_t) unproven; /* the components that may have a cheaper answer set */
    uint64_t round_budget;     /* the conflicts that each of those gets in its turn */

    VECTOR(ProductDigit) digits;
    uint32_t next_digit; /* the first component not yet considered as one */

    VECTOR(uint32_t) conflict_origins;
    Atom conflict_atom;
};

/* Makes `number` the worker's component, with its part of the current answer. */
MUST_CHECK Status search_worker_open(Search *search, SearchWorker *worker, uint32_t number);

/* Marks the component's atoms that are among `atoms`; all of them if that is NULL. */
void search_mark(const Search *search, Component *component, const bool *atoms);

/* Makes the component's answer part of the current answer. */
void search_adopt(Search *search, const Component *component);

/* Finds each component's first answer set, and the optimum of those where that is easy.
 * STATUS_INCONSISTENT comes with the lowest component that has none. */
MUST_CHECK Status pass_start(Search *search, uint32_t *failed);

/* Gives each unproven component `budget` conflicts, or any number for 0, to find a cheaper answer
 * set. `result` is SOLVE_FOUND if one did, else SOLVE_UNKNOWN if one ran out. */
MUST_CHECK Status pass_improve(Search *search, uint64_t budget, SolveResult *result);

MUST_CHECK Status pass_consequences(Search *search);
MUST_CHECK Status pass_variation(Search *search, const bool *is_watched, SolveResult *result,
                                 Atom *atom);

/* Moves to the next combination of the components' answer sets. */
MUST_CHECK Status product_next(Search *search, bool *found);
void product_free(Search *search);
