#include "eval/aggregate/sweep.h"

#include "eval/aggregate/dominance.h"

enum { TASK_BATCHES = 16 };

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
    size_t task_batches;
    Stretches stretches;
    const Dominance *dominance; /* in their place, where the second edge cuts no stretch */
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
    for (unsigned key = 0; key < sweep->window->ties.key_count; key++) {
        Value one = left.rows->columns[key][left.row];
        Value other = right.rows->columns[key][right.row];
        if (one != other) {
            return one < other ? -1 : 1;
        }
    }
    return compare_columns(sweep->context->store, left, right, edge.first, edge.width);
}

/* Whether the terms of every edge ascend along the elements of each key, as those of the first do.
 * Only then is a window one stretch. */
static bool edges_ascend(const Sweep *sweep) {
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

bool sweep_is_possible(const Sweep *sweep) {
    return sweep->window->ties.edge_count <= 2 || edges_ascend(sweep);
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

static const Cut KEY_START = {{RELATION_GREATER_EQUAL}};
static const Cut KEY_END = {{RELATION_LESS_EQUAL}};

/* An edge also keeps out the other keys on its side, so the key needs a cut only on a free side. */
static unsigned start_cuts(const Ties *ties, unsigned edge_count, Cut *cuts) {
    unsigned count = 0;
    unsigned upper_count = 0;
    for (; count < edge_count; count++) {
        cuts[count] = (Cut){ties->edges[count]};
        upper_count += edge_is_upper(ties->edges[count]);
    }
    if (ties->key_count > 0 && upper_count == edge_count) {
        cuts[count++] = KEY_START;
    }
    if (ties->key_count > 0 && upper_count == 0) {
        cuts[count++] = KEY_END;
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

/* A thread's way along the groups, in the direction in which a window with one edge grows. */
typedef struct {
    bool ascends;
    unsigned cut_count;
    Cut cuts[MOST_EDGES + 2];
    Cut key_cuts[2];
    RowStretch held;
    Accumulator total; /* of those elements */
} SweepWalk;

/* Goes on from the last group's total where the window only grew. */
static Accumulator walk_to(const Sweeping *sweeping, SweepWalk *walk, size_t group) {
    const Sweep *sweep = sweeping->sweep;
    RowStretch window = find_window(sweep, walk->cuts, walk->cut_count, group);
    if (window.first > walk->held.first || window.end < walk->held.end) {
        walk->total = accumulator_empty(sweep->kind);
        walk->held = (RowStretch){window.first, window.first};
    }
    RowStretch before = {window.first, walk->held.first};
    RowStretch after = {walk->held.end, window.end};
    walk->held = window;
    if (sweeping->dominance) {
        RowStretch key = find_window(sweep, walk->key_cuts, 2, group);
        dominance_add(sweeping->dominance, key, before);
        dominance_add(sweeping->dominance, key, after);
        return dominance_total(sweeping->dominance, key, group);
    }
    stretches_add(&sweeping->stretches, before, &walk->total);
    stretches_add(&sweeping->stretches, after, &walk->total);
    return walk->total;
}

static Status sweep_batch(const Sweeping *sweeping, SweepWalk *walk, size_t first,
                          unsigned worker) {
    const Sweep *sweep = sweeping->sweep;
    Value *listed[MAX_WIDTH];
    size_t count = rows_batch(sweep->groups, first, listed).count;
    Accumulator totals[BATCH_ROWS];
    for (size_t step = 0; step < count; step++) {
        size_t row = walk->ascends ? step : count - 1 - step;
        totals[row] = walk_to(sweeping, walk, first + row);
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
    const Ties *ties = &sweep->window->ties;
    SweepWalk walk = {.ascends = ties->edge_count == 0 || edge_is_upper(ties->edges[0]),
                      .key_cuts = {KEY_START, KEY_END},
                      .total = accumulator_empty(sweep->kind)};
    walk.cut_count = start_cuts(ties, sweeping->dominance ? 1 : ties->edge_count, walk.cuts);
    size_t count = sweeping->task_batches;
    for (size_t step = 0; step < count; step++) {
        size_t first = (task * count + (walk.ascends ? step : count - 1 - step)) * BATCH_ROWS;
        TRY(first < sweep->groups->count ? sweep_batch(sweeping, &walk, first, worker) : STATUS_OK);
        TRY(context_poll(sweep->context));
    }
    return STATUS_OK;
}

static Status sweep_stretches(const Sweep *sweep, size_t batch_count) {
    Sweeping sweeping = {sweep, TASK_BATCHES, {sweep->context, sweep->kind, sweep_weights(sweep)}};
    Status status = stretches_build(&sweeping.stretches, sweep->elements->count);
    if (status == STATUS_OK) {
        status =
            workers_run(sweep->context->workers, (batch_count + TASK_BATCHES - 1) / TASK_BATCHES,
                        sweep_groups, &sweeping);
    }
    stretches_clear(&sweeping.stretches);
    return status;
}

/* The trees change on the way, so this is one walk. */
static Status sweep_trees(const Sweep *sweep, size_t batch_count) {
    Dominance dominance = {sweep};
    Status status = dominance_build(&dominance);
    if (status == STATUS_OK) {
        status = sweep_groups(&(Sweeping){sweep, batch_count, .dominance = &dominance}, 0, 0);
    }
    dominance_clear(&dominance);
    return status;
}

Status sweep_run(const Sweep *sweep) {
    size_t batch_count = (sweep->groups->count + BATCH_ROWS - 1) / BATCH_ROWS;
    return edges_ascend(sweep) ? sweep_stretches(sweep, batch_count)
                               : sweep_trees(sweep, batch_count);
}
