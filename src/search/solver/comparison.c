#include "search/solver/comparison.h"

#include <stdlib.h>

#include "search/solver/gates.h"

/* Sums are taken over the words of small integers, which are twice the integers. */
static const double LARGEST_LINEAR = 0x1p58;

Comparer comparer_start(Engine *engine, Pool *scratch, const GroundProgram *program) {
    size_t count = program->applications.count;
    Domain **domains = (Domain **)pool_allocate(scratch, count, sizeof(Domain *));
    for (size_t i = 0; i < count; i++) {
        const Application *application = &program->applications.items[i];
        const Value *candidates =
            application->count > 0 ? &program->values.items[application->first_value] : NULL;
        domains[i] = domain_new(engine, candidates, application->count);
    }
    uint32_t *places = POOL_NEW(scratch, uint32_t, count + program->expressions.count);
    return (Comparer){.compiler = {engine, scratch, program, domains, places}};
}

static double magnitude_of(Value small) {
    double integer = (double)value_to_small(small);
    return MAX(1, MAX(integer, -integer));
}

/* A bound on the step's values, or infinity unless it is linear in integers. */
static double linear_magnitude(const Formula *formula, const StepShare *shares,
                               const FormulaStep *step) {
    const double unbounded = __builtin_inf();
    if (step->kind == EXPRESSION_CONSTANT) {
        return value_is_small(step->value) ? magnitude_of(step->value) : unbounded;
    }
    if (step->kind == EXPRESSION_APPLICATION) {
        const Domain *domain = step->domain;
        return domain->integral ? MAX(magnitude_of(domain->candidates[0]),
                                      magnitude_of(domain->candidates[domain->count - 1]))
                                : unbounded;
    }
    const uint32_t *inputs = formula->inputs.items + step->first;
    switch (step->operation) {
    case OPERATOR_NEGATE:
        return shares[inputs[0]].magnitude;
    case OPERATOR_ADD:
    case OPERATOR_SUBTRACT:
        return shares[inputs[0]].magnitude + shares[inputs[1]].magnitude;
    case OPERATOR_MULTIPLY:
        return formula->steps.items[inputs[0]].kind == EXPRESSION_CONSTANT ||
                       formula->steps.items[inputs[1]].kind == EXPRESSION_CONSTANT
                   ? shares[inputs[0]].magnitude * shares[inputs[1]].magnitude
                   : unbounded;
    default:
        return unbounded;
    }
}

static void measure_steps(Comparer *comparer, const Formula *formula) {
    comparer->shares.count = 0;
    for (uint32_t i = 0; i < formula->steps.count; i++) {
        StepShare share = {
            linear_magnitude(formula, comparer->shares.items, &formula->steps.items[i]), 0};
        LIST_PUSH(comparer->compiler.scratch, &comparer->shares, share);
    }
}

static bool is_linear(const Comparer *comparer, uint32_t step) {
    return comparer->shares.items[step].magnitude < LARGEST_LINEAR;
}

/* Hands a linear operation's factor down to its inputs. */
static void distribute(const Formula *formula, StepShare *shares, const FormulaStep *step,
                       int64_t factor) {
    const uint32_t *inputs = formula->inputs.items + step->first;
    if (step->operation == OPERATOR_MULTIPLY) {
        unsigned constant = formula->steps.items[inputs[1]].kind == EXPRESSION_CONSTANT;
        shares[inputs[1 - constant]].factor +=
            factor * value_to_small(formula->steps.items[inputs[constant]].value);
    } else if (step->operation == OPERATOR_NEGATE) {
        shares[inputs[0]].factor -= factor;
    } else {
        shares[inputs[0]].factor += factor;
        shares[inputs[1]].factor += step->operation == OPERATOR_ADD ? factor : -factor;
    }
}

/* Turns the steps that have factors into `terms`, and gives the word of their constant part. An
 * application that cancels out must still be defined, which goes into `inputs`. */
