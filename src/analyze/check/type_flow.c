/* Follows values from facts and tables through the rules, until no column's type grows. */
#include "analyze/check/types.h"
#include "analyze/lower/rule_builder.h"

static const Type NUMBER = {.kinds = KIND_NUMBER};
static const Type ANYTHING = {.kinds = KIND_ANY, .origin = {FROM_ANY_TEXT}};

/* A value of either type. */
static Type either(Type left, Type right) {
    return (Type){left.kinds | right.kinds, left.is_decimal || right.is_decimal,
                  left.text != NULL ? left.text : right.text, left.is_input || right.is_input,
                  text_origin_either(left.origin, right.origin)};
}

/* A value of both types. */
static Type both(Type left, Type right) {
    Type type = either(left, right);
    type.kinds = left.kinds & right.kinds;
    type.is_decimal &= (type.kinds & KIND_NUMBER) != 0;
    type.text = (type.kinds & KIND_STRING) != 0 ? type.text : NULL;
    type.origin = (type.kinds & KIND_STRING) != 0 ? text_origin_both(left.origin, right.origin)
                                                  : (TextOrigin){0};
    return type;
}

static TextOrigin origin_of(const Types *types, Value constant) {
    return types->has_dates ? text_origin_of(types->compiler->workspace->store, constant)
                            : (TextOrigin){0};
}

static Type operation_type(const Types *types, const Term *term, const Type *variables) {
    Type operands = {0};
    Value places = VALUE_UNDEFINED;
    for (unsigned i = 0; i < term->argument_count; i++) {
        const Term *operand = &term->arguments[i];
        operands = either(operands, term_type(types, operand, variables));
        if (operand->kind == TERM_CONSTANT && i == operator_places_operand(term->operation)) {
            places = operand->value;
        }
    }
    switch (operator_definition(term->operation)->gives) {
    case GIVES_AN_OPERAND:
        return operands;
    case GIVES_NEGATION:
        return both(operands, (Type){.kinds = KIND_NUMBER | KIND_OTHER});
    case GIVES_STRING:
        return (Type){.kinds = KIND_STRING, .origin = {FROM_ANY_TEXT}};
    case GIVES_DATE:
        return (Type){.kinds = KIND_STRING, .origin = {FROM_DATES}};
    case GIVES_LIKE_DATE:
        return (Type){.kinds = KIND_STRING, .origin = text_origin_shifted(operands.origin)};
    case GIVES_TRUTH:
        return (Type){.kinds = KIND_OTHER};
    case GIVES_NUMBER:
    case GIVES_LIKE_NUMBER:
    case GIVES_ROUNDED:
        break;
    }
    return (Type){KIND_NUMBER,
                  operator_gives_decimal(term->operation, operands.is_decimal, places)};
}

Type term_type(const Types *types, const Term *term, const Type *variables) {
    switch (term->kind) {
    case TERM_CONSTANT:
        return (Type){value_kind(term->value), term->is_decimal,
                      .origin = origin_of(types, term->value)};
    case TERM_VARIABLE:
        return variables[term->variable];
    case TERM_OPERATION:
        return operation_type(types, term, variables);
    case TERM_COMPOUND:
        break;
    }
    return (Type){.kinds = KIND_OTHER};
}

Type aggregate_type(const Types *types, SymbolId aggregate) {
    const Symbol *symbol = compiler_symbol(types->compiler, aggregate);
    Type weight = types->columns[symbol->elements][symbol->arity];
    WeightUse use = aggregate_weights(symbol->aggregate);
    if (use == WEIGHTS_COMPARED) {
        return weight;
    }
    return (Type){KIND_NUMBER,
                  use == WEIGHTS_SORTED || (use == WEIGHTS_SUMMED && weight.is_decimal)};
}

