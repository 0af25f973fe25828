#include "base/diagnostics.h"

#include <pthread.h>
#include <stdarg.h>
#include <string.h>

/* The most characters of a source line that are shown on either side of the caret. */
enum { EXCERPT_REACH = 100 };

typedef struct {
    Severity severity;
    char *text;
} Message;

struct Diagnostics {
    pthread_mutex_t *lock; /* a pointer, so that readers of a const object can take it */
    WarningPolicy policy;
    const Diagnostics *earlier; /* or NULL */
    GArray *messages;
    GHashTable *seen;
    size_t error_count;
};

Diagnostics *diagnostics_new(WarningPolicy policy) {
    Diagnostics *diagnostics = g_new0(Diagnostics, 1);
    diagnostics->lock = g_new0(pthread_mutex_t, 1);
    pthread_mutex_init(diagnostics->lock, NULL);
    diagnostics->policy = policy;
    diagnostics->messages = g_array_new(FALSE, FALSE, sizeof(Message));
    diagnostics->seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    return diagnostics;
}

void diagnostics_free(Diagnostics *diagnostics) {
    if (!diagnostics) {
        return;
    }
    g_hash_table_destroy(diagnostics->seen);
    g_array_free(diagnostics->messages, TRUE);
    pthread_mutex_destroy(diagnostics->lock);
    g_free(diagnostics->lock);
    g_free(diagnostics);
}

void diagnostics_follow(Diagnostics *diagnostics, const Diagnostics *earlier) {
    diagnostics->earlier = earlier;
}

/* The start of a line, or NULL if the source has fewer. */
static const char *find_line(const Source *source, unsigned line) {
    const char *start = source->text;
    for (; start && line > 1; line--) {
        start = memchr(start, '\n', source->length - (size_t)(start - source->text));
        start = start ? start + 1 : NULL;
    }
    return start;
}

/* Stops at the end of the line; the text need not be valid UTF-8. */
static const char *skip_characters(const char *at, const char *end, size_t count) {
    for (; count && at < end && *at != '\n' && *at != '\r'; count--) {
        do {
            at++;
        } while (at < end && (*at & 0xc0) == 0x80);
    }
    return at;
}

static void append_excerpt(GString *out, Location location) {
    const char *line = find_line(location.source, location.line);
    if (!line) {
        return;
    }
    const char *end = location.source->text + location.source->length;
    size_t before = location.column ? location.column - 1 : 0;
    size_t hidden = before > EXCERPT_REACH ? before - EXCERPT_REACH : 0;
    const char *first = skip_characters(line, end, hidden);
    const char *caret = skip_characters(first, end, before - hidden);
    const char *last = skip_characters(caret, end, EXCERPT_REACH);
    g_string_append(out, hidden ? "\n    ..." : "\n    ");
    for (const char *at = first; at < last; at++) {
        g_string_append_c(out, g_ascii_iscntrl(*at) && *at != '\t' ? '?' : *at);
    }
    g_string_append(out, skip_characters(last, end, 1) != last ? "...\n    " : "\n    ");
    g_string_append(out, hidden ? "   " : "");
    for (const char *at = first; at < caret; at = skip_characters(at, end, 1)) {
        g_string_append_c(out, *at == '\t' ? '\t' : ' ');
    }
    g_string_append_c(out, '^');
}

static void append_place(GString *out, Location location) {
    g_string_append_printf(out, "%s:", location.source->name);
    if (location.line) {
        g_string_append_printf(out, "%u:", location.line);
    }
    if (location.line && location.column) {
        g_string_append_printf(out, "%u:", location.column);
    }
    g_string_append_c(out, ' ');
}

