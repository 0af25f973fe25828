/* Each row becomes one word, with its first column in the highest bits. Where some columns do not
 * fit, the row's number stands for them. All threads deal the words to buckets by their first
 * digit; then each sorts whole buckets and unpacks them. */
#include "base/rows/sort_packed.h"

#include <string.h>

#include "base/rows/sort_fields.h"

enum {
    FEWEST_ROWS = 1 << 12,
    MOST_COLUMNS = 8,
    DIGIT_BITS = 11,
    DIGITS = 1 << DIGIT_BITS,
    MOST_INSERTED = 24,
    MOST_CHUNKS = 16,
    BUCKETS_IN_TASK = 16,
};

typedef struct {
    Context *context;
    Rows *rows;
    unsigned key_count;
    SortField fields[MOST_COLUMNS];
    unsigned measured;   /* the fields that need clearing */
    unsigned width;      /* of the packed columns */
    unsigned index_bits; /* below their fields: the row's number, if other columns follow */
    unsigned low_bits;   /* below the first digit */
    size_t chunk_count;
    size_t *places; /* for each chunk and first digit; in the end, where its words end */
    uint64_t *words;
    atomic_bool has_long_tie;
    unsigned gathered; /* the column that is being put in order, in `spare` */
    Value *spare;
} PackedSort;

