#include "base/cell/number_text.h"

#include "base/bytes.h"
#include "base/cell/unit_text.h"

enum { MAX_EXPONENT_DIGITS = 4, SPREADSHEET_EXPONENT = 11 };

const CellFault FAULT_NO_NUMBER = {"is not a number",
                                   "correct it, or if it means no value give --set $.null=TEXT"};
const CellFault FAULT_NUMBER_RANGE = {"does not fit in a number of 38 digits and 38 places",
                                      "round it, or declare the column as a string"};
const CellFault FAULT_TOO_FINE = {
    "does not fit in a number of 38 digits and 38 places",
    "declare its places and give --set $.round=true, or declare the column as a string"};
const CellFault FAULT_SHORTENED_NUMBER = {
    "looks like a long number that a spreadsheet has shortened", "export it with all its digits"};

/* The number is digits * 10^(zeros + exponent). Zeros wait, so that trailing ones never overflow.
 */
typedef struct {
    WideInteger digits;
    int64_t zeros;
    int64_t exponent;
    bool overflowed;
} Digits;

static void apply_zeros(Digits *number) {
    if (number->digits > 0 && !number->overflowed) {
        number->overflowed =
            number->zeros > NUMBER_DIGITS ||
            number->digits >= wide_power_of_ten(NUMBER_DIGITS - (unsigned)number->zeros);
        number->digits *= number->overflowed ? 0 : wide_power_of_ten((unsigned)number->zeros);
    }
    number->zeros = 0;
}

static size_t take_digits(Text *text, Digits *number) {
    Text digits = text_take_digits(text);
    for (size_t i = 0; i < digits.length; i++) {
        number->zeros++;
        if (digits.bytes[i] != '0') {
            apply_zeros(number);
            number->digits += digits.bytes[i] - '0';
        }
    }
    return digits.length;
}

/* The dashes of 120,- or 120.-- stand for no cents. Leaves the mark. */
static bool take_no_cents(Text *text) {
    const Text dashes[] = {LITERAL("-"),      LITERAL("--"),     LITERAL("="),
                           LITERAL("\u2013"), LITERAL("\u2014"), LITERAL("\u2013\u2013")};
    for (size_t i = 0; i < G_N_ELEMENTS(dashes); i++) {
        size_t kept = text->length - dashes[i].length;
        if (text->length >= dashes[i].length + 2 &&
            text_equals(text_from(*text, kept), dashes[i]) &&
            (text->bytes[kept - 1] == ',' || text->bytes[kept - 1] == '.') &&
            g_ascii_isdigit(text->bytes[kept - 2])) {
            text->length = kept;
            return true;
        }
    }
    return false;
}

static bool take_sign(Text *text) {
    if (text_take(text, LITERAL("-")) || text_take(text, LITERAL("\u2212"))) {
        return true;
    }
    if (text_take(text, LITERAL("+")) || text->length < 2 || take_no_cents(text)) {
        return false;
    }
    char last = text->bytes[text->length - 1];
    bool negative = last == '-' || (last == ')' && text_take(text, LITERAL("(")));
    text->length -= negative;
    return negative;
}

/* Takes the groups of three digits after the first. False if one has another length. */
static bool take_groups(Text *text, Text other_mark, Digits *number) {
    const Text separators[] = {other_mark,        LITERAL(" "),      LITERAL("'"),
                               LITERAL("\u00a0"), LITERAL("\u202f"), LITERAL("\u2019")};
    for (size_t i = 0; i < G_N_ELEMENTS(separators) && text->length > 0; i++) {
        if (!text_starts_with(*text, separators[i])) {
            continue;
        }
        while (text_take(text, separators[i])) {
            if (take_digits(text, number) != 3) {
                return false;
            }
        }
        break;
    }
    return true;
}

static const CellFault *take_exponent(Text *text, size_t places, Digits *number) {
    bool as_spreadsheet = text_starts_with(*text, LITERAL("E+"));
    if (!text_take(text, LITERAL("e")) && !text_take(text, LITERAL("E"))) {
        return NULL;
    }
    bool negative = !text_take(text, LITERAL("+")) && text_take(text, LITERAL("-"));
    Text digits = text_take_digits(text);
    if (digits.length == 0 || digits.length > MAX_EXPONENT_DIGITS || text->length > 0) {
        return &FAULT_NO_NUMBER;
    }
    int64_t exponent = 0;
    for (size_t i = 0; i < digits.length; i++) {
        exponent = exponent * 10 + (digits.bytes[i] - '0');
    }
    number->exponent += negative ? -exponent : exponent;
    /* A spreadsheet saves 123456789012 as 1.23457E+11. */
    bool shortened =
        as_spreadsheet && exponent >= SPREADSHEET_EXPONENT && exponent > (int64_t)places;
    return shortened ? &FAULT_SHORTENED_NUMBER : NULL;
}

