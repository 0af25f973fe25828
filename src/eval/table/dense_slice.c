/* Copies of the cells at one ordinal of the outermost axis. */
#include "eval/table/dense.h"

enum { WORDS_IN_TASK = 1 << 14 };

/* Offers may move a dictionary's values while a slice is being read, so it has its own. */
static Status copy_dictionaries(Dense *slice) {
    for (unsigned number = 0; number < slice->form.schema.key_width; number++) {
        Axis *axis = &slice->axes[number];
        Dictionary *shared = axis->dictionary;
        if (shared) {
            axis->dictionary = dictionary_copy_values(shared);
            dictionary_free(shared);
            TRY_ALLOCATE(axis->dictionary);
        }
    }
    return STATUS_OK;
}

typedef struct {
    const Word *from;
    Word *to;
    size_t word_count;
} SliceCopy;

static Status copy_share(void *data, size_t task, unsigned worker) {
    (void)worker;
    const SliceCopy *copy = data;
    size_t first = task * WORDS_IN_TASK;
    memcpy(copy->to + first, copy->from + first,
           MIN(copy->word_count - first, WORDS_IN_TASK) * sizeof(Word));
    return STATUS_OK;
}

static Status copy_values(const Dense *dense, size_t first, Dense *slice) {
    size_t words = cell_words(dense->form.wide);
    SliceCopy copy = {(const Word *)dense->cells + first * words, slice->cells,
                      slice->cell_count * words};
    memset(copy.to + copy.word_count, 0, words * sizeof(Word));
    return workers_run(dense->form.schema.context->workers, copy.word_count / WORDS_IN_TASK + 1,
                       copy_share, &copy);
}

static void copy_bits(const Dense *dense, size_t first, Dense *slice) {
    uint64_t *words = slice->cells;
    size_t count = slice->cell_count;
    for (size_t at = 0; at <= count / WORD_BITS; at++) {
        words[at] = bits_from(dense->cells, dense->cell_count / WORD_BITS + 1,
                              (int64_t)(first + at * WORD_BITS));
    }
    words[count / WORD_BITS] &= ((uint64_t)1 << count % WORD_BITS) - 1;
}

static Status fill_slice(const Dense *dense, size_t first, Dense *slice) {
    TRY(copy_dictionaries(slice));
    if (dense->form.schema.has_values) {
        return copy_values(dense, first, slice);
    }
    copy_bits(dense, first, slice);
    return STATUS_OK;
}

Dense *dense_slice(const Dense *dense, size_t ordinal) {
    Schema schema = dense->form.schema;
    Axis axes[MAX_TABLE_WIDTH];
    memcpy(axes, dense->axes, schema.key_width * sizeof *axes);
    axes[0].range = (Range){range_value(axes[0].range, ordinal), 1, axes[0].range.shift};
    Dense *slice = dense_new_unset(schema, axes, dense->form.wide);
    if (slice && fill_slice(dense, ordinal * axes[0].stride, slice) != STATUS_OK) {
        form_free(&slice->form);
        return NULL;
    }
    return slice;
}
