#include "base/value/timestamp.h"

#include <assert.h>
#include <string.h>

Timestamp timestamp_at_midnight(const GDate *date) {
    return (Timestamp){((int64_t)g_date_get_julian(date) - DATE_EPOCH_JULIAN) * SECONDS_IN_DAY};
}

static bool parse_fraction(Text text, uint32_t *nanoseconds) {
    unsigned places = timestamp_places(text);
    if (text.bytes[TIMESTAMP_LENGTH] != '.' || places == 0 || places > TIMESTAMP_MOST_PLACES ||
        text.bytes[text.length - 1] == '0') {
        return false;
    }
    int digits = date_read_digits(text.bytes + TIMESTAMP_LENGTH + 1, places);
    *nanoseconds = (uint32_t)digits;
    for (; places < TIMESTAMP_MOST_PLACES; places++) {
        *nanoseconds *= 10;
    }
    return digits > 0;
}

/* Reads what follows a timestamp's date. */
static bool parse_time_of_day(Text text, Timestamp *time) {
    const char *clock = text.bytes + DATE_LENGTH;
    if (text.length < TIMESTAMP_LENGTH || clock[0] != ' ' || clock[3] != ':' || clock[6] != ':') {
        return false;
    }
    unsigned hour = (unsigned)date_read_digits(clock + 1, 2);
    unsigned minute = (unsigned)date_read_digits(clock + 4, 2);
    unsigned second = (unsigned)date_read_digits(clock + 7, 2);
    *time = (Timestamp){(hour * 60 + minute) * 60 + second};
    return hour < 24 && minute < 60 && second < 60 &&
           (text.length == TIMESTAMP_LENGTH || parse_fraction(text, &time->nanoseconds));
}

bool timestamp_parse(Text text, Timestamp *timestamp) {
    GDate date;
    *timestamp = (Timestamp){0};
    if (!date_parse((Text){text.bytes, MIN(text.length, DATE_LENGTH)}, &date) ||
        (text.length > DATE_LENGTH && !parse_time_of_day(text, timestamp))) {
        return false;
    }
    timestamp->seconds += timestamp_at_midnight(&date).seconds;
    return true;
}

bool timestamp_is_plain(Text text) {
    Timestamp time;
    return text.length >= TIMESTAMP_LENGTH && parse_time_of_day(text, &time) &&
           date_is_plain((Text){text.bytes, DATE_LENGTH});
}

int64_t timestamp_microseconds(Text plain) {
    Timestamp timestamp;
    if (!timestamp_parse(plain, &timestamp)) {
        assert(false);
    }
    return timestamp.seconds * G_USEC_PER_SEC + timestamp.nanoseconds / 1000;
}

size_t timestamp_format(Timestamp timestamp, char out[TIMESTAMP_SIZE]) {
    assert(timestamp.nanoseconds < NANOSECONDS_IN_SECOND);
    int64_t since_first_day = timestamp.seconds + (int64_t)(DATE_EPOCH_JULIAN - 1) * SECONDS_IN_DAY;
    if (since_first_day < 0 || since_first_day / SECONDS_IN_DAY >= DATE_LAST_JULIAN) {
        return 0;
    }
    GDate date;
    g_date_clear(&date, 1);
    g_date_set_julian(&date, (guint32)(since_first_day / SECONDS_IN_DAY + 1));
    date_format(&date, out);
    unsigned second = (unsigned)(since_first_day % SECONDS_IN_DAY);
    char *clock = out + DATE_LENGTH;
    clock[0] = ' ';
    clock[3] = clock[6] = ':';
    date_write_digits(second / 3600, 2, clock + 1);
    date_write_digits(second / 60 % 60, 2, clock + 4);
    date_write_digits(second % 60, 2, clock + 7);
    if (timestamp.nanoseconds == 0) {
        return TIMESTAMP_LENGTH;
    }
    out[TIMESTAMP_LENGTH] = '.';
    date_write_digits(timestamp.nanoseconds, TIMESTAMP_MOST_PLACES, out + TIMESTAMP_LENGTH + 1);
    size_t length = TIMESTAMP_SIZE;
    while (out[length - 1] == '0') {
        length--;
    }
    return length;
}

int32_t timestamp_zone_offset(GTimeZone *zone, int64_t seconds) {
    int interval = g_time_zone_find_interval(zone, G_TIME_TYPE_UNIVERSAL, seconds);
    return g_time_zone_get_offset(zone, interval);
}

GTimeZone *timestamp_zone_named(const char *name) {
    /* GLib would open a path. */
    bool is_path = name[0] == '/' || name[0] == ':' || strchr(name, '.');
    return is_path || name[0] == '\0' ? NULL : g_time_zone_new_identifier(name);
}
