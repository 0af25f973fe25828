/* A number as the library hands it out. */
#pragma once

#include "base/value/number.h"
#include "stratal.h"

static inline StratalNumber public_number(Number number) {
    StratalNumber result = {(int64_t)(number.mantissa >> 64), (uint64_t)number.mantissa,
                            number.scale};
    static_assert(sizeof result.text >= NUMBER_TEXT_SIZE, "the text needs room for any number");
    result.text[number_format(number, result.text)] = '\0';
    return result;
}
