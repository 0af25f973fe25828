/* Source pointers. Each member that is not false keeps one support as its source, and a rank above
 * those of the source's needs, so sources form no cycle. Backtracking spoils no source. Members
 * for which none can be found are unfounded, and become false. */
#include "search/solver/loops.h"

typedef struct {
    uint64_t rank;
    uint32_t source;
    uint32_t next_parked;
    bool waiting;  /* it is in `sourceless`, `failed`, or parked */
    bool retrying; /* it is in `retries` */
    bool chosen;   /* it is in `set` */
} SourceState;

typedef struct {
    Propagator base;
    Loops *loops;
    SourceState *standings;
    Multimap dependents; /* the supports that need each member */
    uint64_t last_rank;
    Words threatened; /* members whose source may have failed */
    Words sourceless; /* members that wait for a search for a source */
    Words failed;     /* and those for which it found none */
    Words parked;     /* for each level: a chain of members without source that are false on it */
    Words retries;    /* aggregates with a summand that has found a source */
    Words wave, set;
} Unfounded;

#define ANY_RANK UINT64_MAX

static const LoopSum *convex_sum(const Unfounded *self, uint32_t member) {
    const LoopSum *sum = self->loops->members.items[member].sum;
    return sum && sum->convex ? sum : NULL;
}

static bool is_false(const Engine *engine, const Unfounded *self, uint32_t member) {
    return engine_is_false(engine, self->loops->members.items[member].literal);
}

static bool has_source_below(const Unfounded *self, uint32_t member, uint64_t rank) {
    return self->standings[member].source != LOOP_NONE && self->standings[member].rank < rank;
}

static bool sum_is_reached(const Engine *engine, const Unfounded *self, const LoopSum *sum,
                           uint64_t rank) {
    int64_t reached = 0;
    for (uint32_t i = 0; i < sum->count && reached < sum->lower; i++) {
        const LoopSummand *summand = &sum->summands[i];
        if (!engine_is_false(engine, summand->literal) &&
            (summand->member == LOOP_NONE || has_source_below(self, summand->member, rank))) {
            reached += summand->weight;
        }
    }
    return reached >= sum->lower;
}

/* Whether the support can be the source of a member of this rank. */
static bool can_serve(const Engine *engine, const Unfounded *self, const LoopSupport *support,
                      uint64_t rank) {
    if (support->missing > 0 || engine_is_false(engine, support->guard)) {
        return false;
    }
    for (uint32_t i = 0; i < support->need_count && rank != ANY_RANK; i++) {
        if (!has_source_below(self, self->loops->links.items[support->first_need + i], rank)) {
            return false;
        }
    }
    const LoopSum *sum = convex_sum(self, support->head);
    return !sum || sum_is_reached(engine, self, sum, rank);
}

static uint32_t find_source(const Engine *engine, const Unfounded *self, uint32_t member,
                            uint64_t rank) {
    const LoopMember *found = &self->loops->members.items[member];
    for (uint32_t i = found->first_support; i < found->first_support + found->support_count; i++) {
        if (can_serve(engine, self, &self->loops->supports.items[i], rank)) {
            return i;
        }
    }
    return LOOP_NONE;
}

static void lose_source(Engine *engine, Unfounded *self, uint32_t member) {
    SourceState *standing = &self->standings[member];
    standing->source = LOOP_NONE;
    if (!standing->waiting) {
        standing->waiting = true;
        self->sourceless.items[self->sourceless.count++] = member;
    }
    const Multimap *dependents = &self->dependents;
    for (uint32_t i = dependents->starts[member]; i < dependents->starts[member + 1]; i++) {
        LoopSupport *support = &self->loops->supports.items[dependents->items[i]];
        support->missing += support->need_count > 0;
        if (self->standings[support->head].source == dependents->items[i]) {
            LIST_PUSH(engine->pool, &self->threatened, support->head);
        }
    }
}

/* A member that finds another source of lower rank spares all that depend on it. A false one may
 * keep a source whose guard is false: backtracking frees the guard no later than the member. */
static void withdraw_sources(Engine *engine, Unfounded *self) {
    for (uint32_t next = 0; next < self->threatened.count; next++) {
        uint32_t member = self->threatened.items[next];
        SourceState *standing = &self->standings[member];
        if (standing->source == LOOP_NONE) {
            continue;
        }
        const LoopSupport *source = &self->loops->supports.items[standing->source];
        if (source->missing == 0 && !convex_sum(self, member) &&
            (!engine_is_false(engine, source->guard) || is_false(engine, self, member))) {
            continue;
        }
        standing->source = find_source(engine, self, member, standing->rank);
        if (standing->source == LOOP_NONE) {
            lose_source(engine, self, member);
        }
    }
    engine_work(engine, self->threatened.count);
    self->threatened.count = 0;
}

