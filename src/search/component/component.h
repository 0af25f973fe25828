/* The questions that search asks of one component. Every answer set is verified before it is used.
 *
 * An object is for one thread at a time, and is reused for one component after another. */
#pragma once

#include "search/component/finder.h"
#include "search/component/findings.h"
#include "search/component/unwanted.h"
#include "search/search.h"

typedef enum {
    ACTIVITY_UNLOADED, /* the solver has not seen the piece */
    ACTIVITY_IDLE,
    ACTIVITY_IMPROVING,
    ACTIVITY_LISTING,
} Activity;

typedef struct {
    Context *context;
    Findings *findings;
    bool projects;
    bool follows_hints;

    uint32_t number;
    Piece piece;
    size_t width;        /* of an answer: the piece's atoms, then its members */
    VECTOR(bool) answer; /* the current one */
    VECTOR(bool) marks;  /* for each atom; the caller sets them to those that a question is about */

    Finder finder;
    Verifier *verifier;
    Activity activity;
    bool is_within_support; /* the solver can go on from its last model */
    uint64_t budget;        /* of that model's request, when improving */
    Atom guard;
    VECTOR(bool) reference; /* the answer that a listing started from */
    VECTOR(int64_t) bound;
    VECTOR(Atom) projection;
    SolverLiterals unwanted;
    SolverStatistics counted;
} Component;

/* Gives NULL when the budget is spent. */
MUST_CHECK Component *component_new(Context *context, Findings *findings,
                                    const SearchOptions *options);

/* Accepts NULL. */
void component_free(Component *component);

/* Takes up another component, whose answer and marks the caller sets as needed. */
MUST_CHECK Status component_open(Component *component, PieceCopier *copier, uint32_t number);

/* Finds a first answer set. It `is_unique` if it is plain that there is no other. The marks are the
 * projection, if there is one. */
MUST_CHECK Status component_start(Component *component, bool *found, bool *is_unique);

/* The functions below need `answer` to be an answer set, and all but the first an optimal one. They
 * keep to optimal answer sets. A `budget` of conflicts is 0 for none. */

/* Moves to a cheaper answer set. */
MUST_CHECK Status component_improve(Component *component, uint64_t budget, SolveResult *result);

/* Moves to an answer set that has not been current since the listing started. The marks are the
 * projection, if there is one. */
MUST_CHECK Status component_next(Component *component, bool *found);

/* Ends a listing, back at the answer that it started from. */
void component_rewind(Component *component);

/* Makes each marked atom true if it holds in some answer set, or in all. Spoils the marks,
 * and afterwards the component can only be opened again. */
MUST_CHECK Status component_find_consequences(Component *component, bool is_brave);

/* Looks for a marked atom on which an answer set differs from the current one. */
MUST_CHECK Status component_find_variation(Component *component, uint64_t budget,
                                           SolveResult *result, Atom *atom);

/* The solver's work since the last call. */
SolverStatistics component_take_statistics(Component *component);
