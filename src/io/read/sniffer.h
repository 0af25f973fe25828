/* Settles what one cell cannot tell, by looking at the rest of the input. Nothing is looked at
 * until a cell asks, and the answer does not depend on which cell that is. Thread-safe. */
#pragma once

#include <pthread.h>

#include "io/read/number_forms.h"

typedef enum { ENCODING_UNKNOWN, ENCODING_UTF8, ENCODING_WINDOWS_1252 } TextEncoding;

typedef struct {
    const Layout *layout;
    pthread_mutex_t lock;
    _Atomic TextEncoding encoding;
    /* Only the schema's columns are set, since clearing all would slow a small run. */
    _Atomic Convention conventions[MAX_WIDTH];
    _Atomic bool knows_unit[MAX_WIDTH];
    MarkEvidence marks[MAX_WIDTH];
    ColumnUnit units[MAX_WIDTH];
} Sniffer;

void sniffer_start(Sniffer *sniffer, const Layout *layout);
void sniffer_end(Sniffer *sniffer);

/* The decimal mark or date order of a declared column: its option, or else what most cells show
 * in the first batch where any does. */
MUST_CHECK Status sniff_convention(Sniffer *sniffer, unsigned column, Convention *convention);

/* The first unit in a declared column of numbers. */
MUST_CHECK Status sniff_unit(Sniffer *sniffer, unsigned column, const ColumnUnit **unit);

/* For a cell that is not UTF-8: Windows-1252 unless some other text of the input is UTF-8. */
MUST_CHECK Status sniff_encoding(Sniffer *sniffer, TextEncoding *encoding);
