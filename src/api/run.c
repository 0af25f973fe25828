/* A StratalRun: making it, solving, describing and cancelling it, and what it did. */
#include "api/call.h"
#include "run/describe.h"
#include "run/solve.h"
#include "run/statistics.h"

StratalRun *stratal_run_new(const StratalProgram *program) {
    return run_new(program);
}

void stratal_run_free(StratalRun *run) {
    if (run) {
        run_free(run);
    }
}

StratalStatus stratal_run_next(StratalRun *run, bool *found) {
    return public_status(run_next(run, found));
}

StratalStatus stratal_run_solve(StratalRun *run) {
    return public_status(run_solve(run));
}

StratalStatus stratal_run_describe(StratalRun *run, StratalForm form, const char **text) {
    *text = "";
    if (!form_is_known(form)) {
        return call_refuse(run, "there is no form number %u", (unsigned)form);
    }
    if (form == STRATAL_FORM_PLAN && run->is_loaded) {
        return call_refuse(run, "plans are noted as they are made; ask before the run evaluates");
    }
    Status status = run_describe(run, form);
    *text = run->description->str;
    return call_finish(run, status);
}

void stratal_run_cancel(StratalRun *run) {
    run_cancel(run);
}

const char *stratal_run_message(const StratalRun *run) {
    return run->messages.errors->str;
}

void stratal_run_visit_table_counts(const StratalRun *run, StratalTableCountVisitor visitor,
                                    void *data) {
    statistics_visit_tables(run, visitor, data);
}

void stratal_run_visit_row_counts(const StratalRun *run, StratalRowCountVisitor visitor,
                                  void *data) {
    statistics_visit_rows(run, visitor, data);
}

void stratal_run_visit_statistics(const StratalRun *run, StratalStatisticVisitor visitor,
                                  void *data) {
    statistics_visit(run, visitor, data);
}
