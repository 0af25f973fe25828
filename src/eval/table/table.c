#include "eval/table/table.h"

#include "eval/table/distinct.h"
#include "eval/table/form_change.h"
#include "eval/table/index.h"
#include "eval/table/keyed.h"
#include "eval/table/log.h"
#include "eval/table/packed/packed.h"
#include "eval/table/packed/pile.h"

/* Smaller hashed tables are not worth another look. */
enum { FEWEST_REVIEWED_ROWS = 64 };

enum { FEWEST_GROUPED_ROWS = 1 << 12, MOST_GROUPED_ROWS = 1 << 17 };

/* What one worker has offered since the last commit, besides its log. */
typedef struct {
    Rows clashes;
    size_t first_tracked; /* row of its log of fresh rows */
} TableWriter;

struct Table {
    Schema schema;
    Form *form; /* NULL until there are rows */
    /* Offers and shared lookups go through it; it is closed while the form changes. */
    Gate gate;
    atomic_size_t row_count;
    size_t committed_rows;
    size_t reviewed_rows; /* when the form was last chosen */
    uint64_t repeating;   /* see Contents */
    Form *slice;
    bool yielding;
    bool shared;
    bool tracking;
    bool is_grouped;
    Filling filling;
    Index *indexes;
    Rows clashes;
    Estimates estimates;
    size_t population; /* that it is a sample of; or 0 */
    unsigned worker_count;
    /* One of each for every worker. A fresh log's `first` is where the indexes have come to. */
    Log *fresh;
    Log *recent;
    TableWriter writers[];
};

static Memory *memory_of(const Table *table) {
    return table->schema.context->memory;
}

Table *table_new(Context *context, unsigned key_width, bool has_values) {
    assert(key_width + has_values <= MAX_TABLE_WIDTH);
    unsigned workers = workers_count(context->workers);
    size_t size = sizeof(Table) + workers * (sizeof(TableWriter) + 2 * sizeof(Log)) +
                  (key_width + has_values) * sizeof(DistinctEstimate);
    Table *table = memory_allocate_zeroed(context->memory, 1, size);
    if (!table) {
        return NULL;
    }
    table->schema = (Schema){context, key_width, has_values};
    table->clashes = (Rows){.memory = context->memory, .width = table_width(table)};
    table->worker_count = workers;
    table->fresh = (Log *)(table->writers + workers);
    table->recent = table->fresh + workers;
    table->estimates.of_columns = (DistinctEstimate *)(table->recent + workers);
    for (unsigned worker = 0; worker < workers; worker++) {
        table->writers[worker].clashes = table->clashes;
        table->fresh[worker].width = table->recent[worker].width = table_width(table);
    }
    return table;
}

static void forget_estimates(Table *table) {
    table->estimates = (Estimates){.of_columns = table->estimates.of_columns};
    memset(table->estimates.of_columns, 0, table_width(table) * sizeof(DistinctEstimate));
}

void table_clear(Table *table) {
    form_free(table->form);
    form_free(table->slice);
    table->form = table->slice = NULL;
    atomic_store_explicit(&table->row_count, 0, memory_order_relaxed);
    table->committed_rows = table->reviewed_rows = 0;
    forget_estimates(table);
    table->repeating = table->population = 0;
    table->filling = FILLING_IN_PARTS;
    rows_free(&table->clashes);
    for (unsigned worker = 0; worker < table->worker_count; worker++) {
        rows_free(&table->writers[worker].clashes);
        table->writers[worker].first_tracked = 0;
        log_free(&table->fresh[worker], memory_of(table));
        log_free(&table->recent[worker], memory_of(table));
    }
    for (Index *index = table->indexes; index; index = index->next) {
        index_clear(index);
    }
}

void table_free(Table *table) {
    if (!table) {
        return;
    }
    table_clear(table);
    while (table->indexes) {
        Index *index = table->indexes;
        table->indexes = index->next;
        memory_free(memory_of(table), index);
    }
    memory_free(memory_of(table), table);
}

Context *table_context(const Table *table) {
    return table->schema.context;
}

unsigned table_width(const Table *table) {
    return schema_width(table->schema);
}

unsigned table_key_width(const Table *table) {
    return table->schema.key_width;
}

