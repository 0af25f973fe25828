#include "eval/aggregate/sweep.h"

enum { TASK_BATCHES = 16, TASK_GROUPS = TASK_BATCHES * BATCH_ROWS };

typedef struct {
    const Rows *rows;
    size_t row;
} RowAt;

/* Where an edge cuts the elements. The group's key gives two of these, with no columns. */
typedef struct {
    TieEdge edge;
    size_t place; /* for the last group, and so probably near the next one's */
} Cut;

typedef struct {
    const Sweep *sweep;
    Stretches stretches;
} Sweeping;

static inline int compare_columns(const Store *store, RowAt left, RowAt right, unsigned first,
                                  unsigned width) {
    for (unsigned column = first; column < first + width; column++) {
        Value one = left.rows->columns[column][left.row];
        Value other = right.rows->columns[column][right.row];
        if (one != other) {
            return tied_values_compare(store, one, other);
        }
    }
    return 0;
}

static inline int compare_at_edge(const Sweep *sweep, TieEdge edge, RowAt left, RowAt right) {
    const Store *store = sweep->context->store;
    int order = compare_columns(store, left, right, 0, sweep->window->ties.key_count);
    return order ? order : compare_columns(store, left, right, edge.first, edge.width);
}

bool sweep_is_possible(const Sweep *sweep) {
    const Rows *elements = sweep->elements;
    for (unsigned edge = 1; edge < sweep->window->ties.edge_count; edge++) {
        for (size_t row = 1; row < elements->count; row++) {
            if (compare_at_edge(sweep, sweep->window->ties.edges[edge], (RowAt){elements, row - 1},
                                (RowAt){elements, row}) > 0) {
                return false;
            }
        }
    }
    return true;
}

static inline bool is_before_cut(const Sweep *sweep, TieEdge edge, size_t element, size_t group) {
    int order = compare_at_edge(sweep, edge, (RowAt){sweep->elements, element},
                                (RowAt){sweep->groups, group});
    return relation_accepts(edge.relation, order) == edge_is_upper(edge);
}

/* Gallops from the last place until the cut is enclosed, and then halves. */
static void move_cut(const Sweep *sweep, Cut *cut, size_t group) {
    size_t count = sweep->elements->count;
    size_t low = cut->place;
    size_t high = cut->place;
    for (size_t step = 1; high < count && is_before_cut(sweep, cut->edge, high, group); step *= 2) {
        low = high + 1;
        high = MIN(high + step, count);
    }
    bool has_risen = low > cut->place;
    for (size_t step = 1; !has_risen && low > 0 && !is_before_cut(sweep, cut->edge, low - 1, group);
         step *= 2) {
        high = low - 1;
        low -= MIN(step, low);
    }
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        bool is_before = is_before_cut(sweep, cut->edge, middle, group);
        low = is_before ? middle + 1 : low;
        high = is_before ? high : middle;
    }
    cut->place = low;
}

/* An edge also keeps out the other keys on its side, so the key needs a cut only on a free side. */
static unsigned start_cuts(const Window *window, Cut *cuts) {
    unsigned count = 0;
    unsigned upper_count = 0;
    for (; count < window->ties.edge_count; count++) {
        cuts[count] = (Cut){window->ties.edges[count]};
        upper_count += edge_is_upper(window->ties.edges[count]);
    }
    if (window->ties.key_count > 0 && (upper_count == 0 || upper_count == count)) {
        cuts[count++] = (Cut){{upper_count ? RELATION_GREATER_EQUAL : RELATION_LESS_EQUAL}};
    }
    return count;
}

static RowStretch find_window(const Sweep *sweep, Cut *cuts, unsigned cut_count, size_t group) {
    RowStretch window = {0, sweep->elements->count};
    for (unsigned i = 0; i < cut_count; i++) {
        move_cut(sweep, &cuts[i], group);
        if (edge_is_upper(cuts[i].edge)) {
            window.end = MIN(window.end, cuts[i].place);
        } else {
            window.first = MAX(window.first, cuts[i].place);
        }
    }
    return (RowStretch){window.first, MAX(window.first, window.end)};
}

/* `total` is that of `held`, and goes on from there where the window only grew. */
static void move_total(const Stretches *stretches, RowStretch held, RowStretch window,
                       Accumulator *total) {
    if (window.first > held.first || window.end < held.end) {
        *total = accumulator_empty(stretches->kind);
        stretches_add(stretches, window, total);
    } else {
        stretches_add(stretches, (RowStretch){window.first, held.first}, total);
        stretches_add(stretches, (RowStretch){held.end, window.end}, total);
    }
}

/* A thread's way along the groups, in the direction in which a window with one edge grows. */
typedef struct {
    bool ascends;
    unsigned cut_count;
    Cut cuts[MOST_EDGES + 1];
    RowStretch held;
    Accumulator total; /* of those elements */
} SweepWalk;

static Status sweep_batch(const Sweeping *sweeping, SweepWalk *walk, size_t first,
                          unsigned worker) {
    const Sweep *sweep = sweeping->sweep;
    Value *listed[MAX_WIDTH];
    size_t count = rows_batch(sweep->groups, first, listed).count;
    Accumulator totals[BATCH_ROWS];
    for (size_t step = 0; step < count; step++) {
        size_t row = walk->ascends ? step : count - 1 - step;
        RowStretch window = find_window(sweep, walk->cuts, walk->cut_count, first + row);
        move_total(&sweeping->stretches, walk->held, window, &walk->total);
        walk->held = window;
        totals[row] = walk->total;
    }
    Value *arguments[MAX_WIDTH];
    for (unsigned i = 0; i < sweep->window->arity; i++) {
        arguments[i] = listed[sweep->window->argument_columns[i]];
    }
    return sweep->sink.take(sweep->sink.data, worker,
                            &(Batch){arguments, sweep->window->arity, count}, totals);
}

static Status sweep_groups(void *data, size_t task, unsigned worker) {
    const Sweeping *sweeping = data;
    const Sweep *sweep = sweeping->sweep;
    SweepWalk walk = {.ascends = edge_is_upper(sweep->window->ties.edges[0]),
                      .total = accumulator_empty(sweep->kind)};
    walk.cut_count = start_cuts(sweep->window, walk.cuts);
    for (size_t step = 0; step < TASK_BATCHES; step++) {
        size_t batch = task * TASK_BATCHES + (walk.ascends ? step : TASK_BATCHES - 1 - step);
        if (batch * BATCH_ROWS < sweep->groups->count) {
            TRY(sweep_batch(sweeping, &walk, batch * BATCH_ROWS, worker));
        }
    }
    return context_poll(sweep->context);
}

Status sweep_run(const Sweep *sweep) {
    const Rows *elements = sweep->elements;
    unsigned weight = ties_width(&sweep->window->ties);
    bool has_weights = elements->count > 0 && elements->width > weight;
    Sweeping sweeping = {
        sweep, {sweep->context, sweep->kind, has_weights ? elements->columns[weight] : NULL}};
    Status status = stretches_build(&sweeping.stretches, elements->count);
    if (status == STATUS_OK) {
        status = workers_run(sweep->context->workers,
                             (sweep->groups->count + TASK_GROUPS - 1) / TASK_GROUPS, sweep_groups,
                             &sweeping);
    }
    stretches_clear(&sweeping.stretches);
    return status;
}
