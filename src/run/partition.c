#include "run/partition.h"

#include <assert.h>

#include "eval/query/row_text.h"

static Status analyse(StratalRun *run, Partitioning **partitioning) {
    const char *const *large = (const char *const *)run->settings.large_tables;
    const char *const *inputs = program_table_names(run->shared, TABLE_INPUT);
    Diagnostics *diagnostics = run->context->diagnostics;
    for (size_t i = 0; large && large[i]; i++) {
        if (!g_strv_contains(inputs, large[i])) {
            diagnostics_error(diagnostics, STATUS_PROGRAM, (Location){0},
                              "%s is called large, but no #input reads a table of that name",
                              large[i]);
            return STATUS_PROGRAM;
        }
    }
    return partitioning_new(run->program, large, diagnostics, partitioning);
}

static Status cut_stage(StratalRun *run, Partitioning *partitioning) {
    assert(run->settings.partition.index < run->settings.partition.count);
    PartitionSetting wanted = run->settings.partition;
    if (wanted.stage >= partitioning->stages->len) {
        return diagnostics_error(run->context->diagnostics, STATUS_PROGRAM, (Location){0},
                                 "there is no stage %zu; the program has %u, counted from 0",
                                 wanted.stage, partitioning->stages->len);
    }
    StageProgram *stage = stage_program_new(partitioning, (unsigned)wanted.stage,
                                            (unsigned)wanted.index, (unsigned)wanted.count);
    TRY_ALLOCATE(stage);
    run->shared = program_of_stage(run->shared, partitioning, stage);
    run->program = &stage->program;
    return STATUS_OK;
}

Status partition_enter(StratalRun *run) {
    if (run->settings.partition.count == 0) {
        return STATUS_OK;
    }
    Partitioning *partitioning;
    TRY(analyse(run, &partitioning));
    Status status = cut_stage(run, partitioning);
    if (status != STATUS_OK) {
        partitioning_free(partitioning);
    }
    return status;
}

void partition_mark_shares(StratalRun *run) {
    const StageProgram *stage = run->shared->stage;
    for (unsigned i = 0; stage && i < stage->tables->len; i++) {
        const StageTable *table = &g_array_index(stage->tables, StageTable, i);
        if (!table->is_output &&
            (table->is_carried || (table->is_split && stage->partition_count > 1))) {
            table_io_mark_share(run->io, table->name);
        }
    }
}

static Status check_block(StratalRun *run, const StageProgram *stage, const AtomBlock *block) {
    const Stage *keys = partitioning_stage(stage->partitioning, stage->stage);
    bool is_shared = keys->is_keyed && keys->keys[block->symbol] == KEY_GLOBAL;
    if ((!is_shared && !stage->partitioning->symbols[block->symbol].is_carried) ||
        role_is_watch(run_symbol(run, block->symbol)->role)) {
        return STATUS_OK;
    }
    Atom atom = block->first_atom;
    if (!is_shared && run->settings.search.enum_mode == ENUM_MODE_ANSWERS) {
        Variation variation;
        Atom varying;
        TRY(search_find_variation(run->search, &(AtomRange){atom, (uint32_t)block->rows.count}, 1,
                                  &variation, &varying));
        if (variation == VARIATION_NONE) {
            return STATUS_OK;
        }
        atom = variation == VARIATION_FOUND ? varying : atom;
    }
    g_autoptr(GString) text = g_string_new(NULL);
    if (!atom_mention(run->evaluator, atom, text)) {
        g_string_append(text, "a row of this statement");
    }
    return diagnostics_error(
        run->context->diagnostics, STATUS_PROGRAM, run_symbol(run, block->symbol)->location,
        "the program cannot be split on these data: %s is undecided, and %s; settle it "
        "with a strict rule, or run the program on one machine",
        text->str, is_shared ? "every partition would decide it anew" : "a later stage reads it");
}

Status partition_check_decided(StratalRun *run) {
    assert(run->search);
    size_t count = 0;
    const AtomBlock *blocks = evaluator_atom_blocks(run->evaluator, &count);
    for (size_t i = 0; run->shared->stage && i < count; i++) {
        TRY(check_block(run, run->shared->stage, &blocks[i]));
    }
    return STATUS_OK;
}

