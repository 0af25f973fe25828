/* Open files whose failures become messages. */
#pragma once

#include "base/context.h"

typedef struct {
    int descriptor;
    uint64_t size;
    char *label;       /* what messages call it; NULL while the file is closed */
    const char *bytes; /* where set, the file is these borrowed bytes and has no descriptor */
} File;

/* Takes over `descriptor`. */
File file_adopt(int descriptor, const char *label);

/* Accepts a zeroed file, and leaves one. */
void file_close(File *file);

/* Records that `verb` ("read", "write") failed on `label` with the system error `error`. */
Status file_fail(Context *context, const char *verb, const char *label, int error);

/* Records that someone wrote to the file while it was read. */
Status file_fail_changed(Context *context, const File *file);

/* A nameless file in the temporary folder that holds a copy of `label`. */
MUST_CHECK Status file_open_spool(Context *context, const char *label, File *file);

/* Reads exactly `length` bytes, from any thread. */
MUST_CHECK Status file_read(Context *context, const File *file, uint64_t offset, void *bytes,
                            size_t length);

/* Writes all of `text`. A closed pipe or a file size limit is a failure, never a signal. */
MUST_CHECK Status file_append(Context *context, File *file, Text text);

/* Appends all that is left of a pipe or another stream to `to`. */
MUST_CHECK Status file_drain(Context *context, const File *stream, File *to);

/* Receives consecutive pieces of some text. */
typedef Status (*TextSink)(void *data, Text text);

/* Hands the file's bytes from `offset` on to `sink`. */
MUST_CHECK Status file_stream(Context *context, const File *file, uint64_t offset, TextSink sink,
                              void *data);

/* Waits until `descriptor` has one of poll's `events`, the run is stopped, or some milliseconds
 * have passed. */
MUST_CHECK Status descriptor_wait(Context *context, int descriptor, short events, bool *ready);

/* Both ignore letter case. The list ends in NULL. */
bool path_has_ending(const char *path, const char *ending);
bool path_has_any_ending(const char *path, const char *const *endings);
