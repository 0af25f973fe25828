/* Bounds the size of each symbolic value from its candidates. Search takes a result that does not
 * fit as undefined, so without a warning it could lose answer sets in silence. */
#include <math.h>

#include "eval/residue/residue.h"

typedef struct {
    double magnitude;
    double scale;
    Operator failing; /* the first operation in it that may not fit, or OPERATOR_COUNT */
} Size;

static Size widen(const Store *store, Size size, Value value) {
    if (value_is_number(value)) {
        Number number = value_number(store, value);
        size.magnitude = fmax(size.magnitude, fabs((double)number.mantissa) /
                                                  (double)number_power_of_ten(number.scale));
        size.scale = fmax(size.scale, number.scale);
    }
    return size;
}

static bool takes_whole_numbers(Operator operation) {
    return operation == OPERATOR_DIVIDE || operation == OPERATOR_MODULO ||
           operation == OPERATOR_AND || operation == OPERATOR_OR || operation == OPERATOR_XOR ||
           operation == OPERATOR_COMPLEMENT;
}

/* `last` is the size of the last operand, which for @round and @div gives the places. */
static Size size_of_operation(Operator operation, Size left, Size right, Size last) {
    Size size = {fmax(left.magnitude, right.magnitude), fmax(left.scale, right.scale),
                 MIN(left.failing, right.failing)};
    if (operation == OPERATOR_ADD || operation == OPERATOR_SUBTRACT) {
        size.magnitude = left.magnitude + right.magnitude;
    } else if (operation == OPERATOR_MULTIPLY) {
        size.magnitude = left.magnitude * right.magnitude;
        size.scale = left.scale + right.scale;
    } else if (operation == OPERATOR_POWER) {
        size.magnitude = pow(fmax(left.magnitude, 1), right.magnitude);
        size.scale = left.scale * right.magnitude;
    } else if (operation == OPERATOR_ROUND) {
        size.scale = fmin(left.scale, last.magnitude);
    } else if (operation == OPERATOR_DIV) {
        size.magnitude = left.magnitude * pow(10, right.scale);
        size.scale = last.magnitude;
    } else if (operation == OPERATOR_FLOOR || operation == OPERATOR_CEIL) {
        size.scale = 0;
    } else if (!takes_whole_numbers(operation)) {
        return size;
    }
    double room = size.scale == 0 ? (double)INT64_MAX : pow(10, NUMBER_DIGITS - size.scale);
    bool may_fail = size.magnitude >= room || size.scale > NUMBER_DIGITS ||
                    (size.scale > 0 && takes_whole_numbers(operation));
    size.failing = may_fail && size.failing == OPERATOR_COUNT ? operation : size.failing;
    return size;
}

static Size size_of(const Residue *residue, const Size *sizes, const Expression *expression) {
    const GroundProgram *ground = &residue->ground;
    Size size = {.failing = OPERATOR_COUNT};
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
    const ExpressionId *operands = ground->operands.items + expression->first;
    return size_of_operation(expression->operation, sizes[operands[0]],
                             sizes[operands[expression->count > 1]],
                             sizes[operands[expression->count - 1]]);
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
            Operator failing =
                MIN(sizes[comparison->left].failing, sizes[comparison->right].failing);
            if (failing != OPERATOR_COUNT) {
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
    bool may_fail = false;
    for (size_t i = 0; i < ground->expressions.count; i++) {
        sizes[i] = size_of(residue, sizes, &ground->expressions.items[i]);
        may_fail |= sizes[i].failing != OPERATOR_COUNT;
    }
    if (may_fail) {
        warn_of_rules(residue, sizes);
    }
    memory_free(ground->memory, sizes);
    return STATUS_OK;
}
