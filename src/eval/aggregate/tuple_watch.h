/* In `#sum { 1,self ; size(C),C : child(P,C) }`, the elements share a tuple only if some C is
 * `self`. Watching for that as the tuples go by is cheaper than storing them. */
#pragma once

#include "analyze/strata/strata.h"

/* Beyond this many elements, the tuples are stored. */
enum { MOST_WATCHED_ELEMENTS = 8 };

/* An element's rows differ from all of another's, unless one has this in `column`. */
typedef struct {
    unsigned column;
    Value constant; /* or VALUE_UNDEFINED, for what the row has in `group_column` */
    unsigned group_column;
} RivalTerm;

typedef struct {
    unsigned count;
    RivalTerm rivals[MOST_WATCHED_ELEMENTS];
} TupleWatch;

/* Fills in a watch for each element. Gives false unless that keeps every two of them apart. */
bool tuple_watches_plan(const Symbol *aggregate, unsigned width, const Stratum *elements,
                        TupleWatch watches[MOST_WATCHED_ELEMENTS]);

/* Whether another element might give one of these rows too. */
bool tuple_watch_is_hit(const TupleWatch *watch, const Batch *rows);
