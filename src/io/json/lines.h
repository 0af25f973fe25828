/* JSON Lines as a table: each line is an object, and its keys are columns. */
#pragma once

#include "io/read/cells.h"

/* Reads until each declared column has been a key of some line; one that never is, is missing. */
MUST_CHECK Status json_check_keys(const Layout *layout);

/* Fills the columns for the rows that were just taken. An absent key is an empty cell. */
MUST_CHECK Status json_take_cells(Cells *cells);
