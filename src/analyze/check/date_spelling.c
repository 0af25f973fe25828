#include "analyze/check/date_spelling.h"

#include "base/bytes.h"

/* Gives the number of different values that the text can be. */
static unsigned read_both_ways(const ColumnType *type, Text text, PlainText dates[2]) {
    text = text_trim(text);
    unsigned count = text.length > 0 && type->normalize(text, &USUAL_DATE_STYLE,
                                                        CONVENTION_DAY_FIRST, &dates[0]) == NULL;
    if (text.length > 0 &&
        type->normalize(text, &USUAL_DATE_STYLE, CONVENTION_MONTH_FIRST, &dates[count]) == NULL) {
        count += count == 0 || !text_equals(plain_text_view(&dates[0]), plain_text_view(&dates[1]));
    }
    return count;
}

bool is_spelt_as(const ColumnType *type, Text text) {
    PlainText dates[2];
    return read_both_ways(type, text, dates) > 0;
}

const char *spelling_advice(Workspace *workspace, const ColumnType *type, Text text,
                            const char *before, const char *after) {
    PlainText dates[2];
    const char *advice = NULL;
    for (unsigned i = 0, count = read_both_ways(type, text, dates); i < count; i++) {
        advice = workspace_format(workspace, "%s%s%s\"%.*s\"%s", i > 0 ? advice : "",
                                  i > 0 ? " or " : "", before, (int)dates[i].length, dates[i].bytes,
                                  after);
    }
    return advice;
}
