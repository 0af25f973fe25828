/* Tries one key for a stage. Following the key only proposes; each rule is then checked. */
#include "analyze/partition/units.h"

enum { TAG_OF_COSTS, TAG_OF_NAMES };

static const char AWAITS_SHUFFLE[] = "is derived under another key";

bool obstacle_is_a_wait(Obstacle obstacle) {
    return obstacle.reason == AWAITS_SHUFFLE;
}

static bool same_term(const Term *a, const Term *b) {
    return a->kind == b->kind &&
           (a->kind == TERM_VARIABLE ? a->variable == b->variable : a->value == b->value);
}

static const Term *key_term(const StageCandidate *candidate, SymbolId symbol, const Term *row) {
    return symbol != NO_SYMBOL && candidate->stage.keys[symbol] >= 0
               ? &row[candidate->stage.keys[symbol]]
               : NULL;
}

static bool offer_key(StageCandidate *candidate, SymbolId symbol, const Term *row,
                      const Term *key) {
    if (symbol == NO_SYMBOL || candidate->stage.keys[symbol] != KEY_GLOBAL) {
        return false;
    }
    for (unsigned i = 0; i < key_positions(candidate->partitioning->program, symbol); i++) {
        if (same_term(&row[i], key)) {
            candidate->stage.keys[symbol] = (int)i;
            return true;
        }
    }
    return false;
}

static bool spread_in_rule(StageCandidate *candidate, const Rule *rule) {
    const Term *key = key_term(candidate, rule->head, rule->head_row);
    for (unsigned i = 0; !key && i < rule->literal_count; i++) {
        key = key_term(candidate, rule->literals[i].symbol, rule->literals[i].arguments);
    }
    if (!key || key->kind != TERM_VARIABLE) {
        return false;
    }
    bool changed = offer_key(candidate, rule->head, rule->head_row, key);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        changed |= offer_key(candidate, rule->literals[i].symbol, rule->literals[i].arguments, key);
    }
    return changed;
}

static void spread(StageCandidate *candidate) {
    for (bool changed = true; changed;) {
        changed = false;
        for (unsigned i = 0; i < candidate->units->len; i++) {
            const Unit *unit = unit_at(candidate->units, i);
            bool spreads = unit->stage == NO_STAGE && !unit->output;
            for (unsigned rule = 0; spreads && rule < unit->rules->len; rule++) {
                changed |= spread_in_rule(candidate, unit_rule(unit, rule));
            }
        }
    }
}

/* By symbol, whether a rule that has no stage yet reads or derives it. Free it with g_free. */
static bool *find_symbols_of_rules(const StageCandidate *candidate) {
    bool *is_used = g_new0(bool, candidate->partitioning->program->symbols.count + 1);
    for (unsigned i = 0; i < candidate->units->len; i++) {
        const Unit *unit = unit_at(candidate->units, i);
        bool counts = unit->stage == NO_STAGE && !unit->output;
        for (unsigned head = 0; counts && head < unit->heads->len; head++) {
            is_used[unit_head(unit, head)] = true;
        }
        for (unsigned index = 0; counts && index < unit->rules->len; index++) {
            const Rule *rule = unit_rule(unit, index);
            for (unsigned literal = 0; literal < rule->literal_count; literal++) {
                SymbolId symbol = rule->literals[literal].symbol;
                if (symbol != NO_SYMBOL) {
                    is_used[symbol] = true;
                }
            }
        }
    }
    return is_used;
}

/* An #output can wait for a later stage, so it keys only the symbols that no rule is left to use.
 */
static void spread_in_outputs(StageCandidate *candidate) {
    g_autofree bool *is_used = find_symbols_of_rules(candidate);
    int *keys = candidate->stage.keys;
    for (unsigned i = 0; i < candidate->units->len; i++) {
        const Unit *unit = unit_at(candidate->units, i);
        unsigned count =
            unit->output && unit->stage == NO_STAGE ? unit->output->field_count + 1 : 0;
        int key = KEY_GLOBAL;
        for (unsigned index = 0; key < 0 && index < count; index++) {
            key = keys[output_symbol(unit->output, index)];
        }
        for (unsigned index = 0; key >= 0 && index < count; index++) {
            SymbolId symbol = output_symbol(unit->output, index);
            if (!is_used[symbol] && keys[symbol] == KEY_GLOBAL &&
                key < (int)key_positions(candidate->partitioning->program, symbol)) {
                keys[symbol] = key;
            }
        }
    }
}

static const char *why_unreadable(const StageCandidate *candidate, SymbolId symbol) {
    const SymbolPlan *plan = &candidate->partitioning->symbols[symbol];
    int key = candidate->stage.keys[symbol];
    if (candidate->is_made[symbol]) {
        return key == KEY_SCATTERED ? AWAITS_SHUFFLE : NULL;
    }
    if (plan->has_rules && plan->made_in == NO_STAGE) {
        return AWAITS_SHUFFLE;
    }
    if (plan->has_rules && plan->stays) {
        return plan->is_guessed ? "depends on a guess, so it cannot move to another key"
                                : "cannot move to another key";
    }
    bool is_elements =
        candidate->partitioning->program->symbols.items[symbol].role == ROLE_ELEMENTS;
    if (key == KEY_GLOBAL &&
        (plan->is_large || (is_elements && plan->has_rules && candidate->stage.is_keyed))) {
        return "would be needed whole in every partition";
    }
    return NULL;
}