size_t table_size(const Table *table) {
    return table->committed_rows;
}

TableForm table_form(const Table *table) {
    return table->form ? table->form->kind : TABLE_EMPTY;
}

size_t table_offered_size(const Table *table) {
    return atomic_load_explicit(&table->row_count, memory_order_relaxed);
}

double table_distinct(Table *table, const unsigned *columns, unsigned column_count) {
    unsigned keys = 0;
    for (unsigned column = 0; column < column_count; column++) {
        keys += columns[column] < table->schema.key_width;
    }
    if (keys == table->schema.key_width || table->committed_rows <= 1) {
        return (double)table->committed_rows;
    }
    if (column_count == 0) {
        return 1;
    }
    /* The first rows have all of a few keys, where they are in order, and some of many otherwise.
     */
    Scan rows = table_scan_all(table);
    TableOrder order;
    bool is_ordered = table_order(table, &order) && column_count == 1 && columns[0] == order.column;
    double share = (double)rows.row_count / (double)MAX(table->population, rows.row_count);
    rows.row_count = is_ordered ? rows.row_count : MAX(table->population, rows.row_count);
    double distinct = estimate_distinct(&table->estimates, table->schema.context, &rows,
                                        table_width(table), columns, column_count);
    return is_ordered ? distinct / share : distinct;
}

void table_stand_for(Table *table, size_t row_count) {
    table->population = row_count;
    forget_estimates(table);
}

/* NULL unless the table has that form. */
static Packed *packed_of(const Table *table) {
    return table_form(table) == TABLE_PACKED ? (Packed *)table->form : NULL;
}

bool table_form_has_key(const Table *table, const bool *is_listed) {
    if (table_form(table) == TABLE_KEYED) {
        return is_listed[((const KeyedForm *)table->form)->plan.column];
    }
    return packed_of(table) && runs_have_key(&packed_of(table)->ascent->order, is_listed);
}

void table_expect(Table *table, Filling filling) {
    table->filling = table->form || table->tracking || table->indexes ? FILLING_IN_PARTS : filling;
}

bool table_order(const Table *table, TableOrder *order) {
    if (packed_of(table)) {
        *order = packed_order(packed_of(table));
    }
    return packed_of(table) != NULL;
}

void table_find_runs(const Table *table, const Value *keys, size_t count, Group *runs) {
    packed_find_runs(packed_of(table), keys, count, runs);
}

size_t table_expand_runs(const Table *table, const Group *runs, size_t run_count,
                         Expansion *expansion, uint32_t *parents, Value *const *columns) {
    return packed_expand_runs(packed_of(table), runs, run_count, expansion, parents, columns);
}

/* Makes the rows so far readable. */
static Status seal(Table *table) {
    return packed_of(table) ? packed_seal(packed_of(table)) : STATUS_OK;
}

/* Chooses the form again, so that it also fits `waiting`. */
static Status review(Table *table, const Batch *waiting, size_t expected_count) {
    TRY(seal(table));
    Contents contents = {table->schema, table->form,      table_offered_size(table),
                         waiting,       table->repeating, expected_count,
                         table->filling};
    Status status = form_change(&contents);
    table->form = contents.form;
    table->repeating = contents.repeating;
    table->reviewed_rows = contents_size(&contents);
    return status;
}

/* Whether a hashed table has grown by `percent` since its form was chosen. */
static bool is_due(const Table *table, size_t percent) {
    TableForm form = table_form(table);
    return (form == TABLE_HASHED || form == TABLE_MASKED) &&
           table_offered_size(table) >= FEWEST_REVIEWED_ROWS &&
           table_offered_size(table) * 100 >= table->reviewed_rows * (100 + percent);
}

/* The outcome does not fit if the form cannot take the rows or is due for a review. */
static Status offer_to_form(Table *table, unsigned worker, const Batch *batch,
                            OfferOutcome *outcome) {
    Form *form = is_due(table, 100) ? NULL : table->form;
    Status status = form_offer(form, worker, batch, outcome);
    if (outcome->added_count > 0) {
        atomic_fetch_add_explicit(&table->row_count, outcome->added_count, memory_order_relaxed);
    }
    return status;
}

