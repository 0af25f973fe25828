/* A worker cannot know where the first record of its range starts: a line end may lie inside
 * quotes. It guesses and scans; the worker before it then tells the true start. Only a wrong guess
 * is scanned again, and converting, the larger part of the work, never waits. */
#include "io/read/reader.h"

#include <assert.h>

#include "base/rows/row_set.h"
#include "base/thread/ordered_tasks.h"
#include "io/convert/convert.h"
#include "io/read/complaint.h"
#include "io/read/doubts.h"
#include "io/read/estimate.h"
#include "io/read/rejects.h"
#include "io/read/row_count.h"

static const CellFault FAULT_EMPTY = {
    "the cell is empty, but the column is required",
    "fill it in, or drop `required`, or let rules handle such cells with `else`"};

/* What one worker owns. */
typedef struct {
    Cells *cells;
    Rows values;
    Rows rejects;
    uint64_t row_count;
    bool has_bad_row;
    size_t bad_row;
} ReadWorker;

typedef struct {
    const Layout *layout;
    Sniffer *sniffer;
    RowSink sink;
    void *data;
    bool rejects_rows;
    RecordPosition position; /* handed from chunk to chunk */
    void *inspection;        /* the layout's, or NULL */
    ReadWorker *workers;
} TableReading;

static Status worker_start(ReadWorker *worker, const Layout *layout) {
    Memory *memory = layout->context->memory;
    worker->values =
        (Rows){.memory = memory, .width = layout->schema->width + layout->schema->numbers_rows};
    worker->rejects = (Rows){.memory = memory, .width = REJECT_WIDTH};
    worker->cells = cells_new(layout);
    TRY_ALLOCATE(worker->cells);
    return rows_reserve(&worker->values, BATCH_ROWS);
}

static void worker_free(ReadWorker *worker) {
    if (worker->cells) {
        cells_free(worker->cells);
        rows_free(&worker->values);
        rows_free(&worker->rejects);
    }
}

/* Applies what is declared of a column besides its type. */
static void judge_column(Cells *cells, unsigned column, Value *values) {
    const Column *declared = &cells->layout->schema->columns[column];
    const CellColumn *texts = &cells->columns[column];
    for (size_t row = 0; texts->has_excused && row < cells->count; row++) {
        values[row] = texts->is_excused[row] ? CELL_UNREADABLE : values[row];
    }
    if (declared->presence != PRESENCE_REQUIRED || declared->is_lenient) {
        return;
    }
    RowSet empty = row_set_all(cells->count);
    uint32_t rows[BATCH_ROWS];
    row_set_keep_value(&empty, values, VALUE_UNDEFINED, true);
    for (size_t i = 0, count = row_set_list(&empty, rows); i < count; i++) {
        cells_blame(cells, rows[i], column, &FAULT_EMPTY, (Text){0});
    }
}

static void number_rows(const Cells *cells, Value *numbers) {
    uint64_t first = cells->layout->earlier_rows + cells->earlier_rows + 1;
    for (size_t row = 0, count = cells->count; row < count; row++) {
        numbers[row] = value_from_small((int64_t)(first + row));
    }
}

/* Converts the rows that were just taken, and gives the good ones. */
static Status convert_rows(Sniffer *sniffer, ReadWorker *worker, Batch *batch) {
    Cells *cells = worker->cells;
    *batch = (Batch){worker->values.columns, worker->values.width, 0};
    const TableSchema *schema = cells->layout->schema;
    for (unsigned column = 0; column < schema->width; column++) {
        TRY(convert_column(sniffer, cells, column, batch->columns[column]));
        judge_column(cells, column, batch->columns[column]);
    }
    if (schema->numbers_rows) {
        number_rows(cells, batch->columns[schema->width]);
    }
    for (unsigned column = 0; cells->fault_count > 0 && column < batch->width; column++) {
        Value *values = batch->columns[column];
        for (size_t row = 0, kept = 0; row < cells->count; row++) {
            values[kept] = values[row];
            kept += !cells->faults[row].fault;
        }
    }
    assert(cells->fault_count <= cells->count);
    batch->count = cells->count - cells->fault_count;
    return STATUS_OK;
}

