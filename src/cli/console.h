/* Standard output and standard error. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "cli/options.h"

typedef struct {
    const Options *options;
    int64_t start;
    GString *out;     /* for standard output, not yet written */
    GString *notes;   /* for standard error, written after `out` */
    int output_error; /* the errno of the first failed write */
    bool shows_progress;
    bool line_is_open;      /* on standard output */
    atomic_bool is_overdue; /* the time limit or a signal has come, so nothing waits any more */

    pthread_mutex_t lock; /* for `warnings`, which a forced exit reads */
    GPtrArray *warnings;
} Console;

void console_init(Console *console, const Options *options);
void console_clear(Console *console);

/* The seconds since console_init. */
double console_seconds(const Console *console);

/* Both give false once standard output has failed. The second writes only a full buffer. */
bool console_flush(Console *console);
bool console_flush_if_full(Console *console);

/* Writes a line to standard error, after all that is pending. */
void console_note(Console *console, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Handlers for the library; `data` is the console. */
void console_warn(void *data, const char *message);
void console_progress(void *data, const char *phase, uint64_t rows_read, size_t memory_bytes);

/* Waits briefly for room in `descriptor`, or with -1 just waits. Gives 0, EAGAIN, or ETIMEDOUT if
 * there is none and the console is overdue. */
int console_await_room(const Console *console, int descriptor);

/* For what the process says before it ends, which a full pipe must not hold up for ever. Gives 0,
 * or the errno of the failure; ETIMEDOUT where it gave up. */
int console_send(const Console *console, int descriptor, const char *bytes, size_t length);

/* Waits as long as it takes. Gives 0, or the errno of the failure. */
int write_all(int descriptor, const char *bytes, size_t length);