/* Another worker may have changed the form since this one left the gate. The keyed form finds out
 * only by trying that a key repeats, so it can take more than one review. */
static Status offer_alone(Table *table, unsigned worker, const Batch *batch,
                          OfferOutcome *outcome) {
    TRY(offer_to_form(table, worker, batch, outcome));
    while (!outcome->fits) {
        TRY(review(table, batch, 0));
        TRY(offer_to_form(table, worker, batch, outcome));
    }
    return STATUS_OK;
}

static bool keeps_logs(const Table *table) {
    return table->tracking || table->indexes;
}

static Status record_outcome(Table *table, unsigned worker, const Batch *batch,
                             const OfferOutcome *outcome) {
    for (size_t clash = 0; !table->yielding && clash < outcome->clash_count; clash++) {
        Value row[MAX_TABLE_WIDTH];
        for (unsigned column = 0; column < batch->width; column++) {
            row[column] = batch->columns[column][outcome->clashes[clash]];
        }
        TRY(rows_append_row(&table->writers[worker].clashes, row));
    }
    if (outcome->added_count == 0 || !keeps_logs(table)) {
        return STATUS_OK;
    }
    return log_append(&table->fresh[worker], memory_of(table), batch, outcome->added,
                      outcome->added_count);
}

G_GNUC_UNUSED static bool has_undefined(const Batch *batch) {
    bool found = false;
    for (unsigned column = 0; column < batch->width; column++) {
        for (size_t row = 0; row < batch->count; row++) {
            found |= batch->columns[column][row] == VALUE_UNDEFINED;
        }
    }
    return found;
}

static Status offer(Table *table, unsigned worker, const Batch *batch, OfferOutcome *outcome) {
    assert(worker < table->worker_count && batch->count <= BATCH_ROWS);
    assert(batch->width == table_width(table) && !has_undefined(batch));
    gate_enter(&table->gate);
    Status status = offer_to_form(table, worker, batch, outcome);
    gate_leave(&table->gate);
    if (status == STATUS_OK && !outcome->fits) {
        gate_close(&table->gate);
        status = offer_alone(table, worker, batch, outcome);
        gate_open(&table->gate);
    }
    return status == STATUS_OK ? record_outcome(table, worker, batch, outcome) : status;
}

Status table_offer(Table *table, unsigned worker, const Batch *batch) {
    OfferOutcome outcome;
    outcome.needs_list = keeps_logs(table);
    return batch->count > 0 ? offer(table, worker, batch, &outcome) : STATUS_OK;
}

Status table_offer_new(Table *table, unsigned worker, const Batch *batch, uint32_t *new_rows,
                       size_t *new_count) {
    OfferOutcome outcome;
    outcome.needs_list = true;
    outcome.added_count = 0;
    TRY(batch->count > 0 ? offer(table, worker, batch, &outcome) : STATUS_OK);
    uint64_t words[BATCH_ROWS / WORD_BITS] = {0};
    for (size_t next = 0; next < outcome.added_count; next++) {
        words[outcome.added[next] / WORD_BITS] |= (uint64_t)1 << outcome.added[next] % WORD_BITS;
    }
    *new_count = 0;
    for (uint32_t at = 0; at < G_N_ELEMENTS(words); at++) {
        for (uint64_t word = words[at]; word != 0; word &= word - 1) {
            new_rows[(*new_count)++] = at * WORD_BITS + (uint32_t)__builtin_ctzll(word);
        }
    }
    return STATUS_OK;
}

/* Makes the cells wide enough for `value`, in place of the one in that row of the batch. */
static Status widen_for(Table *table, const Batch *batch, size_t row, Value value) {
    Value *columns[MAX_TABLE_WIDTH];
    for (unsigned column = 0; column < table->schema.key_width; column++) {
        columns[column] = batch->columns[column] + row;
    }
    columns[table->schema.key_width] = &value;
    TRY(review(table, &(Batch){columns, batch->width, 1}, 0));
    assert(table->form->wide);
    return STATUS_OK;
}

/* Combines the rows that were not added. `results` gets the value that a row left its key with, if
 * it changed that; otherwise VALUE_UNDEFINED. */
