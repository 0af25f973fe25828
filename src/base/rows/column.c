#include "base/rows/column.h"

#include <assert.h>

#include "base/bytes.h"
#include "base/cell/date_text.h"

const ColumnType COLUMN_TYPES[] = {
    [ANY_ROW] = {NULL, HOLDS_ANYTHING, "", "text", "U"},
    [STRING_ROW] = {"string", HOLDS_STRINGS, "TEXT", "text", "U", .plural = "strings"},
    [INT_ROW] = {"int", HOLDS_INTEGERS, "INTEGER", "bigint", "l",
                 .misfit = "is not a whole number; round it, or change the type"},
    [DECIMAL_ROW] = {"decimal", HOLDS_DECIMALS, "NUMERIC", "numeric", "d:38,",
                     .misfit = "is not a number; change the rule or the type"},
    [DATE_ROW] = {"date", HOLDS_PLAIN_STRINGS, "TEXT", "date", "tdD", .plural = "dates",
                  .arithmetic_advice = "use @year, @add_days or @days_between",
                  .misfit = "is not a date like \"2026-12-21\"; change the rule or the type",
                  .normalize = date_read, .is_plain = date_is_plain,
                  .arrow_count = date_days_since_epoch, .arrow_size = 4},
    [TIMESTAMP_ROW] =
        {"timestamp", HOLDS_PLAIN_STRINGS, "TEXT", "timestamp", "tsu:", .plural = "timestamps",
         .arithmetic_advice = "use @seconds_between, @date or @add_days",
         .misfit = "is not a timestamp like \"2026-12-21 09:30:00\"; change the rule or the type",
         .normalize = timestamp_read, .is_plain = timestamp_is_plain,
         .arrow_count = timestamp_microseconds, .arrow_size = 8},
    [BOOL_ROW] = {"bool", HOLDS_TRUTHS, "BOOLEAN", "boolean", "b",
                  .misfit = "is neither true nor false; change the rule or the type"},
    [TERM_ROW] = {"term", HOLDS_TERMS, "TEXT", "text", "U"},
};

const size_t COLUMN_TYPE_COUNT = G_N_ELEMENTS(COLUMN_TYPES);

char *column_types_list(void) {
    const char *names[G_N_ELEMENTS(COLUMN_TYPES)];
    size_t count = 0;
    for (size_t i = 0; i < COLUMN_TYPE_COUNT; i++) {
        if (COLUMN_TYPES[i].name) {
            names[count++] = COLUMN_TYPES[i].name;
        }
    }
    return alternatives_list(names, count);
}

bool column_type_holds_text(const ColumnType *type, Text text) {
    assert(type->representation == HOLDS_PLAIN_STRINGS);
    if (type->is_plain) {
        return type->is_plain(text);
    }
    PlainText plain;
    return text.length > 0 && text_trim(text).length == text.length &&
           !type->normalize(text, &USUAL_DATE_STYLE, CONVENTION_UNSETTLED, &plain) &&
           text_equals(plain_text_view(&plain), text);
}

Convention column_type_evidence(const ColumnType *type, Text text, const DateStyle *style) {
    assert(type->representation == HOLDS_PLAIN_STRINGS);
    if (text.length == 0) {
        return CONVENTION_UNSETTLED;
    }
    PlainText plain;
    bool day_first = !type->normalize(text, style, CONVENTION_DAY_FIRST, &plain);
    bool month_first = !type->normalize(text, style, CONVENTION_MONTH_FIRST, &plain);
    if (day_first == month_first) {
        return CONVENTION_UNSETTLED;
    }
    return day_first ? CONVENTION_DAY_FIRST : CONVENTION_MONTH_FIRST;
}
