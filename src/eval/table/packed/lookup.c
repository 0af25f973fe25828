/* Finds the rows of a packed form by the column that ascends. */
#include "eval/table/packed/packed.h"

/* Searching all rows for one key costs about as much as listing so many in a directory. */
enum { ROWS_TO_A_SEARCH = 128 };

/* A row's place. */
typedef struct {
    const Block *block;
    size_t row;
} BlockRow;

static BlockRow row_at(const Packed *packed, size_t position) {
    size_t stretch = packed_stretch_at(packed, position);
    return (BlockRow){packed->ascent->stretches.items[stretch].block,
                      position - packed->starts[stretch]};
}

TableOrder packed_order(const Packed *packed) {
    return (TableOrder){packed->ascent->order.columns[0], packed->is_direct};
}

/* The first thread that has seen enough keys builds it; a question has only a few. Without the
 * memory, searching will do: the run is about to end. */
static const Directory *provide_directory(Packed *packed, size_t key_count) {
    size_t row_count = packed->ascent->row_count;
    if (!packed->has_sought_directory) {
        if (atomic_fetch_add(&packed->search_count, key_count) + key_count <=
            row_count / ROWS_TO_A_SEARCH) {
            return NULL;
        }
        lock_take(&packed->directory_lock);
        if (!packed->has_sought_directory && row_count > 0 && row_count < UINT32_MAX) {
            packed->directory = directory_new(packed->ascent);
        }
        packed->has_sought_directory = true;
        lock_release(&packed->directory_lock);
    }
    return packed->directory;
}

static Value key_at(const Packed *packed, size_t position) {
    BlockRow place = row_at(packed, position);
    return block_cell(place.block, packed->ascent->order.columns[0], place.row);
}

static Group search_run(const Packed *packed, Group rows, Value key) {
    size_t first = rows.position;
    size_t end = rows.position + rows.count;
    for (size_t high = end; first < high;) {
        size_t middle = (first + high) / 2;
        if (key_at(packed, middle) < key) {
            first = middle + 1;
        } else {
            high = middle;
        }
    }
    Group run = {.position = first};
    while (first + run.count < end && key_at(packed, first + run.count) == key) {
        run.count++;
    }
    return run;
}

void packed_find_runs(Packed *packed, const Value *keys, size_t count, Group *runs) {
    assert(packed->starts);
    const Directory *directory = provide_directory(packed, count);
    if (directory) {
        directory_find(directory, keys, count, runs);
    }
    Group all = {.position = 0, .count = packed->ascent->row_count};
    for (size_t row = 0; !(directory && packed->is_direct) && row < count; row++) {
        bool repeats = row > 0 && keys[row] == keys[row - 1];
        runs[row] =
            repeats ? runs[row - 1] : search_run(packed, directory ? runs[row] : all, keys[row]);
    }
}

/* Lists the positions of the next rows. Short runs take no loop, whose end would be hard to
 * predict.
 */
static size_t list_positions(const Group *runs, size_t run_count, Expansion *expansion,
                             uint32_t *restrict parents, size_t *restrict positions) {
    enum { SHORT_RUN = 8 };
    size_t count = 0;
    size_t run = expansion->group;
    size_t skipped = expansion->row;
    for (; run < run_count; run++, skipped = 0) {
        size_t left = runs[run].count - skipped;
        size_t taken = MIN(left, BATCH_ROWS - count);
        size_t first = runs[run].position + skipped;
        if (left <= 1 && count < BATCH_ROWS) {
            positions[count] = first;
            parents[count] = (uint32_t)run;
        } else if (left <= SHORT_RUN && count + SHORT_RUN <= BATCH_ROWS) {
            for (size_t row = 0; row < SHORT_RUN; row++) {
                positions[count + row] = first + row;
                parents[count + row] = (uint32_t)run;
            }
        } else {
            for (size_t row = 0; row < taken; row++) {
                positions[count + row] = first + row;
                parents[count + row] = (uint32_t)run;
            }
        }
        count += taken;
        if (taken < left) {
            skipped += taken;
            break;
        }
    }
    *expansion = (Expansion){run, skipped};
    return count;
}

/* The analyzer cannot follow lists that are filled without branches. */
// NOLINTBEGIN(clang-analyzer-core.CallAndMessage)

size_t packed_expand_runs(const Packed *packed, const Group *runs, size_t run_count,
                          Expansion *expansion, uint32_t *parents, Value *const *columns) {
    size_t positions[BATCH_ROWS];
    size_t count = list_positions(runs, run_count, expansion, parents, positions);
    BlockRow places[BATCH_ROWS];
    for (size_t row = 0; row < count; row++) {
        places[row] = row_at(packed, positions[row]);
    }
    for (unsigned column = 0; column < packed->form.schema.key_width; column++) {
        Value *restrict values = columns[column];
        for (size_t row = 0; values && row < count; row++) {
            values[row] = block_cell(places[row].block, column, places[row].row);
        }
    }
    return count;
}

// NOLINTEND(clang-analyzer-core.CallAndMessage)

static bool run_has_row(const Packed *packed, Group run, Value *const *keys, size_t row) {
    const RunOrder *order = &packed->ascent->order;
    for (size_t position = run.position; position < run.position + run.count; position++) {
        BlockRow place = row_at(packed, position);
        unsigned agreeing = 1;
        while (agreeing < order->width &&
               block_cell(place.block, order->columns[agreeing], place.row) ==
                   keys[order->columns[agreeing]][row]) {
            agreeing++;
        }
        if (agreeing == order->width) {
            return true;
        }
    }
    return false;
}

void packed_find(Form *form, Value *const *keys, size_t count, Value *found, bool shared) {
    (void)shared;
    Packed *packed = (Packed *)form;
    Group runs[BATCH_ROWS];
    packed_find_runs(packed, keys[packed->ascent->order.columns[0]], count, runs);
    for (size_t row = 0; row < count; row++) {
        found[row] = run_has_row(packed, runs[row], keys, row) ? 0 : VALUE_UNDEFINED;
    }
}
