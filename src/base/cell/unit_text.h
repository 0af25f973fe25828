/* What may stand beside a number: a currency, or the percent sign. */
#pragma once

#include "base/value/store.h"

enum { MAX_UNIT_SIZE = 8 };

/* Takes a unit from either end of a text, with the spaces beside it, and gives it; or else gives an
 * empty text. */
Text unit_take(Text *text);

bool unit_is_percent(Text unit);

/* € and EUR are equal, but $ and USD are not. */
bool units_are_equal(Text left, Text right);
