#include "search/solver/budget/cap.h"

#include <stdlib.h>

#include "search/solver/clauses.h"
#include "search/solver/gates.h"

/* Longer reasons are not trimmed, and one analysis is given each of their literals only once.
 * Otherwise a conflict would cost the square of the number of groups. */
enum { LONGEST_TRIMMED_REASON = 256 };

#define GUARD_WATCH UINT32_MAX
#define LOAD_ROSE (-1)

typedef struct {
    Lit literal;
    uint32_t group;
    int64_t weight;
} CapItem;

/* Why an item, or the guard, is false. */
typedef struct {
    uint32_t rises; /* the first so many */
    int64_t spare;  /* the load that the reason could do without */
} CapReason;

/* Its items ascend by weight, and those outside these two are false. */
typedef struct {
    uint32_t lightest, heaviest;
    uint32_t last;
    bool is_blamed; /* false between uses */
} CapGroup;

typedef struct {
    uint32_t group, heaviest;
    int64_t spread; /* these two as they were before; or LOAD_ROSE */
} CapChange;

struct Cap {
    Propagator base;
    Lit guard;
    int64_t capacity, load;
    LIST(CapItem) items;
    LIST(CapGroup) groups;
    CapReason *reasons; /* for each item, then for the guard */
    /* A tree of maxima. The leaf of a group is no less than its heaviest item less its lightest. */
    int64_t *spreads;
    Words rises; /* the lightest items that became false above level 0, in order */
    LIST(CapChange) changes;
    uint64_t analysis; /* in which the first `blamed` rises were given */
    uint32_t blamed;
};

static int64_t rise_of(const Cap *cap, uint32_t item) {
    return cap->items.items[item + 1].weight - cap->items.items[item].weight;
}

static int64_t spread_of(const Cap *cap, const CapGroup *group) {
    return cap->items.items[group->heaviest].weight - cap->items.items[group->lightest].weight;
}

static void set_spread(Cap *cap, uint32_t group, int64_t spread) {
    size_t node = (size_t)cap->groups.count + group;
    for (; node >= 1 && cap->spreads[node] != spread; node /= 2) {
        cap->spreads[node] = spread;
        spread = MAX(spread, cap->spreads[node ^ 1]);
    }
}

static uint32_t widest_group(const Cap *cap) {
    size_t node = 1;
    while (node < cap->groups.count) {
        node = 2 * node + (cap->spreads[2 * node] != cap->spreads[node]);
    }
    return (uint32_t)(node - cap->groups.count);
}

static void record(Engine *engine, Cap *cap, CapChange change) {
    if (engine->level > 0) {
        LIST_PUSH(engine->pool, &cap->changes, change);
        engine_record_undo(engine, &cap->base);
    }
}

static bool cap_notify(Engine *engine, Propagator *self, uint32_t number) {
    Cap *cap = (Cap *)self;
    if (number == GUARD_WATCH) {
        return engine_wake(engine, self, number);
    }
    CapGroup *group = &cap->groups.items[number];
    while (group->lightest < group->last &&
           engine_is_false(engine, cap->items.items[group->lightest].literal)) {
        if (engine->level > 0) {
            LIST_PUSH(engine->pool, &cap->rises, group->lightest);
        }
        record(engine, cap, (CapChange){number, .spread = LOAD_ROSE});
        cap->load += rise_of(cap, group->lightest++);
        engine_schedule(engine, self);
    }
    return true;
}

static void cap_undo(Engine *engine, Propagator *self) {
    (void)engine;
    Cap *cap = (Cap *)self;
    CapChange change = LIST_POP(&cap->changes);
    CapGroup *group = &cap->groups.items[change.group];
    if (change.spread == LOAD_ROSE) {
        cap->rises.count--;
        cap->load -= rise_of(cap, --group->lightest);
    } else {
        group->heaviest = change.heaviest;
        set_spread(cap, change.group, change.spread);
    }
}

/* `cause` is the literal's item, or the number of items for the guard. */
static bool refute(Engine *engine, Cap *cap, Lit literal, uint32_t cause, int64_t excess) {
    if (engine_is_false(engine, literal)) {
        return true;
    }
    cap->reasons[cause] = (CapReason){cap->rises.count, excess - 1};
    cap->base.has_long_reasons = cap->rises.count > LONGEST_TRIMMED_REASON;
    return engine_imply(engine, lit_not(literal), reason_from(&cap->base, cause));
}

static bool narrow_group(Engine *engine, Cap *cap, uint32_t number, int64_t slack) {
    CapGroup *group = &cap->groups.items[number];
    record(engine, cap, (CapChange){number, group->heaviest, cap->spreads[1]});
    for (; spread_of(cap, group) > slack; group->heaviest--) {
        if (!refute(engine, cap, cap->items.items[group->heaviest].literal, group->heaviest,
                    spread_of(cap, group) - slack)) {
            return false;
        }
    }
    while (group->heaviest > group->lightest &&
           engine_is_false(engine, cap->items.items[group->heaviest].literal)) {
        group->heaviest--;
    }
    set_spread(cap, number, MAX(0, spread_of(cap, group)));
    return true;
}

static bool cap_settle(Engine *engine, Propagator *self) {
    Cap *cap = (Cap *)self;
    int64_t slack = cap->capacity - cap->load;
    if (slack < 0) {
        return refute(engine, cap, cap->guard, cap->items.count, -slack);
    }
    while (engine_is_true(engine, cap->guard) && cap->spreads[1] > slack) {
        if (!narrow_group(engine, cap, widest_group(cap), slack)) {
            return false;
        }
    }
    return true;
}

