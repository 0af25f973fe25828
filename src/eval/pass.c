#include "eval/pass.h"

#include "eval/doubt.h"
#include "eval/hierarchy/cycle_text.h"
#include "eval/order/range_join.h"
#include "eval/plan_cache.h"
#include "eval/stream/stream.h"

enum { ACCESSES_ON_STACK = 16 };

/* The most rows of an upper bound; search could not use more. */
enum { MOST_CANDIDATES = 50000000 };

typedef struct {
    Evaluator *evaluator;
    const Pass *pass;
    RuleState *state;
    Route route;
} Running;

Pass pass_of_head(const Evaluator *evaluator, const Member *member, EvaluatorMode mode,
                  Focus focus) {
    const Symbol *head = symbol_of(evaluator, member->rule->head);
    return (Pass){.member = member,
                  .mode = mode,
                  .focus = focus,
                  .outputs = member->rule->head_row,
                  .output_count = head->role == ROLE_AGGREGATE ? head->arity : symbol_width(head)};
}

static Status report_failure(Evaluator *evaluator, const Fault *fault) {
    if (state_claim_report(evaluator)) {
        GString *text = g_string_new(NULL);
        operator_describe_failure(evaluator->context->store, fault->outcome, fault->operation,
                                  fault->operands, fault->operand_count, text);
        diagnostics_error(evaluator->context->diagnostics, STATUS_DATA, fault->location, "%s",
                          text->str);
        g_string_free(text, true);
    }
    return STATUS_DATA;
}

/* Whether the failure matters is up to search. The operation goes into a constraint, which it keeps
 * from ever firing, and the verifier reports it in an answer set where the conditions hold. */
static Status defer_failure(const Running *running, const Fault *fault, const Batch *conditions) {
    Residue *residue = &running->evaluator->residue;
    for (size_t row = 0; row < conditions->count; row++) {
        TRY(residue_start_body(residue, conditions, 0, row));
        if (residue->body.count == 0) {
            return report_failure(running->evaluator, fault);
        }
        Value result;
        TRY(residue_apply(residue, fault->operation, fault->operands, fault->operand_count,
                          &result));
        TRY(residue_forbid(residue, result, RELATION_EQUAL, result,
                           running->pass->member->rule->origin));
    }
    return STATUS_OK;
}

static Status give_up(const Pass *pass) {
    *pass->gives_up = true;
    return STATUS_PROGRAM;
}

static Status take_fault(void *data, const Fault *fault, const Batch *conditions) {
    const Running *running = data;
    if (running->pass->take_fault) {
        return running->pass->take_fault(running->pass->data, fault);
    }
    if (running->pass->gives_up) {
        return give_up(running->pass);
    }
    if (fault->outcome == OUTCOME_UNDEFINED) {
        return misfits_add(&running->evaluator->misfits, fault);
    }
    if (fault->outcome == OUTCOME_DIVISION_BY_ZERO) {
        if (!atomic_exchange(&running->state->divided_by_zero, true)) {
            diagnostics_warning(running->evaluator->context->diagnostics, fault->location,
                                DIVISION_BY_ZERO_WARNING);
        }
        return STATUS_OK;
    }
    if (running->pass->mode.join == MODE_BOUNDS) {
        if (!atomic_exchange(&running->state->may_overflow, true)) {
            residue_warn_of_overflow(&running->evaluator->residue,
                                     running->pass->member->rule->location, fault->operation);
        }
        return STATUS_OK;
    }
    return running->pass->mode.join == MODE_GROUND ? defer_failure(running, fault, conditions)
                                                   : report_failure(running->evaluator, fault);
}

static Status take(void *data, unsigned worker, const Batch *batch) {
    Running *running = data;
    const Pass *pass = running->pass;
    if (pass->take) {
        return pass->take(pass->data, worker, batch);
    }
    TRY(route_batch(&running->route, worker, batch));
    bool is_too_many =
        pass->has_row_limit && table_offered_size(running->route.target) > MOST_CANDIDATES;
    return is_too_many ? STATUS_LIMIT : STATUS_OK;
}

static Role head_role(const Evaluator *evaluator, const Pass *pass) {
    SymbolId head = pass->member->rule->head;
    return head == NO_SYMBOL ? ROLE_USER : symbol_of(evaluator, head)->role;
}

