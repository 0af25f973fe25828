#include "io/read/cells.h"

#include <xxhash.h>

#include "io/arrow/take.h"
#include "io/json/lines.h"

static const CellFault FAULT_TOO_LONG = {"is over the limit of 16 MiB for a row or cell",
                                         "check that the file is a table, or shorten the cell",
                                         .is_of_row = true, .is_fatal = true, .is_limit = true};
static const CellFault FAULT_UNCLOSED_QUOTE = {
    "has an unclosed quote", "close it, and double any quote inside", .is_of_row = true};
static const CellFault FAULT_TEXT_AFTER_QUOTE = {
    "has text after a closing quote", "double each quote inside a quoted cell", .is_of_row = true};
static const CellFault FAULT_HEADER_AGAIN = {
    "repeats the header", "remove it, or give each file with its own -i $=FILE", .is_of_row = true};

const CellFault FAULT_CELL_COUNT = {
    "", "give it every column, and quote cells that hold the delimiter", .is_of_row = true};

Cells *cells_new(const Layout *layout) {
    Memory *memory = layout->context->memory;
    Cells *cells =
        memory_allocate(memory, 1, sizeof(Cells) + layout->schema->width * sizeof(CellColumn));
    if (!cells) {
        return NULL;
    }
    memset(cells, 0, sizeof *cells);
    cells->layout = layout;
    cells->chunk = layout_chunk(layout);
    cells->scratch.memory = memory;
    /* The texts are set as rows are taken, and clearing them would slow a small run. */
    for (unsigned column = 0; column < layout->schema->width; column++) {
        memset(cells->columns[column].is_native, 0, sizeof cells->columns[column].is_native);
        cells->columns[column].is_wrapped = false;
    }
    return cells;
}

void cells_free(Cells *cells) {
    if (cells) {
        chunk_free(&cells->chunk);
        arena_clear(&cells->scratch);
        memory_free(cells->scratch.memory, cells);
    }
}

Status cells_load(Cells *cells, RecordPosition *position, uint64_t stop) {
    cells->next_record = 0;
    return chunk_load(&cells->chunk, position, stop);
}

void cells_blame(Cells *cells, size_t row, unsigned column, const CellFault *fault, Text text) {
    const unsigned *positions = cells->layout->positions;
    RowFault *known = &cells->faults[row];
    cells->fault_count += !known->fault;
    if (!known->fault || fault->is_of_row ||
        (!known->fault->is_of_row && positions[column] < positions[known->column])) {
        *known = (RowFault){fault, column, text};
    }
}

uint64_t cells_number(Cells *cells, size_t row) {
    RecordPosition position = chunk_position(&cells->chunk, cells->records[row]);
    return cells->layout->input->from_rows ? position.row : position.line;
}

char *cell_allocate(Arena *scratch, size_t length) {
    return arena_allocate(scratch, length + CELL_SLACK, 1);
}

static bool is_quoted(Text text) {
    return text.length >= 2 && text.bytes[0] == '"' && text.bytes[text.length - 1] == '"';
}

