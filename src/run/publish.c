#include "run/publish.h"

#include <assert.h>

#include "eval/query/row_text.h"
#include "run/answer/output_rows.h"
#include "run/answer/reported.h"
#include "run/answer/rows.h"

static TableSchema schema_of(const TableLink *output) {
    return (TableSchema){output->table, output->columns, output->width, output->location};
}

Status publish_check_places(StratalRun *run) {
    TRY(run_start(run));
    for (size_t index = 0; index < run->program->outputs.count; index++) {
        TableSchema schema = schema_of(&run->program->outputs.items[index]);
        TRY(table_io_check_output(run->io, &schema));
    }
    return STATUS_OK;
}

/* With VARIATION_FOUND, appends a row on which answer sets differ. */
static Status find_variation(StratalRun *run, const TableLink *output, Variation *variation,
                             GString *example) {
    g_autofree bool *is_written = g_new0(bool, run->program->symbols.count);
    for (unsigned index = 0; index <= output->field_count; index++) {
        is_written[output_symbol(output, index)] = true;
    }
    AtomRanges ranges = {0};
    Atom atom = GROUND_NONE;
    Status status = answer_list_atoms(run, is_written, &ranges);
    *variation = VARIATION_NONE;
    if (status == STATUS_OK && ranges.count) {
        status = search_find_variation(run->search, ranges.items, ranges.count, variation, &atom);
    }
    VECTOR_FREE(run->context->memory, &ranges);
    TRY(status);
    if (*variation == VARIATION_FOUND) {
        atom_mention(run->evaluator, atom, example);
        return STATUS_OK;
    }
    Variation of_reports = VARIATION_NONE;
    TRY(reported_find_variation(run, output, &of_reports, example));
    *variation = of_reports == VARIATION_NONE ? *variation : of_reports;
    return STATUS_OK;
}

static Status warn_if_chosen(StratalRun *run, const TableLink *output) {
    Variation variation = VARIATION_NONE;
    g_autoptr(GString) example = g_string_new(NULL);
    TRY(find_variation(run, output, &variation, example));
    if (variation == VARIATION_NONE) {
        return STATUS_OK;
    }
    g_autoptr(GString) text = g_string_new(variation == VARIATION_FOUND ? "depends" : "may depend");
    g_string_append(text, " on a choice that search made");
    if (variation == VARIATION_FOUND) {
        g_string_append_printf(text, ": answer sets differ on %s", example->str);
    }
    diagnostics_warning(run->context->diagnostics, output->location,
                        "table %s %s; --enum-mode=cautious writes what holds in every answer set, "
                        "--enum-mode=brave what holds in some",
                        output->table, text->str);
    return STATUS_OK;
}

Status publish_check_choices(StratalRun *run) {
    assert(run_has_answer(run));
    TRY(run->failure);
    run_enter(run, PHASE_SEARCHING);
    for (size_t index = 0; index < run->program->outputs.count; index++) {
        TRY(warn_if_chosen(run, &run->program->outputs.items[index]));
    }
    return STATUS_OK;
}

static Status stage_table(StratalRun *run, const TableLink *output) {
    Rows rows;
    Status status = output_rows(run, output, &rows);
    if (status == STATUS_OK) {
        TableSchema schema = schema_of(output);
        status = table_io_stage(run->io, &schema, &rows);
    }
    rows_free(&rows);
    return status;
}

/* A database is locked from the plan on, so all searching comes before it. */
Status publish_stage(StratalRun *run) {
    assert(!run->is_staged);
    TRY(run->failure);
    run->is_staged = true;
    TRY(publish_check_choices(run));
    const TableLink *outputs = run->program->outputs.items;
    const size_t count = run->program->outputs.count;
    g_autofree TableSchema *schemas = g_new(TableSchema, count);
    g_autofree size_t *order = g_new(size_t, count);
    for (size_t index = 0; index < count; index++) {
        schemas[index] = schema_of(&outputs[index]);
    }
    run_enter(run, PHASE_WRITING);
    TRY(table_io_plan_outputs(run->io, schemas, count, order));
    for (size_t index = 0; index < count; index++) {
        TRY(stage_table(run, &outputs[order[index]]));
    }
    return table_io_verify_outputs(run->io);
}

void publish_stage_nothing(StratalRun *run) {
    assert(!run->is_staged);
    run->is_staged = true;
}

Status publish_commit(StratalRun *run) {
    assert(run->is_staged && !run->is_committed);
    TRY(run->failure);
    run_enter(run, PHASE_WRITING);
    TRY(context_poll(run->context));
    TRY(table_io_commit(run->io));
    run->is_committed = true;
    return STATUS_OK;
}
