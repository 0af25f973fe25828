#include "eval/table/distinct.h"

#include "eval/table/reader.h"
#include "eval/table/slots.h"

enum { SAMPLE_ROWS = 2048 };

/* How many combinations a sample has: in all, exactly once, and exactly twice. */
typedef struct {
    size_t seen;
    size_t once;
    size_t twice;
} SampleTally;

/* Chao and Lin's estimate. */
static double extrapolate(SampleTally tally, size_t sampled, size_t row_count) {
    if (sampled >= row_count || tally.once == 0) {
        return (double)tally.seen;
    }
    double once = (double)tally.once;
    double odds = (double)sampled / (double)(row_count - sampled);
    return (double)tally.seen + once * once / (2 * (double)tally.twice + once * odds);
}

static void tally_batch(const Slots *slots, SlotShape shape, Value *const *keys, size_t count,
                        SampleTally *tally) {
    uint64_t hashes[BATCH_ROWS];
    slots_hash_keys(shape, keys, count, hashes);
    for (size_t row = 0; row < count; row++) {
        Word *slot = slots_probe(slots, shape, hashes[row], keys, row);
        slot_fill(slot, shape, keys, row);
        Word times = ++slot[slot_key_words(shape)];
        tally->seen += times == 1;
        tally->once = tally->once + (times == 1) - (times == 2);
        tally->twice = tally->twice + (times == 2) - (times == 3);
    }
}

static Status estimate_from(const Rows *sample, size_t row_count, const unsigned *columns,
                            unsigned column_count, double *distinct) {
    SlotShape shape = slot_shape(sample->memory, column_count, true, 1);
    Slots slots = {0};
    TRY(slots_reserve(&slots, shape, sample->memory, sample->count));
    SampleTally tally = {0};
    for (size_t first = 0; first < sample->count; first += BATCH_ROWS) {
        Value *keys[MAX_TABLE_WIDTH];
        for (unsigned key = 0; key < column_count; key++) {
            keys[key] = sample->columns[columns[key]] + first;
        }
        tally_batch(&slots, shape, keys, MIN(sample->count - first, BATCH_ROWS), &tally);
    }
    *distinct = extrapolate(tally, sample->count, row_count);
    memory_free(sample->memory, slots.words);
    return STATUS_OK;
}

static uint64_t hash_columns(const unsigned *columns, unsigned column_count) {
    uint64_t hash = column_count;
    for (unsigned column = 0; column < column_count; column++) {
        hash = hash_step(hash_finish(hash), columns[column]);
    }
    return hash;
}

static bool recall(const Estimates *estimates, size_t row_count, const unsigned *columns,
                   unsigned column_count, double *distinct) {
    uint64_t hash = hash_columns(columns, column_count);
    bool has_own_place = column_count == 1 && estimates->of_columns;
    const DistinctEstimate *items =
        has_own_place ? &estimates->of_columns[columns[0]] : estimates->items;
    for (unsigned item = 0; item < (has_own_place ? 1 : REMEMBERED_ESTIMATES); item++) {
        if (items[item].columns == hash && row_count < 2 * items[item].row_count) {
            *distinct = items[item].distinct;
            return true;
        }
    }
    return false;
}

/* Without the memory for it, a poor estimate will do: the run is about to end. */
static double estimate_anew(Estimates *estimates, const Rows *sample, size_t row_count,
                            const unsigned *columns, unsigned column_count) {
    double distinct = (double)row_count;
    if (estimate_from(sample, row_count, columns, column_count, &distinct) == STATUS_OK) {
        DistinctEstimate *place = column_count == 1 && estimates->of_columns
                                      ? &estimates->of_columns[columns[0]]
                                      : &estimates->items[estimates->next++ % REMEMBERED_ESTIMATES];
        *place = (DistinctEstimate){hash_columns(columns, column_count), row_count, distinct};
    }
    return distinct;
}

/* The planner tends to ask for each column in turn, and drawing from a large table takes far longer
 * than counting, while the other threads wait. */
static void estimate_each_column(Estimates *estimates, const Rows *sample, size_t row_count) {
    double distinct;
    for (unsigned column = 0; column < sample->width; column++) {
        if (!recall(estimates, row_count, &column, 1, &distinct)) {
            estimate_anew(estimates, sample, row_count, &column, 1);
        }
    }
}

double estimate_distinct(Estimates *estimates, Context *context, const Scan *rows, unsigned width,
                         const unsigned *columns, unsigned column_count) {
    double distinct = (double)rows->row_count;
    if (recall(estimates, rows->row_count, columns, column_count, &distinct)) {
        return distinct;
    }
    Rows sample = {.memory = context->memory, .width = width};
    if (scan_sample(context, rows, SAMPLE_ROWS, &sample) == STATUS_OK && sample.count > 0) {
        distinct = estimate_anew(estimates, &sample, rows->row_count, columns, column_count);
        if (column_count == 1 && width <= REMEMBERED_ESTIMATES / 2 &&
            rows->row_count > SAMPLE_ROWS) {
            estimate_each_column(estimates, &sample, rows->row_count);
        }
    }
    rows_free(&sample);
    return distinct;
}
