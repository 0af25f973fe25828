#include "io/options.h"

#include <assert.h>

#include "base/bytes.h"
#include "base/value/number.h"
#include "base/value/timestamp.h"
#include "io/read/names.h"

static bool is_word(const char *value, const char *word) {
    return g_ascii_strcasecmp(value, word) == 0;
}

static bool replace(char **field, const char *value) {
    g_free(*field);
    *field = g_strdup(value);
    return value[0] != '\0';
}

static bool set_format(TableOptions *options, const char *value) {
    options->format = format_named(value);
    return options->format != NULL;
}

static bool set_delimiter(TableOptions *options, const char *value) {
    static const char *const NAMED[][2] = {{"comma", ","}, {"semicolon", ";"}, {"tab", "\t"},
                                           {"\\t", "\t"},  {"bar", "|"},       {"pipe", "|"},
                                           {"space", " "}};
    for (size_t i = 0; i < G_N_ELEMENTS(NAMED); i++) {
        if (is_word(value, NAMED[i][0])) {
            value = NAMED[i][1];
        }
    }
    if (strlen(value) != 1 || (unsigned char)value[0] > 127 || g_ascii_isalnum(value[0]) ||
        strchr("\"\r\n.-", value[0])) {
        return false;
    }
    options->delimiter = value[0];
    return true;
}

static bool set_encoding(TableOptions *options, const char *value) {
    bool marked_utf8 = is_word(value, "utf-8-bom") || is_word(value, "utf-8-sig");
    bool marked_utf16 = is_word(value, "utf-16") || is_word(value, "utf16");
    if (marked_utf8 || is_word(value, "utf-8") || is_word(value, "utf8")) {
        value = "UTF-8";
    } else if (marked_utf16) {
        value = "UTF-16LE";
    } else if (is_word(value, "latin-1")) {
        value = "ISO-8859-1";
    }
    /* A slash would ask iconv to drop or approximate characters. */
    GIConv converter = strchr(value, '/') ? (GIConv)-1 : g_iconv_open("UTF-8", value);
    if (converter == (GIConv)-1) {
        return false;
    }
    g_iconv_close(converter);
    options->byte_order_mark = marked_utf8 || marked_utf16;
    return replace(&options->encoding, value);
}

static bool set_null(TableOptions *options, const char *value) {
    if (!options->nulls) {
        options->nulls = g_ptr_array_new_with_free_func(g_free);
    }
    g_ptr_array_add(options->nulls, g_strdup(value));
    return true;
}

typedef struct {
    const char *word;
    Convention convention;
} ConventionWord;

/* The list ends in an entry without a word. */
static bool set_convention(Convention *field, const char *value, const ConventionWord *words) {
    while (words->word && !is_word(value, words->word)) {
        words++;
    }
    *field = words->convention;
    return words->word != NULL;
}

/* "dmy", "DD/MM/YYYY" and "%d/%m/%Y" have the same order. */
static Convention order_of_letters(const char *value) {
    g_autoptr(GString) order = g_string_new(NULL);
    for (const char *at = value; *at; at++) {
        if (g_ascii_isalpha(*at) && (at == value || at[-1] != *at)) {
            g_string_append_c(order, *at);
        }
    }
    return convention_of_date_order(order->str);
}

/* Serial numbers may be given beside an order or a pattern. */
static bool set_date(TableOptions *options, const char *value) {
    DateStyle *style = &options->date_style;
    if (is_word(value, "serial") || is_word(value, "serial1904")) {
        style->serial = is_word(value, "serial") ? SERIAL_FROM_1900 : SERIAL_FROM_1904;
        return true;
    }
    if (!date_pattern_compile(value, &style->pattern, &options->date)) {
        options->date = order_of_letters(value);
    }
    style->has_order = options->date != CONVENTION_UNKNOWN;
    return style->has_order;
}

/* UTC+2 would be taken as POSIX has it, for two hours behind UTC. */
static bool set_zone(TableOptions *options, const char *value) {
    if (g_ascii_isalpha(value[0]) && !strchr(value, '/') && strpbrk(value, "+-")) {
        return false;
    }
    g_clear_pointer(&options->date_style.zone, g_time_zone_unref);
    options->date_style.zone = timestamp_zone_named(value);
    return options->date_style.zone != NULL;
}

