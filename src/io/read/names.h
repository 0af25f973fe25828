/* Finding declared columns among a table's own. */
#pragma once

#include "io/table_io.h"

/* A name this long matches nothing, and a table with more columns is refused. */
enum { MAX_NAME_SIZE = 1024, MAX_TABLE_COLUMNS = 65536 };

/* Whether two names are equal but for letter case, spaces, underscores and the composition of
 * accents. */
bool names_are_alike(Text left, Text right);

enum { NAME_MISSING = -1, NAME_DOUBLED = -2 };

/* The position of `name` in a list that ends in NULL. An exact match wins over alike ones. */
int names_find_alike(const char *name, const char *const *names);

/* The same, but where that finds nothing, hyphens are ignored too, and "x#2" is the second "x". */
int names_find(const char *name, const char *const *names);

/* Whether names_find could give a column called `name` for `declared`, whatever the others are. */
bool names_may_match(const char *declared, Text name);

/* "did you mean X? The `plural` are X, Y", for a message; free it with g_free. */
char *names_advise(const char *name, const char *const *names, const char *plural);

/* Gives each of the schema's columns its position in `names`, or reports the missing and doubled
 * ones as faults of the table at `place`. */
MUST_CHECK Status names_locate(Context *context, const TableSchema *schema,
                               const char *const *names, const char *place, unsigned *positions);

MUST_CHECK Status names_refuse_missing(Context *context, const Column *column,
                                       const char *const *names, const char *place);
