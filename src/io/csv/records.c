#include "io/csv/records.h"

#include <assert.h>
#include <inttypes.h>
#include <xxhash.h>

#include "io/csv/unwrap.h"
#include "io/read/names.h"

static const CellFault FAULT_TOO_LONG = {"is over the limit of 16 MiB for a row or cell",
                                         "check that the file is a table, or shorten the cell",
                                         .is_of_row = true, .is_fatal = true, .is_limit = true};
static const CellFault FAULT_UNCLOSED_QUOTE = {
    "has an unclosed quote", "close it, and double any quote inside", .is_of_row = true};
static const CellFault FAULT_TEXT_AFTER_QUOTE = {
    "has text after a closing quote", "double each quote inside a quoted cell", .is_of_row = true};
static const CellFault FAULT_HEADER_AGAIN = {
    "repeats the header", "remove it, or give each file with its own -i $=FILE", .is_of_row = true};

static const CellFault FAULT_CELL_COUNT = {
    "", "give it every column, and quote cells that hold the delimiter", .is_of_row = true};

void records_set_layout(Layout *layout, RecordLayout records) {
    assert(!layout->details && records.delimiter && records.width > 0);
    records.header_width = records.header_width ? records.header_width : records.width;
    layout->details = g_memdup2(&records, sizeof records);
}

static Text bare_line(Text line) {
    text_take(&line, BYTE_ORDER_MARK);
    line.length -= line.length > 0 && line.bytes[line.length - 1] == '\r';
    return line;
}

static uint64_t hash_letters(Text line, char delimiter) {
    uint64_t hash = 0;
    for (const char *at = line.bytes; at < line.bytes + line.length; at++) {
        if (g_ascii_isalnum(*at) || *at == delimiter || (*at & 0x80)) {
            hash = (hash ^ (uint8_t)g_ascii_tolower(*at)) * UINT64_C(0x100000001b3);
        }
    }
    return hash;
}

void records_set_header(RecordLayout *records, Text line) {
    char start[sizeof records->header_word] = {0};
    line = bare_line(line);
    memcpy(start, line.bytes, MIN(line.length, sizeof start));
    records->header_length = line.length;
    records->header_hash = XXH3_64bits(line.bytes, line.length);
    records->header_letters = hash_letters(line, records->delimiter);
    records->header_word = load_word(start);
}

Chunk records_chunk(const Layout *layout) {
    const RecordLayout *records = layout->details;
    return (Chunk){layout->context, &layout->rows, records->delimiter, records->dialect};
}

Text record_cell(const Chunk *chunk, uint32_t record, uint32_t position) {
    assert(position < chunk_cell_count(chunk, record));
    uint32_t cell = chunk_first_cell(chunk, record) + position;
    return csv_strip(&chunk->dialect, chunk_span(chunk, cell, cell));
}

Text record_first_text(const Chunk *chunk, uint32_t record) {
    Text text = LITERAL("");
    for (uint32_t i = 0; i < chunk_cell_count(chunk, record) && text.length == 0; i++) {
        text = record_cell(chunk, record, i);
    }
    return text;
}

bool record_is_blank(const Chunk *chunk, uint32_t record) {
    if (chunk_shape(chunk, record) != RECORD_WHOLE) {
        return chunk_shape(chunk, record) == RECORD_COMMENT;
    }
    const char quote = dialect_quote(&chunk->dialect);
    uint32_t end = chunk_first_cell(chunk, record + 1);
    for (uint32_t cell = chunk_first_cell(chunk, record); cell < end; cell++) {
        Text text = chunk_span(chunk, cell, cell);
        text_take(&text, BYTE_ORDER_MARK);
        text = text_trim(text);
        if (text.length > 0 && !text_equals(text, (Text){(char[]){quote, quote}, 2}) &&
            !text_equals(text, (Text){(char[]){END_OF_DOS_TEXT}, 1})) {
            return false;
        }
    }
    return true;
}

bool record_is_header(const RecordLayout *records, const Chunk *chunk, uint32_t record) {
    Text line = bare_line(chunk_record(chunk, record));
    return line.length == records->header_length && records->header_width > 1 &&
           XXH3_64bits(line.bytes, line.length) == records->header_hash;
}

bool record_resembles_header(const RecordLayout *records, const Chunk *chunk, uint32_t record) {
    return records->header_width > 1 &&
           hash_letters(chunk_record(chunk, record), records->delimiter) ==
               records->header_letters &&
           !record_is_header(records, chunk, record);
}

