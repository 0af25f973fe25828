/* The reduct of a program by one of its models, over the subsets of that model.
 *
 * Its nodes are the program's atoms, then its expressions, then its aggregates. In a subset of the
 * model an expression has the same value or none, so its node says that it is defined. */
#pragma once

#include "ground/ground.h"

typedef uint32_t ReductNode;

/* When all of the body's nodes hold, one of the head's does. */
typedef struct {
    uint32_t first; /* in `nodes`: the body, then the head */
    uint32_t body_count, head_count;
} Implication;

/* `node` holds in the subsets that satisfy the aggregate. */
typedef struct {
    ReductNode node;
    const GroundAggregate *aggregate;
} Sum;

typedef struct {
    Context *context;
    const GroundProgram *program;
    const bool *model;
    size_t node_count;
    VECTOR(Implication) implications;
    VECTOR(ReductNode) nodes;
    VECTOR(Sum) sums;
} Reduct;

/* Whether every total from `least` to `most` satisfies the aggregate. */
static inline bool aggregate_accepts(const GroundAggregate *aggregate, int64_t least,
                                     int64_t most) {
    if (aggregate->outside) {
        return most < aggregate->lower || least > aggregate->upper ||
               aggregate->lower > aggregate->upper;
    }
    return least >= aggregate->lower && most <= aggregate->upper;
}

/* The nodes that forward chaining puts in every model of the reduct. Start one zeroed. */
typedef struct {
    VECTOR(bool) is_derived;
    VECTOR(ReductNode) queue;
    VECTOR(uint32_t) first_waiting; /* for each node */
    VECTOR(struct Waiter) waiters;
    VECTOR(struct Totals) totals;
} Chaining;

MUST_CHECK Status chaining_run(Chaining *chaining, const Reduct *reduct);
void chaining_free(Memory *memory, Chaining *chaining);

/* Whether the reduct has a model that includes the derived nodes and lacks a true atom. */
MUST_CHECK Status reduct_has_smaller_model(const Reduct *reduct, const bool *is_derived,
                                           bool *has_smaller);

typedef enum { SUBSET_OPEN, SUBSET_KEPT, SUBSET_DROPPED } SubsetState;

/* The same question, put to the solver as plain clauses and sums, with each node's SubsetState. */
MUST_CHECK Status reduct_ask_solver(const Reduct *reduct, const uint8_t *states, bool *has_smaller);
