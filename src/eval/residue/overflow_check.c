/* Bounds the size of each symbolic value from its candidates. Search takes a result that does not
 * fit as undefined, so without a warning it could lose answer sets in silence. */
#include <float.h>
#include <math.h>

#include "eval/residue/residue.h"

/* Leaves room for what the doubles of the bounds have rounded off. */
#define MARGIN (1 - 1e-9)

typedef struct {
    NumberBound bound;
    Operator failing; /* the first operation in it that may not fit, or NO_OPERATOR */
} Size;

static Size widen(const Store *store, Size size, Value value) {
    if (value_is_number(value)) {
        Number number = value_number(store, value);
        double magnitude = fabs((double)number.mantissa) / (double)wide_power_of_ten(number.scale);
        size.bound.magnitude = fmax(size.bound.magnitude, magnitude);
        size.bound.scale = fmax(size.bound.scale, number.scale);
        size.bound.is_natural &= number.mantissa >= 0;
        size.bound.least = fmin(size.bound.least, magnitude);
    }
    return size;
}

static Operator first_failing(Size left, Size right) {
    return left.failing != NO_OPERATOR ? left.failing : right.failing;
}

static bool may_fail(const OperatorDefinition *definition, NumberBound result) {
    double room = definition->takes_words ? (double)INT64_MAX
                                          : pow(10, NUMBER_DIGITS - result.scale) * MARGIN;
    return result.magnitude >= room || result.scale > NUMBER_DIGITS ||
           (result.scale > 0 && definition->takes_whole);
}

static bool may_be_root(Operator operation, const NumberBound *operands) {
    return operator_definition(operation)->takes_exponent && operands[1].scale > 0;
}

static Size size_of_operation(const Expression *expression, const ExpressionId *operands,
                              const Size *sizes) {
    NumberBound bounds[MOST_TYPED_OPERANDS] = {0};
    Size size = {.failing = NO_OPERATOR};
    for (uint32_t i = 0; i < expression->count; i++) {
        Size operand = sizes[operands[i]];
        size = (Size){{fmax(size.bound.magnitude, operand.bound.magnitude),
                       fmax(size.bound.scale, operand.bound.scale)},
                      first_failing(size, operand)};
        if (i < MOST_TYPED_OPERANDS) {
            bounds[i] = operand.bound;
        }
    }
    const OperatorDefinition *definition = operator_definition(expression->operation);
    if (definition->growth) {
        size.bound = definition->growth(bounds);
        if (size.failing == NO_OPERATOR &&
            (may_fail(definition, size.bound) || may_be_root(expression->operation, bounds))) {
            size.failing = expression->operation;
        }
    }
    return size;
}

static Size size_of(const Residue *residue, const Size *sizes, const Expression *expression) {
    const GroundProgram *ground = &residue->ground;
    Size size = {{.is_natural = true, .least = DBL_MAX}, NO_OPERATOR};
    if (expression->kind == EXPRESSION_CONSTANT) {
        return widen(residue->context->store, size, expression->constant);
    }
    if (expression->kind == EXPRESSION_APPLICATION) {
        const Application *application = &ground->applications.items[expression->first];
        for (uint32_t i = 0; i < application->count; i++) {
            size = widen(residue->context->store, size,
                         ground->values.items[application->first_value + i]);
        }
        return size;
    }
    return size_of_operation(expression, ground->operands.items + expression->first, sizes);
}

void residue_warn_of_overflow(const Residue *residue, Location location, Operator operation) {
    diagnostics_warning(residue->context->diagnostics, location,
                        "`%s` may have no exact result for some of the values that search can "
                        "choose; it then counts as undefined, which can cost answer sets; narrow "
                        "the candidates of its operands",
                        operator_spelling(operation));
}

static void warn_of_rules(const Residue *residue, const Size *sizes) {
    const GroundProgram *ground = &residue->ground;
    for (size_t i = 0; i < ground->rules.count; i++) {
        const GroundRule *rule = &ground->rules.items[i];
        for (uint32_t index = 0; index < rule->literal_count; index++) {
            GroundLiteral literal = ground->literals.items[rule->first_literal + index];
            if (ground_kind(literal) != GROUND_COMPARISON) {
                continue;
            }
            const Comparison *comparison = &ground->comparisons.items[ground_number(literal)];
            Operator failing = first_failing(sizes[comparison->left], sizes[comparison->right]);
            if (failing != NO_OPERATOR) {
                residue_warn_of_overflow(residue, ground->origins.items[rule->origin], failing);
            }
        }
    }
}

Status residue_check_overflow(const Residue *residue) {
    const GroundProgram *ground = &residue->ground;
    if (ground->operands.count == 0) {
        return STATUS_OK;
    }
    Size *sizes = memory_allocate(ground->memory, ground->expressions.count, sizeof *sizes);
    TRY_ALLOCATE(sizes);
    bool any_may_fail = false;
    for (size_t i = 0; i < ground->expressions.count; i++) {
        sizes[i] = size_of(residue, sizes, &ground->expressions.items[i]);
        any_may_fail |= sizes[i].failing != NO_OPERATOR;
    }
    if (any_may_fail) {
        warn_of_rules(residue, sizes);
    }
    memory_free(ground->memory, sizes);
    return STATUS_OK;
}
