#include "io/workbook/shown.h"

#include <inttypes.h>
#include <math.h>

#include "base/cell/serial_day.h"
#include "base/value/date.h"
#include "base/value/number.h"

enum { JULIAN_OF_DAY_0 = DATE_EPOCH_JULIAN - SERIAL_OF_1970 };

static const int64_t DAY_MILLISECONDS = INT64_C(86400000);

/* Whether the text has few enough digits, and no sign, zero or exponent to spare. */
static bool is_shown_as_stored(Text number) {
    bool is_negative = text_take(&number, LITERAL("-"));
    Text whole = text_take_digits(&number);
    bool has_point = text_take(&number, LITERAL("."));
    Text fraction = text_take_digits(&number);
    if (number.length > 0 || whole.length == 0 || whole.length + fraction.length > SHOWN_DIGITS ||
        (has_point && (fraction.length == 0 || fraction.bytes[fraction.length - 1] == '0'))) {
        return false;
    }
    return whole.bytes[0] != '0' || (whole.length == 1 && (has_point || !is_negative));
}

static bool read_double(Text text, double *value) {
    char *end;
    *value = g_ascii_strtod(text.bytes, &end);
    return end == text.bytes + text.length && isfinite(*value) &&
           text.length == strspn(text.bytes, "0123456789+-.eE");
}

/* A number beyond the 38 digits or places of a decimal keeps its exponent. */
static size_t show_rounded(double value, char *out) {
    static_assert((int)SHOWN_SIZE >= (int)NUMBER_TEXT_SIZE, "any decimal fits");
    g_ascii_formatd(out, SHOWN_SIZE, "%.14e", value);
    const char *exponent = strchr(out, 'e');
    int64_t scale = SHOWN_DIGITS - 1 - g_ascii_strtoll(exponent + 1, NULL, 10);
    int64_t digits = 0;
    for (const char *at = out; at < exponent; at++) {
        digits = g_ascii_isdigit(*at) ? digits * 10 + (*at - '0') : digits;
    }
    for (; scale > 0 && digits % 10 == 0; scale--) {
        digits /= 10;
    }
    if (scale > NUMBER_DIGITS || SHOWN_DIGITS - scale > NUMBER_DIGITS) {
        return strlen(out);
    }
    WideInteger mantissa = digits * wide_power_of_ten((unsigned)MAX(-scale, 0));
    return number_format((Number){value < 0 ? -mantissa : mantissa, (unsigned)MAX(scale, 0)}, out);
}

/* A key such as a postal code is stored as 1234, and shown as 01234. */
static size_t pad_with_zeros(char *out, size_t length, size_t wanted) {
    if (length >= wanted || text_take_digits(&(Text){out, length}).length < length) {
        return length;
    }
    memmove(out + wanted - length, out, length);
    memset(out, '0', wanted - length);
    return wanted;
}

/* Writes ":MM:SS", and any fraction. */
static char *put_minutes(int64_t milliseconds, char *out) {
    out[0] = out[3] = ':';
    out[6] = '.';
    date_write_digits((unsigned)(milliseconds / 60000 % 60), 2, out + 1);
    date_write_digits((unsigned)(milliseconds / 1000 % 60), 2, out + 4);
    date_write_digits((unsigned)(milliseconds % 1000), 3, out + 7);
    char *end = out + strlen(":MM:SS.mmm");
    while (end[-1] == '0') {
        end--;
    }
    return end[-1] == '.' ? end - 1 : end;
}

static char *put_time(int64_t milliseconds, char *out) {
    date_write_digits((unsigned)(milliseconds / 3600000), 2, out);
    return put_minutes(milliseconds, out + 2);
}

static size_t show_duration(int64_t milliseconds, char *out) {
    int length = g_snprintf(out, SHOWN_SIZE, "%s%02" PRId64, milliseconds < 0 ? "-" : "",
                            ABS(milliseconds) / 3600000);
    return (size_t)(put_minutes(ABS(milliseconds), out + length) - out);
}

