#include "search/solver/linear.h"

#include "search/solver/clauses.h"
#include "search/solver/gates.h"

/* Up to here, `f = g + k` ties the candidates together one by one, which also sees holes between
 * the bounds. */
enum { MOST_TIED_CANDIDATES = 32 };

/* While `guard` holds and every application is defined, the sum is at most `bound`, or differs
 * from it. */
typedef struct {
    Propagator base;
    Lit guard;
    uint32_t count;
    int64_t bound;
    LinearTerm terms[];
} Linear;

/* The first candidate whose number is above `number`. */
static uint32_t first_above(const LinearTerm *term, int64_t number) {
    uint32_t low = 0;
    uint32_t high = term->domain->count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        bool above = term->numbers[middle] > number;
        low = above ? low : middle + 1;
        high = above ? middle : high;
    }
    return low;
}

/* The literal that gives the term this value. */
static Lit term_equals(const LinearTerm *term, int64_t value) {
    int64_t number = value * (term->factor < 0 ? -1 : 1);
    if (term->factor != 1 && term->factor != -1) {
        if (value % term->factor != 0) {
            return LIT_FALSE;
        }
        number = value / term->factor;
    }
    /* Most often the candidates are consecutive integers, whose words are two apart. */
    uint64_t guess = (uint64_t)(number - term->numbers[0]) / 2;
    if (guess < term->domain->count && term->numbers[guess] == number) {
        return domain_has(term->domain, (uint32_t)guess);
    }
    if (number < term->numbers[0] || number > term->numbers[term->domain->count - 1]) {
        return LIT_FALSE;
    }
    uint32_t index = first_above(term, number) - 1;
    return term->numbers[index] == number ? domain_has(term->domain, index) : LIT_FALSE;
}

static int64_t divide_down(int64_t dividend, int64_t divisor) {
    return dividend / divisor - (dividend % divisor < 0);
}

/* The candidates that keep the term at most `value` end at this index, or for a negative factor
 * start there. */
static uint32_t term_limit(const LinearTerm *term, int64_t value) {
    return first_above(term, term->factor > 0 ? divide_down(value, term->factor)
                                              : -divide_down(value, -term->factor) - 1);
}

static bool unequal_settle(Engine *engine, Propagator *self) {
    const Linear *linear = (Linear *)self;
    uint32_t unset = linear->count;
    int64_t rest = linear->bound;
    for (uint32_t i = 0; i < linear->count; i++) {
        const LinearTerm *term = &linear->terms[i];
        if (term->domain->value != DOMAIN_UNSET) {
            rest -= term->factor * term->numbers[term->domain->value];
        } else if (unset == linear->count) {
            unset = i;
        } else {
            return true;
        }
    }
    if (unset == linear->count) {
        return rest != 0 || engine_imply(engine, lit_not(linear->guard), reason_from(self, unset));
    }
    return !engine_is_true(engine, linear->guard) ||
           engine_imply(engine, lit_not(term_equals(&linear->terms[unset], rest)),
                        reason_from(self, unset));
}

static void unequal_explain(Engine *engine, Propagator *self, uint32_t unset, uint32_t position) {
    (void)position;
    const Linear *linear = (Linear *)self;
    if (unset < linear->count) {
        engine_blame(engine, lit_not(linear->guard));
    }
    for (uint32_t i = 0; i < linear->count; i++) {
        const Domain *domain = linear->terms[i].domain;
        if (i != unset) {
            engine_blame(engine, lit_not(domain_has(domain, domain->value)));
        }
    }
}

/* The candidate that makes the term least. */
static uint32_t term_least(const Engine *engine, const LinearTerm *term) {
    return term->factor > 0 ? domain_lower(engine, term->domain)
                            : domain_upper(engine, term->domain);
}

/* Implies `literal` from the least values of all terms but `skipped`, which are in `scratch`. */
static bool imply_from_bounds(Engine *engine, const Linear *linear, uint32_t skipped, Lit literal) {
    if (engine_is_true(engine, literal)) {
        return true;
    }
    if (skipped < linear->count) {
        engine_blame(engine, lit_not(linear->guard));
    }
    for (uint32_t i = 0; i < linear->count; i++) {
        const LinearTerm *term = &linear->terms[i];
        uint32_t least = engine->scratch.items[i];
        if (term->factor < 0) {
            engine_blame(engine, lit_not(term->domain->defined));
        }
        if (i != skipped) {
            engine_blame(engine, term->factor > 0 ? lit_not(domain_reaches(term->domain, least))
                                                  : domain_reaches(term->domain, least + 1));
        }
    }
    return engine_imply(engine, literal, engine_store_reason(engine));
}

static bool at_most_settle(Engine *engine, Propagator *self) {
    const Linear *linear = (Linear *)self;
    if (engine_is_false(engine, linear->guard)) {
        return true;
    }
    LIST_RESERVE(engine->pool, &engine->scratch, linear->count);
    uint32_t *least = engine->scratch.items;
    int64_t slack = linear->bound;
    for (uint32_t i = 0; i < linear->count; i++) {
        const LinearTerm *term = &linear->terms[i];
        if (!engine_is_true(engine, term->domain->defined)) {
            return true;
        }
        least[i] = term_least(engine, term);
        slack -= term->factor * term->numbers[least[i]];
    }
    if (slack < 0) {
        return imply_from_bounds(engine, linear, linear->count, lit_not(linear->guard));
    }
    for (uint32_t i = 0; i < linear->count && engine_is_true(engine, linear->guard); i++) {
        const LinearTerm *term = &linear->terms[i];
        uint32_t limit = term_limit(term, term->factor * term->numbers[least[i]] + slack);
        Lit within = domain_reaches(term->domain, limit) ^ (term->factor > 0);
        if (!imply_from_bounds(engine, linear, i, within)) {
            return false;
        }
    }
    return true;
}

