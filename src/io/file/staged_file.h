/* A file that is written aside and then takes its place in one step. Where the file system allows,
 * it has no name until then, so even a killed run leaves nothing behind. What cannot be replaced
 * (standard output, a pipe, a device) is spooled, and gets a copy. */
#pragma once

#include "io/file/file.h"
#include "io/file/flusher.h"
#include "io/place.h"

typedef enum { STAGED_ASIDE, STAGED_CREATED, STAGED_EXCHANGED, STAGED_FINAL } StagedState;

typedef struct {
    File file;
    char *label;
    char *target;    /* with its links followed, or "-" */
    char *temporary; /* the staged file's name if it has one; after an exchange, the old file's */
    bool is_stream;
    bool may_make_folder; /* the commit makes it, if it is not there */
    StagedState state;
    Flusher *flusher; /* NULL while the file is small */
} StagedFile;

/* Whether `path` is standard output, a pipe or a device. */
bool path_is_stream(const char *path);

/* The one spelling of the file that writing to `path` would change; free it with g_free. */
char *staged_file_target(const char *path);

/* The staged file must be freed even after a failure. */
MUST_CHECK Status staged_file_open(Context *context, const Place *place, StagedFile *staged);

/* Starts the disk early on a large file. */
MUST_CHECK Status staged_file_append(Context *context, StagedFile *staged, Text text);

/* A commit takes every staged file through each of these before the next. */

/* Syncs a file. */
MUST_CHECK Status staged_file_sync(Context *context, StagedFile *staged);
/* Copies a spool to its stream. */
MUST_CHECK Status staged_file_send(Context *context, StagedFile *staged);
/* Gives a file its temporary name, in its folder, which must be there by now. */
MUST_CHECK Status staged_file_name(Context *context, StagedFile *staged);
/* Renames a file into place. */
MUST_CHECK Status staged_file_place(Context *context, StagedFile *staged);
/* Removes the file that was replaced. */
void staged_file_settle(StagedFile *staged);

/* Unless the staged file is settled, puts back what it replaced. */
void staged_file_free(StagedFile *staged);
