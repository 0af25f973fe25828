/* The records of delimited text as the rows of a batch. With WHOLE_LINES as the delimiter, this
 * serves any format that has a row on each line. */
#pragma once

#include "io/csv/chunk.h"
#include "io/read/cells.h"

/* The details of a layout whose format has RECORD_CHUNKS. */
typedef struct {
    char delimiter;
    uint32_t width; /* the number of cells in a record */
    CsvDialect dialect;
    uint32_t header_width; /* if it is less, each record ends in an empty cell that is no column */
    size_t header_length;  /* with the hash, recognises the header's text; 0 without a header */
    uint64_t header_hash;
    uint64_t header_letters; /* a hash of them alone, whatever their case */
    uint64_t header_word;    /* its first bytes */
} RecordLayout;

enum { END_OF_DOS_TEXT = 0x1a };

extern const ChunkMethods RECORD_CHUNKS;

void records_set_layout(Layout *layout, RecordLayout records);

/* Makes `records` recognise this line as a repetition of the header. */
void records_set_header(RecordLayout *records, Text line);

/* An empty chunk for the rows of such a layout. */
Chunk records_chunk(const Layout *layout);

static inline const RecordLayout *records_layout(const Cells *cells) {
    return cells->layout->details;
}

/* Takes the chunk's next rows, passing over blank records and blaming malformed ones. Notes the
 * first cell of each row, or 0 for a row whose cells cannot be trusted. */
void records_take(Cells *cells, uint32_t first_cells[BATCH_ROWS]);

/* Whether every cell is empty, or the record is a comment. */
bool record_is_blank(const Chunk *chunk, uint32_t record);

/* Whether it has the header's text, but for a byte-order mark and the kind of line end. */
bool record_is_header(const RecordLayout *records, const Chunk *chunk, uint32_t record);

/* Whether it has the header's names, perhaps in another case or with other quotes. */
bool record_resembles_header(const RecordLayout *records, const Chunk *chunk, uint32_t record);

/* Whether it is well formed, has every column, and is not blank. */
bool record_is_whole_row(const RecordLayout *records, const Chunk *chunk, uint32_t record);

/* For a glance: the cell at a position, and the first that is not empty, as csv_strip gives them.
 */
Text record_cell(const Chunk *chunk, uint32_t record, uint32_t position);
Text record_first_text(const Chunk *chunk, uint32_t record);

static inline bool record_ends_emptily(const Chunk *chunk, uint32_t record) {
    return record_cell(chunk, record, chunk_cell_count(chunk, record) - 1).length == 0;
}
