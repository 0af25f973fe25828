#include "io/csv/chunk.h"

#include <assert.h>

/* How much is read beyond the range at first, for the record that straddles its end. */
enum { FIRST_OVERHANG = 2048 };

/* Ranges differ by a few bytes, which should not make a buffer double. */
static size_t room_for(size_t count) {
    return (count + 1 + SCAN_SLACK) | 511;
}

void chunk_free(Chunk *chunk) {
    Memory *memory = chunk->context->memory;
    VECTOR_FREE(memory, &chunk->buffer);
    VECTOR_FREE(memory, &chunk->cell_ends);
    VECTOR_FREE(memory, &chunk->last_cells);
}

/* Reads from `offset` to `overhang` bytes after `stop`, and prepares a scan from the first byte. */
static Status fill(Chunk *chunk, uint64_t offset, uint64_t stop, size_t overhang) {
    assert(offset < stop && stop <= chunk->file->size);
    Memory *memory = chunk->context->memory;
    uint64_t end = MIN(stop + overhang, chunk->file->size);
    size_t length = end - offset;
    TRY(VECTOR_RESERVE(memory, &chunk->buffer, room_for(length)));
    TRY(VECTOR_RESERVE(memory, &chunk->cell_ends, room_for(length)));
    TRY(VECTOR_RESERVE(memory, &chunk->last_cells, room_for(stop - offset)));
    char *bytes = chunk->buffer.items;
    TRY(file_read(chunk->context, chunk->file, offset, bytes, length));
    memset(bytes + length, 0, 1 + SCAN_SLACK);

    bool is_last = end == chunk->file->size;
    if (!is_last) {
        length--;
    } else if (bytes[length - 1] != '\n') {
        bytes[length++] = '\n';
    }
    chunk->buffer_offset = offset;
    chunk->knows_blanks = false;
    chunk->scan = (CsvScan){.bytes = bytes,
                            .stop = (uint32_t)(stop - offset),
                            .length = (uint32_t)length,
                            .is_final = is_last || overhang > MAX_RECORD_SIZE,
                            .delimiter = chunk->delimiter,
                            .dialect = chunk->dialect,
                            .cell_ends = chunk->cell_ends.items,
                            .last_cells = chunk->last_cells.items};
    return STATUS_OK;
}

Status chunk_guess(Chunk *chunk, uint64_t offset, uint64_t stop) {
    assert(offset > 0 && offset < stop);
    CsvScan *scan = &chunk->scan;
    chunk->is_guessed = false;
    TRY(fill(chunk, offset - 1, MIN(stop, chunk->file->size), FIRST_OVERHANG));
    while (scan->first < scan->stop && !is_line_end(scan->bytes + scan->first)) {
        scan->first++;
    }
    scan->first++;
    chunk->is_guessed = scan->first < scan->stop && scan_records(scan, scanner_best());
    return STATUS_OK;
}

static Status scan_from(Chunk *chunk, uint64_t offset, uint64_t stop) {
    for (size_t overhang = FIRST_OVERHANG;; overhang = MIN(overhang * 8, MAX_RECORD_SIZE + 4)) {
        TRY(fill(chunk, offset, stop, overhang));
        if (scan_records(&chunk->scan, scanner_best())) {
            return STATUS_OK;
        }
    }
}

Status chunk_load(Chunk *chunk, RecordPosition *position, uint64_t stop) {
    bool is_loaded =
        chunk->is_guessed && chunk->buffer_offset + chunk->scan.first == position->offset;
    chunk->is_guessed = false;
    chunk->start = *position;
    stop = MIN(stop, chunk->file->size);
    if (position->offset >= stop) {
        chunk->scan.record_count = 0;
        return STATUS_OK;
    }
    if (!is_loaded) {
        TRY(scan_from(chunk, position->offset, stop));
    }
    chunk->counted_bytes = chunk->scan.first;
    chunk->counted_lines = 0;
    if (chunk->dialect.is_sheet) {
        chunk->scan.line_count = chunk->scan.record_count;
    }
    position->offset = chunk->buffer_offset + chunk->scan.end;
    position->line += chunk->scan.line_count;
    position->row += chunk->scan.record_count;
    return STATUS_OK;
}

RecordPosition chunk_position(Chunk *chunk, uint32_t record) {
    assert(record <= chunk->scan.record_count);
    uint32_t at = chunk->scan.cell_ends[chunk_first_cell(chunk, record) - 1] + 1;
    if (at < chunk->counted_bytes) {
        chunk->counted_bytes = chunk->scan.first;
        chunk->counted_lines = 0;
    }
    chunk->counted_lines += count_lines(chunk->scan.bytes, chunk->counted_bytes, at);
    chunk->counted_bytes = at;
    uint32_t lines = chunk->dialect.is_sheet ? record : chunk->counted_lines;
    return (RecordPosition){chunk->buffer_offset + at, chunk->start.line + lines,
                            chunk->start.row + record};
}
