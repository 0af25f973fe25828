/* Reads a whole scan, a batch at a time. */
#pragma once

#include "eval/table/table.h"

/* Sees one batch, which it may overwrite. Setting `*done` ends the reading early. */
typedef Status (*BatchVisit)(void *data, const Batch *batch, bool *done);

/* On the calling thread. */
MUST_CHECK Status scan_visit(Context *context, const Scan *scan, unsigned width, BatchVisit visit,
                             void *data);

typedef Status (*SharedVisit)(void *data, unsigned worker, const Batch *batch);

/* On every thread that is free, if there are enough rows. */
MUST_CHECK Status scan_share(Context *context, const Scan *scan, unsigned width, SharedVisit visit,
                             void *data);

/* Appends about `wanted` rows, taken at random but the same each time, to `sample`, whose width is
 * the scan's. A scan with no more rows than that is taken whole. */
MUST_CHECK Status scan_sample(Context *context, const Scan *scan, size_t wanted, Rows *sample);
