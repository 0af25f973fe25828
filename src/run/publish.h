/* From the current answer set to the #output tables: they are staged, then committed together. */
#pragma once

#include "run/run.h"

/* Checks, before any solving, that each table could be written. */
MUST_CHECK Status publish_check_places(StratalRun *run);

/* Warns of each table that depends on a choice that search made. */
MUST_CHECK Status publish_check_choices(StratalRun *run);

/* A run stages once. The first gives those warnings and writes the tables aside; after the second,
 * only rejected rows are committed. */
MUST_CHECK Status publish_stage(StratalRun *run);
void publish_stage_nothing(StratalRun *run);

/* Puts what is staged in its places, once. */
MUST_CHECK Status publish_commit(StratalRun *run);
