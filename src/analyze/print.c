/* A compiled program, for people to read. */
#include "analyze/compile.h"

#include "base/builtin/print.h"
#include "base/value/text.h"

typedef struct {
    const Program *program;
    const Rule *rule;
    GString *out;
} RulePrinter;

static void print_term(const RulePrinter *printer, const Term *term, Precedence floor);

static void print_terms(const RulePrinter *printer, const Term *terms, unsigned count) {
    for (unsigned i = 0; i < count; i++) {
        g_string_append(printer->out, i > 0 ? "," : "");
        print_term(printer, &terms[i], PRECEDENCE_NONE);
    }
}

typedef struct {
    const RulePrinter *printer;
    const Term *terms;
} RuleOperands;

static void print_operand(const void *data, unsigned place, Precedence floor, GString *out) {
    (void)out;
    const RuleOperands *operands = data;
    print_term(operands->printer, &operands->terms[place], floor);
}

static void print_operation(const RulePrinter *printer, const Term *term, Precedence floor) {
    static const OperationStyle STYLE = {print_operand, .brackets_operands = true};
    RuleOperands operands = {printer, term->arguments};
    operation_print(&STYLE, (Operation){term->operation, term->argument_count, &operands}, floor,
                    printer->out);
}

static void print_term(const RulePrinter *printer, const Term *term, Precedence floor) {
    GString *out = printer->out;
    if (term->kind == TERM_CONSTANT && term->value == TUPLE_PADDING) {
        g_string_append(out, "#none");
    } else if (term->kind == TERM_CONSTANT) {
        value_print(printer->program->store, term->value, out);
    } else if (term->kind == TERM_VARIABLE &&
               printer->rule->variable_names[term->variable] != NULL) {
        g_string_append(out, printer->rule->variable_names[term->variable]);
    } else if (term->kind == TERM_VARIABLE) {
        g_string_append_printf(out, "_%u", term->variable);
    } else if (term->kind == TERM_OPERATION) {
        print_operation(printer, term, floor);
    } else {
        Text name = value_text(printer->program->store, term->value);
        g_string_append_printf(out, "%.*s(", (int)name.length, name.bytes);
        print_terms(printer, term->arguments, term->argument_count);
        g_string_append(out, name.length == 0 && term->argument_count == 1 ? ",)" : ")");
    }
}

/* The symbol with the first `count` terms; a function's value comes last. */
static void print_row(const RulePrinter *printer, SymbolId number, const Term *row,
                      unsigned count) {
    const Symbol *symbol = &printer->program->symbols.items[number];
    g_string_append_printf(printer->out, "%s%s", symbol->is_negated ? "-" : "", symbol->name);
    if (symbol->arity > 0) {
        g_string_append(printer->out, "(");
        print_terms(printer, row, symbol->arity);
        g_string_append(printer->out, ")");
    }
    if (count > symbol->arity) {
        g_string_append(printer->out, " = ");
        print_term(printer, &row[symbol->arity], PRECEDENCE_NONE);
    }
}

static void print_related(const RulePrinter *printer, Relation relation, const Term *term) {
    g_string_append_printf(printer->out, " %s ", relation_spelling(relation));
    print_term(printer, term, PRECEDENCE_NONE);
}

static void print_literal(const RulePrinter *printer, const Literal *literal) {
    GString *out = printer->out;
    bool tries = literal->kind == LITERAL_TRY_READ || literal->kind == LITERAL_TRY_LET;
    g_string_append(out, tries ? "try " : sign_spelling(literal->sign));
    if (literal->guard_count == 2) {
        print_term(printer, &literal->guards[0].bound, PRECEDENCE_NONE);
        g_string_append_printf(out, " %s ",
                               relation_spelling(relation_mirror(literal->guards[0].relation)));
    }
    if (literal->symbol != NO_SYMBOL) {
        print_row(printer, literal->symbol, literal->arguments, literal->argument_count);
    } else if (literal->kind == LITERAL_COMPARE) {
        print_term(printer, &literal->left, PRECEDENCE_NONE);
        print_related(printer, literal->relation, &literal->right);
    } else {
        print_term(printer, literal->arguments, PRECEDENCE_NONE);
        print_related(printer, RELATION_EQUAL, &literal->left);
    }
    if (literal->kind == LITERAL_RANGE) {
        g_string_append(out, "..");
        print_term(printer, &literal->right, PRECEDENCE_NONE);
    }
    if (literal->guard_count > 0) {
        const Guard *guard = &literal->guards[literal->guard_count - 1];
        print_related(printer, guard->relation, &guard->bound);
    }
}

