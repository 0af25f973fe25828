/* Reads the plainest numbers four at a time, where the processor has AVX2. */
#pragma once

#include "base/value/store.h"
#include "io/convert/row_list.h"

/* Both give values to empty cells and to those of up to 16 bytes that have only digits after an
 * optional minus. They may leave any row alone, and append those to `others`. 16 bytes from the
 * start of each text must be readable. */

void plain_integers_read(const Text *texts, size_t count, Value *values, RowList *others);

/* This takes a point too, if a digit comes before it and at most seven after it, of which at most
 * `most_places` are not trailing zeros. */
void plain_decimals_read(const Text *texts, size_t count, unsigned most_places, Value *values,
                         RowList *others);
