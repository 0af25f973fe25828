/* What --set NAME.KEY=VALUE says about one table. */
#pragma once

#include "base/cell/date_style.h"
#include "io/format.h"
#include "io/table_io.h"

/* As the quote: no cell has quotes. */
#define NO_QUOTE '\n'

/* 100%, in the units of a relative ChangeLimit. */
enum { CHANGE_WHOLE = 100 * 1000 * 1000 };

/* How far an output's number of rows may move from that of the table that it replaces. */
typedef struct {
    char *text; /* as it was given; NULL for no limit */
    bool is_relative;
    uint64_t amount;
} ChangeLimit;

/* Zeroed options are the defaults. */
typedef struct {
    const Format *format;
    char delimiter;
    char *encoding; /* as iconv names it */
    bool byte_order_mark;
    GPtrArray *nulls;
    Convention date;
    DateStyle date_style;
    Convention decimal;
    char *table;
    char *query;
    char *rejects;
    bool raw;

    GStrv columns; /* the names, for a file without a header */
    char *comment; /* what starts a line that is no row */
    uint64_t footer_lines;
    char quote; /* 0 for the usual one, or NO_QUOTE */
    bool has_backslash_escapes;
    bool rounds;
    bool has_min_rows;
    uint64_t min_rows;

    char *sheet;
    char *member; /* of a zip archive */

    ChangeLimit max_change;

    bool is_share;  /* not an option; see table_io_mark_share */
    unsigned given; /* a bit for each key that was set */
} TableOptions;

MUST_CHECK Status options_set(TableOptions *options, Diagnostics *diagnostics, const char *table,
                              const char *key, const char *value);

/* Refuses keys that mean nothing to a table that is only read or only written. */
MUST_CHECK Status options_check_use(const TableOptions *options, Diagnostics *diagnostics,
                                    const char *table, TableDirection only);

void options_clear(TableOptions *options);

/* Whether text must be converted between the table's encoding and UTF-8. */
bool options_need_iconv(const TableOptions *options);

/* The option if there is one, else what the end of `path` says, or NULL. */
const Format *options_format(const TableOptions *options, const char *path);

static inline bool options_allow_no_rows(const TableOptions *options) {
    return options->has_min_rows && options->min_rows == 0;
}
