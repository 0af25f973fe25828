/* Timestamps are strings like "2026-12-21 09:30:00" or "2026-12-21 09:30:00.25": a date, and a time
 * on a clock that has no zone. A fraction has up to nine digits and does not end in a zero, so each
 * time has one spelling, and the spellings sort in time order. */
#pragma once

#include "base/value/date.h"

enum {
    TIMESTAMP_LENGTH = 19, /* without a fraction */
    TIMESTAMP_MOST_PLACES = 9,
    TIMESTAMP_SIZE = TIMESTAMP_LENGTH + 1 + TIMESTAMP_MOST_PLACES,
    MICROSECOND_PLACES = 6,
    SECONDS_IN_DAY = 86400,
    NANOSECONDS_IN_SECOND = 1000000000,
};

typedef struct {
    int64_t seconds; /* from 1970-01-01 00:00:00 */
    uint32_t nanoseconds;
} Timestamp;

Timestamp timestamp_at_midnight(const GDate *date);

/* Takes a date too, as its midnight. */
MUST_CHECK bool timestamp_parse(Text text, Timestamp *timestamp);

/* Whether the text is a timestamp, which a date is not. */
bool timestamp_is_plain(Text text);

/* The digits of a timestamp's fraction. */
static inline unsigned timestamp_places(Text plain) {
    return plain.length > TIMESTAMP_LENGTH ? (unsigned)(plain.length - TIMESTAMP_LENGTH - 1) : 0;
}

/* From 1970 to a timestamp, rounded down. */
int64_t timestamp_microseconds(Text plain);

/* Gives the length, or 0 outside the years that dates have. */
MUST_CHECK size_t timestamp_format(Timestamp timestamp, char out[TIMESTAMP_SIZE]);

/* How many seconds the zone's clocks are ahead of UTC at a time in UTC. */
int32_t timestamp_zone_offset(GTimeZone *zone, int64_t seconds);

/* The zone of a name like Europe/Oslo, UTC or +01:00, or NULL. */
GTimeZone *timestamp_zone_named(const char *name);
