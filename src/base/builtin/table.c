/* Every operator and built-in function. A new one is a row here and the function that it names.
 * Rows of one spelling follow each other, and take different numbers of operands. */
#include <assert.h>

#include "base/builtin/builtin.h"

#define NUMBER KIND_NUMBER
#define STRING KIND_STRING
#define DATE KIND_STRING
#define ANY KIND_ANY
#define MODE (KIND_OTHER | KIND_STRING)

#define REGEX .takes_regex = true, .on_overflow = MATCH_GIVEN_UP
#define INFIX(level) .notation = NOTATION_INFIX, .precedence = (level)
#define SLOPES(...) .slopes = {__VA_ARGS__}
#define WHOLE .takes_whole = true, .growth = growth_of_widest
#define BITS WHOLE, .takes_words = true, .on_overflow = WIDE_BITS

static const char DIVIDES_FRACTION[] =
    "divides with a fraction, but `/` and `\\` are for whole numbers; write @div(A,B,Places)";
static const char FRACTIONAL_POWER[] =
    "has no exact value here; use a whole exponent, and @pow(X,N,Places) for a negative one";
static const char TOO_MANY_PLACES[] =
    "a number has at most 38 digits and 38 places; ask for fewer places";
static const char POWER_TOO_LONG[] =
    "a number has at most 38 digits and 38 places; bound the operands, or round the power of a "
    "decimal with @pow(X,N,Places)";
static const char ROUNDED_POWER_TOO_LONG[] =
    "a number has at most 38 digits and 38 places; bound the operands, or ask for fewer places";
static const char FRACTIONAL_EXPONENT[] = "needs a whole exponent; roots are not built in";
static const char WIDE_BITS[] =
    "bit operators take integers of 64 bits; bound the operands, or use `/` and `\\`";
static const char WIDE_INTERVAL[] =
    "the ends of an interval are integers of 64 bits; count from 0 and add the offset, or test a "
    "value with `<=`";
static const char PAST_CALENDAR[] =
    "dates lie in the years 1 to 9999; bound the amount that is added";
static const char MATCH_GIVEN_UP[] =
    "the match backtracks past its limit; avoid a repetition inside a repetition, such as (a+)+";

