#include "search/memo.h"

#include <assert.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { SLOT_COUNT = 1024, LONGEST_KEY = 8192 };

/* `bytes` holds the key, then the answer. */
struct MemoSlot {
    uint64_t hash;
    size_t key_length;
    Reply reply;
    MemoBytes bytes;
};

/* A key that outgrows its room is only measured. */
static inline void put(MemoBytes *key, const void *bytes, size_t length) {
    if (length > 0 && key->count + length <= LONGEST_KEY) {
        memcpy(key->items + key->count, bytes, length);
    }
    key->count += length;
}

static inline void put_words(MemoBytes *key, int64_t first, int64_t second, int64_t third) {
    const int64_t words[] = {first, second, third};
    put(key, words, sizeof words);
}

#define PUT_VECTOR(key, vector) put(key, (vector).items, (vector).count * sizeof *(vector).items)

/* Structures with padding go in field by field. */
static void put_padded_parts(MemoBytes *key, const GroundProgram *program) {
    for (size_t i = 0; i < program->aggregates.count; i++) {
        const GroundAggregate *aggregate = &program->aggregates.items[i];
        put_words(key, aggregate->first, aggregate->count, aggregate->outside);
        put_words(key, aggregate->lower, aggregate->upper, 0);
    }
    for (size_t i = 0; i < program->elements.count; i++) {
        put_words(key, program->elements.items[i].atom, program->elements.items[i].weight, 0);
    }
    for (size_t i = 0; i < program->preferences.count; i++) {
        const Preference *preference = &program->preferences.items[i];
        put_words(key, preference->better, preference->worse, preference->atom);
    }
    for (size_t i = 0; i < program->costs.count; i++) {
        const Cost *cost = &program->costs.items[i];
        put_words(key, cost->atom, cost->weight, cost->priority);
    }
}

static void put_program(MemoBytes *key, const GroundProgram *program) {
    const uint32_t counts[] = {
        program->atom_count,        program->applications.count, program->values.count,
        program->expressions.count, program->operands.count,     program->comparisons.count,
        program->aggregates.count,  program->elements.count,     program->rules.count,
        program->literals.count,    program->disjuncts.count,    program->restorers.count,
        program->preferences.count, program->costs.count,        program->hints.count,
    };
    put(key, counts, sizeof counts);
    PUT_VECTOR(key, program->applications);
    PUT_VECTOR(key, program->values);
    PUT_VECTOR(key, program->expressions);
    PUT_VECTOR(key, program->operands);
    PUT_VECTOR(key, program->comparisons);
    PUT_VECTOR(key, program->rules);
    PUT_VECTOR(key, program->literals);
    PUT_VECTOR(key, program->disjuncts);
    PUT_VECTOR(key, program->restorers);
    PUT_VECTOR(key, program->hints);
    put_padded_parts(key, program);
}

Status memo_find(Memo *memo, uint32_t question, Component *component, Reply *reply, bool *found) {
    MemoBytes *key = &memo->key;
    *found = false;
    TRY(VECTOR_RESERVE(memo->memory, key, LONGEST_KEY));
    key->count = 0;
    put(key, &question, sizeof question);
    put_program(key, &component->piece.program);
    put(key, component->answer.items, component->width);
    put(key, component->marks.items, component->piece.program.atom_count);
    if (key->count > LONGEST_KEY) {
        key->count = 0;
        return STATUS_OK;
    }
    memo->hash = XXH3_64bits(key->items, key->count);
    const struct MemoSlot *slot = memo->slots ? &memo->slots[memo->hash % SLOT_COUNT] : NULL;
    *found = slot && slot->hash == memo->hash && slot->key_length == key->count &&
             memcmp(slot->bytes.items, key->items, key->count) == 0;
    if (*found) {
        *reply = slot->reply;
        memcpy(component->answer.items, slot->bytes.items + key->count, component->width);
    }
    return STATUS_OK;
}

Status memo_keep(Memo *memo, const Component *component, Reply reply) {
    const MemoBytes *key = &memo->key;
    if (key->count == 0) {
        return STATUS_OK;
    }
    if (!memo->slots) {
        memo->slots = memory_allocate_zeroed(memo->memory, SLOT_COUNT, sizeof *memo->slots);
        TRY_ALLOCATE(memo->slots);
    }
    assert(key->count <= LONGEST_KEY);
    struct MemoSlot *slot = &memo->slots[memo->hash % SLOT_COUNT];
    TRY(VECTOR_RESERVE(memo->memory, &slot->bytes, key->count + component->width));
    memcpy(slot->bytes.items, key->items, key->count);
    memcpy(slot->bytes.items + key->count, component->answer.items, component->width);
    slot->hash = memo->hash;
    slot->key_length = key->count;
    slot->reply = reply;
    return STATUS_OK;
}

void memo_free(Memo *memo) {
    for (size_t i = 0; memo->slots && i < SLOT_COUNT; i++) {
        VECTOR_FREE(memo->memory, &memo->slots[i].bytes);
    }
    memory_free(memo->memory, memo->slots);
    VECTOR_FREE(memo->memory, &memo->key);
}
