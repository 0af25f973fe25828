#include "eval/aggregate/stretches.h"

#include <assert.h>

#include "base/rows/rows.h"

enum { BLOCK = 16 };

/* Takes in weights at depth 0, and the accumulators of level `depth - 1` otherwise. */
static void add_items(const Stretches *stretches, unsigned depth, RowStretch items,
                      Accumulator *accumulator) {
    const AggregateDefinition *definition = aggregate_definition(stretches->kind);
    const Store *store = stretches->context->store;
    for (size_t item = items.first; item < items.end; item++) {
        if (depth == 0) {
            Value group = value_from_small(0);
            definition->add(accumulator, &group, store, &stretches->weights[item], 1);
        } else {
            definition->merge(accumulator, store, &stretches->levels[depth - 1][item]);
        }
    }
}

Status stretches_build(Stretches *stretches, size_t count) {
    bool is_count = aggregate_weights(stretches->kind) == WEIGHTS_IGNORED;
    for (unsigned depth = 0; !is_count && (count /= BLOCK) > 0; depth++) {
        assert(depth < MOST_STRETCH_LEVELS);
        Accumulator *level = memory_allocate(stretches->context->memory, count, sizeof *level);
        TRY_ALLOCATE(stretches->levels[depth] = level);
        for (size_t block = 0; block < count; block++) {
            TRY(block % BATCH_ROWS == 0 ? context_poll(stretches->context) : STATUS_OK);
            level[block] = accumulator_empty(stretches->kind);
            add_items(stretches, depth, (RowStretch){block * BLOCK, (block + 1) * BLOCK},
                      &level[block]);
        }
    }
    return STATUS_OK;
}

void stretches_clear(Stretches *stretches) {
    for (unsigned depth = 0; depth < MOST_STRETCH_LEVELS; depth++) {
        memory_free(stretches->context->memory, stretches->levels[depth]);
    }
}

void stretches_add(const Stretches *stretches, RowStretch stretch, Accumulator *accumulator) {
    assert(stretch.first <= stretch.end);
    if (aggregate_weights(stretches->kind) == WEIGHTS_IGNORED) {
        accumulator->total += (WideInteger)(stretch.end - stretch.first);
        return;
    }
    for (unsigned depth = 0;; depth++) {
        RowStretch blocks = {(stretch.first + BLOCK - 1) / BLOCK, stretch.end / BLOCK};
        if (blocks.first >= blocks.end) {
            add_items(stretches, depth, stretch, accumulator);
            return;
        }
        add_items(stretches, depth, (RowStretch){stretch.first, blocks.first * BLOCK}, accumulator);
        add_items(stretches, depth, (RowStretch){blocks.end * BLOCK, stretch.end}, accumulator);
        stretch = blocks;
    }
}
