#include <string.h>

#include "base/memory/arena.h"
#include "base/memory/vector.h"
#include "base/rows/rows.h"
#include "support/context.h"

Test(memory, resizing_keeps_the_bytes_through_every_size_class) {
    Memory *memory = memory_new(0);
    const size_t counts[] = {0, 1, 1000, 200000, 300000, 5000000, 2000000, 10, 3000000};
    uint32_t *block = NULL;
    size_t filled = 0;
    for (size_t step = 0; step < G_N_ELEMENTS(counts); step++) {
        block = memory_resize(memory, block, counts[step], sizeof *block);
        cr_assert_not_null(block);
        cr_assert_eq((uintptr_t)block % 16, 0);
        size_t wrong = 0;
        for (size_t index = 0; index < counts[step]; index++) {
            wrong += index < filled && block[index] != index;
            block[index] = (uint32_t)index;
        }
        cr_assert_eq(wrong, 0);
        filled = counts[step];
        cr_assert_geq(memory_used(memory), filled * sizeof *block);
    }
    memory_free(memory, block);
    cr_assert_eq(memory_used(memory), 0);
    cr_assert_geq(memory_peak(memory), 20000000);
    memory_destroy(memory);
}

Test(memory, a_block_grows_by_zeros_through_every_size_class) {
    Memory *memory = memory_new(0);
    const size_t sizes[] = {0, 10, 5000, 900000, 1100000, 1100001, 1500000, 9000000};
    char *block = NULL;
    for (size_t step = 1; step < G_N_ELEMENTS(sizes); step++) {
        /* Shrinking leaves old bytes beyond the end. */
        block = memory_resize(memory, block, sizes[step - 1] + 100, 1);
        cr_assert_not_null(block);
        memset(block, 1, sizes[step - 1] + 100);
        block = memory_resize(memory, block, sizes[step - 1], 1);
        block = memory_grow_zeroed(memory, block, sizes[step - 1], sizes[step]);
        cr_assert_not_null(block);
        size_t wrong = 0;
        for (size_t at = 0; at < sizes[step]; at++) {
            wrong += block[at] != (at < sizes[step - 1]);
        }
        cr_assert_eq(wrong, 0, "step %zu", step);
    }
    memory_free(memory, block);
    memory_destroy(memory);
}

Test(memory, the_budget_refuses_and_the_block_survives) {
    Memory *memory = memory_new(3 << 20);
    char *block = memory_allocate_zeroed(memory, 2 << 20, 1);
    cr_assert(block && block[(2 << 20) - 1] == 0);
    block[5] = 'x';
    cr_assert_not(memory_is_spent(memory));
    cr_assert_null(memory_allocate(memory, 2 << 20, 1));
    cr_assert_null(memory_resize(memory, block, 4 << 20, 1));
    cr_assert_null(memory_allocate(memory, SIZE_MAX / 2, 4));
    cr_assert(memory_is_spent(memory));
    cr_assert_eq(block[5], 'x');
    memory_retire(memory, block);
    memory_free(memory, block);
    cr_assert_eq(memory_used(memory), 0);
    memory_destroy(memory);
}

Test(memory, exactly_the_chosen_allocation_fails) {
    Memory *memory = memory_new(0);
    memory_fail_at(memory, 3);
    for (int number = 1; number <= 5; number++) {
        void *block = memory_allocate(memory, 0, 8);
        cr_assert_eq(block == NULL, number == 3);
        memory_free(memory, block);
    }
    memory_destroy(memory);
}

Test(arena, blocks_are_zeroed_aligned_and_apart) {
    Context *context = test_context_new(1);
    Arena arena = {.memory = context->memory};
    for (size_t round = 0; round < 3000; round++) {
        size_t size = round % 500 == 499 ? 3000000 : round * 7 % 900;
        char *block = arena_allocate(&arena, size, 1);
        cr_assert(block && (uintptr_t)block % 8 == 0);
        cr_assert(size == 0 || (block[0] == 0 && memcmp(block, block + 1, size - 1) == 0));
        memset(block, 1, size);
    }
    cr_assert_str_eq(arena_copy(&arena, "abcdef", 3), "abc");
    cr_assert_null(arena_allocate(&arena, SIZE_MAX, 8));
    arena_clear(&arena);
    test_context_free(context);
}

Test(rows, batches_give_back_what_was_appended) {
    Context *context = test_context_new(1);
    Rows rows = {.memory = context->memory, .width = 2};
    Rows copy = rows;
    VECTOR(Value) expected = {0};
    for (Value index = 0; index < 2500; index++) {
        ASSERT_OK(rows_append_row(&rows, (Value[]){index, -index}));
        ASSERT_OK(VECTOR_PUSH(context->memory, &expected, -index));
    }
    for (size_t first = 0; first < rows.count; first += BATCH_ROWS) {
        Value *columns[2];
        Batch batch = rows_batch(&rows, first, columns);
        ASSERT_OK(rows_append(&copy, &batch));
    }
    cr_assert_eq(copy.count, expected.count);
    cr_assert_arr_eq(copy.columns[1], expected.items, expected.count * sizeof(Value));
    VECTOR_FREE(context->memory, &expected);
    rows_free(&rows);
    rows_free(&copy);
    test_context_free(context);
}
