#include "io/read/estimate.h"

#include <stdlib.h>

#include "io/convert/convert.h"

/* Below this size, growing the store step by step costs less than the sample. */
enum { WORTHWHILE_SIZE = 16 * CHUNK_SIZE, SAMPLE_ROWS = 8 * BATCH_ROWS };

static bool holds_strings(const Layout *layout, unsigned column) {
    const Column *declared = &layout->schema->columns[column];
    return column_holds(declared, HOLDS_STRINGS) || column_holds(declared, HOLDS_ANYTHING);
}

/* All parts of a table must be interned alike. */
static bool awaits_choice(const Layout *layout) {
    return layout->schema->interning && layout->earlier_rows == 0;
}

/* Converts those columns of the first rows that are needed, and tells what part of the input they
 * are. */
static Status take_sample(Sniffer *sniffer, Cells *cells, Rows *sample, double *part) {
    const Layout *layout = sniffer->layout;
    RecordPosition position = layout->first_row;
    TRY(rows_reserve(sample, SAMPLE_ROWS));
    do {
        TRY(cells_take_next(cells, &position));
        for (unsigned column = 0; column < layout->schema->width; column++) {
            if (holds_strings(layout, column) || awaits_choice(layout)) {
                TRY(convert_column(sniffer, cells, column,
                                   sample->columns[column] + sample->count));
            }
        }
        sample->count += cells->count;
    } while (cells->count > 0 && sample->count + BATCH_ROWS <= SAMPLE_ROWS);
    uint64_t end = cells->count > 0
                       ? cells->format->chunks->position(cells, cells->next_record).offset
                       : position.offset;
    *part = (double)end / (double)layout->input->file.size;
    return STATUS_OK;
}

static int compare_words(const void *left, const void *right) {
    Value first = *(const Value *)left;
    Value second = *(const Value *)right;
    return (first > second) - (first < second);
}

/* Among n draws from d strings, about n * n / 2d pairs are equal. A run of one key counts as one
 * draw, since files are often grouped by their key. `values` is room for `count`. */
static double estimate_column(const Value *column, Value *values, size_t count,
                              size_t known_strings, double part) {
    size_t draws = 0;
    for (size_t row = 0; row < count; row++) {
        Value value = column[row];
        if (value_is_string(value) && (size_t)(value >> VALUE_TAG_BITS) >= known_strings &&
            (draws == 0 || values[draws - 1] != value)) {
            values[draws++] = value;
        }
    }
    qsort(values, draws, sizeof *values, compare_words);
    size_t pairs = 0;
    for (size_t i = 1, run = 0; i < draws; i++) {
        run = values[i] == values[i - 1] ? run + 1 : 0;
        pairs += run;
    }
    double all_distinct = (double)draws / part;
    double by_pairs = (double)draws * (double)draws / (2 * (double)MAX(pairs, 1));
    return pairs == 0 ? all_distinct : MIN(all_distinct, by_pairs);
}

/* The sample's last column is spare. */
static double judge_sample(const Layout *layout, Rows sample, double part) {
    const TableSchema *schema = layout->schema;
    Value *spare = sample.columns[--sample.width];
    double counts[MAX_WIDTH] = {0};
    for (unsigned column = 0; column < schema->width; column++) {
        if (holds_strings(layout, column)) {
            counts[column] = estimate_column(sample.columns[column], spare, sample.count,
                                             layout->known_strings, part);
        }
    }
    if (awaits_choice(layout)) {
        schema->interning->choose(schema->interning->data, &sample, counts);
    }
    double expected = 0;
    for (unsigned column = 0; column < schema->width; column++) {
        expected += schema_interns_column(schema, column) ? 0 : counts[column];
    }
    return expected;
}

Status estimate_strings(Sniffer *sniffer) {
    const Layout *layout = sniffer->layout;
    Context *context = layout->context;
    bool has_strings = false;
    for (unsigned column = 0; column < layout->schema->width; column++) {
        has_strings |= holds_strings(layout, column);
    }
    if (!has_strings || layout->input->file.size < WORTHWHILE_SIZE) {
        return STATUS_OK;
    }
    Cells *cells = cells_new(layout);
    TRY_ALLOCATE(cells);
    Rows sample = {.memory = context->memory, .width = layout->schema->width + 1};
    double part = 1;
    Status status = take_sample(sniffer, cells, &sample, &part);
    double expected = status == STATUS_OK ? judge_sample(layout, sample, part) : 0;
    rows_free(&sample);
    cells_free(cells);
    TRY(status);
    return store_expect_strings(context->store, (size_t)expected, context->workers);
}
