#include "io/csv/inspection.h"

#include <inttypes.h>

#include "base/cell/number_text.h"
#include "io/csv/advice.h"
#include "io/csv/suspects.h"
#include "io/csv/unwrap.h"

/* What one worker has seen. */
typedef struct {
    Suspects kinds[SUSPECT_KINDS];
    uint64_t last_row_offset; /* the start of the last chunk with a row */
    uint64_t total_line;      /* of that chunk's last row, if it says "Total" */
} InspectionNotes;

typedef struct {
    const Layout *layout;
    RecordPosition *starts;
    Revisit home;
    Revisit above;
    size_t chunk_count;
    unsigned worker_count;
    WordingFilter filter;
    InspectionNotes notes[];
} CsvInspection;

static void inspection_free(void *data) {
    CsvInspection *inspection = data;
    Memory *memory = inspection->layout->context->memory;
    chunk_free(&inspection->home.chunk);
    chunk_free(&inspection->above.chunk);
    memory_free(memory, inspection->starts);
    memory_free(memory, inspection);
}

static void *inspection_new(const Layout *layout, size_t chunk_count) {
    Memory *memory = layout->context->memory;
    unsigned worker_count = workers_count(layout->context->workers);
    RecordPosition *starts = memory_allocate(memory, chunk_count, sizeof *starts);
    CsvInspection *inspection =
        starts ? memory_allocate_zeroed(
                     memory, 1, sizeof *inspection + worker_count * sizeof *inspection->notes)
               : NULL;
    if (!inspection) {
        memory_free(memory, starts);
        return NULL;
    }
    *inspection = (CsvInspection){
        layout,      starts,      revisit_start(layout, starts), revisit_start(layout, starts),
        chunk_count, worker_count};
    wording_filter_fill(&inspection->filter);
    return inspection;
}

/* Strips less than record_first_text, since a warning without a class must not reach further files.
 */
static bool starts_with_plain_total(const Chunk *chunk, uint32_t record) {
    uint32_t end = chunk_first_cell(chunk, record + 1);
    Text text = LITERAL("");
    for (uint32_t cell = chunk_first_cell(chunk, record); cell < end && text.length == 0; cell++) {
        text = text_trim(chunk_span(chunk, cell, cell));
        csv_take_quotes(&text, '"');
    }
    return wording_is_plain_total(text);
}

static void note_last_row(InspectionNotes *notes, Cells *cells) {
    Chunk *chunk = cells->chunk;
    uint32_t end = records_layout(cells)->header_width > 1 ? cells->record_count : 0;
    while (end > 0 && record_is_blank(chunk, end - 1)) {
        end--;
    }
    if (end > 0) {
        bool is_total = starts_with_plain_total(chunk, end - 1);
        notes->last_row_offset = cells->start.offset + 1;
        notes->total_line = is_total ? chunk_position(chunk, end - 1).line : 0;
    }
}

static void inspection_note(void *data, Cells *cells, size_t step, unsigned worker) {
    CsvInspection *inspection = data;
    inspection->starts[step] = cells->start;
    suspects_note(inspection->notes[worker].kinds, inspection->layout, &inspection->filter,
                  cells->chunk, (uint32_t)step);
    note_last_row(&inspection->notes[worker], cells);
}

static const InspectionNotes *merge_notes(CsvInspection *inspection) {
    InspectionNotes *all = &inspection->notes[0];
    for (const InspectionNotes *notes = all + 1; notes < all + inspection->worker_count; notes++) {
        for (unsigned kind = 0; kind < SUSPECT_KINDS; kind++) {
            suspects_merge(&all->kinds[kind], &notes->kinds[kind]);
        }
        if (notes->last_row_offset > all->last_row_offset) {
            all->last_row_offset = notes->last_row_offset;
            all->total_line = notes->total_line;
        }
    }
    return all;
}

static Status find_line(CsvInspection *inspection, RecordMark mark, uint64_t *line) {
    TRY(revisit_load(&inspection->home, mark.step));
    *line = chunk_position(&inspection->home.chunk, mark.record).line;
    return STATUS_OK;
}

static Status sums_above(CsvInspection *inspection, RecordMark mark, unsigned gap, bool *is_sum) {
    TRY(revisit_load(&inspection->home, mark.step));
    return record_sums_above(&inspection->home, mark.record, gap, &inspection->above, is_sum);
}

/* The earliest row that was found to be a total. */
typedef struct {
    uint64_t line;
    const char *evidence;
} FoundTotal;

static Status offer_total(CsvInspection *inspection, RecordMark mark, const char *evidence,
                          FoundTotal *found) {
    uint64_t line;
    TRY(find_line(inspection, mark, &line));
    if (found->line == 0 || line < found->line) {
        *found = (FoundTotal){line, evidence};
    }
    return STATUS_OK;
}

/* Whether the record leaves a cell empty that nearly all others fill. */
static bool has_rare_gap(const InspectionNotes *notes, RecordMark mark) {
    bool has = false;
    for (unsigned kind = SUSPECTS_WITH_GAP; kind < SUSPECT_KINDS; kind++) {
        const Suspects *gaps = &notes->kinds[kind];
        for (unsigned i = 0; i < gaps->count && gaps->count < MOST_SUSPECTS; i++) {
            has |= marks_are_equal(gaps->marks[i], mark);
        }
    }
    return has;
}

