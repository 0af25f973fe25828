#include "io/csv/cut.h"

#include <assert.h>

#include "io/csv/unwrap.h"

static Status unwrap_cell(Arena *scratch, CellColumn *column, size_t row) {
    bool quoted;
    TRY(csv_unwrap(column->wrapping, scratch, &column->texts[row], &quoted));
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
    out->wrapping = &scan->dialect;
    memset(out->is_native, scan->dialect.is_generated || scan->dialect.is_sheet, count);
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
    /* The quick ways to convert a cell know only the usual quotes. */
    const CsvDialect *dialect = &records_layout(cells)->dialect;
    const bool is_usual = dialect_quote(dialect) == '"' && !dialect->has_escapes;
    for (unsigned column = 0; cells->count > 0 && column < cells->layout->schema->width; column++) {
        take_column(cells, first_cells, column);
        TRY(is_usual ? STATUS_OK : cells_unwrap_column(cells, column));
    }
    return STATUS_OK;
}
