#include "base/cell/date_text.h"

#include "base/bytes.h"

/* Before this year, eight digits are more likely a day and a month followed by a year. */
enum { FIRST_COMPACT_YEAR = 1300 };

const CellFault FAULT_AMBIGUOUS_DATE = {"is ambiguous: the day or the month may come first",
                                        "name the order with --set $.date=dmy or --set $.date=mdy",
                                        .is_fatal = true};
static const CellFault FAULT_NO_DATE = {"is not a date",
                                        "write a day that exists, with a year of four digits, like "
                                        "2026-12-21"};
static const CellFault FAULT_SERIAL_DATE = {
    "is not a date, but may be a spreadsheet's number for one",
    "format the column as dates and save it again"};
static const CellFault FAULT_OTHER_DATE_ORDER = {
    "does not have the column's order of day and month",
    "correct it, or give --set $.date=dmy or --set $.date=mdy"};
static const CellFault FAULT_TIME_OF_DAY = {"has a time of day that a date would lose",
                                            "remove it, or declare the column as a string"};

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

static const CellFault *check_midnight(Text text) {
    if (text.length == 0) {
        return NULL;
    }
    if (!text_take(&text, LITERAL("T")) && !text_take(&text, LITERAL(" "))) {
        return &FAULT_NO_DATE;
    }
    DatePart hour = take_number(&text);
    if (hour.digits == 0 || !text_starts_with(text, LITERAL(":"))) {
        return &FAULT_NO_DATE;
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
    return on_the_hour && is_midnight ? NULL : &FAULT_TIME_OF_DAY;
}

/* Day and month both as numbers, before the year. */
static const CellFault *order_numbers(const DatePart *parts, char sign, Convention order,
                                      Day *day) {
    Day day_first = {parts[2].value, parts[1].value, parts[0].value};
    Day month_first = {parts[2].value, parts[0].value, parts[1].value};
    if (!exists(day_first) && !exists(month_first)) {
        return &FAULT_NO_DATE;
    }
    if (order == CONVENTION_UNKNOWN ||
        (order == CONVENTION_UNSETTLED && sign != '.' && parts[0].value != parts[1].value)) {
        return &FAULT_AMBIGUOUS_DATE;
    }
    *day = order == CONVENTION_MONTH_FIRST ? month_first : day_first;
    return order != CONVENTION_YEAR_FIRST && exists(*day) ? NULL : &FAULT_OTHER_DATE_ORDER;
}

static const CellFault *take_day(Text *text, Convention order, Day *day) {
    DatePart parts[3] = {take_part(text)};
    if (parts[0].digits == 8) {
        *day = (Day){parts[0].value / 10000, parts[0].value / 100 % 100, parts[0].value % 100};
        return order == CONVENTION_YEAR_FIRST || day->year >= FIRST_COMPACT_YEAR ? NULL
                                                                                 : &FAULT_NO_DATE;
    }
    char sign = take_separator(text);
    parts[1] = take_part(text);
    char second_sign = take_separator(text);
    parts[2] = take_number(text);
    bool has_name = parts[0].digits == 0 || parts[1].digits == 0;
    if (parts[1].digits > 2 || (!has_name && (sign != second_sign || sign == ','))) {
        return &FAULT_NO_DATE;
    }
    if (parts[0].digits == 4 && parts[2].digits <= 2) {
        *day = (Day){parts[0].value, parts[1].value, parts[2].value};
    } else if (parts[0].digits > 2 || parts[2].digits != 4 ||
               parts[0].digits + parts[1].digits == 0) {
        return &FAULT_NO_DATE;
    } else if (has_name) {
        size_t name = parts[0].digits == 0 ? 0 : 1;
        *day = (Day){parts[2].value, parts[name].value, parts[1 - name].value};
    } else {
        return order_numbers(parts, sign, order, day);
    }
    return NULL;
}

const CellFault *date_read(Text text, Convention order, PlainText *plain) {
    Day day = {0};
    if (text.length == 5 && take_number(&(Text){text.bytes, 5}).digits == 5) {
        return &FAULT_SERIAL_DATE;
    }
    const CellFault *fault = take_day(&text, order, &day);
    GDate date;
    if (!fault && date_from_parts(day.year, day.month, day.day, &date)) {
        date_format(&date, plain->bytes);
        plain->length = DATE_LENGTH;
    } else if (!fault || fault == &FAULT_NO_DATE) {
        return &FAULT_NO_DATE;
    }
    const CellFault *time_fault = check_midnight(text);
    return time_fault ? time_fault : fault;
}
