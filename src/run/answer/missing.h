/* The warning that an aggregate has left out elements for lack of a value. */
#pragma once

#include "run/run.h"

/* Looks at the current answer set. */
MUST_CHECK Status answer_warn_of_missing(StratalRun *run);