/* The message for a bad row waits until it is known to be the first. */
static Status handle_bad_rows(const TableReading *reading, ReadWorker *worker) {
    Cells *cells = worker->cells;
    for (size_t row = 0; cells->fault_count > 0 && row < cells->count; row++) {
        const CellFault *fault = cells->faults[row].fault;
        if (!fault) {
            continue;
        }
        if (!reading->rejects_rows || fault->is_fatal) {
            worker->has_bad_row = true;
            worker->bad_row = row;
            return STATUS_DATA;
        }
        TRY(rejects_add(&worker->rejects, cells, row));
    }
    return STATUS_OK;
}

static Status deliver_chunk(TableReading *reading, ReadWorker *worker, unsigned worker_number) {
    for (;;) {
        TRY(cells_take(worker->cells));
        if (worker->cells->count == 0) {
            return STATUS_OK;
        }
        Batch batch;
        TRY(convert_rows(reading->sniffer, worker, &batch));
        TRY(handle_bad_rows(reading, worker));
        worker->row_count += batch.count;
        TRY(batch.count > 0 ? reading->sink(reading->data, worker_number, &batch) : STATUS_OK);
    }
}

static Status read_chunk(void *data, OrderedTasks *tasks, size_t step, unsigned worker_number) {
    TableReading *reading = data;
    ReadWorker *worker = &reading->workers[worker_number];
    uint64_t offset = reading->layout->first_row.offset + (uint64_t)step * CHUNK_SIZE;
    TRY(worker->cells ? STATUS_OK : worker_start(worker, reading->layout));
    TRY(step > 0 ? cells_guess(worker->cells, offset, offset + CHUNK_SIZE) : STATUS_OK);
    if (!ordered_tasks_wait(tasks, step)) {
        return STATUS_OK;
    }
    TRY(cells_load(worker->cells, &reading->position, offset + CHUNK_SIZE));
    ordered_tasks_pass(tasks);
    if (reading->inspection) {
        reading->layout->checks->note(reading->inspection, worker->cells, step, worker_number);
    }
    return deliver_chunk(reading, worker, worker_number);
}

static Status gather_rejects(const ReadWorker *worker, Rows *rejects) {
    for (size_t first = 0; first < worker->rejects.count; first += BATCH_ROWS) {
        Value *columns[REJECT_WIDTH];
        Batch batch = rows_batch(&worker->rejects, first, columns);
        TRY(rows_append(rejects, &batch));
    }
    return STATUS_OK;
}

static void warn_of_strings(const TableReading *reading, unsigned column) {
    Sighting first[ODD_KINDS] = {0};
    for (unsigned i = 0; i < workers_count(reading->layout->context->workers); i++) {
        const Cells *cells = reading->workers[i].cells;
        for (Oddity kind = 0; cells && kind < ODD_KINDS; kind++) {
            sighting_keep_first(&first[kind], &cells->columns[column].odd_strings[kind]);
        }
    }
    doubts_warn_of_strings(reading->layout, column, first);
}

static Status warn_of_doubts(const TableReading *reading, const PartsSoFar *so_far) {
    const Layout *layout = reading->layout;
    TRY(doubts_warn_of_text(reading->sniffer));
    TRY(doubts_warn_of_marks(reading->sniffer, reading->inspection, so_far));
    for (unsigned column = 0; column < layout->schema->width; column++) {
        warn_of_strings(reading, column);
    }
    return reading->inspection ? layout->checks->warn(reading->inspection) : STATUS_OK;
}

static Status gather(const TableReading *reading, Rows *rejects, PartsSoFar *so_far) {
    const Layout *layout = reading->layout;
    bool has_rows = false;
    for (unsigned i = 0; i < workers_count(layout->context->workers); i++) {
        const ReadWorker *worker = &reading->workers[i];
        so_far->row_count += worker->row_count;
        has_rows |= worker->row_count > 0 || worker->rejects.count > 0;
        TRY(gather_rejects(worker, rejects));
    }
    if (layout->schema->is_repeated) {
        return STATUS_OK;
    }
    if (!has_rows) {
        row_count_warn_of_none(layout);
    }
    TRY(warn_of_doubts(reading, so_far));
    return parts_add(so_far, reading->sniffer);
}

