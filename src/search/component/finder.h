/* Finds the models of a component that are answer sets: those of undominated views whose supports
 * are minimal.
 *
 * Supports that are minimal by inclusion are discovered as they are needed, and searched one after
 * the other. When the fewest members are wanted there is no list: their number is the highest cost,
 * and the caller bounds the costs by those of an answer set. */
#pragma once

#include "search/component/encoding.h"
#include "search/solver/solver.h"

#define NO_GUARD UINT32_MAX

/* Start one as `(Finder){context, piece, counts_members}`; it is reused as the piece changes. */
typedef struct {
    Context *context;
    const Piece *piece;
    bool counts_members;
    ViewEncoding encoding;
    Solver *solver;
    Solver *checker; /* answers side questions without disturbing the solver */
    bool is_checker_loaded;

    VECTOR(uint32_t) support_members;
    VECTOR(size_t) support_ends;
    size_t cursor;       /* the support being searched */
    bool is_complete;    /* there are no other supports */
    bool is_counting;    /* there is no list */
    Atom is_new_support; /* a selector that rules out the known supports and their supersets */

    VECTOR(SolverLiteral) members;
    VECTOR(bool) member_marks;
    VECTOR(SolverLiteral) literals;
} Finder;

void finder_free(Finder *finder);

/* Loads the piece and looks for a first answer set. If that needs no cr-rule, it is found by
 * `request`, so that the solver can go on from it. */
MUST_CHECK Status finder_start(Finder *finder, SolveRequest request, bool *found);

/* Loads the piece, given one of its answer sets with its members. */
MUST_CHECK Status finder_resume(Finder *finder, const bool *answer);

/* Whether the answer sets are those of the regular rules. */
bool finder_needs_no_rule(const Finder *finder);

/* Looks for an answer set that meets `request`, whose assumptions are replaced by the selector
 * `guard`. The solver can go on from it within its support. Supports that have none are not
 * searched again until finder_rewind, so requests may only get stricter. */
MUST_CHECK Status finder_find(Finder *finder, SolveRequest request, Atom guard,
                              SolveResult *result);

/* Moves past the support of the last answer set found. */
void finder_leave_support(Finder *finder);
void finder_rewind(Finder *finder);

/* Whether an earlier support also yields the atoms of the solver's model. */
MUST_CHECK Status finder_is_repeat(Finder *finder, bool *is_repeat);

/* Makes `*guard`, which is retired first unless it is NO_GUARD, a new selector. It requires that
 * one of the marked atoms below `count` differs from `reference`. */
MUST_CHECK Status finder_require_change(Finder *finder, const bool *reference, const bool *marks,
                                        size_t count, Atom *guard);

/* The same, added to what `guard` requires already. */
MUST_CHECK Status finder_exclude(Finder *finder, const bool *reference, const bool *marks,
                                 size_t count, Atom guard);

/* Drops the clauses of a guard, if there is one, and sets it to NO_GUARD. */
MUST_CHECK Status finder_retire(Finder *finder, Atom *guard);

SolverStatistics finder_statistics(const Finder *finder);
