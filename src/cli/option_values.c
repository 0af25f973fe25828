#include "cli/option_values.h"

#include <assert.h>
#include <math.h>
#include <string.h>

enum { MOST_THREADS = 1024 };

/* clingo's classes of warnings, and words that all of ours in that class hold. */
static const struct {
    const char *name;
    const char *words;
} warning_classes[] = {
    {"atom-undefined", "no rule, fact or #input gives"},
    {"operation-undefined", "division by zero"},
    {"file-included", NULL},
    {"global-variable", NULL},
    {"variable-unbounded", NULL},
    {"other", NULL},
};

bool read_flag(const Option *option, const char *text, void *field) {
    (void)option;
    *(bool *)field = !text || strcmp(text, "0") != 0;
    return !text || g_ascii_string_to_unsigned(text, 10, 0, 2, NULL, NULL);
}

bool read_text(const Option *option, const char *text, void *field) {
    (void)option;
    *(const char **)field = *text ? text : NULL;
    return *text;
}

bool read_count(const Option *option, const char *text, void *field) {
    (void)option;
    return g_ascii_string_to_signed(text ? text : "1", 10, 0, INT64_MAX, field, NULL);
}

/* clingo's modes, as in `-t 4,split`, have no meaning here: results never depend on threads. */
bool read_threads(const Option *option, const char *text, void *field) {
    (void)option;
    const char *mode = text + strcspn(text, ",");
    g_autofree char *count = g_strndup(text, (size_t)(mode - text));
    return (!*mode || strcmp(mode, ",compete") == 0 || strcmp(mode, ",split") == 0) &&
           g_ascii_string_to_signed(count, 10, 0, MOST_THREADS, field, NULL);
}

/* Gives what follows the number, or NULL if there is none. */
static const char *read_amount(const char *text, double *amount) {
    char *rest = NULL;
    *amount = g_ascii_strtod(text, &rest);
    return (g_ascii_isdigit(*text) || *text == '.') && rest != text && isfinite(*amount) ? rest
                                                                                         : NULL;
}

bool read_seconds(const Option *option, const char *text, void *field) {
    (void)option;
    const char *rest = read_amount(text, field);
    return rest && !*rest;
}

bool read_size(const Option *option, const char *text, void *field) {
    (void)option;
    static const char prefixes[] = "KMGT";
    double amount = 0;
    const char *unit = read_amount(text, &amount);
    if (!unit) {
        return false;
    }
    const char *prefix = *unit ? strchr(prefixes, g_ascii_toupper(*unit)) : NULL;
    if (prefix) {
        amount = ldexp(amount, 10 * (int)(prefix - prefixes + 1));
        unit += g_ascii_strcasecmp(unit + 1, "iB") == 0 ? 2 : 1;
    }
    *(size_t *)field = (size_t)ceil(MIN(amount, (double)(SIZE_MAX / 2)));
    return !*unit || g_ascii_strcasecmp(unit, "B") == 0;
}

bool read_choice(const Option *option, const char *text, void *field) {
    assert(option->argument && text);
    g_auto(GStrv) choices = g_strsplit(option->argument, "|", -1);
    for (int index = 0; choices[index]; index++) {
        if (g_ascii_strcasecmp(choices[index], text) == 0) {
            *(int *)field = index;
            return true;
        }
    }
    return false;
}

bool read_choices(const Option *option, const char *text, void *field) {
    int place = 0;
    bool is_known = read_choice(option, text, &place);
    *(unsigned *)field |= is_known ? 1U << place : 0;
    return is_known;
}

bool read_format(const Option *option, const char *text, void *field) {
    int place = 0;
    bool is_known = read_choice(option, text, &place);
    *(int *)field = is_known ? text[0] - '0' : FORMAT_TEXT;
    return is_known;
}

static bool append_if(bool is_fit, const char *text, void *field) {
    if (is_fit) {
        g_ptr_array_add(*(GPtrArray **)field, (char *)text);
    }
    return is_fit;
}

bool read_pair(const Option *option, const char *text, void *field) {
    (void)option;
    const char *equals = strchr(text, '=');
    /* A URL is no name, though its parameters hold an equals sign. */
    return append_if(equals && equals > text && equals[1] &&
                         strcspn(text, ":/") > strcspn(text, "="),
                     text, field);
}

