/* Arrow numbers and booleans that plainly fit their column, as values with no text in between. */
#pragma once

#include "base/rows/column.h"
#include "base/value/store.h"
#include "io/arrow/items.h"

bool arrow_type_gives_values(const ArrowType *type, const Column *declared);

/* Any dictionary must have been followed. Sets `*done` unless some item needs its text. */
MUST_CHECK Status arrow_items_values(const ArrowItems *items, Store *store, const Column *declared,
                                     Value *values, bool *done);
