/* Where each run of an ascent starts. Keys that lie close together get a bit each, and counts of
 * the bits so far number their runs. Others are cut into about as many equal spans as there are
 * rows. */
#pragma once

#include "eval/table/packed/ascent.h"

typedef struct Directory Directory;

/* Whether the keys of an ascent that has rows lie close enough for bits. */
bool directory_is_exact(const Ascent *ascent);

/* For an ascent of fewer than UINT32_MAX rows, and at least one. NULL when the budget is spent. */
MUST_CHECK Directory *directory_new(const Ascent *ascent);

/* Accepts NULL. */
void directory_free(Directory *directory);

/* Gives each key's run, which is empty for a missing key; or, unless the directory is exact, rows
 * among which that run lies. */
void directory_find(const Directory *directory, const Value *keys, size_t count, Group *runs);
