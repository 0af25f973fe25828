/* Growing the keyed form, and moving to it. */
#include "eval/table/form_change.h"
#include "eval/table/keyed.h"
#include "eval/table/reader.h"

/* In fewer rows, a column is often unique by chance. */
enum { FEWEST_KEYED_ROWS = 256, CANDIDATE_COLUMNS = 8 };

typedef struct {
    const Contents *contents;
    unsigned candidates; /* a bit for each column that may still be the key */
    bool wide;
    Span spans[CANDIDATE_COLUMNS];
} KeyStatistics;

static Status measure_batch(void *data, const Batch *batch, bool *done) {
    KeyStatistics *statistics = data;
    statistics->wide = statistics->wide || !batch_is_narrow(batch);
    for (unsigned column = 0; column < MIN(batch->width, CANDIDATE_COLUMNS); column++) {
        if (statistics->candidates >> column & 1) {
            span_add(&statistics->spans[column], batch->columns[column], batch->count);
            KeyedPlan plan = {column, range_over(statistics->spans[column]), statistics->wide};
            if (keyed_bytes(statistics->contents->schema, plan) >
                dense_allowance(statistics->contents)) {
                statistics->candidates &= ~(1U << column);
            }
        }
    }
    *done = statistics->candidates == 0;
    return STATUS_OK;
}

static Status move_to_keyed(Contents *contents, KeyedPlan plan, bool *fits) {
    KeyedForm *keyed = keyed_new(contents->schema, plan);
    TRY_ALLOCATE(keyed);
    TRY(form_change_move(contents, &keyed->form, fits));
    contents->repeating |= (uint64_t) !*fits << plan.column;
    return STATUS_OK;
}

static Status grow_keyed(Contents *contents, KeyedForm *keyed, bool *done) {
    const Batch *batch = contents->waiting;
    KeyedPlan before = keyed->plan;
    Span span = SPAN_EMPTY;
    span_add(&span, batch->columns[before.column], batch->count);
    KeyedPlan plan = {before.column, range_widen(before.range, span),
                      before.wide || !batch_is_narrow(batch)};
    if (plan.wide == before.wide && range_equal(plan.range, before.range)) {
        /* The rows are in range and yet did not fit. */
        contents->repeating |= (uint64_t)1 << plan.column;
        return STATUS_OK;
    }
    if (keyed_bytes(contents->schema, plan) > GROWTH_ALLOWANCES * dense_allowance(contents)) {
        return STATUS_OK;
    }
    size_t extent = extended_extent(before.range.extent, plan.range.extent);
    before.range.extent = plan.range.extent;
    *done = plan.wide == before.wide && range_equal(plan.range, before.range);
    return *done ? keyed_extend(keyed, extent) : move_to_keyed(contents, plan, done);
}

static Status measure_keys(KeyStatistics *statistics) {
    const Contents *contents = statistics->contents;
    unsigned width = contents->schema.key_width;
    statistics->candidates = ~contents->repeating & ((1U << MIN(width, CANDIDATE_COLUMNS)) - 1);
    for (unsigned column = 0; column < CANDIDATE_COLUMNS; column++) {
        statistics->spans[column] = SPAN_EMPTY;
    }
    bool done = statistics->candidates == 0;
    if (contents->waiting->count > 0) {
        TRY(measure_batch(statistics, contents->waiting, &done));
    }
    Scan scan = form_scan(contents->form, contents->row_count);
    return done ? STATUS_OK
                : scan_visit(contents->schema.context, &scan, width, measure_batch, statistics);
}

Status form_change_to_keyed(Contents *contents, bool *done) {
    if (contents->form && contents->form->kind == TABLE_KEYED) {
        TRY(grow_keyed(contents, (KeyedForm *)contents->form, done));
    }
    if (*done || contents->schema.has_values || contents->schema.key_width < 2 ||
        contents_size(contents) < FEWEST_KEYED_ROWS) {
        return STATUS_OK;
    }
    KeyStatistics statistics = {.contents = contents};
    TRY(measure_keys(&statistics));
    for (unsigned column = 0; !*done && column < CANDIDATE_COLUMNS; column++) {
        if (!(statistics.candidates >> column & 1)) {
            continue;
        }
        Range range = range_over(statistics.spans[column]);
        if (range.extent < MAX(contents->row_count, contents->waiting->count)) {
            contents->repeating |= (uint64_t)1 << column;
        } else {
            TRY(move_to_keyed(contents, (KeyedPlan){column, range_loosen(range), statistics.wide},
                              done));
        }
    }
    return STATUS_OK;
}
