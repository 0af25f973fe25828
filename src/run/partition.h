/* A run as one partition of a split program. */
#pragma once

#include "run/run.h"

/* Makes the run's program the partition that its settings ask for, if they ask for one. */
MUST_CHECK Status partition_enter(StratalRun *run);

/* Tells the open tables which of them hold only this partition's rows. */
void partition_mark_shares(StratalRun *run);

/* After the first answer set: fails unless what other partitions or stages rely on is decided. */
MUST_CHECK Status partition_check_decided(StratalRun *run);

MUST_CHECK Status partition_describe(StratalRun *run, GString *out);
