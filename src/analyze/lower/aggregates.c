/* The three symbols of an aggregate, and their rules. */
#include "analyze/declare/symbols.h"
#include "analyze/lower/clauses.h"
#include "analyze/lower/rule_builder.h"
#include "analyze/lower/variables.h"

/* Adds the variables in the node that also occur in the rule outside the elements. */
static void find_group(RuleBuilder *builder, Tree node, Trees *group) {
    if (node_is_variable(node) && !variable_is_among(*group, node)) {
        const StatementVariable *variable = variable_of(builder->compiler, node);
        if (builder_has_variable(builder, variable)) {
            LIST_PUSH(builder->compiler->workspace, group, node);
        }
    }
    for (unsigned i = 0; i < node->count; i++) {
        find_group(builder, node->children[i], group);
    }
}

static unsigned longest_tuple(Tree elements) {
    unsigned longest = 1;
    for (unsigned i = 0; i < elements->count; i++) {
        longest = MAX(longest, elements->children[i]->children[0]->count);
    }
    return longest;
}

void name_aggregate(RuleBuilder *builder, PendingLiteral *literal) {
    Compiler *compiler = builder->compiler;
    Tree aggregate = literal->aggregate;
    find_group(builder, aggregate->children[1], &literal->group);
    unsigned arity = literal->group.count;
    Symbol shape = {.arity = arity, .role = ROLE_GROUPS, .location = aggregate->location};
    SymbolId groups = symbol_add_auxiliary(compiler, "groups", shape);
    shape.arity += longest_tuple(aggregate->children[1]);
    shape.role = ROLE_ELEMENTS;
    SymbolId elements = symbol_add_auxiliary(compiler, "elements", shape);
    shape.arity = arity;
    shape.role = ROLE_AGGREGATE;
    shape.is_function = true;
    shape.aggregate = aggregate->variant;
    SymbolId value =
        symbol_add_auxiliary(compiler, aggregate_definition(aggregate->variant)->stem, shape);
    compiler_symbol(compiler, value)->groups = groups;
    compiler_symbol(compiler, value)->elements = elements;
    compiler_symbol(compiler, groups)->subject = compiler_symbol(compiler, elements)->subject =
        value;

    literal->literal.symbol = value;
    literal->literal.argument_count = arity;
    literal->literal.arguments = NEW(compiler->workspace, Term, arity);
    for (unsigned i = 0; i < arity; i++) {
        literal->literal.arguments[i] = builder_variable_of(builder, literal->group.items[i]);
    }
}

static bool binds_group(const RuleBuilder *builder, const Literal *aggregate,
                        const bool *excluded) {
    const bool *bound = builder_bind(builder, excluded);
    for (unsigned i = 0; i < aggregate->argument_count; i++) {
        if (!term_is_bound(&aggregate->arguments[i], bound)) {
            return false;
        }
    }
    return true;
}

static bool assigns(const Literal *literal, const bool *bound) {
    bool has_unknown = false;
    for (unsigned i = 0; i < literal->guard_count; i++) {
        has_unknown |= !term_is_bound(&literal->guards[i].bound, bound);
    }
    return has_unknown && literal_is_ready(literal, bound);
}

/* The first of the excluded aggregates that can bind a variable without the others. */
static bool admit_aggregate(const RuleBuilder *builder, bool *excluded) {
    const bool *bound = builder_bind(builder, excluded);
    for (unsigned i = 0; i < builder->literals.count; i++) {
        if (excluded[i] && assigns(builder_literal(builder, i), bound)) {
            excluded[i] = false;
            return true;
        }
    }
    return false;
}

/* Leaves in the positive literals, and of the aggregates only those that the group needs. They are
 * admitted in the same order for every group, so no two wait for each other. */
static bool *exclude_for_group(const RuleBuilder *builder, const Literal *aggregate) {
    bool *excluded = NEW(builder->compiler->workspace, bool, builder->literals.count);
    for (unsigned i = 0; i < builder->literals.count; i++) {
        const Literal *literal = builder_literal(builder, i);
        excluded[i] = literal->sign != SIGN_POSITIVE || literal->kind == LITERAL_AGGREGATE ||
                      literal->kind == LITERAL_TRY_READ || literal->kind == LITERAL_TRY_LET;
    }
    unsigned admitted = 0;
    while (!binds_group(builder, aggregate, excluded) && admit_aggregate(builder, excluded)) {
        if (++admitted > MAX_AGGREGATE_CHAIN) {
            workspace_limit(builder->compiler->workspace, aggregate->location, MAX_AGGREGATE_CHAIN,
                            "aggregates that one aggregate waits for", "split the rule");
        }
    }
    for (unsigned i = 0; i < builder->literals.count; i++) {
        if (!excluded[i] && builder_literal(builder, i)->kind == LITERAL_AGGREGATE) {
            excluded[i] = true;
            excluded[i] = binds_group(builder, aggregate, excluded);
        }
    }
    const bool *bound = builder_bind(builder, excluded);
    for (unsigned i = 0; i < builder->literals.count; i++) {
        excluded[i] |= !literal_is_ready(builder_literal(builder, i), bound);
    }
    return excluded;
}

