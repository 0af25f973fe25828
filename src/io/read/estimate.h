/* Makes room in the store for the strings that an input is about to add. */
#pragma once

#include "io/read/sniffer.h"

/* Judges from the first rows. Columns that repeat, and keys that are known already, add little.
 * Those rows also let the schema's own interning choose its columns. */
MUST_CHECK Status estimate_strings(Sniffer *sniffer);
