/* Finds whether each group of an aggregate takes a stretch of one sorted list of elements.
 *
 *   #elements(P,A,V,Q) :- #groups(P,A), posting(Q,A,V), Q <= P.
 *
 * falls into an outer side for the groups, `#groups(P,A)`, and an inner one for the elements,
 * `posting(Q,A,V)`. All that ties them is the key `A`, which both bind, and the edge `Q <= P`. */
#pragma once

#include "eval/order/side.h"

typedef struct {
    Ties ties;
    BodySide groups;   /* after the ties, it gives those of the group's arguments that they lack */
    BodySide elements; /* after the ties, it gives the tuple */
    unsigned arity;
    unsigned *argument_columns; /* of the groups' outputs */
    bool tuple_fixes_place;     /* two instances with one key and tuple agree in the edges' terms */
} Window;

/* Gives false, with nothing to clear, if the lists would be too wide. There may be no edge. Whether
 * the elements' body can bind the keys by itself is left to the planner. */
bool window_find(const Evaluator *evaluator, const Rule *element, Window *window);
void window_clear(Window *window);
