#include "base/builtin/operator.h"

#include "base/builtin/builtin.h"
#include "base/value/text.h"

typedef struct {
    const char *spelling;
    int arity;
    Outcome (*apply)(Store *store, Operator operation, const Value *operands, unsigned count,
                     Value *result);
} Definition;

static Outcome extreme(Store *store, Operator operation, const Value *operands, unsigned count,
                       Value *result) {
    Value last = operands[count - 1];
    bool first_is_less = value_compare(store, operands[0], last) < 0;
    *result = first_is_less == (operation == OPERATOR_MIN) ? operands[0] : last;
    return OUTCOME_VALUE;
}

static const Definition definitions[OPERATOR_COUNT] = {
    [OPERATOR_ADD] = {"+", 2, builtin_arithmetic},
    [OPERATOR_SUBTRACT] = {"-", 2, builtin_arithmetic},
    [OPERATOR_MULTIPLY] = {"*", 2, builtin_arithmetic},
    [OPERATOR_DIVIDE] = {"/", 2, builtin_arithmetic},
    [OPERATOR_MODULO] = {"\\", 2, builtin_arithmetic},
    [OPERATOR_POWER] = {"**", 2, builtin_arithmetic},
    [OPERATOR_AND] = {"&", 2, builtin_arithmetic},
    [OPERATOR_OR] = {"?", 2, builtin_arithmetic},
    [OPERATOR_XOR] = {"^", 2, builtin_arithmetic},
    [OPERATOR_NEGATE] = {"-", 1, builtin_arithmetic},
    [OPERATOR_COMPLEMENT] = {"~", 1, builtin_arithmetic},
    [OPERATOR_ABSOLUTE] = {"|", 1, builtin_arithmetic},
    [OPERATOR_ROUND] = {"@round", 2, builtin_arithmetic},
    [OPERATOR_DIV] = {"@div", 3, builtin_arithmetic},
    [OPERATOR_FLOOR] = {"@floor", 1, builtin_arithmetic},
    [OPERATOR_CEIL] = {"@ceil", 1, builtin_arithmetic},
    [OPERATOR_MIN] = {"@min", 2, extreme},
    [OPERATOR_MAX] = {"@max", 2, extreme},
    [OPERATOR_DATE] = {"@date", 3, builtin_calendar},
    [OPERATOR_YEAR] = {"@year", 1, builtin_calendar},
    [OPERATOR_MONTH] = {"@month", 1, builtin_calendar},
    [OPERATOR_DAY] = {"@day", 1, builtin_calendar},
    [OPERATOR_ADD_DAYS] = {"@add_days", 2, builtin_calendar},
    [OPERATOR_ADD_MONTHS] = {"@add_months", 2, builtin_calendar},
    [OPERATOR_DAYS_BETWEEN] = {"@days_between", 2, builtin_calendar},
    [OPERATOR_YEARS_BETWEEN] = {"@years_between", 2, builtin_calendar},
    [OPERATOR_CONCAT] = {"@concat", -1, builtin_text},
    [OPERATOR_LENGTH] = {"@length", 1, builtin_text},
    [OPERATOR_SUBSTRING] = {"@substring", 3, builtin_text},
    [OPERATOR_LOWER] = {"@lower", 1, builtin_text},
    [OPERATOR_UPPER] = {"@upper", 1, builtin_text},
    [OPERATOR_STRING] = {"@string", 1, builtin_text},
    [OPERATOR_NUMBER] = {"@number", 1, builtin_text},
};

Outcome operator_apply(Store *store, Operator operation, const Value *operands, unsigned count,
                       Value *result) {
    const Definition *definition = &definitions[operation];
    bool defined = definition->arity < 0 || (unsigned)definition->arity == count;
    for (unsigned index = 0; index < count; index++) {
        defined &= operands[index] != VALUE_UNDEFINED;
    }
    /* `result` may be one of the operands. */
    Value value = VALUE_UNDEFINED;
    Outcome outcome =
        defined ? definition->apply(store, operation, operands, count, &value) : OUTCOME_UNDEFINED;
    *result = value;
    return outcome;
}

const char *operator_spelling(Operator operation) {
    return definitions[operation].spelling;
}

int operator_arity(Operator operation) {
    return definitions[operation].arity;
}

static void print_application(const Store *store, Operator operation, const Value *operands,
                              unsigned count, GString *out) {
    const char *spelling = operator_spelling(operation);
    if (spelling[0] != '@' && count == 2) {
        value_print_brief(store, operands[0], out);
        g_string_append_printf(out, " %s ", spelling);
        value_print_brief(store, operands[1], out);
        return;
    }
    bool has_bars = operation == OPERATOR_ABSOLUTE;
    g_string_append_printf(out, "%s%s", spelling, has_bars ? "" : "(");
    for (unsigned index = 0; index < count; index++) {
        g_string_append(out, index ? "," : "");
        value_print_brief(store, operands[index], out);
    }
    g_string_append(out, has_bars ? "|" : ")");
}

static const char *describe_fraction(Operator operation) {
    switch (operation) {
    case OPERATOR_DIVIDE:
    case OPERATOR_MODULO:
        return "divides with a fraction, but `/` and `\\` are for whole numbers; write "
               "@div(A,B,Places)";
    case OPERATOR_POWER:
        return "has no exact value here; use a whole exponent, and @div(1,A ** N,Places) for a "
               "negative one";
    default:
        return "needs whole numbers; apply @round, @floor or @ceil first";
    }
}

static const char *describe_overflow(Operator operation) {
    switch (operation) {
    case OPERATOR_ADD_DAYS:
    case OPERATOR_ADD_MONTHS:
        return "does not fit: dates lie in the years 1 to 9999; bound the amount that is added";
    case OPERATOR_DIV:
        return "does not fit: integers have 64 bits and decimals 18 digits; ask for fewer places";
    default:
        return "does not fit: integers have 64 bits and decimals 18 digits; bound the operands, or "
               "shorten decimals with @round";
    }
}

void operator_describe_failure(const Store *store, Outcome outcome, Operator operation,
                               const Value *operands, unsigned count, GString *out) {
    print_application(store, operation, operands, count, out);
    g_string_append_c(out, ' ');
    g_string_append(out, outcome == OUTCOME_FRACTION ? describe_fraction(operation)
                                                     : describe_overflow(operation));
}

const char *relation_spelling(Relation relation) {
    static const char *const spellings[] = {
        [RELATION_LESS] = "<",    [RELATION_EQUAL] = "=",      [RELATION_LESS_EQUAL] = "<=",
        [RELATION_GREATER] = ">", [RELATION_NOT_EQUAL] = "!=", [RELATION_GREATER_EQUAL] = ">=",
    };
    return spellings[relation];
}
