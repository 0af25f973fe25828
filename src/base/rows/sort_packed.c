/* Each row becomes one word, with its first column in the highest bits. All threads deal the words
 * to buckets by their first digit; then each sorts whole buckets and unpacks them. */
#include "base/rows/sort_packed.h"

#include <string.h>

enum {
    FEWEST_ROWS = 1 << 12,
    MOST_COLUMNS = 8,
    DIGIT_BITS = 11,
    DIGITS = 1 << DIGIT_BITS,
    MOST_INSERTED = 24,
    MOST_CHUNKS = 16,
    BUCKETS_IN_TASK = 16,
};

/* A column's value is `least + (field << step)`. */
typedef struct {
    Value least;
    unsigned step;
    unsigned bits;
} PackedField;

typedef struct {
    Context *context;
    Rows *rows;
    PackedField fields[MOST_COLUMNS];
    unsigned low_bits; /* below the first digit */
    size_t chunk_count;
    size_t *places; /* for each chunk and first digit; in the end, where its words end */
    uint64_t *words;
} PackedSort;

static unsigned bits_of(uint64_t word) {
    return word == 0 ? 0 : 64 - (unsigned)__builtin_clzll(word);
}

/* Gives false unless the values are ordered as their words. */
static bool measure(const Value *values, size_t count, bool is_key, PackedField *field) {
    Value least = values[0];
    Value most = values[0];
    Value differences = 0;
    for (size_t row = 0; row < count; row++) {
        least = MIN(least, values[row]);
        most = MAX(most, values[row]);
        differences |= values[row] ^ values[0];
    }
    unsigned step = differences == 0 ? 0 : (unsigned)__builtin_ctzll((uint64_t)differences);
    *field = (PackedField){least, step, bits_of(((uint64_t)most - (uint64_t)least) >> step)};
    return is_key || value_is_small(values[0] | differences);
}

static bool lay_out(PackedSort *sort, unsigned key_count) {
    const Rows *rows = sort->rows;
    for (unsigned column = key_count; column < rows->width; column++) {
        if (!value_is_small(rows->columns[column][0])) {
            return false;
        }
    }
    unsigned bits = 0;
    for (unsigned column = 0; column < rows->width; column++) {
        PackedField *field = &sort->fields[column];
        if (!measure(rows->columns[column], rows->count, column < key_count, field) ||
            (bits += field->bits) >= 64) {
            return false;
        }
    }
    sort->low_bits = bits - MIN(bits, DIGIT_BITS);
    return true;
}

/* The words take the place of the first column. */
static Status pack_chunk(void *data, size_t chunk, unsigned worker) {
    (void)worker;
    const PackedSort *sort = data;
    size_t *counts = sort->places + chunk * DIGITS;
    uint64_t *packed = (uint64_t *)sort->rows->columns[0];
    size_t chunk_end = sort->rows->count * (chunk + 1) / sort->chunk_count;
    for (size_t first = sort->rows->count * chunk / sort->chunk_count; first < chunk_end;
         first += BATCH_ROWS) {
        size_t end = MIN(first + BATCH_ROWS, chunk_end);
        for (unsigned column = 0; column < sort->rows->width; column++) {
            PackedField field = sort->fields[column];
            const Value *values = sort->rows->columns[column];
            for (size_t row = first; row < end; row++) {
                uint64_t own = ((uint64_t)values[row] - (uint64_t)field.least) >> field.step;
                packed[row] = column == 0 ? own : packed[row] << field.bits | own;
            }
        }
        for (size_t row = first; row < end; row++) {
            counts[packed[row] >> sort->low_bits]++;
        }
    }
    return STATUS_OK;
}

static Status deal_chunk(void *data, size_t chunk, unsigned worker) {
    (void)worker;
    const PackedSort *sort = data;
    size_t *places = sort->places + chunk * DIGITS;
    const uint64_t *packed = (const uint64_t *)sort->rows->columns[0];
    uint64_t *words = sort->words;
    unsigned low_bits = sort->low_bits;
    size_t end = sort->rows->count * (chunk + 1) / sort->chunk_count;
    for (size_t row = sort->rows->count * chunk / sort->chunk_count; row < end; row++) {
        words[places[packed[row] >> low_bits]++] = packed[row];
    }
    return context_poll(sort->context);
}

