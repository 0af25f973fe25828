/* Whether a goal can run once certain variables are known, and at what price. */
#pragma once

#include "eval/join/goals.h"

typedef struct {
    bool is_bound;
    bool is_marker;
    double distinct; /* how many different values it is expected to take */
    bool is_chosen;  /* an expansion gave it, so the variables before it do not determine it */
} Knowledge;

typedef struct {
    bool is_ready;
    bool expands;     /* one row can become several */
    bool last_resort; /* it may miss values that another goal would give */
    bool scans;
    bool slices;        /* it could read a slice, were it the first to expand */
    bool follows_order; /* it reads the runs of its table, and tests the other bound operands */
    double fanout;      /* rows out for each row in */
    double row_cost;    /* for each row in, in about nanoseconds */
    double setup;       /* of building indexes */
} Estimate;

/* `rows` is how many rows come in. */
Estimate estimate_goal(const Goals *goals, const Goal *goal, const Knowledge *known, double rows);

/* Records what the goal binds; `rows` is how many come out. */
void learn_from_goal(const Goals *goals, const Goal *goal, Knowledge *known, double rows);
