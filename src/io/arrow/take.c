#include "io/arrow/take.h"

#include <assert.h>
#include <math.h>

#include "io/arrow/item.h"
#include "io/arrow/source.h"
#include "io/csv/quote.h"
#include "io/read/cells.h"

enum { VIEW_SIZE = 16, VIEW_INLINE_BYTES = 12 };

/* Rows have no offsets, so they are cut into chunks as if each took this many bytes. */
enum { ROW_SPAN = 16 };

/* Where the current rows of one column are, past any dictionary. */
typedef struct {
    const ArrowType *type;
    const struct ArrowArray *array;
    size_t count;
    int64_t positions[BATCH_ROWS]; /* always safe to load, even for a null */
    bool is_valid[BATCH_ROWS];
    bool is_broken; /* an index or offset points outside its buffer */
} Items;

static const char NOTHING[CELL_SLACK] = {0};

static uint64_t row_number(const Cells *cells, size_t row) {
    return cells->start.row - 1 + cells->records[row];
}

static void mask_nulls(Items *items, const struct ArrowArray *array, int64_t first) {
    const void *validity = arrow_validity(array);
    for (size_t row = 0, count = items->count; validity && row < count; row++) {
        items->is_valid[row] &= arrow_bit(validity, first + (int64_t)row);
    }
}

static void follow_dictionary(Items *items) {
    const ArrowType *type = items->type;
    const void *indexes = items->array->buffers[1];
    const struct ArrowArray *dictionary = items->array->dictionary;
    const void *validity = arrow_validity(dictionary);
    for (size_t row = 0; row < items->count; row++) {
        int64_t index =
            arrow_integer(indexes, items->positions[row], type->index_size, type->index_is_signed);
        bool is_inside = index >= 0 && index < dictionary->length;
        items->is_broken |= items->is_valid[row] && !is_inside;
        items->positions[row] = dictionary->offset + (is_inside ? index : 0);
        items->is_valid[row] &=
            is_inside && (!validity || arrow_bit(validity, items->positions[row]));
    }
    items->array = dictionary;
}

/* Gives false where there is nothing to load, and every item is null. */
static bool find_items(const Cells *cells, unsigned column, size_t row, size_t count,
                       Items *items) {
    const ArrowSource *source = cells->layout->input->source;
    const ArrowBatch *batch = arrow_source_find(source, row_number(cells, row));
    unsigned position = cells->layout->positions[column];
    int64_t first = batch->array.offset + (int64_t)(row_number(cells, row) - batch->first_row);
    assert(count <= BATCH_ROWS &&
           row_number(cells, row) + count <= batch->first_row + (uint64_t)batch->array.length);
    items->type = &source->types[position];
    items->array = batch->array.children[position];
    items->count = count;
    items->is_broken = false;
    memset(items->is_valid, items->type->kind != ARROW_NULL, count);
    if (items->type->kind == ARROW_NULL) {
        return false;
    }
    mask_nulls(items, &batch->array, first);
    first += items->array->offset;
    mask_nulls(items, items->array, first);
    for (size_t i = 0; i < count; i++) {
        items->positions[i] = first + (int64_t)i;
    }
    if (items->type->index_size) {
        follow_dictionary(items);
    }
    return items->array->length > 0;
}

/* These three give the bytes known to be readable after the text, or -1 for a broken item. */
static inline int64_t load_offset_text(const struct ArrowArray *array, unsigned size, int64_t at,
                                       Text *text) {
    const void *offsets = array->buffers[1];
    int64_t start = arrow_integer(offsets, at, size, true);
    int64_t end = arrow_integer(offsets, at + 1, size, true);
    int64_t last = arrow_integer(offsets, array->offset + array->length, size, true);
    if (start < 0 || end <= start || end > last || !array->buffers[2]) {
        return start == end ? CELL_SLACK : -1;
    }
    *text = (Text){(const char *)array->buffers[2] + start, (size_t)(end - start)};
    return last - end;
}

/* A view is a length, and then the text, or its prefix, its buffer's number and its offset. The
 * last buffer holds the sizes of those with text. */
