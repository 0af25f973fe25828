/* Runs what analyze/strata/fusion.h finds. The first stratum of several alike does the work of
 * all, and each of the others has its rows already when its turn comes. Where that cannot be done,
 * nothing is added or reported, and each takes its own turn. */
#pragma once

#include "eval/aggregate/group_totals.h"
#include "eval/pass.h"

/* At the turn of a stratum with a head: gives whether an earlier one has done its work. */
bool fused_pass_over(Evaluator *evaluator, const Stratum *stratum);

/* After a stratum: copies its rows to the groups that are like it, if there are any. */
MUST_CHECK Status fused_share_groups(Evaluator *evaluator, const Stratum *stratum);

/* The member to fire for one: the abridged one, if its aggregates have only groups that hold. */
const Member *fused_choose_member(const Evaluator *evaluator, const Member *member);

/* In place of a pass that adds the tuples of `mode.folding` to its empty totals as they come: does
 * so too, and computes the other aggregates of the fusion. */
MUST_CHECK Status fused_fold(Evaluator *evaluator, const Fusion *fusion, EvaluatorMode mode,
                             const GroupTotals *totals, bool *is_done);
