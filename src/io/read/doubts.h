/* The warnings about an input that was read to its end, but perhaps not as it was meant. */
#pragma once

#include "io/read/cells.h"
#include "io/read/parts.h"

/* Of the encoding, of lines above the header, and of a pipe's last line. */
MUST_CHECK Status doubts_warn_of_text(const Sniffer *sniffer);

/* Of columns whose decimal mark rests on little. `inspection` is the layout's, or NULL. */
MUST_CHECK Status doubts_warn_of_marks(const Sniffer *sniffer, void *inspection,
                                       const PartsSoFar *so_far);

/* Of the odd strings that were seen first in a column. */
void doubts_warn_of_strings(const Layout *layout, unsigned column, const Sighting odd[ODD_KINDS]);
