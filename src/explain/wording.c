#include "explain/wording.h"

#include "base/builtin/print.h"
#include "base/value/text.h"

typedef struct {
    const Explainer *explainer;
    Instance instance;
    bool names_reads;
    GString *out;
} Speaker;

static void word_value(const Explainer *explainer, Value value, const char *otherwise,
                       GString *out) {
    if (value == VALUE_UNDEFINED) {
        g_string_append(out, otherwise);
    } else {
        value_print_brief(explainer->context->store, value, out);
    }
}

static void word_name(const Symbol *symbol, GString *out) {
    g_string_append_printf(out, "%s%s", symbol->is_negated ? "-" : "", symbol->name);
}

static void word_tuple(const Explainer *explainer, const Value *values, unsigned count,
                       GString *out) {
    for (unsigned i = 0; i < count && values[i] != TUPLE_PADDING; i++) {
        g_string_append(out, i > 0 ? "," : "");
        word_value(explainer, values[i], "_", out);
    }
}

static void word_key(const Explainer *explainer, const Symbol *symbol, const Value *row,
                     GString *out) {
    word_name(symbol, out);
    if (symbol->arity > 0) {
        g_string_append_c(out, '(');
        word_tuple(explainer, row, symbol->arity, out);
        g_string_append_c(out, ')');
    }
}

static void word_outranked(const Explainer *explainer, const Symbol *outranked, const Value *row,
                           GString *out) {
    const Symbol *function = explainer_symbol(explainer, outranked->subject);
    g_string_append(out, "outranked for ");
    word_key(explainer, function, row, out);
    if (outranked->arity > function->arity) {
        g_string_append(out, " at rank ");
        word_value(explainer, row[function->arity], "_", out);
    }
}

/* An atom that the compiler made reads as the body that defines it. */
static void word_auxiliary(const Explainer *explainer, SymbolId symbol, const Value *row,
                           GString *out) {
    const Rule *rule = explainer_rule(explainer, symbol, 0);
    Value *bindings = g_new(Value, rule->variable_count + 1);
    for (unsigned i = 0; i < rule->variable_count; i++) {
        bindings[i] = VALUE_UNDEFINED;
    }
    for (unsigned i = 0; i < explainer_symbol(explainer, symbol)->arity; i++) {
        if (rule->head_row[i].kind == TERM_VARIABLE) {
            bindings[rule->head_row[i].variable] = row[i];
        }
    }
    const char *separator = "";
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (literal_is_worth_showing(explainer, rule, &rule->literals[i])) {
            g_string_append(out, separator);
            word_literal(explainer, (Instance){rule, bindings}, &rule->literals[i], true, out);
            separator = ", ";
        }
    }
    g_string_append(out, *separator ? "" : "#true");
    g_free(bindings);
}

void word_row(const Explainer *explainer, SymbolId symbol, const Value *row, GString *out) {
    const Symbol *entry = explainer_symbol(explainer, symbol);
    if (entry->role == ROLE_ELEMENTS) {
        unsigned groups = explainer_symbol(explainer, entry->subject)->arity;
        g_string_append(out, "element ");
        word_tuple(explainer, row + groups, entry->arity - groups, out);
        return;
    }
    if (entry->role == ROLE_EXTERNAL) {
        Value stated = row[entry->arity - 1];
        g_string_append(out, value_is_string(stated) ? "a rule for " : "#external ");
        word_row(explainer, entry->subject, row, out);
        return;
    }
    if (entry->role == ROLE_OUTRANKED) {
        word_outranked(explainer, entry, row, out);
        return;
    }
    if (entry->role == ROLE_AUXILIARY && explainer_rule_count(explainer, symbol) > 0) {
        word_auxiliary(explainer, symbol, row, out);
        return;
    }
    word_key(explainer, entry, row, out);
    if (entry->is_function && row[entry->arity] != VALUE_UNDEFINED) {
        g_string_append(out, entry->is_nherb ? "#=" : "=");
        word_value(explainer, row[entry->arity], "_", out);
    }
}

