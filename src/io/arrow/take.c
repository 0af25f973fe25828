#include "io/arrow/take.h"

#include <assert.h>

#include "io/arrow/code_cache.h"
#include "io/arrow/cursor.h"
#include "io/arrow/values.h"
#include "io/csv/quote.h"
#include "io/read/cells.h"

/* Rows have no offsets, so they are cut into chunks as if each took this many bytes. */
enum { ROW_SPAN = 16 };

/* What a column's values are taken from. Both of the first two fall back on the text. */
typedef enum { TAKING_VALUES, TAKING_CODES, TAKING_TEXTS } Taking;

typedef struct {
    ArrowCursor cursor;
    struct {
        Taking taking;
        CodeCache codes; /* zeroed until it is needed */
    } columns[];
} ArrowChunk;

static const ArrowSource *source_of(const Layout *layout) {
    return layout->input->source;
}

static const ArrowType *type_of(const Layout *layout, unsigned column) {
    return &source_of(layout)->types[layout->positions[column]];
}

/* The sniffer needs the texts of a column that may have a decimal mark or an order of day and
 * month. Floats have faults that no conversion finds. */
static Taking choose_taking(const Layout *layout, unsigned column) {
    const Column *declared = &layout->schema->columns[column];
    const ArrowType *type = type_of(layout, column);
    if (layout->options->nulls) {
        return TAKING_TEXTS;
    }
    if (arrow_type_gives_values(type, declared)) {
        return TAKING_VALUES;
    }
    bool is_numeric = column_type_is_numeric(declared->type);
    bool has_codes = type->kind == ARROW_MOMENT || (type->index_size && arrow_type_is_text(type) &&
                                                    !column_holds(declared, HOLDS_PLAIN_STRINGS));
    return has_codes && !is_numeric && source_of(layout)->row_count > BATCH_ROWS ? TAKING_CODES
                                                                                 : TAKING_TEXTS;
}

static Status open_chunk(Cells *cells) {
    const Layout *layout = cells->layout;
    ArrowChunk *chunk = memory_allocate_zeroed(
        layout->context->memory, 1, sizeof *chunk + layout->schema->width * sizeof *chunk->columns);
    TRY_ALLOCATE(cells->chunk = chunk);
    chunk->cursor.layout = layout;
    for (unsigned column = 0; source_of(layout)->row_count > 0 && column < layout->schema->width;
         column++) {
        chunk->columns[column].taking = choose_taking(layout, column);
    }
    return STATUS_OK;
}

static void close_chunk(Cells *cells) {
    Memory *memory = cells->layout->context->memory;
    ArrowChunk *chunk = cells->chunk;
    arrow_cursor_clear(&chunk->cursor);
    for (unsigned column = 0; column < cells->layout->schema->width; column++) {
        code_cache_free(&chunk->columns[column].codes, memory);
    }
    memory_free(memory, chunk);
}

static uint64_t row_number(const Cells *cells, size_t row) {
    return cells->start.row - 1 + cells->records[row];
}

static void find_items(const Cells *cells, unsigned column, size_t row, size_t count,
                       ArrowItems *items) {
    const ArrowCursor *cursor = &((const ArrowChunk *)cells->chunk)->cursor;
    arrow_items_find(items, type_of(cells->layout, column), cursor->batch,
                     cells->layout->positions[column],
                     (int64_t)(row_number(cells, row) - cursor->first_row), count);
}

static Status read_texts(Cells *cells, unsigned column, ArrowItems *items, Text *texts,
                         const CellFault **faults) {
    const Layout *layout = cells->layout;
    const Column *declared = &layout->schema->columns[column];
    const ArrowType *type = items->type;
    ArrowType spelling = *type;
    spelling.keeps_zone = declared->type == COLUMN_TIMESTAMP;
    items->type = &spelling;
    Status status = arrow_items_texts(items, &cells->scratch, texts, faults);
    items->type = type;
    if (status != STATUS_OK || !items->is_broken) {
        return status;
    }
    return diagnostics_error(layout->context->diagnostics, STATUS_DATA, declared->location,
                             "%s: the Arrow column \"%s\" points outside its buffers; check the "
                             "program that made the stream",
                             layout->input->label, declared->name);
}