static inline int64_t load_view_text(const struct ArrowArray *array, int64_t at, Text *text) {
    const char *view = (const char *)array->buffers[1] + at * VIEW_SIZE;
    int32_t length = ARROW_LOAD(int32_t, view, 0);
    if (length <= VIEW_INLINE_BYTES) {
        *text = (Text){view + sizeof length, (size_t)MAX(length, 0)};
        return length < 0 ? -1 : (array->offset + array->length - at - 1) * VIEW_SIZE;
    }
    int32_t buffer = ARROW_LOAD(int32_t, view, 2);
    int32_t start = ARROW_LOAD(int32_t, view, 3);
    if (buffer < 0 || buffer >= array->n_buffers - 3 || start < 0) {
        return -1;
    }
    *text = (Text){(const char *)array->buffers[2 + buffer] + start, (size_t)length};
    return ARROW_LOAD(int64_t, array->buffers[array->n_buffers - 1], buffer) - start - length;
}

static inline int64_t load_text(const struct ArrowArray *array, unsigned size, int64_t at,
                                Text *text) {
    if (size == VIEW_SIZE) {
        return load_view_text(array, at, text);
    }
    return size == 4 ? load_offset_text(array, 4, at, text) : load_offset_text(array, 8, at, text);
}

static Status copy_text(Cells *cells, Text *text) {
    char *copy = cell_allocate(&cells->scratch, text->length);
    TRY_ALLOCATE(copy);
    text->bytes = memcpy(copy, text->bytes, text->length);
    return STATUS_OK;
}

static inline bool may_be_padded(Text text) {
    return text.length > 0 &&
           ((signed char)text.bytes[0] <= ' ' || (signed char)text.bytes[text.length - 1] <= ' ');
}

static Status load_texts(Cells *cells, Items *items, Text *texts) {
    const struct ArrowArray array = *items->array;
    const unsigned size = items->type->size;
    for (size_t row = 0, count = items->count; row < count; row++) {
        if (!items->is_valid[row]) {
            continue;
        }
        int64_t at = items->positions[row];
        int64_t slack = load_text(&array, size, at, &texts[row]);
        if (G_UNLIKELY(slack < 0)) {
            items->is_broken = true;
            return STATUS_OK;
        }
        TRY(slack < CELL_SLACK ? copy_text(cells, &texts[row]) : STATUS_OK);
        if (G_UNLIKELY(may_be_padded(texts[row]))) {
            texts[row] = text_trim(texts[row]);
        }
    }
    return STATUS_OK;
}

static Status spell_items(Cells *cells, const Items *items, Text *texts, const CellFault **faults) {
    for (size_t row = 0; row < items->count; row++) {
        if (items->is_valid[row]) {
            char spelling[ARROW_SPELLING_SIZE];
            texts[row].bytes = spelling;
            faults[row] = arrow_spell(items->type, items->array->buffers[1], items->positions[row],
                                      spelling, &texts[row].length);
            TRY(copy_text(cells, &texts[row]));
        }
    }
    return STATUS_OK;
}

/* `faults` must start as NULL. */
static Status read_texts(Cells *cells, unsigned column, size_t first, size_t count, Text *texts,
                         const CellFault **faults) {
    Items items;
    for (size_t row = 0; row < count; row++) {
        texts[row] = (Text){NOTHING, 0};
    }
    if (find_items(cells, column, first, count, &items)) {
        TRY(arrow_type_is_text(items.type) ? load_texts(cells, &items, texts)
                                           : spell_items(cells, &items, texts, faults));
    }
    if (!items.is_broken) {
        return STATUS_OK;
    }
    const Layout *layout = cells->layout;
    const Column *declared = &layout->schema->columns[column];
    return diagnostics_error(layout->context->diagnostics, STATUS_DATA, declared->location,
                             "%s: the Arrow column \"%s\" points outside its buffers; check the "
                             "program that made the stream",
                             layout->input->label, declared->name);
}

static const ArrowType *type_of(const Layout *layout, unsigned column) {
    const ArrowSource *source = layout->input->source;
    return &source->types[layout->positions[column]];
}

