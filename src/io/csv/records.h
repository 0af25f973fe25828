/* The records of delimited text as the rows of a batch. With WHOLE_LINES as the delimiter, this
 * serves any format that has a row on each line. */
#pragma once

#include "io/csv/chunk.h"
#include "io/read/cells.h"

/* The details of a layout whose format has RECORD_CHUNKS. */
typedef struct {
    char delimiter;
    uint32_t width;    /* the number of cells in a record */
    bool is_generated; /* by a program: a blank record is a row, and an unquoted cell is native */
    size_t header_length; /* with the hash, recognises the header's text; 0 without a header */
    uint64_t header_hash;
    uint64_t header_word; /* its first bytes */
} RecordLayout;

extern const ChunkMethods RECORD_CHUNKS;

void records_set_layout(Layout *layout, RecordLayout records);

static inline const RecordLayout *records_layout(const Cells *cells) {
    return cells->layout->details;
}

/* Takes the chunk's next rows, passing over blank records and blaming malformed ones. Notes the
 * first cell of each row, or 0 for a row whose cells cannot be trusted. */
void records_take(Cells *cells, uint32_t first_cells[BATCH_ROWS]);

/* Whether every cell is empty. */
bool record_is_blank(const Chunk *chunk, uint32_t record);
