/* From a ground program to its answer sets. The program is decomposed into independent components,
 * which are solved on all workers; answer sets are their lazy product. Each is verified before it
 * is given out, and their order is the same on every run and thread count. */
#pragma once

#include "base/value/number.h"
#include "ground/ground.h"

typedef struct Search Search;

typedef enum { CR_MINIMAL_SUBSET, CR_MINIMAL_CARDINALITY } CrMinimal;

/* CAUTIOUS and BRAVE give one answer: what holds in every, or in some, optimal answer set. With a
 * projection, only its atoms can be true in that. */
typedef enum { ENUM_MODE_ANSWERS, ENUM_MODE_CAUTIOUS, ENUM_MODE_BRAVE } EnumMode;

/* These matter only in a program with costs. */
typedef enum {
    OPT_MODE_OPT,    /* ever cheaper answer sets; the last one is optimal */
    OPT_MODE_OPT_N,  /* the same, unproven; then every optimal answer set once, proven */
    OPT_MODE_IGNORE, /* as if there were no costs */
} OptMode;

typedef struct {
    Atom first;
    uint32_t count;
} AtomRange;

typedef struct {
    CrMinimal cr_minimal;
    EnumMode enum_mode;
    OptMode opt_mode;
    /* Gives one answer set for each minimal set of atoms that go against their #heuristic. */
    bool follows_hints;
    bool project; /* answer sets that agree on `projection` are given once */
    const AtomRange *projection;
    size_t projection_count;
} SearchOptions;

/* Decomposes the program, which must outlive the search and no longer change. The options are
 * copied. A program without rules has one answer set. */
MUST_CHECK Status search_new(Context *context, const GroundProgram *program, SearchOptions options,
                             Search **search);
void search_free(Search *search);

/* Moves to the next answer set. A first call that finds none leaves search_conflict_origins. When
 * none is found, and after STATUS_LIMIT, the previous answer stays readable: under OPT_MODE_OPT it
 * is the best so far. STATUS_DATA reports arithmetic that does not fit, or a candidate that the
 * verifier rejected. After a failure the search can only be read and freed. */
MUST_CHECK Status search_next(Search *search, bool *found);

/* Whether search_next is known to find nothing more. */
bool search_is_exhausted(const Search *search);

/* The current answer. */
bool search_holds(const Search *search, Atom atom);

/* The first true atom from `from` on and below `end`, or else `end`. */
Atom search_next_true(const Search *search, Atom from, Atom end);

/* The cr-rules that the current answer set uses: for each member of its support, one place in the
 * program's `rules`, ordered by head. Empty for consequences. Valid until the next search_next. */
MUST_CHECK Status search_support(Search *search, const uint32_t **rules, size_t *count);

/* The program's priorities, or zero if nothing is optimised. */
size_t search_cost_count(const Search *search);

/* The current answer's cost at one of those, where level 0 is the highest. */
Number search_cost(const Search *search, size_t level);

/* All of them, or NULL if one is not whole. */
const int64_t *search_whole_costs(const Search *search);

/* Whether the current answer's costs are proven least. The search_next that finds nothing cheaper
 * makes it so. */
bool search_is_optimal(const Search *search);

typedef enum {
    VARIATION_NONE,    /* all (optimal) answer sets agree on the atoms */
    VARIATION_UNKNOWN, /* a small budget of conflicts did not settle it */
    VARIATION_FOUND,
} Variation;

/* Whether another (optimal) answer set differs from the current one on any of the atoms, and with
 * VARIATION_FOUND one such atom. It needs a current answer set, proven optimal if there are costs,
 * and does not move from it. Consequences never vary. */
MUST_CHECK Status search_find_variation(Search *search, const AtomRange *ranges, size_t range_count,
                                        Variation *variation, Atom *atom);

/* When there is no answer set: the places in `origins` of the rules of one component that has none,
 * each once, those of constraints first. `atom` is its first atom, or GROUND_NONE. There are no
 * origins when a cycle of certain preferences is all that is wrong. */
const uint32_t *search_conflict_origins(const Search *search, size_t *count, Atom *atom);

typedef struct {
    uint64_t components;
    uint64_t choices;
    uint64_t conflicts;
    uint64_t budgets; /* limits on long sums, each time that a solver took one up */
} SearchStatistics;

SearchStatistics search_statistics(const Search *search);
