#include "eval/aggregate/windowed.h"

#include <pthread.h>

#include "base/rows/sort.h"
#include "eval/aggregate/equal_amounts.h"
#include "eval/aggregate/sweep.h"

/* Fewer groups may as well look at every element. */
enum { FEWEST_GROUPS = 8 };

/* Without its groups, the elements' body could join far more rows than they ask for; and in a
 * recursion, each round would sort them all again for the sake of a few groups. */
enum { MOST_ELEMENTS_FOR_A_ROW = 16, MOST_ROWS_FOR_A_REPEATED_GROUP = 64 };

typedef struct {
    Evaluator *evaluator;
    const Member *element;
    EvaluatorMode mode;
    Window window;
    const Table *pending;
    size_t most_elements;
    pthread_mutex_t lock; /* over the two lists */
    Rows groups, elements;
    atomic_bool gives_up;
} Windowed;

static AggregateKind kind_of(const Windowed *windowed) {
    return symbol_of(windowed->evaluator, windowed->mode.folding)->aggregate;
}

/* The list takes as many leading columns as it is wide. */
static Status append(Windowed *windowed, Rows *rows, Value *const *columns, size_t count) {
    pthread_mutex_lock(&windowed->lock);
    if (rows->count + count > windowed->most_elements) {
        windowed->gives_up = true;
    }
    Status status = windowed->gives_up ? STATUS_PROGRAM
                                       : rows_append(rows, &(Batch){columns, rows->width, count});
    pthread_mutex_unlock(&windowed->lock);
    return status;
}

static Status take_elements(void *data, unsigned worker, const Batch *batch) {
    (void)worker;
    Windowed *windowed = data;
    return append(windowed, &windowed->elements, batch->columns, batch->count);
}

static Status take_groups(void *data, unsigned worker, const Batch *batch) {
    (void)worker;
    Windowed *windowed = data;
    unsigned width = windowed->window.ordered_width;
    Value numbers[BATCH_ROWS];
    table_find(windowed->pending, batch->columns + width, batch->count, numbers);
    Value *columns[MAX_WIDTH];
    memcpy((void *)columns, (const void *)batch->columns, width * sizeof *columns);
    columns[width] = numbers;
    return append(windowed, &windowed->groups, columns, batch->count);
}

static Status list_side(Windowed *windowed, const WindowSide *side, BatchSink take, Rows *rows) {
    g_autofree bool *recursive = g_new0(bool, side->rule.literal_count + 1);
    Pass pass = {.member = &(Member){&side->rule, recursive},
                 .mode = windowed->mode,
                 .focus = FOCUS_ALL,
                 .outputs = (const Term *)(void *)side->outputs->data,
                 .output_count = side->outputs->len,
                 .whole = windowed->element->rule,
                 .gives_up = &windowed->gives_up,
                 .take = take,
                 .data = windowed};
    TRY(pass_run(windowed->evaluator, &pass));
    return rows_sort(windowed->evaluator->context, rows);
}

static void drop_repeats(Rows *sorted) {
    size_t kept = 0;
    for (size_t row = 0; row < sorted->count; row++) {
        bool is_new = kept == 0;
        for (unsigned column = 0; column < sorted->width; column++) {
            Value *cells = sorted->columns[column];
            is_new = is_new || cells[row] != cells[kept - 1];
            cells[kept] = cells[row];
        }
        kept += is_new;
    }
    sorted->count = kept;
}

/* A tuple must count once, except in a #min or #max. Where it may repeat, the whole of it is kept,
 * and the repeats are neighbours. Those of a sum can earn a warning, which needs the pairs. */