static bool set_decimal(TableOptions *options, const char *value) {
    static const ConventionWord MARKS[] = {{"point", CONVENTION_POINT},
                                           {".", CONVENTION_POINT},
                                           {"comma", CONVENTION_COMMA},
                                           {",", CONVENTION_COMMA},
                                           {NULL, CONVENTION_UNKNOWN}};
    return set_convention(&options->decimal, value, MARKS);
}

static bool set_table(TableOptions *options, const char *value) {
    return replace(&options->table, value);
}

static bool set_query(TableOptions *options, const char *value) {
    return replace(&options->query, value);
}

static bool set_rejects(TableOptions *options, const char *value) {
    return replace(&options->rejects, value);
}

static bool set_truth(bool *field, const char *value) {
    *field = is_word(value, "true") || is_word(value, "yes") || is_word(value, "on") ||
             is_word(value, "1");
    return *field || is_word(value, "false") || is_word(value, "no") || is_word(value, "off") ||
           is_word(value, "0");
}

static bool set_count(uint64_t *field, const char *value, uint64_t most) {
    guint64 count = 0;
    bool is_count = g_ascii_string_to_unsigned(value, 10, 0, most, &count, NULL);
    *field = count;
    return is_count;
}

static bool set_raw(TableOptions *options, const char *value) {
    return set_truth(&options->raw, value);
}

/* A name may be empty, for a column that is not read. */
static bool set_columns(TableOptions *options, const char *value) {
    g_strfreev(options->columns);
    options->columns = g_strsplit(value, ",", -1);
    for (char **name = options->columns; *name; name++) {
        g_strstrip(*name);
    }
    return value[0] != '\0' && g_strv_length(options->columns) <= MAX_TABLE_COLUMNS;
}

static bool set_comment(TableOptions *options, const char *value) {
    return replace(&options->comment, value) && !strpbrk(value, "\r\n");
}

static bool set_footer(TableOptions *options, const char *value) {
    return set_count(&options->footer_lines, value, INT64_MAX);
}

static bool set_quote(TableOptions *options, const char *value) {
    static const char *const NAMED[][2] = {
        {"none", "\n"}, {"double", "\""}, {"\"", "\""}, {"single", "'"}, {"'", "'"}};
    for (size_t i = 0; i < G_N_ELEMENTS(NAMED); i++) {
        if (is_word(value, NAMED[i][0])) {
            options->quote = NAMED[i][1][0];
            return true;
        }
    }
    return false;
}

static bool set_escape(TableOptions *options, const char *value) {
    options->has_backslash_escapes = is_word(value, "backslash") || is_word(value, "\\");
    return options->has_backslash_escapes || is_word(value, "none") || is_word(value, "double");
}

static bool set_round(TableOptions *options, const char *value) {
    return set_truth(&options->rounds, value);
}

static bool set_min_rows(TableOptions *options, const char *value) {
    options->has_min_rows = true;
    return set_count(&options->min_rows, value, INT64_MAX);
}

static bool set_member(TableOptions *options, const char *value) {
    return replace(&options->member, value);
}

static bool set_sheet(TableOptions *options, const char *value) {
    return replace(&options->sheet, value);
}

static bool set_century(TableOptions *options, const char *value) {
    uint64_t year;
    bool is_year = set_count(&year, value, 9900) && year >= 1000;
    options->date_style.century = (unsigned)year;
    return is_year;
}

static bool set_max_change(TableOptions *options, const char *value) {
    ChangeLimit *limit = &options->max_change;
    replace(&limit->text, value);
    limit->is_relative = g_str_has_suffix(value, "%");
    if (!limit->is_relative) {
        return set_count(&limit->amount, value, INT64_MAX);
    }
    Number percent;
    if (number_parse(text_trim((Text){value, strlen(value) - 1}), &percent) != NUMBER_READ ||
        percent.mantissa < 0 || percent.mantissa > INT32_MAX) {
        return false;
    }
    limit->amount = (uint64_t)percent.mantissa * (CHANGE_WHOLE / 100);
    for (unsigned place = 0; place < percent.scale; place++) {
        limit->amount /= 10;
    }
    return true;
}

enum { READ = 1 << TABLE_INPUT, WRITTEN = 1 << TABLE_OUTPUT };

