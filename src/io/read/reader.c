/* A worker cannot know whether its byte range starts inside quotes. It supposes not and scans; the
 * worker before it then tells where the first record really starts. Only a wrong guess is scanned
 * again, and converting, the larger part of the work, never waits. */
#include "io/read/reader.h"

#include <inttypes.h>

#include "base/thread/ordered_tasks.h"
#include "io/convert/convert.h"
#include "io/read/complaint.h"
#include "io/read/estimate.h"
#include "io/read/rejects.h"

/* What one worker owns. */
typedef struct {
    Cells *cells;
    Rows values;
    Rows rejects;
    uint64_t row_count;
    bool has_bad_row;
    size_t bad_row;
} Lane;

typedef struct {
    const Layout *layout;
    Survey survey;
    RowSink sink;
    void *data;
    bool rejects_rows;
    Position position;   /* handed from step to step */
    uint64_t total_line; /* likewise: of the last row so far, if it looks like a total */
    Lane *lanes;
} Reading;

static Status lane_start(Lane *lane, const Layout *layout) {
    Memory *memory = layout->context->memory;
    lane->values = (Rows){.memory = memory, .width = layout->schema->width};
    lane->rejects = (Rows){.memory = memory, .width = REJECT_WIDTH};
    lane->cells = cells_new(layout);
    TRY_ALLOCATE(lane->cells);
    return rows_reserve(&lane->values, BATCH_ROWS);
}

static void lane_free(Lane *lane) {
    if (lane->cells) {
        cells_free(lane->cells);
        rows_free(&lane->values);
        rows_free(&lane->rejects);
    }
}

/* Converts the rows that were just taken, and gives the good ones. */
static Status convert_rows(Survey *survey, Lane *lane, Batch *batch) {
    Cells *cells = lane->cells;
    *batch = (Batch){lane->values.columns, lane->values.width, 0};
    for (unsigned column = 0; column < batch->width; column++) {
        TRY(convert_column(survey, cells, column, batch->columns[column]));
    }
    for (unsigned column = 0; cells->fault_count > 0 && column < batch->width; column++) {
        Value *values = batch->columns[column];
        for (size_t row = 0, kept = 0; row < cells->count; row++) {
            values[kept] = values[row];
            kept += cells->faults[row].fault == FAULT_NONE;
        }
    }
    batch->count = cells->count - cells->fault_count;
    return STATUS_OK;
}

/* The message for a bad row waits until it is known to be the first. */
static Status handle_bad_rows(const Reading *reading, Lane *lane) {
    Cells *cells = lane->cells;
    for (size_t row = 0; cells->fault_count > 0 && row < cells->count; row++) {
        Fault fault = cells->faults[row].fault;
        if (fault == FAULT_NONE) {
            continue;
        }
        if (!reading->rejects_rows || !fault_is_rejectable(fault)) {
            lane->has_bad_row = true;
            lane->bad_row = row;
            return STATUS_DATA;
        }
        TRY(rejects_add(&lane->rejects, cells, row));
    }
    return STATUS_OK;
}

static Status deliver_chunk(Reading *reading, Lane *lane, unsigned worker) {
    for (;;) {
        TRY(cells_take(lane->cells));
        if (lane->cells->count == 0) {
            return STATUS_OK;
        }
        Batch batch;
        TRY(convert_rows(&reading->survey, lane, &batch));
        TRY(handle_bad_rows(reading, lane));
        lane->row_count += batch.count;
        TRY(batch.count > 0 ? reading->sink(reading->data, worker, &batch) : STATUS_OK);
    }
}

static void note_last_row(Reading *reading, Chunk *chunk) {
    uint32_t end = chunk->has_no_text ? 0 : chunk->scan.record_count;
    while (end > 0 && record_is_blank(chunk, end - 1)) {
        end--;
    }
    if (end > 0) {
        reading->total_line =
            record_is_total(chunk, end - 1) ? chunk_position(chunk, end - 1).line : 0;
    }
}

static Status read_chunk(void *data, Relay *relay, size_t step, unsigned worker) {
    Reading *reading = data;
    Lane *lane = &reading->lanes[worker];
    uint64_t offset = reading->layout->first_row.offset + (uint64_t)step * CHUNK_SIZE;
    TRY(lane->cells ? STATUS_OK : lane_start(lane, reading->layout));
    TRY(step > 0 ? chunk_guess(&lane->cells->chunk, offset, offset + CHUNK_SIZE) : STATUS_OK);
    if (!relay_wait(relay, step)) {
        return STATUS_OK;
    }
    TRY(cells_load(lane->cells, &reading->position, offset + CHUNK_SIZE));
    note_last_row(reading, &lane->cells->chunk);
    relay_pass(relay);
    return deliver_chunk(reading, lane, worker);
}

