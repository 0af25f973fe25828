#include "analyze/check/date_comparisons.h"

#include "analyze/check/date_spelling.h"
#include "analyze/lower/rule_builder.h"
#include "base/bytes.h"
#include "base/value/timestamp.h"

enum {
    FROM_TIME_CONSTANTS = FROM_TIMESTAMP_CONSTANT | FROM_MINUTE_CONSTANT,
    FROM_EXAMPLES = FROM_MISSPELT_DATE | FROM_OTHER_CONSTANT | FROM_TIME_CONSTANTS,
};

static bool starts_date(Text text) {
    /* Whatever starts a date is completed by the end of one of these. */
    static const char *const ENDINGS[] = {"1111-11-10", "1111-11-11", "1111-10-01"};
    for (size_t i = 0; i < G_N_ELEMENTS(ENDINGS) && text.length <= DATE_LENGTH; i++) {
        char date[DATE_LENGTH];
        memcpy(date, ENDINGS[i], DATE_LENGTH);
        memcpy(date, text.bytes, text.length);
        if (date_is_plain((Text){date, DATE_LENGTH})) {
            return true;
        }
    }
    return false;
}

static bool starts_timestamp(Text text) {
    char timestamp[] = "1111-11-11 00:00:00";
    bool is_short = text.length < TIMESTAMP_LENGTH;
    return is_short &&
           timestamp_is_plain((Text){memcpy(timestamp, text.bytes, text.length), TIMESTAMP_LENGTH});
}

TextOrigin text_origin_of(const Store *store, Value constant) {
    if (!value_is_string(constant)) {
        return (TextOrigin){0};
    }
    Text text = value_text(store, constant);
    if (starts_date(text)) {
        return (TextOrigin){FROM_DATE_CONSTANT};
    }
    if (timestamp_is_plain(text)) {
        return (TextOrigin){FROM_TIMESTAMP_CONSTANT, constant};
    }
    if (starts_timestamp(text)) {
        return (TextOrigin){FROM_MINUTE_CONSTANT, constant};
    }
    return (TextOrigin){
        is_spelt_as(COLUMN_TIMESTAMP, text) ? FROM_MISSPELT_DATE : FROM_OTHER_CONSTANT, constant};
}

TextOrigin text_origin_of_type(const ColumnType *type) {
    if (type == COLUMN_TIMESTAMP) {
        return (TextOrigin){FROM_TIMESTAMPS};
    }
    return (TextOrigin){type == COLUMN_DATE ? FROM_DATES : FROM_ANY_TEXT};
}

/* Text of unknown origin is taken for dates. */
TextOrigin text_origin_shifted(TextOrigin origin) {
    const unsigned times = FROM_TIMESTAMPS | FROM_TIMESTAMP_CONSTANT;
    return (TextOrigin){((origin.sources & times) != 0 ? FROM_TIMESTAMPS : 0) |
                        ((origin.sources & ~times) != 0 ? FROM_DATES : 0)};
}

TextOrigin text_origin_either(TextOrigin left, TextOrigin right) {
    bool takes_right = (right.sources & ~left.sources & FROM_MISSPELT_DATE) != 0 ||
                       (left.sources & FROM_EXAMPLES) == 0;
    return (TextOrigin){left.sources | right.sources, takes_right ? right.example : left.example};
}

static bool has_only_dates(TextOrigin origin) {
    return (origin.sources & ~(unsigned)FROM_DATE_CONSTANT) == FROM_DATES;
}

static bool has_only_timestamps(TextOrigin origin) {
    return (origin.sources & ~(unsigned)FROM_TIMESTAMP_CONSTANT) == FROM_TIMESTAMPS;
}

TextOrigin text_origin_both(TextOrigin left, TextOrigin right) {
    if (has_only_dates(left) || has_only_dates(right)) {
        return (TextOrigin){FROM_DATES};
    }
    return has_only_timestamps(left) || has_only_timestamps(right)
               ? (TextOrigin){FROM_TIMESTAMPS}
               : text_origin_either(left, right);
}

/* Where rules mix a word like "open" with dates, they are taken to keep it apart. */
bool dates_meet_text(TextOrigin dates, TextOrigin text) {
    if ((text.sources & FROM_MISSPELT_DATE) != 0) {
        return (dates.sources & (FROM_DATES | FROM_ANY_TEXT | FROM_MISSPELT_DATE)) == FROM_DATES;
    }
    return has_only_dates(dates) && text.sources != 0 &&
           (text.sources & ~(unsigned)FROM_EXAMPLES) == 0;
}

bool timestamps_meet_text(TextOrigin timestamps, TextOrigin text) {
    return has_only_timestamps(timestamps) &&
           ((text.sources & FROM_MISSPELT_DATE) != 0 || text.sources == FROM_OTHER_CONSTANT);
}

bool timestamps_meet_dates(TextOrigin left, Relation relation, TextOrigin right) {
    const unsigned starts = FROM_DATES | FROM_DATE_CONSTANT | FROM_MINUTE_CONSTANT;
    return has_only_timestamps(left) && right.sources != 0 && (right.sources & ~starts) == 0 &&
           relation != RELATION_LESS && relation != RELATION_GREATER_EQUAL;
}

void warn_of_timestamp_and_date(Workspace *workspace, Location location) {
    workspace_classed_warning(
        workspace, WARNING_DATE_COMPARISON, location,
        "a timestamp meets a date or a shortened time here, which it never equals: even the day's "
        "midnight comes after it; compare the timestamp's @date, or write the time in full, like "
        "\"2026-12-21 09:30:00\"");
}

void warn_of_timestamp_comparison(Workspace *workspace, Location location, Value text) {
    Text spelling = value_text(workspace->store, text);
    const char *advice = spelling_advice(workspace, COLUMN_TIMESTAMP, spelling, "", "");
    workspace_classed_warning(
        workspace, WARNING_DATE_COMPARISON, location,
        "a timestamp meets the text \"%.100s\" here, which no timestamp equals and which is "
        "ordered letter by letter; write %s",
        workspace_spelling(workspace, text),
        advice != NULL
            ? advice
            : "a timestamp like \"2026-12-21 09:30:00\", or compare the timestamp's @string");
}

void warn_of_date_comparison(Workspace *workspace, Location location, Value text) {
    const char *advice =
        spelling_advice(workspace, COLUMN_DATE, value_text(workspace->store, text), "", "");
    workspace_classed_warning(
        workspace, WARNING_DATE_COMPARISON, location,
        "a date meets the text \"%.100s\" here, which no date equals and which is ordered letter "
        "by letter; write %s",
        workspace_spelling(workspace, text),
        advice != NULL ? advice
                       : "a date like \"2026-12-21\" or its start, or compare the date's @string");
}

static void find_date_call(void *found, Term *term) {
    *(bool *)found |= term->kind == TERM_OPERATION && operator_gives_dates(term->operation);
    for (unsigned i = 0; i < term->argument_count; i++) {
        find_date_call(found, &term->arguments[i]);
    }
}

bool program_has_dates(const Program *program) {
    bool found = false;
    for (size_t i = 0; i < program->inputs.count; i++) {
        for (unsigned j = 0; j < program->inputs.items[i].width; j++) {
            const ColumnType *type = program->inputs.items[i].columns[j].type;
            found |= type == COLUMN_DATE || type == COLUMN_TIMESTAMP;
        }
    }
    for (size_t i = 0; i < program->rules.count && !found; i++) {
        for (unsigned j = 0; j < program->rules.items[i].literal_count; j++) {
            literal_visit(&program->rules.items[i].literals[j], find_date_call, &found);
        }
    }
    return found;
}
