/* A set of rows: a relation, or a function with at most one value for each key.
 *
 * A table picks its own form from the rows it holds, and changes form as it grows. Work alternates
 * between passes, in which any thread may call the functions marked "in a pass", and the time
 * between them, when only worker 0 calls the others. */
#pragma once

#include "base/context.h"
#include "base/rows/rows.h"

/* A table of undecided rows has a condition after each. */
enum { MAX_TABLE_WIDTH = MAX_WIDTH + 1 };

typedef struct Table Table;
typedef struct Index Index;

/* A row is `key_width` keys, possibly none, and then the value if the table `has_values`. Rows may
 * hold any Value but VALUE_UNDEFINED. An empty table is cheap. NULL when the budget is spent. */
MUST_CHECK Table *table_new(Context *context, unsigned key_width, bool has_values);

/* Accepts NULL. */
void table_free(Table *table);

/* Drops all rows and clashes. Its indexes stay valid, and are empty. */
void table_clear(Table *table);

Context *table_context(const Table *table);
unsigned table_width(const Table *table);
unsigned table_key_width(const Table *table);

/* The number of rows at the last commit. */
size_t table_size(const Table *table);

/* In a pass: that, and the rows that have been offered since. */
size_t table_offered_size(const Table *table);

/* How the rows are stored at present; docs/storage.md describes each form. */
typedef enum {
    TABLE_EMPTY,
    TABLE_DENSE,
    TABLE_RENUMBERED,
    TABLE_KEYED,
    TABLE_HASHED,
    TABLE_MASKED,
    TABLE_PACKED,
    TABLE_PILED, /* only in a pass */
} TableForm;

TableForm table_form(const Table *table);

/* An estimate of how many different combinations the listed columns hold; cheap to ask again. */
double table_distinct(Table *table, const unsigned *columns, unsigned column_count);

/* Until it is cleared, those estimates are for an input of about so many rows, of which the table
 * has the first. */
void table_stand_for(Table *table, size_t row_count);

/* Finds out whether no two rows agree in all the flagged columns. Where that would take long or
 * looks unlikely, it just says no. */
MUST_CHECK Status table_has_key(Table *table, const bool *is_listed, bool *has_key);

/* Whether the table's form alone shows that. */
bool table_form_has_key(const Table *table, const bool *is_listed);

typedef enum {
    FILLING_IN_PARTS,
    /* The next pass gives the table all its rows, and nothing reads it until the commit after that.
     */
    FILLING_AT_ONCE,
    /* The same by table_offer alone, and repeats are so few that they may be kept until then. */
    FILLING_FROM_INPUT,
} Filling;

/* A hint, which only an empty table takes. */
void table_expect(Table *table, Filling filling);

/* In a pass: adds rows. Readers may or may not see them before the next commit. The same pass may
 * read the table through table_find, its indexes and its recent rows, but not table_scan_all. */
MUST_CHECK Status table_offer(Table *table, unsigned worker, const Batch *batch);

/* The same, and lists in ascending order the rows that were new. */
MUST_CHECK Status table_offer_new(Table *table, unsigned worker, const Batch *batch,
                                  uint32_t *new_rows, size_t *new_count);

/* Combines the value that a key holds with one that is offered. */
typedef struct {
    Status (*combine)(const void *data, Value held, Value offered, Value *combined);
    const void *data;
} ValueMerge;

/* In a pass that does not read the table, on one thread at a time: table_offer for a function whose
 * values change. A row whose value has changed is new again. The indexes, and the recent rows, may
 * keep its earlier values too. */
MUST_CHECK Status table_merge(Table *table, unsigned worker, const Batch *batch, ValueMerge merge);

/* Empties the indexes, which are built again when they are next asked for. */
void table_drop_indexes(Table *table);

/* A hint before a pass: whether table_find will be called while rows are offered. Such a pass is
 * only allowed while this is on; it starts off. */
void table_set_shared(Table *table, bool shared);

/* While this is on, a row whose key has a value already is dropped, and is no clash. */
void table_set_yielding(Table *table, bool yielding);

/* Makes every offered row visible, to the indexes too. */
MUST_CHECK Status table_commit(Table *table);

/* The offered rows whose key already had another value, up to the last commit; they may repeat. */
const Rows *table_clashes(const Table *table);

/* In a pass: looks up `count` keys, at most BATCH_ROWS, which may hold VALUE_UNDEFINED. `found`
 * gets VALUE_UNDEFINED for a missing key; otherwise its value, or 0 in a relation. */
void table_find(const Table *table, Value *const *keys, size_t count, Value *found);

/* Evenly spaced keys of one column, as bits: bit `i` stands for `first + (i << shift)`. Dense
 * tables with one key column can be read and written this way, a word at a time. */
typedef struct {
    Value first;
    unsigned shift;
    size_t word_count;
    uint64_t *words;
} KeySet;

/* Gives whether the table is of that kind; if so, `space` spans its keys, and has no words. */
bool table_key_space(const Table *table, KeySet *space);

/* In a pass: keeps the keys that the table has, or those that it lacks. Gives false, and leaves the
 * set alone, unless the table can answer a word at a time. */
