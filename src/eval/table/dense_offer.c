/* Writing to the dense form. An atomic write costs several plain ones, so a worker whose batch lies
 * in a small stretch of cells first claims that stretch for itself. */
#include "base/memory/pages.h"
#include "base/rows/vectorised.h"
#include "eval/table/dense.h"

enum { MOST_FETCHED_CELLS_TO_A_ROW = 16 };

/* The kind of claim that can be granted now, if any. */
static CellClaim grant(const Dense *dense, CellClaim wanted) {
    for (unsigned worker = 0; worker < dense->worker_count; worker++) {
        const CellClaim *other = &dense->claims[worker];
        if (other->kind != CLAIM_NONE && other->first <= wanted.last &&
            wanted.first <= other->last) {
            wanted.kind = other->kind == CLAIM_SOLE ? CLAIM_NONE : CLAIM_SHARED;
            if (wanted.kind == CLAIM_NONE) {
                break;
            }
        }
    }
    return wanted;
}

bool dense_claim(Dense *dense, unsigned worker, CellRange reach) {
    if (dense->worker_count == 1) {
        return true;
    }
    bool small = (reach.last - reach.first) * 2 * dense->worker_count < dense->cell_count;
    CellClaim wanted = {small ? CLAIM_SOLE : CLAIM_SHARED, reach.first / WORD_BITS,
                        reach.last / WORD_BITS};
    for (unsigned spins = 0;; lock_pause(&spins)) {
        lock_take(&dense->claims_lock);
        CellClaim granted = dense->claims[worker] = grant(dense, wanted);
        lock_release(&dense->claims_lock);
        if (granted.kind != CLAIM_NONE) {
            return granted.kind == CLAIM_SOLE;
        }
    }
}

void dense_release(Dense *dense, unsigned worker) {
    if (dense->worker_count > 1) {
        lock_take(&dense->claims_lock);
        dense->claims[worker].kind = CLAIM_NONE;
        lock_release(&dense->claims_lock);
    }
}

/* Whether most rows share their word with the next, judging by a few. */
static bool comes_in_runs(const size_t *cells, size_t count) {
    enum { SAMPLES = 16 };
    size_t same = 0;
    for (size_t sample = 0; count > SAMPLES && sample < SAMPLES; sample++) {
        size_t row = sample * (count - 1) / SAMPLES;
        same += cells[row] / WORD_BITS == cells[row + 1] / WORD_BITS;
    }
    return same >= SAMPLES * 3 / 4;
}

/* Writes each run of cells in one word at once, and only counts the new ones. */
SPECIALISED size_t set_runs_alone(uint64_t *words, const size_t *cells, size_t count) {
    size_t added_count = 0;
    for (size_t row = 0; row < count;) {
        size_t current = cells[row] / WORD_BITS;
        uint64_t bits = 0;
        for (; row < count && cells[row] / WORD_BITS == current; row++) {
            bits |= (uint64_t)1 << cells[row] % WORD_BITS;
        }
        uint64_t word = __atomic_load_n(words + current, __ATOMIC_RELAXED);
        added_count += (size_t)__builtin_popcountll(bits & ~word);
        __atomic_store_n(words + current, word | bits, __ATOMIC_RELAXED);
    }
    return added_count;
}

/* Lists the rows whose bit is not set. The loads depend on nothing, so their misses overlap. */
SPECIALISED size_t list_unset(const uint64_t *words, const size_t *cells, size_t count,
                              BatchPosition *rows) {
    RowSet unset = {.row_count = count};
    for (size_t first = 0; first < count; first += WORD_BITS) {
        uint64_t bits = 0;
        for (size_t row = MIN(first + WORD_BITS, count); row-- > first;) {
            bits = bits * 2 + !dense_test(words, cells[row]);
        }
        unset.words[first / WORD_BITS] = bits;
    }
    return positions_of(&unset, rows);
}

/* Sets the bits of the listed rows, and leaves those in the list that were new. */
SPECIALISED size_t set_each_bit(uint64_t *words, const size_t *cells, BatchPosition *rows,
                                size_t count, bool alone) {
    size_t added_count = 0;
    for (size_t next = 0; next < count; next++) {
        size_t cell = cells[rows[next]];
        uint64_t *word = words + cell / WORD_BITS;
        uint64_t bit = (uint64_t)1 << cell % WORD_BITS;
        rows[added_count] = rows[next];
        if (alone) {
            uint64_t before = __atomic_load_n(word, __ATOMIC_RELAXED);
            __atomic_store_n(word, before | bit, __ATOMIC_RELAXED);
            added_count += (before & bit) == 0;
        } else {
            added_count += (__atomic_fetch_or(word, bit, __ATOMIC_RELAXED) & bit) == 0;
        }
    }
    return added_count;
}