/* A time that the format hides is kept, so that it is not lost in silence. */
static size_t add_time(int64_t milliseconds, NumberMeaning meaning, char *date) {
    if (milliseconds == 0 && meaning != SHOWS_TIMESTAMP && meaning != SHOWS_TIME) {
        return DATE_LENGTH;
    }
    date[DATE_LENGTH] = ' ';
    return (size_t)(put_time(milliseconds, date + DATE_LENGTH + 1) - date);
}

static bool put_julian(int64_t julian, char *out) {
    if (julian < 1 || julian > DATE_LAST_JULIAN) {
        return false;
    }
    GDate date = {0};
    g_date_set_julian(&date, (guint32)julian);
    date_format(&date, out);
    return true;
}

/* The two days that only a spreadsheet has are shown as it shows them, which no date column takes.
 */
static bool put_day(const Workbook *workbook, int64_t day, char *out) {
    if (workbook->counts_from_1904) {
        return put_julian(JULIAN_OF_DAY_0 + SERIAL_OF_1904 + day, out);
    }
    if (day == 0 || day == SERIAL_OF_NO_DAY) {
        memcpy(out, day == 0 ? "1900-01-00" : "1900-02-29", DATE_LENGTH + 1);
        return true;
    }
    return put_julian(JULIAN_OF_DAY_0 + day + (day > 0 && day < SERIAL_OF_NO_DAY), out);
}

static size_t show_serial(const Workbook *workbook, double days, NumberMeaning meaning, char *out) {
    if (fabs(days) > DATE_LAST_JULIAN) {
        return 0;
    }
    int64_t milliseconds = llround(days * (double)DAY_MILLISECONDS);
    if (meaning == SHOWS_DURATION || (meaning == SHOWS_TIME && milliseconds <= DAY_MILLISECONDS)) {
        return show_duration(milliseconds, out);
    }
    int64_t day = milliseconds / DAY_MILLISECONDS - (milliseconds % DAY_MILLISECONDS < 0);
    return put_day(workbook, day, out)
               ? add_time(milliseconds - day * DAY_MILLISECONDS, meaning, out)
               : 0;
}

size_t show_number(const Workbook *workbook, Text number, NumberFormat format,
                   char out[SHOWN_SIZE]) {
    if (format.meaning == SHOWS_NUMBER && is_shown_as_stored(number)) {
        memcpy(out, number.bytes, number.length);
        return pad_with_zeros(out, number.length, format.padded_digits);
    }
    double value;
    if (!read_double(number, &value)) {
        return 0;
    }
    return format.meaning == SHOWS_NUMBER
               ? pad_with_zeros(out, show_rounded(value, out), format.padded_digits)
               : show_serial(workbook, value, format.meaning, out);
}

/* Reads HH:MM:SS with any fraction, in which a spreadsheet leaves floating-point noise. */
static bool read_time(Text time, int64_t *milliseconds) {
    if (time.length < strlen("HH:MM:SS") || time.bytes[2] != ':' || time.bytes[5] != ':') {
        return false;
    }
    int hours = date_read_digits(time.bytes, 2);
    int minutes = date_read_digits(time.bytes + 3, 2);
    double seconds;
    if (hours < 0 || hours > 23 || minutes < 0 || minutes > 59 ||
        !read_double(text_from(time, 6), &seconds) || seconds < 0 || seconds > 60) {
        return false;
    }
    *milliseconds = (hours * INT64_C(60) + minutes) * 60000 + llround(seconds * 1000);
    return true;
}

size_t show_iso_date(Text date, NumberFormat format, char out[SHOWN_SIZE]) {
    int64_t milliseconds = 0;
    if (read_time(date, &milliseconds)) {
        return show_duration(milliseconds, out);
    }
    GDate day;
    Text time = text_from(date, MIN(date.length, DATE_LENGTH));
    if (!date_parse((Text){date.bytes, date.length - time.length}, &day) ||
        (time.length > 0 && !(text_take(&time, LITERAL("T")) && read_time(time, &milliseconds))) ||
        !put_julian(g_date_get_julian(&day) + milliseconds / DAY_MILLISECONDS, out)) {
        return 0;
    }
    return add_time(milliseconds % DAY_MILLISECONDS, format.meaning, out);
}
