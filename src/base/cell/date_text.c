#include "base/cell/date_text.h"

#include "base/bytes.h"
#include "base/cell/serial_day.h"

enum { SERIAL_DIGITS = 7 };

const DateStyle USUAL_DATE_STYLE = {0};

const CellFault FAULT_AMBIGUOUS_DATE = {"is ambiguous: the day or the month may come first",
                                        "name the order with --set $.date=dmy or --set $.date=mdy",
                                        .is_fatal = true};
static const CellFault FAULT_AMBIGUOUS_YEAR = {
    "is ambiguous: the year may come first or last",
    "name the order with --set $.date=dmy, --set $.date=mdy or --set $.date=ymd", .is_fatal = true};
static const CellFault FAULT_NO_DATE = {
    "is not a date", "write a day that exists, like 2026-12-21, or describe the spelling with a "
                     "pattern, as in --set $.date=DD-MON-YYYY"};
static const CellFault FAULT_OTHER_PATTERN = {"is not a date as the option `date` spells them",
                                              "write a day that exists, or correct --set $.date"};
static const CellFault FAULT_SERIAL_DATE = {
    "is not a date, but may be a spreadsheet's number for one",
    "give --set $.date=serial if it is"};
static const CellFault FAULT_PACKED_DATE = {
    "is not a date, unless its digits are in another order",
    "correct it, or give a pattern, as in --set $.date=DDMMYYYY or --set $.date=YYMMDD"};
static const CellFault FAULT_SHORT_YEAR = {
    "is not a date with a year of four digits",
    "name the first year that two digits can mean, and the order, as in --set $.century=1930 "
    "--set $.date=DD-MM-YY"};
static const CellFault FAULT_OTHER_DATE_ORDER = {
    "does not have the column's order of day and month",
    "correct it, or give --set $.date=dmy or --set $.date=mdy"};
static const CellFault FAULT_TIME_OF_DAY = {
    "has a time of day that a date would lose",
    "declare the column as timestamp, and take @date of it where the day is enough"};
static const CellFault FAULT_ZONED_TIME_OF_DAY = {
    "has a time of day that a date would lose",
    "declare the column as timestamp, or name the zone where it is midnight, as in "
    "--set $.zone=Europe/Paris"};
static const CellFault FAULT_NO_TIME = {
    "has no time of day that exists",
    "write one like 09:30:00, or describe the spelling with a pattern, as in "
    "--set '$.date=DD-MM-YYYY HH.MM'"};
static const CellFault FAULT_NAMED_ZONE = {
    "ends in a word that is no known zone, as names like CST have several meanings",
    "write an offset like -06:00, or leave the word out"};
static const CellFault FAULT_FINE_TIME = {"has a fraction of a second with over nine digits",
                                          "shorten it, or declare the column as a string"};

/* A cell that is being read. */
typedef struct {
    Text rest;
    const DateStyle *style;
    Convention order;
    DateFields fields;
} DateCell;

static bool find_day(const DateStyle *style, const DateFields *fields, GDate *date) {
    unsigned year = fields->year;
    if (fields->has_short_year) {
        unsigned century = style->century ? style->century : 2000;
        year = century + (year + 100 - century % 100) % 100;
    }
    return date_from_parts(year, fields->month, fields->day, date);
}

static bool exists(const DateCell *cell, DateFields day) {
    GDate date;
    return find_day(cell->style, &day, &date);
}

/* A month's name has no digits. What is no name or number has the value 0, which no date holds. */
static DateNumber take_part(Text *text) {
    unsigned month = date_take_month(text);
    return month ? (DateNumber){month, 0} : date_take_number(text, SIZE_MAX);
}

/* Gives the sign between two parts, a space if there is only that, or 0. */
static char take_separator(Text *text) {
    char sign = 0;
    if (text->length > 0 && text->bytes[0] != '\0' && strchr("-/.,", text->bytes[0])) {
        sign = text->bytes[0];
        *text = text_from(*text, 1);
    }
    return text_take(text, LITERAL(" ")) && !sign ? ' ' : sign;
}

static DateFields day_of(DateNumber year, DateNumber month, DateNumber day) {
    return (DateFields){year.value, month.value, day.value, .has_short_year = year.digits == 2};
}