static void give_source(Unfounded *self, uint32_t member, uint32_t source) {
    self->standings[member].source = source;
    self->standings[member].rank = ++self->last_rank;
    self->wave.items[self->wave.count++] = member;
}

/* Offers the supports that need a newly derived member to their heads. */
static void offer_dependents(const Engine *engine, Unfounded *self, uint32_t member) {
    const Multimap *dependents = &self->dependents;
    for (uint32_t i = dependents->starts[member]; i < dependents->starts[member + 1]; i++) {
        LoopSupport *support = &self->loops->supports.items[dependents->items[i]];
        SourceState *head = &self->standings[support->head];
        if (support->need_count > 0) {
            if (--support->missing == 0 && head->source == LOOP_NONE &&
                !engine_is_false(engine, support->guard)) {
                give_source(self, support->head, dependents->items[i]);
            }
        } else if (head->source == LOOP_NONE && !head->retrying) {
            head->retrying = true;
            self->retries.items[self->retries.count++] = support->head;
        }
    }
}

static void seek_source(const Engine *engine, Unfounded *self, uint32_t member) {
    if (self->standings[member].source != LOOP_NONE || is_false(engine, self, member)) {
        return;
    }
    uint32_t source = find_source(engine, self, member, ANY_RANK);
    if (source != LOOP_NONE) {
        give_source(self, member, source);
    }
    for (uint32_t next = 0; next < self->wave.count; next++) {
        offer_dependents(engine, self, self->wave.items[next]);
    }
    self->wave.count = 0;
}

static void restore_sources(const Engine *engine, Unfounded *self) {
    for (uint32_t next = 0; next < self->sourceless.count; next++) {
        seek_source(engine, self, self->sourceless.items[next]);
    }
    while (self->retries.count > 0) {
        uint32_t member = LIST_POP(&self->retries);
        self->standings[member].retrying = false;
        seek_source(engine, self, member);
    }
    while (self->sourceless.count > 0) {
        uint32_t member = LIST_POP(&self->sourceless);
        if (self->standings[member].source == LOOP_NONE) {
            self->failed.items[self->failed.count++] = member;
        } else {
            self->standings[member].waiting = false;
        }
    }
}

static void park(Engine *engine, Unfounded *self, uint32_t member) {
    uint32_t level = engine_assignment(engine, self->loops->members.items[member].literal)->level;
    while (self->parked.count <= level) {
        LIST_PUSH(engine->pool, &self->parked, LOOP_NONE);
    }
    self->standings[member].next_parked = self->parked.items[level];
    self->parked.items[level] = member;
}

static void choose(Unfounded *self, uint32_t member) {
    if (!self->standings[member].chosen) {
        self->standings[member].chosen = true;
        self->set.items[self->set.count++] = member;
    }
}

static bool needs_chosen(const Unfounded *self, const LoopSupport *support) {
    for (uint32_t i = 0; i < support->need_count; i++) {
        if (self->standings[self->loops->links.items[support->first_need + i]].chosen) {
            return true;
        }
    }
    return false;
}

/* Grows the set so that this support of a chosen member needs the set, or is false. */
static void block_support(const Engine *engine, Unfounded *self, const LoopSupport *support) {
    if (engine_is_false(engine, support->guard) || needs_chosen(self, support)) {
        return;
    }
    for (uint32_t i = 0; i < support->need_count; i++) {
        uint32_t need = self->loops->links.items[support->first_need + i];
        if (self->standings[need].source == LOOP_NONE) {
            choose(self, need);
            return;
        }
    }
    const LoopSum *sum = convex_sum(self, support->head);
    for (uint32_t i = 0; sum && i < sum->count; i++) {
        const LoopSummand *summand = &sum->summands[i];
        if (summand->member != LOOP_NONE && !engine_is_false(engine, summand->literal) &&
            self->standings[summand->member].source == LOOP_NONE) {
            choose(self, summand->member);
        }
    }
}

static void blame_if_false(Engine *engine, Lit literal) {
    if (engine_is_false(engine, literal) && engine_assignment(engine, literal)->level > 0) {
        engine_blame(engine, literal);
    }
}

/* Blames what keeps the member from being derived from outside the set. */
static void blame_supports(Engine *engine, const Unfounded *self, uint32_t member) {
    const LoopMember *found = &self->loops->members.items[member];
    const LoopSum *sum = convex_sum(self, member);
    for (uint32_t i = 0; sum && i < sum->count; i++) {
        const LoopSummand *summand = &sum->summands[i];
        if (summand->member == LOOP_NONE || !self->standings[summand->member].chosen) {
            blame_if_false(engine, summand->literal);
        }
    }
    for (uint32_t i = 0; !sum && i < found->support_count; i++) {
        const LoopSupport *support = &self->loops->supports.items[found->first_support + i];
        if (!needs_chosen(self, support)) {
            blame_if_false(engine, support->guard);
        }
    }
}