static int64_t collect_terms(Comparer *comparer, const Formula *formula) {
    Pool *scratch = comparer->compiler.scratch;
    comparer->terms.count = comparer->inputs.count = 0;
    int64_t constant = 0;
    for (uint32_t i = formula->steps.count; i-- > 0;) {
        const FormulaStep *step = &formula->steps.items[i];
        int64_t factor = comparer->shares.items[i].factor;
        if (step->kind == EXPRESSION_APPLICATION && factor == 0) {
            LIST_PUSH(scratch, &comparer->inputs, step->domain->defined);
        } else if (step->kind == EXPRESSION_APPLICATION) {
            LIST_PUSH(scratch, &comparer->terms,
                      (LinearTerm){step->domain, step->domain->candidates, factor});
        } else if (step->kind == EXPRESSION_CONSTANT) {
            constant += factor * step->value;
        } else if (factor != 0) {
            distribute(formula, comparer->shares.items, step, factor);
        }
    }
    return constant;
}

/* A gate for the collected terms. */
static Lit gate_terms(Comparer *comparer, Relation relation, int64_t bound, Lit output) {
    Engine *engine = comparer->compiler.engine;
    LinearSum sum = {comparer->terms.items, comparer->terms.count};
    if (comparer->inputs.count == 0) {
        return gate_linear(engine, sum, relation, bound, output);
    }
    Lit holds = gate_linear(engine, sum, relation, bound, LIT_NONE);
    for (uint32_t i = 0; i < comparer->inputs.count; i++) {
        holds = gate_both(engine, holds, comparer->inputs.items[i], LIT_NONE);
    }
    return gate_equal(engine, holds, output);
}

/* Whether the formula is `|linear| relation k` for an integer k >= 0. */
static bool is_distance(const Comparer *comparer, const Formula *formula) {
    const FormulaStep *left = &formula->steps.items[formula->left];
    const FormulaStep *right = &formula->steps.items[formula->right];
    return left->kind == EXPRESSION_OPERATION && left->operation == OPERATOR_ABSOLUTE &&
           is_linear(comparer, formula->inputs.items[left->first]) &&
           right->kind == EXPRESSION_CONSTANT && is_linear(comparer, formula->right) &&
           right->value >= 0;
}

/* `|e| = k` is `e = k` or `e = -k`; `|e| < k` is `e < k` and `e > -k`; and so on. */
static Lit gate_distance(Comparer *comparer, const Formula *formula, Lit output) {
    Engine *engine = comparer->compiler.engine;
    const FormulaStep *steps = formula->steps.items;
    comparer->shares.items[formula->inputs.items[steps[formula->left].first]].factor = 1;
    int64_t constant = collect_terms(comparer, formula);
    int64_t distance = steps[formula->right].value;
    bool both = (formula->relation & RELATION_LESS) != 0;
    Lit forcing = both ? LIT_TRUE : LIT_FALSE;
    Lit part = output != LIT_NONE && engine_is_true(engine, output ^ !both) ? forcing : LIT_NONE;
    Lit above = gate_terms(comparer, formula->relation, distance - constant, part);
    Lit below =
        gate_terms(comparer, relation_mirror(formula->relation), -distance - constant, part);
    return (both ? gate_both : gate_either)(engine, above, below, output);
}

typedef struct {
    const Store *store;
    Value value;
    int64_t *rank;
} RankedValue;

static int compare_ranked(const void *left, const void *right) {
    const RankedValue *first = left;
    return value_compare(first->store, first->value, ((const RankedValue *)right)->value);
}

static void rank_candidates(const FormulaCompiler *compiler) {
    LIST(RankedValue) all = {0};
    for (size_t i = 0; i < compiler->program->applications.count; i++) {
        Domain *domain = compiler->domains[i];
        int64_t *ranks = POOL_NEW(compiler->engine->pool, int64_t, domain->count);
        domain->ranks = ranks;
        for (uint32_t j = 0; j < domain->count; j++) {
            LIST_PUSH(
                compiler->scratch, &all,
                (RankedValue){compiler->engine->context->store, domain->candidates[j], &ranks[j]});
        }
    }
    if (all.count > 0) {
        qsort(all.items, all.count, sizeof(RankedValue), compare_ranked);
    }
    for (uint32_t i = 1; i < all.count; i++) {
        *all.items[i].rank =
            *all.items[i - 1].rank + (all.items[i].value != all.items[i - 1].value);
    }
    LIST_RELEASE(compiler->scratch, &all);
}

/* Two applications with any kind of values compare as their ranks do. */
static Lit gate_ranks(const Comparer *comparer, const Formula *formula, Lit output) {
    Domain *left = formula->steps.items[formula->left].domain;
    Domain *right = formula->steps.items[formula->right].domain;
    if (!left->ranks) {
        rank_candidates(&comparer->compiler);
    }
    LinearTerm terms[] = {{left, left->ranks, 1}, {right, right->ranks, -1}};
    return gate_linear(comparer->compiler.engine, (LinearSum){terms, 2}, formula->relation, 0,
                       output);
}