/* Gives the variables of `term` that have no value yet their types, given that of the term. */
static void match(const Types *types, const Term *term, Type type, const bool *bound,
                  Type *variables) {
    if (term->kind == TERM_VARIABLE && !bound[term->variable]) {
        variables[term->variable] = type;
    } else if (term->kind == TERM_COMPOUND) {
        type = ANYTHING;
    } else if (term->kind == TERM_OPERATION && term->operation != OPERATOR_NEGATE) {
        type = (Type){KIND_NUMBER, type.is_decimal};
        for (unsigned i = 0; i < term->argument_count; i++) {
            const Term *operand = &term->arguments[i];
            type.is_decimal |=
                term_is_bound(operand, bound) && term_type(types, operand, variables).is_decimal;
        }
    }
    for (unsigned i = 0; i < term->argument_count; i++) {
        match(types, &term->arguments[i], type, bound, variables);
    }
}

static void type_row(const Types *types, const Literal *literal, bool *bound, Type *variables) {
    for (unsigned i = 0; i < literal->argument_count; i++) {
        const Term *argument = &literal->arguments[i];
        Type column = types->columns[literal->symbol][i];
        if (argument->kind == TERM_VARIABLE) {
            Type *type = &variables[argument->variable];
            *type = bound[argument->variable] ? both(*type, column) : column;
            bound[argument->variable] = true;
        }
    }
}

static void type_computed(const Types *types, const Literal *literal, const bool *bound,
                          Type *variables) {
    unsigned last = literal->argument_count - 1;
    if (literal->kind == LITERAL_TRY_READ) {
        match(types, &literal->arguments[last], types->columns[literal->symbol][last], bound,
              variables);
    } else if (literal->kind == LITERAL_TRY_LET) {
        match(types, literal->arguments, term_type(types, &literal->left, variables), bound,
              variables);
    } else if (literal->kind == LITERAL_RANGE) {
        match(types, literal->arguments, NUMBER, bound, variables);
    } else if (literal->kind == LITERAL_COMPARE && term_is_bound(&literal->left, bound)) {
        match(types, &literal->right, term_type(types, &literal->left, variables), bound,
              variables);
    } else if (literal->kind == LITERAL_COMPARE) {
        match(types, &literal->left, term_type(types, &literal->right, variables), bound,
              variables);
    }
    for (unsigned i = 0; i < literal->guard_count; i++) {
        match(types, &literal->guards[i].bound, aggregate_type(types, literal->symbol), bound,
              variables);
    }
}

Type *variable_types(const Types *types, const Rule *rule) {
    Workspace *workspace = types->compiler->workspace;
    Type *variables = NEW(workspace, Type, rule->variable_count);
    bool *bound = NEW(workspace, bool, rule->variable_count);
    bool *is_done = NEW(workspace, bool, rule->literal_count);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        if (literal_needs_row(literal)) {
            type_row(types, literal, bound, variables);
            is_done[i] = true;
        }
    }
    for (bool progresses = true; progresses;) {
        workspace_poll(workspace);
        progresses = false;
        for (unsigned i = 0; i < rule->literal_count; i++) {
            if (!is_done[i] && literal_is_ready(&rule->literals[i], bound)) {
                type_computed(types, &rule->literals[i], bound, variables);
                literal_bind(&rule->literals[i], bound);
                is_done[i] = progresses = true;
            }
        }
    }
    return variables;
}

static Type column_type(const Column *column) {
    switch (column->type->representation) {
    case HOLDS_STRINGS:
    case HOLDS_PLAIN_STRINGS:
        return (Type){KIND_STRING, false, column, true, text_origin_of_type(column->type)};
    case HOLDS_INTEGERS:
    case HOLDS_DECIMALS:
        return (Type){KIND_NUMBER, column_holds(column, HOLDS_DECIMALS)};
    case HOLDS_TRUTHS:
        return (Type){.kinds = KIND_OTHER};
    case HOLDS_ANYTHING:
    case HOLDS_TERMS:
        break;
    }
    return ANYTHING;
}

