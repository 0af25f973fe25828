/* Arrow rows that the caller has handed over. They can be read as often as needed, so that messages
 * and explanations can cite them: the batches of a single stream are kept uncopied until the run
 * ends, and a source in pieces is asked for each piece again. */
#pragma once

#include "base/memory/vector.h"
#include "io/arrow/pieces.h"
#include "io/arrow/type.h"

/* Rows count from 0 over the whole source. */
typedef struct {
    uint64_t first_row;
    uint64_t end_row;
    size_t number;           /* by which it is opened */
    struct ArrowArray batch; /* or all its rows, where the source has no opener */
} ArrowPiece;

typedef struct {
    Memory *memory;
    struct ArrowSchema schema;
    const char **names; /* ends in NULL */
    ArrowType *types;
    ArrowOpener opener;        /* zeroed for a single stream */
    VECTOR(ArrowPiece) pieces; /* none is empty */
    uint64_t row_count;
} ArrowSource;

/* Reads the stream to its end, and does not release it. */
MUST_CHECK Status arrow_source_new(Context *context, const char *table,
                                   struct ArrowArrayStream *stream, ArrowSource **source);

/* Takes only the schema, from the first piece. */
MUST_CHECK Status arrow_source_new_in_pieces(Context *context, const char *table,
                                             const ArrowPieces *pieces, ArrowSource **source);

/* Accepts NULL. */
void arrow_source_free(ArrowSource *source);

/* Finds the declared columns, and checks that they can be read. A stream with neither columns nor
 * rows passes for any table. */
MUST_CHECK Status arrow_source_locate(Context *context, const ArrowSource *source,
                                      const TableSchema *schema, const char *place,
                                      unsigned *positions);

/* Checks that a batch has the buffers of the declared columns. */
MUST_CHECK Status arrow_source_check_batch(Context *context, const ArrowSource *source,
                                           const TableSchema *schema, const unsigned *positions,
                                           const struct ArrowArray *batch);

const ArrowPiece *arrow_source_find(const ArrowSource *source, uint64_t row);

/* Checks the stream's schema. The caller releases the stream if it is set, also after a failure. */
MUST_CHECK Status arrow_source_open(Context *context, const char *table, const ArrowSource *source,
                                    const ArrowPiece *piece, struct ArrowArrayStream *stream);

/* Gives the next batch that is not empty, or a released one at the end and after a failure. */
MUST_CHECK Status arrow_stream_next(Context *context, const char *table,
                                    struct ArrowArrayStream *stream, struct ArrowArray *batch);
