/* Says why there is no answer set. Both give STATUS_INCONSISTENT, unless they meet a limit. */
#pragma once

#include "run/run.h"

MUST_CHECK Status conflict_explain_evaluation(StratalRun *run);
MUST_CHECK Status conflict_explain_search(StratalRun *run);
