#include "eval/order/side.h"

enum { MOST_ROWS_FOR_A_ROW_READ = 16 };

/* A side may try this many rows, however few the body reads. */
enum { FEW_ROWS = 1 << 20 };

/* Sorting a row takes about as long as trying this many pairs. */
enum { PAIRS_FOR_A_ROW = 16, FEWEST_PAIRS = 1000 };

void body_side_clear(BodySide *side) {
    g_clear_pointer(&side->has_literal, g_free);
    g_clear_pointer(&side->outputs, g_array_unref);
}

bool side_can_read(const JoinSpec *whole, unsigned literal) {
    const Access *access = &whole->accesses[literal];
    return access->view != VIEW_OMITTED && access->view != VIEW_UNDECIDED && !access->possible &&
           !access->open && !access->is_unbounded;
}

size_t side_rows_read(const JoinSpec *whole) {
    size_t count = 0;
    for (unsigned i = 0; i < whole->rule->literal_count; i++) {
        const Access *access = &whole->accesses[i];
        if (access->certain) {
            count += access->view == VIEW_RECENT ? table_recent_size(access->certain)
                                                 : table_size(access->certain);
        }
    }
    return count;
}

Status plan_is_worth_sorting(const JoinSpec *whole, const Plan *usual, bool *is_worth) {
    double pairs = plan_most_rows(usual);
    TRY(whole->is_repeated ? STATUS_OK : plan_skewed_rows(usual, &pairs));
    *is_worth = pairs >= FEWEST_PAIRS && pairs > PAIRS_FOR_A_ROW * (double)side_rows_read(whole);
    return STATUS_OK;
}

static Status give_up(void *data, const Fault *fault, const Batch *conditions) {
    (void)data;
    (void)fault;
    (void)conditions;
    return STATUS_PROGRAM;
}

/* `accesses` has room for each literal's. */
static JoinSpec spec_of_side(const JoinSpec *whole, BodySide side, Access *accesses) {
    for (unsigned i = 0; i < whole->rule->literal_count; i++) {
        accesses[i] = side.has_literal[i] ? whole->accesses[i] : (Access){.view = VIEW_OMITTED};
    }
    return (JoinSpec){.rule = whole->rule,
                      .mode = MODE_CERTAIN,
                      .accesses = accesses,
                      .outputs = terms_of(side.outputs),
                      .output_count = side.outputs->len,
                      .is_partial = whole->is_partial};
}

static Status estimate_rows(const JoinSpec *spec, double *rows) {
    Plan *plan;
    TRY(plan_new(spec, &plan));
    if (!plan) {
        return STATUS_PROGRAM;
    }
    *rows = plan_most_rows(plan);
    plan_free(plan);
    return STATUS_OK;
}

Status side_check_cost(const JoinSpec *whole, BodySide side) {
    g_autofree Access *accesses = g_new(Access, whole->rule->literal_count);
    JoinSpec spec = spec_of_side(whole, side, accesses);
    double alone;
    TRY(estimate_rows(&spec, &alone));
    if (alone <= MOST_ROWS_FOR_A_ROW_READ * (double)side_rows_read(whole) || alone <= FEW_ROWS) {
        return STATUS_OK;
    }
    TRY(whole->is_partial ? STATUS_PROGRAM : STATUS_OK);
    double together;
    TRY(estimate_rows(whole, &together));
    return alone <= together ? STATUS_OK : STATUS_PROGRAM;
}

static Status run_spec(Evaluator *evaluator, const JoinSpec *spec, BatchSink take, void *data) {
    static const atomic_bool NEVER = false;
    Plan *plan;
    TRY(plan_new(spec, &plan));
    if (!plan) {
        return STATUS_PROGRAM;
    }
    if (evaluator->plan_log) {
        plan_print(plan, evaluator->program, evaluator->plan_log);
    }
    Sink sink = {take, give_up, &NEVER, data, .misfits = MISFITS_OF_ALL};
    Status status = joiner_run(evaluator->joiner, plan, NULL, &sink);
    plan_free(plan);
    return status;
}

Status side_run(Evaluator *evaluator, const JoinSpec *whole, BodySide side, BatchSink take,
                void *data) {
    TRY(whole->is_partial ? side_check_cost(whole, side) : STATUS_OK);
    g_autofree Access *accesses = g_new(Access, whole->rule->literal_count);
    JoinSpec spec = spec_of_side(whole, side, accesses);
    return run_spec(evaluator, &spec, take, data);
}

SideList side_list_new(const Evaluator *evaluator, const JoinSpec *whole, const Ties *ties,
                       unsigned width) {
    return (SideList){.rows = {.memory = evaluator->context->memory, .width = width},
                      .most_rows = MOST_ROWS_FOR_A_ROW_READ * side_rows_read(whole),
                      .ties = ties,
                      .lock = PTHREAD_MUTEX_INITIALIZER};
}

static bool has_wide_number(const Batch *batch, unsigned width) {
    bool has = false;
    for (unsigned column = 0; column < width; column++) {
        for (size_t row = 0; row < batch->count; row++) {
            has |= (batch->columns[column][row] & VALUE_LONG_TAG_MASK) == VALUE_TAG_WIDE_NUMBER;
        }
    }
    return has;
}

static bool suits_ties(const Ties *ties, const Batch *batch) {
    Value tags = 0;
    for (unsigned i = 0; i < ties->edge_count; i++) {
        for (size_t row = 0; ties->edges[i].needs_integers && row < batch->count; row++) {
            tags |= batch->columns[ties->edges[i].first][row];
        }
    }
    return value_is_small(tags) &&
           !(ties->is_rearranged && has_wide_number(batch, ties_width(ties)));
}

Status side_list_take(void *list, unsigned worker, const Batch *batch) {
    (void)worker;
    SideList *side = list;
    if (!suits_ties(side->ties, batch)) {
        return STATUS_PROGRAM;
    }
    pthread_mutex_lock(&side->lock);
    Status status = side->rows.count + batch->count > side->most_rows
                        ? STATUS_PROGRAM
                        : rows_append(&side->rows, batch);
    pthread_mutex_unlock(&side->lock);
    return status;
}
