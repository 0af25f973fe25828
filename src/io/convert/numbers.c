/* Converts a column of numbers: the plain ones in bulk, and each other by its column's decimal mark
 * and unit. */
#include "io/convert/conversion.h"

#include "base/cell/number_text.h"
#include "base/value/inline_number.h"
#include "base/value/rounding.h"
#include "io/convert/plain_numbers.h"

static const CellFault FAULT_OTHER_DECIMAL_MARK = {"does not have the column's decimal mark",
                                                   "correct it, or give --set $.decimal=point or "
                                                   "--set $.decimal=comma"};
static const CellFault FAULT_AMBIGUOUS_NUMBER = {
    "is ambiguous: its mark may set off thousands or decimals",
    "name the decimal mark with --set $.decimal=point or "
    "--set $.decimal=comma",
    .is_fatal = true};
static const CellFault FAULT_FRACTION = {
    "is not a whole number",
    "correct it, declare the column as decimal, or round it with --set $.round=true"};
static const CellFault FAULT_WIDE_INTEGER = {"does not fit in the 64 bits of an int",
                                             "declare the column as decimal, or as a string"};
static const CellFault FAULT_PLACES = {"has more decimal places than declared",
                                       "declare more places, or round it with --set $.round=true"};
static const CellFault FAULT_OTHER_UNIT = {
    "has another currency or unit than",
    "convert the amounts, or put the currency in a column of its own"};
static const CellFault FAULT_LONE_PERCENTAGE = {
    "is a percentage, unlike", "give every number in the column the sign, or none"};

/* 1.234 is an everyday decimal, except where the file hints at a decimal comma. */
static bool means_point(const Conversion *job, Convention mark) {
    const Layout *layout = job->cells->layout;
    return mark == CONVENTION_POINT ||
           (mark == CONVENTION_UNSETTLED && column_holds(job->declared, HOLDS_DECIMALS) &&
            !layout->hints_at_decimal_comma && !layout->options->is_share);
}

/* Gives CONVENTION_UNSETTLED where the cell needs a mark and nothing tells which. */
static Status choose_mark(const Conversion *job, size_t row, Text text, Convention *mark) {
    bool has_comma = number_has_mark(text, ',');
    *mark = CONVENTION_POINT;
    if (job->cells->columns[job->column].is_native[row] ||
        (!has_comma && !number_has_mark(text, '.'))) {
        return STATUS_OK;
    }
    TRY(sniff_convention(job->sniffer, job->column, mark));
    if (!has_comma && means_point(job, *mark)) {
        *mark = CONVENTION_POINT;
    }
    return STATUS_OK;
}

/* Blames the cell unless its unit is the column's. */
static Status check_unit(const Conversion *job, size_t row, Text text, Text unit, bool *fits) {
    const ColumnUnit *usual;
    TRY(sniff_unit(job->sniffer, job->column, &usual));
    bool is_other = usual->first.number > 0 && !units_are_equal(unit, text_of(usual->name));
    *fits = !is_other && !(unit_is_percent(unit) && usual->bare.number > 0);
    if (!*fits) {
        conversion_blame(job, row, is_other ? &FAULT_OTHER_UNIT : &FAULT_LONE_PERCENTAGE, text);
        RowFault *blamed = &job->cells->faults[row];
        if (blamed->column == job->column && blamed->text.bytes == text.bytes) {
            blamed->rival = is_other ? &usual->first : &usual->bare;
        }
    }
    return STATUS_OK;
}

/* Makes a percentage a fraction, and rounds if that is asked for. */
static const CellFault *fit_number(const Conversion *job, Text unit, Number *number) {
    if (unit_is_percent(unit) && !number_multiply(*number, (Number){1, 2}, number)) {
        return &FAULT_NUMBER_RANGE;
    }
    if (number->scale > job->most_places && job->cells->layout->options->rounds &&
        !number_divide(*number, (Number){1, 0}, (Rounding){job->most_places, ROUND_HALF_UP},
                       number)) {
        return &FAULT_NUMBER_RANGE;
    }
    if (!column_holds(job->declared, HOLDS_INTEGERS)) {
        return number->scale > job->most_places ? &FAULT_PLACES : NULL;
    }
    if (number->scale > 0) {
        return &FAULT_FRACTION;
    }
    return wide_fits_word(number->mantissa) ? NULL : &FAULT_WIDE_INTEGER;
}

/* A program that writes 1E+12 has shortened nothing, and rounding needs no last digits. */
static bool is_harmless(const Conversion *job, size_t row, const CellFault *fault) {
    if (fault == &FAULT_SHORTENED_NUMBER) {
        return job->cells->columns[job->column].is_native[row];
    }
    return fault == &FAULT_TOO_FINE && job->cells->layout->options->rounds &&
           job->most_places < NUMBER_DIGITS;
}

