#include "base/cell/date_fields.h"

#include "base/bytes.h"
#include "base/value/timestamp.h"

enum { MOST_NUMBER_DIGITS = 9, MOST_OFFSET_HOURS = 23 };

DateNumber date_take_number(Text *text, size_t most_digits) {
    Text digits = text_take_digits(&(Text){text->bytes, MIN(text->length, most_digits)});
    DateNumber number = {0, digits.length};
    for (size_t i = 0; i < MIN(digits.length, MOST_NUMBER_DIGITS); i++) {
        number.value = number.value * 10 + (unsigned)(digits.bytes[i] - '0');
    }
    *text = text_from(*text, digits.length);
    return number;
}

static unsigned take_name(Text *text, const char *const *names, unsigned count) {
    size_t length = 0;
    while (length < text->length && g_ascii_isalpha(text->bytes[length])) {
        length++;
    }
    for (unsigned i = 0; length >= 3 && i < count; i++) {
        if (length <= strlen(names[i]) && g_ascii_strncasecmp(text->bytes, names[i], length) == 0) {
            *text = text_from(*text, length);
            return i + 1;
        }
    }
    return 0;
}

unsigned date_take_month(Text *text) {
    static const char *const MONTHS[] = {"january",   "february", "march",    "april",
                                         "may",       "june",     "july",     "august",
                                         "september", "october",  "november", "december"};
    return take_name(text, MONTHS, G_N_ELEMENTS(MONTHS));
}

unsigned date_take_weekday(Text *text) {
    static const char *const DAYS[] = {"monday", "tuesday",  "wednesday", "thursday",
                                       "friday", "saturday", "sunday"};
    return take_name(text, DAYS, G_N_ELEMENTS(DAYS));
}

bool date_take_fraction(Text *text, DateFields *fields) {
    DateNumber fraction = date_take_number(text, TIMESTAMP_MOST_PLACES);
    fields->nanoseconds = fraction.value;
    for (size_t places = fraction.digits; places < TIMESTAMP_MOST_PLACES; places++) {
        fields->nanoseconds *= 10;
    }
    while (text_take(text, LITERAL("0"))) {
    }
    fields->is_too_fine = text_take_digits(text).length > 0;
    return fraction.digits > 0;
}

bool date_take_half_day(Text *text, DateFields *fields) {
    if (text_take_word(text, "AM") || text_take_word(text, "a.m.")) {
        fields->half_day = HALF_DAY_AM;
    } else if (text_take_word(text, "PM") || text_take_word(text, "p.m.")) {
        fields->half_day = HALF_DAY_PM;
    }
    return fields->half_day != HALF_DAY_NONE;
}

/* Before standard time, zones were ahead by odd seconds, which PostgreSQL prints. */
static bool take_offset(Text *text, int32_t *offset) {
    Text rest = *text;
    bool is_west = text_take(&rest, LITERAL("-"));
    if (!is_west && !text_take(&rest, LITERAL("+"))) {
        return false;
    }
    DateNumber hours = date_take_number(&rest, 2);
    bool fits = hours.digits > 0 && hours.value <= MOST_OFFSET_HOURS;
    unsigned seconds = hours.value * 3600;
    for (unsigned unit = 60; unit > 0; unit /= 60) {
        bool has_colon = text_take(&rest, LITERAL(":"));
        DateNumber part = date_take_number(&rest, 2);
        fits &= part.value < 60 && (part.digits == 2 || (part.digits == 0 && !has_colon));
        seconds += part.value * unit;
    }
    if (fits) {
        *offset = is_west ? -(int32_t)seconds : (int32_t)seconds;
        *text = rest;
    }
    return fits;
}

bool date_take_zone(Text *text, DateFields *fields) {
    if (text_take_word(text, "Z")) {
        fields->has_zone = true;
    } else {
        bool is_named = text_take_word(text, "UTC") || text_take_word(text, "GMT");
        fields->has_zone = take_offset(text, &fields->offset) || is_named;
    }
    return fields->has_zone;
}
