/* Where the declared columns are in an input. The header and the delimiter are those under which
 * some line near the top names all of them. */
#pragma once

#include "io/file/input.h"
#include "io/csv/chunk.h"

typedef struct {
    Context *context;
    const TableSchema *schema;
    const TableOptions *options;
    const Input *input;

    char delimiter;
    RecordPosition first_row;
    uint32_t width;                /* the number of cells in a record */
    unsigned positions[MAX_WIDTH]; /* of each declared column among them */
    size_t header_length;          /* with the hash, recognises the header's text */
    uint64_t header_hash;
    uint64_t header_word;  /* its first bytes */
    uint64_t skipped_line; /* the first line above the header that looks like a row, or 0 */
} Layout;

/* Fills in all but the first four fields. */
MUST_CHECK Status layout_find(Layout *layout);

static inline Chunk layout_chunk(const Layout *layout) {
    return (Chunk){layout->context, &layout->input->file, layout->delimiter,
                   layout->input->arrow != NULL};
}
