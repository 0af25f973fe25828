#include "io/arrow/export_column.h"

#include <assert.h>

#include "base/bytes.h"
#include "io/arrow/item.h"
#include "io/write/writer.h"

typedef struct {
    Context *context;
    Memory *memory;
    const Value *values;
    size_t count;
    ColumnBuffers *buffers;
} ColumnExport;

static void *allocate_items(const ColumnExport *filling, size_t count, size_t size) {
    void *items = memory_allocate_zeroed(filling->memory, count, size);
    filling->buffers->pointers[1] = items;
    return items;
}

/* The items of null cells stay zero. */
static Status fill_validity(const ColumnExport *filling) {
    size_t null_count = 0;
    for (size_t row = 0; row < filling->count; row++) {
        null_count += filling->values[row] == VALUE_UNDEFINED;
    }
    filling->buffers->null_count = null_count;
    if (null_count == 0) {
        return STATUS_OK;
    }
    uint8_t *bits = memory_allocate_zeroed(filling->memory, filling->count / 64 + 1, 8);
    TRY_ALLOCATE(bits);
    filling->buffers->pointers[0] = bits;
    for (size_t row = 0; row < filling->count; row++) {
        bits[row / 8] |= (uint8_t)((filling->values[row] != VALUE_UNDEFINED) << row % 8);
    }
    return STATUS_OK;
}

static Status fill_integers(const ColumnExport *filling) {
    int64_t *out = allocate_items(filling, filling->count, sizeof *out);
    TRY_ALLOCATE(out);
    for (size_t row = 0; row < filling->count; row++) {
        if (filling->values[row] == VALUE_UNDEFINED) {
            continue;
        }
        Value value = filling->values[row];
        out[row] = value_is_small(value)
                       ? value_to_small(value)
                       : (int64_t)value_number(filling->context->store, value).mantissa;
    }
    return STATUS_OK;
}

static Status fill_decimals(const ColumnExport *filling, unsigned places) {
    WideInteger *out = allocate_items(filling, filling->count, sizeof *out);
    TRY_ALLOCATE(out);
    for (size_t row = 0; row < filling->count; row++) {
        if (filling->values[row] == VALUE_UNDEFINED) {
            continue;
        }
        Number number = value_number(filling->context->store, filling->values[row]);
        assert(number.scale <= places);
        out[row] = number.mantissa * wide_power_of_ten(places - number.scale);
    }
    return STATUS_OK;
}

/* Multiplies an integer of 256 bits in two's complement. */
static void multiply_words(uint64_t words[4], uint64_t factor) {
    WideInteger carry = 0;
    for (unsigned i = 0; i < 4; i++, carry >>= 64) {
        carry += (WideInteger)words[i] * factor;
        words[i] = (uint64_t)carry;
    }
}

static Status fill_long_decimals(const ColumnExport *filling, unsigned places) {
    uint64_t(*out)[4] = allocate_items(filling, filling->count, sizeof *out);
    TRY_ALLOCATE(out);
    for (size_t row = 0; row < filling->count; row++) {
        if (filling->values[row] == VALUE_UNDEFINED) {
            continue;
        }
        Number number = value_number(filling->context->store, filling->values[row]);
        WideInteger halves[] = {number.mantissa, number.mantissa < 0 ? -1 : 0};
        memcpy(out[row], halves, sizeof halves);
        for (unsigned zeros = places - number.scale, step; zeros > 0; zeros -= step) {
            step = MIN(zeros, SHORT_DIGITS);
            multiply_words(out[row], (uint64_t)short_power_of_ten(step));
        }
    }
    return STATUS_OK;
}

static Status fill_counts(const ColumnExport *filling, const ColumnType *type) {
    assert(type->arrow_size == sizeof(int32_t) || type->arrow_size == sizeof(int64_t));
    void *out = allocate_items(filling, filling->count, type->arrow_size);
    TRY_ALLOCATE(out);
    for (size_t row = 0; row < filling->count; row++) {
        if (filling->values[row] == VALUE_UNDEFINED) {
            continue;
        }
        int64_t count =
            type->arrow_count(value_text(filling->context->store, filling->values[row]));
        if (type->arrow_size == sizeof(int32_t)) {
            ((int32_t *)out)[row] = (int32_t)count;
        } else {
            ((int64_t *)out)[row] = count;
        }
    }
    return STATUS_OK;
}

static Status fill_truths(const ColumnExport *filling) {
    uint8_t *out = allocate_items(filling, filling->count / 64 + 1, 8);
    TRY_ALLOCATE(out);
    Value truth;
    TRY(store_symbol(filling->context->store, "true", &truth));
    for (size_t row = 0; row < filling->count; row++) {
        out[row / 8] |= (uint8_t)((filling->values[row] == truth) << row % 8);
    }
    return STATUS_OK;
}

static Status append_texts(const ColumnExport *filling, const Column *column, Bytes *bytes) {
    int64_t *offsets = allocate_items(filling, filling->count + 1, sizeof *offsets);
    TRY_ALLOCATE(offsets);
    g_autoptr(GString) spare = g_string_new(NULL);
    TRY(VECTOR_RESERVE(filling->memory, bytes, filling->count * 8 + 1));
    Text strings[TEXTS_AT_ONCE];
    for (size_t row = 0; row < filling->count; row++) {
        if (row % TEXTS_AT_ONCE == 0) {
            value_texts(filling->context->store, filling->values + row,
                        MIN(filling->count - row, TEXTS_AT_ONCE), strings);
        }
        Text text = strings[row % TEXTS_AT_ONCE];
        if (filling->values[row] == VALUE_UNDEFINED) {
            text = LITERAL("");
        } else if (!text.bytes || column_holds(column, HOLDS_TERMS)) {
            TRY(cell_text(filling->context, column, filling->values[row], spare, &text));
        }
        TRY(bytes_append(filling->memory, bytes, text));
        offsets[row + 1] = (int64_t)bytes->count;
    }
    return STATUS_OK;
}

static Status fill_texts(const ColumnExport *filling, const Column *column) {
    Bytes bytes = {0};
    Status status = append_texts(filling, column, &bytes);
    filling->buffers->pointers[2] = bytes.items;
    filling->buffers->text_size = bytes.count;
    return status;
}

Status column_buffers_fill(Context *context, Memory *memory, const Column *column,
                           const ColumnProfile *profile, const Value *values, size_t count,
                           ColumnBuffers *buffers) {
    const ColumnExport filling = {context, memory, values, count, buffers};
    const ColumnType *type = profile->type;
    TRY(fill_validity(&filling));
    switch (type->representation) {
    case HOLDS_INTEGERS:
        return fill_integers(&filling);
    case HOLDS_DECIMALS:
        return profile->needs_256_bits ? fill_long_decimals(&filling, profile->places)
                                       : fill_decimals(&filling, profile->places);
    case HOLDS_PLAIN_STRINGS:
        return type->arrow_count ? fill_counts(&filling, type) : fill_texts(&filling, column);
    case HOLDS_TRUTHS:
        return fill_truths(&filling);
    case HOLDS_ANYTHING:
    case HOLDS_STRINGS:
    case HOLDS_TERMS:
        break;
    }
    return fill_texts(&filling, column);
}

void column_buffers_narrow(ColumnBuffers *buffers, size_t count) {
    assert(buffers->text_size <= INT32_MAX);
    char *offsets = (char *)buffers->pointers[1];
    for (size_t i = 0; i <= count; i++) {
        int32_t offset = (int32_t)ARROW_LOAD(int64_t, offsets, i);
        memcpy(offsets + i * sizeof offset, &offset, sizeof offset);
    }
}
