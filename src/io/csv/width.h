/* Settles how many cells a row has. Some programs put a delimiter after the last cell of the header
 * alone, and some after that of every row. */
#pragma once

#include "io/csv/records.h"

/* Changes the width if the first rows agree on another than the header's, and none has that. Later
 * rows are held to it, so a stray delimiter is never taken for a last one. `named_width` is that of
 * the header without the empty names at its end. */
MUST_CHECK Status csv_settle_width(const Layout *layout, uint32_t named_width, Chunk *chunk,
                                   RecordLayout *records);
