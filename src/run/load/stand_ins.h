/* Loads a table without interning the texts that rules only test or ignore: a few texts stand in
 * for the rest (text_classes.h). Rows that differ only in such a text then merge, which no rule can
 * tell, but which the counts and a function's clashes would. So a symbol in which any rows merged
 * or clashed is loaded again, plainly. */
#pragma once

#include "run/load/input.h"

/* Fills the tables of all the input's links, and appends an account for each. */
typedef Status (*TableLoader)(StratalRun *run, const InputTable *input, const void *data);

/* Does what `load` does, by calling it once or twice. */
MUST_CHECK Status stand_ins_load(StratalRun *run, const InputTable *input, TableLoader load,
                                 const void *data);