static Status read_number(const Conversion *job, size_t row, Text text) {
    assert(text.length > 0);
    Convention mark;
    Number number = {0};
    Text unit;
    TRY(choose_mark(job, row, text, &mark));
    const CellFault *fault = number_read_unit(text, mark, &number, &unit);
    fault = is_harmless(job, row, fault) ? NULL : fault;
    /* Money seldom has three places, so 1.200 € needs other evidence. */
    if (unit.length > 0 && !unit_is_percent(unit) && number_has_mark(text, '.') &&
        job->sniffer->conventions[job->column] == CONVENTION_UNSETTLED) {
        mark = CONVENTION_UNSETTLED;
    }
    bool fits = true;
    TRY(!fault && unit_binds(unit, number) ? check_unit(job, row, text, unit, &fits) : STATUS_OK);
    if (!fits) {
        return STATUS_OK;
    }
    if (fault == &FAULT_NO_NUMBER) {
        fault = number_evidence(text) == CONVENTION_UNSETTLED ? fault : &FAULT_OTHER_DECIMAL_MARK;
    } else if (mark == CONVENTION_UNSETTLED) {
        fault = &FAULT_AMBIGUOUS_NUMBER;
    } else if (!fault) {
        fault = fit_number(job, unit, &number);
    }
    if (fault) {
        conversion_blame(job, row, fault, text);
        return STATUS_OK;
    }
    return store_number(job->store, number, &job->values[row]);
}

/* Reads an empty cell, or up to eight digits with an optional minus. Signs, lengths and empty cells
 * come at random, so none of them takes a branch. */
static inline bool read_short_integer(Text text, Value *value) {
    bool negative = (text.bytes[0] == '-') & (text.length > 1);
    size_t count = text.length - negative;
    if (count > 8) {
        return false;
    }
    uint64_t digits = (load_word(text.bytes + negative) ^ EVERY_BYTE('0')) & prefix_mask(count);
    bool all_digits = ((digits | (digits + EVERY_BYTE(0x76))) & EVERY_BYTE(0x80)) == 0;
    digits <<= -8 * count & 63;
    digits = (digits * (1 + (10 << 8)) >> 8) & UINT64_C(0x00ff00ff00ff00ff);
    digits = (digits * (1 + (100 << 16)) >> 16) & UINT64_C(0x0000ffff0000ffff);
    int64_t magnitude = (int64_t)(digits * (1 + (UINT64_C(10000) << 32)) >> 32);
    *value = value_from_small((magnitude ^ -(int64_t)negative) + negative) |
             (VALUE_UNDEFINED & -(Value)(count == 0));
    return all_digits;
}

/* Reads up to 18 digits with an optional minus and point, dropping trailing zeros. */
static inline bool read_plain_number(Text text, ShortNumber *number, bool *has_point) {
    bool negative = text.bytes[0] == '-';
    size_t point = text.length;
    int64_t digits = 0;
    if (text.length > SHORT_DIGITS) {
        return false;
    }
    for (size_t i = negative; i < text.length; i++) {
        unsigned digit = (unsigned char)(text.bytes[i] - '0');
        if (digit < 10) {
            digits = digits * 10 + digit;
        } else if (text.bytes[i] == '.' && point == text.length) {
            point = i;
        } else {
            return false;
        }
    }
    *has_point = point < text.length;
    unsigned scale = *has_point ? (unsigned)(text.length - point - 1) : 0;
    *number = short_number_trim((ShortNumber){negative ? -digits : digits, scale});
    return point > negative;
}

static Status convert_number(const Conversion *job, size_t row) {
    if (read_short_integer(job->texts[row], &job->values[row])) {
        return STATUS_OK;
    }
    ShortNumber number;
    bool has_point;
    bool is_plain = read_plain_number(job->texts[row], &number, &has_point);
    if (!is_plain) {
        TRY(conversion_unwrap(job, row));
        if (read_short_integer(job->texts[row], &job->values[row])) {
            return STATUS_OK;
        }
        is_plain = read_plain_number(job->texts[row], &number, &has_point);
    }
    if (is_plain && number.scale <= job->most_places &&
        (!has_point || job->cells->columns[job->column].is_native[row] ||
         job->sniffer->conventions[job->column] == CONVENTION_POINT)) {
        return inline_number_write(number, &job->values[row])
                   ? STATUS_OK
                   : store_number(job->store, number_from_short(number), &job->values[row]);
    }
    return convert_typed_cell(job, row, read_number);
}

Status convert_numbers(Conversion *job) {
    size_t count = job->cells->count;
    bool takes_points = means_point(job, job->sniffer->conventions[job->column]) ||
                        (column_holds(job->declared, HOLDS_DECIMALS) &&
                         !memchr(job->cells->columns[job->column].is_native, false, count));
    if (takes_points) {
        plain_decimals_read(job->texts, count, job->most_places, job->values, &job->pending);
    } else {
        plain_integers_read(job->texts, count, job->values, &job->pending);
    }
    for (size_t i = 0; i < job->pending.count; i++) {
        TRY(convert_number(job, job->pending.rows[i]));
    }
    return STATUS_OK;
}
