#include "analyze/check/date_comparisons.h"

#include "analyze/check/date_spelling.h"
#include "analyze/lower/rule_builder.h"
#include "base/bytes.h"
#include "base/value/date.h"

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

TextOrigin text_origin_of(const Store *store, Value constant) {
    if (!value_is_string(constant)) {
        return (TextOrigin){0};
    }
    Text text = value_text(store, constant);
    if (starts_date(text)) {
        return (TextOrigin){FROM_DATE_CONSTANT};
    }
    return (TextOrigin){is_spelt_as_date(text) ? FROM_MISSPELT_DATE : FROM_OTHER_CONSTANT,
                        constant};
}

TextOrigin text_origin_either(TextOrigin left, TextOrigin right) {
    bool takes_right = (right.sources & ~left.sources & FROM_MISSPELT_DATE) != 0 ||
                       (left.sources & (FROM_MISSPELT_DATE | FROM_OTHER_CONSTANT)) == 0;
    return (TextOrigin){left.sources | right.sources, takes_right ? right.example : left.example};
}

static bool has_only_dates(TextOrigin origin) {
    return (origin.sources & ~(unsigned)FROM_DATE_CONSTANT) == FROM_DATES;
}

TextOrigin text_origin_both(TextOrigin left, TextOrigin right) {
    return has_only_dates(left) || has_only_dates(right) ? (TextOrigin){FROM_DATES}
                                                         : text_origin_either(left, right);
}

/* Where rules mix a word like "open" with dates, they are taken to keep it apart. */
bool dates_meet_text(TextOrigin dates, TextOrigin text) {
    if ((text.sources & FROM_MISSPELT_DATE) != 0) {
        return (dates.sources & (FROM_DATES | FROM_ANY_TEXT | FROM_MISSPELT_DATE)) == FROM_DATES;
    }
    return has_only_dates(dates) && text.sources == FROM_OTHER_CONSTANT;
}

void warn_of_date_comparison(Workspace *workspace, Location location, Value text) {
    const char *advice = date_advice(workspace, value_text(workspace->store, text), "", "");
    workspace_classed_warning(
        workspace, WARNING_DATE_COMPARISON, location,
        "a date meets the text \"%.100s\" here, which no date equals and which is ordered letter "
        "by letter; write %s",
        workspace_spelling(workspace, text),
        advice != NULL ? advice
                       : "a date like \"2026-12-21\" or its start, or compare the date's @string");
}

static void find_date_call(void *found, Term *term) {
    *(bool *)found |=
        term->kind == TERM_OPERATION && operator_definition(term->operation)->gives == GIVES_DATE;
    for (unsigned i = 0; i < term->argument_count; i++) {
        find_date_call(found, &term->arguments[i]);
    }
}

bool program_has_dates(const Program *program) {
    bool found = false;
    for (size_t i = 0; i < program->inputs.count; i++) {
        for (unsigned j = 0; j < program->inputs.items[i].width; j++) {
            found |= program->inputs.items[i].columns[j].type == COLUMN_DATE;
        }
    }
    for (size_t i = 0; i < program->rules.count && !found; i++) {
        for (unsigned j = 0; j < program->rules.items[i].literal_count; j++) {
            literal_visit(&program->rules.items[i].literals[j], find_date_call, &found);
        }
    }
    return found;
}
