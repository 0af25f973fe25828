#include "search/solver/gates.h"
#include "search/solver/translation.h"

/* Makes the literal hold or fail. A node that becomes a constant joins `decided`. */
static void preset(Translation *translation, GroundLiteral literal, bool holds, Words *decided) {
    Lit constant = holds == (ground_sign(literal) != SIGN_NOT) ? LIT_TRUE : LIT_FALSE;
    bool is_comparison = ground_kind(literal) == GROUND_COMPARISON;
    Lit *slot = is_comparison ? &translation->comparisons[ground_number(literal)]
                              : &translation->literals[translation_node_of(translation, literal)];
    if (*slot != LIT_NONE) {
        gate_equal(translation->engine, *slot, constant);
    } else if (is_comparison) {
        *slot = translation_compare(translation, ground_number(literal), constant);
    } else {
        *slot = constant;
        LIST_PUSH(translation->scratch, decided, translation_node_of(translation, literal));
    }
}

/* A true atom needs its only rule; a false one forbids the bodies of its strict rules. */
static void preset_bodies(Translation *translation, SupportNode node, Words *decided) {
    const Multimap *rules = &translation->rules;
    bool holds = translation->literals[node] == LIT_TRUE;
    for (uint32_t place = rules->starts[node]; place < rules->starts[node + 1]; place++) {
        const GroundRule *rule = translation_rule(translation, place);
        if (holds ? multimap_count(rules, node) == 1
                  : rule->kind == HEAD_ATOM && rule->literal_count == 1) {
            for (uint32_t i = 0; i < rule->literal_count; i++) {
                preset(translation, rule_literal(translation->program, rule, i), holds, decided);
            }
        }
    }
}

void translation_preset(Translation *translation) {
    const GroundProgram *program = translation->program;
    Words decided = {0};
    for (size_t i = 0; i < program->rules.count; i++) {
        const GroundRule *rule = &program->rules.items[i];
        if (rule->kind == HEAD_NONE && rule->literal_count == 1) {
            preset(translation, rule_literal(program, rule, 0), false, &decided);
        }
    }
    while (decided.count > 0) {
        preset_bodies(translation, LIST_POP(&decided), &decided);
    }
}
