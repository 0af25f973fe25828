#include "eval/table/form_statistics.h"

#include "eval/table/distinct.h"
#include "eval/table/mask.h"
#include "eval/table/reader.h"

enum {
    /* A dictionary must be this much smaller than the table, or it is just another hash table. */
    ROWS_TO_A_DICTIONARY_ENTRY = 8,
    FEWEST_RENUMBERED_ROWS = 4096,
    FEWEST_SAMPLED_ROWS = 1 << 16,
    MASK_SAMPLE_ROWS = 128,
};

double dense_allowance(const Contents *contents) {
    const double mebibyte = 1 << 20;
    double rows = (double)contents_size(contents);
    double hashed = rows * schema_width(contents->schema) * 2 * sizeof(Word);
    /* The smaller the table, the more memory its speed is worth. */
    double small = MIN(256 * (rows + 1), mebibyte);
    double medium = MIN(3 * hashed, 64 * mebibyte);
    return MAX(MAX(small, medium), 1.5 * hashed);
}

typedef struct {
    const Contents *contents;
    DensePlan *plan;
    Span spans[MAX_TABLE_WIDTH];
} FormStatistics;

/* Takes in a batch, and sets each axis to the least extent that the rows so far allow. */
static Status measure_batch(void *data, const Batch *batch, bool *done) {
    FormStatistics *statistics = data;
    Schema schema = statistics->contents->schema;
    DensePlan *plan = statistics->plan;
    size_t most_entries = MIN(contents_size(statistics->contents) / ROWS_TO_A_DICTIONARY_ENTRY,
                              (size_t)INT32_MAX / 4);
    for (unsigned column = 0; column < schema.key_width; column++) {
        Axis *axis = &plan->axes[column];
        span_add(&statistics->spans[column], batch->columns[column], batch->count);
        axis->range = range_over(statistics->spans[column]);
        if (axis->dictionary) {
            TRY(dictionary_add(axis->dictionary, batch->columns[column], batch->count));
            if (axis->dictionary->values.count > most_entries) {
                axes_free(axis, 1);
            } else {
                axis->range = (Range){.extent = axis->dictionary->values.count};
            }
        }
    }
    if (schema.has_values && !values_are_narrow(batch->columns[schema.key_width], batch->count)) {
        plan->wide = true;
    }
    plan->found =
        dense_bytes(schema, plan->axes, plan->wide) <= dense_allowance(statistics->contents);
    *done = !plan->found;
    return STATUS_OK;
}

static Status measure_rows(FormStatistics *statistics, bool renumber) {
    const Contents *contents = statistics->contents;
    Schema schema = contents->schema;
    for (unsigned column = 0; column < schema.key_width; column++) {
        statistics->spans[column] = SPAN_EMPTY;
        if (renumber) {
            statistics->plan->axes[column].dictionary = dictionary_new(schema.context->memory);
            TRY_ALLOCATE(statistics->plan->axes[column].dictionary);
        }
    }
    bool done = false;
    if (contents->waiting->count > 0) {
        TRY(measure_batch(statistics, contents->waiting, &done));
    }
    Scan scan = form_scan(contents->form, contents->row_count);
    return done
               ? STATUS_OK
               : scan_visit(schema.context, &scan, schema_width(schema), measure_batch, statistics);
}

/* Arithmetic is faster than a dictionary, and worth some empty cells. */
static void prefer_ranges(FormStatistics *statistics) {
    Schema schema = statistics->contents->schema;
    DensePlan *plan = statistics->plan;
    for (unsigned column = 0; column < schema.key_width; column++) {
        Axis renumbered = plan->axes[column];
        plan->axes[column] =
            (Axis){.column = column, .range = range_over(statistics->spans[column])};
        if (plan->axes[column].range.extent <= 2 * renumbered.range.extent &&
            dense_bytes(schema, plan->axes, plan->wide) <=
                2 * dense_allowance(statistics->contents)) {
            dictionary_free(renumbered.dictionary);
        } else {
            plan->axes[column] = renumbered;
        }
    }
}

/* Judges a large table by a sample, which is far cheaper than the dictionaries. */
static bool dictionaries_may_do(const Contents *contents) {
    Schema schema = contents->schema;
    Scan scan = form_scan(contents->form, contents->row_count);
    double bytes = schema.has_values ? sizeof(Word) : 1.0 / 8;
    double limit = 2 * dense_allowance(contents);
    for (unsigned column = 0;
         contents->row_count >= FEWEST_SAMPLED_ROWS && column < schema.key_width && bytes <= limit;
         column++) {
        bytes *= estimate_distinct(&(Estimates){0}, schema.context, &scan, schema_width(schema),
                                   &column, 1);
    }
    return bytes <= limit;
}

Status measure_axes(const Contents *contents, DensePlan *plan) {
    unsigned key_width = contents->schema.key_width;
    FormStatistics statistics;
    statistics.contents = contents;
    statistics.plan = plan;
    plan->found = plan->wide = false;
    for (unsigned column = 0; column < key_width; column++) {
        plan->axes[column] = (Axis){.column = column};
    }
    TRY(measure_rows(&statistics, false));
    if (plan->found || key_width < 2 || contents_size(contents) < FEWEST_RENUMBERED_ROWS ||
        !dictionaries_may_do(contents)) {
        return STATUS_OK;
    }
    TRY(measure_rows(&statistics, true));
    if (plan->found) {
        prefer_ranges(&statistics);
    }
    return STATUS_OK;
}

/* How many rows would share a slot with the one in `row` of `sample`, itself included. `room` has
 * MASK_BITS values for each column. */
static unsigned count_neighbours(Form *form, const Rows *sample, size_t row, Value *room) {
    Value *keys[MAX_TABLE_WIDTH];
    for (size_t column = 0; column < sample->width; column++) {
        Value value = sample->columns[column][row];
        keys[column] = room + column * MASK_BITS;
        for (unsigned bit = 0; bit < MASK_BITS; bit++) {
            bool last = column + 1 == sample->width;
            keys[column][bit] = last ? mask_member(mask_base(value), bit) : value;
        }
    }
    Value found[MASK_BITS];
    form->methods->find(form, keys, MASK_BITS, found, false);
    unsigned neighbours = 0;
    for (unsigned bit = 0; bit < MASK_BITS; bit++) {
        neighbours += found[bit] != VALUE_UNDEFINED;
    }
    return neighbours;
}

Status measure_masks(const Contents *contents, double *slots_to_a_row) {
    Context *context = contents->schema.context;
    Rows sample = {.memory = context->memory, .width = contents->schema.key_width};
    Scan scan = form_scan(contents->form, contents->row_count);
    Value *room = memory_allocate(context->memory, sample.width, MASK_BITS * sizeof(Value));
    Status status = room ? scan_sample(context, &scan, MASK_SAMPLE_ROWS, &sample) : STATUS_LIMIT;
    *slots_to_a_row = 1;
    if (status == STATUS_OK && sample.count > 0) {
        double shares = 0;
        double neighbours = 0;
        for (size_t row = 0; row < sample.count; row++) {
            unsigned count = count_neighbours(contents->form, &sample, row, room);
            shares += 1.0 / count;
            neighbours += count;
        }
        /* The dense and masked forms are sampled by the word, and the others by the row. */
        TableForm kind = contents->form->kind;
        *slots_to_a_row = kind == TABLE_HASHED || kind == TABLE_KEYED || kind == TABLE_PACKED
                              ? shares / (double)sample.count
                              : (double)sample.count / neighbours;
    }
    memory_free(context->memory, room);
    rows_free(&sample);
    return status;
}
