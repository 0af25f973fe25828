#include "eval/residue/residue.h"

#define UNTIED UINT32_MAX

typedef struct {
    Residue *residue;
    TieScope scope;
    size_t atom_count;  /* in the scope, before any is added here */
    size_t rule_count;  /* likewise */
    uint32_t *last;     /* by atom: UNTIED, or one more than its last rule */
    uint32_t *previous; /* by rule: one more than the rule before it with the same head */
} Ties;

static bool is_convex(const GroundProgram *ground, const GroundAggregate *aggregate) {
    bool has_sign[2] = {false, false};
    for (uint32_t i = 0; i < aggregate->count; i++) {
        has_sign[ground->elements.items[aggregate->first + i].weight < 0] = true;
    }
    return !aggregate->outside && !(has_sign[0] && has_sign[1]);
}

static void link_rules(const Ties *ties) {
    const GroundProgram *ground = &ties->residue->ground;
    memset(ties->last, 0xff, ties->atom_count * sizeof *ties->last);
    for (size_t i = ties->scope.aggregate; i < ground->aggregates.count; i++) {
        const GroundAggregate *aggregate = &ground->aggregates.items[i];
        uint32_t count = is_convex(ground, aggregate) ? 0 : aggregate->count;
        for (uint32_t element = 0; element < count; element++) {
            Atom atom = ground->elements.items[aggregate->first + element].atom;
            if (atom >= ties->scope.atom) {
                ties->last[atom - ties->scope.atom] = 0;
            }
        }
    }
    for (size_t i = 0; i < ties->rule_count; i++) {
        const GroundRule *rule = &ground->rules.items[ties->scope.rule + i];
        if (rule->kind == HEAD_ATOM && rule->head >= ties->scope.atom &&
            ties->last[rule->head - ties->scope.atom] != UNTIED) {
            ties->previous[i] = ties->last[rule->head - ties->scope.atom];
            ties->last[rule->head - ties->scope.atom] = (uint32_t)i + 1;
        }
    }
}

static GroundRule linked_rule(const Ties *ties, uint32_t link) {
    return ties->residue->ground.rules.items[ties->scope.rule + link - 1];
}

static bool is_recursive_atom(const Ties *ties, GroundLiteral literal) {
    return ground_kind(literal) == GROUND_ATOM && ground_sign(literal) == SIGN_POSITIVE &&
           ground_number(literal) >= ties->scope.atom;
}

/* Lets `atom` imply the stratum's atoms in the rule's body. */
static Status imply_body(const Ties *ties, GroundRule rule, Atom atom) {
    GroundProgram *ground = &ties->residue->ground;
    GroundLiteral premise = ground_literal(GROUND_ATOM, atom, SIGN_POSITIVE);
    for (uint32_t i = 0; i < rule.literal_count; i++) {
        GroundLiteral literal = ground->literals.items[rule.first_literal + i];
        GroundRule converse = {HEAD_ATOM, ground_number(literal), 0, 0, 1, rule.origin};
        TRY(is_recursive_atom(ties, literal) ? ground_add_rule(ground, converse, &premise)
                                             : STATUS_OK);
    }
    return STATUS_OK;
}

/* Adds a disjunct that is equivalent to the rule's body. */
static Status add_alternative(const Ties *ties, GroundRule rule) {
    Residue *residue = ties->residue;
    GroundProgram *ground = &residue->ground;
    GroundRule definition = rule;
    TRY(ground_add_atoms(ground, 1, &definition.head));
    TRY(VECTOR_PUSH(ground->memory, &ground->disjuncts, definition.head));
    residue->body.count = 0;
    for (uint32_t i = 0; i < rule.literal_count; i++) {
        TRY(VECTOR_PUSH(ground->memory, &residue->body,
                        ground->literals.items[rule.first_literal + i]));
    }
    TRY(residue_add_rule(residue, definition));
    return imply_body(ties, rule, definition.head);
}

static Status tie(const Ties *ties, uint32_t link) {
    GroundRule last = linked_rule(ties, link);
    if (ties->previous[link - 1] == 0) {
        return imply_body(ties, last, last.head);
    }
    GroundProgram *ground = &ties->residue->ground;
    GroundRule some = {HEAD_DISJUNCTION, (uint32_t)ground->disjuncts.count, 0, 0, 1, last.origin};
    for (; link != 0; link = ties->previous[link - 1], some.detail++) {
        TRY(add_alternative(ties, linked_rule(ties, link)));
    }
    GroundLiteral premise = ground_literal(GROUND_ATOM, last.head, SIGN_POSITIVE);
    return ground_add_rule(ground, some, &premise);
}

Status residue_tie_elements(Residue *residue, TieScope scope) {
    Memory *memory = residue->context->memory;
    Ties ties = {residue, scope, residue->ground.atom_count - scope.atom,
                 residue->ground.rules.count - scope.rule};
    ties.last = memory_allocate(memory, ties.atom_count + ties.rule_count, sizeof(uint32_t));
    TRY_ALLOCATE(ties.last);
    ties.previous = ties.last + ties.atom_count;
    link_rules(&ties);
    Status status = STATUS_OK;
    for (size_t i = 0; status == STATUS_OK && i < ties.atom_count; i++) {
        if (ties.last[i] != UNTIED && ties.last[i] != 0) {
            status = tie(&ties, ties.last[i]);
        }
    }
    memory_free(memory, ties.last);
    return status;
}
