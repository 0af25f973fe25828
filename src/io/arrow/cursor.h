/* The batch of an Arrow source that one worker is at. Of a source in pieces, the worker opens a
 * stream of its own and holds only that batch. */
#pragma once

#include "io/arrow/source.h"
#include "io/read/layout.h"

/* Start one with its layout. */
typedef struct {
    const Layout *layout;
    const struct ArrowArray *batch; /* NULL at first */
    uint64_t first_row;             /* of the batch in the source */
    uint64_t end_row;
    uint64_t batch_count; /* how many it has been at */
    struct ArrowArrayStream stream;
    struct ArrowArray own_batch;
} ArrowCursor;

/* Moves to the batch that has the row. That is quick only for the next row or a piece's first. */
MUST_CHECK Status arrow_cursor_seek(ArrowCursor *cursor, uint64_t row);

void arrow_cursor_clear(ArrowCursor *cursor);
