/* Reads the rows of one input. */
#pragma once

#include "io/read/parts.h"

/* Reads on all workers, and adds to `so_far`. With `rejects`, bad rows are appended there in
 * no fixed order; without, the first one is the error. */
MUST_CHECK Status reader_read(const Layout *layout, RowSink sink, void *data, Rows *rejects,
                              PartsSoFar *so_far);

typedef struct {
    uint64_t row_count; /* bad ones too */
    bool is_done;       /* set by the tracer */
} TraceProgress;

/* Reads in order, passing over bad rows, until the tracer is done. `filter` may be NULL. */
MUST_CHECK Status reader_trace(const Layout *layout, CellFilter filter, RowTracer tracer,
                               void *data, TraceProgress *progress);