bool table_sift(const Table *table, const KeySet *set, bool keeps_present);

/* In a pass: table_offer for a table of one column. */
MUST_CHECK Status table_offer_set(Table *table, unsigned worker, const KeySet *set);

/* In a pass: says that a table with one key column will have at least `count` keys of that space,
 * so that it can take its final form at once. */
MUST_CHECK Status table_expect_keys(Table *table, const KeySet *space, size_t count);

/* Lists up to BATCH_ROWS keys from the word `*word` on; gives 0 only at the end. */
size_t key_set_read(const KeySet *set, size_t *word, Value *keys);

/* While it is on, the table remembers which rows are new, for table_advance. */
void table_set_tracking(Table *table, bool tracking);

/* Commits; the rows added since the last advance, or since tracking began, become the recent ones
 * in place of those before. */
MUST_CHECK Status table_advance(Table *table);
size_t table_recent_size(const Table *table);

/* Rows in no particular order, spread over the positions 0 to `extent` - 1, so that threads can
 * share them by range. It is valid until the next commit, advance or clear. */
typedef struct Scan {
    size_t (*read)(const struct Scan *scan, size_t *position, size_t end, Value *const *columns);
    const void *source;
    const void *detail;
    size_t extent;
    size_t row_count;
} Scan;

Scan table_scan_all(const Table *table);
Scan table_scan_recent(const Table *table);

/* Whether, until the next offer, the rows with one value in the column can be read without an
 * index. */
bool table_has_slices(const Table *table, unsigned column);

/* For such a column: a copy of those rows, which lasts through offers until the next such call or
 * commit. Its row count is a guess. */
MUST_CHECK Status table_scan_slice(Table *table, Value key, Scan *scan);

/* In a pass: reads up to BATCH_ROWS rows from `*position` on and before `end`, and moves the
 * position past them. There is a pointer for each of the table's columns; NULL ones are skipped.
 * Gives 0 only when the position has reached `end`. */
static inline size_t scan_read(const Scan *scan, size_t *position, size_t end,
                               Value *const *columns) {
    return scan->read(scan, position, end, columns);
}

/* The index that groups whole rows by the listed columns, which ascend and may be none. It is built
 * on first request, follows every commit, and belongs to the table. A committed table stays usable
 * after a failure. */
MUST_CHECK Status table_index(Table *table, const unsigned *columns, unsigned column_count,
                              Index **index);
bool table_has_index(const Table *table, const unsigned *columns, unsigned column_count);

/* The same over the recent rows. It is empty until index_wake, and again after each advance. */
MUST_CHECK Status table_recent_index(Table *table, const unsigned *columns, unsigned column_count,
                                     Index **index);

/* Brings the index up to date. Once this has been called, it must be before each pass that reads
 * the index, and in return the index stops following a recursion that has no use for it. */
MUST_CHECK Status index_wake(Index *index);

/* The rows with one key. Setting `count` to 0 hides them from index_expand. */
typedef struct {
    union {
        const void *rows; /* in an index */
        size_t position;  /* in a table that has an order */
    };
    size_t count;
} Group;

/* In a pass: looks up at most BATCH_ROWS keys; `keys` has one column for each indexed one. */
void index_find(const Index *index, Value *const *keys, size_t count, Group *groups);

/* How far index_expand has come; starts zeroed. */
typedef struct {
    size_t group;
    size_t row;
} Expansion;

/* In a pass: reads the next rows of `groups`, up to BATCH_ROWS, and gives their number; 0 at the
 * end. `parents` gets the position in `groups` that each came from. There is a pointer in `columns`
 * for each of the table's columns; those of indexed columns, and NULL ones, are skipped. */
size_t index_expand(const Index *index, const Group *groups, size_t group_count,
                    Expansion *expansion, uint32_t *parents, Value *const *columns);

/* A packed table keeps its rows in the order of one column, so that the *run* of rows with one
 * value there can be found without an index. That lasts until the next offer. */
typedef struct {
    unsigned column;
    bool is_direct; /* finding a run takes no search */
} TableOrder;

bool table_order(const Table *table, TableOrder *order);

/* In a pass: index_find and index_expand for such runs. Only NULL columns are skipped. */
void table_find_runs(const Table *table, const Value *keys, size_t count, Group *runs);
size_t table_expand_runs(const Table *table, const Group *runs, size_t run_count,
                         Expansion *expansion, uint32_t *parents, Value *const *columns);

/* One group as a scan. Indexed columns are skipped. */
Scan index_scan(const Index *index, Group group);

/* Gives an index that leaves one column unindexed a filter for each group, which index_intersect
 * uses until the table next grows. */
MUST_CHECK Status index_add_filters(Index *index);

/* The groups of one such index. */
typedef struct {
    const Index *index;
    const Group *groups;
} GroupList;

/* In a pass: like index_expand, for the values that the two lists' groups at one position have in
 * common. It takes time for the shorter group only, and may also give other values of that one. */
size_t index_intersect(const GroupList lists[2], size_t group_count, Expansion *expansion,
                       uint32_t *parents, Value *values);