typedef struct {
    int *uses;
    int step;
} UseCounter;

static void count_uses(void *state, Term *term) {
    const UseCounter *counter = state;
    if (term->kind == TERM_VARIABLE) {
        counter->uses[term->variable] += counter->step;
    }
    for (unsigned i = 0; i < term->argument_count; i++) {
        count_uses(state, &term->arguments[i]);
    }
}

static bool is_lone_variable(const Term *term, const int *uses) {
    return term->kind == TERM_VARIABLE && uses[term->variable] == 1;
}

static bool computes_unused(const Literal *literal, const int *uses) {
    if (literal->kind == LITERAL_RANGE) {
        return is_lone_variable(literal->arguments, uses);
    }
    return literal->kind == LITERAL_COMPARE && literal->relation == RELATION_EQUAL &&
           (is_lone_variable(&literal->left, uses) || is_lone_variable(&literal->right, uses));
}

/* What only the rest of the rule needs is not computed here, where it might overflow for an
 * instance that the rest rules out. */
static void exclude_unused(const RuleBuilder *builder, const Literal *aggregate, bool *excluded) {
    UseCounter counter = {NEW(builder->compiler->workspace, int, builder->variables.count), 1};
    for (unsigned i = 0; i < aggregate->argument_count; i++) {
        count_uses(&counter, &aggregate->arguments[i]);
    }
    for (unsigned i = 0; i < builder->literals.count; i++) {
        if (!excluded[i]) {
            literal_visit(builder_literal(builder, i), count_uses, &counter);
        }
    }
    counter.step = -1;
    for (bool shrinks = true; shrinks;) {
        shrinks = false;
        for (unsigned i = builder->literals.count; i-- > 0;) {
            if (!excluded[i] && computes_unused(builder_literal(builder, i), counter.uses)) {
                literal_visit(builder_literal(builder, i), count_uses, &counter);
                excluded[i] = shrinks = true;
            }
        }
    }
}

static void emit_group(const RuleBuilder *builder, const Literal *aggregate) {
    RuleBuilder groups =
        builder_sibling(builder, compiler_symbol(builder->compiler, aggregate->symbol)->groups,
                        aggregate->arguments);
    if (aggregate->argument_count > 0) {
        bool *excluded = exclude_for_group(builder, aggregate);
        exclude_unused(builder, aggregate, excluded);
        for (unsigned i = 0; i < builder->literals.count; i++) {
            if (!excluded[i]) {
                LIST_PUSH(builder->compiler->workspace, &groups.literals,
                          builder->literals.items[i]);
            }
        }
    }
    emit_rule(&groups);
}

void emit_groups(const RuleBuilder *builder) {
    for (unsigned i = 0; i < builder->literals.count; i++) {
        if (builder_literal(builder, i)->kind == LITERAL_AGGREGATE) {
            emit_group(builder, builder_literal(builder, i));
        }
    }
}

static void lower_element(const RuleBuilder *builder, const PendingLiteral *literal, Tree element) {
    Compiler *compiler = builder->compiler;
    Workspace *workspace = compiler->workspace;
    Symbol aggregate = *compiler_symbol(compiler, literal->literal.symbol);
    Trees tuple = node_children(element->children[0]);
    if (tuple.count == 0 && aggregate_weights(aggregate.aggregate) != WEIGHTS_IGNORED) {
        return;
    }
    Trees row = trees_join(workspace, literal->group, tuple);
    while (row.count < compiler_symbol(compiler, aggregate.elements)->arity) {
        LIST_PUSH(workspace, &row, node_constant(workspace, TUPLE_PADDING, element->location));
    }
    Trees body = trees_of(workspace,
                          atom_new(compiler, aggregate.groups, literal->group, aggregate.location));
    trees_extend(workspace, &body, node_children(element->children[1]));
    SymbolId first_new = (SymbolId)compiler->program->symbols.count;
    derive(compiler, RULE_STRICT, atom_new(compiler, aggregate.elements, row, element->location),
           body, builder->rule.location);
    emit_missing(builder, &literal->literal, first_new);
}

void lower_elements(const RuleBuilder *builder) {
    for (unsigned i = 0; i < builder->literals.count; i++) {
        const PendingLiteral *literal = &builder->literals.items[i];
        for (unsigned j = 0;
             literal->aggregate != NULL && j < literal->aggregate->children[1]->count; j++) {
            lower_element(builder, literal, literal->aggregate->children[1]->children[j]);
        }
    }
}