static const struct {
    const char *name;
    bool (*set)(TableOptions *options, const char *value);
    unsigned uses;
    const char *expected;
    char *(*list_expected)(void); /* where a table elsewhere has the values */
} KEYS[] = {
    {"format", set_format, READ | WRITTEN, NULL, formats_list},
    {"delimiter", set_delimiter, READ | WRITTEN,
     "comma, semicolon, tab, bar, or one ASCII sign other than a quote, point or minus"},
    {"encoding", set_encoding, READ | WRITTEN, "a name that `iconv -l` lists, like windows-1250"},
    {"null", set_null, READ, "the text of an empty cell"},
    {"date", set_date, READ,
     "dmy, mdy, ymd, serial, serial1904, or a pattern like DD-MM-YY or %d%m%Y"},
    {"zone", set_zone, READ | WRITTEN, "UTC, a name like Europe/Paris, or an offset like +01:00"},
    {"decimal", set_decimal, READ | WRITTEN, "point or comma"},
    {"table", set_table, READ | WRITTEN, "the name of a database's table"},
    {"query", set_query, READ, "an SQL query"},
    {"rejects", set_rejects, READ, "the path of a file"},
    {"raw", set_raw, WRITTEN, "true or false"},
    {"columns", set_columns, READ, "the names of all the file's columns, with commas between them"},
    {"comment", set_comment, READ, "the text that starts a line of comment, like #"},
    {"footer", set_footer, READ, "the number of lines that follow the last row"},
    {"quote", set_quote, READ, "double, single or none"},
    {"escape", set_escape, READ, "backslash or none"},
    {"round", set_round, READ, "true or false"},
    {"min-rows", set_min_rows, READ, "a number of rows"},
    {"member", set_member, READ, "the name of a file in a zip archive"},
    {"sheet", set_sheet, READ | WRITTEN, "the name of a workbook's sheet"},
    {"century", set_century, READ, "the first year that two digits can mean, like 1930"},
    {"max-change", set_max_change, WRITTEN, "a percentage like 10%, or a number of rows"},
};

static_assert(G_N_ELEMENTS(KEYS) <= CHAR_BIT * sizeof(unsigned), "`given` has a bit for each key");

static Status refuse_key(Diagnostics *diagnostics, const char *table, const char *key) {
    const char *names[G_N_ELEMENTS(KEYS) + 1] = {0};
    for (size_t i = 0; i < G_N_ELEMENTS(KEYS); i++) {
        names[i] = KEYS[i].name;
    }
    g_autofree char *advice = names_advise(key, names, "options");
    return diagnostics_error(diagnostics, STATUS_PROGRAM, (Location){0},
                             "--set %s.%s: there is no such option; %s", table, key, advice);
}

Status options_set(TableOptions *options, Diagnostics *diagnostics, const char *table,
                   const char *key, const char *value) {
    for (size_t i = 0; i < G_N_ELEMENTS(KEYS); i++) {
        if (strcmp(key, KEYS[i].name) != 0) {
            continue;
        }
        options->given |= 1U << i;
        if (KEYS[i].set(options, value)) {
            return STATUS_OK;
        }
        g_autofree char *expected =
            KEYS[i].expected ? g_strdup(KEYS[i].expected) : KEYS[i].list_expected();
        return diagnostics_error(diagnostics, STATUS_PROGRAM, (Location){0},
                                 "--set %s.%s cannot be \"%s\"; give %s", table, key, value,
                                 expected);
    }
    return refuse_key(diagnostics, table, key);
}

Status options_check_use(const TableOptions *options, Diagnostics *diagnostics, const char *table,
                         TableDirection only) {
    for (size_t i = 0; i < G_N_ELEMENTS(KEYS); i++) {
        if ((options->given >> i & 1) && !(KEYS[i].uses >> only & 1)) {
            return diagnostics_error(
                diagnostics, STATUS_PROGRAM, (Location){0},
                "--set %s.%s has no effect, because the program only %s that table; remove it",
                table, KEYS[i].name, only == TABLE_INPUT ? "reads" : "writes");
        }
    }
    return STATUS_OK;
}

void options_clear(TableOptions *options) {
    g_free(options->encoding);
    g_clear_pointer(&options->nulls, g_ptr_array_unref);
    g_clear_pointer(&options->date_style.zone, g_time_zone_unref);
    g_free(options->table);
    g_free(options->query);
    g_free(options->rejects);
    g_strfreev(options->columns);
    g_free(options->comment);
    g_free(options->sheet);
    g_free(options->member);
    g_free(options->max_change.text);
    *options = (TableOptions){0};
}

bool options_need_iconv(const TableOptions *options) {
    return options->encoding && strcmp(options->encoding, "UTF-8") != 0;
}

const Format *options_format(const TableOptions *options, const char *path) {
    return options->format ? options->format : format_of_path(path);
}
