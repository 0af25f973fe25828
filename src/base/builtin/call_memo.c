#include "base/builtin/call_memo.h"

enum {
    SLOT_BITS = 14,
    SLOT_COUNT = 1 << SLOT_BITS,
    MOST_ENTRIES = SLOT_COUNT / 2,
    ROWS_BEFORE_OPENING = 2048,
};

bool call_memo_suits(Operator operation, unsigned operand_count) {
    const OperatorDefinition *definition = operator_definition(operation);
    bool has_text = definition->takes[0] == KIND_STRING || definition->gives == GIVES_STRING ||
                    operator_gives_dates(operation);
    return has_text && operand_count > 0 && operand_count <= MOST_MEMO_OPERANDS;
}

static Status open_slots(Memory *memory, CallMemo *memo) {
    size_t word_count = (size_t)SLOT_COUNT * (memo->width + 1);
    TRY_ALLOCATE(memo->slots = memory_allocate(memory, word_count, sizeof(Value)));
    for (size_t word = 0; word < word_count; word++) {
        memo->slots[word] = VALUE_UNDEFINED;
    }
    return STATUS_OK;
}

Status call_memo_expect(Memory *memory, CallMemo *memo, size_t count) {
    size_t before = memo->rows;
    memo->rows += count;
    if (memo->misses > MOST_ENTRIES && memo->misses > before / 4 * 3) {
        call_memo_close(memory, memo);
    }
    bool is_time = before < ROWS_BEFORE_OPENING && memo->rows >= ROWS_BEFORE_OPENING;
    return is_time ? open_slots(memory, memo) : STATUS_OK;
}

void call_memo_close(Memory *memory, CallMemo *memo) {
    memory_free(memory, memo->slots);
    memo->slots = NULL;
}

/* The slot that has the operands, or else the empty one where they belong. */
static inline Value *slot_of(Value *slots, unsigned width, const Value *operands) {
    uint64_t hash = 0;
    for (unsigned i = 0; i < width; i++) {
        hash = (hash + (uint64_t)operands[i]) * UINT64_C(0x9e3779b97f4a7c15);
    }
    for (size_t place = hash >> (64 - SLOT_BITS);; place = (place + 1) % SLOT_COUNT) {
        Value *slot = slots + place * (width + 1);
        Value difference = 0;
        for (unsigned i = 0; i < width; i++) {
            difference |= slot[i] ^ operands[i];
        }
        if (difference == 0 || slot[width] == VALUE_UNDEFINED) {
            return slot;
        }
    }
}

static inline void find_results(Value *slots, unsigned width, Value *const *columns, size_t count,
                                Value *restrict results) {
    for (size_t row = 0; row < count; row++) {
        Value operands[MOST_MEMO_OPERANDS];
        for (unsigned i = 0; i < width; i++) {
            operands[i] = columns[i][row];
        }
        results[row] = slot_of(slots, width, operands)[width];
    }
}

RowSet call_memo_find(CallMemo *memo, Value *const *operands, size_t count, Value *results) {
    assert(call_memo_is_open(memo));
    if (memo->width == 1) {
        find_results(memo->slots, 1, operands, count, results);
    } else if (memo->width == 2) {
        find_results(memo->slots, 2, operands, count, results);
    } else {
        find_results(memo->slots, MOST_MEMO_OPERANDS, operands, count, results);
    }
    RowSet missing = row_set_all(count);
    row_set_keep_value(&missing, results, VALUE_UNDEFINED, true);
    memo->misses += row_set_size(&missing);
    return missing;
}

void call_memo_add(CallMemo *memo, const Value *operands, Value result) {
    assert(call_memo_is_open(memo) && result != VALUE_UNDEFINED);
    if (memo->entry_count < MOST_ENTRIES) {
        Value *slot = slot_of(memo->slots, memo->width, operands);
        memo->entry_count += slot[memo->width] == VALUE_UNDEFINED;
        memcpy(slot, operands, memo->width * sizeof *slot);
        slot[memo->width] = result;
    }
}
