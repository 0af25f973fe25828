#include "base/rows/sort_fields.h"

#include "base/rows/sort.h"

/* Ranks pay where a string stands in so many rows, and the strings' numbers lie close together. */
enum { FEWEST_ROWS_FOR_A_STRING = 4, MOST_ORDINALS_FOR_A_ROW = 4 };

/* Gives the bits in which the values differ, and the highest ordinal. */
static Value measure(const Value *values, size_t count, SortField *field, uint64_t *last) {
    Value most = values[0];
    Value least = values[0];
    Value differences = 0;
    for (size_t row = 0; row < count; row++) {
        least = MIN(least, values[row]);
        most = MAX(most, values[row]);
        differences |= values[row] ^ values[0];
    }
    field->least = least;
    field->step = differences == 0 ? 0 : (unsigned)__builtin_ctzll((uint64_t)differences);
    *last = sort_field_ordinal(field, most);
    field->bits = bits_of(*last);
    return differences;
}

/* Gives false if they are too many. */
static bool list_strings(const Value *values, size_t count, SortField *field) {
    Rows *ranked = &field->ranked;
    for (size_t row = 0; row < count; row++) {
        uint32_t *is_listed = &field->ranks[sort_field_ordinal(field, values[row])];
        if (!*is_listed) {
            if (ranked->count == count / FEWEST_ROWS_FOR_A_STRING) {
                return false;
            }
            *is_listed = 1;
            ranked->columns[0][ranked->count++] = values[row];
        }
    }
    return true;
}

static Status rank_strings(Context *context, const Value *values, size_t count, uint64_t last,
                           SortField *field, bool *is_found) {
    TRY_ALLOCATE(field->ranks =
                     memory_allocate_zeroed(context->memory, last + 1, sizeof(uint32_t)));
    TRY(rows_reserve(&field->ranked, count / FEWEST_ROWS_FOR_A_STRING));
    *is_found = list_strings(values, count, field);
    TRY(*is_found ? rows_sort(context, &field->ranked) : STATUS_OK);
    for (uint32_t rank = 0; *is_found && rank < field->ranked.count; rank++) {
        field->ranks[sort_field_ordinal(field, field->ranked.columns[0][rank])] = rank;
    }
    field->bits = bits_of(field->ranked.count - 1);
    return STATUS_OK;
}

Status sort_field_find(Context *context, const Rows *rows, unsigned column, unsigned key_count,
                       SortField *field, bool *is_found) {
    const Value *values = rows->columns[column];
    *field = (SortField){.ranked = {.memory = context->memory, .width = 1}};
    bool may_rank = value_is_string(values[0]) && rows->width > 1;
    *is_found = column < key_count || value_is_small(values[0]);
    if (!*is_found && !may_rank) {
        return STATUS_OK;
    }
    uint64_t last = 0;
    Value differences = measure(values, rows->count, field, &last);
    if (*is_found) {
        *is_found = column < key_count || value_is_small(differences);
        return STATUS_OK;
    }
    may_rank = (differences & VALUE_TAG_MASK) == 0 && last <= MOST_ORDINALS_FOR_A_ROW * rows->count;
    return may_rank ? rank_strings(context, values, rows->count, last, field, is_found) : STATUS_OK;
}

void sort_field_clear(SortField *field) {
    memory_free(field->ranked.memory, field->ranks);
    rows_free(&field->ranked);
}
