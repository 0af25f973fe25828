/* Dates compare as strings, so a comparison with any other text is silently wrong, and one with a
 * timestamp may be; private to this folder. */
#pragma once

#include "analyze/compiler.h"

/* Where the strings of a column or variable can come from, as bits. */
enum {
    FROM_DATES = 1,         /* a date column or a built-in that gives dates */
    FROM_ANY_TEXT = 2,      /* another column or built-in */
    FROM_DATE_CONSTANT = 4, /* a date, or the start of one */
    FROM_MISSPELT_DATE = 8, /* a constant like "31.12.1960" */
    FROM_OTHER_CONSTANT = 16,
    FROM_TIMESTAMPS = 32,         /* a timestamp column */
    FROM_TIMESTAMP_CONSTANT = 64, /* a whole timestamp */
    FROM_MINUTE_CONSTANT = 128,   /* the start of one, which goes beyond its date */
};

typedef struct {
    unsigned sources;
    Value example; /* a misspelt date if there is one, or else another constant that is no date */
} TextOrigin;

TextOrigin text_origin_of(const Store *store, Value constant);
TextOrigin text_origin_of_type(const ColumnType *type);

/* Of a date or timestamp that has been moved by some days. */
TextOrigin text_origin_shifted(TextOrigin origin);

/* Of a string that has either origin, and of one that has both. */
TextOrigin text_origin_either(TextOrigin left, TextOrigin right);
TextOrigin text_origin_both(TextOrigin left, TextOrigin right);

/* Whether dates on one side meet `text.example` on the other. */
bool dates_meet_text(TextOrigin dates, TextOrigin text);
void warn_of_date_comparison(Workspace *workspace, Location location, Value text);

/* The same for timestamps. */
bool timestamps_meet_text(TextOrigin timestamps, TextOrigin text);
void warn_of_timestamp_comparison(Workspace *workspace, Location location, Value text);

/* Whether `left RELATION right` compares a timestamp with a date, or with another start of one, and
 * goes wrong within that day. A date sorts just before its midnight, so a timestamp's `<` and `>=`
 * are sound. */
bool timestamps_meet_dates(TextOrigin left, Relation relation, TextOrigin right);
void warn_of_timestamp_and_date(Workspace *workspace, Location location);

/* Whether any column or built-in of the program gives dates or timestamps. */
bool program_has_dates(const Program *program);
