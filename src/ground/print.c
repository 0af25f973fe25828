#include "ground/print.h"

#include "ground/weights.h"

#include <inttypes.h>

#include "base/builtin/print.h"
#include "base/value/number.h"
#include "base/value/text.h"

/* Deeper operands are elided, which bounds both the recursion and the text of shared operands. */
enum { DEEPEST_OPERAND = 16 };

typedef struct {
    const GroundProgram *program;
    const Store *store;
    GroundNames names;
    GString *out;
} GroundPrinter;

static void put(const GroundPrinter *printer, const char *text) {
    g_string_append(printer->out, text);
}

static void print_atom(const GroundPrinter *printer, Atom atom) {
    if (atom == GROUND_NONE) {
        put(printer, "#true");
    } else if (!printer->names.atom ||
               !printer->names.atom(printer->names.data, atom, printer->out)) {
        g_string_append_printf(printer->out, "#atom(%u)", atom);
    }
}

static void print_application(const GroundPrinter *printer, ApplicationId id) {
    const Application *application = &printer->program->applications.items[id];
    if (application->count == 0 || !printer->names.application ||
        !printer->names.application(printer->names.data, application->first_atom, printer->out)) {
        g_string_append_printf(printer->out, "#application(%u)", id);
    }
}

static void print_value(const GroundPrinter *printer, Value value) {
    if (value == VALUE_UNDEFINED) {
        put(printer, "#undefined");
    } else {
        value_print(printer->store, value, printer->out);
    }
}

static void print_expression(const GroundPrinter *printer, ExpressionId id, unsigned depth);

typedef struct {
    const GroundPrinter *printer;
    const ExpressionId *ids;
    unsigned depth;
} GroundOperands;

static void print_operand(const void *data, unsigned place, Precedence floor, GString *out) {
    (void)floor;
    (void)out;
    const GroundOperands *operands = data;
    print_expression(operands->printer, operands->ids[place], operands->depth);
}

/* Every infix operation gets brackets. */
static void print_operation(const GroundPrinter *printer, const Expression *expression,
                            unsigned depth) {
    static const OperationStyle STYLE = {print_operand, .prefix_is_call = true};
    GroundOperands operands = {printer, printer->program->operands.items + expression->first,
                               depth + 1};
    operation_print(&STYLE, (Operation){expression->operation, expression->count, &operands},
                    PRECEDENCE_UNARY, printer->out);
}

static void print_expression(const GroundPrinter *printer, ExpressionId id, unsigned depth) {
    const Expression *expression = &printer->program->expressions.items[id];
    if (expression->kind == EXPRESSION_CONSTANT) {
        print_value(printer, expression->constant);
    } else if (expression->kind == EXPRESSION_APPLICATION) {
        print_application(printer, expression->first);
    } else if (depth < DEEPEST_OPERAND) {
        print_operation(printer, expression, depth);
    } else {
        put(printer, "...");
    }
}

static void print_aggregate(const GroundPrinter *printer, const GroundAggregate *aggregate) {
    put(printer, aggregate->outside ? "#outside " : "");
    g_string_append_printf(printer->out, "%" PRId64 " <= #sum {", aggregate->lower);
    for (uint32_t i = 0; i < aggregate->count; i++) {
        const WeightedAtom *element = &printer->program->elements.items[aggregate->first + i];
        g_string_append_printf(printer->out, "%s %" PRId64 ",%u : ", i > 0 ? ";" : "",
                               element->weight, i);
        print_atom(printer, element->atom);
    }
    g_string_append_printf(printer->out, " } <= %" PRId64, aggregate->upper);
}

static void print_literal(const GroundPrinter *printer, GroundLiteral literal) {
    uint32_t number = ground_number(literal);
    put(printer, sign_spelling(ground_sign(literal)));
    if (ground_kind(literal) == GROUND_ATOM) {
        print_atom(printer, number);
    } else if (ground_kind(literal) == GROUND_AGGREGATE) {
        print_aggregate(printer, &printer->program->aggregates.items[number]);
    } else {
        const Comparison *comparison = &printer->program->comparisons.items[number];
        print_expression(printer, comparison->left, 0);
        g_string_append_printf(printer->out, " %s ", relation_spelling(comparison->relation));
        print_expression(printer, comparison->right, 0);
    }
}

