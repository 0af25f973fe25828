#include "analyze/partition/projected.h"

#include "analyze/rule_variables.h"

static void *keep(const ProjectedProgram *projected, void *block) {
    g_ptr_array_add(projected->blocks, block);
    return block;
}

static bool has_aggregate(const Rule *rule) {
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (rule->literals[i].kind == LITERAL_AGGREGATE) {
            return true;
        }
    }
    return false;
}

/* Flags the variables that the rule has outside one literal; free it with g_free. */
static bool *variables_beside(const Program *program, const Rule *rule, unsigned position) {
    bool *marks = g_new0(bool, rule->variable_count + 1);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (i != position) {
            literal_mark_variables(&rule->literals[i], marks);
        }
    }
    unsigned width =
        rule->head == NO_SYMBOL ? 0 : symbol_width(&program->symbols.items[rule->head]);
    literal_mark_variables(
        &(Literal){.argument_count = rule->left_out_count, .arguments = rule->left_out}, marks);
    literal_mark_variables(&(Literal){.argument_count = width, .arguments = rule->head_row}, marks);
    return marks;
}

/* The atom that can stand for the literal, still without a symbol; false if it would drop nothing.
 */
static bool project(const ProjectedProgram *projected, const Rule *rule, unsigned position,
                    Literal *atom) {
    const Literal *literal = &rule->literals[position];
    g_autofree bool *is_needed = variables_beside(&projected->program, rule, position);
    *atom = (Literal){.kind = LITERAL_ATOM,
                      .sign = SIGN_POSITIVE,
                      .arguments = keep(projected, g_new(Term, literal->argument_count + 1)),
                      .location = literal->location};
    bool drops = false;
    for (unsigned i = 0; i < literal->argument_count; i++) {
        Term argument = literal->arguments[i];
        if (argument.kind == TERM_VARIABLE && is_needed[argument.variable]) {
            atom->arguments[atom->argument_count++] = argument;
        } else {
            drops |= argument.kind == TERM_VARIABLE;
        }
    }
    return drops;
}

static SymbolId add_projection(const ProjectedProgram *projected, const Rule *rule,
                               const Literal *literal, const Literal *atom) {
    SymbolId id = projected->symbols->len;
    Symbol symbol = {.name = keep(projected, g_strdup_printf("#some%u", id)),
                     .arity = atom->argument_count,
                     .role = ROLE_AUXILIARY,
                     .groups = NO_SYMBOL,
                     .elements = NO_SYMBOL,
                     .subject = NO_SYMBOL,
                     .location = literal->location};
    Rule projection = {.kind = RULE_STRICT,
                       .head = id,
                       .head_row = atom->arguments,
                       .literal_count = 1,
                       .literals = keep(projected, g_memdup2(literal, sizeof *literal)),
                       .variable_count = rule->variable_count,
                       .variable_names = rule->variable_names,
                       .origin = rule->origin,
                       .instance = rule->instance,
                       .name = rule->name,
                       .location = rule->location};
    g_array_append_val(projected->symbols, symbol);
    g_array_append_val(projected->rules, projection);
    return id;
}

/* The instances of a cr-rule or a disjunct are told apart by their variables, so those stay. */
static void add_rule(const ProjectedProgram *projected, Rule rule) {
    if (rule.kind != RULE_RESTORING && rule.kind != RULE_DISJUNCT && has_aggregate(&rule)) {
        rule.literals =
            keep(projected, g_memdup2(rule.literals, rule.literal_count * sizeof(Literal)));
        for (unsigned i = 0; i < rule.literal_count; i++) {
            Literal *literal = &rule.literals[i];
            Literal atom;
            if (literal_needs_row(literal) &&
                projected->program.symbols.items[literal->symbol].role == ROLE_USER &&
                project(projected, &rule, i, &atom)) {
                atom.symbol = add_projection(projected, &rule, literal, &atom);
                *literal = atom;
            }
        }
    }
    g_array_append_val(projected->rules, rule);
}

ProjectedProgram *projected_program_new(const Program *program) {
    ProjectedProgram *projected = g_new(ProjectedProgram, 1);
    *projected = (ProjectedProgram){*program, g_array_new(false, false, sizeof(Symbol)),
                                    g_array_new(false, false, sizeof(Rule)),
                                    g_ptr_array_new_with_free_func(g_free)};
    g_array_append_vals(projected->symbols, program->symbols.items, program->symbols.count);
    for (size_t i = 0; i < program->rules.count; i++) {
        add_rule(projected, program->rules.items[i]);
    }
    projected->program.symbols.items = (Symbol *)(void *)projected->symbols->data;
    projected->program.symbols.count = projected->symbols->len;
    projected->program.rules.items = (Rule *)(void *)projected->rules->data;
    projected->program.rules.count = projected->rules->len;
    if (projected->rules->len == program->rules.count) {
        g_clear_pointer(&projected, projected_program_free);
    }
    return projected;
}

void projected_program_free(ProjectedProgram *projected) {
    if (projected) {
        g_array_unref(projected->symbols);
        g_array_unref(projected->rules);
        g_ptr_array_unref(projected->blocks);
        g_free(projected);
    }
}
