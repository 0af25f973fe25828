/* Refuses what would silently drop cents, or silently never hold. */
#include "analyze/check/types.h"
#include "analyze/lower/rule_builder.h"

typedef struct {
    const Types *types;
    Workspace *workspace;
    const Type *variables;
    Location location; /* of the literal */
    Value *warned_of;  /* the latest text that met a date in this rule; a join meets it twice */
} Checker;

/* The column as the #input names it. */
static const char *written_name(Workspace *workspace, const Column *column) {
    bool is_bare = g_ascii_isalpha(column->name[0]);
    for (const char *next = column->name; *next != '\0'; next++) {
        is_bare &= g_ascii_isalnum(*next) || *next == '_';
    }
    return is_bare ? column->name : workspace_format(workspace, "\"%s\"", column->name);
}

/* `use` completes "it is ...". Where other values come the same way, the program may keep them
 * apart, so that is only a warning. */
static void check_not_text(const Checker *checker, Type type, const char *use) {
    Workspace *workspace = checker->workspace;
    const Column *column = type.text;
    if (column == NULL) {
        return;
    }
    const char *name = written_name(workspace, column);
    const char *mend =
        column->type->arithmetic_advice
            ? column->type->arithmetic_advice
            : workspace_format(workspace, "write `%s:int` or `%s:decimal`", name, name);
    const char *message = workspace_format(
        workspace, "the column %s (%s:%u) holds %s, but it is %s here; %s", name,
        column->location.source->name, column->location.line, column->type->plural, use, mend);
    if (type.kinds == KIND_STRING || type.is_input) {
        workspace_error(workspace, checker->location, "%s", message);
    } else {
        workspace_warning(workspace, checker->location, "%s", message);
    }
}

static void check_text_against(const Checker *checker, Type text, Type other, const char *use) {
    if (other.kinds == KIND_NUMBER) {
        check_not_text(checker, text, use);
    } else if (other.kinds == KIND_OTHER && text.kinds == KIND_STRING && text.text != NULL) {
        const char *name = written_name(checker->workspace, text.text);
        workspace_warning(
            checker->workspace, checker->location,
            "the column %s holds strings, but here it meets a symbol, which no string "
            "equals; put the symbol in double quotes, or write `%s:term`",
            name, name);
    }
}

static void check_dates_against(const Checker *checker, Type dates, Type text) {
    if (*checker->warned_of == text.origin.example) {
        return;
    }
    if (dates_meet_text(dates.origin, text.origin)) {
        *checker->warned_of = text.origin.example;
        warn_of_date_comparison(checker->workspace, checker->location, text.origin.example);
    } else if (timestamps_meet_text(dates.origin, text.origin)) {
        *checker->warned_of = text.origin.example;
        warn_of_timestamp_comparison(checker->workspace, checker->location, text.origin.example);
    }
}

static void check_pair(const Checker *checker, Type left, Relation relation, Type right,
                       const char *use) {
    check_text_against(checker, left, right, use);
    check_text_against(checker, right, left, use);
    check_dates_against(checker, left, right);
    check_dates_against(checker, right, left);
    if (timestamps_meet_dates(left.origin, relation, right.origin) ||
        timestamps_meet_dates(right.origin, relation_mirror(relation), left.origin)) {
        warn_of_timestamp_and_date(checker->workspace, checker->location);
    }
}

static bool takes_number(Operator operation, unsigned place) {
    ValueKinds kinds = operator_takes(operation, place);
    return (kinds & (KIND_NUMBER | KIND_STRING)) == KIND_NUMBER;
}

static void check_division(const Checker *checker, const Term *term) {
    bool has_decimal =
        term_type(checker->types, &term->arguments[0], checker->variables).is_decimal ||
        term_type(checker->types, &term->arguments[1], checker->variables).is_decimal;
    if (has_decimal) {
        workspace_error(checker->workspace, checker->location,
                        "`%s` is for whole numbers, but a decimal can reach it here; write "
                        "@div(A,B,Places) to divide exactly, or apply @floor or @round(X,0) first",
                        operator_spelling(term->operation));
    }
}

