/* Cuts a rule down to what tells the keys that it can derive and read. */
#pragma once

#include "analyze/strata/hierarchy.h"
#include "analyze/strata/key_columns.h"

/* Both leave the places of the symbols to the caller. */
Projection projection_of_head(StrataBuilder *builder, const KeyColumns *keys, const Member *member);
Projection projection_of_link(StrataBuilder *builder, const KeyColumns *keys, const Member *member,
                              unsigned literal);

/* The literal that holds if the key among the terms of `row` is listed for the symbol. */
Literal literal_over_keys(StrataBuilder *builder, const KeyColumns *keys, SymbolId symbol,
                          const Term *row);
