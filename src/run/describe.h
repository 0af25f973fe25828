/* The intermediate forms of a run as text, for --show. */
#pragma once

#include "run/run.h"

bool form_is_known(StratalForm form);

/* Replaces the run's `description`. A plan can only be described before the run is loaded. */
MUST_CHECK Status run_describe(StratalRun *run, StratalForm form);
