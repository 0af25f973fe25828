/* The atoms that tell answer sets apart under --project. */
#pragma once

#include "run/run.h"

bool program_has_projection(const Program *program);

/* Fills the run's `projection`: the atoms that #project lists, or else the shown ones. */
MUST_CHECK Status projection_collect(StratalRun *run);