/* Gives the key of the rule's instances in `*key`, NULL if it reads no keyed symbol. */
static Obstacle check_body(const StageCandidate *candidate, const Rule *rule, const Term **key) {
    SymbolId keyed = NO_SYMBOL;
    bool needs_keyed_row = false;
    *key = NULL;
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        const char *reason =
            literal->symbol == NO_SYMBOL ? NULL : why_unreadable(candidate, literal->symbol);
        const Term *term = key_term(candidate, literal->symbol, literal->arguments);
        if (!reason && term && *key && !same_term(term, *key)) {
            reason = "is read under another key than the rest of the rule";
        }
        if (reason) {
            return (Obstacle){rule, literal->symbol, reason};
        }
        if (term) {
            *key = term;
            keyed = literal->symbol;
            needs_keyed_row |= literal_needs_row(literal);
        }
    }
    return *key && !needs_keyed_row
               ? (Obstacle){rule, keyed, "is read with no keyed atom beside it"}
               : (Obstacle){0};
}

/* The compound term that `term` is, or that an equation gives it; or NULL. */
static const Term *compound_of(const Rule *rule, const Term *term) {
    for (unsigned i = 0; term->kind == TERM_VARIABLE && i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        if (literal->kind == LITERAL_COMPARE && literal->sign == SIGN_POSITIVE &&
            literal->relation == RELATION_EQUAL) {
            if (same_term(&literal->left, term) && literal->right.kind == TERM_COMPOUND) {
                term = &literal->right;
            } else if (same_term(&literal->right, term) && literal->left.kind == TERM_COMPOUND) {
                term = &literal->left;
            }
        }
    }
    return term->kind == TERM_COMPOUND ? term : NULL;
}

/* Terms that hold the key at one position are equal only within a partition. */
static bool is_tagged(StageCandidate *candidate, const Rule *rule, const Term *term,
                      const Term *key, unsigned tag) {
    const Term *compound = key ? compound_of(rule, term) : NULL;
    int *position = &candidate->tag_position[tag];
    for (int i = 0; compound && i < (int)compound->argument_count; i++) {
        if ((*position < 0 || *position == i) && same_term(&compound->arguments[i], key)) {
            *position = i;
            return true;
        }
    }
    return false;
}

static Obstacle check_tags(StageCandidate *candidate, const Rule *rule, const Term *key) {
    const Program *program = candidate->partitioning->program;
    bool is_first_stage = candidate->partitioning->stages->len == 0;
    bool fits = true;
    if (rule->head == program->preference) {
        fits = is_first_stage &&
               is_tagged(candidate, rule, &rule->head_row[0], key, TAG_OF_NAMES) &&
               is_tagged(candidate, rule, &rule->head_row[1], key, TAG_OF_NAMES);
    } else if (program->symbols.items[rule->head].role == ROLE_COST) {
        fits = is_first_stage && is_tagged(candidate, rule, &rule->head_row[2], key, TAG_OF_COSTS);
    }
    bool is_named = rule->kind == RULE_RESTORING &&
                    (rule->name.kind != TERM_CONSTANT || rule->name.value != VALUE_UNDEFINED);
    if (fits && is_named && program->preference != NO_SYMBOL &&
        candidate->partitioning->symbols[program->preference].has_rules) {
        fits = is_first_stage && is_tagged(candidate, rule, &rule->name, key, TAG_OF_NAMES);
    }
    return fits ? (Obstacle){0}
                : (Obstacle){rule, NO_SYMBOL,
                             "a cost's tuple, or a name that `prefer` orders, can span keys unless "
                             "all hold the first key at one position"};
}

static Obstacle check_head(StageCandidate *candidate, const Unit *unit, const Rule *rule,
                           const Term *key) {
    const SymbolPlan *plan = &candidate->partitioning->symbols[rule->head];
    int position = candidate->stage.keys[rule->head];
    bool fits = position >= 0 ? key && same_term(key, &rule->head_row[position]) : !key;
    if (position == KEY_SCATTERED) {
        fits = !unit->is_recursive && !unit->is_aggregate && rule->kind == RULE_STRICT &&
               !plan->has_inputs;
    }
    if (!fits) {
        return (Obstacle){rule, rule->head, "does not have the key of the rule's body"};
    }
    if (position < 0 && plan->is_guessed &&
        !symbol_is_confined(candidate->partitioning->program, rule->head)) {
        return (Obstacle){rule, rule->head, "depends on a guess and lacks the key"};
    }
    return check_tags(candidate, rule, key);
}

