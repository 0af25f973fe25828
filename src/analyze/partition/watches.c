/* Places the rules that find an aggregate's undefined elements. They have no say in how a program
 * splits; each follows the rule that it watches. */
#include "analyze/partition/units.h"

static uint32_t *stage_of(const Partitioning *partitioning, const Rule *rule) {
    return &partitioning->rule_stages[rule - partitioning->program->rules.items];
}

static const Symbol *head_of(const Program *program, const Rule *rule) {
    return rule->head == NO_SYMBOL ? NULL : &program->symbols.items[rule->head];
}

/* Without a keyed row to start from, a partition would miss the values that the others have. */
static bool sees_all_values(const Stage *stage, const Rule *gap) {
    bool reads_keyed = false;
    for (unsigned i = 0; i < gap->literal_count; i++) {
        const Literal *literal = &gap->literals[i];
        bool is_keyed = literal->symbol != NO_SYMBOL && stage->keys[literal->symbol] != KEY_GLOBAL;
        if (is_keyed && literal_needs_row(literal)) {
            return true;
        }
        reads_keyed |= is_keyed;
    }
    return !reads_keyed;
}

/* Whether the aggregate is computed in the stage, and all else that the rule reads is there. */
static bool has_whole_rule(const Partitioning *partitioning, uint32_t number, const Rule *missing) {
    const Program *program = partitioning->program;
    const Stage *stage = partitioning_stage(partitioning, number);
    bool has_all =
        stage->is_present[program->symbols.items[head_of(program, missing)->elements].subject];
    for (unsigned i = 1; i < missing->literal_count; i++) {
        has_all &= missing->literals[i].symbol == NO_SYMBOL ||
                   stage->is_present[missing->literals[i].symbol];
    }
    return has_all;
}

void place_watches(Partitioning *partitioning) {
    const Program *program = partitioning->program;
    for (size_t i = 0; i < program->rules.count; i++) {
        const Rule *rule = &program->rules.items[i];
        const Symbol *head = head_of(program, rule);
        if (head && head->role == ROLE_GAP) {
            uint32_t number = partitioning->symbols[head->elements].made_in;
            if (number != NO_STAGE &&
                sees_all_values(partitioning_stage(partitioning, number), rule)) {
                *stage_of(partitioning, rule) = partitioning->symbols[rule->head].made_in = number;
                partitioning->symbols[rule->head].is_reported = true;
            }
        } else if (head && head->role == ROLE_MISSING) {
            SymbolPlan *gap = &partitioning->symbols[rule->literals[0].symbol];
            if (gap->is_reported && has_whole_rule(partitioning, gap->made_in, rule)) {
                *stage_of(partitioning, rule) = gap->made_in;
                gap->is_reported = false;
            }
        }
    }
}
