/* Tests that need only a text's bytes: a pattern in it, or its order against a constant. */
#pragma once

#include "analyze/rewrite/tested_column.h"

/* So many outcomes of two bits fit in a word, and leave it a value to spare. */
enum { MOST_COLUMN_TESTS = 31 };

/* Gives tests whose outcomes decide all the steps of `uses`, or NULL if a step does anything else
 * with the text. `store` has the constants. */
GArray *direct_tests_new(const Store *store, const GArray *uses);

/* Shifts two bits for each test into the outcomes of each text that has bytes. */
void direct_tests_run(const GArray *tests, const Text *texts, size_t count, uint64_t *outcomes);
