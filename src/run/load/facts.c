/* Rows go straight into their symbol's table, which drops those that it has. So they are not
 * counted one by one: the rows that merged are those by which the table did not grow. */
#include "run/load/facts.h"

#include <assert.h>

#include "run/load/link_rows.h"
#include "run/load/screen.h"
#include "run/load/stand_ins.h"

/* One link, while its table is read. */
typedef struct {
    StratalRun *run;
    const InputTable *input;
    const InputLink *link;
    Table *target;              /* NULL for a link without a symbol */
    const Diversion *diversion; /* or NULL */
    Screen screen;              /* zeroed unless rows can spoil one another's keys */
    Rows *waiting; /* for each worker, where another link fills the target first; else NULL */
    uint64_t facts_before;
    _Atomic uint64_t filtered, empty, skipped;
} Feed;

typedef struct {
    StratalRun *run;
    const InputTable *input;
    Feed *feeds; /* one for each link */
    unsigned widest;
    Value *scratch; /* `widest` columns for each worker */
} Loading;

static void tally(_Atomic uint64_t *count, size_t more) {
    if (more > 0) {
        atomic_fetch_add_explicit(count, more, memory_order_relaxed);
    }
}

static Status add_faults(const Feed *feed, unsigned worker, const Batch *keys, FaultReason reason) {
    if (feed->link->faults == NO_SYMBOL) {
        return STATUS_OK;
    }
    Value names[BATCH_ROWS];
    Value reasons[BATCH_ROWS];
    for (size_t row = 0; row < keys->count; row++) {
        names[row] = feed->link->column_name;
        reasons[row] = feed->input->reasons[reason];
    }
    Value *columns[MAX_WIDTH];
    for (unsigned column = 0; column < keys->width; column++) {
        columns[column] = keys->columns[column];
    }
    columns[keys->width] = names;
    columns[keys->width + 1] = reasons;
    return evaluator_add_rows(feed->run->evaluator, feed->link->faults, worker,
                              &(Batch){columns, keys->width + 2, keys->count});
}

static Status add_conflicts(void *feed, unsigned worker, const Batch *keys) {
    return add_faults(feed, worker, keys, FAULT_REASON_CONFLICTING);
}

/* Moves the rows whose value is bad for that reason from `keyed` to the faults. */
static Status excuse_cells(Feed *feed, unsigned worker, const InputBatch *rows, FaultReason reason,
                           RowSet *keyed, LinkRoom *room) {
    const InputLink *link = feed->link;
    RowSet bad = *keyed;
    row_set_keep_value(&bad, rows->batch->columns[link->columns[link->arity]],
                       reason == FAULT_REASON_EMPTY ? VALUE_UNDEFINED : CELL_UNREADABLE, true);
    Batch keys = link_gather(rows, link, link->arity, &bad, room);
    if (keys.count == 0) {
        return STATUS_OK;
    }
    row_set_subtract(keyed, &bad);
    TRY(add_faults(feed, worker, &keys, reason));
    return feed->screen.context ? screen_spoil(&feed->screen, worker, &keys) : STATUS_OK;
}

static Status hand_on(Feed *feed, unsigned worker, const Batch *facts) {
    if (feed->diversion) {
        return feed->diversion->take(feed->diversion->data, worker, facts);
    }
    if (feed->screen.context) {
        return screen_take(&feed->screen, worker, facts);
    }
    if (feed->waiting) {
        return rows_append(&feed->waiting[worker], facts);
    }
    return feed->target ? table_offer(feed->target, worker, facts) : STATUS_OK;
}

static Status add_facts(Feed *feed, unsigned worker, InputBatch *rows, LinkRoom *room) {
    const InputLink *link = feed->link;
    RowSet set = link_chosen_rows(rows, link);
    size_t chosen = link->condition < 0 ? rows->batch->count : row_set_size(&set);
    link_keep_filled(rows, link, 0, link->arity, &set);
    if (link->excused) {
        TRY(excuse_cells(feed, worker, rows, FAULT_REASON_UNREADABLE, &set, room));
        TRY(link->excused->presence == PRESENCE_REQUIRED
                ? excuse_cells(feed, worker, rows, FAULT_REASON_EMPTY, &set, room)
                : STATUS_OK);
    }
    link_keep_filled(rows, link, link->arity, link->width, &set);
    Batch facts = link_gather(rows, link, link->width, &set, room);
    tally(&feed->filtered, rows->batch->count - chosen);
    if (facts.count < chosen) {
        RowSet skipped = link_skipped_rows(rows, link);
        tally(&feed->empty, chosen - facts.count);
        tally(&feed->skipped, row_set_size(&skipped));
    }
    return facts.count > 0 ? hand_on(feed, worker, &facts) : STATUS_OK;
}

static Status take_batch(void *data, unsigned worker, const Batch *batch) {
    const Loading *loading = data;
    InputBatch rows;
    LinkRoom room;
    input_batch_start(&rows, loading->input, batch);
    room.values = loading->scratch + (size_t)worker * loading->widest * BATCH_ROWS;
    for (unsigned index = 0; index < loading->input->links->len; index++) {
        TRY(add_facts(&loading->feeds[index], worker, &rows, &room));
    }
    tally(&loading->run->rows_read, batch->count);
    return STATUS_OK;
}

