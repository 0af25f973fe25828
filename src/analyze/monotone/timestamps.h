/* Adding months keeps the order of dates, but not that of timestamps: the evening of January 30 and
 * the morning of January 31 both land on the last day of February. */
#pragma once

#include "analyze/program.h"

/* Whether an input has a timestamp column, or a fact or rule has a timestamp in it. */
bool program_has_timestamps(const Program *program);
