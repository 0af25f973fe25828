/* Cells from an Arrow source. They go through the same conversion as a file's text, so that both
 * accept and refuse the same; numbers and booleans that plainly fit their column go round it, and
 * so do dates and dictionary entries that have been through it once. */
#pragma once

#include "io/format.h"

/* Its source is an ArrowSource. */
extern const Format ARROW_FORMAT;
