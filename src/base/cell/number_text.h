/* Numbers as tables spell them. */
#pragma once

#include "base/cell/convention.h"
#include "base/cell/fault.h"
#include "base/value/number.h"

extern const CellFault FAULT_NO_NUMBER;

/* Reads 1234.5, 1,234.50, 1 234.5, 1.2345e3, and -5 also as 5- or (5). With CONVENTION_COMMA the
 * point and the comma change places. The result has no trailing zero after its decimal mark. */
const CellFault *number_read(Text text, Convention mark, Number *number);

/* The only decimal mark under which `text` is a number, or CONVENTION_UNSETTLED. */
Convention number_evidence(Text text);

/* Writes at least `places` digits after the mark, and gives the end. Needs room for
 * NUMBER_TEXT_SIZE + places bytes. */
char *number_write(char *out, Number number, int places, char mark);
