#include "analyze/strata/projection.h"

#include "analyze/lower/rule_builder.h"
#include "analyze/rule_variables.h"

typedef struct {
    StrataBuilder *builder;
    const KeyColumns *keys;
    const Member *member;
    Rule *rule;        /* with the excluded literals too */
    bool *is_excluded; /* by literal */
    Term *outputs;
    unsigned output_count;
} RuleProjector;

Literal literal_over_keys(StrataBuilder *builder, const KeyColumns *keys, SymbolId symbol,
                          const Term *row) {
    SymbolId owner = strata_owner(builder->program, symbol);
    const Symbol *entry = &builder->program->symbols.items[owner];
    Term *key = strata_block(builder, entry->arity, sizeof(Term));
    return (Literal){.kind = LITERAL_ATOM,
                     .symbol = owner,
                     .argument_count = key_terms(keys, owner, row, key),
                     .arguments = key,
                     .reads_keys = true,
                     .location = entry->location};
}

static bool *new_marks(const RuleProjector *projector) {
    return g_new0(bool, projector->rule->variable_count + 1);
}

static bool *bound_variables(const RuleProjector *projector) {
    bool *is_bound = new_marks(projector);
    rule_bind_without(projector->rule, projector->is_excluded, is_bound);
    return is_bound;
}

static bool binds_outputs(const RuleProjector *projector) {
    g_autofree bool *is_bound = bound_variables(projector);
    return terms_are_marked(projector->outputs, projector->output_count, is_bound);
}

static void admit_keys(RuleProjector *projector, unsigned index) {
    Literal *literal = &projector->rule->literals[index];
    *literal =
        literal_over_keys(projector->builder, projector->keys, literal->symbol, literal->arguments);
    projector->is_excluded[index] = false;
}

/* Admits the keys of those positive recursive literals that the outputs cannot do without. */
static void admit_needed_keys(RuleProjector *projector) {
    for (unsigned i = 0; i < projector->rule->literal_count; i++) {
        if (member_needs_node(projector->member, i)) {
            admit_keys(projector, i);
        }
    }
    for (unsigned i = 0; i < projector->rule->literal_count; i++) {
        if (member_needs_node(projector->member, i)) {
            projector->is_excluded[i] = true;
            projector->is_excluded[i] = binds_outputs(projector);
        }
    }
}

static void exclude_unready(RuleProjector *projector) {
    g_autofree bool *is_bound = bound_variables(projector);
    for (unsigned i = 0; i < projector->rule->literal_count; i++) {
        projector->is_excluded[i] |= !literal_is_ready(&projector->rule->literals[i], is_bound);
    }
}

static bool enumerates(const Literal *literal) {
    unsigned key_count = literal->argument_count - (literal->kind == LITERAL_READ);
    bool has_variable = false;
    for (unsigned i = 0; i < key_count; i++) {
        has_variable |= literal->arguments[i].kind == TERM_VARIABLE;
    }
    return has_variable && (literal_needs_row(literal) || literal->kind == LITERAL_RANGE);
}

/* A table that no chain of literals ties to the outputs would only repeat them. */
static void exclude_unconnected(RuleProjector *projector) {
    const Rule *rule = projector->rule;
    g_autofree bool *is_connected = new_marks(projector);
    terms_mark_variables(projector->outputs, projector->output_count, is_connected);
    for (bool grows = true; grows;) {
        grows = false;
        for (unsigned i = 0; i < rule->literal_count; i++) {
            grows |= !projector->is_excluded[i] &&
                     literal_mentions_any(&rule->literals[i], is_connected) &&
                     literal_mark_variables(&rule->literals[i], is_connected);
        }
    }
    for (unsigned i = 0; i < rule->literal_count; i++) {
        projector->is_excluded[i] |= enumerates(&rule->literals[i]) &&
                                     !literal_mentions_any(&rule->literals[i], is_connected);
    }
}

/* Whether the literal is there only to give a value to a variable that `is_used` lacks. */
static bool computes_unused(const Literal *literal, const bool *is_used) {
    const Term *results[2] = {NULL, NULL};
    if (literal->kind == LITERAL_COMPARE && literal->relation == RELATION_EQUAL) {
        results[0] = &literal->left;
        results[1] = &literal->right;
    } else if (literal->kind == LITERAL_AGGREGATE && literal->guard_count == 1) {
        results[0] = &literal->guards[0].bound;
    } else if (literal->kind == LITERAL_TRY_READ || literal->kind == LITERAL_TRY_LET ||
               literal->kind == LITERAL_RANGE) {
        results[0] = &literal->arguments[literal->argument_count - 1];
    }
    bool is_unused = false;
    for (unsigned i = 0; i < 2 && results[i]; i++) {
        is_unused |= results[i]->kind == TERM_VARIABLE && !is_used[results[i]->variable];
    }
    return is_unused;
}

