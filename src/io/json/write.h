/* Writes rows as JSON objects. */
#pragma once

#include "io/write/writer.h"

/* One on each line. */
MUST_CHECK Status json_write_lines(Writing *writing);
