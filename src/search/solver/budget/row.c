#include "search/solver/budget/row.h"

#include <stdlib.h>

#include "search/solver/gates.h"

/* A row that touches more than one alternative in so many is scanned for, and not sorted. */
enum { DENSE_SHARE = 32 };

uint32_t row_group_end(const BudgetRow *row, const ChoiceGroups *groups, uint32_t start) {
    uint32_t limit =
        groups->starts.items[groups->group_of.items[row->entries.items[start].index] + 1];
    uint32_t end = start;
    while (end < row->entries.count && row->entries.items[end].index < limit) {
        end++;
    }
    return end;
}

static RowRange measure(const BudgetRow *row, const ChoiceGroups *groups) {
    RowRange range = {0};
    const Coefficient *entries = row->entries.items;
    for (uint32_t start = 0, end = 0; start < row->entries.count; start = end) {
        end = row_group_end(row, groups, start);
        bool has_zero =
            end - start < groups_size(groups, groups->group_of.items[entries[start].index]);
        int64_t first = has_zero ? 0 : entries[start].weight;
        int64_t least = first;
        int64_t most = first;
        for (uint32_t i = start; i < end; i++) {
            least = MIN(least, entries[i].weight);
            most = MAX(most, entries[i].weight);
            range.stride = common_divisor(llabs(entries[i].weight - first), range.stride);
        }
        range.least += least;
        range.most += most;
        range.magnitude += MAX(most, -least);
    }
    range.stride = MAX(range.stride, 1);
    return range;
}

static void take_weight(Pool *scratch, BudgetRow *row, uint32_t alternative, int64_t *weights) {
    if (weights[alternative] != 0) {
        LIST_PUSH(scratch, &row->entries, (Coefficient){alternative, weights[alternative]});
        weights[alternative] = 0;
    }
}

BudgetRow row_from_weights(Pool *scratch, const ChoiceGroups *groups, int64_t *weights) {
    BudgetRow row = {0};
    for (uint32_t alternative = 0; alternative < groups->literals.count; alternative++) {
        take_weight(scratch, &row, alternative, weights);
    }
    row.range = measure(&row, groups);
    return row;
}

BudgetRow row_from_terms(Engine *engine, Pool *scratch, const ChoiceGroups *groups,
                         const WeightedLits *terms, int64_t *weights) {
    const Multimap *truths = &groups->alternatives_of;
    BudgetRow row = {0};
    Words touched = {0};
    for (uint32_t i = 0; i < terms->count; i++) {
        WeightedLit term = terms->items[i];
        if (!engine_is_open(engine, term.literal)) {
            row.constant += engine_is_true(engine, term.literal) ? term.weight : 0;
            continue;
        }
        if (term.literal & 1) {
            row.constant += term.weight;
            term.weight = -term.weight;
        }
        SolverVariable variable = lit_variable(term.literal);
        for (uint32_t place = truths->starts[variable]; place < truths->starts[variable + 1];
             place++) {
            weights[truths->items[place]] += term.weight;
            LIST_PUSH(scratch, &touched, truths->items[place]);
        }
    }
    engine_work(engine, touched.count);
    if (touched.count > groups->literals.count / DENSE_SHARE) {
        for (uint32_t alternative = 0; alternative < groups->literals.count; alternative++) {
            take_weight(scratch, &row, alternative, weights);
        }
    } else {
        lits_sort(touched.items, touched.count);
        for (uint32_t i = 0; i < touched.count; i++) {
            take_weight(scratch, &row, touched.items[i], weights);
        }
    }
    LIST_RELEASE(scratch, &touched);
    row.range = measure(&row, groups);
    return row;
}

int64_t range_round_down(RowRange range, int64_t bound) {
    if (bound < range.least) {
        return range.least - 1;
    }
    bound = MIN(bound, range.most);
    return bound - (bound - range.least) % range.stride;
}
