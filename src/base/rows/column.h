/* A column that a program declares for a table, and the types that it can have. A type is one row
 * of COLUMN_TYPES. All other code goes by what the row says, chiefly by its representation. */
#pragma once

#include <limits.h>

#include "base/cell/date_style.h"
#include "base/cell/fault.h"
#include "base/cell/plain_text.h"
#include "base/diagnostics.h"

/* The values that a column holds. Reading, writing and the type checker have a case for each. */
typedef enum {
    HOLDS_ANYTHING,      /* each value is written as what it is */
    HOLDS_STRINGS,       /* any other value is written as a string */
    HOLDS_PLAIN_STRINGS, /* only those that the type's `normalize` gives */
    HOLDS_INTEGERS,
    HOLDS_DECIMALS,
    HOLDS_TRUTHS,
    HOLDS_TERMS, /* as a program spells them, so strings keep their quotes */
} Representation;

typedef struct {
    const char *name; /* in a program; NULL if it cannot be declared */
    Representation representation;

    /* Of a column that is created or exported. */
    const char *sqlite_type;
    const char *postgres_type;
    const char *arrow_format; /* a decimal's lacks its scale */

    /* For messages. */
    const char *plural; /* of a type that holds strings: "the column holds ..." */
    const char
        *arithmetic_advice; /* where such strings are computed with; NULL to declare a number */
    const char *misfit;     /* follows an output value that the type cannot hold */

    /* The rest is for HOLDS_PLAIN_STRINGS. */

    /* Reads a cell that is trimmed and not empty. FAULT_AMBIGUOUS_DATE under CONVENTION_UNKNOWN
     * asks for the column's order of day and month, with which it is then called again. */
    const CellFault *(*normalize)(Text text, const DateStyle *style, Convention order,
                                  PlainText *plain);
    /* Optional, for speed: whether `normalize` would give this very text. */
    bool (*is_plain)(Text text);
    /* Only where the Arrow format is a count, of 4 or 8 bytes, and not text. */
    int64_t (*arrow_count)(Text plain);
    unsigned arrow_size;
} ColumnType;

extern const ColumnType COLUMN_TYPES[];
extern const size_t COLUMN_TYPE_COUNT;

/* The rows that the engine itself gives to columns; a new type needs no such name. */
enum { ANY_ROW, STRING_ROW, INT_ROW, DECIMAL_ROW, DATE_ROW, TIMESTAMP_ROW, BOOL_ROW, TERM_ROW };

#define COLUMN_ANY (&COLUMN_TYPES[ANY_ROW]) /* an output column with no declared type */
#define COLUMN_STRING (&COLUMN_TYPES[STRING_ROW])
#define COLUMN_INT (&COLUMN_TYPES[INT_ROW])
#define COLUMN_DECIMAL (&COLUMN_TYPES[DECIMAL_ROW])
#define COLUMN_DATE (&COLUMN_TYPES[DATE_ROW])
#define COLUMN_TIMESTAMP (&COLUMN_TYPES[TIMESTAMP_ROW])
#define COLUMN_BOOL (&COLUMN_TYPES[BOOL_ROW])
#define COLUMN_TERM (&COLUMN_TYPES[TERM_ROW])

/* What an #input says of a column's empty cells. */
typedef enum { PRESENCE_UNSTATED, PRESENCE_REQUIRED, PRESENCE_OPTIONAL } Presence;

typedef struct {
    const char *name;
    const ColumnType *type;
    int places; /* of decimal(places); -1 where none are given */
    Location location;
    Presence presence;
    bool is_row_number; /* `#row`, an int */
    bool is_lenient;    /* under `else`: a bad cell does not make its row bad */
} Column;

static inline bool column_holds(const Column *column, Representation representation) {
    return column->type->representation == representation;
}

static inline bool column_type_is_numeric(const ColumnType *type) {
    return type->representation == HOLDS_INTEGERS || type->representation == HOLDS_DECIMALS;
}

/* The most digits after the mark that a numeric column takes. */
static inline unsigned column_most_places(const Column *column) {
    if (column_holds(column, HOLDS_INTEGERS)) {
        return 0;
    }
    return column->places < 0 ? UINT_MAX : (unsigned)column->places;
}

/* "string, int, ... or term"; free it with g_free. */
char *column_types_list(void);

/* These two are for a type that holds plain strings. */

/* Whether a string is one of the type's values. */
bool column_type_holds_text(const ColumnType *type, Text text);

/* The only order of day and month under which a cell can be read, or CONVENTION_UNSETTLED. */
Convention column_type_evidence(const ColumnType *type, Text text, const DateStyle *style);
