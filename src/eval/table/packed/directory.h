/* Where each run of an ascent starts, for keys that lie close together: a bit for each key of their
 * range, and counts of the bits so far, which number the runs. */
#pragma once

#include "eval/table/packed/ascent.h"

typedef struct Directory Directory;

/* Whether the keys of an ascent that has rows lie close enough. */
bool directory_suits(const Ascent *ascent);

/* For such an ascent of rows. NULL when the budget is spent. */
MUST_CHECK Directory *directory_new(const Ascent *ascent);

/* Accepts NULL. */
void directory_free(Directory *directory);

/* Each run's position and length; that of a missing key is empty. */
void directory_find(const Directory *directory, const Value *keys, size_t count, Group *runs);
