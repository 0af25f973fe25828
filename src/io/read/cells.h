/* The text of the declared columns, for one batch of rows. */
#pragma once

#include "base/cell/fault.h"
#include "base/memory/arena.h"
#include "io/read/layout.h"

/* This many bytes after any cell's start or end can be read. */
enum { CELL_SLACK = 16 };

/* Most cells have neither quotes nor padding, and converting them shows that at no extra cost. So a
 * CSV column stays as it is in the file, until a cell or the whole of it is unwrapped. */
typedef struct {
    Text texts[BATCH_ROWS];     /* never NULL */
    bool is_native[BATCH_ROWS]; /* a number of JSON or of a database, whose mark is the point */
    bool is_wrapped;
} CellColumn;

typedef struct {
    const CellFault *fault;
    unsigned column; /* among the declared ones */
    Text text;
} RowFault;

typedef struct {
    const Layout *layout;
    Chunk chunk;
    uint32_t next_record;
    Arena scratch; /* lasts for one batch */

    size_t count;
    size_t fault_count;
    uint32_t records[BATCH_ROWS];
    RowFault faults[BATCH_ROWS]; /* the leftmost of each row */
    CellColumn columns[];
} Cells;

/* Gives NULL when the budget is spent. */
MUST_CHECK Cells *cells_new(const Layout *layout);
void cells_free(Cells *cells);

/* As chunk_load. */
MUST_CHECK Status cells_load(Cells *cells, RecordPosition *position, uint64_t stop);

/* Takes the next rows of the chunk, passing over blank ones; at its end the count is 0. */
MUST_CHECK Status cells_take(Cells *cells);

/* Takes the next rows of the input, which is read from `position` on. */
MUST_CHECK Status cells_take_next(Cells *cells, RecordPosition *position);

/* Removes quotes and padding from one cell; at most once. */
MUST_CHECK Status cells_unwrap(Cells *cells, unsigned column, size_t row);

/* Removes them from a column none of whose cells has been unwrapped. */
MUST_CHECK Status cells_unwrap_column(Cells *cells, unsigned column);

/* Notes a fault unless the row has one further left. */
void cells_blame(Cells *cells, size_t row, unsigned column, const CellFault *fault, Text text);

/* The row's line, or its number in a database's table. */
uint64_t cells_number(Cells *cells, size_t row);

/* Room for a rewritten cell of up to `length` bytes, or NULL when the budget is spent. */
MUST_CHECK char *cell_allocate(Arena *scratch, size_t length);

/* Removes the padding of a CSV cell, and then its quotes. */
MUST_CHECK Status cell_unwrap(Arena *scratch, Text *cell, bool *quoted);

/* Whether the first cell that is not empty is a word like "Total". */
bool record_is_total(const Chunk *chunk, uint32_t record);

/* Whether every cell is empty. */
bool record_is_blank(const Chunk *chunk, uint32_t record);

extern const CellFault FAULT_CELL_COUNT;