/* Hands `use` the partitioning of the run's whole program. */
static Status with_partitioning(StratalRun *run, Status (*use)(const Partitioning *, void *),
                                void *data) {
    TRY(run_start(run));
    if (run->shared->stage) {
        return use(run->shared->partitioning, data);
    }
    Partitioning *partitioning;
    TRY(analyse(run, &partitioning));
    Status status = use(partitioning, data);
    partitioning_free(partitioning);
    return status;
}

static Status print(const Partitioning *partitioning, void *out) {
    return partitioning_print(partitioning, out);
}

Status partition_describe(StratalRun *run, GString *out) {
    return with_partitioning(run, print, out);
}

typedef struct {
    StratalStageTableVisitor visitor;
    void *data;
    size_t *stage_count;
} StageVisit;

static Status visit_stages(const Partitioning *partitioning, void *data) {
    const StageVisit *visit = data;
    *visit->stage_count = partitioning->stages->len;
    bool goes_on = true;
    for (unsigned number = 0; goes_on && number < partitioning->stages->len; number++) {
        StageProgram *stage = stage_program_new(partitioning, number, 0, 0);
        TRY_ALLOCATE(stage);
        for (unsigned i = 0; goes_on && i < stage->tables->len; i++) {
            const StageTable *table = &g_array_index(stage->tables, StageTable, i);
            goes_on = visit->visitor(visit->data, number,
                                     table->is_output ? STRATAL_OUTPUT : STRATAL_INPUT, table->name,
                                     table->source, table->is_split);
        }
        stage_program_free(stage);
    }
    return STATUS_OK;
}

Status partition_visit_stages(StratalRun *run, StratalStageTableVisitor visitor, void *data,
                              size_t *stage_count) {
    *stage_count = 0;
    return with_partitioning(run, visit_stages, &(StageVisit){visitor, data, stage_count});
}

typedef struct {
    const Store *store;
    unsigned partition_count;
    uint32_t *partitions;
    size_t room;
    size_t count;
} Routing;

static Status ignore_batch(void *data, unsigned worker, const Batch *batch) {
    (void)data;
    (void)worker;
    (void)batch;
    return STATUS_OK;
}

static Status route_batch(void *data, const Batch *batch, const RowPlaces *places, bool *done) {
    (void)places;
    Routing *routing = data;
    *done = false;
    for (size_t row = 0; row < batch->count; row++, routing->count++) {
        if (routing->count < routing->room) {
            routing->partitions[routing->count] =
                batch->columns[0][row] == VALUE_UNDEFINED
                    ? (uint32_t)(routing->count % routing->partition_count)
                    : partition_of(routing->store, batch->columns[0][row],
                                   routing->partition_count);
        }
    }
    return STATUS_OK;
}

static Status route(StratalRun *run, const char *name, Routing *routing) {
    TRY(run_start(run));
    const StageProgram *stage = run->shared->stage;
    TableSchema schema = {.name = name, .width = 1};
    for (unsigned i = 0; stage && i < stage->tables->len; i++) {
        const StageTable *table = &g_array_index(stage->tables, StageTable, i);
        schema.columns =
            !table->is_output && strcmp(table->name, name) == 0 ? table->key : schema.columns;
    }
    Diagnostics *diagnostics = run->context->diagnostics;
    if (!schema.columns) {
        return diagnostics_error(diagnostics, STATUS_PROGRAM, (Location){0},
                                 "%s is no split input of this run; see stratal_run_set_partition",
                                 name);
    }
    /* An empty key is for the partition that gets its row to judge. */
    Column key = *schema.columns;
    key.presence = PRESENCE_UNSTATED;
    schema.columns = &key;
    schema.location = key.location;
    routing->store = run->context->store;
    routing->partition_count = stage->partition_count;
    run->is_loaded = true;
    TRY(table_io_trace(run->io, &schema, route_batch, routing));
    /* Tracing keeps the order of the rows, but passes over the bad ones that reading reports. */
    TRY(routing->count == routing->room ? STATUS_OK
                                        : table_io_read(run->io, &schema, ignore_batch, NULL));
    return routing->count == routing->room
               ? STATUS_OK
               : diagnostics_error(diagnostics, STATUS_PROGRAM, (Location){0},
                                   "table %s has %zu rows, not %zu", name, routing->count,
                                   routing->room);
}

Status partition_route(StratalRun *run, const char *table, uint32_t *partitions, size_t row_count) {
    Routing routing = {.room = row_count};
    routing.partitions = partitions;
    return route(run, table, &routing);
}
