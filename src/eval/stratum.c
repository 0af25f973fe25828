#include "eval/stratum.h"

#include "eval/aggregate/aggregate.h"
#include "eval/aggregate/equal_amounts.h"
#include "eval/aggregate/fused.h"
#include "eval/aggregate/gaps.h"
#include "eval/conflict.h"
#include "eval/hierarchy/levelwise.h"
#include "eval/monotone/monotone.h"
#include "eval/residue/grounding.h"

/* Bounds can take a round for each row to meet. After this many rounds, and this much work in rows
 * and rules, the rest is left to search, whose propagation finishes it in linear time. */
enum { FREE_ALTERNATIONS = 8, ALTERNATION_EFFORT = 20000000, EFFORT_OF_RULE = 200 };

static void clear_bounds(Evaluator *evaluator, const Stratum *stratum) {
    for (unsigned i = 0; i < stratum->symbols->len; i++) {
        state_clear(evaluator, stratum_symbol(stratum, i), TABLE_TRIAL);
        state_clear(evaluator, stratum_symbol(stratum, i), TABLE_CANDIDATES);
        state_clear(evaluator, stratum_symbol(stratum, i), TABLE_CONTESTED);
    }
}

bool stratum_needs_bounds(const Evaluator *evaluator, const Stratum *stratum) {
    for (unsigned i = 0; i < stratum->members->len; i++) {
        const Member *member = stratum_member(stratum, i);
        if (!member_is_active(evaluator, member)) {
            continue;
        }
        if (member->rule->kind != RULE_STRICT && member->rule->kind != RULE_DEFAULT) {
            return true;
        }
        for (unsigned literal = 0; literal < member->rule->literal_count; literal++) {
            if (access_is_undecided(evaluator, member, MODE_BOUNDS, literal)) {
                return true;
            }
        }
    }
    return false;
}

static Status evaluate_directly(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode) {
    TRY(fixpoint_run(evaluator, stratum, mode));
    bool is_bounded = stratum_needs_bounds(evaluator, stratum);
    if (is_bounded) {
        TRY(fixpoint_run(evaluator, stratum, mode_for(mode, MODE_BOUNDS)));
    }
    TRY(equal_amounts_check(evaluator, stratum, mode));
    if (stratum->method == METHOD_DEFAULTS) {
        TRY(defaults_settle(evaluator, stratum_symbol(stratum, 0), mode));
    }
    if (is_bounded || state_count(evaluator, stratum, TABLE_TRIAL) > 0) {
        TRY(ground_number_rows(evaluator, stratum));
        TRY(ground_stratum(evaluator, stratum, mode));
    }
    return STATUS_OK;
}

/* A fixpoint that also follows aggregates whose elements it derives. */
static Status saturate(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode,
                       size_t first_summary) {
    for (size_t round = 1;; round++) {
        size_t before = state_count(evaluator, stratum, TABLE_CERTAIN) +
                        state_count(evaluator, stratum, TABLE_TRIAL);
        bool has_aggregates = false;
        TRY(aggregates_refresh(evaluator, stratum, first_summary, &has_aggregates));
        TRY(fixpoint_run(evaluator, stratum, mode));
        if (!has_aggregates || before == state_count(evaluator, stratum, TABLE_CERTAIN) +
                                             state_count(evaluator, stratum, TABLE_TRIAL)) {
            return STATUS_OK;
        }
        if (round == MOST_ROUNDS || context_poll(evaluator->context) != STATUS_OK) {
            return pass_report_growth(evaluator, stratum_member(stratum, 0), mode.join, "");
        }
    }
}

static Status compute_bounds(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode,
                             size_t first_summary) {
    clear_bounds(evaluator, stratum);
    TRY(saturate(evaluator, stratum, mode_for(mode, MODE_BOUNDS), first_summary));
    for (unsigned i = 0; i < stratum->symbols->len; i++) {
        SymbolId symbol = stratum_symbol(stratum, i);
        if (symbol_of(evaluator, symbol)->is_function &&
            filled_table(evaluator, symbol, TABLE_TRIAL)) {
            TRY(defaults_find_contested(evaluator, symbol));
        }
    }
    return STATUS_OK;
}

/* The well-founded model: more certain rows shrink the upper bound, which makes more certain. */
static Status alternate(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode,
                        size_t first_summary) {
    TRY(fixpoint_run(evaluator, stratum, mode));
    EvaluatorMode bounded = mode;
    bounded.has_bounds = true;
    size_t effort = 0;
    for (size_t round = 0;; round++) {
        TRY(compute_bounds(evaluator, stratum, mode, first_summary));
        size_t undecided = state_count(evaluator, stratum, TABLE_TRIAL);
        size_t certain = state_count(evaluator, stratum, TABLE_CERTAIN);
        effort += undecided + certain + (size_t)stratum->members->len * EFFORT_OF_RULE;
        if (round >= FREE_ALTERNATIONS && effort > ALTERNATION_EFFORT) {
            return STATUS_OK;
        }
        TRY(saturate(evaluator, stratum, bounded, first_summary));
        if (state_count(evaluator, stratum, TABLE_CERTAIN) == certain) {
            return STATUS_OK;
        }
    }
}