static Status trim_cell(Arena *scratch, CellColumn *column, size_t row) {
    (void)scratch;
    column->texts[row] = text_trim(column->texts[row]);
    return STATUS_OK;
}

static Status take_float_texts(Cells *cells, unsigned column, ArrowItems *items) {
    Text *texts = cells->columns[column].texts;
    const CellFault *faults[BATCH_ROWS];
    memset((void *)faults, 0, cells->count * sizeof *faults);
    TRY(read_texts(cells, column, items, texts, faults));
    for (size_t row = 0; row < cells->count; row++) {
        if (faults[row]) {
            cells_blame(cells, row, column, faults[row], texts[row]);
            texts[row].length = 0;
        }
    }
    return STATUS_OK;
}

static Status take_texts_of(Cells *cells, unsigned column, ArrowItems *items) {
    CellColumn *out = &cells->columns[column];
    bool is_text = arrow_type_is_text(items->type);
    memset(out->is_native, !is_text, cells->count);
    out->unwrap = is_text ? trim_cell : NULL;
    return items->type->kind == ARROW_FLOAT ? take_float_texts(cells, column, items)
                                            : read_texts(cells, column, items, out->texts, NULL);
}

static Status take_texts(Cells *cells, unsigned column) {
    ArrowItems items;
    find_items(cells, column, 0, cells->count, &items);
    return take_texts_of(cells, column, &items);
}

/* Takes only rows that lie in one Arrow batch. */
static Status take(Cells *cells) {
    ArrowChunk *chunk = cells->chunk;
    if (cells->next_record == cells->record_count) {
        return STATUS_OK;
    }
    cells->records[0] = cells->next_record;
    uint64_t first = row_number(cells, 0);
    TRY(arrow_cursor_seek(&chunk->cursor, first));
    cells->count = MIN(cells->record_count - cells->next_record, BATCH_ROWS);
    cells->count = MIN(cells->count, chunk->cursor.end_row - first);
    for (uint32_t row = 0, count = cells->count, record = cells->next_record; row < count; row++) {
        cells->records[row] = record + row;
    }
    cells->next_record += cells->count;
    for (unsigned column = 0; column < cells->layout->schema->width; column++) {
        TRY(chunk->columns[column].taking == TAKING_TEXTS ? take_texts(cells, column) : STATUS_OK);
    }
    return STATUS_OK;
}

static Status take_missing_texts(Cells *cells, unsigned column) {
    bool has_texts = ((const ArrowChunk *)cells->chunk)->columns[column].taking == TAKING_TEXTS;
    return has_texts || cells->count == 0 ? STATUS_OK : take_texts(cells, column);
}

static Status take_plain_values(Cells *cells, unsigned column, Value *values, bool *done) {
    const Layout *layout = cells->layout;
    ArrowItems items;
    find_items(cells, column, 0, cells->count, &items);
    if (arrow_items_follow(&items) && !items.is_broken) {
        TRY(arrow_items_values(&items, layout->context->store, &layout->schema->columns[column],
                               values, done));
    }
    return *done ? STATUS_OK : take_texts(cells, column);
}

/* The current rows of a column that is taken by its codes. */
typedef struct {
    ArrowItems items;
    int64_t codes[BATCH_ROWS];
    RowList unknown;
} CodedRows;

static void look_up_codes(const Cells *cells, unsigned column, CodedRows *rows, Value *values) {
    const ArrowChunk *chunk = cells->chunk;
    find_items(cells, column, 0, cells->count, &rows->items);
    code_cache_codes(&rows->items, chunk->cursor.batch_count, rows->codes);
    code_cache_find(&chunk->columns[column].codes, &rows->items, rows->codes, values,
                    &rows->unknown);
}

/* Gives texts only to the rows whose codes are new. The others pass for empty until merge_values.
 */
static Status take_by_codes(Cells *cells, unsigned column, Value *values, bool *done) {
    const Layout *layout = cells->layout;
    ArrowChunk *chunk = cells->chunk;
    CodeCache *cache = &chunk->columns[column].codes;
    TRY(cache->entries ? STATUS_OK
                       : code_cache_start(cache, layout->context->memory, type_of(layout, column),
                                          source_of(layout)->row_count));
    CodedRows rows;
    look_up_codes(cells, column, &rows, values);
    *done = rows.unknown.count == 0;
    if (*done) {
        return STATUS_OK;
    }
    memset(rows.items.is_valid, false, cells->count);
    for (size_t i = 0; i < rows.unknown.count; i++) {
        rows.items.is_valid[rows.unknown.rows[i]] = true;
    }
    rows.items.has_nulls = true;
    return take_texts_of(cells, column, &rows.items);
}

