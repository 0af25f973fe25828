/* Dates and timestamps as tables spell them. */
#pragma once

#include "base/cell/date_style.h"
#include "base/cell/fault.h"
#include "base/cell/plain_text.h"
#include "base/value/timestamp.h"

extern const CellFault FAULT_AMBIGUOUS_DATE;

/* Reads what the style gives, and also 2026/12/21, 20261221, 21.12.2026, 21 Dec 2026 and December
 * 21, 2026, each also with a time of midnight, and writes the plain form. 21/12/2026 and 12-21-2026
 * need an `order`: without one they give FAULT_AMBIGUOUS_DATE, and so does 21.12.2026 under
 * CONVENTION_UNKNOWN. */
const CellFault *date_read(Text text, const DateStyle *style, Convention order, PlainText *plain);

/* Reads the same with any time of day. One with a zone is moved to the clock of the style's. */
const CellFault *timestamp_read(Text text, const DateStyle *style, Convention order,
                                PlainText *plain);

/* For a cell whose order of day and month may not be known yet. */
Zoning timestamp_zoning(Text text, const DateStyle *style);