/* Day and month both as numbers, before the year. */
static const CellFault *order_numbers(DateCell *cell, const DateNumber *parts, char sign) {
    DateFields day_first = day_of(parts[2], parts[1], parts[0]);
    DateFields month_first = day_of(parts[2], parts[0], parts[1]);
    Convention order = cell->order;
    if (!exists(cell, day_first) && !exists(cell, month_first)) {
        return &FAULT_NO_DATE;
    }
    cell->fields = order == CONVENTION_MONTH_FIRST ? month_first : day_first;
    if (order == CONVENTION_UNKNOWN ||
        (order == CONVENTION_UNSETTLED && sign != '.' && parts[0].value != parts[1].value)) {
        return &FAULT_AMBIGUOUS_DATE;
    }
    return order != CONVENTION_YEAR_FIRST && exists(cell, cell->fields) ? NULL
                                                                        : &FAULT_OTHER_DATE_ORDER;
}

static const CellFault *order_year_last(DateCell *cell, const DateNumber *parts, char sign) {
    if (parts[0].digits > 0 && parts[1].digits > 0) {
        return order_numbers(cell, parts, sign);
    }
    size_t name = parts[0].digits == 0 ? 0 : 1;
    cell->fields = day_of(parts[2], parts[name], parts[1 - name]);
    return NULL;
}

/* No part has over two digits, so the year may stand at either end. Only the option can put it
 * first. Without the option, it stands last beside a month's name, and otherwise where it must. */
static const CellFault *order_short_parts(DateCell *cell, const DateNumber *parts, char sign) {
    DateFields year_first = day_of(parts[0], parts[1], parts[2]);
    bool may_lead = parts[0].digits == 2 && exists(cell, year_first);
    if (may_lead && (cell->order == CONVENTION_YEAR_FIRST || cell->style->century == 0)) {
        cell->fields = year_first;
        return NULL;
    }
    if (parts[2].digits != 2 || cell->order == CONVENTION_YEAR_FIRST) {
        return &FAULT_NO_DATE;
    }
    if (cell->style->century == 0) {
        cell->order = parts[1].value > 12 ? CONVENTION_MONTH_FIRST : CONVENTION_DAY_FIRST;
    } else if (may_lead && !cell->style->has_order && parts[1].digits > 0) {
        return &FAULT_AMBIGUOUS_YEAR;
    }
    return order_year_last(cell, parts, sign);
}

static const CellFault *take_packed_day(DateCell *cell, DateNumber digits) {
    unsigned value = digits.value;
    cell->fields = (DateFields){value / 10000, value / 100 % 100, value % 100};
    bool is_likely =
        cell->order == CONVENTION_YEAR_FIRST || cell->fields.year >= FIRST_COMPACT_YEAR;
    return is_likely && exists(cell, cell->fields) ? NULL : &FAULT_PACKED_DATE;
}

static const CellFault *take_day(DateCell *cell) {
    Text *text = &cell->rest;
    if (date_take_weekday(text)) {
        take_separator(text);
    }
    DateNumber parts[3] = {take_part(text)};
    if (parts[0].digits == 8) {
        return take_packed_day(cell, parts[0]);
    }
    if (parts[0].digits > 4) {
        return parts[0].digits == 5 ? &FAULT_SERIAL_DATE : &FAULT_PACKED_DATE;
    }
    char sign = take_separator(text);
    parts[1] = take_part(text);
    char second_sign = take_separator(text);
    parts[2] = date_take_number(text, SIZE_MAX);
    bool has_name = parts[0].digits == 0 || parts[1].digits == 0;
    if (parts[1].digits > 2 || (!has_name && (sign != second_sign || sign == ',')) ||
        parts[0].digits + parts[1].digits == 0) {
        return &FAULT_NO_DATE;
    }
    if (parts[0].digits == 4 && parts[2].digits <= 2) {
        cell->fields = day_of(parts[0], parts[1], parts[2]);
        return NULL;
    }
    if (parts[0].digits <= 2 && parts[2].digits == 4) {
        return order_year_last(cell, parts, sign);
    }
    return parts[0].digits <= 2 && parts[2].digits <= 2 ? order_short_parts(cell, parts, sign)
                                                        : &FAULT_NO_DATE;
}

/* Newer systems put a narrow no-break space before AM. */
static void skip_spaces(Text *text) {
    while (text_take(text, LITERAL(" ")) || text_take(text, LITERAL("\u00a0")) ||
           text_take(text, LITERAL("\u202f"))) {
    }
}

