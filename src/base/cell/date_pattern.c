#include "base/cell/date_pattern.h"

#include "base/bytes.h"

typedef struct {
    const char *spelling;
    PatternField field;
} PatternWord;

/* In any letter case. A word stands before the shorter ones that it starts with. */
static const PatternWord WORDS[] = {
    {"YYYY", PATTERN_YEAR},      {"YY", PATTERN_SHORT_YEAR},   {"MONTH", PATTERN_MONTH_NAME},
    {"MON", PATTERN_MONTH_NAME}, {"MMMM", PATTERN_MONTH_NAME}, {"MMM", PATTERN_MONTH_NAME},
    {"MM", PATTERN_MONTH},       {"MI", PATTERN_MINUTE},       {"M", PATTERN_MONTH},
    {"DDDD", PATTERN_WEEKDAY},   {"DDD", PATTERN_WEEKDAY},     {"DD", PATTERN_DAY},
    {"D", PATTERN_DAY},          {"EEEE", PATTERN_WEEKDAY},    {"EEE", PATTERN_WEEKDAY},
    {"HH24", PATTERN_HOUR},      {"HH12", PATTERN_HOUR},       {"HH", PATTERN_HOUR},
    {"H", PATTERN_HOUR},         {"SS", PATTERN_SECOND},       {"S", PATTERN_SECOND},
    {"F", PATTERN_FRACTION},     {"AM/PM", PATTERN_HALF_DAY},  {"AM", PATTERN_HALF_DAY},
    {"PM", PATTERN_HALF_DAY},    {"TT", PATTERN_HALF_DAY},     {"A", PATTERN_HALF_DAY},
    {"Z", PATTERN_ZONE},         {"X", PATTERN_ZONE},          {"T", PATTERN_LITERAL},
};

/* The letters that may follow a percent sign. */
static const PatternWord DIRECTIVES[] = {
    {"Y", PATTERN_YEAR},         {"y", PATTERN_SHORT_YEAR}, {"m", PATTERN_MONTH},
    {"bBh", PATTERN_MONTH_NAME}, {"de", PATTERN_DAY},       {"aA", PATTERN_WEEKDAY},
    {"HIkl", PATTERN_HOUR},      {"M", PATTERN_MINUTE},     {"S", PATTERN_SECOND},
    {"f", PATTERN_FRACTION},     {"p", PATTERN_HALF_DAY},   {"zZ", PATTERN_ZONE},
};

static bool add_step(DatePattern *pattern, PatternField field, char literal) {
    bool has_room = pattern->count < MOST_PATTERN_STEPS;
    if (has_room) {
        pattern->steps[pattern->count++] = (PatternStep){field, literal};
    }
    return has_room;
}

static bool has_field(const DatePattern *pattern, PatternField field) {
    for (unsigned i = 0; i < pattern->count; i++) {
        if (pattern->steps[i].field == field) {
            return true;
        }
    }
    return false;
}

static bool add_directive(DatePattern *pattern, char letter) {
    for (size_t i = 0; letter != '\0' && i < G_N_ELEMENTS(DIRECTIVES); i++) {
        if (strchr(DIRECTIVES[i].spelling, letter)) {
            return add_step(pattern, DIRECTIVES[i].field, 0);
        }
    }
    return false;
}

static bool compile_directives(const char *text, DatePattern *pattern) {
    static const char *const SHORTHANDS[][2] = {
        {"%F", "%Y-%m-%d"}, {"%T", "%H:%M:%S"}, {"%R", "%H:%M"}, {"%-", "%"}};
    g_autoptr(GString) full = g_string_new(text);
    for (size_t i = 0; i < G_N_ELEMENTS(SHORTHANDS); i++) {
        g_string_replace(full, SHORTHANDS[i][0], SHORTHANDS[i][1], 0);
    }
    bool fits = true;
    for (const char *at = full->str; fits && *at; at++) {
        fits = *at == '%' ? add_directive(pattern, *++at) : add_step(pattern, PATTERN_LITERAL, *at);
    }
    return fits;
}

/* MM after the hour is the minute, and S after the second is its fraction. The letters of a
 * fraction or a zone may be repeated. */
static bool add_word(DatePattern *pattern, const PatternWord *word) {
    PatternField field = word->field;
    if (field == PATTERN_MONTH && has_field(pattern, PATTERN_HOUR) &&
        !has_field(pattern, PATTERN_MINUTE)) {
        field = PATTERN_MINUTE;
    } else if (field == PATTERN_SECOND && has_field(pattern, PATTERN_SECOND)) {
        field = PATTERN_FRACTION;
    }
    bool is_repeated = (field == PATTERN_FRACTION || field == PATTERN_ZONE) && pattern->count > 0 &&
                       pattern->steps[pattern->count - 1].field == field;
    return is_repeated || add_step(pattern, field, word->spelling[0]);
}

static const PatternWord *word_at(const char *text) {
    for (size_t i = 0; i < G_N_ELEMENTS(WORDS); i++) {
        if (g_ascii_strncasecmp(text, WORDS[i].spelling, strlen(WORDS[i].spelling)) == 0) {
            return &WORDS[i];
        }
    }
    return NULL;
}

