#include "base/builtin/builtin.h"

#include "base/value/date.h"

/* 9999-12-31, where 0001-01-01 is day 1. */
enum { LAST_DAY = 3652059, MONTHS = DATE_LAST_YEAR * 12 };

static bool read_date(const Store *store, Value value, GDate *date) {
    return value_is_string(value) && date_parse(value_text(store, value), date);
}

static Outcome give_date(Store *store, const GDate *date, Value *result) {
    char text[DATE_LENGTH];
    date_format(date, text);
    return builtin_stored(store_string(store, (Text){text, sizeof text}, result));
}

static Outcome give_integer(int64_t integer, Value *result) {
    *result = value_from_small(integer);
    return OUTCOME_VALUE;
}

static Outcome make_date(Store *store, const Value *operands, Value *result) {
    GDate date;
    if (!value_is_small(operands[0] | operands[1] | operands[2]) ||
        !date_from_parts(value_to_small(operands[0]), value_to_small(operands[1]),
                         value_to_small(operands[2]), &date)) {
        return OUTCOME_UNDEFINED;
    }
    return give_date(store, &date, result);
}

static bool add_days(GDate *date, int64_t days) {
    int64_t start = g_date_get_julian(date);
    if (days < 1 - start || days > LAST_DAY - start) {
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

/* The date's digits as one number, in which a year is 10,000. */
static int64_t digits_of(const GDate *date) {
    return g_date_get_year(date) * 10000 + g_date_get_month(date) * 100 + g_date_get_day(date);
}

Outcome builtin_calendar(Store *store, Operator operation, const Value *operands, unsigned count,
                         Value *result) {
    if (operation == OPERATOR_DATE) {
        return make_date(store, operands, result);
    }
    GDate date;
    if (!read_date(store, operands[0], &date)) {
        return OUTCOME_UNDEFINED;
    }
    if (count == 1) {
        return give_integer(operation == OPERATOR_YEAR    ? g_date_get_year(&date)
                            : operation == OPERATOR_MONTH ? g_date_get_month(&date)
                                                          : g_date_get_day(&date),
                            result);
    }
    if (operation == OPERATOR_ADD_DAYS || operation == OPERATOR_ADD_MONTHS) {
        int64_t amount = 0;
        if (!builtin_integer(store, operands[1], &amount)) {
            return OUTCOME_UNDEFINED;
        }
        bool fits = (operation == OPERATOR_ADD_DAYS ? add_days : add_months)(&date, amount);
        return fits ? give_date(store, &date, result) : OUTCOME_OVERFLOW;
    }
    GDate other;
    if (!read_date(store, operands[1], &other)) {
        return OUTCOME_UNDEFINED;
    }
    return give_integer(operation == OPERATOR_DAYS_BETWEEN
                            ? g_date_days_between(&date, &other)
                            : (digits_of(&other) - digits_of(&date)) / 10000,
                        result);
}