static bool exclude_if_unused(RuleProjector *projector, unsigned index) {
    const Rule *rule = projector->rule;
    g_autofree bool *is_used = new_marks(projector);
    terms_mark_variables(projector->outputs, projector->output_count, is_used);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (i != index && !projector->is_excluded[i]) {
            literal_mark_variables(&rule->literals[i], is_used);
        }
    }
    return projector->is_excluded[index] = computes_unused(&rule->literals[index], is_used);
}

/* Amounts are left to the rule itself, which reports those that cannot be computed. */
static void exclude_unused(RuleProjector *projector) {
    for (bool shrinks = true; shrinks;) {
        shrinks = false;
        for (unsigned i = projector->rule->literal_count; i-- > 0;) {
            shrinks |= !projector->is_excluded[i] && exclude_if_unused(projector, i);
        }
    }
}

/* The outputs start with the head's key, and have room for one more. */
static RuleProjector start(StrataBuilder *builder, const KeyColumns *keys, const Member *member) {
    const Rule *whole = member->rule;
    Rule *rule = strata_variant(builder, whole);
    RuleProjector projector = {builder, keys, member, rule,
                               strata_block(builder, rule->literal_count, sizeof(bool))};
    unsigned room = builder->program->symbols.items[whole->head].arity;
    for (unsigned i = 0; i < rule->literal_count; i++) {
        projector.is_excluded[i] = member->recursive[i];
        room += rule->literals[i].argument_count;
    }
    projector.outputs = strata_block(builder, room, sizeof(Term));
    projector.output_count = key_terms(keys, whole->head, whole->head_row, projector.outputs);
    return projector;
}

/* Excludes the operations that the outputs can do without, and gives whether there were any. */
static bool exclude_operations(RuleProjector *projector) {
    bool excludes = false;
    for (unsigned i = 0; i < projector->rule->literal_count; i++) {
        const Literal *literal = &projector->rule->literals[i];
        if (!projector->is_excluded[i] &&
            (term_computes(&literal->left) || term_computes(&literal->right))) {
            projector->is_excluded[i] = true;
            excludes |= projector->is_excluded[i] = binds_outputs(projector);
        }
    }
    return excludes;
}

static Member remaining_member(RuleProjector *projector) {
    exclude_unready(projector);
    exclude_unconnected(projector);
    exclude_unready(projector);
    exclude_unused(projector);
    Rule *rule = strata_variant(projector->builder, projector->rule);
    rule->literal_count = 0;
    for (unsigned i = 0; i < projector->rule->literal_count; i++) {
        if (!projector->is_excluded[i]) {
            rule->literals[rule->literal_count++] = projector->rule->literals[i];
        }
    }
    return (Member){rule, strata_block(projector->builder, rule->literal_count, sizeof(bool))};
}

static Projection finish(RuleProjector *projector) {
    Projection projection = {.member = remaining_member(projector), .outputs = projector->outputs};
    for (unsigned i = 0; i < projection.member.rule->literal_count; i++) {
        projection.copies_keys |= projection.member.rule->literals[i].reads_keys;
    }
    if (exclude_operations(projector)) {
        Member *lenient = strata_block(projector->builder, 1, sizeof(Member));
        *lenient = remaining_member(projector);
        projection.lenient = lenient;
    }
    return projection;
}

Projection projection_of_head(StrataBuilder *builder, const KeyColumns *keys,
                              const Member *member) {
    RuleProjector projector = start(builder, keys, member);
    if (!binds_outputs(&projector)) {
        unsigned anchor = key_columns_anchor(keys, member);
        assert(anchor < member->rule->literal_count);
        admit_keys(&projector, anchor);
    }
    return finish(&projector);
}

Projection projection_of_link(StrataBuilder *builder, const KeyColumns *keys, const Member *member,
                              unsigned literal) {
    RuleProjector projector = start(builder, keys, member);
    const Literal *read = &member->rule->literals[literal];
    projector.output_count +=
        key_terms(keys, read->symbol, read->arguments, projector.outputs + projector.output_count);
    admit_needed_keys(&projector);
    assert(binds_outputs(&projector));
    return finish(&projector);
}
