#include "search/solver/domain.h"

#include <xxhash.h>

#include "search/solver/clauses.h"
#include "search/solver/gates.h"
#include "search/solver/order.h"
#include "search/solver/weights.h"

/* A watch's data is a candidate, or one of these. */
enum { WATCH_LOWER = INT32_MAX - 1, WATCH_UPPER = INT32_MAX };

enum { LONGEST_LISTED_RANGE = 4, MANY_CANDIDATES = 1024 };

/* Times a 32-bit hash, this is still far less than one conflict gives. */
static const double ACTIVITY_TRACE = 0x1p-48;

static bool domain_notify(Engine *engine, Propagator *self, uint32_t data) {
    Domain *domain = (Domain *)self;
    if (data < WATCH_LOWER) {
        domain->value = data;
        engine_record_undo(engine, self);
        domain->pending[EVENT_VALUE] = true;
    } else {
        domain->pending[data == WATCH_LOWER ? EVENT_LOWER : EVENT_UPPER] = true;
    }
    engine_schedule(engine, self);
    return true;
}

/* Those who wait for the value read no bounds, so they need no unit propagation between them. */
static bool domain_settle(Engine *engine, Propagator *self) {
    Domain *domain = (Domain *)self;
    for (unsigned event = 0; event < EVENT_COUNT; event++) {
        const Propagators *subscribers = &domain->subscribers[event];
        uint32_t count = domain->pending[event] ? subscribers->count : 0;
        domain->pending[event] = false;
        engine_work(engine, count);
        for (uint32_t i = 0; i < count; i++) {
            Propagator *subscriber = subscribers->items[i];
            if (event != EVENT_VALUE) {
                engine_schedule(engine, subscriber);
            } else if (!subscriber->kind->settle(engine, subscriber)) {
                return false;
            }
        }
    }
    return true;
}

static void domain_undo(Engine *engine, Propagator *self) {
    (void)engine;
    ((Domain *)self)->value = DOMAIN_UNSET;
}

static const PropagatorKind DOMAIN = {
    .notify = domain_notify, .settle = domain_settle, .undo = domain_undo};

static Lits list_range(Engine *engine, const Domain *domain, uint32_t start, uint32_t end) {
    Lits literals = {0};
    for (uint32_t i = start; i < end; i++) {
        LIST_PUSH(engine->pool, &literals, domain_has(domain, i));
    }
    return literals;
}

Domain *domain_new(Engine *engine, const Value *candidates, uint32_t count) {
    Domain *domain = engine_add_propagator(engine, &DOMAIN, sizeof(Domain));
    domain->value = DOMAIN_UNSET;
    domain->count = count;
    domain->candidates = candidates;
    domain->first_value = lit_of(engine->assignments.count);
    domain->first_bound = LIT_NONE;
    domain->integral = true;
    for (uint32_t i = 0; i < count; i++) {
        engine_add_variable(engine);
        domain->integral &= value_is_small(candidates[i]);
    }
    Lits literals = list_range(engine, domain, 0, count);
    weights_add_at_most_one(engine, literals.items, count);
    domain->defined = gate_or(engine, literals.items, count, LIT_NONE);
    LIST_RELEASE(engine->pool, &literals);
    return domain;
}

void domain_add_bounds(Engine *engine, Domain *domain) {
    if (domain->first_bound != LIT_NONE) {
        return;
    }
    domain->first_bound = lit_of(engine->assignments.count);
    for (uint32_t i = 1; i < domain->count; i++) {
        engine_add_variable(engine);
    }
    for (uint32_t i = 0; i < domain->count; i++) {
        Lit has = domain_has(domain, i);
        Lit reaches = domain_reaches(domain, i);
        Lit passes = domain_reaches(domain, i + 1);
        ADD_CLAUSE(engine, lit_not(passes), reaches);
        ADD_CLAUSE(engine, lit_not(has), reaches);
        ADD_CLAUSE(engine, lit_not(has), lit_not(passes));
        ADD_CLAUSE(engine, lit_not(reaches), passes, has);
    }
}