static Status take_values(Cells *cells, unsigned column, Value *values, bool *done) {
    *done = cells->count == 0;
    if (*done) {
        return STATUS_OK;
    }
    switch (((const ArrowChunk *)cells->chunk)->columns[column].taking) {
    case TAKING_VALUES:
        return take_plain_values(cells, column, values, done);
    case TAKING_CODES:
        return take_by_codes(cells, column, values, done);
    case TAKING_TEXTS:
        break;
    }
    return STATUS_OK;
}

static void merge_values(Cells *cells, unsigned column, Value *values) {
    ArrowChunk *chunk = cells->chunk;
    if (chunk->columns[column].taking != TAKING_CODES) {
        return;
    }
    CodedRows rows;
    Value merged[BATCH_ROWS];
    look_up_codes(cells, column, &rows, merged);
    for (size_t i = 0; i < rows.unknown.count; i++) {
        size_t row = rows.unknown.rows[i];
        merged[row] = values[row];
        if (!cells_may_be_bad(cells, column, row)) {
            code_cache_add(&chunk->columns[column].codes, rows.codes[row], values[row]);
        }
    }
    memcpy(values, merged, cells->count * sizeof *values);
}

/* The declared columns, as a line of CSV. */
static Status row_text(Cells *cells, size_t row, Text *line) {
    const unsigned width = cells->layout->schema->width;
    Text texts[MAX_WIDTH];
    size_t size = 0;
    for (unsigned column = 0; column < width; column++) {
        ArrowItems items;
        find_items(cells, column, row, 1, &items);
        TRY(read_texts(cells, column, &items, &texts[column], &(const CellFault *){NULL}));
        texts[column] = text_trim(texts[column]);
        size += csv_quoted_bound(texts[column]) + 1;
    }
    char *start = cell_allocate(&cells->scratch, size);
    TRY_ALLOCATE(start);
    char *out = start;
    for (unsigned column = 0; column < width; column++) {
        out = mempcpy(out, ",", column > 0);
        out = texts[column].length > 0 ? csv_quote_as_needed(out, texts[column], ',') : out;
    }
    *line = (Text){start, (size_t)(out - start)};
    return STATUS_OK;
}

static RecordPosition position_of(Cells *cells, uint32_t record) {
    return (RecordPosition){cells->start.offset + (uint64_t)record * ROW_SPAN, 0,
                            cells->start.row + record};
}

/* A piece that is opened goes whole to the chunk in which it starts, as a long record would. */
static Status load(Cells *cells, RecordPosition *position, uint64_t stop) {
    const ArrowSource *source = source_of(cells->layout);
    stop = MIN(stop, cells->layout->input->file.size);
    cells->record_count = (uint32_t)((stop - MIN(position->offset, stop)) / ROW_SPAN);
    if (source->opener.open && cells->record_count > 0) {
        uint64_t first = position->row - 1;
        uint64_t end = arrow_source_find(source, first + cells->record_count - 1)->end_row;
        cells->record_count = (uint32_t)(end - first);
    }
    *position = position_of(cells, cells->record_count);
    return STATUS_OK;
}

static Status find_layout(Layout *layout) {
    const Input *input = layout->input;
    return arrow_source_locate(layout->context, input->source, layout->schema, input->label,
                               layout->positions);
}

static File source_file(const void *source) {
    return (File){.size = ((const ArrowSource *)source)->row_count * ROW_SPAN};
}

static void free_source(void *source) {
    arrow_source_free(source);
}

static const ChunkMethods CHUNKS = {.open = open_chunk,
                                    .close = close_chunk,
                                    .load = load,
                                    .position = position_of,
                                    .row_text = row_text};

const Format ARROW_FORMAT = {
    .is_utf8 = true,
    .keeps_quotes = true,
    .chunks = &CHUNKS,
    .find_layout = find_layout,
    .take = take,
    .take_values = take_values,
    .take_texts = take_missing_texts,
    .merge_values = merge_values,
    .source_file = source_file,
    .free_source = free_source,
};