/* The read that the compiler made this variable for, or NULL. */
static const Literal *read_of(const Rule *rule, unsigned variable) {
    for (unsigned i = 0; !rule->variable_names[variable] && i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        if (literal->kind == LITERAL_READ || literal->kind == LITERAL_TRY_READ) {
            const Term *value = &literal->arguments[literal->argument_count - 1];
            if (value->kind == TERM_VARIABLE && value->variable == variable) {
                return literal;
            }
        }
    }
    return NULL;
}

/* The first `count` arguments as a row; the rest are left undefined. */
static void word_atom(const Speaker *speaker, const Literal *literal, unsigned count) {
    Value *row = g_new0(Value, literal->argument_count + 1);
    for (unsigned i = 0; i < literal->argument_count; i++) {
        row[i] =
            i < count ? instance_value(speaker->instance, &literal->arguments[i]) : VALUE_UNDEFINED;
    }
    word_row(speaker->explainer, literal->symbol, row, speaker->out);
    g_free(row);
}

static void word_variable(const Speaker *speaker, unsigned variable) {
    const Rule *rule = speaker->instance.rule;
    const Literal *read = read_of(rule, variable);
    const char *name = rule->variable_names[variable];
    if (read && speaker->names_reads) {
        word_atom(speaker, read, read->argument_count - 1);
    } else {
        const char *placeholder = name ? name : "_";
        word_value(speaker->explainer, speaker->instance.bindings[variable],
                   read ? "undefined" : placeholder, speaker->out);
    }
}

static void word_term(const Speaker *speaker, const Term *term);

static void word_arguments(const Speaker *speaker, const Term *term, const char *open,
                           const char *close) {
    g_string_append(speaker->out, open);
    for (unsigned i = 0; i < term->argument_count; i++) {
        g_string_append(speaker->out, i > 0 ? "," : "");
        word_term(speaker, &term->arguments[i]);
    }
    g_string_append(speaker->out, close);
}

typedef struct {
    const Speaker *speaker;
    const Term *terms;
} SpokenOperands;

static void word_operation(const Speaker *speaker, const Term *term, Precedence floor);

static void word_operand(const void *data, unsigned place, Precedence floor, GString *out) {
    (void)out;
    const SpokenOperands *operands = data;
    const Term *term = &operands->terms[place];
    if (term->kind == TERM_OPERATION) {
        word_operation(operands->speaker, term, floor);
    } else {
        word_term(operands->speaker, term);
    }
}

static void word_operation(const Speaker *speaker, const Term *term, Precedence floor) {
    static const OperationStyle STYLE = {word_operand, .has_spaces = true};
    SpokenOperands operands = {speaker, term->arguments};
    operation_print(&STYLE, (Operation){term->operation, term->argument_count, &operands}, floor,
                    speaker->out);
}

static void word_term(const Speaker *speaker, const Term *term) {
    if (term->kind == TERM_CONSTANT) {
        word_value(speaker->explainer, term->value, "undefined", speaker->out);
    } else if (term->kind == TERM_VARIABLE) {
        word_variable(speaker, term->variable);
    } else if (term->kind == TERM_OPERATION) {
        word_operation(speaker, term, PRECEDENCE_NONE);
    } else {
        Text name = value_text(speaker->explainer->context->store, term->value);
        g_string_append_len(speaker->out, name.bytes, (gssize)name.length);
        word_arguments(speaker, term, "(",
                       name.length == 0 && term->argument_count == 1 ? ",)" : ")");
    }
}

static void word_aggregate(const Speaker *speaker, const Literal *literal) {
    AggregateKind kind = explainer_symbol(speaker->explainer, literal->symbol)->aggregate;
    if (literal->guard_count == 2) {
        word_term(speaker, &literal->guards[0].bound);
        g_string_append_printf(speaker->out, " %s ",
                               relation_spelling(relation_mirror(literal->guards[0].relation)));
    }
    g_string_append_printf(speaker->out, "%s{..}", aggregate_definition(kind)->spelling);
    if (literal->guard_count > 0) {
        const Guard *guard = &literal->guards[literal->guard_count - 1];
        g_string_append_printf(speaker->out, " %s ", relation_spelling(guard->relation));
        word_term(speaker, &guard->bound);
    }
}