static Status judge_wordings(CsvInspection *inspection, const InspectionNotes *notes,
                             FoundTotal *found) {
    static const char EVIDENCE[] = "is worded like a total or a page's footer";
    const Suspects *worded = &notes->kinds[SUSPECTS_WORDED];
    const Suspects *doubtful = &notes->kinds[SUSPECTS_DOUBTFUL];
    TRY(worded->count > 0 ? offer_total(inspection, worded->marks[0], EVIDENCE, found) : STATUS_OK);
    for (unsigned i = 0; i < doubtful->count; i++) {
        bool is_total = has_rare_gap(notes, doubtful->marks[i]);
        TRY(is_total ? STATUS_OK : sums_above(inspection, doubtful->marks[i], NO_GAP, &is_total));
        if (is_total) {
            return offer_total(inspection, doubtful->marks[i], EVIDENCE, found);
        }
    }
    return STATUS_OK;
}

/* Where a column is often empty, one of those rows may be a sum by chance. */
static Status judge_gaps(CsvInspection *inspection, const Suspects *gaps, unsigned column,
                         FoundTotal *found) {
    unsigned sums = 0;
    unsigned first = 0;
    for (unsigned i = 0; i < gaps->count; i++) {
        bool is_sum;
        TRY(sums_above(inspection, gaps->marks[i], column, &is_sum));
        first = sums == 0 ? i : first;
        sums += is_sum;
    }
    if (sums == 0 || 3 * sums < gaps->count) {
        return STATUS_OK;
    }
    return offer_total(inspection, gaps->marks[first],
                       "looks like a total: it sums rows above it, and lacks a cell that they have",
                       found);
}

static Status warn_of_totals(CsvInspection *inspection, const InspectionNotes *notes) {
    static const char MEND[] = "If every export ends in N such lines, give";
    const Layout *layout = inspection->layout;
    Diagnostics *diagnostics = layout->context->diagnostics;
    FoundTotal found = {0};
    const Suspects *headed = &notes->kinds[SUSPECTS_HEADED];
    TRY(headed->count > 0 ? offer_total(inspection, headed->marks[0],
                                        "looks like the header of another page or file", &found)
                          : STATUS_OK);
    TRY(judge_wordings(inspection, notes, &found));
    for (unsigned column = 0; column < WATCHED_COLUMNS; column++) {
        TRY(judge_gaps(inspection, &notes->kinds[SUSPECTS_WITH_GAP + column], column, &found));
    }
    if (found.line > 0 && found.line != notes->total_line) {
        diagnostics_classed_warning(
            diagnostics, WARNING_TOTAL_ROW, layout->schema->location,
            "%s:%" PRIu64 ": the row %s, but was taken as a row like any other; export the table "
            "without such rows. %s --set %s.footer=N",
            layout->input->label, found.line, found.evidence, MEND, layout->schema->name);
    }
    if (notes->total_line > 0) {
        diagnostics_warning(diagnostics, layout->schema->location,
                            "%s:%" PRIu64 ": the last row looks like a total, but was taken as a "
                            "row like any other; remove it if it is one. %s --set %s.footer=N",
                            layout->input->label, notes->total_line, MEND, layout->schema->name);
    }
    return STATUS_OK;
}

static Status warn_of_swallowing(CsvInspection *inspection, const Suspects *swallowing) {
    const Layout *layout = inspection->layout;
    uint64_t line;
    if (swallowing->count == 0) {
        return STATUS_OK;
    }
    TRY(find_line(inspection, swallowing->marks[0], &line));
    diagnostics_classed_warning(
        layout->context->diagnostics, WARNING_SWALLOWED_ROW, layout->schema->location,
        "%s:%" PRIu64 ": a quote here and one on a later line were taken to enclose one cell, but "
        "each of those lines looks like a whole row. If the quotes are ditto or inch marks, give "
        "--set %s.quote=none; if they do enclose a cell, give --set %s.quote=double",
        layout->input->label, line, layout->schema->name, layout->schema->name);
    return STATUS_OK;
}

static Status inspection_warn(void *data) {
    CsvInspection *inspection = data;
    const InspectionNotes *notes = merge_notes(inspection);
    TRY(inspection->layout->options->quote
            ? STATUS_OK
            : warn_of_swallowing(inspection, &notes->kinds[SUSPECTS_SWALLOWING]));
    return warn_of_totals(inspection, notes);
}

static bool has_decimal_commas(const Chunk *chunk, unsigned other_than) {
    for (uint32_t record = 0; record < chunk->scan.record_count; record++) {
        for (uint32_t column = 0; column < chunk_cell_count(chunk, record); column++) {
            Text cell = record_cell(chunk, record, column);
            if (column != other_than && memchr(cell.bytes, ',', cell.length) &&
                number_evidence(cell) == CONVENTION_COMMA && number_has_mark(cell, ',')) {
                return true;
            }
        }
    }
    return false;
}

static Status finds_decimal_commas(void *data, unsigned other_than, bool *finds) {
    enum { SEARCHED_CHUNKS = 8 };
    CsvInspection *inspection = data;
    *finds = false;
    for (uint32_t step = 0; !*finds && step < MIN(inspection->chunk_count, SEARCHED_CHUNKS);
         step++) {
        TRY(revisit_load(&inspection->home, step));
        *finds = has_decimal_commas(&inspection->home.chunk, other_than);
    }
    return STATUS_OK;
}

const RowChecks CSV_ROW_CHECKS = {csv_advise,           inspection_new,  inspection_note,
                                  finds_decimal_commas, inspection_warn, inspection_free};