static bool has_every_column(const RecordLayout *records, const Chunk *chunk, uint32_t record) {
    return chunk_cell_count(chunk, record) == records->width &&
           (records->width <= records->header_width || record_ends_emptily(chunk, record));
}

bool record_is_whole_row(const RecordLayout *records, const Chunk *chunk, uint32_t record) {
    return chunk_shape(chunk, record) == RECORD_WHOLE && has_every_column(records, chunk, record) &&
           !record_is_blank(chunk, record);
}

/* A byte-order mark shows where another file starts, whose header may be spelt otherwise. */
static bool is_joined_header(const Layout *layout, const Chunk *chunk, uint32_t record) {
    if (!text_starts_with(chunk_record(chunk, record), BYTE_ORDER_MARK) ||
        chunk->delimiter == WHOLE_LINES) {
        return false;
    }
    for (uint32_t i = 0; i < chunk_cell_count(chunk, record); i++) {
        for (unsigned column = 0; column < layout->schema->width; column++) {
            if (names_are_alike(text_of(layout->schema->columns[column].name),
                                record_cell(chunk, record, i))) {
                return true;
            }
        }
    }
    return false;
}

static const CellFault *judge_record(const Cells *cells, uint32_t record) {
    const RecordLayout *records = records_layout(cells);
    const Chunk *chunk = cells->chunk;
    RecordShape shape = chunk_shape(chunk, record);
    if (shape == RECORD_ENDLESS || chunk_record(chunk, record).length > MAX_RECORD_SIZE) {
        return &FAULT_TOO_LONG;
    }
    if (shape != RECORD_WHOLE) {
        return shape == RECORD_UNCLOSED_QUOTE ? &FAULT_UNCLOSED_QUOTE : &FAULT_TEXT_AFTER_QUOTE;
    }
    if (record_is_header(records, chunk, record) ||
        is_joined_header(cells->layout, chunk, record)) {
        return &FAULT_HEADER_AGAIN;
    }
    return has_every_column(records, chunk, record) ? NULL : &FAULT_CELL_COUNT;
}

/* The first bytes of the record that follows the cell `before`. */
static inline uint64_t record_start(const CsvScan *scan, uint32_t before) {
    return load_word(scan->bytes + (uint32_t)(scan->cell_ends[before] + 1));
}

/* With the usual quotes, a record that starts otherwise is not blank. */
static inline bool starts_blankly(const CsvScan *scan, uint64_t start) {
    signed char first = (signed char)(start >> ((char)start == '"' ? 8 : 0));
    return first <= '"' || first == scan->delimiter;
}

static inline bool is_surely_empty(const CsvScan *scan, uint32_t last_cell) {
    char first = scan->bytes[scan->cell_ends[last_cell - 1] + 1];
    return first == '\n' || first == '\r';
}

/* Takes records for as long as a glance shows them to be rows. `is_usual` is a constant, so that
 * the usual layout pays nothing for the others. */
static inline __attribute__((always_inline)) void
take_plain_records(Cells *cells, uint32_t *first_cells, bool is_usual) {
    const RecordLayout *layout = records_layout(cells);
    const CsvScan scan = ((const Chunk *)cells->chunk)->scan;
    const uint32_t width = layout->width;
    const uint64_t header_mask = prefix_mask(MIN(layout->header_length, 8));
    const uint64_t header_word = header_mask ? layout->header_word & header_mask : 1;
    const bool may_be_blank = !layout->dialect.is_generated;
    const bool has_spare_cell = !is_usual && width > layout->header_width;
    uint32_t record = cells->next_record;
    size_t count = cells->count;
    uint32_t stop = MIN(scan.record_count, record + BATCH_ROWS - count);
    for (; record < stop && scan.end <= MAX_RECORD_SIZE; record++, count++) {
        uint32_t before = scan.last_cells[record] & RECORD_CELL_MASK;
        uint64_t word = record_start(&scan, before);
        if (scan.last_cells[record + 1] != before + width || (word & header_mask) == header_word ||
            (starts_blankly(&scan, word) && may_be_blank) || (!is_usual && (char)word == '\'') ||
            (has_spare_cell && !is_surely_empty(&scan, before + width))) {
            break;
        }
        first_cells[count] = before + 1;
        cells->records[count] = record;
    }
    cells->next_record = record;
    cells->count = count;
}

