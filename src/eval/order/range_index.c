#include "eval/order/range_index.h"

#include "base/rows/sort.h"
#include "eval/order/ranks.h"

enum { BLOCK_BITS = 2, MOST_LEVELS = 24, SAMPLED_ROWS = 64, ROWS_BETWEEN_POLLS = 256 };

/* Every edge is brought to the form `inner word < outer word + slack`. */
typedef struct {
    const Value *outer;
    Value slack;                     /* 1 lets equal values pass, since the words are even */
    const Value *least[MOST_LEVELS]; /* of each block of each size; the first are the rows' own */
} IndexedEdge;

struct RangeIndex {
    Context *context;
    Rows *inner, *outer; /* the key if there is one, a column for each edge, and the payload */
    bool has_key;
    unsigned edge_count;
    IndexedEdge edges[MOST_EDGES]; /* the rows are sorted by the first, which has no tree */
    unsigned level_count;
    Value *blocks;
};

static unsigned payload_start(const RangeIndex *index) {
    return index->has_key + index->edge_count;
}

static void reverse_order(const Rows *rows, unsigned column) {
    for (size_t row = 0; row < rows->count; row++) {
        rows->columns[column][row] = ~rows->columns[column][row] - 1;
    }
}

/* Keeps the first column of the key and of each edge, and the payload. */
static void drop_ranked_columns(Rows *rows, const Ties *ties) {
    unsigned kept = 0;
    for (unsigned column = 0, edge = 0; column < rows->width; column++) {
        bool starts_edge = edge < ties->edge_count && column == ties->edges[edge].first;
        edge += starts_edge;
        if (column == 0 || starts_edge || column >= ties_width(ties)) {
            rows->columns[kept++] = rows->columns[column];
        } else {
            memory_free(rows->memory, rows->columns[column]);
        }
    }
    rows->width = kept;
}

static Status turn_into_words(RangeIndex *index, const Ties *ties) {
    Rows *const lists[] = {index->inner, index->outer};
    TRY(ties->key_count > 1 ? ranks_assign(index->context, lists, 0, ties->key_count) : STATUS_OK);
    for (unsigned i = 0; i < ties->edge_count; i++) {
        TieEdge edge = ties->edges[i];
        TRY(ranks_assign(index->context, lists, edge.first, edge.width));
        for (unsigned side = 0; !edge_is_upper(edge) && side < 2; side++) {
            reverse_order(lists[side], edge.first);
        }
        index->edges[i].slack = relation_accepts(edge.relation, 0);
    }
    drop_ranked_columns(index->inner, ties);
    drop_ranked_columns(index->outer, ties);
    return STATUS_OK;
}

static size_t sampled_row(const Rows *rows, size_t sample) {
    return rows->count * (2 * sample + 1) / (2 * (size_t)SAMPLED_ROWS);
}

static bool passes(const RangeIndex *index, unsigned edge, size_t inner, size_t outer) {
    unsigned column = index->has_key + edge;
    return index->inner->columns[column][inner] <
           index->outer->columns[column][outer] + index->edges[edge].slack;
}

static unsigned count_passing_both(const RangeIndex *index, unsigned one, unsigned other) {
    unsigned count = 0;
    for (size_t sample = 0; sample < (size_t)SAMPLED_ROWS * SAMPLED_ROWS; sample++) {
        size_t inner = sampled_row(index->inner, sample / SAMPLED_ROWS);
        size_t outer = sampled_row(index->outer, sample % SAMPLED_ROWS);
        count += passes(index, one, inner, outer) && passes(index, other, inner, outer);
    }
    return count;
}

/* One of the two edges that together let the fewest pairs pass. Beside the two of an overlap,
 * sorting by `A < B` would scatter the spans, and no block could be skipped. */
static unsigned choose_sorted_edge(const RangeIndex *index) {
    unsigned best = 0;
    unsigned fewest = UINT_MAX;
    for (unsigned one = 0; index->edge_count > 2 && one < index->edge_count; one++) {
        for (unsigned other = one + 1; other < index->edge_count; other++) {
            unsigned count = count_passing_both(index, one, other);
            best = count < fewest ? one : best;
            fewest = MIN(fewest, count);
        }
    }
    return best;
}

