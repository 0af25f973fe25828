#include "run/load/schedule.h"

#include <string.h>

#include "run/load/facts.h"
#include "run/load/link_rows.h"
#include "run/load/lost_rows.h"

/* A smaller table is stored in no time. */
enum { FEWEST_STREAMED_BYTES = 1 << 20, USUAL_ROW_BYTES = 64, SAMPLE_ROWS = 8 * BATCH_ROWS };

/* The table that is put off. */
typedef struct {
    StratalRun *run;
    const char *name; /* NULL while there is none */
    SymbolId symbol;
    uint64_t size;
} LateInput;

typedef Status (*InputVisit)(StratalRun *run, const InputTable *input, void *data);

typedef struct {
    const char *name;
    InputVisit visit;
    void *data;
} NamedVisit;

static Status visit_if_named(StratalRun *run, const InputTable *input, void *data) {
    const NamedVisit *named = data;
    return strcmp(input->schema.name, named->name) == 0 ? named->visit(run, input, named->data)
                                                        : STATUS_OK;
}

/* After a failure the run stays in the phase of loading, which a message about a limit names. */
static Status visit_late(const LateInput *late, InputVisit visit, void *data) {
    Phase phase = late->run->phase;
    run_enter(late->run, PHASE_LOADING);
    Status status = inputs_visit(late->run, visit_if_named, &(NamedVisit){late->name, visit, data});
    if (status != STATUS_LIMIT) {
        run_enter(late->run, phase);
    }
    return status;
}

typedef struct {
    const InputTable *input;
    Rows *rows;
    LinkRoom room;
    size_t rows_seen;
} Sampling;

static Status take_sample(void *data, const Batch *batch, const RowPlaces *places, bool *done) {
    (void)places;
    Sampling *sampling = data;
    const InputLink *link = input_link(sampling->input, 0);
    InputBatch rows;
    input_batch_start(&rows, sampling->input, batch);
    RowSet set = link_chosen_rows(&rows, link);
    link_keep_filled(&rows, link, 0, link->width, &set);
    Batch facts = link_gather(&rows, link, link->width, &set, &sampling->room);
    sampling->rows_seen += batch->count;
    *done = sampling->rows_seen >= SAMPLE_ROWS;
    return rows_append(sampling->rows, &facts);
}

static Status sample_table(StratalRun *run, const InputTable *input, void *data) {
    Rows *rows = data;
    Sampling sampling = {
        input, rows, {memory_allocate(rows->memory, rows->width, BATCH_ROWS * sizeof(Value))}};
    TRY_ALLOCATE(sampling.room.values);
    Status status = table_io_trace(run->io, &input->schema, take_sample, &sampling);
    memory_free(rows->memory, sampling.room.values);
    return status;
}

static Status sample(void *late, Rows *rows) {
    return visit_late(late, sample_table, rows);
}

static Status load_table(StratalRun *run, const InputTable *input, void *diversion) {
    return input_load(run, input, diversion);
}

static Status load_late(const LateInput *late, Diversion *diversion) {
    TRY(visit_late(late, load_table, diversion));
    TRY(lost_rows_warn(late->run, late->run->accounts->len - 1));
    return run_deliver(late->run);
}

static Status pour(void *late, RowSink take, void *data, const size_t *fact_count) {
    return load_late(late, &(Diversion){take, data, fact_count});
}

static Status store(void *late) {
    return load_late(late, NULL);
}

static bool may_stream(const StratalRun *run, const InputTable *input) {
    const InputLink *link = input_link(input, 0);
    if (input->links->len != 1 || link->excused ||
        !evaluator_may_stream(run->evaluator, link->symbol)) {
        return false;
    }
    unsigned fillers = 0;
    for (size_t index = 0; index < run->program->inputs.count; index++) {
        fillers += run->program->inputs.items[index].symbol == link->symbol;
    }
    return fillers == 1;
}

static Status load_or_put_off(StratalRun *run, const InputTable *input, void *data) {
    LateInput *late = data;
    uint64_t size = 0;
    TRY(may_stream(run, input) ? table_io_size(run->io, &input->schema, &size) : STATUS_OK);
    if (size < FEWEST_STREAMED_BYTES || size <= late->size) {
        return input_load(run, input, NULL);
    }
    TRY(late->name ? visit_late(late, load_table, NULL) : STATUS_OK);
    *late = (LateInput){run, input->schema.name, input_link(input, 0)->symbol, size};
    return STATUS_OK;
}

Status inputs_load(StratalRun *run) {
    assert(run->evaluator);
    LateInput late = {run};
    TRY(inputs_visit(run, load_or_put_off, &late));
    TRY(lost_rows_warn(run, 0));
    if (late.name) {
        evaluator_stream(run->evaluator, late.symbol,
                         (InputSource){sample, pour, store, g_memdup2(&late, sizeof late),
                                       (double)late.size / USUAL_ROW_BYTES});
    }
    return STATUS_OK;
}
