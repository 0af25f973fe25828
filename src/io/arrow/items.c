#include "io/arrow/items.h"

#include "base/rows/vectorised.h"
#include "io/read/cells.h"

enum { VIEW_SIZE = 16, VIEW_INLINE_BYTES = 12 };

static const char NOTHING[CELL_SLACK] = {0};

static void mask_nulls(ArrowItems *items, const struct ArrowArray *array, int64_t first) {
    const void *validity = arrow_validity(array);
    for (size_t row = 0, count = items->count; validity && row < count; row++) {
        items->is_valid[row] &= arrow_bit(validity, first + (int64_t)row);
    }
    items->has_nulls |= validity != NULL;
}

static bool is_all_null(const ArrowItems *items) {
    return items->type->kind == ARROW_NULL;
}

void arrow_items_find(ArrowItems *items, const ArrowType *type, const struct ArrowArray *batch,
                      unsigned column, int64_t row, size_t count) {
    assert(count <= BATCH_ROWS && row + (int64_t)count <= batch->length);
    items->type = type;
    items->array = batch->children[column];
    items->count = count;
    items->first = batch->offset + row + items->array->offset;
    items->is_followed = items->is_broken = false;
    items->has_nulls = is_all_null(items);
    memset(items->is_valid, !items->has_nulls, count);
    if (!is_all_null(items)) {
        mask_nulls(items, batch, batch->offset + row);
        mask_nulls(items, items->array, items->first);
    }
}

static void follow_dictionary(ArrowItems *items) {
    const struct ArrowArray *dictionary = items->array->dictionary;
    const void *validity = arrow_validity(dictionary);
    arrow_items_integers(items, items->positions);
    for (size_t row = 0; row < items->count; row++) {
        int64_t index = items->positions[row];
        bool is_inside = index >= 0 && index < dictionary->length;
        items->is_broken |= items->is_valid[row] && !is_inside;
        items->positions[row] = dictionary->offset + (is_inside ? index : 0);
        items->is_valid[row] &=
            is_inside && (!validity || arrow_bit(validity, items->positions[row]));
    }
    items->array = dictionary;
    items->is_followed = items->has_nulls = true;
}

bool arrow_items_follow(ArrowItems *items) {
    if (items->type->index_size && !is_all_null(items)) {
        follow_dictionary(items);
    }
    return !is_all_null(items) && items->array->length > 0;
}

static inline void widen_all(const void *buffer, int64_t first, size_t count, unsigned size,
                             bool is_signed, int64_t *restrict integers) {
    for (size_t row = 0; row < count; row++) {
        integers[row] = arrow_integer(buffer, first + (int64_t)row, size, is_signed);
    }
}

/* The usual widths get a loop of their own. */
VECTORISED void widen(const void *buffer, int64_t first, size_t count, unsigned size,
                      bool is_signed, int64_t *restrict integers) {
    if (size == 8) {
        widen_all(buffer, first, count, 8, true, integers);
    } else if (size == 4 && is_signed) {
        widen_all(buffer, first, count, 4, true, integers);
    } else if (size == 1 && is_signed) {
        widen_all(buffer, first, count, 1, true, integers);
    } else {
        widen_all(buffer, first, count, size, is_signed, integers);
    }
}

/* Nulls come at random, so this takes no branch for them. */
VECTORISED void replace_nulls(const ArrowItems *items, int64_t filler, int64_t *restrict words) {
    const uint8_t *is_valid = (const uint8_t *)items->is_valid;
    for (size_t row = 0, count = items->has_nulls ? items->count : 0; row < count; row++) {
        words[row] = filler ^ ((words[row] ^ filler) & -(int64_t)is_valid[row]);
    }
}

void arrow_items_integers(const ArrowItems *items, int64_t *integers) {
    const ArrowType *type = items->type;
    const void *buffer = items->array->buffers[1];
    bool is_signed = type->kind != ARROW_UNSIGNED;
    if (items->is_followed) {
        for (size_t row = 0; row < items->count; row++) {
            integers[row] = arrow_integer(buffer, items->positions[row], type->size, is_signed);
        }
    } else if (type->index_size) {
        widen(buffer, items->first, items->count, type->index_size, type->index_is_signed,
              integers);
    } else {
        widen(buffer, items->first, items->count, type->size, is_signed, integers);
    }
    replace_nulls(items, 0, integers);
}

void arrow_items_mask(const ArrowItems *items, Value *values) {
    replace_nulls(items, VALUE_UNDEFINED, values);
}