/* Without bounds, nothing propagates until a value is chosen, so decisions choose values rather
 * than rule them out. Taken in order, the applications would all crowd at their first candidates; a
 * trace of activity scatters them. */
static void favour_values(Engine *engine, const Domain *domain) {
    for (uint32_t i = 0; i < domain->count; i++) {
        Lit has = domain_has(domain, i);
        order_suggest(engine, has);
        order_bump(engine, lit_variable(has), XXH32(&has, sizeof has, 0) * ACTIVITY_TRACE);
    }
}

static void watch_event(Engine *engine, Domain *domain, DomainEvent event) {
    if (event != EVENT_VALUE) {
        domain_add_bounds(engine, domain);
    } else if (domain->first_bound == LIT_NONE) {
        favour_values(engine, domain);
    }
    for (uint32_t i = 0; i < domain->count; i++) {
        if (event == EVENT_VALUE) {
            engine_watch(engine, domain_has(domain, i), &domain->base, i);
        } else if (event == EVENT_LOWER) {
            engine_watch(engine, domain_reaches(domain, i), &domain->base, WATCH_LOWER);
        } else {
            engine_watch(engine, domain_reaches(domain, i) ^ (i > 0), &domain->base, WATCH_UPPER);
        }
    }
}

void domain_subscribe(Engine *engine, Domain *domain, DomainEvent event, Propagator *subscriber) {
    if (domain->subscribers[event].count == 0) {
        watch_event(engine, domain, event);
    }
    LIST_PUSH(engine->pool, &domain->subscribers[event], subscriber);
}

/* The last index whose bound has at least this truth value. Bounds run from true through open to
 * false. */
static uint32_t last_bound(const Engine *engine, const Domain *domain, int truth) {
    uint32_t low = 0;
    uint32_t high = domain->count;
    while (high - low > 1) {
        uint32_t middle = low + (high - low) / 2;
        bool holds = engine->values.items[domain->first_bound + lit_of(middle - 1)] >= truth;
        low = holds ? middle : low;
        high = holds ? high : middle;
    }
    return low;
}

uint32_t domain_lower(const Engine *engine, const Domain *domain) {
    return last_bound(engine, domain, 1);
}

uint32_t domain_upper(const Engine *engine, const Domain *domain) {
    return last_bound(engine, domain, 0);
}

/* An output that is decided rules candidates out, which needs no bounds. */
static void restrict_range(Engine *engine, const Domain *domain, uint32_t start, uint32_t end,
                           Lit output) {
    ADD_CLAUSE(engine, lit_not(output), domain->defined);
    for (uint32_t i = 0; i < domain->count; i++) {
        ADD_CLAUSE(engine, lit_not(domain_has(domain, i)), output ^ (i < start || i >= end));
    }
}

Lit domain_gate_range(Engine *engine, Domain *domain, uint32_t start, uint32_t end, Lit output) {
    if (start == 0 && end == domain->count) {
        return gate_equal(engine, domain->defined, output);
    }
    if (end <= start + 1 || domain->count <= LONGEST_LISTED_RANGE) {
        Lits literals = list_range(engine, domain, start, end);
        output = gate_or(engine, literals.items, literals.count, output);
        LIST_RELEASE(engine->pool, &literals);
        return output;
    }
    if (domain->count >= MANY_CANDIDATES && output != LIT_NONE && !engine_is_open(engine, output)) {
        restrict_range(engine, domain, start, end, output);
        return output;
    }
    domain_add_bounds(engine, domain);
    return gate_both(engine, domain_reaches(domain, start), lit_not(domain_reaches(domain, end)),
                     output);
}

Lit domain_gate_unless(Engine *engine, const Domain *domain, Lit literal, Lit output) {
    return gate_both(engine, domain->defined, lit_not(literal), output);
}
