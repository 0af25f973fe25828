#include "analyze/partition/units.h"

unsigned key_positions(const Program *program, SymbolId symbol) {
    const Symbol *entry = &program->symbols.items[symbol];
    if (symbol_is_confined(program, symbol)) {
        return 0;
    }
    for (size_t i = 0; i < program->inputs.count; i++) {
        const TableLink *link = &program->inputs.items[i];
        if (link->symbol == symbol && link->kind == LINK_FAULTS) {
            return link->width - link->field_count;
        }
    }
    return entry->role == ROLE_ELEMENTS ? program->symbols.items[entry->subject].arity
                                        : entry->arity;
}

bool symbol_is_confined(const Program *program, SymbolId symbol) {
    return symbol == program->preference || program->symbols.items[symbol].role == ROLE_COST;
}

/* The aggregate's rule from the strata, with its elements as a second literal. */
static const Rule *with_elements(Partitioning *partitioning, const Rule *rule) {
    Rule *copy = g_memdup2(rule, sizeof *rule);
    copy->literal_count = 2;
    copy->literals = g_new(Literal, 2);
    copy->literals[0] = copy->literals[1] = rule->literals[0];
    copy->literals[1].symbol = partitioning->program->symbols.items[rule->head].elements;
    g_ptr_array_add(partitioning->strata->blocks, copy);
    g_ptr_array_add(partitioning->strata->blocks, copy->literals);
    return copy;
}

static void add_rules(Partitioning *partitioning, const Stratum *stratum, Unit *unit) {
    g_array_append_vals(unit->heads, stratum->symbols->data, stratum->symbols->len);
    for (unsigned i = 0; i < stratum->members->len; i++) {
        const Member *member = stratum_member(stratum, i);
        const Rule *rule = member->rule;
        bool is_aggregate = rule->head != NO_SYMBOL &&
                            partitioning->program->symbols.items[rule->head].role == ROLE_AGGREGATE;
        g_ptr_array_add(unit->rules,
                        (void *)(is_aggregate ? with_elements(partitioning, rule) : rule));
        if (member->elements && stratum->is_recursive) {
            add_rules(partitioning, member->elements, unit);
        }
    }
}

static bool pads_tuple(const Program *program, const Rule *rule) {
    unsigned width = symbol_width(&program->symbols.items[rule->head]);
    return program->symbols.items[rule->head].role == ROLE_ELEMENTS &&
           rule->head_row[width - 1].kind == TERM_CONSTANT &&
           rule->head_row[width - 1].value == TUPLE_PADDING;
}

static void describe_heads(Partitioning *partitioning, const Unit *unit) {
    const Program *program = partitioning->program;
    bool is_guessed = false;
    for (unsigned i = 0; i < unit->rules->len && unit->heads->len > 0; i++) {
        const Rule *rule = unit_rule(unit, i);
        is_guessed |= rule->kind != RULE_STRICT && rule->kind != RULE_DEFAULT;
        partitioning->symbols[rule->head].stays |= pads_tuple(program, rule);
        for (unsigned literal = 0; literal < rule->literal_count; literal++) {
            SymbolId read = rule->literals[literal].symbol;
            is_guessed |= read != NO_SYMBOL && partitioning->symbols[read].is_guessed;
        }
    }
    for (unsigned i = 0; i < unit->heads->len; i++) {
        SymbolId head = unit_head(unit, i);
        SymbolPlan *plan = &partitioning->symbols[head];
        plan->has_rules = true;
        plan->is_guessed = is_guessed;
        plan->stays |= is_guessed || symbol_is_confined(program, head) ||
                       program->symbols.items[head].role == ROLE_AGGREGATE;
    }
}

static void add_unit(Partitioning *partitioning, const Stratum *stratum, GArray *units) {
    if (stratum->members->len == 0) {
        return;
    }
    const Member *first = stratum_member(stratum, 0);
    Role role = first->rule->head == NO_SYMBOL
                    ? ROLE_USER
                    : partitioning->program->symbols.items[first->rule->head].role;
    if (role == ROLE_SHOW || role == ROLE_HEURISTIC || role == ROLE_PROJECT ||
        role_is_watch(role)) {
        return;
    }
    bool is_aggregate = first->elements && !stratum->is_recursive;
    if (is_aggregate) {
        add_unit(partitioning, first->elements, units);
    }
    Unit unit = {g_ptr_array_new(), g_array_new(false, false, sizeof(SymbolId)),
                 stratum->is_recursive, is_aggregate, NO_STAGE};
    add_rules(partitioning, stratum, &unit);
    describe_heads(partitioning, &unit);
    g_array_append_val(units, unit);
}

static void add_output_unit(Partitioning *partitioning, const TableLink *output, GArray *units) {
    const Program *program = partitioning->program;
    unsigned arity = program->symbols.items[output->symbol].arity;
    Term *arguments = g_new(Term, arity + 1);
    for (unsigned i = 0; i <= arity; i++) {
        arguments[i] = (Term){.kind = TERM_VARIABLE, .variable = i};
    }
    Rule *rule = g_new(Rule, 1);
    *rule = (Rule){.kind = RULE_CONSTRAINT,
                   .head = NO_SYMBOL,
                   .literal_count = output->field_count + 1,
                   .literals = g_new(Literal, output->field_count + 1),
                   .location = output->location};
    for (unsigned i = 0; i < rule->literal_count; i++) {
        rule->literals[i] = (Literal){.kind = i == 0 ? LITERAL_ATOM : LITERAL_TRY_READ,
                                      .sign = SIGN_POSITIVE,
                                      .symbol = output_symbol(output, i),
                                      .argument_count = arity,
                                      .arguments = arguments};
    }
    g_ptr_array_add(partitioning->strata->blocks, arguments);
    g_ptr_array_add(partitioning->strata->blocks, rule->literals);
    g_ptr_array_add(partitioning->strata->blocks, rule);
    Unit unit = {g_ptr_array_new(), g_array_new(false, false, sizeof(SymbolId)), .stage = NO_STAGE,
                 .output = output};
    g_ptr_array_add(unit.rules, rule);
    g_array_append_val(units, unit);
}

GArray *units_new(Partitioning *partitioning) {
    const Program *program = partitioning->program;
    for (size_t i = 0; i < program->symbols.count; i++) {
        partitioning->symbols[i] = (SymbolPlan){.made_in = NO_STAGE, .whole_in = NO_STAGE};
    }
    for (size_t i = 0; i < program->inputs.count; i++) {
        partitioning->symbols[program->inputs.items[i].symbol].has_inputs = true;
    }
    GArray *units = g_array_new(false, false, sizeof(Unit));
    for (unsigned i = 0; i < partitioning->strata->order->len; i++) {
        add_unit(partitioning, &g_array_index(partitioning->strata->order, Stratum, i), units);
    }
    for (size_t i = 0; i < program->outputs.count; i++) {
        if (program->outputs.items[i].field_count > 0) {
            add_output_unit(partitioning, &program->outputs.items[i], units);
        }
    }
    return units;
}

void units_free(GArray *units) {
    for (unsigned i = 0; i < units->len; i++) {
        g_ptr_array_unref(unit_at(units, i)->rules);
        g_array_unref(unit_at(units, i)->heads);
    }
    g_array_unref(units);
}
