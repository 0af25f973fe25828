#include "eval/table/keyed.h"

#include "eval/table/slots.h"

/* Lists the columns that the array holds. */
static unsigned list_others(const KeyedForm *keyed, Value *const *columns, Value **others) {
    unsigned count = 0;
    for (unsigned column = 0; column < keyed->form.schema.key_width; column++) {
        if (column != keyed->plan.column) {
            others[count++] = columns[column];
        }
    }
    return count;
}

/* Gives whether every key is in the range; the others get the empty row. */
static bool locate(const KeyedForm *keyed, const Value *keys, size_t count, Word **rows) {
    Range range = keyed->plan.range;
    size_t last = 0;
    for (size_t row = 0; row < count; row++) {
        size_t ordinal = range_ordinal(range, keys[row]);
        rows[row] = keyed->rows + MIN(ordinal, range.extent) * keyed->stride;
        last = MAX(last, ordinal);
    }
    return last < range.extent;
}

SPECIALISED bool holds_row(const Word *cells, Value *const *others, unsigned width, size_t row,
                           bool wide) {
    Value differences = 0;
    for (unsigned column = 0; column < width; column++) {
        differences |= cell_load(cells, column, wide) ^ others[column][row];
    }
    return differences == 0;
}

/* Gives false at the first row whose key has another row already. */
SPECIALISED bool store_rows(Word *const *rows, size_t count, Value *const *others, unsigned width,
                            bool wide, OfferOutcome *outcome) {
    for (size_t row = 0; row < count; row++) {
        __builtin_prefetch(rows[MIN(row + PREFETCH_DISTANCE, count - 1)]);
        if (slot_is_empty(rows[row])) {
            for (unsigned column = 0; column < width; column++) {
                cell_store(rows[row], column, wide, others[column][row]);
            }
            outcome->added[outcome->added_count++] = (BatchPosition)row;
        } else if (!holds_row(rows[row], others, width, row, wide)) {
            return false;
        }
    }
    return true;
}

static Status keyed_offer(Form *form, unsigned worker, const Batch *batch, OfferOutcome *outcome) {
    (void)worker;
    KeyedForm *keyed = (KeyedForm *)form;
    Value *others[MAX_TABLE_WIDTH];
    unsigned width = list_others(keyed, batch->columns, others);
    Word *rows[BATCH_ROWS];
    if (!locate(keyed, batch->columns[keyed->plan.column], batch->count, rows) ||
        !(form->wide || batch_is_narrow(&(Batch){others, width, batch->count}))) {
        return STATUS_OK;
    }
    lock_take(&keyed->lock);
    outcome->fits = form->wide ? store_rows(rows, batch->count, others, width, true, outcome)
                               : store_rows(rows, batch->count, others, width, false, outcome);
    while (!outcome->fits && outcome->added_count > 0) {
        memset(rows[outcome->added[--outcome->added_count]], 0, keyed->stride * sizeof(Word));
    }
    lock_release(&keyed->lock);
    return STATUS_OK;
}

static void keyed_find(Form *form, Value *const *keys, size_t count, Value *found, bool shared) {
    KeyedForm *keyed = (KeyedForm *)form;
    Value *others[MAX_TABLE_WIDTH];
    unsigned width = list_others(keyed, keys, others);
    Word *rows[BATCH_ROWS];
    locate(keyed, keys[keyed->plan.column], count, rows);
    if (shared) {
        lock_take(&keyed->lock);
    }
    for (size_t row = 0; row < count; row++) {
        bool present =
            !slot_is_empty(rows[row]) & holds_row(rows[row], others, width, row, form->wide);
        found[row] = present ? 0 : VALUE_UNDEFINED;
    }
    if (shared) {
        lock_release(&keyed->lock);
    }
}

static size_t keyed_read(const Scan *scan, size_t *position, size_t end, Value *const *columns) {
    const KeyedForm *keyed = scan->source;
    KeyedPlan plan = keyed->plan;
    size_t stride = keyed->stride;
    Value unwanted[BATCH_ROWS];
    Value *keys = columns[plan.column] ? columns[plan.column] : unwanted;
    const Word *rows[BATCH_ROWS];
    size_t count = 0;
    size_t at = *position;
    for (; at < end && count < BATCH_ROWS; at++) {
        rows[count] = keyed->rows + at * stride;
        keys[count] = range_value(plan.range, at);
        count += !slot_is_empty(rows[count]);
    }
    *position = at;
    Value *others[MAX_TABLE_WIDTH];
    unsigned width = list_others(keyed, columns, others);
    for (unsigned column = 0; column < width; column++) {
        if (others[column]) {
            cells_gather(rows, column, plan.wide, count, others[column]);
        }
    }
    return count;
}

static Scan keyed_scan(const Form *form) {
    const KeyedForm *keyed = (const KeyedForm *)form;
    return (Scan){.read = keyed_read, .source = keyed, .extent = keyed->plan.range.extent};
}

static void keyed_free(Form *form) {
    Memory *memory = form->schema.context->memory;
    memory_free(memory, ((KeyedForm *)form)->rows);
    memory_free(memory, form);
}

static const FormMethods KEYED_METHODS = {keyed_offer, keyed_find, keyed_scan, keyed_free, NULL};

KeyedForm *keyed_new(Schema schema, KeyedPlan plan) {
    Memory *memory = schema.context->memory;
    KeyedForm *keyed = memory_allocate_zeroed(memory, 1, sizeof *keyed);
    if (!keyed) {
        return NULL;
    }
    keyed->form = (Form){&KEYED_METHODS, TABLE_KEYED, schema, plan.wide};
    keyed->plan = plan;
    keyed->stride = (schema.key_width - 1) * cell_words(plan.wide);
    keyed->rows =
        memory_allocate_zeroed(memory, plan.range.extent + 1, keyed->stride * sizeof(Word));
    if (!keyed->rows) {
        keyed_free(&keyed->form);
        return NULL;
    }
    return keyed;
}

Status keyed_extend(KeyedForm *keyed, size_t extent) {
    size_t row_bytes = keyed->stride * sizeof(Word);
    Word *rows =
        memory_grow_zeroed(keyed->form.schema.context->memory, keyed->rows,
                           (keyed->plan.range.extent + 1) * row_bytes, (extent + 1) * row_bytes);
    TRY_ALLOCATE(rows);
    keyed->rows = rows;
    keyed->plan.range.extent = extent;
    return STATUS_OK;
}
