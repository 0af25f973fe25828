/* Numbers as tables spell them. */
#pragma once

#include "base/cell/convention.h"
#include "base/cell/fault.h"
#include "base/value/number.h"

extern const CellFault FAULT_NO_NUMBER;
extern const CellFault FAULT_NUMBER_RANGE;
extern const CellFault FAULT_TOO_FINE;         /* the number is given, cut off at 38 places */
extern const CellFault FAULT_SHORTENED_NUMBER; /* the number is given all the same */

/* Reads 1234.5, 1,234.50, 1 234.5, 1.2345e3, 120.- for 120, and -5 also as 5- or (5). With
 * CONVENTION_COMMA the point and the comma change places. The result has no trailing zero after its
 * decimal mark. */
const CellFault *number_read(Text text, Convention mark, Number *number);

/* The same, but a currency or a percent sign may stand before or after the number, inside or
 * outside its sign. `unit` is empty without one. A percentage is not divided. */
const CellFault *number_read_unit(Text text, Convention mark, Number *number, Text *unit);

/* Whether a point or a comma stands beside a digit, and is not the point of "kr.". */
bool number_has_mark(Text text, char mark);

/* The only decimal mark under which `text` is a number, or CONVENTION_UNSETTLED. */
Convention number_evidence(Text text);

/* Writes at least `places` digits after the mark, and gives the end. Needs room for
 * NUMBER_TEXT_SIZE + places bytes. */
char *number_write(char *out, Number number, int places, char mark);
