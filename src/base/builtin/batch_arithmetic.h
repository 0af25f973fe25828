/* The commonest operators on whole columns of numbers that fit in their words. */
#pragma once

#include "base/builtin/operator.h"
#include "base/rows/row_set.h"

/* Applies a binary operator to the first `count` rows, and gives those that it leaves to
 * operator_apply. None of the others fails. `results` must be a column of its own. */
RowSet arithmetic_apply_batch(Operator operation, const Value *left, const Value *right,
                              Value *results, size_t count);
