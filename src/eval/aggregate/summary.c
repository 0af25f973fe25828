#include "eval/aggregate/summary.h"

#include "ground/weights.h"

#define LARGEST_MAGNITUDE ((WideInteger)1 << 62)

enum { MOST_WORDS_FOR_EACH_ELEMENT = 256 };

Status summary_add(Residue *residue, SymbolId symbol, AggregateKind kind, Accumulator certain,
                   Value *marker) {
    *marker = value_from_marker((uint32_t)residue->summaries.count);
    return VECTOR_PUSH(residue->context->memory, &residue->summaries,
                       (Summary){.symbol = symbol, .kind = kind, .certain = certain});
}

static Accumulator weigh(const Store *store, const Summary *summary, Value weight) {
    Accumulator single = accumulator_empty(summary->kind);
    accumulator_add(&single, summary->kind, store, weight);
    return single;
}

int64_t summary_weight(const Store *store, const Summary *summary, Value weight) {
    Accumulator single = weigh(store, summary, weight);
    return (int64_t)(single.total * wide_power_of_ten(summary->scale - single.scale));
}

Number summary_base(const Summary *summary) {
    Number base;
    G_GNUC_UNUSED bool fits = accumulator_total(&summary->certain, &base);
    assert(fits);
    return base;
}

static void finish_extreme(const Store *store, Summary *summary) {
    Accumulator all = summary->certain;
    for (size_t i = 0; i < summary->items.count; i++) {
        accumulator_add(&all, summary->kind, store, summary->items.items[i].weight);
    }
    bool is_minimum = aggregate_definition(summary->kind)->prefers_least;
    summary->low = is_minimum ? all.extreme : summary->certain.extreme;
    summary->high = is_minimum ? summary->certain.extreme : all.extreme;
}

static bool total_in_units(const Accumulator *accumulator, unsigned scale, WideInteger *units) {
    Number total;
    return accumulator_total(accumulator, &total) && number_in_units(total, scale, units);
}

/* Where both ends fit at the finest scale, so does every sum between them. */
static Status finish_sum(Store *store, Summary *summary) {
    Accumulator low = summary->certain;
    Accumulator high = summary->certain;
    Accumulator magnitude = {0};
    for (size_t i = 0; i < summary->items.count; i++) {
        Accumulator single = weigh(store, summary, summary->items.items[i].weight);
        accumulator_merge(single.total < 0 ? &low : &high, summary->kind, store, &single);
        single.total = single.total < 0 ? -single.total : single.total;
        accumulator_merge(&magnitude, summary->kind, store, &single);
    }
    summary->scale = magnitude.scale;
    Number base;
    WideInteger units;
    if (!accumulator_total(&summary->certain, &base) ||
        !total_in_units(&low, MAX(base.scale, summary->scale), &units) ||
        !total_in_units(&high, MAX(base.scale, summary->scale), &units) ||
        !total_in_units(&magnitude, summary->scale, &units) || units >= LARGEST_MAGNITUDE) {
        return STATUS_DATA;
    }
    TRY(accumulator_value(&low, summary->kind, store, &summary->low));
    return accumulator_value(&high, summary->kind, store, &summary->high);
}

Status summary_finish(Residue *residue, Summary *summary) {
    summary->first_element = GROUND_NONE;
    if (aggregate_weights(summary->kind) == WEIGHTS_COMPARED) {
        finish_extreme(residue->context->store, summary);
        return STATUS_OK;
    }
    return finish_sum(residue->context->store, summary);
}

Truth bounds_judge(const Store *store, const Bounds *bounds, Value low, Value high) {
    if (low == NO_TOTAL) {
        return TRUTH_FALSE;
    }
    Truth truth = TRUTH_TRUE;
    for (unsigned i = 0; i < bounds->count; i++) {
        if (bounds->bounds[i] == VALUE_UNDEFINED) {
            return TRUTH_FALSE;
        }
        if (value_is_marker(bounds->bounds[i])) {
            truth = TRUTH_UNKNOWN;
            continue;
        }
        int from = value_compare(store, low, bounds->bounds[i]);
        int to = low == high ? from : value_compare(store, high, bounds->bounds[i]);
        unsigned orderings = (from < 0 ? RELATION_LESS : 0U) | (to > 0 ? RELATION_GREATER : 0U) |
                             (from <= 0 && to >= 0 ? RELATION_EQUAL : 0U);
        unsigned accepted = orderings & bounds->relations[i];
        if (accepted == 0) {
            return TRUTH_FALSE;
        }
        truth = accepted == orderings ? truth : TRUTH_UNKNOWN;
    }
    return truth;
}

