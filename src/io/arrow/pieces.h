/* Arrow rows that the caller can give again, a piece at a time, so that they need not be kept. */
#pragma once

#include "io/table_io.h"

/* As StratalArrowOpener. */
typedef struct {
    int (*open)(void *data, size_t piece, struct ArrowArrayStream *stream);
    void *data;
} ArrowOpener;

enum { MOST_PIECE_ROWS = INT32_MAX };

typedef struct {
    ArrowOpener opener;
    const uint64_t *row_counts;
    size_t count; /* at least 1 */
} ArrowPieces;

/* Appends them to an input, as a binding would. The opener is used until table_io_free. */
MUST_CHECK Status table_io_add_arrow_pieces(TableIo *io, const char *name,
                                            const ArrowPieces *pieces);