/* Leaves `width` at 0 unless the packed columns are likely to tell nearly all rows apart. */
static Status lay_out(PackedSort *sort) {
    const Rows *rows = sort->rows;
    unsigned bits = 0;
    for (bool fits = true; fits && sort->measured < MIN(rows->width, MOST_COLUMNS);) {
        SortField *field = &sort->fields[sort->measured];
        TRY(sort_field_find(sort->context, rows, sort->measured++, sort->key_count, field, &fits));
        fits = fits && bits + field->bits < 64;
        bits += fits ? field->bits : 0;
        sort->width += fits;
    }
    sort->index_bits = sort->width < rows->width ? bits_of(rows->count - 1) : 0;
    while (bits + sort->index_bits >= 64) {
        bits -= sort->fields[--sort->width].bits;
    }
    sort->width = bits < sort->index_bits ? 0 : sort->width;
    bits += sort->index_bits;
    sort->low_bits = bits - MIN(bits, DIGIT_BITS);
    return STATUS_OK;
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
        for (unsigned column = 0; column < sort->width; column++) {
            SortField field = sort->fields[column];
            const Value *values = sort->rows->columns[column];
            for (size_t row = first; row < end; row++) {
                uint64_t own = sort_field_pack(&field, values[row]);
                packed[row] = column == 0 ? own : packed[row] << field.bits | own;
            }
        }
        for (size_t row = first; row < end; row++) {
            packed[row] =
                sort->index_bits > 0 ? packed[row] << sort->index_bits | row : packed[row];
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

static size_t row_of(const PackedSort *sort, uint64_t word) {
    return word & (((uint64_t)1 << sort->index_bits) - 1);
}

static bool comes_after(const PackedSort *sort, uint64_t one, uint64_t other) {
    for (unsigned column = sort->width; column < sort->rows->width; column++) {
        Value left = sort->rows->columns[column][row_of(sort, one)];
        Value right = sort->rows->columns[column][row_of(sort, other)];
        if (left != right) {
            return column < sort->key_count ? left > right
                                            : value_compare(sort->context->store, left, right) > 0;
        }
    }
    return false;
}

/* Orders the few words that agree in their fields by the other columns. */
static void break_ties(PackedSort *sort, uint64_t *words, size_t count) {
    for (size_t next = 1, first = 0; next < count && !sort->has_long_tie; next++) {
        uint64_t word = words[next];
        first = (word ^ words[first]) >> sort->index_bits == 0 ? first : next;
        if (next - first > MOST_INSERTED) {
            sort->has_long_tie = true;
        }
        size_t at = next;
        for (; at > first && comes_after(sort, words[at - 1], word); at--) {
            words[at] = words[at - 1];
        }
        words[at] = word;
    }
}

static void unpack(const PackedSort *sort, size_t first, size_t end) {
    unsigned below = sort->index_bits;
    for (unsigned column = sort->width; column-- > 0;) {
        SortField field = sort->fields[column];
        uint64_t mask = ((uint64_t)1 << field.bits) - 1;
        Value *values = sort->rows->columns[column];
        for (size_t row = first; row < end; row++) {
            uint64_t own = sort->words[row] >> below & mask;
            values[row] = sort_field_unpack(&field, own);
        }
        below += field.bits;
    }
}

static Status sort_buckets(void *data, size_t task, unsigned worker) {
    (void)worker;
    PackedSort *sort = data;
    const size_t *ends = sort->places + (sort->chunk_count - 1) * DIGITS;
    for (size_t digit = task * BUCKETS_IN_TASK; digit < (task + 1) * BUCKETS_IN_TASK; digit++) {
        size_t first = digit == 0 ? 0 : ends[digit - 1];
        sort_words(sort->words + first, (uint64_t *)sort->rows->columns[0] + first,
                   ends[digit] - first);
        break_ties(sort, sort->words + first, sort->index_bits > 0 ? ends[digit] - first : 0);
        unpack(sort, first, ends[digit]);
    }
    return context_poll(sort->context);
}

static Status gather_chunk(void *data, size_t chunk, unsigned worker) {
    (void)worker;
    const PackedSort *sort = data;
    const Value *values = sort->rows->columns[sort->gathered];
    size_t end = sort->rows->count * (chunk + 1) / sort->chunk_count;
    for (size_t row = sort->rows->count * chunk / sort->chunk_count; row < end; row++) {
        sort->spare[row] = values[row_of(sort, sort->words[row])];
    }
    return STATUS_OK;
}

static Status gather_other_columns(PackedSort *sort) {
    const Rows *rows = sort->rows;
    for (sort->gathered = sort->width; sort->gathered < rows->width; sort->gathered++) {
        if (!sort->spare) {
            TRY_ALLOCATE(sort->spare =
                             memory_allocate(sort->context->memory, rows->count, sizeof(Value)));
        }
        TRY(workers_run(sort->context->workers, sort->chunk_count, gather_chunk, sort));
        memcpy(rows->columns[sort->gathered], sort->spare, rows->count * sizeof(Value));
    }
    return STATUS_OK;
}

static Status sort_packed(PackedSort *sort) {
    Memory *memory = sort->context->memory;
    Workers *workers = sort->context->workers;
    sort->chunk_count = MIN(workers_count(workers), MOST_CHUNKS);
    TRY_ALLOCATE(sort->places =
                     memory_allocate_zeroed(memory, sort->chunk_count * DIGITS, sizeof(size_t)));
    TRY_ALLOCATE(sort->words = memory_allocate(memory, sort->rows->count, sizeof(uint64_t)));
    TRY(workers_run(workers, sort->chunk_count, pack_chunk, sort));
    for (size_t digit = 0, place = 0; digit < DIGITS; digit++) {
        for (size_t chunk = 0; chunk < sort->chunk_count; chunk++) {
            size_t count = sort->places[chunk * DIGITS + digit];
            sort->places[chunk * DIGITS + digit] = place;
            place += count;
        }
    }
    TRY(workers_run(workers, sort->chunk_count, deal_chunk, sort));
    TRY(workers_run(workers, DIGITS / BUCKETS_IN_TASK, sort_buckets, sort));
    return gather_other_columns(sort);
}

Status rows_sort_packed(Context *context, Rows *rows, unsigned key_count, bool *is_sorted) {
    PackedSort sort = {context, rows, key_count};
    Status status =
        rows->count >= FEWEST_ROWS && rows->count <= UINT32_MAX ? lay_out(&sort) : STATUS_OK;
    if (status == STATUS_OK && sort.width > 0) {
        status = sort_packed(&sort);
    }
    *is_sorted = sort.width > 0 && !sort.has_long_tie;
    for (unsigned column = 0; column < sort.measured; column++) {
        sort_field_clear(&sort.fields[column]);
    }
    memory_free(context->memory, sort.places);
    memory_free(context->memory, sort.words);
    memory_free(context->memory, sort.spare);
    return status;
}
