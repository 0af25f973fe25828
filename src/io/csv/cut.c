#include "io/csv/cut.h"

#include <assert.h>

static bool is_quoted(Text text) {
    return text.length >= 2 && text.bytes[0] == '"' && text.bytes[text.length - 1] == '"';
}

Status csv_unwrap(Arena *scratch, Text *cell, bool *quoted) {
    Text text = is_quoted(*cell) ? *cell : text_trim(*cell);
    *quoted = is_quoted(text);
    *cell = *quoted ? (Text){text.bytes + 1, text.length - 2} : text;
    if (!*quoted || !memchr(cell->bytes, '"', cell->length)) {
        return STATUS_OK;
    }
    char *copy = cell_allocate(scratch, cell->length);
    TRY_ALLOCATE(copy);
    size_t length = 0;
    for (size_t i = 0; i < cell->length; i++) {
        copy[length++] = cell->bytes[i];
        i += cell->bytes[i] == '"' && cell->bytes[i + 1] == '"';
    }
    *cell = (Text){copy, length};
    return STATUS_OK;
}

static Status unwrap_cell(Arena *scratch, CellColumn *column, size_t row) {
    bool quoted;
    TRY(csv_unwrap(scratch, &column->texts[row], &quoted));
    column->is_native[row] &= !quoted;
    return STATUS_OK;
}

static inline Text cell_text(const char *bytes, const uint32_t *end) {
    uint32_t start = end[-1] + 1;
    return (Text){bytes + start, *end - start};
}

/* Whether the batch has only good rows, with no blank record between them. */
static bool is_unbroken(const Cells *cells) {
    return cells->fault_count == 0 &&
           cells->records[cells->count - 1] - cells->records[0] == cells->count - 1;
}

static void take_column(Cells *cells, const uint32_t *first_cells, unsigned column) {
    const CsvScan *scan = &((const Chunk *)cells->chunk)->scan;
    CellColumn *out = &cells->columns[column];
    const char *bytes = scan->bytes;
    const unsigned position = cells->layout->positions[column];
    const uint32_t *ends = scan->cell_ends + position;
    const size_t count = cells->count;
    const size_t width = records_layout(cells)->width;
    assert(position < width);
    out->unwrap = unwrap_cell;
    memset(out->is_native, records_layout(cells)->is_generated, count);
    if (is_unbroken(cells)) {
        ends += first_cells[0];
#pragma GCC unroll 4
        for (size_t row = 0; row < count; row++) {
            out->texts[row] = cell_text(bytes, ends + row * width);
        }
    } else {
        for (size_t row = 0; row < count; row++) {
            out->texts[row] =
                first_cells[row] ? cell_text(bytes, ends + first_cells[row]) : (Text){bytes, 0};
        }
    }
    if (position + 1 == width && scan->has_returns) {
        for (Text *text = out->texts; text < out->texts + count; text++) {
            bool has_bytes = text->length > 0;
            text->length -= has_bytes & (text->bytes[text->length - has_bytes] == '\r');
        }
    }
}

Status csv_take(Cells *cells) {
    uint32_t first_cells[BATCH_ROWS];
    records_take(cells, first_cells);
    for (unsigned column = 0; cells->count > 0 && column < cells->layout->schema->width; column++) {
        take_column(cells, first_cells, column);
    }
    return STATUS_OK;
}

/* Whether the first cell that is not empty is a word like "Total". */
static bool record_is_total(const Chunk *chunk, uint32_t record) {
    static const char *const WORDS[] = {"total", "totals", "grand total", "sum", "summe", "gesamt"};
    uint32_t end = chunk_first_cell(chunk, record + 1);
    Text text = LITERAL("");
    for (uint32_t cell = chunk_first_cell(chunk, record); cell < end && text.length == 0; cell++) {
        text = text_trim(chunk_span(chunk, cell, cell));
        text = is_quoted(text) ? (Text){text.bytes + 1, text.length - 2} : text;
    }
    text.length -= text.length > 0 && text.bytes[text.length - 1] == ':';
    for (size_t i = 0; i < G_N_ELEMENTS(WORDS); i++) {
        if (text_is_word(text, WORDS[i])) {
            return true;
        }
    }
    return false;
}

void csv_find_total(Cells *cells, uint64_t *line) {
    Chunk *chunk = cells->chunk;
    uint32_t end = records_layout(cells)->width > 1 ? cells->record_count : 0;
    while (end > 0 && record_is_blank(chunk, end - 1)) {
        end--;
    }
    if (end > 0) {
        *line = record_is_total(chunk, end - 1) ? chunk_position(chunk, end - 1).line : 0;
    }
}