static Obstacle check_unit(StageCandidate *candidate, const Unit *unit, unsigned *keyed_rules) {
    *keyed_rules = 0;
    for (unsigned i = 0; i < unit->rules->len; i++) {
        const Rule *rule = unit_rule(unit, i);
        const Term *key;
        Obstacle obstacle = check_body(candidate, rule, &key);
        if (!obstacle.rule && rule->head != NO_SYMBOL) {
            obstacle = check_head(candidate, unit, rule, key);
        }
        if (obstacle.rule) {
            return obstacle;
        }
        *keyed_rules += key != NULL;
    }
    return (Obstacle){0};
}

static void set_heads(StageCandidate *candidate, const Unit *unit, int key, bool is_made) {
    for (unsigned i = 0; i < unit->heads->len; i++) {
        candidate->stage.keys[unit_head(unit, i)] = key;
        candidate->is_made[unit_head(unit, i)] = is_made;
    }
}

/* Tries the heads with the keys that reached them, then as global, then as scattered. */
static bool place(StageCandidate *candidate, const Unit *unit) {
    for (unsigned i = 0; i < unit->heads->len; i++) {
        candidate->is_made[unit_head(unit, i)] = true;
    }
    unsigned keyed_rules;
    Obstacle first = check_unit(candidate, unit, &keyed_rules);
    bool fits = !first.rule;
    unsigned weight = fits && unit->heads->len > 0 ? 2 : 1;
    static const int FALLBACKS[] = {KEY_GLOBAL, KEY_SCATTERED};
    for (size_t i = 0; !fits && i < G_N_ELEMENTS(FALLBACKS); i++) {
        set_heads(candidate, unit, FALLBACKS[i], true);
        Obstacle obstacle = check_unit(candidate, unit, &keyed_rules);
        fits = !obstacle.rule;
        first = !fits && obstacle.symbol == NO_SYMBOL ? obstacle : first;
    }
    if (!fits) {
        set_heads(candidate, unit, KEY_GLOBAL, false);
        candidate->obstacle = candidate->obstacle.rule ? candidate->obstacle : first;
    } else if (!unit->is_aggregate) {
        candidate->score += weight * keyed_rules;
    }
    return fits;
}

StageCandidate candidate_new(const Partitioning *partitioning, const GArray *units, SymbolId symbol,
                             int key) {
    size_t count = partitioning->program->symbols.count + 1;
    StageCandidate candidate = {
        .partitioning = partitioning,
        .units = units,
        .stage = {g_new(int, count), g_new0(bool, count), symbol != NO_SYMBOL},
        .is_made = g_new0(bool, count),
        .is_placed = g_new0(bool, units->len + 1),
        .tag_position = {-1, -1}};
    for (size_t i = 0; i < count; i++) {
        candidate.stage.keys[i] = i == symbol ? key : KEY_GLOBAL;
    }
    spread(&candidate);
    spread_in_outputs(&candidate);
    for (unsigned i = 0; i < units->len; i++) {
        candidate.is_placed[i] =
            unit_at(units, i)->stage == NO_STAGE && place(&candidate, unit_at(units, i));
    }
    return candidate;
}

static bool share_a_table(const Program *program, SymbolId left, SymbolId right) {
    for (size_t i = 0; i < program->inputs.count; i++) {
        const TableLink *link = &program->inputs.items[i];
        for (size_t j = 0; link->symbol == left && j < program->inputs.count; j++) {
            const TableLink *other = &program->inputs.items[j];
            if (other->symbol == right && strcmp(link->table, other->table) == 0) {
                return true;
            }
        }
    }
    return false;
}

/* It is broadcast, and has the key as its value or comes from a table that is split. */
static bool is_crowd(const StageCandidate *candidate, const Rule *rule, const Literal *literal,
                     const Term *key) {
    const Program *program = candidate->partitioning->program;
    SymbolId symbol = literal->symbol;
    if (!literal_needs_row(literal) || candidate->stage.keys[symbol] != KEY_GLOBAL ||
        key_positions(program, symbol) == 0) {
        return false;
    }
    bool found = literal->kind == LITERAL_READ &&
                 same_term(&literal->arguments[literal->argument_count - 1], key);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        SymbolId other = rule->literals[i].symbol;
        found |= other != NO_SYMBOL && candidate->stage.keys[other] > 0 &&
                 share_a_table(program, symbol, other);
    }
    return found;
}

SymbolId candidate_find_crowd(const StageCandidate *candidate) {
    const Program *program = candidate->partitioning->program;
    for (size_t i = 0; i < program->rules.count; i++) {
        const Rule *rule = &program->rules.items[i];
        const Term *key = key_term(candidate, rule->head, rule->head_row);
        bool is_element = key && program->symbols.items[rule->head].role == ROLE_ELEMENTS;
        for (unsigned literal = 0; is_element && literal < rule->literal_count; literal++) {
            if (is_crowd(candidate, rule, &rule->literals[literal], key)) {
                return rule->literals[literal].symbol;
            }
        }
    }
    return NO_SYMBOL;
}

void candidate_clear(StageCandidate *candidate) {
    g_free(candidate->stage.keys);
    g_free(candidate->stage.is_present);
    g_free(candidate->is_made);
    g_free(candidate->is_placed);
}