static void print_head(const GroundPrinter *printer, const GroundRule *rule) {
    const GroundProgram *program = printer->program;
    if (rule->kind == HEAD_DEFAULT || rule->kind == HEAD_ASSIGN_DEFAULT) {
        put(printer, "#default ");
    }
    if (rule->kind == HEAD_RESTORING && rule->detail != GROUND_NONE &&
        program->restorers.items[rule->detail].name != VALUE_UNDEFINED) {
        print_value(printer, program->restorers.items[rule->detail].name);
        put(printer, ": ");
    }
    if (rule->kind == HEAD_DISJUNCTION) {
        for (uint32_t i = 0; i < rule->detail; i++) {
            put(printer, i > 0 ? "; " : "");
            print_atom(printer, program->disjuncts.items[rule->head + i]);
        }
    } else if (rule->kind == HEAD_ASSIGN || rule->kind == HEAD_ASSIGN_DEFAULT) {
        print_application(printer, rule->head);
        put(printer, " = ");
        print_expression(printer, rule->detail, 0);
    } else if (rule->kind != HEAD_NONE) {
        put(printer, rule->kind == HEAD_CHOICE ? "{ " : "");
        print_atom(printer, rule->head);
        put(printer, rule->kind == HEAD_CHOICE ? " }" : "");
    }
}

static void print_rule(const GroundPrinter *printer, const GroundRule *rule) {
    print_head(printer, rule);
    if (rule->kind == HEAD_NONE) {
        put(printer, ":- ");
    } else if (rule->kind == HEAD_RESTORING) {
        put(printer, " :+ ");
    } else if (rule->literal_count > 0) {
        put(printer, " :- ");
    }
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        put(printer, i > 0 ? ", " : "");
        print_literal(printer, printer->program->literals.items[rule->first_literal + i]);
    }
    put(printer, ".\n");
}

static void print_preference(const GroundPrinter *printer, const Preference *preference) {
    put(printer, "#prefer ");
    print_value(printer, preference->better);
    put(printer, " > ");
    print_value(printer, preference->worse);
    put(printer, " : ");
    print_atom(printer, preference->atom);
    put(printer, ".\n");
}

static void print_hint(const GroundPrinter *printer, const Hint *hint) {
    static const char *const modifiers[] = {
        [MODIFIER_SIGN] = "sign",   [MODIFIER_LEVEL] = "level", [MODIFIER_TRUE] = "true",
        [MODIFIER_FALSE] = "false", [MODIFIER_INIT] = "init",   [MODIFIER_FACTOR] = "factor",
    };
    put(printer, "#heuristic ");
    print_atom(printer, hint->atom);
    put(printer, " : ");
    print_atom(printer, hint->condition);
    g_string_append_printf(printer->out, ". [%d@%d,%s]\n", hint->bias, hint->priority,
                           modifiers[hint->modifier]);
}

void ground_print(const GroundProgram *program, const Store *store, GroundNames names,
                  GString *out) {
    const GroundPrinter printer = {program, store, names, out};
    for (size_t i = 0; i < program->rules.count; i++) {
        print_rule(&printer, &program->rules.items[i]);
    }
    for (size_t i = 0; i < program->preferences.count; i++) {
        print_preference(&printer, &program->preferences.items[i]);
    }
    for (size_t i = 0; i < program->costs.count; i++) {
        const Cost *cost = &program->costs.items[i];
        put(&printer, ":~ ");
        print_atom(&printer, cost->atom);
        char weight[NUMBER_TEXT_SIZE];
        Number number =
            number_from_short(short_number_trim((ShortNumber){cost->weight, cost->scale}));
        g_string_append_printf(out, ". [%.*s@%" PRId64 ",%zu]\n",
                               (int)number_format(number, weight), weight, cost->priority, i);
    }
    for (size_t i = 0; i < program->hints.count; i++) {
        print_hint(&printer, &program->hints.items[i]);
    }
}

/* The number of its terms; 0 if it is short, or only tells none, one and several apart. */
static uint32_t budget_length(const GroundProgram *program, GroundLiteral literal) {
    if (ground_kind(literal) != GROUND_AGGREGATE) {
        return 0;
    }
    const GroundAggregate *sum = &program->aggregates.items[ground_number(literal)];
    bool is_plain = sum->lower <= 2 && (sum->upper <= 1 || sum->upper >= INT64_C(1) << 62);
    return sum->count < FEWEST_BUDGET_TERMS || is_plain ? 0 : sum->count;
}

void ground_print_budgets(const GroundProgram *program, GString *out) {
    g_autofree uint32_t *lengths = g_new0(uint32_t, program->origins.count);
    for (size_t r = 0; r < program->rules.count; r++) {
        const GroundRule *rule = &program->rules.items[r];
        for (uint32_t i = 0; i < rule->literal_count; i++) {
            uint32_t length =
                budget_length(program, program->literals.items[rule->first_literal + i]);
            lengths[rule->origin] = MAX(lengths[rule->origin], length);
        }
    }
    for (size_t origin = 0; origin < program->origins.count; origin++) {
        if (lengths[origin] > 0) {
            location_print(program->origins.items[origin], out);
            g_string_append_printf(out, ": budget of %u undecided terms, left to search\n",
                                   lengths[origin]);
        }
    }
}
