/* Splits the variables of long sums into groups that each take exactly one of a few alternatives,
 * as a person takes one amount. Any split is sound, because a group's alternatives are all the
 * assignments to it that propagation does not refute. */
#pragma once

#include "search/solver/digraph.h"
#include "search/solver/engine.h"

/* Variables that are made after it are in no group. */
typedef struct {
    Words starts;             /* group g has the alternatives from starts[g] up to starts[g + 1] */
    Lits literals;            /* for each alternative: holds exactly when it is taken */
    Words group_of;           /* for each alternative */
    Multimap alternatives_of; /* for each variable: those in which it is true */
    uint32_t probed_count;    /* the later groups were given */
} ChoiceGroups;

typedef struct {
    Words variables; /* open and distinct */
    const uint32_t
        *seeds;  /* for each variable: the first of some that probably exclude each other */
    Words given; /* sets of further variables of which exactly one holds, each ended by 0 */
} GroupRequest;

/* On level 0, after propagation. Leaves the saved phases as they are. It may find the problem
 * inconsistent. */
ChoiceGroups groups_find(Engine *engine, Pool *scratch, const GroupRequest *request);

static inline uint32_t groups_count(const ChoiceGroups *groups) {
    return groups->starts.count - 1;
}

static inline uint32_t groups_size(const ChoiceGroups *groups, uint32_t group) {
    return groups->starts.items[group + 1] - groups->starts.items[group];
}
