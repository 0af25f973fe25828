/* Dates as tables spell them. */
#pragma once

#include "base/value/date.h"
#include "io/options.h"
#include "base/cell/fault.h"

/* Reads 2026/12/21, 20261221, 21.12.2026, 21 Dec 2026 and December 21, 2026, each also with a time
 * of midnight, and writes the plain form. 21/12/2026 and 12-21-2026 need an `order`: without one
 * they give FAULT_AMBIGUOUS_DATE, and so does 21.12.2026 under CONVENTION_UNKNOWN. */
FaultKind date_read(Text text, Convention order, char plain[DATE_LENGTH]);

/* The only order of day and month under which `text` is a date, or CONVENTION_UNSETTLED. */
Convention date_evidence(Text text);
