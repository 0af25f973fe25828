/* Finds whether each group of an aggregate takes a stretch of one sorted list of elements.
 *
 *   #elements(P,A,V,Q) :- #groups(P,A), posting(Q,A,V), Q <= P.
 *
 * falls into a body for the groups, `#groups(P,A)`, and one for the elements, `posting(Q,A,V)`. All
 * that ties them is the key `A`, which both bind, and the edge `Q <= P`. */
#pragma once

#include "analyze/strata/strata.h"

enum { MOST_EDGES = 4 };

/* `element's terms relation group's terms`, compared as tuples. */
typedef struct {
    Relation relation;
    unsigned first; /* of its columns, in the outputs of both sides */
    unsigned width;
} WindowEdge;

typedef struct {
    Rule rule; /* with only this side's literals */
    /* Term: the keys, then each edge's terms, and then the group's arguments or the tuple. */
    GArray *outputs;
} WindowSide;

typedef struct {
    WindowSide groups, elements;
    unsigned key_count;
    unsigned ordered_width; /* the columns of the keys and the edges */
    unsigned edge_count;
    WindowEdge edges[MOST_EDGES];
    bool tuple_fixes_place; /* two instances with one key and tuple agree in the edges' terms */
} Window;

/* Gives false, with nothing to clear, if the element rule has no edge. Whether the elements' body
 * can bind the keys by itself is left to the planner. */
bool window_find(const Program *program, const Rule *element, Window *window);
void window_clear(Window *window);