/* `class_name` may be NULL. */
static char *compose(Severity severity, const char *class_name, Location location,
                     const char *words) {
    g_autoptr(GString) out = g_string_new(NULL);
    if (location.source) {
        append_place(out, location);
    }
    g_string_append(out, severity == SEVERITY_ERROR ? "error: " : "warning: ");
    size_t first_line = strcspn(words, "\n");
    g_string_append_len(out, words, (gssize)first_line);
    if (class_name) {
        g_string_append_printf(out, " [%s]", class_name);
    }
    g_string_append(out, words + first_line);
    if (location.source && location.line) {
        append_excerpt(out, location);
    }
    return g_utf8_make_valid(out->str, (gssize)out->len);
}

static bool was_warned_earlier(const Diagnostics *diagnostics, const char *class_name,
                               Location location, const char *words) {
    if (!diagnostics->earlier || !class_name) {
        return false;
    }
    g_autofree char *warning = compose(SEVERITY_WARNING, class_name, location, words);
    return g_hash_table_contains(diagnostics->earlier->seen, warning);
}

G_GNUC_PRINTF(5, 0)
static void record(Diagnostics *diagnostics, Severity severity, const char *class_name,
                   Location location, const char *format, va_list arguments) {
    /* Under the lock throughout: GLib's own locks are invisible to ThreadSanitizer. */
    pthread_mutex_lock(diagnostics->lock);
    char *words = g_strdup_vprintf(format, arguments);
    Message message = {severity, compose(severity, class_name, location, words)};
    if (g_hash_table_contains(diagnostics->seen, message.text) ||
        was_warned_earlier(diagnostics, class_name, location, words)) {
        g_free(message.text);
    } else {
        g_hash_table_add(diagnostics->seen, message.text);
        g_array_append_val(diagnostics->messages, message);
        diagnostics->error_count += severity == SEVERITY_ERROR;
    }
    g_free(words);
    pthread_mutex_unlock(diagnostics->lock);
}

Status diagnostics_error(Diagnostics *diagnostics, Status status, Location location,
                         const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    record(diagnostics, SEVERITY_ERROR, NULL, location, format, arguments);
    va_end(arguments);
    return status;
}

void diagnostics_warning(Diagnostics *diagnostics, Location location, const char *format, ...) {
    const Diagnostics *judge = diagnostics->earlier ? diagnostics->earlier : diagnostics;
    bool fails = judge->policy.is_strict || judge->policy.is_strict_all;
    if (diagnostics->earlier && !fails) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    record(diagnostics, fails ? SEVERITY_ERROR : SEVERITY_WARNING, NULL, location, format,
           arguments);
    va_end(arguments);
}

void diagnostics_classed_warning(Diagnostics *diagnostics, WarningClass warning_class,
                                 Location location, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    bool fails = diagnostics->policy.is_strict_all && !diagnostics->policy.is_exempt[warning_class];
    record(diagnostics, fails ? SEVERITY_ERROR : SEVERITY_WARNING,
           warning_class_name(warning_class), location, format, arguments);
    va_end(arguments);
}

size_t diagnostics_count(const Diagnostics *diagnostics) {
    pthread_mutex_lock(diagnostics->lock);
    size_t count = diagnostics->messages->len;
    pthread_mutex_unlock(diagnostics->lock);
    return count;
}

size_t diagnostics_error_count(const Diagnostics *diagnostics) {
    pthread_mutex_lock(diagnostics->lock);
    size_t count = diagnostics->error_count;
    pthread_mutex_unlock(diagnostics->lock);
    return count;
}

static Message message_at(const Diagnostics *diagnostics, size_t index) {
    pthread_mutex_lock(diagnostics->lock);
    Message message = g_array_index(diagnostics->messages, Message, index);
    pthread_mutex_unlock(diagnostics->lock);
    return message;
}

Severity diagnostics_severity(const Diagnostics *diagnostics, size_t index) {
    return message_at(diagnostics, index).severity;
}

const char *diagnostics_text(const Diagnostics *diagnostics, size_t index) {
    return message_at(diagnostics, index).text;
}

void location_print(Location location, GString *out) {
    if (location.source) {
        g_string_append_printf(out, "%s:%u", location.source->name, location.line);
    } else {
        g_string_append(out, "an unknown place");
    }
}
