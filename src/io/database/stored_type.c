#include "io/database/stored_type.h"

#include <float.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "base/cell/date_text.h"
#include "base/value/number.h"
#include "base/value/text.h"
#include "io/write/writer.h"

static const char ROUNDS[] = "round it; use @round, or give that column a type that keeps all its "
                             "digits";
static const char RESPELLS[] =
    "take this text for a number, and spell it otherwise; give that column a text type, or write "
    "the text's @number";
static const char CUTS[] = "cut off its end; give that column the type text";
static const char TRIMS[] = "drop the spaces at its end; use @trim, or give that column the type "
                            "text";
static const char DROPS_TIME[] =
    "drop its time of day; write its @date, or give that column the type timestamp";
static const char DROPS_DATE[] = "drop its date; give that column the type timestamp";
static const char DROPS_ZONE[] =
    "drop its time zone; read it as a timestamp, or give that column the type timestamptz";
static const char ROUNDS_SECONDS[] =
    "round its seconds; give that column more places, or the type text";
static const char NUMBERS_ROW[] =
    "make up a number for it, as it is an INTEGER PRIMARY KEY; give every row a value";

/* The nearest float of so many bytes. */
static double parse_float(const char *text, int size) {
    double value = g_ascii_strtod(text, NULL);
    return size == sizeof(float) ? (float)value : value;
}

static bool has_at_most_digits(Number number, unsigned digits) {
    return wide_magnitude(number.mantissa) < wide_power_of_ten(digits);
}

/* Compares the digits of "-1.25e+07" with those of a number that lies close to it. */
static bool has_digits_of(const char *scientific, Number number) {
    WideInteger digits = 0;
    for (const char *at = scientific; *at && *at != 'e'; at++) {
        digits = g_ascii_isdigit(*at) ? digits * 10 + (*at - '0') : digits;
    }
    WideInteger wanted = wide_magnitude(number.mantissa);
    while (wanted % 10 == 0) {
        wanted /= 10;
    }
    return digits == wanted;
}

static bool survives_float(Number number, int size) {
    if (has_at_most_digits(number, size == sizeof(float) ? FLT_DIG : DBL_DIG)) {
        return true;
    }
    char text[NUMBER_TEXT_SIZE + 1];
    text[number_format(number, text)] = '\0';
    double stored = parse_float(text, size);
    for (int places = 0; places < DBL_DECIMAL_DIG; places++) {
        char format[sizeof "%.17e"];
        g_snprintf(format, sizeof format, "%%.%de", places);
        if (parse_float(g_ascii_formatd(text, sizeof text, format, stored), size) == stored) {
            break;
        }
    }
    return has_digits_of(text, number);
}

static bool survives_places(Number number, int places) {
    if (places >= 0) {
        return number.scale <= (unsigned)places;
    }
    return number.scale == 0 &&
           number.mantissa % wide_power_of_ten(MIN((unsigned)-places, NUMBER_DIGITS)) == 0;
}

static bool survives_sqlite(Number number, StoredKind kind) {
    if (number.scale > 0 || !wide_fits_word(number.mantissa)) {
        return has_at_most_digits(number, DBL_DIG);
    }
    return kind != STORED_SQLITE_REAL ||
           (WideInteger)(double)(int64_t)number.mantissa == number.mantissa;
}

static const char *change_of_number(StoredType type, Number number) {
    bool survives = true;
    if (type.kind == STORED_DECIMAL) {
        survives = survives_places(number, type.size);
    } else if (type.kind == STORED_FLOAT) {
        survives = survives_float(number, type.size);
    } else if (type.kind != STORED_INTEGER) {
        survives = survives_sqlite(number, type.kind);
    }
    return survives ? NULL : ROUNDS;
}

static void take_sign(Text *text) {
    if (!text_take(text, LITERAL("-"))) {
        text_take(text, LITERAL("+"));
    }
}

