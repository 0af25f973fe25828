#include "base/rows/row_set.h"
#include "support/context.h"

static void fill_at_random(GRand *random, Value *column, size_t count, int spread) {
    for (size_t row = 0; row < count; row++) {
        column[row] = (Value)g_rand_int_range(random, -spread, spread + 1) * ((Value)1 << 40);
    }
}

Test(row_set, agrees_with_choosing_row_by_row) {
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (unsigned turn = 0; turn < 2000; turn++) {
        size_t count = turn < 200 ? turn : (size_t)g_rand_int_range(random, 0, BATCH_ROWS + 1);
        Value left[BATCH_ROWS];
        Value right[BATCH_ROWS];
        fill_at_random(random, left, count, g_rand_int_range(random, 0, 3));
        fill_at_random(random, right, count, g_rand_int_range(random, 0, 3));
        unsigned orderings = turn % 8;
        bool is_zero = g_rand_boolean(random);
        RowSet set = row_set_all(count);
        RowSet other = row_set_all(count);
        row_set_keep_order(&set, left, right, orderings);
        row_set_keep_value(&other, right, 0, is_zero);
        row_set_intersect(&set, &other);

        uint32_t expected[BATCH_ROWS];
        Value cells[BATCH_ROWS];
        size_t size = 0;
        for (uint32_t row = 0; row < count; row++) {
            unsigned order = left[row] < right[row] ? 1 : left[row] == right[row] ? 2 : 4;
            if ((orderings & order) && (right[row] == 0) == is_zero) {
                cells[size] = left[row];
                expected[size++] = row;
            }
        }
        uint32_t listed[BATCH_ROWS];
        row_set_gather(&set, left, left);
        cr_assert(row_set_size(&set) == size && row_set_list(&set, listed) == size &&
                      memcmp(listed, expected, size * sizeof *listed) == 0 &&
                      memcmp(left, cells, size * sizeof *cells) == 0,
                  "turn %u", turn);
    }
}
