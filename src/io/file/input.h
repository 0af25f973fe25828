/* One part of an input table, as bytes that can be read at any offset and as often as needed. What
 * is not that already (a pipe, a packed file, a workbook, another encoding, a JSON array, a
 * database) is first copied to a spool. */
#pragma once

#include <sys/stat.h>

#include "io/file/file.h"
#include "io/options.h"

typedef struct {
    char *label; /* what messages call it */
    File file;
    uint64_t start; /* after the byte-order mark */
    const Format *format;
    const void *source; /* rows that the caller handed over, in the format's own form; or NULL */
    bool is_utf8;       /* declared or converted, so no other encoding is tried */
    bool is_spooled;
    bool was_packed;
    bool counts_from_1904; /* as a workbook may */
    struct stat opened;
} Input;

/* The schema may choose among sheets or members. `path` may be "-". `held` is a descriptor of
 * it to take over, or -1. The input must be closed even after a failure. */
MUST_CHECK Status input_open(Context *context, const TableSchema *schema, const char *path,
                             int held, const TableOptions *options, Input *input);

/* Fails if someone has written to the file since it was opened. */
MUST_CHECK Status input_check_unchanged(Context *context, const Input *input);

void input_close(Input *input);
