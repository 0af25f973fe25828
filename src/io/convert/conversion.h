/* What the files behind convert.h share: the conversion of one column of a batch. */
#pragma once

#include "io/convert/convert.h"

typedef struct {
    Sniffer *sniffer;
    Cells *cells;
    unsigned column;
    const Column *declared;
    Store *store;
    Text *texts;
    Value *values;
    unsigned most_places; /* of a numeric column */
    RowList pending;      /* the rows that are not easy */
} Conversion;

/* Leaves the cell empty. */
static inline void conversion_blame(const Conversion *job, size_t row, const CellFault *fault,
                                    Text text) {
    cells_blame(job->cells, row, job->column, fault, text);
    job->texts[row] = (Text){NULL, 0};
    job->values[row] = VALUE_UNDEFINED;
}

MUST_CHECK static inline Status conversion_unwrap(const Conversion *job, size_t row) {
    return cells_unwrap(job->cells, job->column, row);
}

/* Reads a cell that is trimmed and not empty. */
typedef Status (*CellReader)(const Conversion *job, size_t row, Text text);

/* Hands an unwrapped cell to `read` as clean text, unless it means no value. */
MUST_CHECK Status convert_typed_cell(const Conversion *job, size_t row, CellReader read);

MUST_CHECK Status convert_numbers(Conversion *job);
