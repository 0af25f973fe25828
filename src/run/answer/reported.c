#include "run/answer/reported.h"

#include "base/rows/sort.h"
#include "eval/query/reports.h"
#include "eval/query/row_text.h"
#include "run/answer/rows.h"
#include "run/question/question.h"

enum { MOST_COMPARED_ANSWERS = 16 };

/* Only grounding proves that a total is the same in very many answer sets, and a job that passes
 * plain strictness by that proof must go on passing. */
static bool needs_proof(const StratalRun *run) {
    const WarningPolicy *warnings = &run->settings.context.warnings;
    return warnings->is_strict && !warnings->is_strict_all && run->program->outputs.count > 0;
}

void reported_allow(StratalRun *run) {
    const SearchOptions *options = &run->settings.search;
    if (!run->context->is_off[MECHANISM_BUDGETS] && options->enum_mode == ENUM_MODE_ANSWERS &&
        !options->project && !run->shared->stage && !needs_proof(run)) {
        reports_allow(run->evaluator);
    }
}

Status reported_renew(StratalRun *run) {
    if (!reports_exist(run->evaluator)) {
        return STATUS_OK;
    }
    if (run->questions) {
        questions_forget(run);
    }
    run_enter(run, PHASE_EVALUATING);
    run->has_stale_reports = true;
    return reported_catch_up(run);
}

Status reported_catch_up(StratalRun *run) {
    TRY(run->has_stale_reports ? reports_evaluate(run->evaluator, holds_in_search, run->search)
                               : STATUS_OK);
    run->has_stale_reports = false;
    return STATUS_OK;
}

/* One output in the current answer set, against the same in others. */
typedef struct {
    StratalRun *run;
    const TableLink *output;
    Rows *current; /* for each of its symbols; sorted, and empty unless it is a report */
    GString *example;
    bool differs;
} OutputComparison;

static Status list_report(const OutputComparison *comparison, unsigned index, Rows *rows) {
    StratalRun *run = comparison->run;
    SymbolId symbol = output_symbol(comparison->output, index);
    *rows = (Rows){.memory = run->context->memory, .width = symbol_width(run_symbol(run, symbol))};
    TRY(reports_derive(run->evaluator, symbol)
            ? evaluator_certain_rows(run->evaluator, symbol, rows)
            : STATUS_OK);
    return rows_sort(run->context, rows);
}

/* Finds the least row that only one of two sorted lists has. */
static bool find_difference(const Store *store, const Rows *left, const Rows *right, Value *row) {
    size_t shared = MIN(left->count, right->count);
    for (size_t at = 0; at < shared; at++) {
        for (unsigned column = 0; column < left->width; column++) {
            int order = value_compare(store, left->columns[column][at], right->columns[column][at]);
            if (order != 0) {
                rows_get(order < 0 ? left : right, at, row);
                return true;
            }
        }
    }
    if (left->count != right->count) {
        rows_get(left->count > shared ? left : right, shared, row);
    }
    return left->count != right->count;
}

static Status compare_rows(void *data) {
    OutputComparison *comparison = data;
    const StratalRun *run = comparison->run;
    for (unsigned i = 0; !comparison->differs && i <= comparison->output->field_count; i++) {
        Rows other;
        Value row[MAX_WIDTH];
        Status status = list_report(comparison, i, &other);
        if (status == STATUS_OK &&
            find_difference(run->context->store, &comparison->current[i], &other, row)) {
            row_mention(run->evaluator, output_symbol(comparison->output, i), row,
                        comparison->example);
            comparison->differs = true;
        }
        rows_free(&other);
        TRY(status);
    }
    return STATUS_OK;
}

static Status next_optimal(Search *search, bool *found) {
    do {
        TRY(search_next(search, found));
    } while (*found && !search_is_optimal(search));
    return STATUS_OK;
}

static Status compare_answers(OutputComparison *comparison, Search *others, Variation *variation) {
    for (unsigned i = 0; i <= comparison->output->field_count; i++) {
        TRY(list_report(comparison, i, &comparison->current[i]));
    }
    for (unsigned count = 0; !comparison->differs; count++) {
        bool found = false;
        TRY(next_optimal(others, &found));
        if (!found || count == MOST_COMPARED_ANSWERS) {
            *variation = found ? VARIATION_UNKNOWN : VARIATION_NONE;
            return STATUS_OK;
        }
        TRY(reports_try(comparison->run->evaluator, holds_in_search, others, compare_rows,
                        comparison));
    }
    *variation = VARIATION_FOUND;
    return STATUS_OK;
}

/* Lists the answer sets that differ on `inputs`. Their errors and warnings are not the run's. */
static Status search_others(OutputComparison *comparison, const AtomRanges *inputs,
                            Variation *variation) {
    StratalRun *run = comparison->run;
    SearchOptions options = run->settings.search;
    options.opt_mode = options.opt_mode == OPT_MODE_OPT ? OPT_MODE_OPT_N : options.opt_mode;
    options.follows_hints = false;
    options.project = true;
    options.projection = inputs->items;
    options.projection_count = inputs->count;
    Diagnostics *diagnostics = run->context->diagnostics;
    run->context->diagnostics = diagnostics_new(run->settings.context.warnings);
    Search *others = NULL;
    *variation = VARIATION_UNKNOWN;
    Status status = search_new(run->context, evaluator_residue(run->evaluator), options, &others);
    status = status == STATUS_OK ? compare_answers(comparison, others, variation) : status;
    g_clear_pointer(&others, search_free);
    diagnostics_free(run->context->diagnostics);
    run->context->diagnostics = diagnostics;
    return status == STATUS_DATA ? STATUS_OK : status;
}

static Status compare_output(OutputComparison comparison, const AtomRanges *inputs,
                             Variation *variation) {
    Atom atom = GROUND_NONE;
    TRY(search_find_variation(comparison.run->search, inputs->items, inputs->count, variation,
                              &atom));
    if (*variation != VARIATION_FOUND) {
        return STATUS_OK;
    }
    comparison.current = g_new0(Rows, comparison.output->field_count + 1);
    Status status = search_others(&comparison, inputs, variation);
    for (unsigned i = 0; i <= comparison.output->field_count; i++) {
        rows_free(&comparison.current[i]);
    }
    g_free(comparison.current);
    return status;
}

Status reported_find_variation(StratalRun *run, const TableLink *output, Variation *variation,
                               GString *example) {
    g_autofree bool *is_input = g_new0(bool, run->program->symbols.count);
    for (unsigned i = 0; i <= output->field_count; i++) {
        is_input[output_symbol(output, i)] =
            reports_derive(run->evaluator, output_symbol(output, i));
    }
    reports_mark_inputs(run->evaluator, is_input);
    AtomRanges inputs = {0};
    *variation = VARIATION_NONE;
    Status status = answer_list_atoms(run, is_input, &inputs);
    if (status == STATUS_OK && inputs.count > 0) {
        status =
            compare_output((OutputComparison){.run = run, .output = output, .example = example},
                           &inputs, variation);
    }
    VECTOR_FREE(run->context->memory, &inputs);
    return status;
}
