/* The text of the declared columns, for one batch of rows. */
#pragma once

#include <assert.h>

#include "base/bytes.h"
#include "base/cell/fault.h"
#include "base/memory/arena.h"
#include "io/convert/odd_text.h"
#include "io/convert/spelling_cache.h"
#include "io/read/layout.h"
#include "io/read/sighting.h"

/* The range of offsets in a chunk, which stays in a core's own cache. A fuzzer's
 * short inputs need splits too. */
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
enum { CHUNK_SIZE = 100 };
#else
enum { CHUNK_SIZE = 128 * 1024 };
#endif

/* This many bytes after any cell's start or end can be read. */
enum { CELL_SLACK = 32 };

/* Most cells have neither quotes nor padding, and converting them shows that at no extra cost. So a
 * format may leave a column as it is in the file, and give the way to unwrap a cell. It is not
 * asked about ASCII that has no quote in it, and either quotes around it or no padding. */
typedef struct CellColumn {
    Text texts[BATCH_ROWS];     /* never NULL */
    bool is_native[BATCH_ROWS]; /* a number that a program wrote, whose mark is the point */
    Status (*unwrap)(Arena *scratch, struct CellColumn *column, size_t row); /* or NULL */
    const void *wrapping;                                                    /* for its use */
    bool has_excused; /* of a lenient column: some cell is bad, and only then is the next set */
    bool is_excused[BATCH_ROWS];
    /* These last from batch to batch. */
    SpellingCache spellings;
    Sighting odd_strings[ODD_KINDS]; /* the first of each kind */
} CellColumn;

typedef struct {
    const CellFault *fault;
    unsigned column; /* among the declared ones */
    Text text;
    const Sighting *rival; /* the cell that it disagrees with, or NULL */
} RowFault;

typedef struct Cells {
    const Layout *layout;
    const Format *format;

    /* The chunk. */
    void *chunk; /* the format's own */
    RecordPosition start;
    uint32_t record_count;
    uint32_t next_record;

    /* The batch. */
    Arena scratch;
    uint64_t earlier_rows; /* in the input; right only where the schema numbers rows */
    size_t count;
    size_t fault_count;
    uint32_t records[BATCH_ROWS]; /* of each row, in the chunk */
    RowFault faults[BATCH_ROWS];  /* the leftmost of each row */
    CellColumn columns[];
} Cells;

/* Gives NULL when the budget is spent. */
MUST_CHECK Cells *cells_new(const Layout *layout);
void cells_free(Cells *cells);

/* As in ChunkMethods. */
MUST_CHECK Status cells_guess(Cells *cells, uint64_t offset, uint64_t stop);
MUST_CHECK Status cells_load(Cells *cells, RecordPosition *position, uint64_t stop);

/* Takes the next rows of the chunk, passing over blank ones; at its end the count is 0. */
MUST_CHECK Status cells_take(Cells *cells);

/* Drops the chunk, and gives the position of the first row. */
static inline RecordPosition cells_rewind(Cells *cells) {
    cells->next_record = cells->record_count;
    return cells->layout->first_row;
}

/* Takes the next rows of the input, which is read from `position` on. */
MUST_CHECK Status cells_take_next(Cells *cells, RecordPosition *position);

/* The same, for reading ahead in one column: its texts are filled in and unwrapped. */
MUST_CHECK Status cells_take_ahead(Cells *cells, RecordPosition *position, unsigned column);

/* Removes quotes and padding from one cell; at most once. */
MUST_CHECK static inline Status cells_unwrap(Cells *cells, unsigned column, size_t row) {
    assert(row < cells->count);
    CellColumn *texts = &cells->columns[column];
    return texts->unwrap ? texts->unwrap(&cells->scratch, texts, row) : STATUS_OK;
}

/* Removes them from a column none of whose cells has been unwrapped. */
MUST_CHECK Status cells_unwrap_column(Cells *cells, unsigned column);

/* Notes a fault unless the row has one further left. A lenient column's cell is excused instead, if
 * the fault is its own. `text` has no bytes where the cause needs none. */
void cells_blame(Cells *cells, size_t row, unsigned column, const CellFault *fault, Text text);

/* Whether the cell was excused, or anything in its row was blamed. */
static inline bool cells_may_be_bad(const Cells *cells, unsigned column, size_t row) {
    const CellColumn *texts = &cells->columns[column];
    return cells->faults[row].fault || (texts->has_excused && texts->is_excused[row]);
}

/* The row's line, or its number in a format that has no lines. */
uint64_t cells_number(Cells *cells, size_t row);

/* Room for a rewritten cell of up to `length` bytes, or NULL when the budget is spent. */
MUST_CHECK char *cell_allocate(Arena *scratch, size_t length);
