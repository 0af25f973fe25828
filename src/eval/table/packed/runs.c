#include "eval/table/packed/runs.h"

#include "base/builtin/relation.h"

/* Of the pairs of rows that lie `distance` apart, each named by its first, keeps those whose cells
 * are so related. Gives how many are left. */
static size_t keep_pairs(RowSet *pairs, const Value *column, size_t distance, Relation relation) {
    row_set_keep_order(pairs, column, column + distance, relation);
    return row_set_size(pairs);
}

static size_t count_neighbours(RowSet pairs, const Value *column, Relation relation) {
    return keep_pairs(&pairs, column, 1, relation);
}

static bool is_preferred(const bool *preferred, unsigned column) {
    return !preferred || preferred[column];
}

/* The ascending column with the most runs; or the width. */
static unsigned find_ascending(const Batch *batch, const bool *preferred) {
    RowSet pairs = row_set_all(batch->count - 1);
    unsigned best = batch->width;
    size_t most_steps = batch->count / LONGEST_MEAN_RUN;
    for (unsigned column = 0; column < batch->width; column++) {
        const Value *values = batch->columns[column];
        if (is_preferred(preferred, column) &&
            count_neighbours(pairs, values, RELATION_GREATER) == 0 &&
            count_neighbours(pairs, values, RELATION_LESS) > most_steps) {
            best = column;
            most_steps = count_neighbours(pairs, values, RELATION_LESS);
        }
    }
    return best;
}

bool runs_find_order(const Batch *batch, const bool *preferred, RunOrder *order) {
    assert(batch->count > 0);
    unsigned ascending = find_ascending(batch, preferred);
    if (ascending == batch->width) {
        return false;
    }
    RowSet tied = row_set_all(batch->count - 1);
    keep_pairs(&tied, batch->columns[ascending], 1, RELATION_EQUAL);
    /* Columns come sooner the more neighbours they tell apart, and soonest if they ascend too. */
    size_t ranks[MAX_TABLE_WIDTH];
    for (unsigned column = 0; column < batch->width; column++) {
        size_t rank = 1 + count_neighbours(tied, batch->columns[column], RELATION_EQUAL) * 2 +
                      (count_neighbours(tied, batch->columns[column], RELATION_GREATER) > 0) +
                      (is_preferred(preferred, column) ? 0 : 2 * (size_t)BATCH_ROWS);
        rank = column == ascending ? 0 : rank;
        unsigned place = column;
        for (; place > 0 && ranks[place - 1] > rank; place--) {
            ranks[place] = ranks[place - 1];
            order->columns[place] = order->columns[place - 1];
        }
        ranks[place] = rank;
        order->columns[place] = (uint16_t)column;
    }
    order->width = batch->width;
    atomic_init(&order->key_width, 1);
    return true;
}

static void widen_key(RunOrder *order, unsigned width) {
    unsigned known = order->key_width;
    while (known < width && !atomic_compare_exchange_weak(&order->key_width, &known, width)) {
    }
}

/* `tied` has the pairs of rows that share a run. */
static void drop_equal_pairs(RunOrder *order, const Batch *batch, size_t distance, RowSet *tied,
                             RowSet *fresh) {
    size_t count = row_set_size(tied);
    for (unsigned place = 1; count > 0 && place < order->width; place++) {
        size_t left =
            keep_pairs(tied, batch->columns[order->columns[place]], distance, RELATION_EQUAL);
        if (left < count) {
            widen_key(order, place + 1);
        }
        count = left;
    }
    BatchPosition firsts[BATCH_ROWS];
    for (size_t next = positions_of(tied, firsts); next-- > 0;) {
        row_set_remove(fresh, firsts[next] + distance);
    }
}

/* Whether the rows are in strict order of the first one or two columns, as they often are. */
static bool ascend_strictly(RunOrder *order, const Batch *batch) {
    RowSet tied = row_set_all(batch->count - 1);
    if (keep_pairs(&tied, batch->columns[order->columns[0]], 1, RELATION_EQUAL) == 0) {
        return true;
    }
    if (order->width == 1 ||
        keep_pairs(&tied, batch->columns[order->columns[1]], 1, RELATION_GREATER_EQUAL) > 0) {
        return false;
    }
    widen_key(order, 2);
    return true;
}

bool runs_drop_repeats(RunOrder *order, const Batch *batch, RowSet *fresh) {
    assert(batch->count > 0 && batch->width == order->width);
    const Value *keys = batch->columns[order->columns[0]];
    if (count_neighbours(row_set_all(batch->count - 1), keys, RELATION_GREATER) > 0) {
        return false;
    }
    if (ascend_strictly(order, batch)) {
        return true;
    }
    for (size_t distance = 1; distance < batch->count; distance++) {
        RowSet tied = row_set_all(batch->count - distance);
        if (keep_pairs(&tied, keys, distance, RELATION_EQUAL) == 0) {
            break;
        }
        if (distance == MOST_RUN_ROWS) {
            return false;
        }
        drop_equal_pairs(order, batch, distance, &tied, fresh);
    }
    return true;
}

bool runs_have_key(const RunOrder *order, const bool *is_listed) {
    bool has_key = true;
    for (unsigned place = 0; place < order->key_width; place++) {
        has_key &= is_listed[order->columns[place]];
    }
    return has_key;
}
