#include "io/csv/suspects.h"

#include "base/rows/vectorised.h"
#include "io/csv/swallowing.h"

enum { LANES = 8, BLOCK_RECORDS = 64, NO_LABEL = 0 };

typedef int32_t CellSpans __attribute__((vector_size(LANES * sizeof(int32_t))));

static_assert((int)WATCHED_COLUMNS <= (int)SCAN_SLACK, "a short record's ends are read beyond");

typedef struct {
    Suspects *kinds;
    const RecordLayout *records;
    const WordingFilter *filter;
    const Chunk *chunk;
    uint32_t step;
    bool watches_first_cell;
    uint32_t label; /* the position of another column that may say "Total" */
    unsigned watched_width;
    /* A cell is looked at if its span, with its delimiter, is below its column's limit. */
    int32_t limits[WATCHED_COLUMNS];
} Lookout;

static bool is_full(const Suspects *suspects) {
    return suspects->count == MOST_SUSPECTS;
}

static void add_suspect(const Lookout *lookout, unsigned kind, uint32_t record) {
    Suspects *suspects = &lookout->kinds[kind];
    if (!is_full(suspects)) {
        suspects->marks[suspects->count++] = (RecordMark){lookout->step, record};
    }
}

/* Totals gather at the ends of a file, and two chunks can afford a closer look. */
static bool is_edge(const Lookout *lookout) {
    const Chunk *chunk = lookout->chunk;
    return lookout->step == 0 || chunk->buffer_offset + chunk->scan.end >= chunk->file->size;
}

/* A word in a column of numbers or dates is a bad cell anyway. */
static void choose_labels(Lookout *lookout, const Layout *layout) {
    lookout->watches_first_cell = true;
    for (unsigned column = 0; column < layout->schema->width; column++) {
        const Column *declared = &layout->schema->columns[column];
        uint32_t position = layout->positions[column];
        if (!column_holds(declared, HOLDS_STRINGS)) {
            lookout->watches_first_cell &=
                position > 0 || declared->is_lenient || column_holds(declared, HOLDS_TERMS);
        } else if (position >= 1 && position <= 2 &&
                   (lookout->label == NO_LABEL || position < lookout->label)) {
            lookout->label = position;
        }
    }
    if (lookout->label == NO_LABEL && lookout->records->width > 1 && is_edge(lookout)) {
        lookout->label = 1;
    }
}

/* An empty cell is spelt like the cell of `model`: with or without quotes, and a CR. Among longer
 * words, a space or two quotes can be looked for too without many false alarms. */
static void set_limits(Lookout *lookout, uint32_t model) {
    const Chunk *chunk = lookout->chunk;
    for (unsigned column = 0; column < MIN(lookout->records->width, WATCHED_COLUMNS); column++) {
        if (!is_full(&lookout->kinds[SUSPECTS_WITH_GAP + column])) {
            uint32_t cell = chunk_first_cell(chunk, model) + column;
            Text text = chunk_span(chunk, cell, cell);
            bool is_roomy = text.bytes[0] == dialect_quote(&chunk->dialect) ||
                            (text.length > 0 && !g_ascii_isdigit(text.bytes[0]) &&
                             (text.length > 3 || is_edge(lookout)));
            lookout->limits[column] =
                2 + 2 * is_roomy + (text.length > 0 && text.bytes[text.length - 1] == '\r');
            lookout->watched_width = column + 1;
        }
    }
}

VECTORISED bool may_have_gaps(const Lookout *lookout, uint32_t first, uint32_t end) {
    const CsvScan *scan = &lookout->chunk->scan;
    CellSpans short_cells = {0};
    for (unsigned column = 0; column < lookout->watched_width; column += LANES) {
        CellSpans limits;
        memcpy(&limits, lookout->limits + column, sizeof limits);
#pragma GCC unroll 4
        for (uint32_t record = first; record < end; record++) {
            const uint32_t *before =
                scan->cell_ends + (scan->last_cells[record] & RECORD_CELL_MASK) + column;
            typedef uint32_t Ends __attribute__((vector_size(sizeof(CellSpans))));
            Ends starts;
            Ends ends;
            memcpy(&starts, before, sizeof starts);
            memcpy(&ends, before + 1, sizeof ends);
            CellSpans spans = (CellSpans)((ends - starts) & RECORD_CELL_MASK);
            short_cells |= spans < limits;
        }
    }
    int32_t any = 0;
    for (unsigned lane = 0; lane < LANES; lane++) {
        any |= short_cells[lane];
    }
    return any != 0;
}

/* Gives whether it has noted the first cell, so that a label may follow. */
static bool note_gaps(Lookout *lookout, uint32_t record) {
    bool starts_with_gap = false;
    const Chunk *chunk = lookout->chunk;
    const uint32_t *before = chunk->scan.cell_ends + chunk_first_cell(chunk, record) - 1;
    unsigned width = MIN(lookout->watched_width, chunk_cell_count(chunk, record));
    for (unsigned column = 0; column < width; column++) {
        if ((int32_t)(before[column + 1] - before[column]) < lookout->limits[column] &&
            record_cell(chunk, record, column).length == 0 &&
            record_is_whole_row(lookout->records, chunk, record)) {
            add_suspect(lookout, SUSPECTS_WITH_GAP + column, record);
            lookout->limits[column] *= !is_full(&lookout->kinds[SUSPECTS_WITH_GAP + column]);
            starts_with_gap |= column == 0;
        }
    }
    return starts_with_gap;
}