/* A limit can also be met between passes, while the summaries of an aggregate grow. */
static Status blame_elements(Evaluator *evaluator, const Stratum *stratum, Status status) {
    for (unsigned i = 0; status == STATUS_LIMIT && i < stratum->members->len; i++) {
        const Member *member = stratum_member(stratum, i);
        SymbolId head = member->rule->head;
        if (symbol_of(evaluator, head)->role == ROLE_ELEMENTS && member_reads_stratum(member) &&
            filled_table(evaluator, head, TABLE_TRIAL)) {
            return pass_report_growth(evaluator, member, MODE_BOUNDS, "");
        }
    }
    return status;
}

static Status evaluate_alternating(Evaluator *evaluator, const Stratum *stratum,
                                   EvaluatorMode mode) {
    size_t first_summary = evaluator->residue.summaries.count;
    aggregates_open(evaluator, stratum);
    TRY(blame_elements(evaluator, stratum, alternate(evaluator, stratum, mode, first_summary)));
    TRY(equal_amounts_check(evaluator, stratum, mode));
    Residue *residue = &evaluator->residue;
    ConverseScope scope = {residue->ground.atom_count, residue->ground.rules.count,
                           residue->ground.aggregates.count};
    TRY(ground_number_rows(evaluator, stratum));
    bool has_aggregates = false;
    TRY(aggregates_refresh(evaluator, stratum, first_summary, &has_aggregates));
    TRY(ground_stratum(evaluator, stratum, mode));
    aggregates_forget_elements(evaluator, stratum);
    return has_aggregates ? residue_add_converses(residue, scope) : STATUS_OK;
}

static Status evaluate_constraint(Evaluator *evaluator, const Stratum *stratum) {
    TRY(conflict_check_constraint(evaluator, stratum_member(stratum, 0)));
    return ground_stratum(evaluator, stratum, OUTERMOST_MODE);
}

/* Values that get better along the way, as in a longest path, are improved many times over. Where
 * the data have no cycle, their order does without that. */
static Status try_monotone(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode,
                           bool *is_done) {
    MonotoneOutcome outcome;
    TRY(monotone_evaluate(evaluator, stratum, mode, CORRECTIONS_FEW, &outcome));
    if (outcome == MONOTONE_NEEDS_CORRECTIONS) {
        TRY(levelwise_evaluate(evaluator, stratum, mode, CYCLES_REFUSED, is_done));
        TRY(*is_done ? STATUS_OK
                     : monotone_evaluate(evaluator, stratum, mode, CORRECTIONS_ANY, &outcome));
    }
    *is_done |= outcome == MONOTONE_DONE;
    return STATUS_OK;
}

static bool steps_alternate(const Steps *steps) {
    bool alternates = false;
    for (unsigned i = 0; i < steps->parts->len; i++) {
        alternates |= g_array_index(steps->parts, Stratum, i).method == METHOD_ALTERNATING;
    }
    return alternates;
}

/* Tries the quicker ways through an alternating stratum. Steps come first, unless each of them
 * would have a hierarchy to get through, or a recursion of its own. */
static Status try_shortcuts(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode,
                            bool *is_done) {
    bool prefers_steps = stratum->steps && !steps_alternate(stratum->steps);
    TRY(prefers_steps ? STATUS_OK : try_monotone(evaluator, stratum, mode, is_done));
    if (stratum->steps && !*is_done) {
        TRY(levelwise_evaluate(evaluator, stratum, mode, CYCLES_REFUSED, is_done));
        TRY(*is_done ? STATUS_OK : stepwise_evaluate(evaluator, stratum, mode, is_done));
    }
    TRY(prefers_steps && !*is_done ? try_monotone(evaluator, stratum, mode, is_done) : STATUS_OK);
    return *is_done ? STATUS_OK
                    : levelwise_evaluate(evaluator, stratum, mode, CYCLES_BOUNDED, is_done);
}

static Status evaluate(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode) {
    if (stratum->symbols->len == 0) {
        return evaluate_constraint(evaluator, stratum);
    }
    if (fused_pass_over(evaluator, stratum) || gaps_are_ruled_out(evaluator, stratum)) {
        return STATUS_OK;
    }
    bool is_done = false;
    TRY(try_shortcuts(evaluator, stratum, mode, &is_done));
    if (!is_done) {
        TRY(stratum->method == METHOD_ALTERNATING ? evaluate_alternating(evaluator, stratum, mode)
                                                  : evaluate_directly(evaluator, stratum, mode));
        clear_bounds(evaluator, stratum);
    }
    return fused_share_groups(evaluator, stratum);
}

Status stratum_evaluate(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode outer) {
    EvaluatorMode mode = mode_for(outer, MODE_CERTAIN);
    mode.is_repeating |= stratum->is_recursive;
    mode.has_bounds = false;
    return stratum->members->len > 0 ? evaluate(evaluator, stratum, mode) : STATUS_OK;
}