static Status extreme_values(const Store *store, const Summary *summary, Rows *values) {
    TRY(rows_append_row(values, &summary->certain.extreme));
    for (size_t i = 0; i < summary->items.count; i++) {
        Value weight = summary->items.items[i].weight;
        bool repeats = i > 0 && weight == summary->items.items[i - 1].weight;
        if (!repeats && weight != TUPLE_PADDING &&
            extreme_order(summary->kind, store, weight, summary->certain.extreme) < 0) {
            TRY(rows_append_row(values, &weight));
        }
    }
    return STATUS_OK;
}

typedef VECTOR(int64_t) Sums;

/* `merged` becomes the ascending sums with and without `weight`. */
static Status add_weight(Memory *memory, const Sums *sums, int64_t weight, Sums *merged) {
    TRY(VECTOR_RESERVE(memory, merged, 2 * sums->count));
    TRY_ALLOCATE(merged->items);
    merged->count = 0;
    for (size_t without = 0, with = 0; without < sums->count || with < sums->count;) {
        int64_t a = without < sums->count ? sums->items[without] : INT64_MAX;
        int64_t b = with < sums->count ? sums->items[with] + weight : INT64_MAX;
        merged->items[merged->count++] = MIN(a, b);
        without += a <= b;
        with += b <= a;
    }
    return STATUS_OK;
}

static Status sums_by_merging(Context *context, const WeightedAtom *elements, size_t count,
                              Sums *sums) {
    Sums spare = {0};
    Status status = VECTOR_PUSH(context->memory, sums, 0);
    for (size_t i = 0; status == STATUS_OK && i < count; i++) {
        status = add_weight(context->memory, sums, elements[i].weight, &spare);
        status = status == STATUS_OK ? context_poll(context) : status;
        Sums merged = spare;
        spare = *sums;
        *sums = merged;
    }
    VECTOR_FREE(context->memory, &spare);
    return status;
}

/* Bits pay where the elements are enough to fill much of the grid. */
static Status subset_sums(Context *context, const WeightedAtom *elements, size_t count,
                          Sums *sums) {
    SumBits bits = {sum_grid(elements, count)};
    uint64_t words = sum_grid_words(bits.grid);
    if (words > (uint64_t)count * MOST_WORDS_FOR_EACH_ELEMENT || words >> MIN(count, 63) > 0) {
        return sums_by_merging(context, elements, count, sums);
    }
    TRY_ALLOCATE(bits.words = memory_allocate_zeroed(context->memory, words, sizeof(uint64_t)));
    Status status = sums_mark(context, elements, count, bits);
    for (int64_t sum = bits.grid.least; status == STATUS_OK && sum <= bits.grid.most;
         sum += bits.grid.stride) {
        status = sums_have(bits, sum) ? VECTOR_PUSH(context->memory, sums, sum) : STATUS_OK;
    }
    memory_free(context->memory, bits.words);
    return status;
}

static Status list_sums(Context *context, const Summary *summary, Sums *sums) {
    size_t count = summary->items.count;
    WeightedAtom *elements = memory_allocate(context->memory, count + 1, sizeof *elements);
    TRY_ALLOCATE(elements);
    for (size_t i = 0; i < count; i++) {
        SummaryItem item = summary->items.items[i];
        elements[i] =
            (WeightedAtom){item.atom, summary_weight(context->store, summary, item.weight)};
    }
    Status status = subset_sums(context, elements, count, sums);
    memory_free(context->memory, elements);
    return status;
}

static Status append_sum(Store *store, const Summary *summary, int64_t sum, Rows *values) {
    Accumulator total = summary->certain;
    accumulator_merge(&total, summary->kind, store,
                      &(Accumulator){.total = sum, .scale = summary->scale});
    Value value;
    TRY(accumulator_value(&total, summary->kind, store, &value));
    return rows_append_row(values, &value);
}

Status summary_values(Residue *residue, const Summary *summary, Rows *values) {
    Context *context = residue->context;
    if (aggregate_weights(summary->kind) == WEIGHTS_COMPARED) {
        return extreme_values(context->store, summary, values);
    }
    Sums sums = {0};
    Status status = list_sums(context, summary, &sums);
    for (size_t i = 0; status == STATUS_OK && i < sums.count; i++) {
        status = append_sum(context->store, summary, sums.items[i], values);
    }
    VECTOR_FREE(context->memory, &sums);
    return status;
}
