/* The dense form: a cell for each combination of keys, which is a bit in a relation and a value in
 * a function. */
#pragma once

#include "eval/table/dictionary.h"
#include "eval/table/form.h"
#include "eval/table/lock.h"
#include "eval/table/range.h"

/* Numbers the keys of one column. With a dictionary, only the range's extent counts. */
typedef struct {
    unsigned column;
    Range range;
    Dictionary *dictionary;
    size_t stride; /* cells from one ordinal to the next */
} Axis;

/* The cells that a worker is writing. */
typedef struct {
    enum { CLAIM_NONE, CLAIM_SHARED, CLAIM_SOLE } kind;
    size_t first;
    size_t last;
} CellClaim;

typedef struct {
    Form form;
    /* One more cell follows them and stays empty; keys outside the axes are looked up there. */
    size_t cell_count;
    void *cells;
    unsigned worker_count;
    Lock claims_lock;
    CellClaim *claims;
    Axis axes[]; /* the outermost first */
} Dense;

enum { WORD_BITS = 64 };

/* What a form with these axes would take. */
double dense_bytes(Schema schema, const Axis *axes, bool wide);

/* An empty form with the axes in the given order. It becomes an owner of their dictionaries. */
MUST_CHECK Dense *dense_new(Schema schema, const Axis *axes, bool wide);

/* The same, for a caller that will write every cell, and the one that follows them. */
MUST_CHECK Dense *dense_new_unset(Schema schema, const Axis *axes, bool wide);

void axes_free(Axis *axes, unsigned count);

/* Whether `axes` differ from the form's only in that the outermost goes on for longer. */
bool dense_is_prefix(const Dense *dense, const Axis *axes);

/* Makes room for further keys at the end of the outermost axis. */
MUST_CHECK Status dense_extend(Dense *dense, size_t extent);

/* The cells from `first` to `last`. */
typedef struct {
    size_t first;
    size_t last;
} CellRange;

/* Each key's cell, or a number above all cells for a key outside the axes. */
void dense_locate(const Dense *dense, Value *const *keys, size_t count, size_t *cells);

/* Gives false if some key is outside the axes. Otherwise `reach` covers all the cells. */
bool dense_locate_all(const Dense *dense, Value *const *keys, size_t count, size_t *cells,
                      CellRange *reach);

/* Gives whether the worker has the cells to itself; if not, it must write them atomically. */
bool dense_claim(Dense *dense, unsigned worker, CellRange reach);
void dense_release(Dense *dense, unsigned worker);

/* The form, if it is dense with one key column whose keys are spaced like the set's; or NULL. */
Dense *dense_for_set(Form *form, const KeySet *set);

/* Which of a function's 64 cells from `first` on have a value; only the `wanted` bits count. */
uint64_t dense_filled(const Dense *dense, int64_t first, uint64_t wanted);

/* A form, only to be scanned, with a copy of the rows at one ordinal of the outermost axis. */
MUST_CHECK Dense *dense_slice(const Dense *dense, size_t ordinal);

/* As table_sift. */
void dense_sift(const Dense *dense, const KeySet *set, bool keeps_present);

/* Gives false, and adds nothing, if some key is outside the axis. */
bool dense_offer_set(Dense *dense, unsigned worker, const KeySet *set, size_t *added_count);

MUST_CHECK Status dense_offer(Form *form, unsigned worker, const Batch *batch,
                              OfferOutcome *outcome);
Scan dense_scan(const Form *form);

/* Other threads may be writing the cells. */
SPECIALISED Value dense_load(const void *cells, size_t cell, bool wide) {
    Value bits = wide ? __atomic_load_n((const int64_t *)cells + cell, __ATOMIC_RELAXED)
                      : __atomic_load_n((const int32_t *)cells + cell, __ATOMIC_RELAXED);
    return bits ^ VALUE_UNDEFINED;
}

static inline bool dense_test(const uint64_t *words, size_t cell) {
    return __atomic_load_n(words + cell / WORD_BITS, __ATOMIC_RELAXED) >> cell % WORD_BITS & 1;
}

static inline uint64_t word_or_zero(const uint64_t *words, size_t count, int64_t position) {
    return (size_t)position < count ? words[position] : 0;
}

/* The 64 bits from `first` on, of a bitmap that is zero outside its `count` words. */
static inline uint64_t bits_from(const uint64_t *words, size_t count, int64_t first) {
    unsigned skipped = (unsigned)first % WORD_BITS;
    int64_t word = (first - skipped) / WORD_BITS;
    return word_or_zero(words, count, word) >> skipped | word_or_zero(words, count, word + 1)
                                                             << 1 << (WORD_BITS - 1 - skipped);
}
