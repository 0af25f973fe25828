/* Finds where the cells and records of a stretch of text end.
 *
 * A record ends at LF, CRLF or CR. A quote opens a cell only at its start, padding aside, and is an
 * ordinary character anywhere else. A record whose quoting is broken ends with the line on which
 * the quote opened, so the records after it are still found. */
#pragma once

#include "io/csv/dialect.h"

typedef enum { SCANNER_PORTABLE, SCANNER_SSE2, SCANNER_AVX2 } Scanner;

typedef enum {
    RECORD_WHOLE,
    RECORD_UNCLOSED_QUOTE,
    RECORD_TEXT_AFTER_QUOTE,
    RECORD_ENDLESS,
    RECORD_COMMENT, /* one cell, which is its whole line */
} RecordShape;

enum {
    SCAN_SLACK = 128, /* what a scan may touch beyond the text and beyond its results */
    RECORD_SHAPE_SHIFT = 29,
    RECORD_CELL_MASK = (1 << RECORD_SHAPE_SHIFT) - 1,
};

/* As the delimiter: each line is one cell, and quotes mean nothing. */
#define WHOLE_LINES '\n'

typedef struct {
    const char *bytes;
    uint32_t first;  /* where a record starts */
    uint32_t stop;   /* records that start here or later are left alone; above `first` */
    uint32_t length; /* no record reaches this far, but the byte there is the text's next */
    bool is_final;   /* no more text can be had */
    char delimiter;
    CsvDialect dialect;

    /* Cell i, from 1, lies between cell_ends[i - 1] and cell_ends[i]. The CR of a CRLF stays in
     * its cell. Needs room for `length - first` entries. */
    uint32_t *cell_ends;
    /* The last cell of record i, from 1, with the shape in the top bits; entry 0 is 0. Needs room
     * for `stop - first` entries. */
    uint32_t *last_cells;
    uint32_t record_count;
    uint32_t line_count;
    bool has_returns; /* false only if there is no CR */
    uint32_t end;     /* where the next record starts */
} CsvScan;

/* The fastest that this processor runs; one that runs AVX2 also runs SSE2. */
Scanner scanner_best(void);

/* False when the last record needs more text, which never happens in a final scan. */
bool scan_records(CsvScan *scan, Scanner scanner);

/* The part of scan_records that takes 64 bytes at a time. False also when the quotes stand
 * anywhere but where RFC 4180 puts them. */
bool scan_regular_records(CsvScan *scan, Scanner scanner);

static inline char scan_quote(const CsvScan *scan) {
    return scan->delimiter == WHOLE_LINES ? NO_QUOTE : dialect_quote(&scan->dialect);
}

static inline bool is_line_end(const char *at) {
    return at[0] == '\n' || (at[0] == '\r' && at[1] != '\n');
}

uint32_t count_lines(const char *bytes, uint32_t first, uint32_t end);
