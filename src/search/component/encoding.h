/* A component's cr-rules and preferences as regular rules, whose answer sets are its views. */
#pragma once

#include "search/decompose/piece.h"

/* A pair of names that preference may order, each with cr-rules. */
typedef struct {
    Atom is_preferred;
    Atom better_is_used, worse_is_used;
} Ranking;

/* Start one zeroed. The piece's atoms are followed by one for each support member, which says that
 * it is used. */
typedef struct {
    GroundProgram program; /* borrows from the piece what it does not change */
    GroundProgram own;
    VECTOR(Ranking) rankings;
    Atom first_victory; /* atom `first_victory + i`: ranking i holds and its better name is used */
} ViewEncoding;

/* With `counts_members`, a used member costs 1 at a priority above all others. The encoding lasts
 * while the piece is unchanged. */
MUST_CHECK Status encoding_build(ViewEncoding *encoding, Context *context, const Piece *piece,
                                 bool counts_members);

/* Rules out the views in which the ranking holds and its worse name is used. */
MUST_CHECK Status encoding_forbid(ViewEncoding *encoding, Ranking ranking);

void encoding_free(ViewEncoding *encoding);