static Status combine_values(Table *table, const Batch *batch, ValueMerge merge, Value *results) {
    Word *cells[BATCH_ROWS];
    table->form->methods->locate_values(table->form, batch->columns, batch->count, cells);
    for (size_t row = 0; row < batch->count; row++) {
        if (results[row] != VALUE_UNDEFINED) {
            continue;
        }
        Value held = cell_load(cells[row], 0, table->form->wide);
        Value combined;
        TRY(merge.combine(merge.data, held, batch->columns[batch->width - 1][row], &combined));
        if (!table->form->wide && !value_is_narrow(combined)) {
            TRY(widen_for(table, batch, row, combined));
            table->form->methods->locate_values(table->form, batch->columns, batch->count, cells);
        }
        if (combined != held) {
            cell_store(cells[row], 0, table->form->wide, combined);
            results[row] = combined;
        }
    }
    for (size_t row = 0; row < batch->count; row++) {
        bool has_lasted = results[row] == cell_load(cells[row], 0, table->form->wide);
        results[row] = has_lasted ? results[row] : VALUE_UNDEFINED;
    }
    return STATUS_OK;
}

static Status log_results(Table *table, unsigned worker, const Batch *batch, Value *results) {
    BatchPosition rows[BATCH_ROWS];
    size_t count = 0;
    for (size_t row = 0; row < batch->count; row++) {
        rows[count] = (BatchPosition)row;
        count += results[row] != VALUE_UNDEFINED;
    }
    for (Index *index = table->indexes; index; index = index->next) {
        index->keeps_superseded = !index->covers_recent;
    }
    Value *columns[MAX_TABLE_WIDTH];
    memcpy((void *)columns, (const void *)batch->columns, batch->width * sizeof *columns);
    columns[batch->width - 1] = results;
    Batch changed = {columns, batch->width, batch->count};
    return count > 0 ? log_append(&table->fresh[worker], memory_of(table), &changed, rows, count)
                     : STATUS_OK;
}

Status table_merge(Table *table, unsigned worker, const Batch *batch, ValueMerge merge) {
    assert(table->schema.has_values && batch->width == table_width(table));
    assert(batch->count <= BATCH_ROWS && !has_undefined(batch));
    if (batch->count == 0) {
        return STATUS_OK;
    }
    OfferOutcome outcome;
    outcome.needs_list = true;
    TRY(offer_alone(table, worker, batch, &outcome));
    Value results[BATCH_ROWS];
    values_fill(results, batch->count, VALUE_UNDEFINED);
    for (size_t next = 0; next < outcome.added_count; next++) {
        results[outcome.added[next]] = batch->columns[batch->width - 1][outcome.added[next]];
    }
    TRY(outcome.added_count < batch->count ? combine_values(table, batch, merge, results)
                                           : STATUS_OK);
    return keeps_logs(table) ? log_results(table, worker, batch, results) : STATUS_OK;
}

void table_drop_indexes(Table *table) {
    for (Index *index = table->indexes; index; index = index->next) {
        index_clear(index);
        index->is_dormant = true;
        index->keeps_superseded = false;
    }
}

bool table_key_space(const Table *table, KeySet *space) {
    if (table->shared || table_form(table) != TABLE_DENSE || table->schema.key_width != 1) {
        return false;
    }
    Range range = ((const Dense *)table->form)->axes[0].range;
    *space = (KeySet){range.low, range.shift, (range.extent + WORD_BITS - 1) / WORD_BITS, NULL};
    return true;
}

bool table_sift(const Table *table, const KeySet *set, bool keeps_present) {
    const Dense *dense = table->shared ? NULL : dense_for_set(table->form, set);
    if (dense) {
        dense_sift(dense, set, keeps_present);
    }
    return dense != NULL;
}

Status table_offer_set(Table *table, unsigned worker, const KeySet *set) {
    assert(table_width(table) == 1);
    gate_enter(&table->gate);
    Dense *dense = keeps_logs(table) ? NULL : dense_for_set(table->form, set);
    size_t added_count = 0;
    bool fits = dense && dense_offer_set(dense, worker, set, &added_count);
    atomic_fetch_add_explicit(&table->row_count, added_count, memory_order_relaxed);
    gate_leave(&table->gate);
    Value keys[BATCH_ROWS];
    Batch batch = {(Value *[]){keys}, 1, 0};
    for (size_t word = 0; !fits && (batch.count = key_set_read(set, &word, keys)) > 0;) {
        TRY(table_offer(table, worker, &batch));
    }
    return STATUS_OK;
}

