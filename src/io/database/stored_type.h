/* What the column of an existing table does to the values that it is given. A value that it would
 * store as another is refused here. One that it cannot store at all is left to the database. */
#pragma once

#include "io/database/replacement.h"

typedef enum {
    STORED_AS_GIVEN,
    STORED_INTEGER,
    STORED_DECIMAL,       /* with `size` places, which may be negative */
    STORED_FLOAT,         /* of `size` bytes, and read as the shortest decimal that stands for it */
    STORED_SQLITE_NUMBER, /* an integer of 64 bits, or else a double of which 15 digits are read */
    STORED_SQLITE_DECIMAL, /* the same, but declared for amounts */
    STORED_SQLITE_REAL,    /* always such a double */
    STORED_SQLITE_ROW_ID,  /* an integer, which is made up for an empty cell */
    STORED_CHARACTERS,     /* up to `size`, with any further spaces cut off */
    STORED_PADDED,         /* `size` characters, with spaces added or cut off */
    STORED_BYTES,          /* the first `size` */
    STORED_DATE,
    STORED_TIMESTAMP, /* these three keep `size` places of a second */
    STORED_INSTANT,   /* a timestamp with a time zone */
    STORED_TIME,
} StoredKind;

enum { STORED_UNLIMITED = INT_MAX };

typedef struct {
    StoredKind kind;
    int size;
} StoredType;

/* Checks one of the output's columns. */
MUST_CHECK Status stored_type_check(StoredType type, const Replacement *output, const Rows *rows,
                                    unsigned column);

/* `change` completes "the column NAME would ...", and goes on with the mend. */
Status stored_type_refuse(const Replacement *output, unsigned column, Value value,
                          const char *change);