/* 9:30, 09:30:00.25, or ISO 8601's 093000. */
static bool take_clock(Text *text, DateFields *fields) {
    DateNumber first = date_take_number(text, SIZE_MAX);
    DateNumber second = {0};
    if (first.digits == 6) {
        fields->hour = first.value / 10000;
        fields->minute = first.value / 100 % 100;
        second = (DateNumber){first.value % 100, 2};
    } else {
        fields->hour = first.value;
        if (first.digits == 0 || first.digits > 2 || !text_take(text, LITERAL(":"))) {
            return false;
        }
        DateNumber minute = date_take_number(text, 2);
        fields->minute = minute.value;
        bool has_second = text_take(text, LITERAL(":"));
        second = has_second ? date_take_number(text, 2) : second;
        if (minute.digits == 0 || (has_second && second.digits == 0)) {
            return false;
        }
    }
    fields->second = second.value;
    bool has_fraction =
        second.digits > 0 && (text_take(text, LITERAL(".")) || text_take(text, LITERAL(",")));
    return !has_fraction || date_take_fraction(text, fields);
}

/* Takes a midnight in whatever number of parts, as in 00:00:00:000 and 0:00.0. */
static bool take_zeros(Text *text, DateFields *fields) {
    Text rest = *text;
    DateNumber hour = date_take_number(&rest, 2);
    if (hour.digits == 0 || !text_starts_with(rest, LITERAL(":"))) {
        return false;
    }
    while (text_take(&rest, LITERAL(":")) || text_take(&rest, LITERAL(".")) ||
           text_take(&rest, LITERAL("0"))) {
    }
    if ((hour.value != 0 && hour.value != 12) ||
        (rest.length > 0 && (g_ascii_isdigit(rest.bytes[0]) || rest.bytes[0] == ','))) {
        return false;
    }
    fields->hour = hour.value;
    *text = rest;
    return true;
}

static const CellFault *take_time(DateCell *cell) {
    Text *text = &cell->rest;
    if (text->length == 0) {
        return NULL;
    }
    if (!text_take(text, LITERAL("T")) && !text_take(text, LITERAL("t")) &&
        !text_take(text, LITERAL(" ")) && !text_take(text, LITERAL(", "))) {
        return &FAULT_NO_DATE;
    }
    skip_spaces(text);
    if (text->length == 0 || !g_ascii_isdigit(text->bytes[0])) {
        return &FAULT_NO_DATE;
    }
    if (!take_zeros(text, &cell->fields) && !take_clock(text, &cell->fields)) {
        return &FAULT_NO_TIME;
    }
    *text = text_trim(*text);
    skip_spaces(text);
    date_take_half_day(text, &cell->fields);
    skip_spaces(text);
    date_take_zone(text, &cell->fields);
    if (text->length == 0) {
        return NULL;
    }
    return g_ascii_isalpha(text->bytes[0]) ? &FAULT_NAMED_ZONE : &FAULT_NO_TIME;
}

/* A spreadsheet keeps a time as a fraction of a day, which is true to the millisecond. A number
 * like 42,403 has a mark for thousands. */
static bool read_serial(Text text, SerialEpoch epoch, Timestamp *time) {
    DateNumber days = date_take_number(&text, SERIAL_DIGITS);
    bool has_mark = text_take(&text, LITERAL(".")) || text_take(&text, LITERAL(","));
    Text digits = has_mark ? text_take_digits(&text) : LITERAL("");
    if (days.digits == 0 || text.length > 0 || (days.digits <= 3 && digits.length == 3)) {
        return false;
    }
    double fraction = 0;
    for (size_t i = digits.length; i-- > 0;) {
        fraction = (fraction + (digits.bytes[i] - '0')) / 10;
    }
    int64_t milliseconds = (int64_t)(fraction * SECONDS_IN_DAY * 1000 + 0.5);
    int64_t day = (int64_t)days.value - SERIAL_OF_1970;
    day += epoch == SERIAL_FROM_1904 ? SERIAL_OF_1904 : days.value < SERIAL_OF_NO_DAY;
    *time = (Timestamp){day * SECONDS_IN_DAY + milliseconds / 1000,
                        (uint32_t)(milliseconds % 1000) * 1000000};
    return epoch == SERIAL_FROM_1904 || (days.value != 0 && days.value != SERIAL_OF_NO_DAY);
}

/* The style's pattern goes first. A cell that has another spelling may still be a date. */
static const CellFault *take_fields(DateCell *cell) {
    DateCell trial = *cell;
    if (date_pattern_match(&cell->style->pattern, &trial.rest, &trial.fields) &&
        exists(cell, trial.fields) && !take_time(&trial)) {
        *cell = trial;
        return NULL;
    }
    const CellFault *fault = take_day(cell);
    if (!fault && !exists(cell, cell->fields)) {
        fault = &FAULT_NO_DATE;
    }
    if (!fault || fault == &FAULT_AMBIGUOUS_DATE || fault == &FAULT_OTHER_DATE_ORDER) {
        const CellFault *time_fault = take_time(cell);
        return time_fault ? time_fault : fault;
    }
    bool is_described = cell->style->pattern.count > 0 || cell->style->serial != SERIAL_NONE;
    return is_described ? &FAULT_OTHER_PATTERN : fault;
}

