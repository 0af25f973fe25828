#include "run/describe.h"

#include <assert.h>

#include "eval/query/atom_row.h"
#include "eval/query/row_text.h"
#include "ground/print.h"
#include "run/answer/reported.h"
#include "run/partition.h"
#include "run/solve.h"

static Status describe_rules(StratalRun *run, GString *out) {
    program_print(run->program, out);
    return STATUS_OK;
}

static Status describe_strata(StratalRun *run, GString *out) {
    TRY(run_open_evaluator(run));
    evaluator_print_strata(run->evaluator, out);
    return STATUS_OK;
}

static Status describe_plan(StratalRun *run, GString *out) {
    TRY(run_open_evaluator(run));
    evaluator_log_plans(run->evaluator, out);
    run->plan_log = out;
    reported_allow(run);
    TRY(run_evaluate_only(run));
    for (SymbolId symbol = 0; symbol < run->program->symbols.count; symbol++) {
        TRY(run_symbol(run, symbol)->is_shown ? evaluator_complete(run->evaluator, symbol)
                                              : STATUS_OK);
    }
    if (!run->context->is_off[MECHANISM_BUDGETS]) {
        ground_print_budgets(evaluator_residue(run->evaluator), out);
    }
    return STATUS_OK;
}

static bool name_atom(void *evaluator, Atom atom, GString *out) {
    return atom_mention(evaluator, atom, out);
}

static bool name_application(void *evaluator, Atom first_atom, GString *out) {
    Value row[MAX_WIDTH];
    SymbolId symbol = atom_user_row(evaluator, first_atom, row);
    if (symbol == NO_SYMBOL) {
        return false;
    }
    row_mention_key(evaluator, symbol, row, out);
    return true;
}

static Status describe_ground(StratalRun *run, GString *out) {
    TRY(run_open_evaluator(run));
    TRY(run->is_loaded ? STATUS_OK : run_evaluate_only(run));
    ground_print(evaluator_residue(run->evaluator), run->context->store,
                 (GroundNames){name_atom, name_application, run->evaluator}, out);
    return STATUS_OK;
}

static Status (*const DESCRIBERS[])(StratalRun *run, GString *out) = {
    [STRATAL_FORM_RULES] = describe_rules,         [STRATAL_FORM_STRATA] = describe_strata,
    [STRATAL_FORM_PLAN] = describe_plan,           [STRATAL_FORM_GROUND] = describe_ground,
    [STRATAL_FORM_PARTITION] = partition_describe,
};

bool form_is_known(StratalForm form) {
    return (unsigned)form < G_N_ELEMENTS(DESCRIBERS);
}

Status run_describe(StratalRun *run, StratalForm form) {
    assert(form_is_known(form));
    g_string_truncate(run->description, 0);
    TRY(run_start(run));
    return DESCRIBERS[form](run, run->description);
}
