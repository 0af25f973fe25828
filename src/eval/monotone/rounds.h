/* Runs the rules of a monotone stratum until nothing changes, in time linear in the changes. */
#pragma once

#include "analyze/monotone/monotony.h"
#include "eval/monotone/monotone.h"

typedef enum {
    /* Finds each group's final value. A symbol with a moving column keeps only each key's best
     * value, so the tables are of no further use. */
    STAGE_BEST,
    /* Derives the rows of the answer set. An aggregate whose value a rule takes shows it only once
     * the elements have reached the final one. */
    STAGE_EXACT,
} RoundsStage;

/* The arrays of tables follow the order of the stratum's symbols. */
typedef struct {
    Evaluator *evaluator;
    const Stratum *stratum;
    EvaluatorMode mode;
    CorrectionPolicy corrections;
    bool needs_corrections; /* set where that policy has ended the run */
    Table **facts;
    Table **finals;          /* of the assigned aggregates; STAGE_BEST fills them in */
    atomic_bool *has_faults; /* by rule of the monotony; STAGE_EXACT sets them, and reports none */
} MonotoneRun;

/* Gives the stratum's symbols new certain tables, in place of those that they have, which may be
 * NULL. STATUS_PROGRAM, with no message, where the result would not be the one answer set. */
MUST_CHECK Status rounds_run(MonotoneRun *run, RoundsStage stage);
