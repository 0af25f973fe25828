/* Forward chaining over a reduct, in linear time. */
#include <string.h>

#include "search/verify/reduct.h"

/* An implication that waits for the node at `place` of its body, or a sum that waits for its
 * element at `place`. Those of one node form a list. */
struct Waiter {
    uint32_t next;
    uint32_t owner;
    uint32_t place;
    bool is_sum;
};

/* The range of a sum over the sets between the derived atoms and the model. */
struct Totals {
    int64_t least, most;
};

static void derive(Chaining *chaining, ReductNode node) {
    if (!chaining->is_derived.items[node]) {
        chaining->is_derived.items[node] = true;
        chaining->queue.items[chaining->queue.count++] = node;
    }
}

static void wait_for(Chaining *chaining, ReductNode node, uint32_t waiter) {
    chaining->waiters.items[waiter].next = chaining->first_waiting.items[node];
    chaining->first_waiting.items[node] = waiter;
}

static void advance_implication(Chaining *chaining, const Reduct *reduct, uint32_t number) {
    struct Waiter *waiter = &chaining->waiters.items[number];
    const Implication *implication = &reduct->implications.items[waiter->owner];
    const ReductNode *nodes = reduct->nodes.items + implication->first;
    for (; waiter->place < implication->body_count; waiter->place++) {
        if (!chaining->is_derived.items[nodes[waiter->place]]) {
            wait_for(chaining, nodes[waiter->place], number);
            return;
        }
    }
    derive(chaining, nodes[implication->body_count]);
}

static void check_sum(Chaining *chaining, const Reduct *reduct, uint32_t number) {
    const Sum *sum = &reduct->sums.items[number];
    struct Totals totals = chaining->totals.items[number];
    if (aggregate_accepts(sum->aggregate, totals.least, totals.most)) {
        derive(chaining, sum->node);
    }
}

static void advance_sum(Chaining *chaining, const Reduct *reduct, const struct Waiter *waiter) {
    int64_t weight = reduct->program->elements.items[waiter->place].weight;
    struct Totals *totals = &chaining->totals.items[waiter->owner];
    *(weight > 0 ? &totals->least : &totals->most) += weight;
    check_sum(chaining, reduct, waiter->owner);
}

static Status add_waiter(Chaining *chaining, Memory *memory, struct Waiter waiter) {
    TRY(chaining->waiters.count < GROUND_NONE ? STATUS_OK : STATUS_LIMIT);
    return VECTOR_PUSH(memory, &chaining->waiters, waiter);
}

static Status start_sum(Chaining *chaining, const Reduct *reduct, uint32_t number) {
    const GroundAggregate *aggregate = reduct->sums.items[number].aggregate;
    struct Totals *totals = &chaining->totals.items[number];
    *totals = (struct Totals){0};
    for (uint32_t place = aggregate->first; place < aggregate->first + aggregate->count; place++) {
        const WeightedAtom *element = &reduct->program->elements.items[place];
        if (reduct->model[element->atom]) {
            *(element->weight > 0 ? &totals->most : &totals->least) += element->weight;
            struct Waiter waiter = {.owner = number, .place = place, .is_sum = true};
            TRY(add_waiter(chaining, reduct->context->memory, waiter));
            wait_for(chaining, element->atom, (uint32_t)chaining->waiters.count - 1);
        }
    }
    check_sum(chaining, reduct, number);
    return STATUS_OK;
}

static Status start(Chaining *chaining, const Reduct *reduct) {
    Memory *memory = reduct->context->memory;
    TRY(VECTOR_RESERVE(memory, &chaining->is_derived, reduct->node_count + 1));
    TRY(VECTOR_RESERVE(memory, &chaining->queue, reduct->node_count + 1));
    TRY(VECTOR_RESERVE(memory, &chaining->first_waiting, reduct->node_count + 1));
    TRY(VECTOR_RESERVE(memory, &chaining->totals, reduct->sums.count));
    memset(chaining->is_derived.items, 0, reduct->node_count * sizeof(bool));
    memset(chaining->first_waiting.items, 0xff, reduct->node_count * sizeof(uint32_t));
    chaining->queue.count = chaining->waiters.count = 0;
    for (uint32_t i = 0; i < reduct->sums.count; i++) {
        TRY(start_sum(chaining, reduct, i));
    }
    for (uint32_t i = 0; i < reduct->implications.count; i++) {
        if (reduct->implications.items[i].head_count == 1) {
            TRY(add_waiter(chaining, memory, (struct Waiter){.owner = i}));
            advance_implication(chaining, reduct, (uint32_t)chaining->waiters.count - 1);
        }
    }
    return STATUS_OK;
}

Status chaining_run(Chaining *chaining, const Reduct *reduct) {
    TRY(start(chaining, reduct));
    for (size_t i = 0; i < chaining->queue.count; i++) {
        uint32_t number = chaining->first_waiting.items[chaining->queue.items[i]];
        while (number != GROUND_NONE) {
            struct Waiter waiter = chaining->waiters.items[number];
            if (waiter.is_sum) {
                advance_sum(chaining, reduct, &waiter);
            } else {
                advance_implication(chaining, reduct, number);
            }
            number = waiter.next;
        }
    }
    return STATUS_OK;
}

void chaining_free(Memory *memory, Chaining *chaining) {
    VECTOR_FREE(memory, &chaining->is_derived);
    VECTOR_FREE(memory, &chaining->queue);
    VECTOR_FREE(memory, &chaining->first_waiting);
    VECTOR_FREE(memory, &chaining->waiters);
    VECTOR_FREE(memory, &chaining->totals);
}