static const char *head_opening(RuleKind kind) {
    switch (kind) {
    case RULE_CHOICE:
        return "{ ";
    case RULE_DEFAULT:
        return "default ";
    case RULE_DISJUNCT:
        return "either ";
    case RULE_STRICT:
    case RULE_RESTORING:
    case RULE_CONSTRAINT:
    case RULE_COMPLEMENT:
        break;
    }
    return "";
}

static void print_head(const RulePrinter *printer) {
    const Rule *rule = printer->rule;
    if (rule->name.kind != TERM_CONSTANT || rule->name.value != VALUE_UNDEFINED) {
        print_term(printer, &rule->name, PRECEDENCE_NONE);
        g_string_append(printer->out, ": ");
    }
    g_string_append(printer->out, head_opening(rule->kind));
    print_row(printer, rule->head, rule->head_row,
              symbol_width(&printer->program->symbols.items[rule->head]));
    g_string_append(printer->out, rule->kind == RULE_CHOICE ? " }" : "");
}

void program_print_rule(const Program *program, const Rule *rule, GString *out) {
    RulePrinter printer = {program, rule, out};
    if (rule->head == NO_SYMBOL) {
        g_string_append(out, ":-");
    } else {
        print_head(&printer);
        const char *neck = rule->literal_count > 0 ? " :-" : "";
        g_string_append(out, rule->kind == RULE_RESTORING ? " :+" : neck);
    }
    for (unsigned i = 0; i < rule->literal_count; i++) {
        g_string_append(out, i > 0 ? ", " : " ");
        print_literal(&printer, &rule->literals[i]);
    }
    g_string_append(out, ".");
    if (rule->kind == RULE_RESTORING && rule->instance.argument_count > 0) {
        g_string_append(out, " [");
        print_terms(&printer, rule->instance.arguments, rule->instance.argument_count);
        g_string_append(out, "]");
    }
}

void program_print_symbol(const Program *program, SymbolId symbol, GString *out) {
    const Symbol *printed = &program->symbols.items[symbol];
    g_string_append_printf(out, "%s%s/%u", printed->is_negated ? "-" : "", printed->name,
                           printed->arity);
}

static void print_fields(const Program *program, const TableLink *link, const char *opening,
                         GString *out) {
    for (unsigned i = 0; i < link->field_count; i++) {
        g_string_append(out, i == 0 ? opening : ", ");
        program_print_symbol(program, link->fields[i], out);
    }
}

static void print_input(const Program *program, const TableLink *link, GString *out) {
    g_string_append(out, link->is_distinct ? "#input distinct " : "#input ");
    program_print_symbol(program, link->symbol, out);
    g_string_append_printf(out, " from %s.", link->table);
    print_fields(program, link, " % the bad cells of ", out);
    g_string_append_c(out, '\n');
}

static void print_output(const Program *program, const TableLink *link, GString *out) {
    program_print_symbol(program, link->symbol, g_string_append(out, "#output "));
    print_fields(program, link, " with ", out);
    g_string_append_printf(out, " to %s.\n", link->table);
}

void program_print(const Program *program, GString *out) {
    for (size_t i = 0; i < program->inputs.count; i++) {
        print_input(program, &program->inputs.items[i], out);
    }
    for (size_t i = 0; i < program->outputs.count; i++) {
        print_output(program, &program->outputs.items[i], out);
    }
    for (size_t i = 0; i < program->facts.count; i++) {
        const Facts *facts = &program->facts.items[i];
        g_string_append_printf(out, "%% %zu fact%s of ", facts->rows.count,
                               facts->rows.count == 1 ? "" : "s");
        program_print_symbol(program, facts->symbol, out);
        g_string_append(out, "\n");
    }
    for (size_t i = 0; i < program->rules.count; i++) {
        program_print_rule(program, &program->rules.items[i], out);
        g_string_append(out, "\n");
    }
}
