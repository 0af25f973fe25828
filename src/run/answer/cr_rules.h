/* The instances of cr-rules that an answer set uses, as text. */
#pragma once

#include "run/run.h"

/* For a run that needed its cr-rules. */
MUST_CHECK Status cr_rules_visit(StratalRun *run, StratalCrRuleVisitor visitor, void *data);