/* Whether each first cell has digits near both its ends, as most keys do and no wording does. */
static bool start_with_codes(const CsvScan *scan, uint32_t first, uint32_t end) {
    const char *bytes = scan->bytes;
#pragma GCC unroll 4
    for (uint32_t record = first; record < end; record++) {
        const uint32_t *before = scan->cell_ends + (scan->last_cells[record] & RECORD_CELL_MASK);
        uint32_t third = before[0] + 3;
        if (third >= before[1] || (uint8_t)(bytes[third] - '0') > 9 ||
            (uint8_t)(bytes[before[1] - 2] - '0') > 9) {
            return false;
        }
    }
    return true;
}

static const HeadPattern NO_HEAD = {0, 1};

static HeadPattern head_of_header(const RecordLayout *records) {
    uint64_t word = records->header_word >> 8 * ((char)records->header_word == '"');
    unsigned letters = 0;
    while (letters < 4 && g_ascii_isalpha((char)(word >> 8 * letters))) {
        letters++;
    }
    uint32_t mask = (uint32_t)prefix_mask(letters) & 0xdfdfdfdf;
    return letters >= 2 ? (HeadPattern){mask, (uint32_t)word & mask} : NO_HEAD;
}

/* A bit for each record whose cell at `position` passes the filter, or starts like the header. */
VECTORISED uint64_t find_worded(const Lookout *lookout, uint32_t position, uint32_t first,
                                uint32_t end) {
    const CsvScan *scan = &lookout->chunk->scan;
    const WordingFilter *filter = lookout->filter;
    const HeadPattern header_head = position == 0 ? head_of_header(lookout->records) : NO_HEAD;
    const uint32_t last = (scan->last_cells[end] & RECORD_CELL_MASK) - 1;
    uint64_t found = 0;
    for (uint32_t record = end; record-- > first;) {
        const uint32_t *before =
            scan->cell_ends + MIN((scan->last_cells[record] & RECORD_CELL_MASK) + position, last);
        uint32_t start = before[0] + 1;
        found += found + wording_filter_passes(
                             filter, (Text){scan->bytes + start, before[1] - start}, header_head);
    }
    return found;
}

/* Beside a first cell with other text, even "Total" may be a name or a remark. */
static void note_wording(const Lookout *lookout, uint32_t record) {
    if (!record_is_whole_row(lookout->records, lookout->chunk, record)) {
        return;
    }
    if (record_resembles_header(lookout->records, lookout->chunk, record)) {
        add_suspect(lookout, SUSPECTS_HEADED, record);
        return;
    }
    Wording wording = wording_of(record_first_text(lookout->chunk, record));
    if (wording == WORDING_NONE && lookout->label != NO_LABEL) {
        wording = wording_of(record_cell(lookout->chunk, record, lookout->label));
        wording = MIN(wording, WORDING_DOUBTFUL);
    }
    if (wording != WORDING_NONE) {
        add_suspect(lookout, wording == WORDING_CERTAIN ? SUSPECTS_WORDED : SUSPECTS_DOUBTFUL,
                    record);
    }
}

static void note_block(Lookout *lookout, uint32_t first, uint32_t end) {
    const CsvScan *scan = &lookout->chunk->scan;
    uint64_t worded =
        lookout->label != NO_LABEL ? find_worded(lookout, lookout->label, first, end) : 0;
    if (lookout->watches_first_cell && !start_with_codes(scan, first, end)) {
        worded |= find_worded(lookout, 0, first, end);
    }
    bool has_gaps = may_have_gaps(lookout, first, end);
    for (uint32_t record = first; has_gaps && record < end; record++) {
        worded |= (uint64_t)note_gaps(lookout, record) << (record - first);
    }
    for (; worded; worded &= worded - 1) {
        note_wording(lookout, first + (uint32_t)__builtin_ctzll(worded));
    }
}

void suspects_note(Suspects kinds[SUSPECT_KINDS], const Layout *layout, const WordingFilter *filter,
                   const Chunk *chunk, uint32_t step) {
    const uint32_t count = chunk->scan.record_count;
    Lookout lookout = {kinds, layout->details, filter, chunk, step};
    uint32_t model = 0;
    while (model < count && !record_is_whole_row(lookout.records, chunk, model)) {
        model++;
    }
    if (model == count) {
        return;
    }
    choose_labels(&lookout, layout);
    set_limits(&lookout, model);
    for (uint32_t first = model; first < count; first += BLOCK_RECORDS) {
        note_block(&lookout, first, MIN(first + BLOCK_RECORDS, count));
    }
    for (uint32_t record = model; chunk->scan.line_count > count && record < count; record++) {
        if (record_swallows_rows(lookout.records, chunk, record)) {
            add_suspect(&lookout, SUSPECTS_SWALLOWING, record);
        }
    }
}

static bool comes_before(RecordMark left, RecordMark right) {
    return left.step != right.step ? left.step < right.step : left.record < right.record;
}

void suspects_merge(Suspects *kept, const Suspects *others) {
    const Suspects own = *kept;
    kept->count = MIN(own.count + others->count, MOST_SUSPECTS);
    for (unsigned i = 0, j = 0; i + j < kept->count;) {
        RecordMark *out = &kept->marks[i + j];
        bool is_own =
            j == others->count || (i < own.count && comes_before(own.marks[i], others->marks[j]));
        *out = is_own ? own.marks[i++] : others->marks[j++];
    }
}