static void swap_columns(Rows *rows, unsigned one, unsigned other) {
    Value *column = rows->columns[one];
    rows->columns[one] = rows->columns[other];
    rows->columns[other] = column;
}

/* The outer rows are sorted too, so that one search finds in the cache what the last one read. */
static Status sort_sides(RangeIndex *index) {
    unsigned chosen = choose_sorted_edge(index);
    swap_columns(index->inner, index->has_key, index->has_key + chosen);
    swap_columns(index->outer, index->has_key, index->has_key + chosen);
    IndexedEdge first = index->edges[0];
    index->edges[0] = index->edges[chosen];
    index->edges[chosen] = first;
    TRY(rows_sort_within_keys(index->context, index->inner, index->inner->width));
    return rows_sort_within_keys(index->context, index->outer, index->outer->width);
}

/* Gives the room that is left. Only whole blocks are ever asked for. */
static Value *build_tree(const RangeIndex *index, IndexedEdge *edge, Value *room) {
    for (unsigned level = 1; level < index->level_count; level++) {
        size_t count = index->inner->count >> (BLOCK_BITS * level);
        for (size_t block = 0; block < count; block++) {
            const Value *parts = edge->least[level - 1] + (block << BLOCK_BITS);
            room[block] = parts[0];
            for (unsigned part = 1; part < 1U << BLOCK_BITS; part++) {
                room[block] = MIN(room[block], parts[part]);
            }
        }
        edge->least[level] = room;
        room += count;
    }
    return room;
}

static Status build_trees(RangeIndex *index) {
    size_t count = index->inner->count;
    index->level_count = (g_bit_storage(count) + BLOCK_BITS - 1) / BLOCK_BITS;
    assert(index->level_count <= MOST_LEVELS);
    size_t room_of_tree = count / ((1U << BLOCK_BITS) - 1);
    Value *room = index->blocks = memory_allocate(
        index->context->memory, room_of_tree * (index->edge_count - 1) + 1, sizeof(Value));
    TRY_ALLOCATE(room);
    for (unsigned i = 0; i < index->edge_count; i++) {
        index->edges[i].outer = index->outer->columns[index->has_key + i];
        index->edges[i].least[0] = index->inner->columns[index->has_key + i];
        room = i > 0 ? build_tree(index, &index->edges[i], room) : room;
    }
    return STATUS_OK;
}

Status range_index_new(Context *context, const Ties *ties, Rows *inner, Rows *outer,
                       RangeIndex **index) {
    assert(ties->edge_count > 0);
    TRY_ALLOCATE(*index = memory_allocate(context->memory, 1, sizeof(RangeIndex)));
    **index = (RangeIndex){context, inner, outer, ties->key_count > 0, ties->edge_count};
    TRY(turn_into_words(*index, ties));
    TRY(sort_sides(*index));
    return build_trees(*index);
}

void range_index_free(RangeIndex *index) {
    if (index) {
        memory_free(index->context->memory, index->blocks);
        memory_free(index->context->memory, index);
    }
}

/* The first place from `low` up to `end` whose word is at least `limit`; it is probably near. */
static inline size_t gallop(const Value *words, size_t low, size_t end, Value limit) {
    size_t high = low;
    for (size_t step = 1; high < end && words[high] < limit; step *= 2) {
        low = high + 1;
        high = MIN(high + step, end);
    }
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        bool is_before = words[middle] < limit;
        low = is_before ? middle + 1 : low;
        high = is_before ? high : middle;
    }
    return low;
}

/* The inner rows with one key, of which those before `cut` pass the first edge. */
typedef struct {
    size_t first, cut, end;
} Candidates;

static Candidates candidates_start(const RangeIndex *index) {
    return (Candidates){.end = index->has_key ? 0 : index->inner->count};
}

/* The outer rows must come in ascending order. */
static inline void candidates_move(const RangeIndex *index, size_t outer, Candidates *found) {
    const Value *keys = index->inner->columns[0];
    Value key = index->outer->columns[0][outer];
    if (index->has_key && (found->first == found->end || keys[found->first] != key)) {
        found->first = found->cut = gallop(keys, found->end, index->inner->count, key);
        found->end = gallop(keys, found->first, index->inner->count, key + 1);
    }
    const IndexedEdge *edge = &index->edges[0];
    found->cut = gallop(edge->least[0], found->cut, found->end, edge->outer[outer] + edge->slack);
}