static void seed(const Types *types) {
    const Program *program = types->compiler->program;
    for (size_t i = 0; i < program->inputs.count; i++) {
        const TableLink *link = &program->inputs.items[i];
        Type *columns = types->columns[link->symbol];
        unsigned given = link->width - link->field_count;
        for (unsigned j = 0; j < given; j++) {
            columns[j] = either(columns[j], column_type(&link->columns[j]));
        }
        if (link->kind == LINK_FAULTS) {
            columns[given].kinds |= KIND_STRING;
            columns[given + 1].kinds |= KIND_OTHER;
        }
    }
    for (size_t i = 0; i < program->facts.count; i++) {
        const Facts *facts = &program->facts.items[i];
        for (unsigned j = 0; j < facts->rows.width; j++) {
            Type *type = &types->columns[facts->symbol][j];
            for (size_t row = 0; row < facts->rows.count; row++) {
                type->kinds |= value_kind(facts->rows.columns[j][row]);
            }
            for (size_t row = 0; types->has_dates && row < facts->rows.count; row++) {
                type->origin =
                    text_origin_either(type->origin, origin_of(types, facts->rows.columns[j][row]));
            }
            type->is_decimal |=
                column_set_has(&compiler_notes(types->compiler, facts->symbol)->decimals, j);
        }
    }
}

/* Gives whether the type of one of the head's columns grew. */
static bool flow(const Types *types, const Rule *rule) {
    const Type *variables = variable_types(types, rule);
    bool grew = false;
    for (unsigned i = 0; i < symbol_width(compiler_symbol(types->compiler, rule->head)); i++) {
        Type *column = &types->columns[rule->head][i];
        Type derived = term_type(types, &rule->head_row[i], variables);
        derived.is_input = false;
        Type type = either(*column, derived);
        grew |= type.kinds != column->kinds || type.is_decimal != column->is_decimal ||
                type.text != column->text || type.origin.sources != column->origin.sources;
        *column = type;
    }
    return grew;
}

typedef LIST(uint32_t) RuleNumbers;

/* For each symbol, the rules with a head whose types depend on it. */
static RuleNumbers *find_readers(Compiler *compiler) {
    const Program *program = compiler->program;
    RuleNumbers *readers = NEW(compiler->workspace, RuleNumbers, program->symbols.count);
    for (uint32_t i = 0; i < program->rules.count; i++) {
        const Rule *rule = &program->rules.items[i];
        for (unsigned j = 0; j < rule->literal_count && rule->head != NO_SYMBOL; j++) {
            SymbolId symbol = rule->literals[j].symbol;
            if (rule->literals[j].kind == LITERAL_AGGREGATE) {
                symbol = compiler_symbol(compiler, symbol)->elements;
            }
            if (symbol != NO_SYMBOL) {
                LIST_PUSH(compiler->workspace, &readers[symbol], i);
            }
        }
    }
    return readers;
}

Types infer_types(Compiler *compiler) {
    Workspace *workspace = compiler->workspace;
    const Program *program = compiler->program;
    Types types = {compiler, NEW(workspace, Type *, program->symbols.count),
                   program_has_dates(program)};
    for (size_t i = 0; i < program->symbols.count; i++) {
        unsigned width = symbol_width(&program->symbols.items[i]);
        SymbolNotes *notes = compiler_notes(compiler, (SymbolId)i);
        types.columns[i] = NEW(workspace, Type, width);
        for (unsigned j = 0; notes->types != NULL && j < width; j++) {
            types.columns[i][j] = notes->types[j];
            types.has_dates |=
                (notes->types[j].origin.sources & (FROM_DATES | FROM_TIMESTAMPS)) != 0;
        }
        notes->types = types.columns[i];
    }
    seed(&types);
    const RuleNumbers *readers = find_readers(compiler);
    bool *is_settled = NEW(workspace, bool, program->rules.count);
    RuleNumbers queue = {0};
    for (uint32_t i = 0; i < program->rules.count; i++) {
        LIST_PUSH(workspace, &queue, i);
    }
    for (unsigned next = 0; next < queue.count; next++) {
        const Rule *rule = &program->rules.items[queue.items[next]];
        is_settled[queue.items[next]] = true;
        bool grew = rule->head != NO_SYMBOL && flow(&types, rule);
        for (unsigned i = 0; grew && i < readers[rule->head].count; i++) {
            uint32_t reader = readers[rule->head].items[i];
            if (is_settled[reader]) {
                is_settled[reader] = false;
                LIST_PUSH(workspace, &queue, reader);
            }
        }
    }
    return types;
}
