#include "eval/table/packed/pile.h"

#include "base/rows/sort.h"
#include "eval/table/distinct.h"
#include "eval/table/packed/packed.h"

typedef struct {
    Form form;
    Packed *numbered; /* the rows, each followed by its number, which is then its position */
    atomic_size_t row_count;
} Pile;

/* `columns` gets the batch's, and then `numbers`. */
static Batch number_rows(const Batch *batch, size_t first, Value *numbers, Value **columns) {
    for (size_t row = 0; row < batch->count; row++) {
        numbers[row] = value_from_small((int64_t)(first + row));
    }
    memcpy((void *)columns, (const void *)batch->columns, batch->width * sizeof *columns);
    columns[batch->width] = numbers;
    return (Batch){columns, batch->width + 1, batch->count};
}

static Status pile_offer(Form *form, unsigned worker, const Batch *batch, OfferOutcome *outcome) {
    Pile *pile = (Pile *)form;
    Value numbers[BATCH_ROWS];
    Value *columns[MAX_TABLE_WIDTH];
    Batch numbered =
        number_rows(batch, atomic_fetch_add(&pile->row_count, batch->count), numbers, columns);
    TRY(form_offer(&pile->numbered->form, worker, &numbered, outcome));
    assert(outcome->fits);
    return STATUS_OK;
}

static void pile_free(Form *form) {
    form_free((Form *)((Pile *)form)->numbered);
    memory_free(form->schema.context->memory, form);
}

static const FormMethods PILE_METHODS = {.offer = pile_offer, .free = pile_free};

Status pile_new(Schema schema, Form **form) {
    assert(!schema.has_values && schema.key_width < MAX_TABLE_WIDTH);
    Pile *pile = memory_allocate_zeroed(schema.context->memory, 1, sizeof *pile);
    TRY_ALLOCATE(pile);
    pile->form = (Form){&PILE_METHODS, TABLE_PILED, schema};
    RunOrder order = {.width = schema.key_width + 1, .key_width = 1};
    for (unsigned place = 0; place < order.width; place++) {
        order.columns[place] = (uint16_t)(schema.key_width - place);
    }
    pile->numbered = packed_new((Schema){schema.context, order.width}, &order);
    if (!pile->numbered) {
        pile_free(&pile->form);
        return STATUS_LIMIT;
    }
    pile->numbered->ascent->is_trusted = true;
    *form = &pile->form;
    return STATUS_OK;
}

/* The first column that looks fit to give short runs; or the width. */
static unsigned choose_column(const Pile *pile, const Scan *rows) {
    Schema schema = pile->form.schema;
    unsigned column = 0;
    while (column < schema.key_width &&
           estimate_distinct(&(Estimates){0}, schema.context, rows, schema.key_width + 1, &column,
                             1) < (double)rows->row_count / LONGEST_MEAN_RUN) {
        column++;
    }
    return column;
}

typedef struct {
    const Pile *pile;
    unsigned column;
    Rows places; /* each row's key, and its position */
} PileSort;

/* Without its lowest bit, any value is an integer, which is quickest to sort. That keeps the order
 * of words, unless a column mixes integers with other terms; such a one may end up hashed. */
static Status list_places(void *data, unsigned worker, const Batch *batch) {
    (void)worker;
    const PileSort *sort = data;
    const Value *positions = batch->columns[batch->width - 1];
    size_t first = (size_t)value_to_small(positions[0]);
    for (size_t row = 0; row < batch->count; row++) {
        sort->places.columns[0][first + row] = batch->columns[sort->column][row] & ~(Value)1;
        sort->places.columns[1][first + row] = positions[row];
    }
    return STATUS_OK;
}

static size_t read_sorted(const Scan *scan, size_t *position, size_t end, Value *const *columns) {
    const PileSort *sort = scan->source;
    size_t count = MIN(end - *position, BATCH_ROWS);
    Group rows[BATCH_ROWS];
    for (size_t row = 0; row < count; row++) {
        Value place = sort->places.count > 0 ? sort->places.columns[1][*position + row]
                                             : value_from_small((int64_t)(*position + row));
        rows[row] = (Group){.position = (size_t)value_to_small(place), .count = 1};
    }
    *position += count;
    unsigned width = sort->pile->form.schema.key_width;
    Value *wanted[MAX_TABLE_WIDTH];
    memcpy((void *)wanted, (const void *)columns, width * sizeof *wanted);
    wanted[width] = NULL;
    uint32_t parents[BATCH_ROWS];
    return packed_expand_runs(sort->pile->numbered, rows, count, &(Expansion){0}, parents, wanted);
}

static Status sort_places(PileSort *sort, const Scan *rows) {
    Schema schema = sort->pile->form.schema;
    TRY(rows_reserve(&sort->places, rows->row_count));
    sort->places.count = rows->row_count;
    TRY(scan_share(schema.context, rows, schema.key_width + 1, list_places, sort));
    return rows_sort(schema.context, &sort->places);
}

Status pile_pour(Form *form, SharedVisit visit, void *data) {
    Pile *pile = (Pile *)form;
    Schema schema = form->schema;
    TRY(packed_seal(pile->numbered));
    Scan rows = form_scan(&pile->numbered->form, pile->row_count);
    PileSort sort = {pile, choose_column(pile, &rows), {schema.context->memory, 2}};
    Status status = sort.column < schema.key_width ? sort_places(&sort, &rows) : STATUS_OK;
    if (status == STATUS_OK) {
        Scan sorted = {read_sorted, &sort, NULL, rows.row_count, rows.row_count};
        status = scan_share(schema.context, &sorted, schema.key_width, visit, data);
    }
    rows_free(&sort.places);
    return status;
}
