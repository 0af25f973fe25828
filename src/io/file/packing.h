/* The ways in which a file is packed, and how its name or its first bytes show them. */
#pragma once

#include "base/value/store.h"

typedef enum { PACKING_NONE, PACKING_GZIP, PACKING_ZSTANDARD, PACKING_ZIP } Packing;

Packing packing_of_head(Text head);
Packing packing_of_path(const char *path);

/* `path` without the ending of its packing, if it has one; free it with g_free. */
char *path_unpacked(const char *path);
