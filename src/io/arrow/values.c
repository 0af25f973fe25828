#include "io/arrow/values.h"

#include <math.h>

#include "base/rows/vectorised.h"
#include "base/value/inline_number.h"

/* A magnitude of 32 bits has no more zeros to drop. */
enum { MOST_NARROW_SCALE = 9 };

bool arrow_type_gives_values(const ArrowType *type, const Column *declared) {
    ArrowKind kind = type->kind;
    if (column_type_is_numeric(declared->type)) {
        return kind == ARROW_SIGNED || kind == ARROW_UNSIGNED || kind == ARROW_FLOAT ||
               kind == ARROW_DECIMAL;
    }
    return column_holds(declared, HOLDS_TRUTHS) && (kind == ARROW_BOOL || kind == ARROW_SIGNED);
}

/* Turns integers into values in place. */
VECTORISED bool tag_integers(int64_t *words, size_t count, bool is_signed) {
    uint64_t shift = is_signed ? -(uint64_t)VALUE_SMALL_MIN : 0;
    uint64_t seen = 0;
    for (size_t row = 0; row < count; row++) {
        seen |= (uint64_t)words[row] + shift;
        words[row] = (int64_t)((uint64_t)words[row] << 1);
    }
    return seen <= (uint64_t)VALUE_SMALL_MAX + shift;
}

static Status load_truths(const ArrowItems *items, Store *store, Value *values, bool *done) {
    Value truths[2];
    TRY(store_truth(store, false, &truths[false]));
    TRY(store_truth(store, true, &truths[true]));
    if (items->type->kind == ARROW_BOOL) {
        const void *bits = items->array->buffers[1];
        for (size_t row = 0, count = items->count; row < count; row++) {
            values[row] = truths[arrow_bit(bits, arrow_items_position(items, row))];
        }
        *done = true;
        return STATUS_OK;
    }
    arrow_items_integers(items, values);
    uint64_t seen = 0;
    for (size_t row = 0, count = items->count; row < count; row++) {
        seen |= (uint64_t)values[row];
        values[row] = truths[values[row] & 1];
    }
    *done = seen <= 1;
    return STATUS_OK;
}

/* Takes the low words of decimals of 128 bits, and gives whether that is all there is to them. */
VECTORISED bool narrow_mantissas(const char *buffer, size_t count, int64_t *restrict mantissas) {
    const size_t low = G_BYTE_ORDER != G_LITTLE_ENDIAN;
    int64_t lost = 0;
    for (size_t row = 0; row < count; row++) {
        mantissas[row] = ARROW_LOAD(int64_t, buffer, 2 * row + low);
        lost |= ARROW_LOAD(int64_t, buffer, 2 * row + 1 - low) ^ -(int64_t)(mantissas[row] < 0);
    }
    return lost == 0;
}

static bool load_mantissas(const ArrowItems *items, int64_t *mantissas) {
    const size_t size = items->type->size;
    if (size <= sizeof *mantissas) {
        arrow_items_integers(items, mantissas);
        return true;
    }
    if (size != sizeof(WideInteger) || items->is_followed) {
        return false;
    }
    bool fit = narrow_mantissas((const char *)items->array->buffers[1] + items->first * size,
                                items->count, mantissas);
    for (size_t row = 0; items->has_nulls && row < items->count; row++) {
        mantissas[row] &= -(int64_t)items->is_valid[row];
    }
    return fit;
}

/* Turns mantissas into values in place, where all magnitudes have 32 bits and the places that are
 * left fit. A multiple of ten, times the inverse of five and rotated by one, is its tenth; any
 * other number then is larger than every tenth. */
VECTORISED bool tag_narrow_decimals(int64_t *restrict words, size_t count, unsigned scale,
                                    unsigned most_places) {
    uint32_t magnitudes[BATCH_ROWS];
    uint32_t scales[BATCH_ROWS];
    uint64_t seen = 0;
    for (size_t row = 0; row < count; row++) {
        uint64_t sign = -(uint64_t)(words[row] < 0);
        uint64_t magnitude = ((uint64_t)words[row] ^ sign) - sign;
        seen |= magnitude;
        magnitudes[row] = (uint32_t)magnitude;
        scales[row] = scale;
    }
    for (unsigned place = 0; place < scale; place++) {
        for (size_t row = 0; row < count; row++) {
            uint32_t fifth = magnitudes[row] * 0xcccccccd;
            uint32_t tenth = fifth >> 1 | fifth << 31;
            bool divides = tenth <= UINT32_MAX / 10;
            magnitudes[row] = divides ? tenth : magnitudes[row];
            scales[row] -= divides;
        }
    }
    uint32_t places = 0;
    for (size_t row = 0; row < count; row++) {
        uint64_t sign = -(uint64_t)(words[row] < 0);
        uint64_t mantissa = (magnitudes[row] ^ sign) - sign;
        uint64_t decimal = mantissa << VALUE_LONG_TAG_BITS |
                           (uint64_t)scales[row] << VALUE_TAG_BITS | VALUE_TAG_DECIMAL;
        words[row] = (int64_t)(scales[row] == 0 ? mantissa << 1 : decimal);
        places = MAX(places, scales[row]);
    }
    return seen <= UINT32_MAX && places <= most_places;
}

static bool load_narrow_decimals(const ArrowItems *items, const Column *declared, Value *values) {
    int scale = items->type->scale;
    return scale >= 0 && scale <= MOST_NARROW_SCALE && load_mantissas(items, values) &&
           tag_narrow_decimals(values, items->count, (unsigned)scale, column_most_places(declared));
}

static Status load_numbers(const ArrowItems *items, Store *store, const Column *declared,
                           Value *values, bool *done) {
    const void *buffer = items->array->buffers[1];
    const ArrowType *type = items->type;
    const bool is_float = type->kind == ARROW_FLOAT;
    const bool takes_wide = !column_holds(declared, HOLDS_INTEGERS);
    const unsigned places = column_most_places(declared);
    for (size_t row = 0; row < items->count; row++) {
        int64_t at = arrow_items_position(items, row);
        double real = is_float ? arrow_float(buffer, at, type->size) : 0;
        Number number;
        values[row] = VALUE_UNDEFINED;
        if (!items->is_valid[row] || isnan(real)) {
            continue;
        }
        bool fits = is_float ? arrow_float_number(real, type->size, &number)
                             : arrow_decimal_number(type, buffer, at, &number);
        if (!fits || number.scale > places || !(takes_wide || wide_fits_word(number.mantissa))) {
            return STATUS_OK;
        }
        TRY(inline_number_narrow(number, &values[row]) ? STATUS_OK
                                                       : store_number(store, number, &values[row]));
    }
    *done = true;
    return STATUS_OK;
}

Status arrow_items_values(const ArrowItems *items, Store *store, const Column *declared,
                          Value *values, bool *done) {
    ArrowKind kind = items->type->kind;
    assert(arrow_type_gives_values(items->type, declared) && !*done);
    if (column_holds(declared, HOLDS_TRUTHS)) {
        TRY(load_truths(items, store, values, done));
    } else if (kind == ARROW_SIGNED || kind == ARROW_UNSIGNED) {
        arrow_items_integers(items, values);
        *done = tag_integers(values, items->count, kind == ARROW_SIGNED);
    } else {
        *done = kind == ARROW_DECIMAL && load_narrow_decimals(items, declared, values);
        TRY(*done ? STATUS_OK : load_numbers(items, store, declared, values, done));
    }
    arrow_items_mask(items, values);
    return STATUS_OK;
}
