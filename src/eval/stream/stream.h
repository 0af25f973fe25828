/* Lets an input that one rule reads pass through that rule, so that its rows are never stored.
 *
 * The input is read at that rule's turn. Equal rows must still count once, which an ascent of ends
 * (table/packed/ascent.h) sees to while the rows are in order. If they are not, or an operation
 * fails, the attempt is dropped: the input is stored, and the rule runs as usual. */
#pragma once

#include "eval/evaluator.h"
#include "eval/pass.h"

/* The one place where a program reads a symbol. */
typedef struct {
    unsigned position;    /* of the stratum, which has one member */
    const Member *member; /* that, or its one element */
    unsigned literal;
} SoleReader;

/* Gives whether the symbol has such a reader, which runs once and which no message runs again. */
bool sole_reader_find(const Evaluator *evaluator, SymbolId symbol, SoleReader *reader);

/* These all accept an evaluator without a stream. */
void stream_free(Evaluator *evaluator);

/* At the turn of a stratum: reads the input if this is its reader, and sets `*is_done` if the
 * stratum has been evaluated on the way. */
MUST_CHECK Status stream_take_turn(Evaluator *evaluator, unsigned position, bool *is_done);

/* Stores the input unless it has been read, since each of its cells must be checked. */
MUST_CHECK Status stream_store(Evaluator *evaluator);

/* Whether the member's pass is the one that the input is about to go through. Its table then has
 * only a sample of the rows. */
bool stream_awaits(const Evaluator *evaluator, const Member *member);

/* Makes such a pass take the rows of the input, and give up on a fault. */
void stream_attach(Evaluator *evaluator, Pass *pass, Access *accesses);