static Status take_texts(Cells *cells, unsigned column) {
    CellColumn *out = &cells->columns[column];
    const ArrowType *type = type_of(cells->layout, column);
    const CellFault *faults[BATCH_ROWS];
    memset((void *)faults, 0, cells->count * sizeof *faults);
    memset(out->is_native, !arrow_type_is_text(type), cells->count);
    TRY(read_texts(cells, column, 0, cells->count, out->texts, faults));
    for (size_t row = 0; type->kind == ARROW_FLOAT && row < cells->count; row++) {
        if (faults[row]) {
            cells_blame(cells, row, column, faults[row], out->texts[row]);
            out->texts[row].length = 0;
        }
    }
    return STATUS_OK;
}

static bool may_skip_text(const Layout *layout, unsigned column) {
    const Column *declared = &layout->schema->columns[column];
    ArrowKind kind = type_of(layout, column)->kind;
    if (layout->options->nulls) {
        return false;
    }
    if (column_type_is_numeric(declared->type)) {
        return kind == ARROW_SIGNED || kind == ARROW_UNSIGNED || kind == ARROW_FLOAT ||
               kind == ARROW_DECIMAL;
    }
    return column_holds(declared, HOLDS_TRUTHS) && (kind == ARROW_BOOL || kind == ARROW_SIGNED);
}

/* Takes only rows that lie in one Arrow batch. */
static Status take(Cells *cells) {
    const Layout *layout = cells->layout;
    cells->count = MIN(cells->record_count - cells->next_record, BATCH_ROWS);
    if (cells->count == 0) {
        return STATUS_OK;
    }
    cells->records[0] = cells->next_record;
    uint64_t first = row_number(cells, 0);
    const ArrowBatch *batch = arrow_source_find(layout->input->source, first);
    cells->count = MIN(cells->count, batch->first_row + (uint64_t)batch->array.length - first);
    for (uint32_t row = 0, count = cells->count, record = cells->next_record; row < count; row++) {
        cells->records[row] = record + row;
    }
    cells->next_record += cells->count;
    for (unsigned column = 0; column < layout->schema->width; column++) {
        TRY(may_skip_text(layout, column) ? STATUS_OK : take_texts(cells, column));
    }
    return STATUS_OK;
}

/* Nulls come at random, so these three take no branch for them. */
static inline Value unless_null(bool is_valid, Value value) {
    return VALUE_UNDEFINED ^ ((value ^ VALUE_UNDEFINED) & -(Value)is_valid);
}

static bool load_integers(const Items *items, Value *values) {
    const void *buffer = items->array->buffers[1];
    const unsigned size = items->type->size;
    const bool is_signed = items->type->kind == ARROW_SIGNED;
    const int64_t least = is_signed ? VALUE_SMALL_MIN : 0;
    bool all_fit = true;
    for (size_t row = 0, count = items->count; row < count; row++) {
        int64_t integer = arrow_integer(buffer, items->positions[row], size, is_signed);
        bool fits = (integer >= least) & (integer <= VALUE_SMALL_MAX);
        all_fit &= fits | !items->is_valid[row];
        values[row] = unless_null(items->is_valid[row], value_from_small(fits ? integer : 0));
    }
    return all_fit;
}

static Status load_truths(Store *store, const Items *items, Value *values, bool *done) {
    const void *buffer = items->array->buffers[1];
    const ArrowType type = *items->type;
    Value truths[2];
    TRY(store_truth(store, false, &truths[false]));
    TRY(store_truth(store, true, &truths[true]));
    bool all_fit = true;
    for (size_t row = 0, count = items->count; row < count; row++) {
        int64_t at = items->positions[row];
        uint64_t truth = type.kind == ARROW_BOOL
                             ? arrow_bit(buffer, at)
                             : (uint64_t)arrow_integer(buffer, at, type.size, true);
        all_fit &= (truth <= 1) | !items->is_valid[row];
        values[row] = unless_null(items->is_valid[row], truths[truth & 1]);
    }
    *done = all_fit;
    return STATUS_OK;
}