/* A second value of a key is a fact too, though it leaves the program no answer set. */
static Status count_facts(const Feed *feed, uint64_t *count) {
    if (feed->diversion) {
        *count = *feed->diversion->fact_count;
        return STATUS_OK;
    }
    Context *context = feed->run->context;
    TRY(table_commit(feed->target));
    *count = table_size(feed->target);
    if (table_clashes(feed->target)->count == 0) {
        return STATUS_OK;
    }
    Table *others = table_new(context, feed->link->width, false);
    TRY_ALLOCATE(others);
    Status status = rows_transfer(context, table_clashes(feed->target), (Route){others});
    *count += table_size(others);
    table_free(others);
    return status;
}

static bool keys_may_repeat(const InputLink *link) {
    for (unsigned column = 0; column < link->arity; column++) {
        if (link->directive->columns[column].is_row_number) {
            return false;
        }
    }
    return true;
}

/* Whether another link adds to the same symbol as the table is read. */
static bool must_wait(const InputTable *input, const InputLink *link) {
    for (unsigned index = 0; index < input->links->len; index++) {
        const InputLink *other = input_link(input, index);
        if ((other < link && other->symbol == link->symbol) || other->faults == link->symbol) {
            return true;
        }
    }
    return false;
}

static Status start_feed(Feed *feed) {
    Context *context = feed->run->context;
    const InputLink *link = feed->link;
    if (link->symbol != NO_SYMBOL) {
        feed->target = evaluator_fact_table(feed->run->evaluator, link->symbol);
    }
    if (link->excused && keys_may_repeat(link)) {
        return screen_start(&feed->screen, context, link->arity);
    }
    if (feed->target && must_wait(feed->input, link)) {
        feed->waiting =
            rows_new_lists(context->memory, link->width, workers_count(context->workers));
        TRY_ALLOCATE(feed->waiting);
        return STATUS_OK;
    }
    if (feed->target) {
        TRY(count_facts(feed, &feed->facts_before));
        table_expect(feed->target, FILLING_FROM_INPUT);
    }
    return STATUS_OK;
}

static void clear_feed(Feed *feed) {
    screen_clear(&feed->screen);
    if (feed->waiting) {
        rows_free_lists(feed->waiting, workers_count(feed->run->context->workers));
        feed->waiting = NULL;
    }
}

static Status release_held_rows(Feed *feed) {
    Context *context = feed->run->context;
    TRY(count_facts(feed, &feed->facts_before));
    if (feed->screen.context) {
        uint64_t withheld = 0;
        TRY(screen_release(&feed->screen, feed->target, &withheld));
        feed->empty += withheld;
    }
    for (unsigned worker = 0; feed->waiting && worker < workers_count(context->workers); worker++) {
        TRY(rows_transfer(context, &feed->waiting[worker], (Route){feed->target}));
        rows_free(&feed->waiting[worker]);
    }
    return STATUS_OK;
}

static Status end_feed(Feed *feed, uint64_t row_count) {
    TRY(feed->screen.context ? screen_find_conflicts(&feed->screen, add_conflicts, feed)
                             : STATUS_OK);
    if (!feed->target) {
        return STATUS_OK;
    }
    TRY(feed->screen.context || feed->waiting ? release_held_rows(feed) : STATUS_OK);
    RowAccount account = {feed->link->directive, .empty = feed->empty, .filtered = feed->filtered,
                          .skipped = feed->skipped};
    TRY(count_facts(feed, &account.facts));
    account.facts -= feed->facts_before;
    assert(account.facts + account.empty + account.filtered <= row_count);
    account.merged = row_count - account.facts - account.empty - account.filtered;
    g_array_append_val(feed->run->accounts, account);
    return STATUS_OK;
}

static Status feed_table(Loading *loading) {
    StratalRun *run = loading->run;
    const InputTable *input = loading->input;
    for (unsigned index = 0; index < input->links->len; index++) {
        Feed *feed = &loading->feeds[index];
        feed->run = run;
        feed->input = input;
        feed->link = input_link(input, index);
        TRY(start_feed(feed));
    }
    uint64_t earlier_rows = run->rows_read;
    TRY(table_io_read(run->io, &input->schema, take_batch, loading));
    for (unsigned index = 0; index < input->links->len; index++) {
        TRY(end_feed(&loading->feeds[index], run->rows_read - earlier_rows));
        clear_feed(&loading->feeds[index]);
    }
    return STATUS_OK;
}

/* A second reading is for counting, which only the symbol's table can do. */
static Status load_table(StratalRun *run, const InputTable *input, const void *diversion) {
    Memory *memory = run->context->memory;
    Loading loading = {run, input, memory_allocate_zeroed(memory, input->links->len, sizeof(Feed))};
    TRY_ALLOCATE(loading.feeds);
    for (unsigned index = 0; index < input->links->len; index++) {
        loading.feeds[index].diversion = input->schema.is_repeated ? NULL : diversion;
        loading.widest = MAX(loading.widest, input_link(input, index)->width);
    }
    size_t columns = (size_t)workers_count(run->context->workers) * loading.widest;
    loading.scratch = memory_allocate(memory, columns, BATCH_ROWS * sizeof(Value));
    Status status = loading.scratch ? feed_table(&loading) : STATUS_LIMIT;
    for (unsigned index = 0; index < input->links->len; index++) {
        clear_feed(&loading.feeds[index]);
    }
    memory_free(memory, loading.scratch);
    memory_free(memory, loading.feeds);
    return status;
}

Status input_load(StratalRun *run, const InputTable *input, const Diversion *diversion) {
    assert(!diversion || (input->links->len == 1 && !input_link(input, 0)->excused));
    uint64_t earlier_rows = run->rows_read;
    Status status = stand_ins_load(run, input, load_table, diversion);
    if (diversion && status == STATUS_PROGRAM) {
        run->rows_read = earlier_rows;
    }
    return status;
}