/* Whether the literal is a built-in that stood alone, which was read as `.. = true`. */
static bool is_lone_test(const Explainer *explainer, const Literal *literal) {
    const Term *call = &literal->left;
    Value truth = VALUE_UNDEFINED;
    return literal->kind == LITERAL_COMPARE && call->kind == TERM_OPERATION &&
           operator_definition(call->operation)->gives == GIVES_TRUTH &&
           (literal->relation == RELATION_EQUAL ||
            (literal->relation == RELATION_NOT_EQUAL && literal->sign == SIGN_POSITIVE)) &&
           literal->right.kind == TERM_CONSTANT &&
           store_truth(explainer->context->store, true, &truth) == STATUS_OK &&
           literal->right.value == truth;
}

void word_literal(const Explainer *explainer, Instance instance, const Literal *literal,
                  bool names_reads, GString *out) {
    Speaker speaker = {explainer, instance, names_reads, out};
    g_string_append(out, sign_spelling(literal->sign));
    if (is_lone_test(explainer, literal)) {
        g_string_append(out, literal->relation == RELATION_EQUAL ? "" : sign_spelling(SIGN_NOT));
        word_term(&speaker, &literal->left);
    } else if (literal->kind == LITERAL_COMPARE) {
        word_term(&speaker, &literal->left);
        g_string_append_printf(out, " %s ", relation_spelling(literal->relation));
        word_term(&speaker, &literal->right);
    } else if (literal->kind == LITERAL_RANGE) {
        word_term(&speaker, &literal->arguments[0]);
        g_string_append(out, " = ");
        word_term(&speaker, &literal->left);
        g_string_append(out, "..");
        word_term(&speaker, &literal->right);
    } else if (literal->kind == LITERAL_AGGREGATE) {
        word_aggregate(&speaker, literal);
    } else {
        word_atom(&speaker, literal, literal->argument_count);
    }
}

void word_bindings(const Explainer *explainer, Instance instance, GString *out) {
    const char *separator = "";
    for (unsigned i = 0; i < instance.rule->variable_count; i++) {
        if (instance.rule->variable_names[i] && instance.bindings[i] != VALUE_UNDEFINED) {
            g_string_append_printf(out, "%s%s = ", separator, instance.rule->variable_names[i]);
            word_value(explainer, instance.bindings[i], "_", out);
            separator = ", ";
        }
    }
}

static bool mentions_read(const Rule *rule, const Term *term) {
    for (unsigned i = 0; i < term->argument_count; i++) {
        if (mentions_read(rule, &term->arguments[i])) {
            return true;
        }
    }
    return term->kind == TERM_VARIABLE && read_of(rule, term->variable);
}

bool literal_is_inner_read(const Rule *rule, const Literal *literal) {
    return literal->kind == LITERAL_READ &&
           mentions_read(rule, &literal->arguments[literal->argument_count - 1]);
}

static bool is_temporary(const Rule *rule, const Term *term) {
    return term->kind == TERM_VARIABLE && !rule->variable_names[term->variable] &&
           !read_of(rule, term->variable);
}

bool literal_is_worth_showing(const Explainer *explainer, const Rule *rule,
                              const Literal *literal) {
    switch (literal->kind) {
    case LITERAL_TRY_READ:
    case LITERAL_TRY_LET:
        return false;
    case LITERAL_RANGE:
        return !is_temporary(rule, &literal->arguments[0]);
    case LITERAL_COMPARE:
        return literal->sign != SIGN_POSITIVE || literal->relation != RELATION_EQUAL ||
               mentions_read(rule, &literal->left) || mentions_read(rule, &literal->right) ||
               !(is_temporary(rule, &literal->left) || is_temporary(rule, &literal->right));
    case LITERAL_ATOM:
    case LITERAL_READ:
    case LITERAL_AGGREGATE:
        break;
    }
    Role role = explainer_symbol(explainer, literal->symbol)->role;
    return role != ROLE_GROUPS && role != ROLE_EXTERNAL;
}
