#include "io/read/cells.h"

#include <assert.h>

Cells *cells_new(const Layout *layout) {
    Memory *memory = layout->context->memory;
    Cells *cells =
        memory_allocate(memory, 1, sizeof(Cells) + layout->schema->width * sizeof(CellColumn));
    if (!cells) {
        return NULL;
    }
    memset(cells, 0, sizeof *cells);
    cells->layout = layout;
    cells->format = layout->input->format;
    cells->scratch.memory = memory;
    /* The texts are set as rows are taken, and clearing them would slow a small run. */
    for (unsigned column = 0; column < layout->schema->width; column++) {
        memset(cells->columns[column].is_native, 0, sizeof cells->columns[column].is_native);
        memset(cells->columns[column].odd_strings, 0, sizeof cells->columns[column].odd_strings);
        cells->columns[column].unwrap = NULL;
        cells->columns[column].spellings = (SpellingCache){.memory = memory};
    }
    const ChunkMethods *chunks = cells->format->chunks;
    if (chunks->open && chunks->open(cells) != STATUS_OK) {
        memory_free(memory, cells);
        return NULL;
    }
    return cells;
}

void cells_free(Cells *cells) {
    if (cells) {
        if (cells->format->chunks->close) {
            cells->format->chunks->close(cells);
        }
        for (unsigned column = 0; column < cells->layout->schema->width; column++) {
            spelling_cache_free(&cells->columns[column].spellings);
        }
        arena_clear(&cells->scratch);
        memory_free(cells->scratch.memory, cells);
    }
}

Status cells_guess(Cells *cells, uint64_t offset, uint64_t stop) {
    const ChunkMethods *chunks = cells->format->chunks;
    return chunks->guess ? chunks->guess(cells, offset, stop) : STATUS_OK;
}

Status cells_load(Cells *cells, RecordPosition *position, uint64_t stop) {
    cells->next_record = 0;
    cells->start = *position;
    cells->count = 0;
    cells->earlier_rows = position->row - cells->layout->first_row.row - position->blank_count;
    return cells->format->chunks->load(cells, position, stop);
}

static void excuse(CellColumn *column, size_t row) {
    if (!column->has_excused) {
        memset(column->is_excused, 0, sizeof column->is_excused);
    }
    column->has_excused = column->is_excused[row] = true;
}

void cells_blame(Cells *cells, size_t row, unsigned column, const CellFault *fault, Text text) {
    assert(fault && row < BATCH_ROWS);
    assert(fault->is_of_row || column < cells->layout->schema->width);
    if (!fault->is_of_row && !fault->is_fatal &&
        cells->layout->schema->columns[column].is_lenient) {
        excuse(&cells->columns[column], row);
        return;
    }
    const unsigned *positions = cells->layout->positions;
    RowFault *known = &cells->faults[row];
    cells->fault_count += !known->fault;
    if (!known->fault || fault->is_of_row ||
        (!known->fault->is_of_row && positions[column] < positions[known->column])) {
        *known = (RowFault){fault, column, text};
    }
}

uint64_t cells_number(Cells *cells, size_t row) {
    assert(row < cells->count);
    RecordPosition position = cells->format->chunks->position(cells, cells->records[row]);
    return cells->format->has_lines ? position.line : position.row;
}

char *cell_allocate(Arena *scratch, size_t length) {
    return arena_allocate(scratch, length + CELL_SLACK, 1);
}

Status cells_unwrap_column(Cells *cells, unsigned column) {
    for (size_t row = 0; row < cells->count; row++) {
        TRY(cells_unwrap(cells, column, row));
    }
    cells->columns[column].unwrap = NULL;
    return STATUS_OK;
}

static Status empty_null_cells(Cells *cells, Text null) {
    for (unsigned column = 0; column < cells->layout->schema->width; column++) {
        if (cells->layout->schema->columns[column].is_row_number) {
            continue;
        }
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
    if (cells->fault_count > 0) {
        memset(cells->faults, 0, sizeof cells->faults);
        cells->fault_count = 0;
    }
    arena_clear(&cells->scratch);
    for (unsigned column = 0; column < layout->schema->width; column++) {
        cells->columns[column].has_excused = false;
    }
    cells->earlier_rows += cells->count;
    cells->count = 0;
    TRY(cells->format->take(cells));
    assert(cells->count <= BATCH_ROWS && cells->fault_count <= cells->count);
    assert(cells->next_record <= cells->record_count);
    assert(cells->count > 0 || cells->next_record == cells->record_count);
    for (guint i = 0; layout->options->nulls && i < layout->options->nulls->len; i++) {
        TRY(empty_null_cells(cells, text_of(layout->options->nulls->pdata[i])));
    }
    return STATUS_OK;
}

Status cells_take_next(Cells *cells, RecordPosition *position) {
    TRY(cells_take(cells));
    while (cells->count == 0 && position->offset < cells->layout->rows.size) {
        TRY(context_poll(cells->layout->context));
        TRY(cells_load(cells, position, position->offset + CHUNK_SIZE));
        TRY(cells_take(cells));
    }
    return STATUS_OK;
}

Status cells_take_ahead(Cells *cells, RecordPosition *position, unsigned column) {
    TRY(cells_take_next(cells, position));
    TRY(cells->format->take_texts ? cells->format->take_texts(cells, column) : STATUS_OK);
    return cells_unwrap_column(cells, column);
}