/* `f relation constant` for any kind of values. */
static Lit gate_constant(Engine *engine, const Formula *formula, Lit output) {
    Domain *domain = formula->steps.items[formula->left].domain;
    Value constant = formula->steps.items[formula->right].value;
    uint32_t below = 0;
    for (uint32_t high = domain->count; below < high;) {
        uint32_t middle = below + (high - below) / 2;
        if (value_compare(engine->context->store, domain->candidates[middle], constant) < 0) {
            below = middle + 1;
        } else {
            high = middle;
        }
    }
    uint32_t above = below + (below < domain->count && domain->candidates[below] == constant);
    Relation relation = formula->relation;
    if (relation == RELATION_NOT_EQUAL) {
        return domain_gate_unless(engine, domain,
                                  above > below ? domain_has(domain, below) : LIT_FALSE, output);
    }
    uint32_t start = relation & RELATION_EQUAL ? below : above;
    uint32_t end = relation & RELATION_EQUAL ? above : below;
    return domain_gate_range(engine, domain, relation & RELATION_LESS ? 0 : start,
                             relation & RELATION_GREATER ? domain->count : end, output);
}

/* A formula over one application is a union of ranges of its candidates. */
static Lit gate_table(Comparer *comparer, Formula *formula, Lit output) {
    Engine *engine = comparer->compiler.engine;
    FormulaStep *read = &formula->steps.items[0];
    comparer->inputs.count = 0;
    for (uint32_t start = 0, end = 0; start < read->domain->count; start = ++end) {
        for (; end < read->domain->count; end++) {
            read->value = read->domain->candidates[end];
            if (!formula_evaluate(engine, formula)) {
                break;
            }
        }
        if (end > start) {
            Lit range = domain_gate_range(engine, read->domain, start, end, LIT_NONE);
            LIST_PUSH(comparer->compiler.scratch, &comparer->inputs, range);
        }
    }
    return gate_or(engine, comparer->inputs.items, comparer->inputs.count, output);
}

static bool is_never_defined(const Formula *formula) {
    for (uint32_t i = 0; i < formula->steps.count; i++) {
        const FormulaStep *step = &formula->steps.items[i];
        if ((step->kind == EXPRESSION_CONSTANT && step->value == VALUE_UNDEFINED) ||
            (step->kind == EXPRESSION_APPLICATION && step->domain->count == 0)) {
            return true;
        }
    }
    return false;
}

static void move_constant_right(Formula *formula) {
    uint32_t left = formula->left;
    if (formula->steps.items[left].kind == EXPRESSION_CONSTANT) {
        formula->left = formula->right;
        formula->right = left;
        formula->relation = relation_mirror(formula->relation);
    }
}

Lit gate_comparison(Comparer *comparer, Operand left, Relation relation, Operand right,
                    Lit output) {
    Engine *engine = comparer->compiler.engine;
    Formula *formula = formula_compile(&comparer->compiler, left, relation, right);
    if (is_never_defined(formula)) {
        return gate_equal(engine, LIT_FALSE, output);
    }
    if (formula->read_count == 0) {
        return gate_equal(engine, formula_evaluate(engine, formula) ? LIT_TRUE : LIT_FALSE, output);
    }
    move_constant_right(formula);
    bool left_is_read = formula->left < formula->read_count;
    if (left_is_read && formula->steps.items[formula->right].kind == EXPRESSION_CONSTANT) {
        return gate_constant(engine, formula, output);
    }
    measure_steps(comparer, formula);
    if (is_linear(comparer, formula->left) && is_linear(comparer, formula->right)) {
        comparer->shares.items[formula->left].factor += 1;
        comparer->shares.items[formula->right].factor -= 1;
        return gate_terms(comparer, formula->relation, -collect_terms(comparer, formula), output);
    }
    if (formula->read_count == 1) {
        return gate_table(comparer, formula, output);
    }
    if (is_distance(comparer, formula)) {
        return gate_distance(comparer, formula, output);
    }
    if (left_is_read && formula->right < formula->read_count) {
        return gate_ranks(comparer, formula, output);
    }
    return gate_formula(engine, formula, output);
}
