#include "eval/aggregate/sorted.h"

#include "base/rows/sort.h"

Status sorted_add(Rows *numbers, const Value *groups, const Value *weights, size_t count) {
    assert(numbers->width == 2);
    TRY(rows_reserve(numbers, numbers->count + count));
    for (size_t row = 0; row < count; row++) {
        numbers->columns[0][numbers->count] = groups[row];
        numbers->columns[1][numbers->count] = weights[row];
        numbers->count += value_is_number(weights[row]);
    }
    return STATUS_OK;
}

Status sorted_totals(Context *context, AggregateKind kind, Rows *numbers, Value *totals,
                     size_t group_count) {
    for (size_t group = 0; group < group_count; group++) {
        totals[group] = NO_TOTAL;
    }
    TRY(rows_sort(context, numbers));
    for (size_t first = 0, end = 0; first < numbers->count; first = end) {
        end = rows_key_end(numbers, first);
        TRY(aggregate_definition(kind)->of_sorted(
            context->store, numbers->columns[1] + first, end - first,
            &totals[value_to_small(numbers->columns[0][first])]));
    }
    return STATUS_OK;
}