static Status gather_rejects(const Lane *lane, Rows *rejects) {
    for (size_t first = 0; first < lane->rejects.count; first += BATCH_ROWS) {
        Value *columns[REJECT_WIDTH];
        Batch batch = rows_batch(&lane->rejects, first, columns);
        TRY(rows_append(rejects, &batch));
    }
    return STATUS_OK;
}

static void warn_of_guesses(Reading *reading) {
    const Layout *layout = reading->layout;
    Diagnostics *diagnostics = layout->context->diagnostics;
    if (reading->survey.encoding == ENCODING_WINDOWS_1252) {
        diagnostics_warning(diagnostics, layout->schema->location,
                            "%s is not UTF-8 and was read as Windows-1252; confirm that with --set "
                            "%s.encoding=windows-1252, or name its true encoding",
                            layout->input->label, layout->schema->name);
    }
    if (reading->total_line > 0 && layout->width > 1 && !layout->input->from_rows) {
        diagnostics_warning(diagnostics, layout->schema->location,
                            "%s:%" PRIu64 ": the last row looks like a total, but was taken as a "
                            "row like any other; remove it if it is one",
                            layout->input->label, reading->total_line);
    }
    if (layout->skipped_line > 0) {
        diagnostics_warning(
            diagnostics, layout->schema->location,
            "%s:%" PRIu64 ": the lines from here to the header were passed over as "
            "titles, but look like rows; put a blank line between titles and header",
            layout->input->label, layout->skipped_line);
    }
}

static Status read_all(Reading *reading, Rows *rejects, uint64_t *row_count) {
    const Layout *layout = reading->layout;
    Context *context = layout->context;
    uint64_t size = layout->input->file.size;
    size_t chunk_count = (size - MIN(layout->first_row.offset, size) + CHUNK_SIZE - 1) / CHUNK_SIZE;
    TRY(estimate_strings(&reading->survey));
    unsigned failed;
    Status status = relay_run(context, chunk_count, read_chunk, reading, &failed);
    TRY(input_check_unchanged(context, layout->input));
    if (status != STATUS_OK) {
        Lane *lane = &reading->lanes[failed];
        return lane->has_bad_row ? complaint_report(lane->cells, lane->bad_row) : status;
    }
    for (unsigned worker = 0; worker < workers_count(context->workers); worker++) {
        *row_count += reading->lanes[worker].row_count;
        TRY(gather_rejects(&reading->lanes[worker], rejects));
    }
    warn_of_guesses(reading);
    return STATUS_OK;
}

Status reader_read(const Layout *layout, RowSink sink, void *data, Rows *rejects,
                   uint64_t *row_count) {
    Context *context = layout->context;
    unsigned lane_count = workers_count(context->workers);
    Reading reading = {.layout = layout,
                       .sink = sink,
                       .data = data,
                       .rejects_rows = rejects != NULL,
                       .position = layout->first_row,
                       .lanes = memory_allocate_zeroed(context->memory, lane_count, sizeof(Lane))};
    TRY_ALLOCATE(reading.lanes);
    survey_start(&reading.survey, layout);
    Status status = read_all(&reading, rejects, row_count);
    survey_end(&reading.survey);
    for (unsigned worker = 0; worker < lane_count; worker++) {
        lane_free(&reading.lanes[worker]);
    }
    memory_free(context->memory, reading.lanes);
    return status;
}

static bool passes(const Cells *cells, CellSieve sieve, void *data) {
    bool passed = !sieve || cells->layout->input->arrow;
    for (unsigned column = 0; !passed && column < cells->layout->schema->width; column++) {
        passed = sieve(data, column, cells->columns[column].texts, cells->count);
    }
    return passed;
}

static Status trace_all(Survey *survey, Lane *lane, CellSieve sieve, RowTracer tracer, void *data,
                        bool *done) {
    const Input *input = survey->layout->input;
    Position position = survey->layout->first_row;
    uint64_t numbers[BATCH_ROWS];
    const RowPlaces places = {input->label, !input->from_rows, numbers};
    TRY(lane_start(lane, survey->layout));
    do {
        Batch batch;
        TRY(cells_take_next(lane->cells, &position));
        if (!passes(lane->cells, sieve, data)) {
            continue;
        }
        TRY(convert_rows(survey, lane, &batch));
        for (size_t row = 0, kept = 0; row < lane->cells->count; row++) {
            numbers[kept] = cells_number(lane->cells, row);
            kept += lane->cells->faults[row].fault == FAULT_NONE;
        }
        TRY(batch.count > 0 ? tracer(data, &batch, &places, done) : STATUS_OK);
    } while (lane->cells->count > 0 && !*done);
    return STATUS_OK;
}

Status reader_trace(const Layout *layout, CellSieve sieve, RowTracer tracer, void *data,
                    bool *done) {
    Survey survey;
    Lane lane = {0};
    survey_start(&survey, layout);
    Status status = trace_all(&survey, &lane, sieve, tracer, data, done);
    lane_free(&lane);
    survey_end(&survey);
    return status;
}
