/* Remembers what a question about a small component gave. Records that are alike leave many
 * components with the same canonical form, and each of those costs a look-up. For one thread. */
#pragma once

#include "search/component/component.h"

/* What a question gave, besides the component's answer. */
typedef struct {
    SolveResult result;
    bool is_unique;
    bool is_unproven;
    Atom varying_atom;
    uint64_t choices, conflicts, budgets;
} Reply;

typedef VECTOR(uint8_t) MemoBytes;

/* Start one as `(Memo){.memory = memory}`. Its size is bounded. */
typedef struct {
    Memory *memory;
    struct MemoSlot *slots;
    MemoBytes key; /* that of the last look-up; empty if the component is too large */
    uint64_t hash;
} Memo;

/* `question` tells apart what is asked. It is asked of the piece with its answer and marks. A reply
 * that is found replaces the component's answer. */
MUST_CHECK Status memo_find(Memo *memo, uint32_t question, Component *component, Reply *reply,
                            bool *found);

/* Remembers the reply and the component's answer under the last look-up, which found nothing. */
MUST_CHECK Status memo_keep(Memo *memo, const Component *component, Reply reply);

void memo_free(Memo *memo);
