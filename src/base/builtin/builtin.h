/* The functions that the table of operators names, and what they share; private to this folder. */
#pragma once

#include "base/builtin/operator.h"
#include "base/value/inline_number.h"

/* arithmetic.c */
Builtin builtin_add, builtin_subtract, builtin_multiply, builtin_divide, builtin_modulo,
    builtin_power, builtin_and, builtin_or, builtin_xor, builtin_negate, builtin_complement,
    builtin_absolute, builtin_round, builtin_div, builtin_floor, builtin_ceil, builtin_min,
    builtin_max, builtin_pow, builtin_interval, builtin_string;

/* calendar.c */
Builtin builtin_date, builtin_date_of, builtin_seconds_between, builtin_year, builtin_month,
    builtin_day, builtin_add_days, builtin_add_months, builtin_days_between, builtin_years_between,
    builtin_weekday;

/* text.c */
Builtin builtin_concat, builtin_length, builtin_substring, builtin_lower, builtin_upper,
    builtin_number;

/* text.c, the functions that edit a string */
Builtin builtin_replace, builtin_trim, builtin_pad;

/* pattern.c */
Builtin builtin_contains, builtin_starts_with, builtin_ends_with, builtin_like;

/* Where `part` first occurs in `text`, or NULL. */
const char *find_part(Text text, Text part);

/* regex.c */
Builtin builtin_matches, builtin_extract;

/* growth.c */
Growth growth_of_widest, growth_of_sum, growth_of_difference, growth_of_product, growth_of_power,
    growth_of_rounding, growth_of_quotient, growth_of_rounded_power, growth_of_whole_part;

static inline Number number_operand(const BuiltinCall *call, unsigned place) {
    return value_number(call->store, call->operands[place]);
}

static inline Text text_operand(const BuiltinCall *call, unsigned place) {
    return value_text(call->store, call->operands[place]);
}

/* Gives false unless the number at that place is whole. One beyond 64 bits is clamped to them. */
static inline bool integer_operand(const BuiltinCall *call, unsigned place, int64_t *integer) {
    return value_clamped_integer(call->store, call->operands[place], integer);
}

static inline Outcome give_value(BuiltinCall *call, Value value) {
    call->result = value;
    return OUTCOME_VALUE;
}

/* Takes the status of interning a value, and that value. */
static inline Outcome give_stored(BuiltinCall *call, Status status, const Value *value) {
    return status == STATUS_OK ? give_value(call, *value) : OUTCOME_NO_MEMORY;
}

static inline Outcome give_number(BuiltinCall *call, Number number) {
    Value value = VALUE_UNDEFINED;
    Status status = inline_number_narrow(number, &value)
                        ? STATUS_OK
                        : store_number(call->store, number, &value);
    return give_stored(call, status, &value);
}

static inline Outcome give_integer(BuiltinCall *call, int64_t integer) {
    return give_number(call, (Number){integer, 0});
}

static inline Outcome give_text(BuiltinCall *call, Text text) {
    Value value = VALUE_UNDEFINED;
    return give_stored(call, store_string(call->store, text, &value), &value);
}

static inline Outcome give_truth(BuiltinCall *call, bool truth) {
    Value value = VALUE_UNDEFINED;
    return give_stored(call, store_truth(call->store, truth, &value), &value);
}

static inline bool starts_character(char byte) {
    return (byte & 0xc0) != 0x80;
}
