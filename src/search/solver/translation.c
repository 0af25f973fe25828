#include "search/solver/translation.h"

#include <string.h>

static uint32_t *new_unset(Pool *pool, size_t count) {
    return memset(POOL_NEW(pool, uint32_t, count), UINT8_MAX, count * sizeof(uint32_t));
}

static Multimap index_rules(const Translation *translation) {
    const GroundProgram *program = translation->program;
    Pool *scratch = translation->scratch;
    Words pairs = {0};
    for (uint32_t i = 0; i < program->rules.count; i++) {
        const GroundRule *rule = &program->rules.items[i];
        if (rule->kind == HEAD_DISJUNCTION) {
            for (uint32_t j = 0; j < rule->detail; j++) {
                pairs_add(scratch, &pairs, program->disjuncts.items[rule->head + j], i);
            }
        } else if (rule->kind == HEAD_ASSIGN || rule->kind == HEAD_ASSIGN_DEFAULT) {
            pairs_add(scratch, &pairs, translation->first_assigned + rule->head, i);
        } else if (rule->kind != HEAD_NONE) {
            pairs_add(scratch, &pairs, rule->head, i);
        }
    }
    return multimap_from_pairs(scratch, translation->node_count, &pairs);
}

Translation translation_start(Engine *engine, Pool *scratch, const GroundProgram *program) {
    uint32_t applications = (uint32_t)program->applications.count;
    Translation translation = {engine, scratch, program, .first_aggregate = program->atom_count};
    translation.first_defined = translation.first_aggregate + (uint32_t)program->aggregates.count;
    translation.first_assigned = translation.first_defined + applications;
    translation.node_count = translation.first_assigned + applications;
    translation.literals = new_unset(engine->pool, translation.node_count);
    translation.comparisons = new_unset(scratch, program->comparisons.count);
    translation.supports = new_unset(scratch, program->rules.count);
    translation.owners = new_unset(scratch, program->atom_count);
    translation.rules = index_rules(&translation);
    translation.comparer = comparer_start(engine, scratch, program);
    for (ApplicationId i = 0; i < applications; i++) {
        const Domain *domain = translation.comparer.compiler.domains[i];
        Atom first = program->applications.items[i].first_atom;
        translation.literals[translation.first_defined + i] = domain->defined;
        for (uint32_t j = 0; j < domain->count; j++) {
            translation.literals[first + j] = domain_has(domain, j);
            translation.owners[first + j] = i;
        }
    }
    return translation;
}

Lit translation_node(Translation *translation, SupportNode node) {
    if (translation->literals[node] == LIT_NONE) {
        translation->literals[node] = engine_add_variable(translation->engine);
    }
    return translation->literals[node];
}

SupportNode translation_node_of(const Translation *translation, GroundLiteral literal) {
    return ground_number(literal) +
           (ground_kind(literal) == GROUND_AGGREGATE ? translation->first_aggregate : 0);
}

static Lit comparison_literal(Translation *translation, uint32_t number) {
    if (translation->comparisons[number] == LIT_NONE) {
        translation->comparisons[number] = translation_compare(translation, number, LIT_NONE);
    }
    return translation->comparisons[number];
}

Lit translation_compare(Translation *translation, uint32_t number, Lit output) {
    const GroundProgram *program = translation->program;
    const Comparison *comparison = &program->comparisons.items[number];
    return gate_comparison(&translation->comparer, formula_operand(program, comparison->left),
                           comparison->relation, formula_operand(program, comparison->right),
                           output);
}

void translation_collect_body(Translation *translation, const GroundRule *rule) {
    translation->body.count = 0;
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        GroundLiteral literal = rule_literal(translation->program, rule, i);
        Lit positive =
            ground_kind(literal) == GROUND_COMPARISON
                ? comparison_literal(translation, ground_number(literal))
                : translation_node(translation, translation_node_of(translation, literal));
        LIST_PUSH(translation->scratch, &translation->body,
                  positive ^ (ground_sign(literal) == SIGN_NOT));
    }
    engine_work(translation->engine, 1);
}
