/* Running a program in stages and partitions. */
#include "run/partition.h"
#include "api/call.h"

StratalStatus stratal_run_visit_stages(StratalRun *run, StratalStageTableVisitor visitor,
                                       void *data, size_t *stage_count) {
    return call_finish(run, partition_visit_stages(run, visitor, data, stage_count));
}

StratalStatus stratal_run_route(StratalRun *run, const char *table, uint32_t *partitions,
                                size_t row_count) {
    return call_finish(run, partition_route(run, table, partitions, row_count));
}
