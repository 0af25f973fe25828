/* The built-in functions of dates and timestamps. */
#include "base/builtin/builtin.h"
#include "base/value/timestamp.h"

enum { MONTHS = DATE_LAST_YEAR * 12 };

/* A date, or the date of a timestamp. */
static bool date_operand(const BuiltinCall *call, unsigned place, GDate *date) {
    Text text = text_operand(call, place);
    if (text.length > DATE_LENGTH && timestamp_is_plain(text)) {
        text.length = DATE_LENGTH;
    }
    return date_parse(text, date);
}

static Outcome give_date(BuiltinCall *call, const GDate *date) {
    char text[DATE_LENGTH];
    date_format(date, text);
    return give_text(call, (Text){text, sizeof text});
}

Outcome builtin_date(BuiltinCall *call) {
    int64_t year, month, day;
    GDate date;
    bool exists = integer_operand(call, 0, &year) && integer_operand(call, 1, &month) &&
                  integer_operand(call, 2, &day) && date_from_parts(year, month, day, &date);
    return exists ? give_date(call, &date) : OUTCOME_UNDEFINED;
}

Outcome builtin_date_of(BuiltinCall *call) {
    GDate date;
    return date_operand(call, 0, &date) ? give_date(call, &date) : OUTCOME_UNDEFINED;
}

Outcome builtin_year(BuiltinCall *call) {
    GDate date;
    return date_operand(call, 0, &date) ? give_integer(call, g_date_get_year(&date))
                                        : OUTCOME_UNDEFINED;
}

Outcome builtin_month(BuiltinCall *call) {
    GDate date;
    return date_operand(call, 0, &date) ? give_integer(call, g_date_get_month(&date))
                                        : OUTCOME_UNDEFINED;
}

Outcome builtin_day(BuiltinCall *call) {
    GDate date;
    return date_operand(call, 0, &date) ? give_integer(call, g_date_get_day(&date))
                                        : OUTCOME_UNDEFINED;
}

Outcome builtin_weekday(BuiltinCall *call) {
    GDate date;
    return date_operand(call, 0, &date) ? give_integer(call, g_date_get_weekday(&date))
                                        : OUTCOME_UNDEFINED;
}

static bool add_days(GDate *date, int64_t days) {
    int64_t start = g_date_get_julian(date);
    if (days < 1 - start || days > DATE_LAST_JULIAN - start) {
        return false;
    }
    g_date_set_julian(date, (guint32)(start + days));
    return true;
}

static bool add_months(GDate *date, int64_t months) {
    int64_t start = (g_date_get_year(date) - 1) * 12 + (int64_t)g_date_get_month(date) - 1;
    if (months < -start || months >= MONTHS - start) {
        return false;
    }
    if (months < 0) {
        g_date_subtract_months(date, (guint)-months);
    } else {
        g_date_add_months(date, (guint)months);
    }
    return true;
}

/* `shift` gives false where it would leave the calendar. A time of day stays as it is. */
static Outcome give_shifted(BuiltinCall *call, bool (*shift)(GDate *date, int64_t amount)) {
    GDate date;
    int64_t amount;
    if (!date_operand(call, 0, &date) || !integer_operand(call, 1, &amount)) {
        return OUTCOME_UNDEFINED;
    }
    if (!shift(&date, amount)) {
        return OUTCOME_OVERFLOW;
    }
    Text text = text_operand(call, 0);
    char shifted[TIMESTAMP_SIZE];
    date_format(&date, memcpy(shifted, text.bytes, text.length));
    return give_text(call, (Text){shifted, text.length});
}

Outcome builtin_add_days(BuiltinCall *call) {
    return give_shifted(call, add_days);
}

Outcome builtin_add_months(BuiltinCall *call) {
    return give_shifted(call, add_months);
}

Outcome builtin_days_between(BuiltinCall *call) {
    GDate from, to;
    if (!date_operand(call, 0, &from) || !date_operand(call, 1, &to)) {
        return OUTCOME_UNDEFINED;
    }
    return give_integer(call, g_date_days_between(&from, &to));
}

Outcome builtin_seconds_between(BuiltinCall *call) {
    Timestamp from, to;
    if (!timestamp_parse(text_operand(call, 0), &from) ||
        !timestamp_parse(text_operand(call, 1), &to)) {
        return OUTCOME_UNDEFINED;
    }
    WideInteger nanoseconds = (WideInteger)(to.seconds - from.seconds) * NANOSECONDS_IN_SECOND +
                              to.nanoseconds - from.nanoseconds;
    Number seconds;
    return number_from_wide(nanoseconds, TIMESTAMP_MOST_PLACES, &seconds)
               ? give_number(call, seconds)
               : OUTCOME_OVERFLOW;
}

/* The date's digits as one number, in which a year is 10,000. */
static int64_t digits_of(const GDate *date) {
    return g_date_get_year(date) * 10000 + g_date_get_month(date) * 100 + g_date_get_day(date);
}

Outcome builtin_years_between(BuiltinCall *call) {
    GDate from, to;
    if (!date_operand(call, 0, &from) || !date_operand(call, 1, &to)) {
        return OUTCOME_UNDEFINED;
    }
    return give_integer(call, (digits_of(&to) - digits_of(&from)) / 10000);
}