Status table_expect_keys(Table *table, const KeySet *space, size_t count) {
    assert(table->schema.key_width == 1);
    Value last = space->first + (Value)((space->word_count * WORD_BITS - 1) << space->shift);
    Value *ends[] = {(Value[]){space->first, last}, (Value[]){0, 0}};
    gate_close(&table->gate);
    size_t more = count - MIN(count, table_offered_size(table));
    Status status = review(table, &(Batch){ends, table_width(table), 2}, more);
    gate_open(&table->gate);
    return status;
}

void table_set_yielding(Table *table, bool yielding) {
    table->yielding = yielding;
}

void table_set_shared(Table *table, bool shared) {
    table->shared = shared && table->worker_count > 1;
}

void table_find(const Table *table, Value *const *keys, size_t count, Value *found) {
    assert(count <= BATCH_ROWS);
    Gate *gate = (Gate *)&table->gate;
    if (table->shared) {
        gate_enter(gate);
    }
    if (table->form) {
        table->form->methods->find(table->form, keys, count, found, table->shared);
    } else {
        values_fill(found, count, VALUE_UNDEFINED);
    }
    if (table->shared) {
        gate_leave(gate);
    }
}

static Status gather_clashes(Table *table, Rows *clashes) {
    for (size_t first = 0; first < clashes->count; first += BATCH_ROWS) {
        Value *columns[MAX_TABLE_WIDTH];
        Batch batch = rows_batch(clashes, first, columns);
        TRY(rows_append(&table->clashes, &batch));
    }
    rows_free(clashes);
    return STATUS_OK;
}

static Status update_indexes(Table *table) {
    Scan added = logs_scan(table->fresh, table->worker_count);
    Scan all = table_scan_all(table);
    for (Index *index = table->indexes; index; index = index->next) {
        TRY(index_update(index, &added, &all));
    }
    return STATUS_OK;
}

static Status offer_shared(void *table, unsigned worker, const Batch *batch) {
    return table_offer(table, worker, batch);
}

static Status end_filling(Table *table) {
    Status status = STATUS_OK;
    if (table_form(table) == TABLE_PILED) {
        Form *pile = g_steal_pointer(&table->form);
        table_clear(table);
        table->filling = FILLING_AT_ONCE;
        status = pile_pour(pile, offer_shared, table);
        form_free(pile);
    }
    table->filling = FILLING_IN_PARTS;
    TRY(status);
    return seal(table);
}

Status table_commit(Table *table) {
    form_free(table->slice);
    table->slice = NULL;
    TRY(end_filling(table));
    if (is_due(table, 25)) {
        TRY(review(table, &(Batch){0}, 0));
    }
    table->committed_rows = table_offered_size(table);
    if (table->indexes) {
        TRY(update_indexes(table));
    }
    for (unsigned worker = 0; worker < table->worker_count; worker++) {
        Log *fresh = &table->fresh[worker];
        if (table->tracking) {
            fresh->first = fresh->count;
        } else {
            log_reset(fresh, memory_of(table), MIN(fresh->count, table->committed_rows / 16));
        }
        if (table->writers[worker].clashes.count > 0) {
            TRY(gather_clashes(table, &table->writers[worker].clashes));
        }
    }
    return STATUS_OK;
}

const Rows *table_clashes(const Table *table) {
    return &table->clashes;
}

void table_set_tracking(Table *table, bool tracking) {
    for (unsigned worker = 0; tracking && !table->tracking && worker < table->worker_count;
         worker++) {
        table->writers[worker].first_tracked = table->fresh[worker].count;
    }
    table->tracking = tracking;
}

/* What a batch of rows derives tends to share its first column. So rows that are grouped by it
 * once, while they are few, stay grouped in later rounds, and are written close together. */
