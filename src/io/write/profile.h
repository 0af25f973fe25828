/* Checks the values of an output column against its declared type, and tells what they need. */
#pragma once

#include "io/table_io.h"

typedef struct {
    const ColumnType *type; /* the declared one; for none, the narrowest that holds every value */
    unsigned places;        /* the most that any number or timestamp has */
    bool has_long_decimal;  /* with more digits than a double keeps */
    bool needs_256_bits;    /* only the export to Arrow works this out */
} ColumnProfile;

/* `profiles` may be NULL; columns that can hold anything are then passed over. */
MUST_CHECK Status profile_rows(Context *context, const TableSchema *schema, const Rows *rows,
                               ColumnProfile *profiles);
