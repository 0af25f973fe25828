#include "eval/aggregate/group_totals.h"

#include <pthread.h>

#include "base/value/inline_number.h"

enum {
    MOST_BYTES_OF_COPIES = 48 << 20, /* of each kind, unless one copy takes more */
    SLACK_BYTES = 128,               /* keeps the threads on different cache lines */
};

struct TotalsCopy {
    pthread_mutex_t lock;
    int64_t *words; /* in units of 10^-scale */
    unsigned scale;
    bool has_final_scale; /* some word is too large for a finer one */
    Accumulator *accumulators;
    char slack[SLACK_BYTES];
};

Status totals_start(GroupTotals *totals, Context *context, AggregateKind kind,
                    const Table *numbers) {
    unsigned workers = workers_count(context->workers);
    TotalsCopy *copies = memory_allocate(context->memory, workers, sizeof *copies);
    TRY_ALLOCATE(copies);
    for (unsigned i = 0; i < workers; i++) {
        copies[i] = (TotalsCopy){.lock = PTHREAD_MUTEX_INITIALIZER};
    }
    *totals = (GroupTotals){context, kind, numbers, table_size(numbers), copies, workers};
    return STATUS_OK;
}

void totals_empty(const GroupTotals *totals) {
    for (unsigned i = 0; i < totals->copy_count; i++) {
        TotalsCopy *copy = &totals->copies[i];
        memory_free(totals->context->memory, copy->words);
        memory_free(totals->context->memory, copy->accumulators);
        *copy = (TotalsCopy){.lock = PTHREAD_MUTEX_INITIALIZER};
    }
}

void totals_free(GroupTotals *totals) {
    if (totals->copies) {
        totals_empty(totals);
        memory_free(totals->context->memory, totals->copies);
    }
    *totals = (GroupTotals){0};
}

void totals_number_groups(const GroupTotals *totals, const Batch *batch, Value *numbers) {
    if (totals->group_count == 1) {
        memset(numbers, 0, batch->count * sizeof *numbers);
    } else {
        table_find(totals->numbers, batch->columns, batch->count, numbers);
    }
}

/* The worker's copy of what takes so many bytes for each group. */
static TotalsCopy *copy_for(const GroupTotals *totals, unsigned worker, size_t size) {
    size_t affordable = MOST_BYTES_OF_COPIES / (totals->group_count * size);
    return &totals->copies[worker % MAX(affordable, 1)];
}

static bool refine_words(TotalsCopy *copy, size_t group_count, unsigned scale) {
    int64_t factor = short_power_of_ten(scale - copy->scale);
    int64_t refined;
    for (size_t group = 0; !copy->has_final_scale && group < group_count; group++) {
        copy->has_final_scale = __builtin_mul_overflow(copy->words[group], factor, &refined);
    }
    for (size_t group = 0; !copy->has_final_scale && group < group_count; group++) {
        copy->words[group] *= factor;
    }
    return !copy->has_final_scale;
}

/* Gives how many rows it has added before one did not fit. */
static size_t add_units(int64_t *words, const Value *numbers, const int64_t *units, size_t count) {
    for (size_t row = 0; row < count; row++) {
        int64_t *word = &words[value_to_small(numbers[row])];
        int64_t sum;
        if (__builtin_add_overflow(*word, units[row], &sum)) {
            return row;
        }
        *word = sum;
    }
    return count;
}

typedef struct {
    const Value *numbers;
    const Value *weights;
    size_t count;
} WeightedRows;

/* Leaves in `rows` those that it cannot add. */
static Status add_to_words(const GroupTotals *totals, TotalsCopy *copy, WeightedRows *rows) {
    WeightUnits amounts;
    amounts.scale = copy->scale;
    if (!aggregate_definition(totals->kind)->in_units(rows->weights, rows->count, &amounts)) {
        return STATUS_OK;
    }
    if (!copy->words) {
        TRY_ALLOCATE(copy->words = memory_allocate_zeroed(
                         totals->context->memory,
                         totals->group_count + SLACK_BYTES / sizeof(int64_t), sizeof(int64_t)));
    } else if (amounts.scale > copy->scale &&
               !refine_words(copy, totals->group_count, amounts.scale)) {
        return STATUS_OK;
    }
    copy->scale = amounts.scale;
    size_t added = add_units(copy->words, rows->numbers, amounts.units, rows->count);
    *rows = (WeightedRows){rows->numbers + added, rows->weights + added, rows->count - added};
    return STATUS_OK;
}