/* The other passes meet only instances that one of these meets too, or that the rule has not. */
static bool heeds_faults(const Evaluator *evaluator, const Pass *pass) {
    return !pass->ignores_faults && !pass->head_row && pass->focus.view != VIEW_OMITTED &&
           !role_is_watch(head_role(evaluator, pass));
}

/* An upper bound, and the groups of an aggregate, have instances that the whole body rules out. */
static MisfitWatch misfits_to_watch(const Evaluator *evaluator, const Pass *pass) {
    if (pass->take_fault) {
        return MISFITS_OF_ALL;
    }
    bool is_bound = pass->mode.join == MODE_BOUNDS && !pass->gives_up;
    if (is_bound || head_role(evaluator, pass) == ROLE_GROUPS) {
        return MISFITS_OF_NONE;
    }
    return evaluator->program->is_plain ? MISFITS_OF_BUILT_INS : MISFITS_OF_ALL;
}

static Status run_plan(Running *running, const Plan *plan) {
    const Pass *pass = running->pass;
    Evaluator *evaluator = running->evaluator;
    Sink sink = {.take = take,
                 .ignores_division_by_zero = &running->state->divided_by_zero,
                 .data = running};
    if (heeds_faults(evaluator, pass)) {
        sink.take_fault = take_fault;
        sink.misfits = misfits_to_watch(evaluator, pass);
    }
    Table *target = running->route.target;
    sink.table = pass->take || running->route.only || running->route.unless ? NULL : target;
    bool is_shared = target && plan_probes(plan, target);
    if (is_shared) {
        table_set_shared(target, true);
    }
    TRY(joiner_run(evaluator->joiner, plan, pass->head_row ? pass->head_row : &pass->mode.step,
                   &sink));
    TRY(target ? table_commit(target) : STATUS_OK);
    if (is_shared) {
        table_set_shared(target, false);
    }
    return STATUS_OK;
}

/* A table that is being scanned cannot take rows, so they wait in another. */
static Status run_through_buffer(Running *running, const Plan *plan) {
    Context *context = running->evaluator->context;
    Table *target = running->route.target;
    Table *buffer = table_new(context, table_width(target), false);
    TRY_ALLOCATE(buffer);
    running->route.target = buffer;
    Status status = run_plan(running, plan);
    if (status == STATUS_OK) {
        status = table_transfer(context, buffer, (Route){.target = target});
    }
    table_free(buffer);
    return status;
}

static bool member_is_recursive(const Member *member) {
    return member->step != NULL || member_reads_stratum(member);
}

static JoinSpec make_spec(const Evaluator *evaluator, const Pass *pass, const Access *accesses) {
    const Member *member = pass->member;
    JoinSpec spec = {.rule = member->rule,
                     .mode = pass->mode.join,
                     .accesses = accesses,
                     .outputs = pass->outputs,
                     .output_count = pass->output_count,
                     .last_output_may_be_marker = pass->last_output_may_be_marker,
                     .is_partial = pass->focus.view == VIEW_OMITTED};
    if (pass->head_row) {
        spec.given = member->rule->head_row;
        spec.given_count = symbol_width(symbol_of(evaluator, member->rule->head));
    } else if (!spec.is_partial && !pass->gives_up) {
        spec.given = member->step;
        spec.given_count = member->step != NULL;
        spec.is_repeated = member_is_recursive(member) || rule_is_restricted(member->rule) ||
                           evaluator->wants_indexes ||
                           (pass->mode.folding != NO_SYMBOL && pass->mode.is_repeating);
    }
    return spec;
}

/* A join that multiplies the rows of a stream may be one for sorting, which needs them stored. */
static Status run_streamed(Running *running, const JoinStream *stream, const Plan *plan) {
    enum { MOST_ROWS_FOR_A_ROW = 16 };
    double rows = 0;
    TRY(plan_skewed_rows(plan, &rows));
    bool multiplies = rows > MOST_ROWS_FOR_A_ROW * stream->rows;
    return multiplies ? give_up(running->pass) : run_plan(running, plan);
}

static Status run_best_plan(Running *running, const JoinSpec *spec, const Plan *usual) {
    if (spec_stream(spec)) {
        return run_streamed(running, spec_stream(spec), usual);
    }
    RangeJoin *ranges;
    TRY(range_join_new(running->evaluator, spec, usual, &ranges));
    const Plan *plan = ranges ? range_join_plan(ranges) : usual;
    Table *target = running->route.target;
    Status status = target && plan_scans(plan, target) ? run_through_buffer(running, plan)
                                                       : run_plan(running, plan);
    range_join_free(ranges);
    return status;
}

