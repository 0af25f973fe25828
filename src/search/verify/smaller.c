/* Backtracking search for a smaller model of a reduct.
 *
 * The whole model satisfies the reduct, so open nodes count as kept. The search drops one atom, and
 * then only mends what that breaks. An atom that cannot be dropped is kept for good. */
#include "search/verify/reduct.h"

enum { TURNS_BETWEEN_POLLS = 256 };

/* This search learns nothing, so after so many contradictions for one atom the solver takes over.
 */
enum { MOST_CONTRADICTIONS = 200 };

typedef struct {
    ReductNode node;
    bool is_guess;
} TrailEntry;

/* Conditions are the reduct's implications, then its sums. */
typedef struct {
    const Reduct *reduct;
    uint8_t *states;
    size_t *starts; /* each node's conditions in `conditions` */
    uint32_t *conditions;
    TrailEntry *trail;
    size_t trail_count, propagated;
    bool has_given_up;
} Shrinker;

/* How a condition stands. If it is `broken` when the open nodes are kept, dropping `culprit` may
 * mend it; `open_count` nodes could. */
typedef struct {
    bool is_broken;
    ReductNode culprit;
    uint32_t open_count;
    SubsetState forced; /* for the culprit, unless SUBSET_OPEN */
    bool is_hopeless;
} ConditionState;

static ConditionState examine_implication(const Shrinker *shrinker,
                                          const Implication *implication) {
    const ReductNode *nodes = shrinker->reduct->nodes.items + implication->first;
    ConditionState standing = {.is_broken = true};
    for (uint32_t i = 0; i < implication->body_count + implication->head_count; i++) {
        bool is_head = i >= implication->body_count;
        SubsetState state = shrinker->states[nodes[i]];
        if (state == (is_head ? SUBSET_KEPT : SUBSET_DROPPED)) {
            return (ConditionState){0};
        }
        if (state == SUBSET_OPEN) {
            standing.is_broken &= !is_head;
            standing.culprit = nodes[i];
            standing.forced = is_head ? SUBSET_KEPT : SUBSET_DROPPED;
            standing.open_count++;
        }
    }
    standing.forced = standing.open_count == 1 ? standing.forced : SUBSET_OPEN;
    standing.is_hopeless = standing.open_count == 0;
    return standing;
}

static ConditionState examine_sum(const Shrinker *shrinker, const Sum *sum) {
    ConditionState standing = {0};
    int64_t total = 0;
    int64_t gain = 0;
    int64_t loss = 0;
    for (uint32_t i = 0; i < sum->aggregate->count; i++) {
        WeightedAtom element = shrinker->reduct->program->elements.items[sum->aggregate->first + i];
        SubsetState state = shrinker->states[element.atom];
        total += state == SUBSET_DROPPED ? 0 : element.weight;
        if (state == SUBSET_OPEN) {
            *(element.weight > 0 ? &loss : &gain) -= element.weight;
            standing.culprit = element.atom;
            standing.open_count++;
        }
    }
    SubsetState state = shrinker->states[sum->node];
    if (aggregate_accepts(sum->aggregate, total + loss, total + gain)) {
        return (ConditionState){.culprit = sum->node,
                                .forced = state == SUBSET_OPEN ? SUBSET_KEPT : SUBSET_OPEN,
                                .is_hopeless = state == SUBSET_DROPPED};
    }
    standing.is_broken = state == SUBSET_DROPPED && aggregate_accepts(sum->aggregate, total, total);
    return standing;
}

static ConditionState examine(const Shrinker *shrinker, uint32_t condition) {
    const Reduct *reduct = shrinker->reduct;
    return condition < reduct->implications.count
               ? examine_implication(shrinker, &reduct->implications.items[condition])
               : examine_sum(shrinker, &reduct->sums.items[condition - reduct->implications.count]);
}

static void assign(Shrinker *shrinker, ReductNode node, SubsetState state, bool is_guess) {
    shrinker->states[node] = state;
    shrinker->trail[shrinker->trail_count++] = (TrailEntry){node, is_guess};
}

/* Gives false on a contradiction. */
static bool propagate(Shrinker *shrinker) {
    while (shrinker->propagated < shrinker->trail_count) {
        ReductNode node = shrinker->trail[shrinker->propagated++].node;
        for (size_t i = shrinker->starts[node]; i < shrinker->starts[node + 1]; i++) {
            ConditionState standing = examine(shrinker, shrinker->conditions[i]);
            if (standing.is_hopeless) {
                return false;
            }
            if (standing.forced != SUBSET_OPEN) {
                assign(shrinker, standing.culprit, standing.forced, false);
            }
        }
    }
    return true;
}

/* The broken condition with the fewest ways out, among those of the nodes dropped since `start`. */
static ConditionState find_broken(const Shrinker *shrinker, size_t start) {
    ConditionState best = {.open_count = UINT32_MAX};
    for (size_t t = start; t < shrinker->trail_count && best.open_count > 2; t++) {
        ReductNode node = shrinker->trail[t].node;
        size_t end = shrinker->states[node] == SUBSET_DROPPED ? shrinker->starts[node + 1] : 0;
        for (size_t i = shrinker->starts[node]; i < end && best.open_count > 2; i++) {
            ConditionState standing = examine(shrinker, shrinker->conditions[i]);
            if (standing.is_broken && standing.open_count < best.open_count) {
                best = standing;
            }
        }
    }
    return best;
}