/* For words that are few, or at most a few places from where they belong. */
static void insert_words(const uint64_t *from, uint64_t *to, size_t count) {
    for (size_t next = 0; next < count; next++) {
        uint64_t word = from[next];
        size_t at = next;
        for (; at > 0 && to[at - 1] > word; at--) {
            to[at] = to[at - 1];
        }
        to[at] = word;
    }
}

/* Each level takes at least five bits, so the recursion is shallow. */
static void sort_words(uint64_t *words, uint64_t *spare, size_t count) {
    uint64_t differences = 0;
    for (size_t at = 0; at < count; at++) {
        differences |= words[at] ^ words[0];
    }
    if (count <= MOST_INSERTED || differences == 0) {
        insert_words(words, words, count);
        return;
    }
    unsigned bits = MIN(MIN(bits_of(count), DIGIT_BITS), bits_of(differences));
    unsigned shift = bits_of(differences) - bits;
    uint64_t mask = ((uint64_t)1 << bits) - 1;
    uint32_t places[DIGITS + 1];
    memset(places, 0, (mask + 2) * sizeof *places);
    for (size_t at = 0; at < count; at++) {
        places[(words[at] >> shift & mask) + 1]++;
    }
    for (size_t digit = 0; digit < mask; digit++) {
        places[digit + 1] += places[digit];
    }
    for (size_t at = 0; at < count; at++) {
        spare[places[words[at] >> shift & mask]++] = words[at];
    }
    for (size_t digit = 0, first = 0; shift > 0 && digit <= mask; first = places[digit++]) {
        if (places[digit] - first > MOST_INSERTED) {
            sort_words(spare + first, words + first, places[digit] - first);
        }
    }
    insert_words(spare, words, count);
}

static void unpack(const PackedSort *sort, size_t first, size_t end) {
    unsigned below = 0;
    for (unsigned column = sort->rows->width; column-- > 0;) {
        PackedField field = sort->fields[column];
        uint64_t mask = ((uint64_t)1 << field.bits) - 1;
        Value *values = sort->rows->columns[column];
        for (size_t row = first; row < end; row++) {
            uint64_t own = sort->words[row] >> below & mask;
            values[row] = (Value)((uint64_t)field.least + (own << field.step));
        }
        below += field.bits;
    }
}

static Status sort_buckets(void *data, size_t task, unsigned worker) {
    (void)worker;
    const PackedSort *sort = data;
    const size_t *ends = sort->places + (sort->chunk_count - 1) * DIGITS;
    for (size_t digit = task * BUCKETS_IN_TASK; digit < (task + 1) * BUCKETS_IN_TASK; digit++) {
        size_t first = digit == 0 ? 0 : ends[digit - 1];
        sort_words(sort->words + first, (uint64_t *)sort->rows->columns[0] + first,
                   ends[digit] - first);
        unpack(sort, first, ends[digit]);
    }
    return context_poll(sort->context);
}

static Status sort_packed(PackedSort *sort) {
    Workers *workers = sort->context->workers;
    TRY(workers_run(workers, sort->chunk_count, pack_chunk, sort));
    for (size_t digit = 0, place = 0; digit < DIGITS; digit++) {
        for (size_t chunk = 0; chunk < sort->chunk_count; chunk++) {
            size_t count = sort->places[chunk * DIGITS + digit];
            sort->places[chunk * DIGITS + digit] = place;
            place += count;
        }
    }
    TRY(workers_run(workers, sort->chunk_count, deal_chunk, sort));
    return workers_run(workers, DIGITS / BUCKETS_IN_TASK, sort_buckets, sort);
}

Status rows_sort_packed(Context *context, Rows *rows, unsigned key_count, bool *applies) {
    PackedSort sort = {context, rows};
    *applies = rows->count >= FEWEST_ROWS && rows->count <= UINT32_MAX && rows->width > 0 &&
               rows->width <= MOST_COLUMNS && lay_out(&sort, key_count);
    if (!*applies) {
        return STATUS_OK;
    }
    sort.chunk_count = MIN(workers_count(context->workers), MOST_CHUNKS);
    sort.places =
        memory_allocate_zeroed(context->memory, sort.chunk_count * DIGITS, sizeof(size_t));
    sort.words = memory_allocate(context->memory, rows->count, sizeof(uint64_t));
    Status status = sort.places && sort.words ? sort_packed(&sort) : STATUS_LIMIT;
    memory_free(context->memory, sort.places);
    memory_free(context->memory, sort.words);
    return status;
}