/* The same, with one atomic write for each run of rows in one word. */
SPECIALISED size_t set_runs_together(uint64_t *words, const size_t *cells, BatchPosition *rows,
                                     size_t count) {
    size_t added_count = 0;
    for (size_t next = 0; next < count;) {
        size_t current = cells[rows[next]] / WORD_BITS;
        size_t end = next;
        uint64_t bits = 0;
        for (; end < count && cells[rows[end]] / WORD_BITS == current; end++) {
            bits |= (uint64_t)1 << cells[rows[end]] % WORD_BITS;
        }
        uint64_t word = __atomic_fetch_or(words + current, bits, __ATOMIC_RELAXED);
        for (; next < end; next++) {
            uint64_t grown = word | (uint64_t)1 << cells[rows[next]] % WORD_BITS;
            rows[added_count] = rows[next];
            added_count += grown != word;
            word = grown;
        }
    }
    return added_count;
}

VECTORISED size_t set_bits(uint64_t *words, const size_t *cells, size_t count, bool alone,
                           OfferOutcome *outcome) {
    bool in_runs = comes_in_runs(cells, count);
    if (alone && in_runs && !outcome->needs_list) {
        return set_runs_alone(words, cells, count);
    }
    BatchPosition *rows = outcome->added;
    count = list_unset(words, cells, count, rows);
    if (alone) {
        return set_each_bit(words, cells, rows, count, true);
    }
    return in_runs ? set_runs_together(words, cells, rows, count)
                   : set_each_bit(words, cells, rows, count, false);
}

/* Fills a cell that was empty a moment ago; gives what it held just before. */
SPECIALISED Value fill_cell(void *storage, size_t cell, Value value, bool wide, bool alone) {
    Value bits = value ^ VALUE_UNDEFINED;
    Value before = 0;
    if (wide && alone) {
        __atomic_store_n((int64_t *)storage + cell, bits, __ATOMIC_RELAXED);
    } else if (alone) {
        __atomic_store_n((int32_t *)storage + cell, (int32_t)bits, __ATOMIC_RELAXED);
    } else if (wide) {
        before = __sync_val_compare_and_swap((int64_t *)storage + cell, 0, bits);
    } else {
        before = __sync_val_compare_and_swap((int32_t *)storage + cell, 0, (int32_t)bits);
    }
    return before ^ VALUE_UNDEFINED;
}

SPECIALISED void set_values_as(void *storage, const size_t *cells, const Value *values,
                               size_t count, bool wide, bool alone, OfferOutcome *outcome) {
    size_t added_count = 0;
    for (size_t row = 0; row < count; row++) {
        if (!alone && row + PREFETCH_DISTANCE < count) {
            __builtin_prefetch((Word *)storage + cells[row + PREFETCH_DISTANCE] * cell_words(wide));
        }
        Value before = dense_load(storage, cells[row], wide);
        if (before == VALUE_UNDEFINED) {
            before = fill_cell(storage, cells[row], values[row], wide, alone);
        }
        if (before == VALUE_UNDEFINED) {
            outcome->added[added_count++] = (BatchPosition)row;
        } else if (before != values[row]) {
            outcome->clashes[outcome->clash_count++] = (BatchPosition)row;
        }
    }
    outcome->added_count = added_count;
}

static void set_values(const Dense *dense, const size_t *cells, const Value *values, size_t count,
                       bool alone, OfferOutcome *outcome) {
    if (!alone) {
        set_values_as(dense->cells, cells, values, count, dense->form.wide, false, outcome);
    } else if (dense->form.wide) {
        set_values_as(dense->cells, cells, values, count, true, true, outcome);
    } else {
        set_values_as(dense->cells, cells, values, count, false, true, outcome);
    }
}

/* A batch's stretch is over before the processor has noticed that it is read in order. Its pages
 * may be fresh, and then must be written first; see memory_allocate_resident. */
static void fetch_cells(const Dense *dense, CellRange reach) {
    enum { PAGE_WORDS = 4096 / sizeof(Word) };
    size_t words = cell_words(dense->form.wide);
    Word *first = (Word *)dense->cells + reach.first * words;
    size_t count = (reach.last - reach.first) * words;
    for (size_t word = 0; word < count + PAGE_WORDS; word += PAGE_WORDS) {
        __atomic_fetch_or(first + MIN(word, count), 0, __ATOMIC_RELAXED);
    }
    for (size_t word = 0; word <= count; word += CACHE_LINE / sizeof(Word)) {
        __builtin_prefetch(first + word, 1);
    }
    pages_prepare_next(first, first + count, (Word *)dense->cells + dense->cell_count * words);
}

Status dense_offer(Form *form, unsigned worker, const Batch *batch, OfferOutcome *outcome) {
    Dense *dense = (Dense *)form;
    size_t count = batch->count;
    const Value *values = form->schema.has_values ? batch->columns[form->schema.key_width] : NULL;
    size_t cells[BATCH_ROWS];
    CellRange reach;
    outcome->fits = dense_locate_all(dense, batch->columns, count, cells, &reach) &&
                    (!values || form->wide || values_are_narrow(values, count));
    if (!outcome->fits) {
        return STATUS_OK;
    }
    bool alone = dense_claim(dense, worker, reach);
    if (values && reach.last - reach.first < count * MOST_FETCHED_CELLS_TO_A_ROW) {
        fetch_cells(dense, reach);
    }
    if (values) {
        set_values(dense, cells, values, count, alone, outcome);
    } else {
        outcome->added_count = set_bits(dense->cells, cells, count, alone, outcome);
    }
    dense_release(dense, worker);
    return STATUS_OK;
}