static const CellFault *finish(Digits digits, bool negative, Number *number) {
    int64_t exponent = digits.digits == 0 ? 0 : digits.exponent + digits.zeros;
    digits.zeros = MAX(exponent, 0);
    apply_zeros(&digits);
    if (digits.overflowed) {
        return &FAULT_NUMBER_RANGE;
    }
    if (exponent < -NUMBER_DIGITS) {
        WideInteger kept =
            digits.digits /
            wide_power_of_ten((unsigned)MIN(-exponent - NUMBER_DIGITS, NUMBER_DIGITS));
        return number_from_wide(negative ? -kept : kept, NUMBER_DIGITS, number)
                   ? &FAULT_TOO_FINE
                   : &FAULT_NUMBER_RANGE;
    }
    *number = (Number){negative ? -digits.digits : digits.digits, (unsigned)MAX(-exponent, 0)};
    return NULL;
}

static const CellFault *read_magnitude(Text text, Convention mark, bool negative, Number *number) {
    const Text point = mark == CONVENTION_COMMA ? LITERAL(",") : LITERAL(".");
    const Text other_mark = mark == CONVENTION_COMMA ? LITERAL(".") : LITERAL(",");
    Digits digits = {0};
    take_no_cents(&text);
    bool starts_with_zero = text_starts_with(text, LITERAL("0"));
    size_t whole = take_digits(&text, &digits);
    size_t before_groups = text.length;
    if (whole >= 1 && whole <= 3 && !starts_with_zero && !text_starts_with(text, point) &&
        !take_groups(&text, other_mark, &digits)) {
        return &FAULT_NO_NUMBER;
    }
    bool grouped = text.length != before_groups;
    size_t places = text_take(&text, point) ? take_digits(&text, &digits) : 0;
    digits.exponent = -(int64_t)places;
    if (whole + places == 0) {
        return &FAULT_NO_NUMBER;
    }
    const CellFault *fault = grouped ? NULL : take_exponent(&text, places, &digits);
    if (text.length > 0) {
        return &FAULT_NO_NUMBER;
    }
    const CellFault *range_fault =
        fault == &FAULT_NO_NUMBER ? NULL : finish(digits, negative, number);
    return range_fault ? range_fault : fault;
}

const CellFault *number_read(Text text, Convention mark, Number *number) {
    bool negative = take_sign(&text);
    return read_magnitude(text, mark, negative, number);
}

const CellFault *number_read_unit(Text text, Convention mark, Number *number, Text *unit) {
    *unit = (Text){text.bytes, 0};
    const CellFault *fault = number_read(text, mark, number);
    if (fault != &FAULT_NO_NUMBER) {
        return fault;
    }
    *unit = unit_take(&text);
    if (unit->length > 0 && !unit_is_percent(*unit) && text_equals(text, LITERAL("-"))) {
        *number = (Number){0}; /* as a spreadsheet's accounting format shows it */
        return NULL;
    }
    bool negative = take_sign(&text);
    if (unit->length == 0) {
        text = text_trim(text);
        *unit = unit_take(&text);
    }
    return unit->length > 0 ? read_magnitude(text_trim(text), mark, negative, number) : fault;
}

bool number_has_mark(Text text, char mark) {
    for (size_t i = 0; i < text.length; i++) {
        bool follows_digit = i > 0 && g_ascii_isdigit(text.bytes[i - 1]);
        bool leads_digit = i + 1 < text.length && g_ascii_isdigit(text.bytes[i + 1]) &&
                           (i == 0 || !g_ascii_isalpha(text.bytes[i - 1]));
        if (text.bytes[i] == mark && (follows_digit || leads_digit)) {
            return true;
        }
    }
    return false;
}

Convention number_evidence(Text text) {
    Number number;
    Text unit;
    bool with_point = number_read_unit(text, CONVENTION_POINT, &number, &unit) != &FAULT_NO_NUMBER;
    bool with_comma = number_read_unit(text, CONVENTION_COMMA, &number, &unit) != &FAULT_NO_NUMBER;
    if (with_point == with_comma) {
        return CONVENTION_UNSETTLED;
    }
    return with_point ? CONVENTION_POINT : CONVENTION_COMMA;
}

char *number_write(char *out, Number number, int places, char mark) {
    out += number_format(number, out);
    if (number.scale > 0) {
        *(out - number.scale - 1) = mark;
    } else if (places > 0) {
        *out++ = mark;
    }
    for (int written = (int)number.scale; written < places; written++) {
        *out++ = '0';
    }
    return out;
}