static void blame_all(Engine *engine, Cap *cap, uint32_t count) {
    if (!engine->is_analysing || cap->analysis != engine->analysis) {
        cap->blamed = 0;
    }
    for (; cap->blamed < count; cap->blamed++) {
        engine_blame(engine, cap->items.items[cap->rises.items[cap->blamed]].literal);
    }
    cap->analysis = engine->is_analysing ? engine->analysis : 0;
}

/* Leaves out the latest rises that there is load to spare for, and those of the group `own`. */
static void blame_needed(Engine *engine, Cap *cap, CapReason reason, uint32_t own) {
    for (uint32_t i = reason.rises; i-- > 0;) {
        uint32_t place = cap->rises.items[i];
        const CapItem *item = &cap->items.items[place];
        CapGroup *group = &cap->groups.items[item->group];
        if (item->group == own) {
            continue;
        }
        if (!group->is_blamed && rise_of(cap, place) <= reason.spare) {
            reason.spare -= rise_of(cap, place);
        } else {
            group->is_blamed = true;
            engine_blame(engine, item->literal);
        }
    }
    for (uint32_t i = 0; i < reason.rises; i++) {
        cap->groups.items[cap->items.items[cap->rises.items[i]].group].is_blamed = false;
    }
}

static void cap_explain(Engine *engine, Propagator *self, uint32_t cause, uint32_t position) {
    (void)position;
    Cap *cap = (Cap *)self;
    bool is_item = cause < cap->items.count;
    if (is_item && cap->guard != LIT_TRUE) {
        engine_blame(engine, lit_not(cap->guard));
    }
    CapReason reason = cap->reasons[cause];
    if (reason.rises > LONGEST_TRIMMED_REASON) {
        blame_all(engine, cap, reason.rises);
    } else {
        blame_needed(engine, cap, reason, is_item ? cap->items.items[cause].group : UINT32_MAX);
    }
}

static const PropagatorKind CAP = {cap_notify, cap_settle, cap_explain, cap_undo};

static int compare_lightest_first(const void *left, const void *right) {
    const CapItem *first = left;
    const CapItem *second = right;
    if (first->weight != second->weight) {
        return first->weight < second->weight ? -1 : 1;
    }
    return (first->literal > second->literal) - (first->literal < second->literal);
}

/* A literal for "one of the group's alternatives that have no entry". */
static Lit gate_rest(Engine *engine, const ChoiceGroups *groups, const Coefficient *entries,
                     uint32_t count) {
    uint32_t group = groups->group_of.items[entries[0].index];
    if (count > 1 && count + 1 == groups_size(groups, group)) {
        uint32_t missing = groups->starts.items[group];
        for (uint32_t i = 0; i < count && entries[i].index == missing; i++) {
            missing++;
        }
        return groups->literals.items[missing];
    }
    Lits inputs = {0};
    for (uint32_t i = 0; i < count; i++) {
        LIST_PUSH(engine->pool, &inputs, lit_not(groups->literals.items[entries[i].index]));
    }
    Lit rest = gate_and(engine, inputs.items, count, LIT_NONE);
    LIST_RELEASE(engine->pool, &inputs);
    return rest;
}

static void add_group(Engine *engine, Cap *cap, const ChoiceGroups *groups,
                      const Coefficient *entries, uint32_t count) {
    uint32_t number = cap->groups.count;
    uint32_t first = cap->items.count;
    if (count < groups_size(groups, groups->group_of.items[entries[0].index])) {
        CapItem rest = {gate_rest(engine, groups, entries, count), number, 0};
        LIST_PUSH(engine->pool, &cap->items, rest);
    }
    for (uint32_t i = 0; i < count; i++) {
        LIST_PUSH(engine->pool, &cap->items,
                  (CapItem){groups->literals.items[entries[i].index], number, entries[i].weight});
    }
    uint32_t last = cap->items.count - 1;
    qsort(cap->items.items + first, last + 1 - first, sizeof(CapItem), compare_lightest_first);
    LIST_PUSH(engine->pool, &cap->groups, (CapGroup){first, last, last});
    cap->load += cap->items.items[first].weight;
    for (uint32_t i = first; i < last; i++) {
        engine_watch(engine, lit_not(cap->items.items[i].literal), &cap->base, number);
    }
    engine_work(engine, count);
}

Cap *cap_new(Engine *engine, const ChoiceGroups *groups, const BudgetRow *row) {
    Cap *cap = engine_add_propagator(engine, &CAP, sizeof(Cap));
    cap->guard = LIT_FALSE;
    for (uint32_t start = 0, end = 0; start < row->entries.count; start = end) {
        end = row_group_end(row, groups, start);
        add_group(engine, cap, groups, row->entries.items + start, end - start);
    }
    cap->reasons = POOL_NEW(engine->pool, CapReason, cap->items.count + 1);
    cap->spreads = POOL_NEW(engine->pool, int64_t, 2 * (size_t)cap->groups.count + 2);
    for (uint32_t i = 0; i < cap->groups.count; i++) {
        set_spread(cap, i, spread_of(cap, &cap->groups.items[i]));
    }
    return cap;
}

void cap_limit(Engine *engine, Cap *cap, Lit guard, int64_t capacity) {
    assert(engine->level == 0);
    if (guard != cap->guard && engine_is_open(engine, guard)) {
        engine_watch(engine, guard, &cap->base, GUARD_WATCH);
    }
    cap->guard = guard;
    cap->capacity = capacity;
    if (capacity < cap->load) {
        ADD_CLAUSE(engine, lit_not(guard));
    }
    engine_schedule(engine, &cap->base);
}
