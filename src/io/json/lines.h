/* JSON Lines that was made from an array, whose Nth element is on line N. */
#pragma once

#include "io/format.h"

extern const Format JSON_ELEMENTS_FORMAT;