static Status read_all(TableReading *reading, Rows *rejects, PartsSoFar *so_far) {
    const Layout *layout = reading->layout;
    Context *context = layout->context;
    uint64_t size = layout->rows.size;
    size_t chunk_count = (size - MIN(layout->first_row.offset, size) + CHUNK_SIZE - 1) / CHUNK_SIZE;
    if (layout->checks && chunk_count > 0 && !layout->schema->is_repeated) {
        TRY_ALLOCATE(reading->inspection = layout->checks->start_inspection(layout, chunk_count));
    }
    TRY(estimate_strings(reading->sniffer));
    unsigned failed;
    Status status = ordered_tasks_run(context, chunk_count, read_chunk, reading, &failed);
    TRY(store_expect_strings(context->store, 0, NULL));
    TRY(input_check_unchanged(context, layout->input));
    if (status != STATUS_OK) {
        ReadWorker *worker = &reading->workers[failed];
        return worker->has_bad_row ? complaint_report(worker->cells, worker->bad_row) : status;
    }
    return gather(reading, rejects, so_far);
}

Status reader_read(const Layout *layout, RowSink sink, void *data, Rows *rejects,
                   PartsSoFar *so_far) {
    Context *context = layout->context;
    unsigned worker_count = workers_count(context->workers);
    Sniffer sniffer;
    TableReading reading = {
        .layout = layout,
        .sniffer = &sniffer,
        .sink = sink,
        .data = data,
        .rejects_rows = rejects != NULL,
        .position = layout->first_row,
        .workers = memory_allocate_zeroed(context->memory, worker_count, sizeof(ReadWorker))};
    TRY_ALLOCATE(reading.workers);
    sniffer_start(&sniffer, layout);
    Status status = read_all(&reading, rejects, so_far);
    sniffer_end(&sniffer);
    if (reading.inspection) {
        layout->checks->end_inspection(reading.inspection);
    }
    for (unsigned worker_number = 0; worker_number < worker_count; worker_number++) {
        worker_free(&reading.workers[worker_number]);
    }
    memory_free(context->memory, reading.workers);
    return status;
}

/* A format that gives values may not have filled in the texts. */
static bool passes(const Cells *cells, CellFilter filter, void *data) {
    bool passed = !filter || cells->format->take_values;
    for (unsigned column = 0; !passed && column < cells->layout->schema->width; column++) {
        passed = filter(data, column, cells->columns[column].texts, cells->count);
    }
    return passed;
}

static Status trace_all(Sniffer *sniffer, ReadWorker *worker, CellFilter filter, RowTracer tracer,
                        void *data, bool *done) {
    const Input *input = sniffer->layout->input;
    RecordPosition position = sniffer->layout->first_row;
    uint64_t numbers[BATCH_ROWS];
    const RowPlaces places = {input->label, input->format->has_lines, numbers};
    TRY(worker_start(worker, sniffer->layout));
    do {
        Batch batch;
        TRY(cells_take_next(worker->cells, &position));
        worker->row_count += worker->cells->count;
        if (!passes(worker->cells, filter, data)) {
            continue;
        }
        TRY(convert_rows(sniffer, worker, &batch));
        for (size_t row = 0, kept = 0; row < worker->cells->count; row++) {
            numbers[kept] = cells_number(worker->cells, row);
            kept += !worker->cells->faults[row].fault;
        }
        TRY(batch.count > 0 ? tracer(data, &batch, &places, done) : STATUS_OK);
    } while (worker->cells->count > 0 && !*done);
    return STATUS_OK;
}

Status reader_trace(const Layout *layout, CellFilter filter, RowTracer tracer, void *data,
                    TraceProgress *progress) {
    Sniffer sniffer;
    ReadWorker worker = {0};
    sniffer_start(&sniffer, layout);
    Status status = trace_all(&sniffer, &worker, filter, tracer, data, &progress->is_done);
    progress->row_count += worker.row_count;
    worker_free(&worker);
    sniffer_end(&sniffer);
    return status;
}
