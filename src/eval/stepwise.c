/* Finishes each step of a recursion before the next, so that inertia sees final values. */
#include "eval/stratum.h"

/* The steps still to visit, as a heap with the next on top. A step may be in it twice. */
typedef struct {
    Evaluator *evaluator;
    EvaluatorMode mode;
    const Steps *steps;
    VECTOR(Value) heap;
} Agenda;

static bool precedes(const Agenda *agenda, Value first, Value second) {
    return value_compare(agenda->evaluator->context->store, first, second) *
               agenda->steps->direction <
           0;
}

static Status push(Agenda *agenda, Value step) {
    TRY(VECTOR_PUSH(agenda->evaluator->context->memory, &agenda->heap, step));
    Value *heap = agenda->heap.items;
    size_t place = agenda->heap.count - 1;
    for (; place > 0 && precedes(agenda, step, heap[(place - 1) / 2]); place = (place - 1) / 2) {
        heap[place] = heap[(place - 1) / 2];
    }
    heap[place] = step;
    return STATUS_OK;
}

static void pop(Agenda *agenda) {
    assert(agenda->heap.count > 0);
    Value *heap = agenda->heap.items;
    size_t count = --agenda->heap.count;
    size_t place = 0;
    for (size_t child = 1; child < count; child = 2 * place + 1) {
        child += child + 1 < count && precedes(agenda, heap[child + 1], heap[child]);
        if (!precedes(agenda, heap[child], heap[count])) {
            break;
        }
        heap[place] = heap[child];
        place = child;
    }
    heap[place] = heap[count];
}

static Outcome step_ahead(const Agenda *agenda, Value step, int64_t advance, Value *later) {
    Value operands[] = {step, value_from_small(advance * agenda->steps->direction)};
    return operator_apply(agenda->evaluator->context->store, OPERATOR_ADD, operands, 2, later);
}

/* Schedules the steps at which the rows of `step` can make a rule fire. */
static Status push_successors(Agenda *agenda, Value step) {
    const GArray *advances = agenda->steps->advances;
    for (unsigned i = 0; i < advances->len; i++) {
        Value later;
        Outcome outcome = step_ahead(agenda, step, g_array_index(advances, int64_t, i), &later);
        if (outcome == OUTCOME_OVERFLOW) {
            const Stratum *part = &g_array_index(agenda->steps->parts, Stratum, 0);
            return diagnostics_error(agenda->evaluator->context->diagnostics, STATUS_DATA,
                                     stratum_member(part, 0)->rule->location,
                                     "the next step of this recursion does not fit in 38 digits; "
                                     "count the steps from a smaller number");
        }
        TRY(outcome == OUTCOME_NO_MEMORY ? STATUS_LIMIT : STATUS_OK);
        TRY(outcome == OUTCOME_VALUE ? push(agenda, later) : STATUS_OK);
    }
    return STATUS_OK;
}

static Status push_batch(void *agenda, unsigned worker, const Batch *batch) {
    (void)worker;
    for (size_t row = 0; row < batch->count; row++) {
        TRY(push(agenda, batch->columns[0][row]));
        TRY(push_successors(agenda, batch->columns[0][row]));
    }
    return STATUS_OK;
}

typedef struct {
    Table *steps;
    unsigned column;
} StepCollector;

static Status project_steps(void *data, unsigned worker, const Batch *batch) {
    const StepCollector *collector = data;
    return table_offer(collector->steps, worker,
                       &(Batch){batch->columns + collector->column, 1, batch->count});
}

/* The steps that have facts, and those at which a rule can fire without any row of the stratum.
 * STATUS_PROGRAM, with no message, if a rule's step depends on the stratum's own values. */