/* Makes a small unfounded set around the member false. A guard implies its needs, so the set has
 * no false member. */
static bool falsify_set(Engine *engine, Unfounded *self, uint32_t start) {
    const Loops *loops = self->loops;
    choose(self, start);
    for (uint32_t next = 0; next < self->set.count; next++) {
        const LoopMember *member = &loops->members.items[self->set.items[next]];
        for (uint32_t i = 0; i < member->support_count; i++) {
            block_support(engine, self, &loops->supports.items[member->first_support + i]);
        }
    }
    for (uint32_t i = 0; i < self->set.count; i++) {
        blame_supports(engine, self, self->set.items[i]);
    }
    Antecedent reason = engine_store_reason(engine);
    bool consistent = true;
    while (self->set.count > 0) {
        uint32_t member = LIST_POP(&self->set);
        self->standings[member].chosen = false;
        consistent = consistent &&
                     engine_imply(engine, lit_not(loops->members.items[member].literal), reason);
    }
    return consistent;
}

static bool unfounded_settle(Engine *engine, Propagator *base) {
    Unfounded *self = (Unfounded *)base;
    withdraw_sources(engine, self);
    restore_sources(engine, self);
    while (self->failed.count > 0) {
        uint32_t member = self->failed.items[self->failed.count - 1];
        if (self->standings[member].source != LOOP_NONE) {
            self->standings[member].waiting = false;
        } else if (is_false(engine, self, member)) {
            park(engine, self, member);
        } else {
            return falsify_set(engine, self, member);
        }
        self->failed.count--;
    }
    return true;
}

static bool unfounded_notify(Engine *engine, Propagator *base, uint32_t support) {
    Unfounded *self = (Unfounded *)base;
    uint32_t head = self->loops->supports.items[support].head;
    if (self->standings[head].source == support) {
        LIST_PUSH(engine->pool, &self->threatened, head);
    }
    return true;
}

static void unfounded_undo(Engine *engine, Propagator *base) {
    Unfounded *self = (Unfounded *)base;
    self->threatened.count = 0;
    while (self->failed.count > 0) {
        self->sourceless.items[self->sourceless.count++] = LIST_POP(&self->failed);
    }
    while (self->parked.count > engine->level + 1) {
        for (uint32_t member = LIST_POP(&self->parked); member != LOOP_NONE;
             member = self->standings[member].next_parked) {
            self->sourceless.items[self->sourceless.count++] = member;
        }
    }
}

static const PropagatorKind UNFOUNDED = {
    .notify = unfounded_notify, .settle = unfounded_settle, .undo = unfounded_undo};

static void watch_failure(Engine *engine, Unfounded *self, Lit literal, uint32_t support) {
    if (engine_is_open(engine, literal)) {
        engine_watch(engine, lit_not(literal), &self->base, support);
    }
}

static void connect_support(Engine *engine, Unfounded *self, uint32_t number, Words *dependents) {
    const LoopSupport *support = &self->loops->supports.items[number];
    const LoopSum *sum = convex_sum(self, support->head);
    if (!sum) {
        watch_failure(engine, self, support->guard, number);
    }
    for (uint32_t i = 0; i < support->need_count; i++) {
        pairs_add(engine->pool, dependents, self->loops->links.items[support->first_need + i],
                  number);
    }
    for (uint32_t i = 0; sum && i < sum->count; i++) {
        watch_failure(engine, self, sum->summands[i].literal, number);
        if (sum->summands[i].member != LOOP_NONE) {
            pairs_add(engine->pool, dependents, sum->summands[i].member, number);
        }
    }
}

void unfounded_add(Engine *engine, Loops *loops) {
    Unfounded *self = engine_add_propagator(engine, &UNFOUNDED, sizeof(Unfounded));
    uint32_t count = loops->members.count;
    self->loops = loops;
    self->standings = POOL_NEW(engine->pool, SourceState, count);
    Words *bounded[] = {&self->sourceless, &self->failed, &self->retries, &self->wave, &self->set};
    for (size_t i = 0; i < G_N_ELEMENTS(bounded); i++) {
        LIST_RESERVE(engine->pool, bounded[i], count);
    }
    for (uint32_t member = 0; member < count; member++) {
        self->standings[member] = (SourceState){.source = LOOP_NONE, .waiting = true};
        self->sourceless.items[self->sourceless.count++] = member;
    }
    Words dependents = {0};
    for (uint32_t support = 0; support < loops->supports.count; support++) {
        connect_support(engine, self, support, &dependents);
    }
    self->dependents = multimap_from_pairs(engine->pool, count, &dependents);
    engine->inspector = &self->base;
}
