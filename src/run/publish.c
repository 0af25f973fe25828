#include "run/publish.h"

#include <assert.h>

#include "eval/query/row_text.h"
#include "run/answer/output_rows.h"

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

static Status find_variation(StratalRun *run, const TableLink *output, Variation *variation,
                             Atom *atom) {
    VECTOR(AtomRange) ranges = {0};
    size_t count = 0;
    const AtomBlock *blocks = evaluator_atom_blocks(run->evaluator, &count);
    Status status = STATUS_OK;
    for (size_t index = 0; index < count && status == STATUS_OK; index++) {
        if (output_writes(output, blocks[index].symbol)) {
            AtomRange range = {blocks[index].first_atom, (uint32_t)blocks[index].rows.count};
            status = VECTOR_PUSH(run->context->memory, &ranges, range);
        }
    }
    *variation = VARIATION_NONE;
    if (status == STATUS_OK && ranges.count) {
        status = search_find_variation(run->search, ranges.items, ranges.count, variation, atom);
    }
    VECTOR_FREE(run->context->memory, &ranges);
    return status;
}

static Status warn_if_chosen(StratalRun *run, const TableLink *output) {
    Variation variation = VARIATION_NONE;
    Atom atom = GROUND_NONE;
    TRY(find_variation(run, output, &variation, &atom));
    if (variation == VARIATION_NONE) {
        return STATUS_OK;
    }
    g_autoptr(GString) text = g_string_new(variation == VARIATION_FOUND ? "depends" : "may depend");
    g_string_append(text, " on a choice that search made");
    if (variation == VARIATION_FOUND) {
        g_string_append(text, ": answer sets differ on ");
        atom_mention(run->evaluator, atom, text);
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

Status publish_stage(StratalRun *run) {
    assert(run_has_answer(run) && !run->is_staged);
    TRY(run->failure);
    run->is_staged = true;
    for (size_t index = 0; index < run->program->outputs.count; index++) {
        run_enter(run, PHASE_SEARCHING);
        TRY(warn_if_chosen(run, &run->program->outputs.items[index]));
        run_enter(run, PHASE_WRITING);
        TRY(stage_table(run, &run->program->outputs.items[index]));
    }
    return STATUS_OK;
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