static Status provide_accumulators(const GroupTotals *totals, TotalsCopy *copy) {
    if (copy->accumulators) {
        return STATUS_OK;
    }
    TRY_ALLOCATE(copy->accumulators = memory_allocate(
                     totals->context->memory,
                     totals->group_count + SLACK_BYTES / sizeof(Accumulator), sizeof(Accumulator)));
    Accumulator empty = accumulator_empty(totals->kind);
    for (size_t group = 0; group < totals->group_count; group++) {
        copy->accumulators[group] = empty;
    }
    return STATUS_OK;
}

static Status add_to_accumulators(const GroupTotals *totals, TotalsCopy *copy, WeightedRows *rows) {
    TRY(provide_accumulators(totals, copy));
    aggregate_definition(totals->kind)
        ->add(copy->accumulators, rows->numbers, totals->context->store, rows->weights,
              rows->count);
    return STATUS_OK;
}

static Status count_in_only_group(const GroupTotals *totals, TotalsCopy *copy, WeightedRows *rows) {
    TRY(provide_accumulators(totals, copy));
    copy->accumulators[0].total += (WideInteger)rows->count;
    return STATUS_OK;
}

static Status add_under_lock(const GroupTotals *totals, TotalsCopy *copy, WeightedRows *rows,
                             Status (*add)(const GroupTotals *, TotalsCopy *, WeightedRows *)) {
    pthread_mutex_lock(&copy->lock);
    Status status = add(totals, copy, rows);
    pthread_mutex_unlock(&copy->lock);
    return status;
}

Status totals_add(const GroupTotals *totals, unsigned worker, const Value *numbers,
                  const Value *weights, size_t count) {
    WeightedRows rows = {numbers, weights, count};
    if (totals->group_count == 1 && aggregate_weights(totals->kind) == WEIGHTS_IGNORED) {
        return add_under_lock(totals, copy_for(totals, worker, sizeof(Accumulator)), &rows,
                              count_in_only_group);
    }
    if (aggregate_definition(totals->kind)->in_units) {
        TRY(add_under_lock(totals, copy_for(totals, worker, sizeof(int64_t)), &rows, add_to_words));
    }
    return rows.count > 0 ? add_under_lock(totals, copy_for(totals, worker, sizeof(Accumulator)),
                                           &rows, add_to_accumulators)
                          : STATUS_OK;
}

Status totals_merge(const GroupTotals *totals, const Value *numbers,
                    const Accumulator *accumulators, size_t count) {
    TotalsCopy *copy = &totals->copies[0];
    pthread_mutex_lock(&copy->lock);
    Status status = provide_accumulators(totals, copy);
    pthread_mutex_unlock(&copy->lock);
    for (size_t row = 0; status == STATUS_OK && row < count; row++) {
        accumulator_merge(&copy->accumulators[value_to_small(numbers[row])], totals->kind,
                          totals->context->store, &accumulators[row]);
    }
    return status;
}

Accumulator totals_accumulator(const GroupTotals *totals, size_t number) {
    const AggregateDefinition *definition = aggregate_definition(totals->kind);
    Accumulator all = definition->empty;
    for (unsigned i = 0; i < totals->copy_count; i++) {
        const TotalsCopy *copy = &totals->copies[i];
        if (copy->words) {
            definition->merge(&all, totals->context->store,
                              &(Accumulator){copy->words[number], .scale = copy->scale});
        }
        if (copy->accumulators) {
            definition->merge(&all, totals->context->store, &copy->accumulators[number]);
        }
    }
    return all;
}

/* Gives false unless the group has only words of one scale, and their sum fits in a value. */
static bool add_up_words(const GroupTotals *totals, size_t number, Value *value) {
    const TotalsCopy *first = NULL;
    int64_t sum = 0;
    for (const TotalsCopy *copy = totals->copies; copy < totals->copies + totals->copy_count;
         copy++) {
        first = !first && copy->words ? copy : first;
        if (copy->accumulators ||
            (copy->words && (copy->scale != first->scale ||
                             __builtin_add_overflow(sum, copy->words[number], &sum)))) {
            return false;
        }
    }
    return first && inline_number_write((ShortNumber){sum, first->scale}, value);
}

Status totals_value(const GroupTotals *totals, size_t number, Value *value) {
    if (add_up_words(totals, number, value)) {
        return STATUS_OK;
    }
    Accumulator all = totals_accumulator(totals, number);
    return accumulator_value(&all, totals->kind, totals->context->store, value);
}