/* These three give the bytes known to be readable after the text, or -1 for a broken item. */
static inline int64_t load_offset_text(const struct ArrowArray *array, unsigned size, int64_t at,
                                       Text *text) {
    const void *offsets = array->buffers[1];
    int64_t start = arrow_integer(offsets, at, size, true);
    int64_t end = arrow_integer(offsets, at + 1, size, true);
    int64_t last = arrow_integer(offsets, array->offset + array->length, size, true);
    if (start < 0 || end <= start || end > last || !array->buffers[2]) {
        return start == end ? CELL_SLACK : -1;
    }
    *text = (Text){(const char *)array->buffers[2] + start, (size_t)(end - start)};
    return last - end;
}

/* A view is a length, and then the text, or its prefix, its buffer's number and its offset. The
 * last buffer holds the sizes of those with text. */
static inline int64_t load_view_text(const struct ArrowArray *array, int64_t at, Text *text) {
    const char *view = (const char *)array->buffers[1] + at * VIEW_SIZE;
    int32_t length = ARROW_LOAD(int32_t, view, 0);
    if (length <= VIEW_INLINE_BYTES) {
        *text = (Text){view + sizeof length, (size_t)MAX(length, 0)};
        return length < 0 ? -1 : (array->offset + array->length - at - 1) * VIEW_SIZE;
    }
    int32_t buffer = ARROW_LOAD(int32_t, view, 2);
    int32_t start = ARROW_LOAD(int32_t, view, 3);
    if (buffer < 0 || buffer >= array->n_buffers - 3 || start < 0) {
        return -1;
    }
    *text = (Text){(const char *)array->buffers[2 + buffer] + start, (size_t)length};
    return ARROW_LOAD(int64_t, array->buffers[array->n_buffers - 1], buffer) - start - length;
}

static inline int64_t load_text(const struct ArrowArray *array, unsigned size, int64_t at,
                                Text *text) {
    return size == VIEW_SIZE ? load_view_text(array, at, text)
                             : load_offset_text(array, size, at, text);
}

static Status copy_text(Arena *scratch, Text *text) {
    char *copy = cell_allocate(scratch, text->length);
    TRY_ALLOCATE(copy);
    text->bytes = memcpy(copy, text->bytes, text->length);
    return STATUS_OK;
}

/* Works on copies of what it reads in every row, which no store to `texts` can then change. */
static inline __attribute__((always_inline)) Status
load_texts(ArrowItems *items, unsigned size, Arena *scratch, Text *restrict texts) {
    const struct ArrowArray array = *items->array;
    const int64_t *positions = items->is_followed ? items->positions : NULL;
    const int64_t first = items->first;
    for (size_t row = 0, count = items->count; row < count; row++) {
        Text text = {NOTHING, 0};
        int64_t at = positions ? positions[row] : first + (int64_t)row;
        int64_t slack = items->is_valid[row] ? load_text(&array, size, at, &text) : CELL_SLACK;
        texts[row] = text;
        if (G_UNLIKELY(slack < CELL_SLACK)) {
            items->is_broken |= slack < 0;
            TRY(slack < 0 ? STATUS_OK : copy_text(scratch, &texts[row]));
        }
    }
    return STATUS_OK;
}

static Status spell_items(const ArrowItems *items, Arena *scratch, Text *texts,
                          const CellFault **faults) {
    for (size_t row = 0; row < items->count; row++) {
        texts[row] = (Text){NOTHING, 0};
        if (items->is_valid[row]) {
            char spelling[ARROW_SPELLING_SIZE];
            texts[row].bytes = spelling;
            const CellFault *fault =
                arrow_spell(items->type, items->array->buffers[1], arrow_items_position(items, row),
                            spelling, &texts[row].length);
            if (fault) {
                faults[row] = fault;
            }
            TRY(copy_text(scratch, &texts[row]));
        }
    }
    return STATUS_OK;
}

Status arrow_items_texts(ArrowItems *items, Arena *scratch, Text *texts, const CellFault **faults) {
    if (!arrow_items_follow(items) || !arrow_type_is_text(items->type)) {
        return spell_items(items, scratch, texts, faults);
    }
    if (items->type->kind == ARROW_TEXT_VIEW) {
        return load_texts(items, VIEW_SIZE, scratch, texts);
    }
    return items->type->size == 4 ? load_texts(items, 4, scratch, texts)
                                  : load_texts(items, 8, scratch, texts);
}
