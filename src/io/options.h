/* What --set NAME.KEY=VALUE says about one table. */
#pragma once

#include "base/cell/convention.h"
#include "io/format.h"
#include "io/table_io.h"

/* Zeroed options are the defaults. */
typedef struct {
    const Format *format;
    char delimiter;
    char *encoding; /* as iconv names it */
    bool byte_order_mark;
    GPtrArray *nulls;
    Convention date;
    Convention decimal;
    char *table;
    char *query;
    char *rejects;
    bool raw;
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
