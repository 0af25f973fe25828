/* The regular expressions of @matches and @extract. */
#pragma once

#include "base/value/store.h"

/* What is wrong with the pattern, or NULL. Free it with g_free. */
char *regex_find_mistake(Text pattern);
