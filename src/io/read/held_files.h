/* Opens the files of all inputs at one moment, so that another run that commits to their folder
 * meanwhile cannot give this one some tables of each night. */
#pragma once

#include "io/state.h"

/* Gives the descriptor that is held for `path`, which the caller then owns; or -1 for what is no
 * regular file, or cannot be opened. */
MUST_CHECK Status held_files_take(TableIo *io, const char *path, int *descriptor);
