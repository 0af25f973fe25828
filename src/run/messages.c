#include "run/messages.h"

/* Over three thousand years. */
#define LONGEST_SECONDS 1e11

Status messages_deliver(Messages *messages, const Diagnostics *diagnostics, Status status) {
    for (size_t count = diagnostics_count(diagnostics); messages->delivered < count;) {
        size_t index = messages->delivered++;
        const char *text = diagnostics_text(diagnostics, index);
        if (diagnostics_severity(diagnostics, index) == SEVERITY_ERROR) {
            g_string_append(messages->errors, messages->errors->len ? "\n" : "");
            g_string_append(messages->errors, text);
            status = status == STATUS_OK ? STATUS_PROGRAM : status;
        } else if (messages->handler) {
            messages->handler(messages->data, text);
        }
    }
    return status;
}

G_GNUC_PRINTF(2, 3)
static void put_first(Messages *messages, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *line = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_string_prepend(messages->errors, messages->errors->len ? "\n" : "");
    g_string_prepend(messages->errors, line);
}

bool messages_word_interruption(Messages *messages, const Context *context, const char *phase) {
    if (context->deadline && g_get_monotonic_time() >= context->deadline) {
        put_first(messages, "error: the time limit was reached while %s; raise --time-limit",
                  phase);
        return true;
    }
    if (atomic_load(&context->cancelled)) {
        put_first(messages, "error: cancelled while %s", phase);
        return true;
    }
    return false;
}

void messages_word_memory(Messages *messages, size_t limit, const char *phase) {
    g_autofree char *size =
        limit >> 20 ? g_strdup_printf("%zu MiB", limit >> 20) : g_strdup_printf("%zu bytes", limit);
    put_first(messages, "error: the memory limit of %s was reached while %s; raise --memory-limit",
              size, phase);
}

void messages_word_denial(Messages *messages, const char *phase) {
    put_first(messages,
              "error: the system refused more memory while %s; check `ulimit -v` and `ulimit -d`, "
              "or give the machine more memory",
              phase);
}

int64_t deadline_after(double seconds) {
    if (!(seconds > 0)) {
        return 0;
    }
    return g_get_monotonic_time() + (int64_t)(MIN(seconds, LONGEST_SECONDS) * G_USEC_PER_SEC);
}
