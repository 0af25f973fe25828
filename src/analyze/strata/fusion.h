/* Aggregates that one pass over their rows can compute together.
 *
 * An element's body is a *condition*, which picks the rows, and *definitions*: the equations and
 * reads whose results only its tuple needs. Aggregates fuse where they have the same groups and the
 * same condition. The fused rule has that condition and tries all their definitions, so that a row
 * without some value is left out only of the aggregates that need it. */
#pragma once

#include "analyze/strata/strata.h"

enum { MOST_FUSED_PARTS = 32 };

/* One aggregate of a fusion. */
typedef struct {
    SymbolId aggregate;
    const Member *element;
    Member fused;    /* the fused rule, over this one's groups */
    unsigned weight; /* the output that is its weight */
    GArray *needs;   /* unsigned: the outputs that must be defined for a row to count */
    GArray *reads;   /* SymbolId: the functions that its definitions read */
} FusedPart;

struct Fusion {
    GArray *outputs; /* Term: the group, and then all that any tuple has */
    GArray *parts;   /* FusedPart, in the order of their strata; at least two */
};

static inline const FusedPart *fusion_part(const Fusion *fusion, unsigned index) {
    assert(index < fusion->parts->len);
    return &g_array_index(fusion->parts, FusedPart, index);
}
