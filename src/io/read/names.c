#include "io/read/names.h"

#include "base/bytes.h"
#include "base/spelling.h"

enum { LISTED_NAMES = 30 };

static bool is_ascii(Text text) {
    for (size_t i = 0; i < text.length; i++) {
        if (text.bytes[i] & 0x80) {
            return false;
        }
    }
    return true;
}

static bool is_ignored(char byte, char also) {
    return byte == '_' || byte == also || g_ascii_isspace(byte);
}

static bool bytes_are_alike(Text left, Text right, char ignored) {
    for (size_t i = 0, j = 0;; i++, j++) {
        while (i < left.length && is_ignored(left.bytes[i], ignored)) {
            i++;
        }
        while (j < right.length && is_ignored(right.bytes[j], ignored)) {
            j++;
        }
        if (i == left.length || j == right.length) {
            return i == left.length && j == right.length;
        }
        if (g_ascii_tolower(left.bytes[i]) != g_ascii_tolower(right.bytes[j])) {
            return false;
        }
    }
}

static char *fold(Text name) {
    g_autofree char *valid = g_utf8_make_valid(name.bytes, (gssize)name.length);
    g_autofree char *folded = g_utf8_casefold(valid, -1);
    return g_utf8_normalize(folded, -1, G_NORMALIZE_NFKC);
}

static bool are_alike(Text left, Text right, char ignored) {
    if (left.length >= MAX_NAME_SIZE || right.length >= MAX_NAME_SIZE) {
        return false;
    }
    if (is_ascii(left) && is_ascii(right)) {
        return bytes_are_alike(left, right, ignored);
    }
    g_autofree char *folded_left = fold(left);
    g_autofree char *folded_right = fold(right);
    return bytes_are_alike(text_of(folded_left), text_of(folded_right), ignored);
}

bool names_are_alike(Text left, Text right) {
    return are_alike(left, right, '_');
}

static bool names_are_loosely_alike(Text left, Text right) {
    return are_alike(left, right, '-');
}

static int find_by(bool (*matches)(Text, Text), const char *name, const char *const *names) {
    int found = NAME_MISSING;
    for (int i = 0; names[i]; i++) {
        if (matches(text_of(name), text_of(names[i]))) {
            found = found == NAME_MISSING ? i : NAME_DOUBLED;
        }
    }
    return found;
}

int names_find_alike(const char *name, const char *const *names) {
    int exact = find_by(text_equals, name, names);
    return exact != NAME_MISSING ? exact : find_by(names_are_alike, name, names);
}

/* Tries each kind of match in turn, from the exact one on. */
static int find_numbered(const char *name, const char *const *names) {
    bool (*const kinds[])(Text, Text) = {text_equals, names_are_alike, names_are_loosely_alike};
    const char *sign = strrchr(name, '#');
    guint64 number;
    if (!sign || !g_ascii_string_to_unsigned(sign + 1, 10, 1, MAX_TABLE_COLUMNS, &number, NULL)) {
        return NAME_MISSING;
    }
    for (size_t kind = 0; kind < G_N_ELEMENTS(kinds); kind++) {
        guint64 seen = 0;
        int found = NAME_MISSING;
        for (int i = 0; names[i]; i++) {
            if (kinds[kind]((Text){name, (size_t)(sign - name)}, text_of(names[i])) &&
                ++seen == number) {
                found = i;
            }
        }
        if (found != NAME_MISSING && (seen > 1 || kind > 0)) {
            return found;
        }
    }
    return NAME_MISSING;
}

int names_find(const char *name, const char *const *names) {
    int found = names_find_alike(name, names);
    found = found != NAME_MISSING ? found : find_by(names_are_loosely_alike, name, names);
    return found != NAME_MISSING ? found : find_numbered(name, names);
}

bool names_may_match(const char *declared, Text name) {
    const char *sign = strrchr(declared, '#');
    return names_are_loosely_alike(text_of(declared), name) ||
           (sign && g_ascii_isdigit(sign[1]) &&
            names_are_loosely_alike((Text){declared, (size_t)(sign - declared)}, name));
}

static const char *find_nearest(Text name, const char *const *names) {
    Speller speller = {.word = name};
    const char *nearest = NULL;
    for (; *names; names++) {
        nearest = speller_offer(&speller, text_of(*names)) ? *names : nearest;
    }
    return nearest;
}

char *names_advise(const char *name, const char *const *names, const char *plural) {
    if (!names[0]) {
        return g_strdup_printf("there are no %s", plural);
    }
    GString *advice = g_string_new(NULL);
    const char *nearest = find_nearest(text_of(name), names);
    if (nearest) {
        g_string_append(advice, "did you mean ");
        text_show(text_of(nearest), advice);
    }
    g_string_append_printf(advice, "%s %s are ", nearest ? "? The" : "the", plural);
    size_t listed = 0;
    for (; names[listed] && listed < LISTED_NAMES; listed++) {
        g_string_append(advice, listed > 0 ? ", " : "");
        text_show(text_of(names[listed]), advice);
    }
    g_string_append(advice, names[listed] ? " and more" : "");
    return g_string_free(advice, FALSE);
}

Status names_refuse_missing(Context *context, const Column *column, const char *const *names,
                            const char *place) {
    g_autofree char *advice = names_advise(column->name, names, "columns");
    return diagnostics_error(
        context->diagnostics, STATUS_DATA, column->location,
        "%s: the column \"%s\" is missing; %s. Name one of them, or add the column", place,
        column->name, advice);
}

Status names_locate(Context *context, const TableSchema *schema, const char *const *names,
                    const char *place, unsigned *positions) {
    Status status = STATUS_OK;
    for (unsigned i = 0; i < schema->width; i++) {
        const Column *column = &schema->columns[i];
        int position = names_find(column->name, names);
        positions[i] = (unsigned)MAX(position, 0);
        if (position == NAME_MISSING) {
            status = names_refuse_missing(context, column, names, place);
        } else if (position == NAME_DOUBLED) {
            status = diagnostics_error(
                context->diagnostics, STATUS_DATA, column->location,
                "%s: the column \"%s\" is there twice; read the first as \"%s#1\" or the second "
                "as \"%s#2\", or rename one of them",
                place, column->name, column->name, column->name);
        }
    }
    return status;
}