static Status group_recent_rows(Table *table) {
    size_t count = table_recent_size(table);
    if (table->is_grouped || count < FEWEST_GROUPED_ROWS || table->schema.key_width < 2) {
        return STATUS_OK;
    }
    table->is_grouped = true;
    return count <= MOST_GROUPED_ROWS
               ? logs_group(table->schema.context, table->recent, table->worker_count)
               : STATUS_OK;
}

Status table_advance(Table *table) {
    TRY(table_commit(table));
    for (unsigned worker = 0; worker < table->worker_count; worker++) {
        Log spent = table->recent[worker];
        Log *recent = &table->recent[worker];
        *recent = table->fresh[worker];
        recent->first = table->tracking ? table->writers[worker].first_tracked : 0;
        table->writers[worker].first_tracked = 0;
        log_reset(&spent, memory_of(table), recent->count);
        table->fresh[worker] = spent;
    }
    for (Index *index = table->indexes; index; index = index->next) {
        index_end_round(index);
    }
    return group_recent_rows(table);
}

size_t table_recent_size(const Table *table) {
    return table_scan_recent(table).row_count;
}

Scan table_scan_all(const Table *table) {
    return form_scan(table->form, table_offered_size(table));
}

Scan table_scan_recent(const Table *table) {
    return logs_scan(table->recent, table->worker_count);
}

bool table_has_slices(const Table *table, unsigned column) {
    TableForm form = table_form(table);
    if ((form != TABLE_DENSE && form != TABLE_RENUMBERED) || table->schema.key_width < 2) {
        return false;
    }
    const Axis *outermost = &((const Dense *)table->form)->axes[0];
    return outermost->column == column && !outermost->dictionary;
}

Status table_scan_slice(Table *table, Value key, Scan *scan) {
    assert(table_form(table) == TABLE_DENSE || table_form(table) == TABLE_RENUMBERED);
    const Dense *dense = (const Dense *)table->form;
    size_t ordinal = range_ordinal(dense->axes[0].range, key);
    form_free(table->slice);
    table->slice = NULL;
    if (ordinal < dense->axes[0].range.extent) {
        TRY_ALLOCATE(table->slice = (Form *)dense_slice(dense, ordinal));
    }
    *scan = form_scan(table->slice, table_offered_size(table) / dense->axes[0].range.extent);
    return STATUS_OK;
}

static Index *existing_index(const Table *table, const unsigned *columns, unsigned column_count,
                             bool covers_recent) {
    Index *index = table->indexes;
    while (index && (index->covers_recent != covers_recent || index->key_width != column_count ||
                     (column_count > 0 &&
                      memcmp(index->columns, columns, column_count * sizeof *columns) != 0))) {
        index = index->next;
    }
    return index;
}

bool table_has_index(const Table *table, const unsigned *columns, unsigned column_count) {
    const Index *index = existing_index(table, columns, column_count, false);
    return index && !index->is_dormant;
}

G_GNUC_UNUSED static bool columns_ascend(const Table *table, const unsigned *columns,
                                         unsigned count) {
    for (unsigned i = 1; i < count; i++) {
        if (columns[i - 1] >= columns[i]) {
            return false;
        }
    }
    return count == 0 || columns[count - 1] < table_width(table);
}

static Status provide_index(Table *table, const unsigned *columns, unsigned column_count,
                            bool covers_recent, Index **index) {
    assert(columns_ascend(table, columns, column_count));
    *index = existing_index(table, columns, column_count, covers_recent);
    if (!*index) {
        *index = index_new(table->schema.context, table_width(table), columns, column_count);
        TRY_ALLOCATE(*index);
        (*index)->table = table;
        (*index)->covers_recent = (*index)->is_dormant = covers_recent;
        (*index)->next = table->indexes;
        table->indexes = *index;
    }
    return STATUS_OK;
}

Status table_index(Table *table, const unsigned *columns, unsigned column_count, Index **index) {
    TRY(provide_index(table, columns, column_count, false, index));
    (*index)->is_dormant = (*index)->is_lazy = false;
    Status status = table_commit(table);
    if (status != STATUS_OK) {
        index_clear(*index);
        (*index)->is_dormant = true;
    }
    return status;
}

Status table_recent_index(Table *table, const unsigned *columns, unsigned column_count,
                          Index **index) {
    return provide_index(table, columns, column_count, true, index);
}
