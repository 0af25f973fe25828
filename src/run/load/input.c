#include "run/load/input.h"

#include <assert.h>
#include <string.h>

#include "base/rows/row_set.h"

static Status place_column(StratalRun *run, InputTable *input, const Column *column,
                           uint16_t *place) {
    unsigned *width = &input->schema.width;
    for (*place = 0; *place < *width; ++*place) {
        const Column *known = &input->columns[*place];
        if (known->type == column->type && known->places == column->places &&
            strcmp(known->name, column->name) == 0) {
            return STATUS_OK;
        }
    }
    if (*width == MAX_WIDTH) {
        return diagnostics_error(run->context->diagnostics, STATUS_LIMIT, column->location,
                                 "more than %d columns of %s are read; bind the same file to a "
                                 "second table for the rest",
                                 MAX_WIDTH, input->schema.name);
    }
    input->columns[(*width)++] = *column;
    return STATUS_OK;
}

static Status add_link(StratalRun *run, InputTable *input, const TableLink *directive) {
    InputLink link = {
        .symbol = directive->symbol,
        .width = symbol_width(&run->program->symbols.items[directive->symbol]),
        .condition = -1,
    };
    for (unsigned column = 0; column < link.width; column++) {
        TRY(place_column(run, input, &directive->columns[column], &link.columns[column]));
    }
    if (directive->condition) {
        uint16_t place = 0;
        TRY(place_column(run, input, directive->condition, &place));
        TRY(store_symbol(run->context->store, "true", &input->truth));
        link.condition = place;
    }
    if (input->links->len == 0) {
        input->schema.location = directive->location;
    }
    g_array_append_val(input->links, link);
    return STATUS_OK;
}

static Status describe(StratalRun *run, const char *name, InputTable *input) {
    input->schema = (TableSchema){.name = name, .columns = input->columns};
    for (size_t index = 0; index < run->program->inputs.count; index++) {
        const TableLink *directive = &run->program->inputs.items[index];
        if (strcmp(directive->table, name) == 0) {
            TRY(add_link(run, input, directive));
        }
    }
    return STATUS_OK;
}

Status inputs_visit(StratalRun *run,
                    Status (*visit)(StratalRun *run, const InputTable *input, void *data),
                    void *data) {
    for (const char *const *name = program_table_names(run->shared, TABLE_INPUT); *name; name++) {
        g_autoptr(GArray) links = g_array_new(FALSE, FALSE, sizeof(InputLink));
        InputTable input = {.links = links};
        TRY(describe(run, *name, &input));
        TRY(visit(run, &input, data));
    }
    return STATUS_OK;
}

static Status check_header(StratalRun *run, const InputTable *input, void *unused) {
    (void)unused;
    return table_io_check_header(run->io, &input->schema);
}

Status inputs_check(StratalRun *run) {
    TRY(run_start(run));
    if (run->is_loaded) {
        return STATUS_OK;
    }
    run_enter(run, PHASE_LOADING);
    return inputs_visit(run, check_header, NULL);
}

typedef struct {
    StratalRun *run;
    const InputTable *input;
    unsigned widest;
    Value *scratch;              /* `widest` columns for each worker */
    bool is_argument[MAX_WIDTH]; /* for each column: whether some link takes its cells */
} Loading;

/* `filled` has, for each column that is an argument, the rows whose cell is not empty. */
static Status add_facts(const Loading *loading, const InputLink *link, unsigned worker,
                        const Batch *batch, const RowSet *filled) {
    RowSet facts = row_set_all(batch->count);
    if (link->condition >= 0) {
        row_set_keep_value(&facts, batch->columns[link->condition], loading->input->truth, true);
    }
    Value *columns[MAX_WIDTH];
    for (unsigned column = 0; column < link->width; column++) {
        columns[column] = batch->columns[link->columns[column]];
        row_set_intersect(&facts, &filled[link->columns[column]]);
    }
    size_t count = row_set_size(&facts);
    if (count == 0) {
        return STATUS_OK;
    }
    for (unsigned column = 0; count < batch->count && column < link->width; column++) {
        Value *kept = loading->scratch + ((size_t)worker * loading->widest + column) * BATCH_ROWS;
        row_set_gather(&facts, columns[column], kept);
        columns[column] = kept;
    }
    return evaluator_add_rows(loading->run->evaluator, link->symbol, worker,
                              &(Batch){columns, link->width, count});
}

static Status take_batch(void *data, unsigned worker, const Batch *batch) {
    assert(batch->count <= BATCH_ROWS);
    const Loading *loading = data;
    RowSet filled[MAX_WIDTH];
    for (unsigned column = 0; column < batch->width; column++) {
        if (loading->is_argument[column]) {
            filled[column] = row_set_all(batch->count);
            row_set_keep_value(&filled[column], batch->columns[column], VALUE_UNDEFINED, false);
        }
    }
    const GArray *links = loading->input->links;
    for (unsigned index = 0; index < links->len; index++) {
        TRY(add_facts(loading, &g_array_index(links, InputLink, index), worker, batch, filled));
    }
    atomic_fetch_add_explicit(&loading->run->rows_read, batch->count, memory_order_relaxed);
    return STATUS_OK;
}

static Status load_table(StratalRun *run, const InputTable *input, void *unused) {
    (void)unused;
    Loading loading = {.run = run, .input = input};
    for (unsigned index = 0; index < input->links->len; index++) {
        const InputLink *link = &g_array_index(input->links, InputLink, index);
        loading.widest = MAX(loading.widest, link->width);
        for (unsigned column = 0; column < link->width; column++) {
            loading.is_argument[link->columns[column]] = true;
        }
    }
    size_t columns = (size_t)workers_count(run->context->workers) * loading.widest;
    loading.scratch = memory_allocate(run->context->memory, columns, BATCH_ROWS * sizeof(Value));
    TRY_ALLOCATE(loading.scratch);
    Status status = table_io_read(run->io, &input->schema, take_batch, &loading);
    memory_free(run->context->memory, loading.scratch);
    return status;
}

Status inputs_load(StratalRun *run) {
    assert(run->evaluator);
    return inputs_visit(run, load_table, NULL);
}

Status inputs_have_table(StratalRun *run, const char *table, bool *has_table) {
    /* A partition's tables are known only once it has started. */
    TRY(run->settings.partition.count ? run_start(run) : STATUS_OK);
    *has_table = g_strv_contains(program_table_names(run->shared, TABLE_INPUT), table);
    return STATUS_OK;
}

static Status begin_adding(StratalRun *run) {
    assert(!run->is_loaded);
    TRY(run_start(run));
    run_enter(run, PHASE_LOADING);
    return STATUS_OK;
}

Status inputs_add_rows(StratalRun *run, const char *table, const char *const *columns,
                       unsigned width, const char *const *cells, size_t row_count) {
    TRY(begin_adding(run));
    return table_io_add_rows(run->io, table, columns, width, cells, row_count);
}

Status inputs_add_arrow(StratalRun *run, const char *table, struct ArrowArrayStream *stream) {
    TRY(begin_adding(run));
    return table_io_add_arrow(run->io, table, stream);
}
