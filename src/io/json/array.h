/* Turns a JSON array into JSON Lines, so that its elements are read on all threads, and an array of
 * any size is read in little memory. */
#pragma once

#include "io/file/input.h"

/* Whether the text starts as an array of objects does, or as an empty one. */
MUST_CHECK Status json_is_array(Context *context, const Input *input, bool *is_array);

/* Fills the empty `spool`. Where each element starts on a line of its own, it keeps that line.
 * Otherwise the Nth goes on line N, and `*format` becomes one whose messages cite rows. */
MUST_CHECK Status json_array_to_lines(Context *context, const Input *input, File *spool,
                                      const Format **format);
