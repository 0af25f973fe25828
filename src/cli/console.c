#include "cli/console.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#define ERASE_LINE "\r\033[K"

enum { BUFFER_BYTES = 1 << 16, WAIT_MILLISECONDS = 20 };

void console_init(Console *console, const Options *options) {
    *console = (Console){
        .options = options,
        .start = g_get_monotonic_time(),
        .out = g_string_new(NULL),
        .notes = g_string_new(NULL),
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .warnings = g_ptr_array_new_with_free_func(g_free),
    };
}

void console_clear(Console *console) {
    g_string_free(console->out, TRUE);
    g_string_free(console->notes, TRUE);
    g_ptr_array_unref(console->warnings);
}

double console_seconds(const Console *console) {
    return (double)(g_get_monotonic_time() - console->start) / G_USEC_PER_SEC;
}

int write_all(int descriptor, const char *bytes, size_t length) {
    while (length) {
        ssize_t written = write(descriptor, bytes, length);
        if (written >= 0) {
            bytes += written;
            length -= (size_t)written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            return errno;
        }
    }
    return 0;
}

int console_await_room(const Console *console, int descriptor) {
    struct pollfd watch = {.fd = descriptor, .events = POLLOUT};
    if (poll(&watch, 1, WAIT_MILLISECONDS) > 0) {
        return 0;
    }
    return atomic_load(&console->is_overdue) ? ETIMEDOUT : EAGAIN;
}

/* After poll, a write of PIPE_BUF bytes does not block. */
int console_send(const Console *console, int descriptor, const char *bytes, size_t length) {
    while (length) {
        int error = console_await_room(console, descriptor);
        ssize_t written = error ? 0 : write(descriptor, bytes, MIN(length, PIPE_BUF));
        error = written < 0 ? errno : error;
        if (error && error != EAGAIN && error != EINTR) {
            return error;
        }
        bytes += MAX(written, 0);
        length -= (size_t)MAX(written, 0);
    }
    return 0;
}

bool console_flush(Console *console) {
    if (console->shows_progress) {
        console_send(console, STDERR_FILENO, ERASE_LINE, strlen(ERASE_LINE));
        console->shows_progress = false;
    }
    GString *out = console->out;
    if (out->len && !console->output_error) {
        console->output_error = write_all(STDOUT_FILENO, out->str, out->len);
        console->line_is_open = out->str[out->len - 1] != '\n';
    }
    console_send(console, STDERR_FILENO, console->notes->str, console->notes->len);
    g_string_truncate(out, 0);
    g_string_truncate(console->notes, 0);
    return !console->output_error;
}

bool console_flush_if_full(Console *console) {
    return console->out->len + console->notes->len < BUFFER_BYTES || console_flush(console);
}

void console_note(Console *console, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_string_append_vprintf(console->notes, format, arguments);
    va_end(arguments);
    g_string_append_c(console->notes, '\n');
    console_flush(console);
}

void console_warn(void *data, const char *message) {
    Console *console = data;
    pthread_mutex_lock(&console->lock);
    g_ptr_array_add(console->warnings, g_strdup(message));
    pthread_mutex_unlock(&console->lock);
    if (!options_hide_warning(console->options, message)) {
        console_note(console, "%s", message);
    }
}

void console_progress(void *data, const char *phase, uint64_t rows_read, size_t memory_bytes) {
    Console *console = data;
    double seconds = console_seconds(console);
    if (seconds < 1 || console->out->len || console->line_is_open) {
        return;
    }
    g_autoptr(GString) line = g_string_new(ERASE_LINE);
    g_string_append_printf(line, "%s: %.0f s, %zu MiB", phase, seconds, memory_bytes >> 20);
    if (rows_read) {
        g_string_append_printf(line, ", %" PRIu64 " rows read", rows_read);
    }
    console_send(console, STDERR_FILENO, line->str, line->len);
    console->shows_progress = true;
}