static Status list_elements(Windowed *windowed) {
    const Window *window = &windowed->window;
    WeightUse weights = aggregate_weights(kind_of(windowed));
    bool may_stay = weights == WEIGHTS_COMPARED;
    TRY(may_stay ? STATUS_OK
                 : element_has_distinct_tuples(windowed->evaluator, windowed->element,
                                               windowed->mode, &may_stay));
    if (!may_stay && (!window->tuple_fixes_place || windowed->element->rule->left_out_count > 0)) {
        windowed->gives_up = true;
        return STATUS_PROGRAM;
    }
    windowed->elements.width = may_stay ? window->ordered_width + (weights != WEIGHTS_IGNORED)
                                        : window->elements.outputs->len;
    TRY(list_side(windowed, &window->elements, take_elements, &windowed->elements));
    if (!may_stay) {
        drop_repeats(&windowed->elements);
    }
    return STATUS_OK;
}

static void log_sweep(const Windowed *windowed) {
    GString *log = windowed->evaluator->plan_log;
    if (log) {
        location_print(windowed->element->rule->location, log);
        g_string_append(log, ": sweep of ");
        strata_print_symbol(windowed->evaluator->program, windowed->mode.folding, log);
        g_string_append_printf(log, ", %zu groups along %zu sorted elements\n",
                               windowed->groups.count, windowed->elements.count);
    }
}

/* A group for which its own side of the body fails is not listed, and has no elements. */
static Status compute(Windowed *windowed, Value **totals) {
    Context *context = windowed->evaluator->context;
    Sweep sweep = {context, kind_of(windowed), &windowed->window, &windowed->groups,
                   &windowed->elements};
    TRY(list_elements(windowed));
    if (!sweep_is_possible(&sweep)) {
        return STATUS_OK;
    }
    windowed->groups.width = windowed->window.ordered_width + 1;
    TRY(list_side(windowed, &windowed->window.groups, take_groups, &windowed->groups));
    log_sweep(windowed);
    size_t count = table_size(windowed->pending);
    TRY_ALLOCATE(*totals = sweep.totals = memory_allocate(context->memory, count, sizeof(Value)));
    Accumulator empty = accumulator_empty(sweep.kind);
    TRY(accumulator_value(&empty, sweep.kind, context->store, &sweep.totals[0]));
    for (size_t group = 1; windowed->groups.count < count && group < count; group++) {
        sweep.totals[group] = sweep.totals[0];
    }
    return sweep_run(&sweep);
}

static size_t rows_read_by(const Evaluator *evaluator, const Rule *element) {
    size_t count = 0;
    for (unsigned i = 1; i < element->literal_count; i++) {
        SymbolId symbol = element->literals[i].symbol;
        count += symbol == NO_SYMBOL ? 0 : rows_in(evaluator, symbol, TABLE_CERTAIN);
    }
    return count;
}

Status windowed_totals(Evaluator *evaluator, const Member *element, EvaluatorMode mode,
                       Value **totals) {
    Context *context = evaluator->context;
    size_t group_count = rows_in(evaluator, mode.folding, TABLE_PENDING);
    size_t row_count = rows_read_by(evaluator, element->rule);
    Windowed windowed = {.evaluator = evaluator,
                         .element = element,
                         .mode = mode,
                         .pending = filled_table(evaluator, mode.folding, TABLE_PENDING),
                         .most_elements = MOST_ELEMENTS_FOR_A_ROW * (group_count + row_count),
                         .lock = PTHREAD_MUTEX_INITIALIZER,
                         .groups = {.memory = context->memory},
                         .elements = {.memory = context->memory}};
    bool pays = group_count >= FEWEST_GROUPS &&
                (!mode.is_repeating || row_count <= MOST_ROWS_FOR_A_REPEATED_GROUP * group_count);
    if (!pays || context->is_off[MECHANISM_SWEEP] || element->step ||
        aggregate_weights(kind_of(&windowed)) == WEIGHTS_SORTED ||
        !element_is_decided(evaluator, element) ||
        !window_find(evaluator->program, element->rule, &windowed.window)) {
        return STATUS_OK;
    }
    Status status = compute(&windowed, totals);
    window_clear(&windowed.window);
    rows_free(&windowed.groups);
    rows_free(&windowed.elements);
    return status == STATUS_PROGRAM && windowed.gives_up ? STATUS_OK : status;
}