/* Letters between single quotes stand for themselves, except that Z remains a zone. */
static bool compile_words(const char *text, DatePattern *pattern) {
    bool fits = true;
    bool is_quoted = false;
    for (const char *at = text; fits && *at; at++) {
        if (*at == '\'') {
            is_quoted = !is_quoted;
        } else if (!g_ascii_isalpha(*at) || (is_quoted && *at != 'Z')) {
            fits = add_step(pattern, PATTERN_LITERAL, *at);
        } else {
            const PatternWord *word = word_at(at);
            fits = word && add_word(pattern, word);
            at += word ? strlen(word->spelling) - 1 : 0;
        }
    }
    return fits && !is_quoted;
}

/* The letter of a field that a date needs, or 0. */
static char date_letter(PatternField field) {
    if (field == PATTERN_YEAR || field == PATTERN_SHORT_YEAR) {
        return 'y';
    }
    if (field == PATTERN_MONTH || field == PATTERN_MONTH_NAME) {
        return 'm';
    }
    return field == PATTERN_DAY ? 'd' : 0;
}

static bool is_sound(const DatePattern *pattern, Convention *order) {
    char letters[MOST_PATTERN_STEPS + 1] = "";
    unsigned seen = 0;
    for (unsigned i = 0; i < pattern->count; i++) {
        PatternField field = pattern->steps[i].field;
        if (field != PATTERN_LITERAL && (seen >> field & 1)) {
            return false;
        }
        seen |= 1U << field;
        letters[strlen(letters)] = date_letter(field);
    }
    *order = convention_of_date_order(letters);
    return *order != CONVENTION_UNKNOWN &&
           (has_field(pattern, PATTERN_HOUR) || !has_field(pattern, PATTERN_MINUTE));
}

/* A Z that a pattern gives as a letter of the cell is a zone all the same. */
static void keep_zone(DatePattern *pattern) {
    PatternStep *last = &pattern->steps[pattern->count - 1];
    if (last->field == PATTERN_LITERAL && last->literal == 'Z') {
        last->field = PATTERN_ZONE;
    }
}

bool date_pattern_compile(const char *text, DatePattern *pattern, Convention *order) {
    *pattern = (DatePattern){0};
    bool fits =
        strchr(text, '%') ? compile_directives(text, pattern) : compile_words(text, pattern);
    if (!fits || !is_sound(pattern, order)) {
        *pattern = (DatePattern){0};
        return false;
    }
    keep_zone(pattern);
    return true;
}

static bool is_numeric(const DatePattern *pattern, unsigned step) {
    static const unsigned NUMERIC = 1U << PATTERN_YEAR | 1U << PATTERN_SHORT_YEAR |
                                    1U << PATTERN_MONTH | 1U << PATTERN_DAY | 1U << PATTERN_HOUR |
                                    1U << PATTERN_MINUTE | 1U << PATTERN_SECOND;
    return step < pattern->count && (NUMERIC >> pattern->steps[step].field & 1);
}

static bool take_digits(Text *text, size_t least, size_t most, unsigned *field) {
    DateNumber number = date_take_number(text, most);
    *field = number.value;
    return number.digits >= least;
}

/* Numbers that run together need all their digits. */
static bool take_step(const DatePattern *pattern, unsigned step, Text *text, DateFields *fields) {
    bool is_packed = is_numeric(pattern, step + 1) || (step > 0 && is_numeric(pattern, step - 1));
    size_t least = is_packed ? 2 : 1;
    switch (pattern->steps[step].field) {
    case PATTERN_LITERAL:
        return text_take(text, (Text){&pattern->steps[step].literal, 1});
    case PATTERN_YEAR:
        return take_digits(text, 4, 4, &fields->year) &&
               (!is_packed || fields->year >= FIRST_COMPACT_YEAR);
    case PATTERN_SHORT_YEAR:
        fields->has_short_year = true;
        return take_digits(text, 2, 2, &fields->year);
    case PATTERN_MONTH:
        return take_digits(text, least, 2, &fields->month);
    case PATTERN_MONTH_NAME:
        fields->month = date_take_month(text);
        return fields->month != 0;
    case PATTERN_DAY:
        return take_digits(text, least, 2, &fields->day);
    case PATTERN_WEEKDAY:
        return date_take_weekday(text) != 0;
    case PATTERN_HOUR:
        return take_digits(text, least, 2, &fields->hour);
    case PATTERN_MINUTE:
        return take_digits(text, least, 2, &fields->minute);
    case PATTERN_SECOND:
        return take_digits(text, least, 2, &fields->second);
    case PATTERN_FRACTION:
        return date_take_fraction(text, fields);
    case PATTERN_HALF_DAY:
        return date_take_half_day(text, fields);
    case PATTERN_ZONE:
        return date_take_zone(text, fields);
    }
    return false;
}

bool date_pattern_match(const DatePattern *pattern, Text *text, DateFields *fields) {
    unsigned date_fields = 0;
    for (unsigned step = 0; step < pattern->count; step++) {
        if (date_fields == 3 && text->length == 0 && fields->hour + fields->minute == 0) {
            break;
        }
        /* A space stands for any number of them, as before a day that is padded with one. */
        bool is_space =
            pattern->steps[step].field == PATTERN_LITERAL && pattern->steps[step].literal == ' ';
        if (!take_step(pattern, step, text, fields)) {
            return false;
        }
        while (is_space && text_take(text, LITERAL(" "))) {
        }
        date_fields += date_letter(pattern->steps[step].field) != 0;
    }
    return pattern->count > 0 && (text->length == 0 || !has_field(pattern, PATTERN_HOUR));
}
