/* Guards against an export that was cut short, by its number of rows. */
#pragma once

#include "io/read/layout.h"

/* Warns of a file without any text, which only some formats can read. Unlike the next warning, this
 * one has no class, since such a file has always failed a strict run. */
MUST_CHECK Status row_count_check_text(const Layout *layout);

/* Warns of one part of a table that has no row, good or bad. */
void row_count_warn_of_none(const Layout *layout);

/* Applies `min-rows` to the good rows of all parts, which are at `places`. */
MUST_CHECK Status row_count_check_least(Context *context, const TableSchema *schema,
                                        const TableOptions *options, const char *places,
                                        uint64_t count);