static Status plan_and_run(Running *running, const Access *accesses) {
    Evaluator *evaluator = running->evaluator;
    const Pass *pass = running->pass;
    JoinSpec spec = make_spec(evaluator, pass, accesses);
    Plan *plan;
    TRY(plan_cache_get(evaluator, pass->member, pass->focus, &spec, &plan));
    if (!plan && pass->gives_up) {
        return give_up(pass);
    }
    if (!plan) {
        return spec.is_partial
                   ? STATUS_PROGRAM
                   : diagnostics_error(evaluator->context->diagnostics, STATUS_PROGRAM,
                                       spec.rule->location,
                                       "no order of this body binds all its variables; give each "
                                       "one a positive atom of its own");
    }
    Status status = run_best_plan(running, &spec, plan);
    if (!spec.is_repeated) {
        kept_plans_give_back(plan);
    }
    return status;
}

static Status run_resolved(Evaluator *evaluator, Pass pass, Access *accesses) {
    if (stream_awaits(evaluator, pass.member)) {
        stream_attach(evaluator, &pass, accesses);
    }
    size_t index = state_rule_index(evaluator, pass.whole ? pass.whole : pass.member->rule);
    int64_t start = g_get_monotonic_time();
    Status status =
        plan_and_run(&(Running){evaluator, &pass, &evaluator->rules[index], pass.route}, accesses);
    evaluator->rule_seconds[index] += (double)(g_get_monotonic_time() - start) / G_USEC_PER_SEC;
    return status;
}

Status pass_run(Evaluator *evaluator, const Pass *pass) {
    const Rule *rule = pass->member->rule;
    Access few[ACCESSES_ON_STACK];
    Access *accesses =
        rule->literal_count <= ACCESSES_ON_STACK ? few : g_new(Access, rule->literal_count);
    Status status = STATUS_OK;
    if (access_resolve(evaluator, pass->member, pass->mode, pass->focus, accesses)) {
        status = run_resolved(evaluator, *pass, accesses);
    }
    if (accesses != few) {
        g_free(accesses);
    }
    if (pass->has_row_limit && table_offered_size(pass->route.target) > MOST_CANDIDATES) {
        return pass_report_growth(evaluator, pass->member, pass->mode.join,
                                  "past 50,000,000 rows, ");
    }
    /* A limit that a stream meets is one of loading. */
    return status == STATUS_LIMIT && !stream_awaits(evaluator, pass->member)
               ? pass_report_growth(evaluator, pass->member, pass->mode.join, "")
               : status;
}

Status pass_each_undecided(Evaluator *evaluator, const Member *member, EvaluatorMode mode,
                           FocusedRun run) {
    for (unsigned i = 0; i < member->rule->literal_count; i++) {
        if (access_is_undecided(evaluator, member, mode.join, i)) {
            TRY(run(evaluator, member, mode, (Focus){VIEW_UNDECIDED, i}));
        }
    }
    return STATUS_OK;
}

Status pass_report_growth(Evaluator *evaluator, const Member *member, Mode join,
                          const char *cause) {
    static const char *const WHAT_GREW[] = {
        [MODE_CERTAIN] = "this rule was still deriving rows; if it has no end, add a bound such as "
                         "`X < n`",
        [MODE_BOUNDS] = "this rule's candidate rows were still growing; if they have no end, add a "
                        "bound such as `d(X) < n`",
        [MODE_GROUND] = "this rule was still being grounded for search; narrow its body",
    };
    if (state_claim_report(evaluator)) {
        g_autoptr(GString) doubt = g_string_new(NULL);
        bool has_doubt = join != MODE_CERTAIN && doubt_describe(evaluator, member->rule, doubt);
        const char *what = WHAT_GREW[join];
        /* Outside a recursion the rows do have an end, so a bound would only lose some. */
        if (!member_is_recursive(member) && (has_doubt || join != MODE_GROUND)) {
            what = has_doubt ? "this rule was still multiplying undecided values"
                             : "this rule was still joining rows; check that its literals share "
                               "the variables that they should";
        }
        g_autoptr(GString) cycle = g_string_new(NULL);
        if (cycle_describe(evaluator, member, join, cycle)) {
            what = cycle->str;
        }
        diagnostics_error(evaluator->context->diagnostics, STATUS_LIMIT, member->rule->location,
                          "%s%s%s", cause, what, doubt->str);
    }
    return STATUS_LIMIT;
}
