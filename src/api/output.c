/* Checking, staging and committing a run's output tables. */
#include "api/call.h"
#include "run/publish.h"
#include "run/solve.h"

StratalStatus stratal_run_check_outputs(StratalRun *run) {
    return call_finish(run, publish_check_places(run));
}

StratalStatus stratal_run_check_choices(StratalRun *run) {
    if (!run_has_answer(run)) {
        return call_refuse_without_answer(run);
    }
    return call_finish(run, publish_check_choices(run));
}

/* STRATAL_OK if there is an answer set, and nothing is staged yet. */
static StratalStatus require_unstaged(StratalRun *run) {
    if (!run_has_answer(run)) {
        return call_refuse_without_answer(run);
    }
    if (run->is_staged) {
        return call_refuse(run, "the tables are already staged; a run writes them once");
    }
    return STRATAL_OK;
}

StratalStatus stratal_run_stage_tables(StratalRun *run) {
    StratalStatus refusal = require_unstaged(run);
    if (refusal != STRATAL_OK) {
        return refusal;
    }
    if (run->program->outputs.count && run_is_unproven(run)) {
        return call_refuse(run, "tables hold a proven optimum; call stratal_run_solve first");
    }
    return call_finish(run, publish_stage(run));
}

StratalStatus stratal_run_commit_tables(StratalRun *run) {
    if (run->is_committed) {
        return call_refuse(run, "the tables are already committed; a run writes them once");
    }
    StratalStatus status = run->is_staged ? STRATAL_OK : stratal_run_stage_tables(run);
    return status == STRATAL_OK ? call_finish(run, publish_commit(run)) : status;
}

StratalStatus stratal_run_commit_rejects(StratalRun *run) {
    StratalStatus refusal = require_unstaged(run);
    if (refusal != STRATAL_OK) {
        return refusal;
    }
    publish_stage_nothing(run);
    return call_finish(run, publish_commit(run));
}