static Status collect_first_steps(const Agenda *agenda, const Stratum *stratum, Table *found) {
    Evaluator *evaluator = agenda->evaluator;
    const Steps *steps = stratum->steps;
    for (unsigned i = 0; i < stratum->symbols->len; i++) {
        TRY(table_visit(evaluator->context, certain_table(evaluator, stratum_symbol(stratum, i)),
                        true, project_steps, &(StepCollector){found, steps->columns[i]}));
    }
    TRY(table_commit(found));
    for (unsigned i = 0; i < steps->seeds->len; i++) {
        const Member *seed = &g_array_index(steps->seeds, Member, i);
        Pass pass = {.member = seed,
                     .mode = mode_for(agenda->mode, MODE_BOUNDS),
                     .focus = {VIEW_OMITTED, 0},
                     .outputs = seed->step,
                     .output_count = 1,
                     .route = {.target = found}};
        TRY(member_is_active(evaluator, seed) ? pass_run(evaluator, &pass) : STATUS_OK);
    }
    return STATUS_OK;
}

static Status schedule(Agenda *agenda, const Stratum *stratum) {
    Context *context = agenda->evaluator->context;
    Table *found = table_new(context, 1, false);
    TRY_ALLOCATE(found);
    Status status = collect_first_steps(agenda, stratum, found);
    if (status == STATUS_OK) {
        status = table_visit(context, found, false, push_batch, agenda);
    }
    table_free(found);
    return status;
}

static bool fixed_reads_are_earlier(const Agenda *agenda) {
    for (unsigned i = 0; agenda->heap.count > 0 && i < agenda->steps->fixed->len; i++) {
        FixedRead read = g_array_index(agenda->steps->fixed, FixedRead, i);
        Value earliest;
        if (step_ahead(agenda, agenda->heap.items[0], read.advance, &earliest) != OUTCOME_VALUE ||
            !precedes(agenda, read.step, earliest)) {
            return false;
        }
    }
    return true;
}

static size_t count_rows(const Evaluator *evaluator, const Stratum *stratum) {
    return state_count(evaluator, stratum, TABLE_CERTAIN) +
           state_count(evaluator, stratum, TABLE_POSSIBLE);
}

static const Member *advancing_member(const Stratum *stratum) {
    const Member *member = stratum_member(stratum, 0);
    for (unsigned i = 1; !member->needs_bounds && i < stratum->members->len; i++) {
        member = stratum_member(stratum, i);
    }
    return member;
}

static Status walk(Agenda *agenda, const Stratum *stratum) {
    Evaluator *evaluator = agenda->evaluator;
    for (size_t visited = 0; agenda->heap.count > 0; visited++) {
        if (visited == MOST_ROUNDS) {
            return pass_report_growth(evaluator, advancing_member(stratum), MODE_CERTAIN,
                                      "after 20,000,000 steps, ");
        }
        EvaluatorMode mode = agenda->mode;
        mode.step = agenda->heap.items[0];
        while (agenda->heap.count > 0 && agenda->heap.items[0] == mode.step) {
            pop(agenda);
        }
        size_t before = count_rows(evaluator, stratum);
        for (unsigned i = 0; i < agenda->steps->parts->len; i++) {
            TRY(stratum_evaluate(evaluator, &g_array_index(agenda->steps->parts, Stratum, i),
                                 mode));
        }
        if (count_rows(evaluator, stratum) > before) {
            TRY(push_successors(agenda, mode.step));
        }
    }
    return STATUS_OK;
}

Status stepwise_evaluate(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode,
                         bool *applies) {
    assert(stratum->steps && ABS(stratum->steps->direction) == 1);
    Agenda agenda = {.evaluator = evaluator, .mode = mode, .steps = stratum->steps};
    Status status = schedule(&agenda, stratum);
    *applies = status == STATUS_OK && fixed_reads_are_earlier(&agenda);
    if (*applies) {
        status = walk(&agenda, stratum);
    } else if (status == STATUS_PROGRAM) {
        status = STATUS_OK;
    }
    VECTOR_FREE(evaluator->context->memory, &agenda.heap);
    return status;
}
