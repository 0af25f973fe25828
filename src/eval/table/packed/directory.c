#include "eval/table/packed/directory.h"

#include "base/rows/vectorised.h"

enum { KEYS_TO_A_WORD = 64, MOST_KEYS_TO_A_ROW = 32, CACHED_KEYS = 1 << 20 };

typedef struct {
    uint64_t keys;
    size_t earlier_runs;
} DirectoryWord;

struct Directory {
    Memory *memory;
    Range range;          /* of the keys, or of the spans */
    DirectoryWord *words; /* up to that of the ordinal after the range; NULL for spans */
    uint32_t *starts;     /* by run or span, and their end twice; NULL where each run is one row */
};

static Range key_range(const Ascent *ascent) {
    Span span = SPAN_EMPTY;
    for (size_t index = 0; index < ascent->stretches.count; index++) {
        const Stretch *stretch = &ascent->stretches.items[index];
        BlockColumn keys = stretch->block->columns[ascent->order.columns[0]];
        span_add(&span, (Value[]){stretch->first, stretch->last, keys.low}, 3);
        span.differences |= keys.bytes > 0 ? (uint64_t)1 << keys.shift : 0;
    }
    return range_over(span);
}

/* The smaller the table, the more memory its speed is worth. */
bool directory_is_exact(const Ascent *ascent) {
    size_t allowance = ascent->row_count * MOST_KEYS_TO_A_ROW;
    return key_range(ascent).extent <=
           MAX(allowance, MIN(allowance * MOST_KEYS_TO_A_ROW, CACHED_KEYS));
}

/* How far the filling has come. */
typedef struct {
    uint32_t position;
    uint32_t run_count;
    size_t ordinal; /* of the last key */
    uint64_t word;  /* its word so far */
} DirectoryCursor;

static void enter_keys(Directory *directory, const Value *keys, size_t count,
                       DirectoryCursor *cursor) {
    DirectoryCursor at = *cursor;
    Range range = directory->range;
    uint32_t *starts = directory->starts;
    for (size_t row = 0; row < count; row++) {
        size_t ordinal = range_ordinal(range, keys[row]);
        at.word = ordinal / KEYS_TO_A_WORD == at.ordinal / KEYS_TO_A_WORD ? at.word : 0;
        at.word |= (uint64_t)1 << ordinal % KEYS_TO_A_WORD;
        directory->words[ordinal / KEYS_TO_A_WORD].keys = at.word;
        if (starts) {
            starts[at.run_count] = at.position++;
            at.run_count += ordinal != at.ordinal;
        }
        at.ordinal = ordinal;
    }
    *cursor = at;
}

static void fill_words(Directory *directory, const Ascent *ascent, size_t word_count) {
    DirectoryCursor cursor = {.ordinal = SIZE_MAX};
    for (size_t index = 0; index < ascent->stretches.count; index++) {
        const Block *block = ascent->stretches.items[index].block;
        Value keys[BATCH_ROWS];
        block_read(block, ascent->order.columns[0], 0, block->count, keys);
        enter_keys(directory, keys, block->count, &cursor);
    }
    if (directory->starts) {
        directory->starts[cursor.run_count] = cursor.position;
        directory->starts[cursor.run_count + 1] = cursor.position;
    }
    for (size_t word = 0, run_count = 0; word < word_count; word++) {
        directory->words[word].earlier_runs = run_count;
        run_count += (size_t)__builtin_popcountll(directory->words[word].keys);
    }
}

static Status list_runs(Directory *directory, const Ascent *ascent) {
    Range range = directory->range = key_range(ascent);
    size_t word_count = range.extent / KEYS_TO_A_WORD + 1;
    TRY_ALLOCATE(directory->words =
                     memory_allocate_zeroed(directory->memory, word_count, sizeof(DirectoryWord)));
    if (ascent->order.key_width > 1) {
        TRY_ALLOCATE(directory->starts = memory_allocate(directory->memory,
                                                         MIN(range.extent, ascent->row_count) + 2,
                                                         sizeof(uint32_t)));
    }
    fill_words(directory, ascent, word_count);
    return STATUS_OK;
}

/* The extent for a key outside all spans. */
static size_t span_of(Range spans, Value key) {
    size_t span = ((uint64_t)key - (uint64_t)spans.low) >> spans.shift;
    return MIN(span, spans.extent);
}

static Status list_spans(Directory *directory, const Ascent *ascent) {
    const Stretch *stretches = ascent->stretches.items;
    uint64_t length =
        (uint64_t)stretches[ascent->stretches.count - 1].last - (uint64_t)stretches[0].first;
    unsigned shift = MIN(g_bit_storage(length / ascent->row_count), 63);
    Range spans = directory->range = (Range){stretches[0].first, (length >> shift) + 1, shift};
    uint32_t *starts = directory->starts =
        memory_allocate_zeroed(directory->memory, spans.extent + 2, sizeof *starts);
    TRY_ALLOCATE(starts);
    for (size_t index = 0; index < ascent->stretches.count; index++) {
        Value keys[BATCH_ROWS];
        block_read(stretches[index].block, ascent->order.columns[0], 0,
                   stretches[index].block->count, keys);
        for (size_t row = 0; row < stretches[index].block->count; row++) {
            starts[span_of(spans, keys[row]) + 1]++;
        }
    }
    for (size_t span = 0; span <= spans.extent; span++) {
        starts[span + 1] += starts[span];
    }
    return STATUS_OK;
}

Directory *directory_new(const Ascent *ascent) {
    assert(ascent->row_count > 0 && ascent->row_count < UINT32_MAX);
    Directory *directory = memory_allocate_zeroed(ascent->context->memory, 1, sizeof *directory);
    if (!directory) {
        return NULL;
    }
    directory->memory = ascent->context->memory;
    if ((directory_is_exact(ascent) ? list_runs : list_spans)(directory, ascent) != STATUS_OK) {
        g_clear_pointer(&directory, directory_free);
    }
    return directory;
}

void directory_free(Directory *directory) {
    if (directory) {
        memory_free(directory->memory, directory->words);
        memory_free(directory->memory, directory->starts);
        memory_free(directory->memory, directory);
    }
}

VECTORISED void number_runs(const Directory *directory, const Value *keys, size_t count,
                            Group *restrict runs) {
    Range range = directory->range;
    for (size_t row = 0; row < count; row++) {
        size_t ordinal = MIN(range_ordinal(range, keys[row]), range.extent);
        DirectoryWord word = directory->words[ordinal / KEYS_TO_A_WORD];
        uint64_t below = word.keys & (((uint64_t)1 << ordinal % KEYS_TO_A_WORD) - 1);
        runs[row].position = word.earlier_runs + (size_t)__builtin_popcountll(below);
        runs[row].count = word.keys >> ordinal % KEYS_TO_A_WORD & 1;
    }
}

void directory_find(const Directory *directory, const Value *keys, size_t count, Group *runs) {
    if (directory->words) {
        number_runs(directory, keys, count, runs);
    }
    for (size_t row = 0; !directory->words && row < count; row++) {
        runs[row] = (Group){.position = span_of(directory->range, keys[row]), .count = 1};
    }
    for (size_t row = 0; directory->starts && row < count; row++) {
        const uint32_t *start = &directory->starts[runs[row].position];
        runs[row].position = start[0];
        runs[row].count *= start[1] - start[0];
    }
}
