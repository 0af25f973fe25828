#include "base/value/date.h"

#include <assert.h>

static inline bool day_exists(int64_t year, int64_t month, int64_t day) {
    return year >= 1 && year <= DATE_LAST_YEAR && month >= 1 && month <= 12 && day >= 1 &&
           day <= 31 && g_date_valid_dmy((GDateDay)day, (GDateMonth)month, (GDateYear)year);
}

bool date_from_parts(int64_t year, int64_t month, int64_t day, GDate *date) {
    if (!day_exists(year, month, day)) {
        return false;
    }
    g_date_clear(date, 1);
    g_date_set_dmy(date, (GDateDay)day, (GDateMonth)month, (GDateYear)year);
    return true;
}

static bool has_dashes(Text text) {
    return text.length == DATE_LENGTH && text.bytes[4] == '-' && text.bytes[7] == '-';
}

bool date_parse(Text text, GDate *date) {
    const char *bytes = text.bytes;
    return has_dashes(text) &&
           date_from_parts(date_read_digits(bytes, 4), date_read_digits(bytes + 5, 2),
                           date_read_digits(bytes + 8, 2), date);
}

bool date_is_plain(Text text) {
    const char *bytes = text.bytes;
    return has_dashes(text) &&
           day_exists(date_read_digits(bytes, 4), date_read_digits(bytes + 5, 2),
                      date_read_digits(bytes + 8, 2));
}

int64_t date_days_since_epoch(Text text) {
    GDate date;
    if (!date_parse(text, &date)) {
        assert(false);
        return 0;
    }
    return (int64_t)g_date_get_julian(&date) - DATE_EPOCH_JULIAN;
}

void date_format(const GDate *date, char *out) {
    assert(g_date_valid(date));
    date_write_digits(g_date_get_year(date), 4, out);
    date_write_digits(g_date_get_month(date), 2, out + 5);
    date_write_digits(g_date_get_day(date), 2, out + 8);
    out[4] = out[7] = '-';
}