bool read_table_option(const Option *option, const char *text, void *field) {
    (void)option;
    size_t dot = strcspn(text, ".");
    size_t equals = strcspn(text, "=");
    return append_if(dot > 0 && dot + 1 < equals && text[equals], text, field);
}

bool read_warning(const Option *option, const char *text, void *field) {
    (void)option;
    bool is_known = strcmp(text, "none") == 0 || strcmp(text, "all") == 0;
    const char *name = g_str_has_prefix(text, "no-") ? text + 3 : text;
    for (size_t index = 0; index < G_N_ELEMENTS(warning_classes); index++) {
        is_known |= strcmp(name, warning_classes[index].name) == 0;
    }
    for (size_t index = 0; stratal_warning_class(index); index++) {
        is_known |= strcmp(name, stratal_warning_class(index)) == 0;
    }
    return append_if(is_known, text, field);
}

bool read_strictness(const Option *option, const char *text, void *field) {
    (void)option;
    Strictness *strictness = field;
    *strictness = text || *strictness == STRICT_ALL ? STRICT_ALL : STRICT_PLAIN;
    return !text || strcmp(text, "all") == 0;
}

static const char *class_of(const char *message) {
    g_autofree char *headline = g_ascii_strdown(message, (gssize)strcspn(message, "\n"));
    for (size_t index = 0; stratal_warning_class(index); index++) {
        g_autofree char *ending = g_strdup_printf(" [%s]", stratal_warning_class(index));
        if (g_str_has_suffix(headline, ending)) {
            return stratal_warning_class(index);
        }
    }
    for (size_t index = 0; index < G_N_ELEMENTS(warning_classes); index++) {
        if (warning_classes[index].words && strstr(headline, warning_classes[index].words)) {
            return warning_classes[index].name;
        }
    }
    return "other";
}

bool options_exempt_warnings(const Options *options, const char *warning_class) {
    bool is_exempt = false;
    for (unsigned index = 0; index < options->warnings->len; index++) {
        const char *text = options->warnings->pdata[index];
        if (strcmp(text, "all") == 0 || strcmp(text, warning_class) == 0) {
            is_exempt = false;
        }
        is_exempt |= g_str_has_prefix(text, "no-") && strcmp(text + 3, warning_class) == 0;
    }
    return is_exempt;
}

bool options_hide_warning(const Options *options, const char *message) {
    bool hidden = false;
    for (unsigned index = 0; index < options->warnings->len; index++) {
        const char *text = options->warnings->pdata[index];
        bool hides = g_str_has_prefix(text, "no");
        if (strcmp(text, "none") == 0 || strcmp(text, "all") == 0 ||
            strcmp(hides ? text + 3 : text, class_of(message)) == 0) {
            hidden = hides;
        }
    }
    return hidden;
}

bool read_question(const Option *option, const char *text, void *field) {
    static const char *const names[] = {
        [QUESTION_QUERY] = "query",     [QUESTION_WHY] = "why",
        [QUESTION_WHY_NOT] = "why-not", [QUESTION_WHY_INCONSISTENT] = "why-inconsistent",
        [QUESTION_SHELL] = "shell",
    };
    Options *options = field;
    for (size_t kind = 0; kind < G_N_ELEMENTS(names); kind++) {
        if (g_strcmp0(names[kind], option->name) == 0) {
            options->question = (QuestionKind)kind;
        }
    }
    assert(options->question != QUESTION_NONE);
    options->question_text = text;
    options->question_count++;
    return !text || *text;
}

bool read_quiet(const Option *option, const char *text, void *field) {
    (void)option;
    Options *options = field;
    g_auto(GStrv) parts = g_strsplit(text ? text : "2", ",", -1);
    guint64 levels[3] = {0};
    unsigned count = g_strv_length(parts);
    for (unsigned index = 0; index < count; index++) {
        if (index == G_N_ELEMENTS(levels) ||
            !g_ascii_string_to_unsigned(parts[index], 10, 0, PRINT_NONE, &levels[index], NULL)) {
            return false;
        }
    }
    options->answer_level = (PrintLevel)levels[0];
    options->cost_level = options->answer_level == PRINT_ALL ? PRINT_ALL : PRINT_LAST;
    if (count > 1) {
        options->cost_level = (PrintLevel)levels[1];
    }
    options->quiet = options->answer_level == PRINT_NONE;
    return count > 0;
}
