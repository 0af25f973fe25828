/* A column that a program declares for a table. */
#pragma once

#include "base/diagnostics.h"

typedef enum {
    COLUMN_ANY, /* an output column with no declared type */
    COLUMN_STRING,
    COLUMN_INT,
    COLUMN_DECIMAL,
    COLUMN_DATE,
    COLUMN_BOOL,
    COLUMN_TERM,
} ColumnType;

typedef struct {
    const char *name;
    ColumnType type;
    int places; /* of decimal(places); -1 where none are given */
    Location location;
} Column;
