/* Tells the user how to write a date; private to this folder. */
#pragma once

#include "base/rows/column.h"
#include "parse/workspace.h"

/* The plain form of a text that a table would read as a date, in quotes and between `before` and
 * `after`. Both are given, with `or`, where the day or the month may come first. NULL for any other
 * text. */
const char *spelling_advice(Workspace *workspace, const ColumnType *type, Text text,
                            const char *before, const char *after);

/* Whether spelling_advice has any. */
bool is_spelt_as(const ColumnType *type, Text text);