static inline bool block_may_pass(const RangeIndex *index, size_t outer, unsigned level,
                                  size_t end) {
    size_t block = (end >> (BLOCK_BITS * level)) - 1;
    for (unsigned i = 1; i < index->edge_count; i++) {
        const IndexedEdge *edge = &index->edges[i];
        if (edge->least[level][block] >= edge->outer[outer] + edge->slack) {
            return false;
        }
    }
    return true;
}

/* Moves `*end` back to the last partner before it, if there is one from `first` on. */
static inline bool previous_partner(const RangeIndex *index, size_t outer, size_t first,
                                    size_t *end) {
    while (*end > first) {
        unsigned level = (unsigned)__builtin_ctzll(*end) / BLOCK_BITS;
        for (; block_may_pass(index, outer, level, *end); level--) {
            if (level == 0) {
                --*end;
                return true;
            }
        }
        *end -= (size_t)1 << (BLOCK_BITS * level);
    }
    return false;
}

static size_t most_partners(const RangeIndex *index) {
    return index->inner->width > payload_start(index) ? SIZE_MAX : 1;
}

typedef struct {
    size_t count;
    size_t outer[BATCH_ROWS], inner[BATCH_ROWS];
} PairBatch;

/* Gives the columns after those that it has filled. */
static Value *const *gather(const RangeIndex *index, const Rows *side, const size_t *rows,
                            size_t count, Value *const *columns) {
    for (unsigned column = payload_start(index); column < side->width; column++, columns++) {
        for (size_t row = 0; row < count; row++) {
            (*columns)[row] = side->columns[column][rows[row]];
        }
    }
    return columns;
}

static Status hand_on(const RangeIndex *index, PairBatch *pairs, const FeedOutlet *outlet) {
    size_t count = pairs->count;
    pairs->count = 0;
    gather(index, index->inner, pairs->inner, count,
           gather(index, index->outer, pairs->outer, count, outlet->columns));
    return outlet->take(outlet->data, count);
}

static Status produce_pairs(const void *source, size_t first, size_t end,
                            const FeedOutlet *outlet) {
    const RangeIndex *index = source;
    PairBatch pairs = {0};
    Candidates found = candidates_start(index);
    for (size_t outer = first; outer < end; outer++) {
        TRY(outer % ROWS_BETWEEN_POLLS == 0 ? context_poll(index->context) : STATUS_OK);
        candidates_move(index, outer, &found);
        size_t inner = found.cut;
        for (size_t left = most_partners(index);
             left > 0 && previous_partner(index, outer, found.first, &inner); left--) {
            pairs.outer[pairs.count] = outer;
            pairs.inner[pairs.count] = inner;
            TRY(++pairs.count == BATCH_ROWS ? hand_on(index, &pairs, outlet) : STATUS_OK);
        }
    }
    return hand_on(index, &pairs, outlet);
}

/* Counts the first partners of a few outer rows, and takes the others to be as dense. */
static double estimate_pairs(const RangeIndex *index) {
    enum { MOST_COUNTED = 256 };
    size_t most = MIN(most_partners(index), MOST_COUNTED);
    double pairs = 0;
    Candidates found = candidates_start(index);
    for (size_t sample = 0; sample < SAMPLED_ROWS; sample++) {
        size_t outer = sampled_row(index->outer, sample);
        candidates_move(index, outer, &found);
        size_t inner = found.cut;
        size_t count = 0;
        while (count < most && previous_partner(index, outer, found.first, &inner)) {
            count++;
        }
        double unseen =
            count == MOST_COUNTED ? (double)(inner - found.first) / (double)(found.cut - inner) : 0;
        pairs += (double)count * (1 + unseen);
    }
    return pairs * (double)index->outer->count / SAMPLED_ROWS;
}

JoinFeed range_index_pairs(const RangeIndex *index) {
    return (JoinFeed){.produce = produce_pairs,
                      .source = index,
                      .extent = index->outer->count,
                      .rows = estimate_pairs(index)};
}
