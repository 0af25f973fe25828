/* The errors and warnings of one compilation or run. Thread-safe. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#include "base/status.h"
#include "base/warning.h"

/* A program text. It outlives every location in it. */
typedef struct {
    const char *name;
    const char *text;
    size_t length;
} Source;

/* Lines and columns count from 1, columns in characters. A zeroed location is nowhere. */
typedef struct {
    const Source *source;
    unsigned line;
    unsigned column;
} Location;

static inline bool location_equals(Location left, Location right) {
    return left.source == right.source && left.line == right.line && left.column == right.column;
}

/* Appends "file:line". */
void location_print(Location location, GString *out);

typedef enum { SEVERITY_WARNING, SEVERITY_ERROR } Severity;

typedef struct Diagnostics Diagnostics;

/* The warnings that the policy fails on are recorded as errors; the caller of a stage then fails
 * it. */
Diagnostics *diagnostics_new(WarningPolicy policy);
void diagnostics_free(Diagnostics *diagnostics);

/* For work that is done again with a change. `earlier`, which must outlive these and no longer
 * change, has the first time's messages. A warning with a class is then recorded only if it is new;
 * one without is recorded only as an error, where the earlier policy fails on it. */
void diagnostics_follow(Diagnostics *diagnostics, const Diagnostics *earlier);

/* Both record "file:line:column: severity: message", then the source line with a caret. The
 * message says what is wrong and how to mend it. A repeated message is recorded once.
 * diagnostics_error gives `status` back, for `return diagnostics_error(...)`. */
Status diagnostics_error(Diagnostics *diagnostics, Status status, Location location,
                         const char *format, ...) G_GNUC_PRINTF(4, 5);
void diagnostics_warning(Diagnostics *diagnostics, Location location, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/* A warning with a class, whose name ends its first line in square brackets. */
void diagnostics_classed_warning(Diagnostics *diagnostics, WarningClass warning_class,
                                 Location location, const char *format, ...) G_GNUC_PRINTF(4, 5);

size_t diagnostics_count(const Diagnostics *diagnostics);
size_t diagnostics_error_count(const Diagnostics *diagnostics);
Severity diagnostics_severity(const Diagnostics *diagnostics, size_t index);
const char *diagnostics_text(const Diagnostics *diagnostics, size_t index);