/* As SQL spells numbers. */
static bool looks_numeric(Text text) {
    while (text.length > 0 && g_ascii_isspace(text.bytes[0])) {
        text = text_from(text, 1);
    }
    take_sign(&text);
    size_t digits = text_take_digits(&text).length;
    digits += text_take(&text, LITERAL(".")) ? text_take_digits(&text).length : 0;
    if (text_take(&text, LITERAL("e")) || text_take(&text, LITERAL("E"))) {
        take_sign(&text);
        digits *= text_take_digits(&text).length > 0;
    }
    while (text.length > 0 && g_ascii_isspace(text.bytes[0])) {
        text = text_from(text, 1);
    }
    return digits > 0 && text.length == 0;
}

static bool holds_amounts(StoredKind kind) {
    return kind == STORED_DECIMAL || kind == STORED_FLOAT || kind == STORED_SQLITE_DECIMAL ||
           kind == STORED_SQLITE_REAL;
}

/* Text may be a number only in the spelling in which it is read back. In a column for
 * amounts, 12.50 and .5 are amounts too; elsewhere 1.10 may be a key. */
static const char *change_of_numeral(StoredType type, Text text) {
    if (!looks_numeric(text)) {
        return NULL;
    }
    char padded[NUMBER_TEXT_SIZE + 1] = "0";
    if (holds_amounts(type.kind) && text.bytes[0] == '.' && text.length <= NUMBER_TEXT_SIZE) {
        text =
            (Text){padded, (size_t)((char *)mempcpy(padded + 1, text.bytes, text.length) - padded)};
    }
    if (holds_amounts(type.kind) && memchr(text.bytes, '.', text.length)) {
        size_t length = text.length;
        while (text.bytes[text.length - 1] == '0') {
            text.length--;
        }
        text.length -= text.bytes[text.length - 1] == '.' && text.length < length;
    }
    Number number;
    char plain[NUMBER_TEXT_SIZE];
    if (number_parse(text, &number) != NUMBER_READ ||
        !text_equals(text, (Text){plain, number_format(number, plain)})) {
        return RESPELLS;
    }
    return change_of_number(type, number);
}

static const char *change_of_characters(StoredType type, Text text) {
    if (text.length == 0 || text.bytes[text.length - 1] != ' ') {
        return NULL;
    }
    glong length = g_utf8_strlen(text.bytes, (gssize)text.length);
    return length > type.size || (type.kind == STORED_PADDED && length < type.size) ? TRIMS : NULL;
}

/* The digits that count after the last point. */
static int places_of_seconds(Text text) {
    const char *point = memrchr(text.bytes, '.', text.length);
    if (!point) {
        return 0;
    }
    Text rest = text_from(text, (size_t)(point + 1 - text.bytes));
    Text digits = text_take_digits(&rest);
    while (digits.length > 0 && digits.bytes[digits.length - 1] == '0') {
        digits.length--;
    }
    return (int)MIN(digits.length, INT_MAX);
}

/* The server knows names like CET and Europe/Paris, which a timestamp's reader does not. */
static bool take_zone_name(Text *text) {
    const char *space = memrchr(text->bytes, ' ', text->length);
    Text name = space ? text_from(*text, (size_t)(space + 1 - text->bytes)) : LITERAL("");
    if (name.length < 3 || !g_ascii_isalpha(name.bytes[0]) ||
        !memchr(text->bytes, ':', text->length) || text_is_word(name, "UTC") ||
        text_is_word(name, "GMT")) {
        return false;
    }
    text->length -= name.length + 1;
    return true;
}