// clang-format off
static const OperatorDefinition OPERATORS[] = {
    [OPERATOR_ADD] =        {"+", builtin_add, GIVES_LIKE_NUMBER, {NUMBER, NUMBER},
                             INFIX(PRECEDENCE_SUM), .growth = growth_of_sum,
                             SLOPES(SLOPE_UP, SLOPE_UP)},
    [OPERATOR_SUBTRACT] =   {"-", builtin_subtract, GIVES_LIKE_NUMBER, {NUMBER, NUMBER},
                             INFIX(PRECEDENCE_SUM), .growth = growth_of_difference,
                             SLOPES(SLOPE_UP, SLOPE_DOWN)},
    [OPERATOR_MULTIPLY] =   {"*", builtin_multiply, GIVES_LIKE_NUMBER, {NUMBER, NUMBER},
                             INFIX(PRECEDENCE_PRODUCT), .growth = growth_of_product,
                             SLOPES(SLOPE_SCALED, SLOPE_SCALED)},
    [OPERATOR_DIVIDE] =     {"/", builtin_divide, GIVES_NUMBER, {NUMBER, NUMBER},
                             INFIX(PRECEDENCE_PRODUCT), WHOLE, .on_fraction = DIVIDES_FRACTION,
                             SLOPES(SLOPE_SCALED)},
    [OPERATOR_MODULO] =     {"\\", builtin_modulo, GIVES_NUMBER, {NUMBER, NUMBER},
                             INFIX(PRECEDENCE_PRODUCT), WHOLE, .on_fraction = DIVIDES_FRACTION},
    [OPERATOR_POWER] =      {"**", builtin_power, GIVES_LIKE_NUMBER, {NUMBER, NUMBER},
                             INFIX(PRECEDENCE_POWER), .growth = growth_of_power,
                             .on_overflow = POWER_TOO_LONG, .on_fraction = FRACTIONAL_POWER},
    [OPERATOR_AND] =        {"&", builtin_and, GIVES_NUMBER, {NUMBER, NUMBER},
                             INFIX(PRECEDENCE_AND), BITS},
    [OPERATOR_OR] =         {"?", builtin_or, GIVES_NUMBER, {NUMBER, NUMBER},
                             INFIX(PRECEDENCE_OR), BITS},
    [OPERATOR_XOR] =        {"^", builtin_xor, GIVES_NUMBER, {NUMBER, NUMBER},
                             INFIX(PRECEDENCE_XOR), BITS},
    [OPERATOR_NEGATE] =     {"-", builtin_negate, GIVES_NEGATION, {NUMBER | KIND_OTHER},
                             .notation = NOTATION_PREFIX},
    [OPERATOR_COMPLEMENT] = {"~", builtin_complement, GIVES_NUMBER, {NUMBER},
                             .notation = NOTATION_PREFIX, BITS},
    [OPERATOR_ABSOLUTE] =   {"|", builtin_absolute, GIVES_LIKE_NUMBER, {NUMBER},
                             .notation = NOTATION_BARS},
    [OPERATOR_DIV] =        {"@div", builtin_div, GIVES_ROUNDED, {NUMBER, NUMBER, NUMBER, MODE},
                             .optional = 1, .growth = growth_of_quotient,
                             .on_overflow = TOO_MANY_PLACES, SLOPES(SLOPE_SCALED)},
    [OPERATOR_FLOOR] =      {"@floor", builtin_floor, GIVES_NUMBER, {NUMBER},
                             .growth = growth_of_whole_part, SLOPES(SLOPE_UP)},
    [OPERATOR_CEIL] =       {"@ceil", builtin_ceil, GIVES_NUMBER, {NUMBER},
                             .growth = growth_of_whole_part, SLOPES(SLOPE_UP)},
    [OPERATOR_MAX] =        {"@max", builtin_max, GIVES_AN_OPERAND, {ANY, ANY},
                             SLOPES(SLOPE_UP, SLOPE_UP)},
    [OPERATOR_INTERVAL] =   {"..", builtin_interval, GIVES_NUMBER, {NUMBER, NUMBER},
                             INFIX(PRECEDENCE_INTERVAL), .on_overflow = WIDE_INTERVAL},
    [NAMED_OPERATOR_COUNT] =
    {"@round", builtin_round, GIVES_ROUNDED, {NUMBER, NUMBER, MODE}, .optional = 1,
     .growth = growth_of_rounding, SLOPES(SLOPE_UP)},
    {"@pow", builtin_pow, GIVES_ROUNDED, {NUMBER, NUMBER, NUMBER, MODE}, .optional = 1,
     .growth = growth_of_rounded_power, .on_overflow = ROUNDED_POWER_TOO_LONG,
     .takes_exponent = true, .on_fraction = FRACTIONAL_EXPONENT},
    {"@min", builtin_min, GIVES_AN_OPERAND, {ANY, ANY}, SLOPES(SLOPE_UP, SLOPE_UP)},

    {"@date", builtin_date_of, GIVES_DATE, {DATE}},
    {"@date", builtin_date, GIVES_DATE, {NUMBER, NUMBER, NUMBER}},
    {"@year", builtin_year, GIVES_NUMBER, {DATE}},
    {"@month", builtin_month, GIVES_NUMBER, {DATE}},
    {"@day", builtin_day, GIVES_NUMBER, {DATE}},
    {"@weekday", builtin_weekday, GIVES_NUMBER, {DATE}},
    {"@add_days", builtin_add_days, GIVES_LIKE_DATE, {DATE, NUMBER}, .on_overflow = PAST_CALENDAR,
     SLOPES(SLOPE_UP)},
    {"@add_months", builtin_add_months, GIVES_LIKE_DATE, {DATE, NUMBER}, .on_overflow = PAST_CALENDAR,
     SLOPES(SLOPE_UP_ON_DATES)},
    {"@days_between", builtin_days_between, GIVES_NUMBER, {DATE, DATE}},
    {"@seconds_between", builtin_seconds_between, GIVES_NUMBER, {DATE, DATE}},
    {"@years_between", builtin_years_between, GIVES_NUMBER, {DATE, DATE}},

    {"@contains", builtin_contains, GIVES_TRUTH, {STRING, STRING}},
    {"@starts_with", builtin_starts_with, GIVES_TRUTH, {STRING, STRING}},
    {"@ends_with", builtin_ends_with, GIVES_TRUTH, {STRING, STRING}},
    {"@like", builtin_like, GIVES_TRUTH, {STRING, STRING}},
    {"@matches", builtin_matches, GIVES_TRUTH, {STRING, STRING}, REGEX},
    {"@extract", builtin_extract, GIVES_STRING, {STRING, STRING}, REGEX},

    {"@replace", builtin_replace, GIVES_STRING, {STRING, STRING, STRING}},
    {"@trim", builtin_trim, GIVES_STRING, {STRING}},
    {"@pad", builtin_pad, GIVES_STRING, {ANY, NUMBER, STRING | NUMBER}},
    {"@concat", builtin_concat, GIVES_STRING, {ANY}, .is_variadic = true},
    {"@length", builtin_length, GIVES_NUMBER, {STRING}},
    {"@substring", builtin_substring, GIVES_STRING, {STRING, NUMBER, NUMBER}},
    {"@lower", builtin_lower, GIVES_STRING, {STRING}},
    {"@upper", builtin_upper, GIVES_STRING, {STRING}},
    {"@string", builtin_string, GIVES_STRING, {ANY, NUMBER}, .optional = 1,
     .on_overflow = TOO_MANY_PLACES},
    {"@number", builtin_number, GIVES_NUMBER, {STRING | NUMBER}},
};
// clang-format on

unsigned operator_count(void) {
    return G_N_ELEMENTS(OPERATORS);
}

const OperatorDefinition *operator_definition(Operator operation) {
    assert(operation < G_N_ELEMENTS(OPERATORS) && OPERATORS[operation].apply);
    return &OPERATORS[operation];
}
