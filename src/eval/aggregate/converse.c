#include "eval/residue/residue.h"

#define NO_CONVERSE UINT32_MAX

typedef struct {
    Residue *residue;
    ConverseScope scope;
    size_t atom_count;  /* in the scope, before any is added here */
    size_t rule_count;  /* likewise */
    uint32_t *last;     /* by atom: UNTIED, or one more than its last rule */
    uint32_t *previous; /* by rule: one more than the rule before it with the same head */
} Converses;

static bool is_convex(const GroundProgram *ground, const GroundAggregate *aggregate) {
    bool has_sign[2] = {false, false};
    for (uint32_t i = 0; i < aggregate->count; i++) {
        has_sign[ground->elements.items[aggregate->first + i].weight < 0] = true;
    }
    return !aggregate->outside && !(has_sign[0] && has_sign[1]);
}

static void link_rules(const Converses *converses) {
    const GroundProgram *ground = &converses->residue->ground;
    memset(converses->last, 0xff, converses->atom_count * sizeof *converses->last);
    for (size_t i = converses->scope.aggregate; i < ground->aggregates.count; i++) {
        const GroundAggregate *aggregate = &ground->aggregates.items[i];
        uint32_t count = is_convex(ground, aggregate) ? 0 : aggregate->count;
        for (uint32_t element = 0; element < count; element++) {
            Atom atom = ground->elements.items[aggregate->first + element].atom;
            if (atom >= converses->scope.atom) {
                converses->last[atom - converses->scope.atom] = 0;
            }
        }
    }
    for (size_t i = 0; i < converses->rule_count; i++) {
        const GroundRule *rule = &ground->rules.items[converses->scope.rule + i];
        if (rule->kind == HEAD_ATOM && rule->head >= converses->scope.atom &&
            converses->last[rule->head - converses->scope.atom] != NO_CONVERSE) {
            converses->previous[i] = converses->last[rule->head - converses->scope.atom];
            converses->last[rule->head - converses->scope.atom] = (uint32_t)i + 1;
        }
    }
}

static GroundRule linked_rule(const Converses *converses, uint32_t link) {
    return converses->residue->ground.rules.items[converses->scope.rule + link - 1];
}

static bool is_recursive_atom(const Converses *converses, GroundLiteral literal) {
    return ground_kind(literal) == GROUND_ATOM && ground_sign(literal) == SIGN_POSITIVE &&
           ground_number(literal) >= converses->scope.atom;
}

/* Lets `atom` imply the stratum's atoms in the rule's body. */
static Status imply_body(const Converses *converses, GroundRule rule, Atom atom) {
    GroundProgram *ground = &converses->residue->ground;
    GroundLiteral premise = ground_literal(GROUND_ATOM, atom, SIGN_POSITIVE);
    for (uint32_t i = 0; i < rule.literal_count; i++) {
        GroundLiteral literal = ground->literals.items[rule.first_literal + i];
        GroundRule converse = {HEAD_ATOM, ground_number(literal), 0, 0, 1, rule.origin};
        TRY(is_recursive_atom(converses, literal) ? ground_add_rule(ground, converse, &premise)
                                                  : STATUS_OK);
    }
    return STATUS_OK;
}

/* Adds a disjunct that is equivalent to the rule's body. */
static Status add_alternative(const Converses *converses, GroundRule rule) {
    Residue *residue = converses->residue;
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
    return imply_body(converses, rule, definition.head);
}

static Status add_converse(const Converses *converses, uint32_t link) {
    GroundRule last = linked_rule(converses, link);
    if (converses->previous[link - 1] == 0) {
        return imply_body(converses, last, last.head);
    }
    GroundProgram *ground = &converses->residue->ground;
    GroundRule some = {HEAD_DISJUNCTION, (uint32_t)ground->disjuncts.count, 0, 0, 1, last.origin};
    for (; link != 0; link = converses->previous[link - 1], some.detail++) {
        TRY(add_alternative(converses, linked_rule(converses, link)));
    }
    GroundLiteral premise = ground_literal(GROUND_ATOM, last.head, SIGN_POSITIVE);
    return ground_add_rule(ground, some, &premise);
}

Status residue_add_converses(Residue *residue, ConverseScope scope) {
    Memory *memory = residue->context->memory;
    Converses converses = {residue, scope, residue->ground.atom_count - scope.atom,
                           residue->ground.rules.count - scope.rule};
    converses.last =
        memory_allocate(memory, converses.atom_count + converses.rule_count, sizeof(uint32_t));
    TRY_ALLOCATE(converses.last);
    converses.previous = converses.last + converses.atom_count;
    link_rules(&converses);
    Status status = STATUS_OK;
    for (size_t i = 0; status == STATUS_OK && i < converses.atom_count; i++) {
        if (converses.last[i] != NO_CONVERSE && converses.last[i] != 0) {
            status = add_converse(&converses, converses.last[i]);
        }
    }
    memory_free(memory, converses.last);
    return status;
}