static const PropagatorKind UNEQUAL = {
    .notify = engine_wake, .settle = unequal_settle, .explain = unequal_explain};
static const PropagatorKind AT_MOST = {.notify = engine_wake, .settle = at_most_settle};

/* `sign` is 1, or -1 to negate both the sum and the bound. */
static void add_linear(Engine *engine, const PropagatorKind *kind, Lit guard, LinearSum sum,
                       int sign, int64_t bound) {
    if (engine_is_false(engine, guard)) {
        return;
    }
    Linear *linear =
        engine_add_propagator(engine, kind, sizeof(Linear) + sum.count * sizeof(LinearTerm));
    linear->guard = guard;
    linear->count = sum.count;
    linear->bound = sign * bound;
    for (uint32_t i = 0; i < sum.count; i++) {
        LinearTerm *term = &linear->terms[i];
        *term = sum.terms[i];
        term->factor *= sign;
        DomainEvent side = term->factor > 0 ? EVENT_LOWER : EVENT_UPPER;
        domain_subscribe(engine, term->domain, kind == &UNEQUAL ? EVENT_VALUE : side,
                         &linear->base);
    }
    if (engine_is_open(engine, guard)) {
        engine_watch(engine, guard, &linear->base, 0);
    }
}

static void tie_candidates(Engine *engine, Lit guard, const LinearTerm *from,
                           const LinearTerm *other, int64_t bound) {
    for (uint32_t i = 0; i < from->domain->count && !engine_is_false(engine, guard); i++) {
        ADD_CLAUSE(engine, lit_not(guard), lit_not(domain_has(from->domain, i)),
                   term_equals(other, bound - from->factor * from->numbers[i]));
    }
}

static Lit output_implying_defined(Engine *engine, LinearSum sum, Lit output) {
    output = gate_output(engine, output);
    for (uint32_t i = 0; i < sum.count; i++) {
        ADD_CLAUSE(engine, lit_not(output), sum.terms[i].domain->defined);
    }
    return output;
}

static Lit gate_sum_equals(Engine *engine, LinearSum sum, int64_t bound, Lit output) {
    const LinearTerm *terms = sum.terms;
    if (sum.count == 1) {
        return gate_equal(engine, term_equals(&terms[0], bound), output);
    }
    output = output_implying_defined(engine, sum, output);
    if (sum.count == 2 &&
        MAX(terms[0].domain->count, terms[1].domain->count) <= MOST_TIED_CANDIDATES) {
        tie_candidates(engine, output, &terms[0], &terms[1], bound);
        tie_candidates(engine, output, &terms[1], &terms[0], bound);
    } else {
        add_linear(engine, &AT_MOST, output, sum, 1, bound);
        add_linear(engine, &AT_MOST, output, sum, -1, bound);
    }
    add_linear(engine, &UNEQUAL, lit_not(output), sum, 1, bound);
    return output;
}

static Lit gate_sum_differs(Engine *engine, LinearSum sum, int64_t bound, Lit output) {
    bool required = output != LIT_NONE && engine_is_true(engine, output);
    Lit equal = gate_sum_equals(engine, sum, bound, required ? LIT_FALSE : LIT_NONE);
    Lits inputs = {0};
    LIST_PUSH(engine->pool, &inputs, lit_not(equal));
    for (uint32_t i = 0; i < sum.count; i++) {
        LIST_PUSH(engine->pool, &inputs, sum.terms[i].domain->defined);
    }
    output = gate_and(engine, inputs.items, inputs.count, output);
    LIST_RELEASE(engine->pool, &inputs);
    return output;
}

/* With `sign` -1: the sum is at least `bound`. */
static Lit gate_sum_at_most(Engine *engine, LinearSum sum, int sign, int64_t bound, Lit output) {
    if (sum.count == 1) {
        LinearTerm term = sum.terms[0];
        term.factor *= sign;
        uint32_t limit = term_limit(&term, sign * bound);
        return term.factor > 0
                   ? domain_gate_range(engine, term.domain, 0, limit, output)
                   : domain_gate_range(engine, term.domain, limit, term.domain->count, output);
    }
    output = output_implying_defined(engine, sum, output);
    add_linear(engine, &AT_MOST, output, sum, sign, bound);
    add_linear(engine, &AT_MOST, lit_not(output), sum, -sign, bound + sign);
    return output;
}

Lit gate_linear(Engine *engine, LinearSum sum, Relation relation, int64_t bound, Lit output) {
    if (sum.count == 0) {
        bool holds = relation_accepts(relation, (bound < 0) - (bound > 0));
        return gate_equal(engine, holds ? LIT_TRUE : LIT_FALSE, output);
    }
    switch (relation) {
    case RELATION_EQUAL:
        return gate_sum_equals(engine, sum, bound, output);
    case RELATION_NOT_EQUAL:
        return gate_sum_differs(engine, sum, bound, output);
    case RELATION_LESS:
    case RELATION_LESS_EQUAL:
        return gate_sum_at_most(engine, sum, 1, bound - (relation == RELATION_LESS), output);
    case RELATION_GREATER:
    case RELATION_GREATER_EQUAL:
        break;
    }
    return gate_sum_at_most(engine, sum, -1, bound + (relation == RELATION_GREATER), output);
}