/* Only the time matters here, so either order of day and month will do. */
static const char *change_of_moment(StoredType type, Text text) {
    PlainText plain;
    text = text_trim(text);
    if (text.length == 0 || (type.kind != STORED_TIME && date_is_plain(text))) {
        return NULL;
    }
    Convention order = CONVENTION_DAY_FIRST;
    const CellFault *fault = timestamp_read(text, &USUAL_DATE_STYLE, order, &plain);
    if (fault) {
        order = CONVENTION_MONTH_FIRST;
        fault = timestamp_read(text, &USUAL_DATE_STYLE, order, &plain);
    }
    if (fault && type.kind != STORED_TIME && take_zone_name(&text)) {
        return type.kind == STORED_TIMESTAMP ? DROPS_ZONE : change_of_moment(type, text);
    }
    if (fault) {
        bool has_seconds = memchr(text.bytes, ':', text.length) || type.kind == STORED_TIME;
        return has_seconds && places_of_seconds(text) > type.size ? ROUNDS_SECONDS : NULL;
    }
    if (type.kind == STORED_TIME) {
        return DROPS_DATE;
    }
    if (type.kind == STORED_DATE) {
        return date_read(text, &USUAL_DATE_STYLE, order, &plain) ? DROPS_TIME : NULL;
    }
    if (type.kind == STORED_TIMESTAMP && plain.zoning == ZONING_OFFSET) {
        return DROPS_ZONE;
    }
    return (int)timestamp_places(plain_text_view(&plain)) > type.size ? ROUNDS_SECONDS : NULL;
}

static const char *change_of_text(StoredType type, Text text) {
    switch (type.kind) {
    case STORED_INTEGER:
    case STORED_DECIMAL:
    case STORED_FLOAT:
    case STORED_SQLITE_NUMBER:
    case STORED_SQLITE_DECIMAL:
    case STORED_SQLITE_REAL:
    case STORED_SQLITE_ROW_ID:
        return change_of_numeral(type, text);
    case STORED_CHARACTERS:
    case STORED_PADDED:
        return change_of_characters(type, text);
    case STORED_BYTES:
        return text.length > (size_t)type.size ? CUTS : NULL;
    case STORED_DATE:
    case STORED_TIMESTAMP:
    case STORED_INSTANT:
    case STORED_TIME:
        return change_of_moment(type, text);
    case STORED_AS_GIVEN:
        break;
    }
    return NULL;
}

static bool stores_numbers(StoredKind kind) {
    return holds_amounts(kind) || kind == STORED_INTEGER || kind == STORED_SQLITE_NUMBER ||
           kind == STORED_SQLITE_ROW_ID;
}

Status stored_type_refuse(const Replacement *output, unsigned column, Value value,
                          const char *change) {
    const Context *context = output->database->context;
    const Selection *selection = &output->selection;
    g_autoptr(GString) shown = g_string_new(value == VALUE_UNDEFINED ? "an empty cell" : "");
    if (value != VALUE_UNDEFINED) {
        value_print_brief(context->store, value, shown);
    }
    return diagnostics_error(context->diagnostics, STATUS_DATA,
                             output->schema.columns[column].location,
                             "%s: given %s, the column \"%s\" would %s", selection->label,
                             shown->str, selection->names[selection->positions[column]], change);
}

Status stored_type_check(StoredType type, const Replacement *output, const Rows *rows,
                         unsigned column) {
    Context *context = output->database->context;
    const Column *declared = &output->schema.columns[column];
    const bool takes_numbers = stores_numbers(type.kind);
    g_autoptr(GString) spare = g_string_new(NULL);
    for (size_t row = 0; type.kind != STORED_AS_GIVEN && row < rows->count; row++) {
        TRY(row % BATCH_ROWS == 0 ? context_poll(context) : STATUS_OK);
        Value value = rows->columns[column][row];
        const char *change;
        if (value == VALUE_UNDEFINED) {
            change = type.kind == STORED_SQLITE_ROW_ID ? NUMBERS_ROW : NULL;
        } else if (takes_numbers && value_is_number(value)) {
            change = change_of_number(type, value_number(context->store, value));
        } else {
            Text text;
            TRY(cell_text(context, declared, value, spare, &text));
            change = change_of_text(type, text);
        }
        TRY(change ? stored_type_refuse(output, column, value, change) : STATUS_OK);
    }
    return STATUS_OK;
}
