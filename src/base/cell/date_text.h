/* Dates as tables spell them. */
#pragma once

#include "base/cell/convention.h"
#include "base/cell/fault.h"
#include "base/cell/plain_text.h"
#include "base/value/date.h"

extern const CellFault FAULT_AMBIGUOUS_DATE;

/* Reads 2026/12/21, 20261221, 21.12.2026, 21 Dec 2026 and December 21, 2026, each also with a time
 * of midnight, and writes the plain form. 21/12/2026 and 12-21-2026 need an `order`: without one
 * they give FAULT_AMBIGUOUS_DATE, and so does 21.12.2026 under CONVENTION_UNKNOWN. */
const CellFault *date_read(Text text, Convention order, PlainText *plain);
