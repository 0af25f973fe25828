/* What the text of a place stands for. */
#pragma once

#include "io/options.h"

typedef struct {
    const struct DatabaseMethods *database; /* NULL for a file */
    char *address;                          /* a path, "-" or a URL */
    char *label;                            /* what messages call it; never holds a password */
    char *folder; /* set where a folder was named, and the file found in it */
} Place;

/* Finds a table at `text`, which names its file, or a folder or a database that holds it. A default
 * place is never the table's own file. The place must be cleared even after a failure. */
MUST_CHECK Status place_resolve(Context *context, const char *text, bool is_default,
                                TableDirection direction, const char *table,
                                const TableOptions *options, Place *place);

void place_clear(Place *place);

/* Whether `text` names standard input, or standard output. */
bool place_is_standard(const char *text, TableDirection direction);

/* Whether part of a password may have been taken for something else, such as the host. */
bool url_is_tangled(const char *url);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Place, place_clear)
