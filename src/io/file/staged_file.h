/* A file that is written aside and then takes its place in one step. Where the file system allows,
 * it has no name until then, so even a killed run leaves nothing behind. What cannot be replaced
 * (standard output, a pipe, a device) is spooled, and gets a copy. */
#pragma once

#include "io/file/file.h"
#include "io/place.h"

typedef enum { DRAFT_ASIDE, DRAFT_CREATED, DRAFT_EXCHANGED, DRAFT_FINAL } DraftState;

typedef struct {
    File file;
    char *label;
    char *target;    /* with its links followed, or "-" */
    char *temporary; /* the draft's name if it has one; after an exchange, the old file's */
    bool is_stream;
    DraftState state;
} Draft;

/* The one spelling of the file that writing to `path` would change; free it with g_free. */
char *draft_target(const char *path);

/* The draft must be freed even after a failure. */
MUST_CHECK Status draft_open(Context *context, const Place *place, Draft *draft);

/* A commit takes every draft through each of these before the next. */

/* Syncs a file. */
MUST_CHECK Status draft_sync(Context *context, Draft *draft);
/* Copies a spool to its stream. */
MUST_CHECK Status draft_send(Context *context, Draft *draft);
/* Gives a file its temporary name. */
MUST_CHECK Status draft_name(Context *context, Draft *draft);
/* Renames a file into place. */
MUST_CHECK Status draft_place(Context *context, Draft *draft);
/* Removes the file that was replaced, and syncs the folder. */
void draft_settle(Draft *draft);

/* Unless the draft is settled, puts back what it replaced. */
void draft_free(Draft *draft);
