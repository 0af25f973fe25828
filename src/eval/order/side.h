/* Joins one side of a body alone, into a list.
 *
 * The pairs of the two sides could rule out an instance in which an operation has no result. So a
 * side that meets one reports nothing, and leaves the rule to the usual join. */
#pragma once

#include <pthread.h>

#include "eval/order/ties.h"
#include "eval/state.h"

typedef struct {
    bool *has_literal;
    GArray *outputs; /* Term: its part of the ties, and then whatever else is wanted of it */
} BodySide;

void body_side_clear(BodySide *side);

/* Whether the literal's rows are all certain, so that a side may have it. */
bool side_can_read(const JoinSpec *whole, unsigned literal);

/* The rows of the tables that the body reads. */
size_t side_rows_read(const JoinSpec *whole);

/* Whether the usual plan of the body may try so many pairs that sorting is quicker. */
MUST_CHECK Status plan_is_worth_sorting(const JoinSpec *whole, const Plan *usual, bool *is_worth);

/* STATUS_PROGRAM, with no message, if the side alone may try far more rows than the body reads, and
 * more than the whole body would: the other side may be what narrows its join down. A partial body
 * has no cost to compare with. */
MUST_CHECK Status side_check_cost(const JoinSpec *whole, BodySide side);

/* STATUS_PROGRAM, with no message, if the side cannot bind its outputs or meets a fault; or if
 * it is of a partial body and fails side_check_cost. */
MUST_CHECK Status side_run(Evaluator *evaluator, const JoinSpec *whole, BodySide side,
                           BatchSink take, void *data);

typedef struct {
    Rows rows; /* as many of the outputs as it is wide */
    size_t most_rows;
    const Ties *ties;
    pthread_mutex_t lock;
} SideList;

SideList side_list_new(const Evaluator *evaluator, const JoinSpec *whole, const Ties *ties,
                       unsigned width);

/* A BatchSink whose data is a SideList. STATUS_PROGRAM, with no message, if the side alone has far
 * more rows than it reads, numbers so wide that a rearranged edge could hide an overflow, or other
 * values where an edge needs integers. */
MUST_CHECK Status side_list_take(void *list, unsigned worker, const Batch *batch);