static void check_term(void *state, Term *term) {
    const Checker *checker = state;
    for (unsigned i = 0; i < term->argument_count; i++) {
        check_term(state, &term->arguments[i]);
        if (term->kind == TERM_OPERATION && takes_number(term->operation, i)) {
            check_not_text(checker,
                           term_type(checker->types, &term->arguments[i], checker->variables),
                           "used in arithmetic");
        }
    }
    if (term->kind != TERM_OPERATION) {
        return;
    }
    if (term->operation == OPERATOR_DIVIDE || term->operation == OPERATOR_MODULO) {
        check_division(checker, term);
    } else if (operator_definition(term->operation)->gives == GIVES_AN_OPERAND) {
        check_pair(checker, term_type(checker->types, &term->arguments[0], checker->variables),
                   RELATION_EQUAL,
                   term_type(checker->types, &term->arguments[1], checker->variables),
                   "compared with a number");
    }
}

/* `met` holds, for each variable, the narrowest type that it had in the columns so far. */
static void check_row(const Checker *checker, const Literal *literal, Type *met) {
    for (unsigned i = 0; i < literal->argument_count; i++) {
        const Term *argument = &literal->arguments[i];
        Type column = checker->types->columns[literal->symbol][i];
        Type type = term_type(checker->types, argument, checker->variables);
        if (argument->kind != TERM_VARIABLE) {
            check_pair(checker, column, RELATION_EQUAL, type, "compared with a number");
            continue;
        }
        Type *earlier = &met[argument->variable];
        check_pair(checker, column, RELATION_EQUAL, earlier->kinds != 0 ? *earlier : type,
                   "joined with numbers");
        bool is_narrower =
            earlier->kinds == 0 || (column.kinds != 0 && column.kinds < earlier->kinds) ||
            (earlier->kinds != KIND_NUMBER && earlier->text == NULL && column.text != NULL);
        if (literal->sign == SIGN_POSITIVE && literal->kind != LITERAL_TRY_READ && is_narrower) {
            *earlier = column;
        }
    }
}

static void check_aggregate(const Checker *checker, const Literal *literal) {
    const Symbol *symbol = compiler_symbol(checker->types->compiler, literal->symbol);
    if (aggregate_takes_amounts(symbol->aggregate)) {
        check_not_text(checker, checker->types->columns[symbol->elements][symbol->arity], "summed");
    }
    for (unsigned i = 0; i < literal->guard_count; i++) {
        check_pair(checker, aggregate_type(checker->types, literal->symbol),
                   literal->guards[i].relation,
                   term_type(checker->types, &literal->guards[i].bound, checker->variables),
                   "compared with a number");
    }
}

static void check_literal(Checker *checker, Literal *literal, Type *met) {
    checker->location = literal->location;
    literal_visit(literal, check_term, checker);
    Type left = term_type(checker->types, &literal->left, checker->variables);
    Type right = term_type(checker->types, &literal->right, checker->variables);
    if (literal->kind == LITERAL_AGGREGATE) {
        check_aggregate(checker, literal);
    } else if (literal->kind == LITERAL_RANGE) {
        check_not_text(checker, left.text != NULL ? left : right, "the end of an interval");
        check_not_text(checker, term_type(checker->types, literal->arguments, checker->variables),
                       "compared with a number");
    } else if (literal->kind == LITERAL_COMPARE) {
        check_pair(checker, left, literal->relation, right, "compared with a number");
    } else if (literal->symbol != NO_SYMBOL) {
        check_row(checker, literal, met);
    }
}

static void check_rule(const Types *types, const Rule *rule) {
    Workspace *workspace = types->compiler->workspace;
    Checker checker = {types, workspace, variable_types(types, rule),
                       .warned_of = &(Value){VALUE_UNDEFINED}};
    Type *met = NEW(workspace, Type, rule->variable_count);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        check_literal(&checker, &rule->literals[i], met);
    }
    if (rule->head != NO_SYMBOL &&
        compiler_symbol(types->compiler, rule->head)->role == ROLE_COST) {
        checker.location = rule->location;
        check_not_text(&checker, term_type(types, rule->head_row, checker.variables), "summed");
    }
}

void check_types(Compiler *compiler) {
    const Program *program = compiler->program;
    if (program->inputs.count == 0 && !compiler->syntax->has_decimals &&
        !program_has_dates(program)) {
        return;
    }
    Types types = infer_types(compiler);
    for (size_t i = 0; i < program->rules.count; i++) {
        if (program->rules.items[i].kind != RULE_COMPLEMENT) {
            check_rule(&types, &program->rules.items[i]);
        }
    }
}
