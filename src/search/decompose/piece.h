/* One component as a program of its own, in a canonical form: it does not depend on the order of
 * the whole program's rules and literals, on repeats among them, or on its expressions' numbers. */
#pragma once

#include "search/decompose/components.h"

/* Start one as `(Piece){.program.memory = memory}`.
 *
 * Each cr-rule's `detail` is the number of its support member, which has one restorer. Names are
 * the integers below `name_count`, and only those that a preference mentions are kept. Costs
 * descend by priority, which is minus their level. `origins` is empty: rules refer to the whole
 * program's. */
typedef struct {
    GroundProgram program;
    VECTOR(uint32_t) members; /* for each, one of its rules in the whole program */
    uint32_t name_count;
    bool keeps_places;
    VECTOR(uint32_t) places; /* if so: for each rule, its place in the whole program */
} Piece;

void piece_free(Piece *piece);

/* A thread's room for copying. */
typedef struct PieceCopier PieceCopier;

/* Gives NULL when the budget is spent. */
MUST_CHECK PieceCopier *copier_new(Context *context, const Components *components);

/* Accepts NULL. */
void copier_free(PieceCopier *copier);

/* Replaces the piece. After a failure the copier can only be freed. */
MUST_CHECK Status copier_copy(PieceCopier *copier, uint32_t component, Piece *piece);
