#include "base/cell/date_text.h"

#include "base/bytes.h"

/* Before this year, eight digits are more likely a day and a month followed by a year. */
enum { FIRST_COMPACT_YEAR = 1300 };

typedef struct {
    unsigned year;
    unsigned month;
    unsigned day;
} Day;

/* A run of digits, or the name of a month. */
typedef struct {
    unsigned value;
    size_t digits; /* 0 for a name */
} DatePart;

static bool exists(Day day) {
    GDate date;
    return date_from_parts(day.year, day.month, day.day, &date);
}

static DatePart take_number(Text *text) {
    Text digits = text_take_digits(text);
    DatePart part = {0, digits.length};
    for (size_t i = 0; i < MIN(digits.length, 8); i++) {
        part.value = part.value * 10 + (unsigned)(digits.bytes[i] - '0');
    }
    return part;
}

/* What is neither a number nor a month has the value 0, which no date holds. */
static DatePart take_part(Text *text) {
    static const char *const MONTHS[] = {"january",   "february", "march",    "april",
                                         "may",       "june",     "july",     "august",
                                         "september", "october",  "november", "december"};
    size_t length = 0;
    while (length < text->length && g_ascii_isalpha(text->bytes[length])) {
        length++;
    }
    for (unsigned month = 0; length >= 3 && month < G_N_ELEMENTS(MONTHS); month++) {
        if (length <= strlen(MONTHS[month]) &&
            g_ascii_strncasecmp(text->bytes, MONTHS[month], length) == 0) {
            *text = text_from(*text, length);
            return (DatePart){month + 1, 0};
        }
    }
    return take_number(text);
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

static bool is_zone(Text text) {
    if (text_take(&text, LITERAL("+")) || text_take(&text, LITERAL("-"))) {
        size_t digits = text_take_digits(&text).length;
        if (text_take(&text, LITERAL(":"))) {
            digits += text_take_digits(&text).length;
        }
        return text.length == 0 && (digits == 2 || digits == 4);
    }
    return text.length == 0 || text_is_word(text, "Z") || text_is_word(text, "UTC");
}

static FaultKind check_midnight(Text text) {
    if (text.length == 0) {
        return FAULT_NONE;
    }
    if (!text_take(&text, LITERAL("T")) && !text_take(&text, LITERAL(" "))) {
        return FAULT_NO_DATE;
    }
    DatePart hour = take_number(&text);
    if (hour.digits == 0 || !text_starts_with(text, LITERAL(":"))) {
        return FAULT_NO_DATE;
    }
    bool on_the_hour = true;
    while (text_take(&text, LITERAL(":")) || text_take(&text, LITERAL("."))) {
        Text digits = text_take_digits(&text);
        while (text_take(&digits, LITERAL("0"))) {
        }
        on_the_hour &= digits.length == 0;
    }
    text = text_trim(text);
    bool is_midnight =
        text_is_word(text, "AM") ? hour.value == 12 : hour.value == 0 && is_zone(text);
    return on_the_hour && is_midnight ? FAULT_NONE : FAULT_TIME_OF_DAY;
}

/* Day and month both as numbers, before the year. */
static FaultKind order_numbers(const DatePart *parts, char sign, Convention order, Day *day) {
    Day day_first = {parts[2].value, parts[1].value, parts[0].value};
    Day month_first = {parts[2].value, parts[0].value, parts[1].value};
    if (!exists(day_first) && !exists(month_first)) {
        return FAULT_NO_DATE;
    }
    if (order == CONVENTION_UNKNOWN ||
        (order == CONVENTION_UNSETTLED && sign != '.' && parts[0].value != parts[1].value)) {
        return FAULT_AMBIGUOUS_DATE;
    }
    *day = order == CONVENTION_MONTH_FIRST ? month_first : day_first;
    return order != CONVENTION_YEAR_FIRST && exists(*day) ? FAULT_NONE : FAULT_OTHER_DATE_ORDER;
}

static FaultKind take_day(Text *text, Convention order, Day *day) {
    DatePart parts[3] = {take_part(text)};
    if (parts[0].digits == 8) {
        *day = (Day){parts[0].value / 10000, parts[0].value / 100 % 100, parts[0].value % 100};
        return order == CONVENTION_YEAR_FIRST || day->year >= FIRST_COMPACT_YEAR ? FAULT_NONE
                                                                                 : FAULT_NO_DATE;
    }
    char sign = take_separator(text);
    parts[1] = take_part(text);
    char second_sign = take_separator(text);
    parts[2] = take_number(text);
    bool has_name = parts[0].digits == 0 || parts[1].digits == 0;
    if (parts[1].digits > 2 || (!has_name && (sign != second_sign || sign == ','))) {
        return FAULT_NO_DATE;
    }
    if (parts[0].digits == 4 && parts[2].digits <= 2) {
        *day = (Day){parts[0].value, parts[1].value, parts[2].value};
    } else if (parts[0].digits > 2 || parts[2].digits != 4 ||
               parts[0].digits + parts[1].digits == 0) {
        return FAULT_NO_DATE;
    } else if (has_name) {
        size_t name = parts[0].digits == 0 ? 0 : 1;
        *day = (Day){parts[2].value, parts[name].value, parts[1 - name].value};
    } else {
        return order_numbers(parts, sign, order, day);
    }
    return FAULT_NONE;
}

FaultKind date_read(Text text, Convention order, char plain[DATE_LENGTH]) {
    Day day = {0};
    if (text.length == 5 && take_number(&(Text){text.bytes, 5}).digits == 5) {
        return FAULT_SERIAL_DATE;
    }
    FaultKind fault = take_day(&text, order, &day);
    GDate date;
    if (fault == FAULT_NONE && date_from_parts(day.year, day.month, day.day, &date)) {
        date_format(&date, plain);
    } else if (fault == FAULT_NONE || fault == FAULT_NO_DATE) {
        return FAULT_NO_DATE;
    }
    FaultKind time_fault = check_midnight(text);
    return time_fault != FAULT_NONE ? time_fault : fault;
}

Convention date_evidence(Text text) {
    char plain[DATE_LENGTH];
    bool day_first = date_read(text, CONVENTION_DAY_FIRST, plain) == FAULT_NONE;
    bool month_first = date_read(text, CONVENTION_MONTH_FIRST, plain) == FAULT_NONE;
    if (day_first == month_first) {
        return CONVENTION_UNSETTLED;
    }
    return day_first ? CONVENTION_DAY_FIRST : CONVENTION_MONTH_FIRST;
}
