/* Sorts the texts of one column into classes by the outcomes of the tests that rules give them to.
 * The first text of a class is interned, and stands in for all the others. */
#pragma once

#include "analyze/rewrite/tested_column.h"
#include "base/context.h"

typedef struct TextClasses TextClasses;

/* Takes over `uses`, which are as tested_column_uses gives them. Gives NULL for too many tests. */
TextClasses *text_classes_new(Context *context, const Program *program, GArray *uses);

/* Accepts NULL. */
void text_classes_free(TextClasses *classes);

/* Like store_strings, for at most BATCH_ROWS texts. Equal texts get equal values. One on which a
 * test fails or warns stands for itself, since the message will show it. Thread-safe. */
MUST_CHECK Status text_classes_intern(TextClasses *classes, const Text *texts, size_t count,
                                      Value *values);