Status cell_unwrap(Arena *scratch, Text *cell, bool *quoted) {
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

bool record_is_blank(const Chunk *chunk, uint32_t record) {
    uint32_t end = chunk_first_cell(chunk, record + 1);
    for (uint32_t cell = chunk_first_cell(chunk, record); cell < end; cell++) {
        Text text = text_trim(chunk_span(chunk, cell, cell));
        /* DOS ends a text with Ctrl-Z. */
        if (text.length > 0 && !text_equals(text, LITERAL("\"\"")) &&
            !text_equals(text, LITERAL("\x1a"))) {
            return false;
        }
    }
    return chunk_shape(chunk, record) == RECORD_WHOLE;
}

bool record_is_total(const Chunk *chunk, uint32_t record) {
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

static const CellFault *judge_record(const Layout *layout, const Chunk *chunk, uint32_t record) {
    Text text = chunk_record(chunk, record);
    RecordShape shape = chunk_shape(chunk, record);
    if (shape == RECORD_ENDLESS || text.length > MAX_RECORD_SIZE) {
        return &FAULT_TOO_LONG;
    }
    if (shape != RECORD_WHOLE) {
        return shape == RECORD_UNCLOSED_QUOTE ? &FAULT_UNCLOSED_QUOTE : &FAULT_TEXT_AFTER_QUOTE;
    }
    if (chunk_cell_count(chunk, record) != layout->width) {
        return &FAULT_CELL_COUNT;
    }
    bool is_header = text.length == layout->header_length && layout->width > 1 &&
                     XXH3_64bits(text.bytes, text.length) == layout->header_hash;
    return is_header ? &FAULT_HEADER_AGAIN : NULL;
}

/* Takes records for as long as a glance shows them to be rows. */
static void take_plain_records(Cells *cells, uint32_t *first_cells) {
    const Layout *layout = cells->layout;
    const CsvScan scan = cells->chunk.scan;
    const uint32_t width = layout->width;
    const uint64_t header_mask = prefix_mask(MIN(layout->header_length, 8));
    const uint64_t header_word = header_mask ? layout->header_word & header_mask : 1;
    const bool may_be_blank = !layout->input->from_rows;
    uint32_t record = cells->next_record;
    size_t count = cells->count;
    uint32_t stop = MIN(scan.record_count, record + BATCH_ROWS - count);
    for (; record < stop && scan.end <= MAX_RECORD_SIZE; record++, count++) {
        uint32_t before = scan.last_cells[record] & RECORD_CELL_MASK;
        uint64_t word = load_word(scan.bytes + (uint32_t)(scan.cell_ends[before] + 1));
        signed char first = (signed char)(word >> ((char)word == '"' ? 8 : 0));
        if (scan.last_cells[record + 1] != before + width || (word & header_mask) == header_word ||
            ((first <= '"' || first == scan.delimiter) && may_be_blank)) {
            break;
        }
        first_cells[count] = before + 1;
        cells->records[count] = record;
    }
    cells->next_record = record;
    cells->count = count;
}

static void take_any_record(Cells *cells, uint32_t *first_cells) {
    const Chunk *chunk = &cells->chunk;
    uint32_t record = cells->next_record++;
    if (!cells->layout->input->from_rows && record_is_blank(chunk, record)) {
        return;
    }
    const CellFault *fault = judge_record(cells->layout, chunk, record);
    if (fault) {
        cells_blame(cells, cells->count, 0, fault, chunk_record(chunk, record));
    }
    first_cells[cells->count] = !fault ? chunk_first_cell(chunk, record) : 0;
    cells->records[cells->count++] = record;
}

/* Notes the first cell of each row, or 0 for a row whose cells cannot be trusted. */
static void take_records(Cells *cells, uint32_t *first_cells) {
    cells->count = 0;
    while (cells->next_record < cells->chunk.scan.record_count) {
        take_plain_records(cells, first_cells);
        if (cells->count == BATCH_ROWS || cells->next_record == cells->chunk.scan.record_count) {
            return;
        }
        take_any_record(cells, first_cells);
    }
}

static void take_column(Cells *cells, const uint32_t *first_cells, unsigned column) {
    CellColumn *out = &cells->columns[column];
    const char *bytes = cells->chunk.scan.bytes;
    const unsigned position = cells->layout->positions[column];
    const uint32_t *ends = cells->chunk.scan.cell_ends;
    const size_t count = cells->count;
    const bool has_faults = cells->fault_count > 0;
    out->is_wrapped = true;
    memset(out->is_native, cells->layout->input->from_rows, count);
    for (size_t row = 0; row < count; row++) {
        const uint32_t *end = ends + position + first_cells[row];
        if (has_faults && first_cells[row] == 0) {
            out->texts[row] = (Text){bytes, 0};
        } else {
            uint32_t start = end[-1] + 1;
            out->texts[row] = (Text){bytes + start, *end - start};
        }
    }
    if (position + 1 == cells->layout->width && cells->chunk.scan.has_returns) {
        for (Text *text = out->texts; text < out->texts + count; text++) {
            bool has_bytes = text->length > 0;
            text->length -= has_bytes & (text->bytes[text->length - has_bytes] == '\r');
        }
    }
}

Status cells_unwrap(Cells *cells, unsigned column, size_t row) {
    CellColumn *cell_column = &cells->columns[column];
    bool quoted = false;
    TRY(cell_column->is_wrapped ? cell_unwrap(&cells->scratch, &cell_column->texts[row], &quoted)
                                : STATUS_OK);
    cell_column->is_native[row] &= !quoted;
    return STATUS_OK;
}

Status cells_unwrap_column(Cells *cells, unsigned column) {
    for (size_t row = 0; row < cells->count; row++) {
        TRY(cells_unwrap(cells, column, row));
    }
    cells->columns[column].is_wrapped = false;
    return STATUS_OK;
}

static Status empty_null_cells(Cells *cells, Text null) {
    for (unsigned column = 0; column < cells->layout->schema->width; column++) {
        Text *texts = cells->columns[column].texts;
        TRY(cells_unwrap_column(cells, column));
        for (size_t row = 0; row < cells->count; row++) {
            if (text_equals(texts[row], null)) {
                texts[row].length = 0;
            }
        }
    }
    return STATUS_OK;
}

Status cells_take(Cells *cells) {
    const Layout *layout = cells->layout;
    uint32_t first_cells[BATCH_ROWS];
    if (cells->fault_count > 0) {
        memset(cells->faults, 0, sizeof cells->faults);
        cells->fault_count = 0;
    }
    arena_clear(&cells->scratch);
    if (layout->input->arrow) {
        TRY(arrow_take_cells(cells));
    } else if (layout->delimiter == WHOLE_LINES) {
        take_records(cells, first_cells);
        TRY(json_take_cells(cells));
    } else {
        take_records(cells, first_cells);
        for (unsigned column = 0; column < layout->schema->width; column++) {
            take_column(cells, first_cells, column);
        }
    }
    for (guint i = 0; layout->options->nulls && i < layout->options->nulls->len; i++) {
        TRY(empty_null_cells(cells, text_of(layout->options->nulls->pdata[i])));
    }
    return STATUS_OK;
}

Status cells_take_next(Cells *cells, RecordPosition *position) {
    TRY(cells_take(cells));
    while (cells->count == 0 && position->offset < cells->chunk.file->size) {
        TRY(context_poll(cells->layout->context));
        TRY(cells_load(cells, position, position->offset + CHUNK_SIZE));
        TRY(cells_take(cells));
    }
    return STATUS_OK;
}
