#include "run/answer/missing.h"

#include "eval/query/row_text.h"
#include "run/answer/rows.h"

/* The rows are sorted, and start with the function's keys. */
static size_t count_keys(const Rows *rows, unsigned key_width) {
    size_t count = 0;
    Value key[MAX_WIDTH];
    for (size_t row = 0; row < rows->count; row++) {
        if (row == 0 || !rows_start_with(rows, row, key, key_width)) {
            rows_get(rows, row, key);
            count++;
        }
    }
    return count;
}

static void warn(const StratalRun *run, const Symbol *missing, const Rows *rows) {
    const Symbol *function = run_symbol(run, missing->subject);
    const Symbol *aggregate = run_symbol(run, run_symbol(run, missing->elements)->subject);
    Value first[MAX_WIDTH + 1];
    rows_get(rows, 0, first);
    g_autoptr(GString) key = g_string_new(NULL);
    row_mention_key(run->evaluator, missing->subject, first, key);
    size_t count = count_keys(rows, function->arity);
    diagnostics_classed_warning(
        run->context->diagnostics, WARNING_UNDEFINED_ELEMENT, missing->location,
        "this %s leaves out elements whose value is undefined: %s has no value for %zu key%s, "
        "first "
        "%s; give it one, perhaps by a #default, or add `%s%s = _` to the condition to take only "
        "what is there",
        aggregate_definition(aggregate->aggregate)->spelling, function->name, count,
        count == 1 ? "" : "s", key->str, function->name, function->arity > 0 ? "(..)" : "");
}

Status answer_warn_of_missing(StratalRun *run) {
    for (SymbolId symbol = 0; symbol < run->program->symbols.count; symbol++) {
        if (run_symbol(run, symbol)->role != ROLE_MISSING) {
            continue;
        }
        Rows rows;
        Status status = answer_rows(run, symbol, &rows);
        if (status == STATUS_OK && rows.count > 0) {
            warn(run, run_symbol(run, symbol), &rows);
        }
        rows_free(&rows);
        TRY(status);
    }
    return STATUS_OK;
}
