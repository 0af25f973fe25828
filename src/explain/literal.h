/* Explains a literal in one answer set: the proof of its row, or what keeps the row from holding.
 */
#pragma once

#include "explain/explain.h"

/* Sets `*holds` for the literal, and adds a heading where the question expected the opposite. */
MUST_CHECK Status literal_give_verdict(const LiteralQuestion *question, bool row_holds,
                                       Explanation *explanation, bool *holds);
