/* Turns rows into the text of CSV, TSV or JSON Lines, on all workers. */
#pragma once

#include "io/file/file.h"
#include "io/options.h"

typedef struct {
    bool as_json;
    char delimiter;
    char decimal_mark;
    bool has_header;
    bool guards_formulas;
} WriteStyle;

WriteStyle style_for(const TableOptions *options, Format format);

/* Hands whole lines to `sink`, in order and from one worker at a time. The rows must have passed
 * profile_rows. Counts the strings that got an apostrophe. */
MUST_CHECK Status writer_write(Context *context, const TableSchema *schema, const Rows *rows,
                               WriteStyle style, TextSink sink, void *data, size_t *guarded_count);

/* What a cell holds for a value that is written as text: a string's characters, or else the term as
 * a program spells it. The result may lie in `spare`. */
MUST_CHECK Status cell_text(Context *context, const Column *column, Value value, GString *spare,
                            Text *text);
