/* A run as one partition of a split program. */
#pragma once

#include "run/run.h"

/* Makes the run's program the partition that its settings ask for, if they ask for one. */
MUST_CHECK Status partition_enter(StratalRun *run);

/* Tells the open tables which of them hold only this partition's rows. */
void partition_mark_shares(StratalRun *run);

/* After the first answer set: fails unless what other partitions or stages rely on is decided. */
MUST_CHECK Status partition_check_decided(StratalRun *run);

/* Appends how the run's whole program splits. */
MUST_CHECK Status partition_describe(StratalRun *run, GString *out);

/* The tables of each stage of the run's whole program. */
MUST_CHECK Status partition_visit_stages(StratalRun *run, StratalStageTableVisitor visitor,
                                         void *data, size_t *stage_count);

/* In place of solving: gives the partition of each row of a split input. */
MUST_CHECK Status partition_route(StratalRun *run, const char *table, uint32_t *partitions,
                                  size_t row_count);
