/* One run of one rule: plans it, or reuses its plan, and reports its faults. */
#pragma once

#include "eval/access.h"
#include "eval/transfer.h"

typedef struct {
    const Member *member;
    EvaluatorMode mode;
    Focus focus;
    const Term *outputs;
    unsigned output_count;
    bool last_output_may_be_marker;
    const Value *head_row; /* looks only for the instances with this head, and ignores faults */
    bool ignores_faults;   /* another pass of the rule meets them */
    /* Unless it is NULL, gets `data` and every fault, on any thread, and none is reported. */
    Status (*take_fault)(void *data, const Fault *fault);
    /* NULL, unless the rule is a part of this one, which can be run in its place. */
    const Rule *whole;
    /* Unless it is NULL, a fault, or a body that cannot bind its variables, sets the flag and is
     * STATUS_PROGRAM with no message. */
    atomic_bool *gives_up;
    /* The instances go to `take` with `data`, or without it along `route`. The route's target, if
     * any, is committed afterwards. */
    BatchSink take;
    void *data;
    Route route;
    bool has_row_limit; /* that target is an upper bound */
} Pass;

/* A pass whose outputs are the rule's head. */
Pass pass_of_head(const Evaluator *evaluator, const Member *member, EvaluatorMode mode,
                  Focus focus);

/* In MODE_CERTAIN and MODE_GROUND, an operation that does not fit is STATUS_DATA. */
MUST_CHECK Status pass_run(Evaluator *evaluator, const Pass *pass);

typedef Status (*FocusedRun)(Evaluator *evaluator, const Member *member, EvaluatorMode mode,
                             Focus focus);

/* Calls `run` so that it meets each instance with an undecided literal once. */
MUST_CHECK Status pass_each_undecided(Evaluator *evaluator, const Member *member,
                                      EvaluatorMode mode, FocusedRun run);

/* Ends the run with STATUS_LIMIT and a message at the rule, which starts with `cause`. */
Status pass_report_growth(Evaluator *evaluator, const Member *member, Mode join, const char *cause);
