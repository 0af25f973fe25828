/* From the current answer set to the #output tables. */
#include "run/answer/rows.h"

static TableSchema schema_of(const StratalRun *run, const TableLink *output) {
    return (TableSchema){output->table, output->columns,
                         symbol_width(run_symbol(run, output->symbol)), output->location};
}

static Status check_outputs(StratalRun *run) {
    TRY(run_start(run));
    for (size_t index = 0; index < run->program->outputs.count; index++) {
        TableSchema schema = schema_of(run, &run->program->outputs.items[index]);
        TRY(table_io_check_output(run->io, &schema));
    }
    return STATUS_OK;
}

StratalStatus stratal_run_check_outputs(StratalRun *run) {
    return run_finish(run, check_outputs(run));
}

static Status find_variation(StratalRun *run, SymbolId symbol, Variation *variation, Atom *atom) {
    VECTOR(AtomRange) ranges = {0};
    size_t count = 0;
    const AtomBlock *blocks = evaluator_atom_blocks(run->evaluator, &count);
    Status status = STATUS_OK;
    for (size_t index = 0; index < count && status == STATUS_OK; index++) {
        if (blocks[index].symbol == symbol) {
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
    TRY(find_variation(run, output->symbol, &variation, &atom));
    if (variation == VARIATION_NONE) {
        return STATUS_OK;
    }
    g_autoptr(GString) text = g_string_new(variation == VARIATION_FOUND ? "depends" : "may depend");
    g_string_append(text, " on a choice that search made");
    if (variation == VARIATION_FOUND) {
        g_string_append(text, ": answer sets differ on ");
        answer_mention_atom(run, atom, text);
    }
    diagnostics_warning(run->context->diagnostics, output->location,
                        "table %s %s; --enum-mode=cautious writes what holds in every answer set, "
                        "--enum-mode=brave what holds in some",
                        output->table, text->str);
    return STATUS_OK;
}

static Status stage_table(StratalRun *run, const TableLink *output) {
    Rows rows;
    Status status = answer_rows(run, output->symbol, &rows);
    if (status == STATUS_OK) {
        TableSchema schema = schema_of(run, output);
        status = table_io_stage(run->io, &schema, &rows);
    }
    rows_free(&rows);
    return status;
}

static Status stage_tables(StratalRun *run) {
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

StratalStatus stratal_run_stage_tables(StratalRun *run) {
    StratalStatus refusal = run_require_answer(run);
    if (refusal != STRATAL_OK) {
        return refusal;
    }
    if (run->is_staged) {
        return run_refuse(run, "the tables are already staged; a run writes them once");
    }
    if (run->program->outputs.count && run_is_unproven(run)) {
        return run_refuse(run, "tables hold a proven optimum; call stratal_run_solve first");
    }
    return run_finish(run, stage_tables(run));
}

static Status commit_tables(StratalRun *run) {
    TRY(run->failure);
    run_enter(run, PHASE_WRITING);
    TRY(context_poll(run->context));
    TRY(table_io_commit(run->io));
    run->is_committed = true;
    return STATUS_OK;
}

StratalStatus stratal_run_commit_tables(StratalRun *run) {
    if (run->is_committed) {
        return run_refuse(run, "the tables are already committed; a run writes them once");
    }
    StratalStatus status = run->is_staged ? STRATAL_OK : stratal_run_stage_tables(run);
    return status == STRATAL_OK ? run_finish(run, commit_tables(run)) : status;
}

StratalStatus stratal_run_check_choices(StratalRun *run) {
    StratalStatus refusal = run_require_answer(run);
    if (refusal != STRATAL_OK) {
        return refusal;
    }
    Status status = run->failure;
    run_enter(run, PHASE_SEARCHING);
    for (size_t index = 0; index < run->program->outputs.count && status == STATUS_OK; index++) {
        status = warn_if_chosen(run, &run->program->outputs.items[index]);
    }
    return run_finish(run, status);
}

StratalStatus stratal_run_commit_rejects(StratalRun *run) {
    StratalStatus refusal = run_require_answer(run);
    if (refusal != STRATAL_OK) {
        return refusal;
    }
    if (run->is_staged) {
        return run_refuse(run, "the tables are already staged; a run writes them once");
    }
    run->is_staged = true;
    return stratal_run_commit_tables(run);
}
