/* The batches of one Arrow stream. They are kept uncopied until the run ends, so that messages and
 * explanations can cite their rows. */
#pragma once

#include "base/memory/vector.h"
#include "io/arrow/type.h"
#include "io/table_io.h"

typedef struct {
    struct ArrowArray array;
    uint64_t first_row; /* counted from 0 over the whole stream */
} ArrowBatch;

typedef struct {
    Memory *memory;
    struct ArrowSchema schema;
    const char **names; /* ends in NULL */
    ArrowType *types;
    VECTOR(ArrowBatch) batches; /* none is empty */
    uint64_t row_count;
} ArrowSource;

/* Reads the stream to its end, and does not release it. */
MUST_CHECK Status arrow_source_new(Context *context, const char *table,
                                   struct ArrowArrayStream *stream, ArrowSource **source);

/* Accepts NULL. */
void arrow_source_free(ArrowSource *source);

/* Finds the declared columns, and checks that they can be read. A stream with neither columns nor
 * rows passes for any table. */
MUST_CHECK Status arrow_source_locate(Context *context, const ArrowSource *source,
                                      const TableSchema *schema, const char *place,
                                      unsigned *positions);

const ArrowBatch *arrow_source_find(const ArrowSource *source, uint64_t row);
