/* Where a given row is stated. Explaining reads no tables, so its caller finds that out. */
#pragma once

#include "explain/explanation.h"

typedef struct {
    SymbolId symbol;
    Value row[MAX_WIDTH];
    GString *place;    /* empty until found */
    Location location; /* of a fact */
} SoughtRow;

typedef struct {
    /* Fills in the place of each row that a fact or a table states. It is called once for an
     * explanation, so that each table is read once. With NULL, an explanation cites no rows. */
    Status (*find_rows)(void *data, SoughtRow *sought, size_t count);
    /* Appends the statement that starts there, as it was written. For explain_inconsistency. */
    void (*quote_statement)(Location location, GString *out);
    void *data;
} SourceHooks;