static Status load_numbers(Store *store, const Items *items, const Column *declared, Value *values,
                           bool *done) {
    const void *buffer = items->array->buffers[1];
    const ArrowType *type = items->type;
    const bool is_float = type->kind == ARROW_FLOAT;
    const bool takes_wide = !column_holds(declared, HOLDS_INTEGERS);
    const unsigned places = column_most_places(declared);
    for (size_t row = 0; row < items->count; row++) {
        int64_t at = items->positions[row];
        double real = is_float ? arrow_float(buffer, at, type->size) : 0;
        Number number;
        values[row] = VALUE_UNDEFINED;
        if (!items->is_valid[row] || isnan(real)) {
            continue;
        }
        bool fits = is_float ? arrow_float_number(real, type->size, &number)
                             : arrow_decimal_number(type, buffer, at, &number);
        if (!fits || number.scale > places || !(takes_wide || wide_fits_word(number.mantissa))) {
            return STATUS_OK;
        }
        TRY(store_number(store, number, &values[row]));
    }
    *done = true;
    return STATUS_OK;
}

static Status load_values(Store *store, const Items *items, const Column *declared, Value *values,
                          bool *done) {
    if (column_holds(declared, HOLDS_TRUTHS)) {
        return load_truths(store, items, values, done);
    }
    if (items->type->kind == ARROW_SIGNED || items->type->kind == ARROW_UNSIGNED) {
        *done = load_integers(items, values);
        return STATUS_OK;
    }
    return load_numbers(store, items, declared, values, done);
}

static Status take_values(Cells *cells, unsigned column, Value *values, bool *done) {
    const Layout *layout = cells->layout;
    Items items;
    *done = cells->count == 0;
    if (*done || !may_skip_text(layout, column)) {
        return STATUS_OK;
    }
    if (find_items(cells, column, 0, cells->count, &items) && !items.is_broken) {
        TRY(load_values(layout->context->store, &items, &layout->schema->columns[column], values,
                        done));
    }
    return *done ? STATUS_OK : take_texts(cells, column);
}

/* The declared columns, as a line of CSV. */
static Status row_text(Cells *cells, size_t row, Text *line) {
    const unsigned width = cells->layout->schema->width;
    Text texts[MAX_WIDTH];
    size_t size = 0;
    for (unsigned column = 0; column < width; column++) {
        TRY(read_texts(cells, column, row, 1, &texts[column], &(const CellFault *){NULL}));
        size += csv_quoted_bound(texts[column]) + 1;
    }
    char *start = cell_allocate(&cells->scratch, size);
    TRY_ALLOCATE(start);
    char *out = start;
    for (unsigned column = 0; column < width; column++) {
        out = mempcpy(out, ",", column > 0);
        out = texts[column].length > 0 ? csv_quote_as_needed(out, texts[column], ',') : out;
    }
    *line = (Text){start, (size_t)(out - start)};
    return STATUS_OK;
}

static RecordPosition position_of(Cells *cells, uint32_t record) {
    return (RecordPosition){cells->start.offset + (uint64_t)record * ROW_SPAN, 0,
                            cells->start.row + record};
}

static Status load(Cells *cells, RecordPosition *position, uint64_t stop) {
    stop = MIN(stop, cells->layout->input->file.size);
    cells->record_count = (uint32_t)((stop - MIN(position->offset, stop)) / ROW_SPAN);
    *position = position_of(cells, cells->record_count);
    return STATUS_OK;
}

static Status find_layout(Layout *layout) {
    const Input *input = layout->input;
    return arrow_source_locate(layout->context, input->source, layout->schema, input->label,
                               layout->positions);
}

static File source_file(const void *source) {
    return (File){.size = ((const ArrowSource *)source)->row_count * ROW_SPAN};
}

static void free_source(void *source) {
    arrow_source_free(source);
}

static const ChunkMethods CHUNKS = {.load = load, .position = position_of, .row_text = row_text};

const Format ARROW_FORMAT = {
    .is_utf8 = true,
    .chunks = &CHUNKS,
    .find_layout = find_layout,
    .take = take,
    .take_values = take_values,
    .source_file = source_file,
    .free_source = free_source,
};
