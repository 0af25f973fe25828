/* The packed form, for a relation that is filled at once by rows in the order of one column: it
 * keeps each batch as a block. Sealing it numbers the rows in that order; it takes none after that,
 * and can be read only then. */
#pragma once

#include "eval/table/form.h"
#include "eval/table/packed/ascent.h"
#include "eval/table/packed/directory.h"

/* One in this many positions has its stretch listed. */
enum { LANDMARK_SHIFT = 7 };

typedef struct {
    Form form;
    Ascent *ascent;
    size_t *starts;      /* the position of each stretch, and their end; NULL until it is sealed */
    uint32_t *landmarks; /* stretches */
    bool is_direct;      /* its directory is exact */
    Lock directory_lock;
    atomic_size_t search_count; /* of keys that were sought without one */
    atomic_bool has_sought_directory;
    Directory *directory; /* NULL if it was not sought, or cannot be had */
} Packed;

/* NULL when the budget is spent. */
MUST_CHECK Packed *packed_new(Schema schema, const RunOrder *order);

/* Does nothing the second time. */
MUST_CHECK Status packed_seal(Packed *packed);

/* The number of the stretch that has a position. */
static inline size_t packed_stretch_at(const Packed *packed, size_t position) {
    size_t stretch = packed->landmarks[position >> LANDMARK_SHIFT];
    while (packed->starts[stretch + 1] <= position) {
        stretch++;
    }
    return stretch;
}

/* lookup.c: table_order, table_find_runs, table_expand_runs and table_find. */
TableOrder packed_order(const Packed *packed);
void packed_find_runs(Packed *packed, const Value *keys, size_t count, Group *runs);
size_t packed_expand_runs(const Packed *packed, const Group *runs, size_t run_count,
                          Expansion *expansion, uint32_t *parents, Value *const *columns);
void packed_find(Form *form, Value *const *keys, size_t count, Value *found, bool shared);