static void take_any_record(Cells *cells, uint32_t *first_cells) {
    const Chunk *chunk = cells->chunk;
    uint32_t record = cells->next_record++;
    if (!records_layout(cells)->dialect.is_generated && record_is_blank(chunk, record)) {
        return;
    }
    const CellFault *fault = judge_record(cells, record);
    if (fault) {
        cells_blame(cells, cells->count, 0, fault, chunk_record(chunk, record));
    }
    first_cells[cells->count] = !fault ? chunk_first_cell(chunk, record) : 0;
    cells->records[cells->count++] = record;
}

void records_take(Cells *cells, uint32_t first_cells[BATCH_ROWS]) {
    assert(cells->count == 0);
    const RecordLayout *layout = records_layout(cells);
    const bool is_usual = layout->width <= layout->header_width && layout->dialect.quote != '\'';
    while (cells->next_record < cells->record_count) {
        if (is_usual) {
            take_plain_records(cells, first_cells, true);
        } else {
            take_plain_records(cells, first_cells, false);
        }
        if (cells->count == BATCH_ROWS || cells->next_record == cells->record_count) {
            return;
        }
        take_any_record(cells, first_cells);
    }
}

static Status open_chunk(Cells *cells) {
    const Layout *layout = cells->layout;
    Chunk *chunk = memory_allocate(layout->context->memory, 1, sizeof *chunk);
    TRY_ALLOCATE(chunk);
    *chunk = records_chunk(layout);
    cells->chunk = chunk;
    return STATUS_OK;
}

static void close_chunk(Cells *cells) {
    chunk_free(cells->chunk);
    memory_free(cells->layout->context->memory, cells->chunk);
}

/* Only where rows are numbered does a chunk's successor need to know this. */
static uint32_t count_blanks(const Cells *cells) {
    Chunk *chunk = cells->chunk;
    const CsvScan *scan = &chunk->scan;
    if (!cells->layout->schema->numbers_rows || records_layout(cells)->dialect.is_generated ||
        scan->record_count == 0) {
        return 0;
    }
    if (!chunk->knows_blanks) {
        const bool has_other_blanks = scan->dialect.comment || scan->dialect.quote == '\'';
        chunk->blank_count = 0;
        for (uint32_t record = 0; record < scan->record_count; record++) {
            uint32_t before = scan->last_cells[record] & RECORD_CELL_MASK;
            chunk->blank_count +=
                (starts_blankly(scan, record_start(scan, before)) || has_other_blanks) &&
                record_is_blank(chunk, record);
        }
        chunk->knows_blanks = true;
    }
    return chunk->blank_count;
}

static Status guess(Cells *cells, uint64_t offset, uint64_t stop) {
    Chunk *chunk = cells->chunk;
    TRY(chunk_guess(chunk, offset, stop));
    if (chunk->is_guessed) {
        count_blanks(cells);
    }
    return STATUS_OK;
}

static Status load(Cells *cells, RecordPosition *position, uint64_t stop) {
    Chunk *chunk = cells->chunk;
    TRY(chunk_load(chunk, position, stop));
    cells->record_count = chunk->scan.record_count;
    position->blank_count += count_blanks(cells);
    return STATUS_OK;
}

static RecordPosition position_of(Cells *cells, uint32_t record) {
    return chunk_position(cells->chunk, record);
}

static Status row_text(Cells *cells, size_t row, Text *text) {
    *text = chunk_record(cells->chunk, cells->records[row]);
    return STATUS_OK;
}

static void print_fault(const Cells *cells, size_t row, GString *out) {
    if (cells->faults[row].fault != &FAULT_CELL_COUNT) {
        return;
    }
    uint32_t count = chunk_cell_count(cells->chunk, cells->records[row]);
    const RecordLayout *records = records_layout(cells);
    bool is_long = count >= records->width;
    bool follows_header =
        count != records->header_width && (count > records->header_width) == is_long;
    g_string_append_printf(out, "is too %s: it has %" PRIu32 " cell%s and %s %" PRIu32,
                           is_long ? "long" : "short", count, count == 1 ? "" : "s",
                           follows_header ? "the header has" : "the first rows have",
                           follows_header ? records->header_width : records->width);
}

const ChunkMethods RECORD_CHUNKS = {
    .open = open_chunk,
    .close = close_chunk,
    .guess = guess,
    .load = load,
    .position = position_of,
    .row_text = row_text,
    .print_fault = print_fault,
};