/* Undoes the last guess, which dropped a node, and keeps that node instead. */
static void backtrack(Shrinker *shrinker) {
    TrailEntry entry;
    do {
        entry = shrinker->trail[--shrinker->trail_count];
        shrinker->states[entry.node] = SUBSET_OPEN;
    } while (!entry.is_guess);
    shrinker->propagated = shrinker->trail_count;
    assign(shrinker, entry.node, SUBSET_KEPT, false);
}

/* Without a guess nothing is dropped, so there is no contradiction. */
static Status try_dropping(Shrinker *shrinker, Atom atom, bool *is_dropped) {
    size_t start = shrinker->trail_count;
    assign(shrinker, atom, SUBSET_DROPPED, true);
    for (size_t turn = 0, contradictions = 0;; turn++) {
        if (turn % TURNS_BETWEEN_POLLS == 0) {
            TRY(context_poll(shrinker->reduct->context));
        }
        if (!propagate(shrinker)) {
            if (++contradictions > MOST_CONTRADICTIONS) {
                shrinker->has_given_up = true;
                return STATUS_OK;
            }
            backtrack(shrinker);
            continue;
        }
        ConditionState broken = find_broken(shrinker, start);
        if (!broken.is_broken) {
            *is_dropped = shrinker->states[atom] == SUBSET_DROPPED;
            return STATUS_OK;
        }
        assign(shrinker, broken.culprit, SUBSET_DROPPED, true);
    }
}

/* Counts the occurrence or, once there is room, records it. */
static void note(Shrinker *shrinker, ReductNode node, size_t condition) {
    if (shrinker->states[node] != SUBSET_OPEN) {
        return;
    }
    if (shrinker->conditions) {
        shrinker->conditions[shrinker->starts[node + 1]++] = (uint32_t)condition;
    } else {
        shrinker->starts[node + 2]++;
    }
}

static void note_all(Shrinker *shrinker) {
    const Reduct *reduct = shrinker->reduct;
    for (size_t c = 0; c < reduct->implications.count; c++) {
        const Implication *implication = &reduct->implications.items[c];
        for (uint32_t i = 0; i < implication->body_count + implication->head_count; i++) {
            note(shrinker, reduct->nodes.items[implication->first + i], c);
        }
    }
    for (size_t s = 0; s < reduct->sums.count; s++) {
        const Sum *sum = &reduct->sums.items[s];
        note(shrinker, sum->node, reduct->implications.count + s);
        for (uint32_t i = 0; i < sum->aggregate->count; i++) {
            note(shrinker, reduct->program->elements.items[sum->aggregate->first + i].atom,
                 reduct->implications.count + s);
        }
    }
}

static void reset_states(Shrinker *shrinker, const bool *is_derived) {
    const Reduct *reduct = shrinker->reduct;
    for (ReductNode node = 0; node < reduct->node_count; node++) {
        bool is_false = node < reduct->program->atom_count && !reduct->model[node];
        SubsetState if_true = is_derived[node] ? SUBSET_KEPT : SUBSET_OPEN;
        shrinker->states[node] = is_false ? SUBSET_DROPPED : if_true;
    }
}

static Status shrink(Shrinker *shrinker, const bool *is_derived, bool *has_smaller) {
    const Reduct *reduct = shrinker->reduct;
    reset_states(shrinker, is_derived);
    note_all(shrinker);
    for (ReductNode node = 0; node < reduct->node_count; node++) {
        shrinker->starts[node + 2] += shrinker->starts[node + 1];
    }
    shrinker->conditions = memory_allocate(
        reduct->context->memory, shrinker->starts[reduct->node_count + 1], sizeof(uint32_t));
    TRY_ALLOCATE(shrinker->conditions);
    note_all(shrinker);
    for (Atom atom = 0; atom < reduct->program->atom_count && !*has_smaller; atom++) {
        if (shrinker->states[atom] == SUBSET_OPEN) {
            TRY(try_dropping(shrinker, atom, has_smaller));
        }
        if (shrinker->has_given_up) {
            reset_states(shrinker, is_derived);
            return reduct_ask_solver(reduct, shrinker->states, has_smaller);
        }
    }
    return STATUS_OK;
}

Status reduct_has_smaller_model(const Reduct *reduct, const bool *is_derived, bool *has_smaller) {
    Memory *memory = reduct->context->memory;
    Shrinker shrinker = {
        .reduct = reduct,
        .states = memory_allocate(memory, reduct->node_count, sizeof(uint8_t)),
        .starts = memory_allocate_zeroed(memory, reduct->node_count + 2, sizeof(size_t)),
        .trail = memory_allocate(memory, reduct->node_count, sizeof(TrailEntry)),
    };
    *has_smaller = false;
    Status status = shrinker.states && shrinker.starts && shrinker.trail
                        ? shrink(&shrinker, is_derived, has_smaller)
                        : STATUS_LIMIT;
    memory_free(memory, shrinker.states);
    memory_free(memory, shrinker.starts);
    memory_free(memory, shrinker.conditions);
    memory_free(memory, shrinker.trail);
    return status;
}
