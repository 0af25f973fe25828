/* The words for a bad row. */
#pragma once

#include "io/read/cells.h"

/* Appends what is wrong with a row: the column, the text and the cause. */
void complaint_print_cause(const Cells *cells, size_t row, GString *out);

/* Records the error for a row, with its place and the mend. */
Status complaint_report(Cells *cells, size_t row);

/* Appends `t.csv:2: column 1 (id): "1007.0"`. */
void complaint_print_cell(const Layout *layout, unsigned column, const Sighting *cell,
                          GString *out);

/* Appends `"5" in line 2`. */
void complaint_print_rival(const Layout *layout, const Sighting *cell, GString *out);
