/* The records that start in one byte range of a file, in a buffer that is used again and again. */
#pragma once

#include <assert.h>

#include "base/bytes.h"
#include "io/csv/scan.h"
#include "io/format.h"

/* The most bytes in one record, and so in one cell. */
enum { MAX_RECORD_SIZE = 16 * 1024 * 1024 };

/* Start one with its first three or four fields. SCAN_SLACK bytes after any cell can be read. */
typedef struct {
    Context *context;
    const File *file;
    char delimiter;
    CsvDialect dialect;

    RecordPosition start;
    CsvScan scan;
    uint64_t buffer_offset;
    bool is_guessed;
    bool knows_blanks; /* until the next scan */
    uint32_t blank_count;
    uint32_t counted_bytes; /* chunk_position's progress */
    uint32_t counted_lines;
    Bytes buffer;
    VECTOR(uint32_t) cell_ends;
    VECTOR(uint32_t) last_cells;
} Chunk;

void chunk_free(Chunk *chunk);

/* Does chunk_load's work before the true start is known, supposing that the first line end at or
 * after `offset - 1` is not in quotes. `offset` must be above 0 and below `stop`. */
MUST_CHECK Status chunk_guess(Chunk *chunk, uint64_t offset, uint64_t stop);

/* Loads the records that start from `*position` up to `stop`, and moves the position past them.
 * After a right guess with the same `stop` this costs nothing. */
MUST_CHECK Status chunk_load(Chunk *chunk, RecordPosition *position, uint64_t stop);

/* Records count from 0. */

static inline uint32_t chunk_first_cell(const Chunk *chunk, uint32_t record) {
    return (chunk->scan.last_cells[record] & RECORD_CELL_MASK) + 1;
}

static inline uint32_t chunk_cell_count(const Chunk *chunk, uint32_t record) {
    return chunk_first_cell(chunk, record + 1) - chunk_first_cell(chunk, record);
}

static inline RecordShape chunk_shape(const Chunk *chunk, uint32_t record) {
    assert(record < chunk->scan.record_count);
    return (RecordShape)(chunk->scan.last_cells[record + 1] >> RECORD_SHAPE_SHIFT);
}

/* The text from cell `first` to cell `last`, as it stands in the file. */
static inline Text chunk_span(const Chunk *chunk, uint32_t first, uint32_t last) {
    assert(first >= 1 && first <= last);
    uint32_t start = chunk->scan.cell_ends[first - 1] + 1;
    return (Text){chunk->scan.bytes + start, chunk->scan.cell_ends[last] - start};
}

static inline Text chunk_record(const Chunk *chunk, uint32_t record) {
    return chunk_span(chunk, chunk_first_cell(chunk, record),
                      chunk_first_cell(chunk, record + 1) - 1);
}

/* Where a record, or the one after the last, starts. Asking in rising order is cheapest. */
RecordPosition chunk_position(Chunk *chunk, uint32_t record);