/* ISO 8601 has 24:00 for the end of a day. */
static bool find_time_of_day(const DateFields *fields, int64_t *seconds) {
    unsigned hour = fields->hour;
    if (fields->half_day != HALF_DAY_NONE) {
        hour = hour % 12 + (fields->half_day == HALF_DAY_PM ? 12 : 0);
    }
    *seconds = ((int64_t)hour * 60 + fields->minute) * 60 + fields->second;
    return fields->minute < 60 && fields->second < 60 &&
           (fields->half_day == HALF_DAY_NONE || (fields->hour >= 1 && fields->hour <= 12)) &&
           (hour < 24 || (*seconds == SECONDS_IN_DAY && fields->nanoseconds == 0));
}

/* Gives the time on the cell's own clock. */
static const CellFault *read_cell(DateCell *cell, Timestamp *time) {
    const DateStyle *style = cell->style;
    if (style->serial != SERIAL_NONE && read_serial(cell->rest, style->serial, time)) {
        return NULL;
    }
    const CellFault *fault = take_fields(cell);
    GDate date;
    int64_t seconds;
    if (fault || !find_day(style, &cell->fields, &date)) {
        return fault ? fault : &FAULT_NO_DATE;
    }
    if (cell->fields.has_short_year && style->century == 0) {
        return &FAULT_SHORT_YEAR;
    }
    if (!find_time_of_day(&cell->fields, &seconds)) {
        return &FAULT_NO_TIME;
    }
    *time = (Timestamp){timestamp_at_midnight(&date).seconds + seconds, cell->fields.nanoseconds};
    return cell->fields.is_too_fine ? &FAULT_FINE_TIME : NULL;
}

static Timestamp on_common_clock(const DateCell *cell, Timestamp time) {
    if (cell->fields.has_zone) {
        GTimeZone *zone = cell->style->zone;
        time.seconds -= cell->fields.offset;
        time.seconds += zone ? timestamp_zone_offset(zone, time.seconds) : 0;
    }
    return time;
}

static bool is_midnight(Timestamp time) {
    return time.seconds % SECONDS_IN_DAY == 0 && time.nanoseconds == 0;
}

/* A midnight is the day that it names, in whatever zone. 24:00 names another day than it is. */
const CellFault *date_read(Text text, const DateStyle *style, Convention order, PlainText *plain) {
    DateCell cell = {text, style, order};
    Timestamp time;
    const CellFault *fault = read_cell(&cell, &time);
    if (fault) {
        return fault;
    }
    time = is_midnight(time) || !style->zone ? time : on_common_clock(&cell, time);
    if (!is_midnight(time) || cell.fields.hour == 24) {
        return cell.fields.has_zone ? &FAULT_ZONED_TIME_OF_DAY : &FAULT_TIME_OF_DAY;
    }
    plain->length = DATE_LENGTH;
    return timestamp_format(time, plain->bytes) > 0 ? NULL : &FAULT_NO_DATE;
}

const CellFault *timestamp_read(Text text, const DateStyle *style, Convention order,
                                PlainText *plain) {
    DateCell cell = {text, style, order};
    Timestamp time;
    const CellFault *fault = read_cell(&cell, &time);
    if (fault) {
        return fault;
    }
    plain->length = timestamp_format(on_common_clock(&cell, time), plain->bytes);
    plain->zoning = ZONING_NONE;
    if (cell.fields.has_zone) {
        plain->zoning = cell.fields.offset == 0 ? ZONING_UTC : ZONING_OFFSET;
    }
    return plain->length > 0 ? NULL : &FAULT_NO_DATE;
}

Zoning timestamp_zoning(Text text, const DateStyle *style) {
    static const Convention ORDERS[] = {CONVENTION_DAY_FIRST, CONVENTION_MONTH_FIRST,
                                        CONVENTION_YEAR_FIRST};
    for (size_t i = 0; i < G_N_ELEMENTS(ORDERS); i++) {
        PlainText plain;
        if (!timestamp_read(text, style, ORDERS[i], &plain)) {
            return plain.zoning;
        }
    }
    return ZONING_UNKNOWN;
}
