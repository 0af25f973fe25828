/* The built-ins that look for a pattern, for texts that are not in a store. */
#pragma once

#include "base/builtin/operator.h"

typedef bool PatternTest(Text text, Text pattern);

/* What the operator gives for two strings; NULL unless it is one of these. */
PatternTest *pattern_test_of(Operator operation);
