/* The limits on a program's shape. Passing one gives STATUS_LIMIT; docs/language.md lists them. */
#pragma once

#include "base/rows/rows.h"

enum {
    MAX_NESTING = 1000,             /* of terms and operators, and of #const through #const */
    MAX_ARITY = MAX_WIDTH - 1,      /* of an atom, function, compound term or tuple */
    MAX_RULE_LENGTH = 4096,         /* literals, and variables, of one rule or element */
    MAX_AGGREGATE_CHAIN = 64,       /* assignments that come before an aggregate that needs one */
    MAX_INCLUDE_DEPTH = 64,         /* of #include through #include */
    MAX_POOL_COMBINATIONS = 100000, /* that the pools of one statement multiply out to */
};
