/* Brings the text of a cell into the one form that strings have: UTF-8 with composed accents. */
#pragma once

#include "base/value/store.h"

/* The most by which either conversion multiplies a text's length. */
enum { UNICODE_GROWTH = 3 };

/* True if valid UTF-8 is certainly in Normalization Form C. */
bool unicode_is_composed(Text text);

/* Writes Normalization Form C of valid UTF-8 without zero bytes, and gives its length. */
size_t unicode_compose(Text text, char *out);

/* Writes UTF-8 and gives its length, or 0 if a byte means nothing in Windows-1252. */
size_t unicode_from_windows_1252(Text text, char *out);
