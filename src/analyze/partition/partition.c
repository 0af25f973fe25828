/* Picks stages one after another, each with the key under which most rules run. */
#include "analyze/partition/units.h"

static bool is_complete(const SymbolPlan *plan) {
    return !plan->has_rules || plan->made_in != NO_STAGE;
}

/* Rows that exist, but that no stage has had whole yet. */
static bool awaits_gathering(const SymbolPlan *plan) {
    return is_complete(plan) && plan->whole_in == NO_STAGE;
}

static bool is_pending(const Unit *unit) {
    return unit->stage == NO_STAGE && !unit->is_aggregate;
}

static bool is_finished(const Partitioning *partitioning, const GArray *units) {
    for (unsigned i = 0; i < units->len; i++) {
        if (is_pending(unit_at(units, i))) {
            return false;
        }
    }
    for (size_t i = 0; i < partitioning->program->symbols.count; i++) {
        if (awaits_gathering(&partitioning->symbols[i])) {
            return false;
        }
    }
    return true;
}

static bool may_seed(const Partitioning *partitioning, SymbolId symbol) {
    const SymbolPlan *plan = &partitioning->symbols[symbol];
    if (partitioning->stages->len == 0) {
        return partitioning->knows_large ? plan->is_large : plan->has_inputs;
    }
    return plan->has_rules ? plan->made_in != NO_STAGE && !plan->stays : plan->has_inputs;
}

static unsigned worth(const StageCandidate *candidate) {
    const Partitioning *partitioning = candidate->partitioning;
    unsigned gathered = 0;
    for (size_t i = 0; i < partitioning->program->symbols.count; i++) {
        const SymbolPlan *plan = &partitioning->symbols[i];
        gathered += awaits_gathering(plan) && (plan->has_rules || plan->has_inputs) &&
                    candidate->stage.keys[i] >= 0;
    }
    return candidate->score * 16 + MIN(gathered, 15);
}

/* The first stage is keyed whenever there is a table, so that a program which cannot be split is
 * refused instead of run in one partition. */
static StageCandidate best_candidate(const Partitioning *partitioning, const GArray *units) {
    StageCandidate best = candidate_new(partitioning, units, NO_SYMBOL, KEY_GLOBAL);
    for (SymbolId symbol = 0; symbol < partitioning->program->symbols.count; symbol++) {
        unsigned count =
            may_seed(partitioning, symbol) ? key_positions(partitioning->program, symbol) : 0;
        for (unsigned key = 0; key < count; key++) {
            StageCandidate candidate = candidate_new(partitioning, units, symbol, (int)key);
            bool wins = worth(&candidate) > worth(&best) ||
                        (partitioning->stages->len == 0 && !best.stage.is_keyed);
            candidate_clear(wins ? &best : &candidate);
            best = wins ? candidate : best;
        }
    }
    return best;
}

/* Gives the key to a crowd that the candidate would broadcast, if there is one that comes from a
 * table.
 */
static void split_crowd(StageCandidate *candidate) {
    const Partitioning *partitioning = candidate->partitioning;
    SymbolId crowd = candidate_find_crowd(candidate);
    if (crowd == NO_SYMBOL) {
        return;
    }
    StageCandidate other = candidate_new(partitioning, candidate->units, crowd, 0);
    bool splits_table = false;
    for (size_t i = 0; i < partitioning->program->inputs.count; i++) {
        splits_table |= other.stage.keys[partitioning->program->inputs.items[i].symbol] >= 0;
    }
    candidate_clear(splits_table ? candidate : &other);
    *candidate = splits_table ? other : *candidate;
}

static void mark_present(Partitioning *partitioning, const StageCandidate *candidate,
                         SymbolId symbol) {
    SymbolPlan *plan = &partitioning->symbols[symbol];
    candidate->stage.is_present[symbol] = true;
    plan->is_carried |= plan->has_rules && !candidate->is_made[symbol];
}

static void adopt_unit(Partitioning *partitioning, const StageCandidate *candidate, Unit *unit) {
    const Program *program = partitioning->program;
    uint32_t number = partitioning->stages->len;
    for (unsigned i = 0; i < unit->rules->len; i++) {
        const Rule *rule = unit_rule(unit, i);
        if (rule->head != NO_SYMBOL && program->symbols.items[rule->head].role == ROLE_AGGREGATE) {
            SymbolId elements = program->symbols.items[rule->head].elements;
            /* Elements that are added up where they are made are not kept. */
            partitioning->symbols[elements].stays |= candidate->is_made[elements];
        } else if (unit->output) {
            partitioning->output_stages[unit->output - program->outputs.items] = number;
        } else {
            partitioning->rule_stages[rule - program->rules.items] = number;
        }
        for (unsigned literal = 0; literal < rule->literal_count; literal++) {
            if (rule->literals[literal].symbol != NO_SYMBOL) {
                mark_present(partitioning, candidate, rule->literals[literal].symbol);
            }
        }
    }
    for (unsigned i = 0; !unit->is_aggregate && i < unit->heads->len; i++) {
        SymbolId head = unit_head(unit, i);
        bool needs_gathering = candidate->stage.keys[head] == KEY_SCATTERED &&
                               program->symbols.items[head].role == ROLE_USER &&
                               !symbol_is_confined(program, head);
        mark_present(partitioning, candidate, head);
        partitioning->symbols[head].made_in = number;
        partitioning->symbols[head].whole_in = needs_gathering ? NO_STAGE : number;
    }
    unit->stage = unit->is_aggregate ? NO_STAGE : number;
}

static bool is_read_later(const GArray *units, SymbolId symbol) {
    for (unsigned i = 0; i < units->len; i++) {
        const Unit *unit = unit_at(units, i);
        for (unsigned index = 0; is_pending(unit) && index < unit->rules->len; index++) {
            const Rule *rule = unit_rule(unit, index);
            for (unsigned literal = 0; literal < rule->literal_count; literal++) {
                if (rule->literals[literal].symbol == symbol) {
                    return true;
                }
            }
        }
    }
    return false;
}

/* A symbol is gathered where it is keyed, or where having it whole costs nothing more. One that
 * no rule is left to read can have any key. */
static bool gather(Partitioning *partitioning, const StageCandidate *candidate, SymbolId symbol) {
    SymbolPlan *plan = &partitioning->symbols[symbol];
    const Stage *stage = &candidate->stage;
    bool is_loose = stage->is_keyed && stage->keys[symbol] == KEY_GLOBAL &&
                    !stage->is_present[symbol] && (plan->has_rules || plan->has_inputs) &&
                    key_positions(partitioning->program, symbol) > 0;
    if (is_loose && awaits_gathering(plan) && !is_read_later(candidate->units, symbol)) {
        stage->keys[symbol] = 0;
    }
    if (!awaits_gathering(plan) || candidate->is_made[symbol] ||
        !(stage->keys[symbol] >= 0 || stage->is_present[symbol] ||
          (!stage->is_keyed && !plan->is_large) ||
          key_positions(partitioning->program, symbol) == 0 ||
          !(plan->has_rules || plan->has_inputs))) {
        return false;
    }
    mark_present(partitioning, candidate, symbol);
    plan->whole_in = partitioning->stages->len;
    return true;
}

/* Gives whether the stage does anything. */
static bool adopt(Partitioning *partitioning, GArray *units, StageCandidate *candidate) {
    bool progressed = false;
    for (unsigned i = units->len; i-- > 0;) {
        Unit *unit = unit_at(units, i);
        if (candidate->is_placed[i] &&
            (!unit->is_aggregate || candidate->stage.is_present[unit_head(unit, 0)])) {
            adopt_unit(partitioning, candidate, unit);
            progressed = true;
        }
    }
    for (SymbolId symbol = 0; symbol < partitioning->program->symbols.count; symbol++) {
        SymbolPlan *plan = &partitioning->symbols[symbol];
        progressed |= gather(partitioning, candidate, symbol);
        plan->is_large |= partitioning->stages->len == 0 && candidate->stage.keys[symbol] >= 0 &&
                          (plan->has_inputs || candidate->is_made[symbol]);
    }
    g_array_append_val(partitioning->stages, candidate->stage);
    candidate->stage = (Stage){0};
    return progressed;
}

static Status refuse(const Partitioning *partitioning, Diagnostics *diagnostics, Location location,
                     SymbolId symbol, const char *reason) {
    GString *subject = g_string_new(NULL);
    if (symbol != NO_SYMBOL) {
        strata_print_symbol(partitioning->program, symbol, subject);
        g_string_append_c(subject, ' ');
    }
    diagnostics_error(
        diagnostics, STATUS_PROGRAM, location,
        "the program cannot be split by a key: %s%s; give the literals one key, derive "
        "what has another key in a rule of its own, or run the program on one machine",
        subject->str, reason);
    g_string_free(subject, true);
    return STATUS_PROGRAM;
}

static Status choose_stages(Partitioning *partitioning, GArray *units, bool splits_crowd,
                            Diagnostics *diagnostics) {
    /* A rule that never fits is best described by what first stopped it under its own key. */
    Obstacle obstacle = {0};
    do {
        StageCandidate candidate = best_candidate(partitioning, units);
        if (splits_crowd && partitioning->stages->len == 0) {
            split_crowd(&candidate);
        }
        if (!obstacle.rule || !candidate.obstacle.rule ||
            obstacle.rule->head != candidate.obstacle.rule->head ||
            obstacle.rule->head == NO_SYMBOL || obstacle_is_a_wait(obstacle)) {
            obstacle = candidate.obstacle;
        }
        bool progressed = adopt(partitioning, units, &candidate);
        candidate_clear(&candidate);
        if (!progressed && obstacle.rule) {
            return refuse(partitioning, diagnostics, obstacle.rule->location, obstacle.symbol,
                          obstacle.reason);
        }
    } while (!is_finished(partitioning, units));
    return STATUS_OK;
}

/* A later stage could rule out what an earlier one took to be optimal. */
static Status check_confined(const Partitioning *partitioning, Diagnostics *diagnostics) {
    const Program *program = partitioning->program;
    for (SymbolId symbol = 0; symbol < program->symbols.count; symbol++) {
        const Symbol *entry = &program->symbols.items[symbol];
        if (entry->role == ROLE_COST && partitioning->stages->len > 1) {
            return refuse(partitioning, diagnostics, entry->location, NO_SYMBOL,
                          "it has costs, and rules with a second key");
        }
    }
    bool has_given_preference =
        program->preference != NO_SYMBOL && partitioning->symbols[program->preference].has_inputs;
    for (size_t i = 0; i < program->facts.count; i++) {
        has_given_preference |= symbol_is_confined(program, program->facts.items[i].symbol);
    }
    for (size_t i = 0; i < program->outputs.count; i++) {
        has_given_preference |= program->outputs.items[i].symbol == program->preference;
    }
    return has_given_preference
               ? refuse(partitioning, diagnostics, (Location){0}, program->preference,
                        "is given or written as a table or facts, which can span keys")
               : STATUS_OK;
}

static void mark_large(Partitioning *partitioning, const char *const *large) {
    for (size_t i = 0; large && i < partitioning->program->inputs.count; i++) {
        const TableLink *link = &partitioning->program->inputs.items[i];
        if (g_strv_contains(large, link->table)) {
            partitioning->symbols[link->symbol].is_large = true;
            partitioning->knows_large = true;
        }
    }
}

static Status attempt(const Program *program, const char *const *large, bool splits_crowd,
                      Diagnostics *diagnostics, Partitioning **partitioning) {
    Partitioning *made = g_new(Partitioning, 1);
    *made = (Partitioning){program,
                           strata_new(program),
                           g_array_new(false, false, sizeof(Stage)),
                           g_new(SymbolPlan, program->symbols.count + 1),
                           g_new(uint32_t, program->rules.count + 1),
                           g_new(uint32_t, program->outputs.count + 1)};
    memset(made->rule_stages, 0xff, program->rules.count * sizeof(uint32_t));
    GArray *units = units_new(made);
    mark_large(made, large);
    Status status = choose_stages(made, units, splits_crowd, diagnostics);
    status = status == STATUS_OK ? check_confined(made, diagnostics) : status;
    units_free(units);
    if (status == STATUS_OK) {
        place_watches(made);
    } else {
        g_clear_pointer(&made, partitioning_free);
    }
    *partitioning = made;
    return status;
}

/* Gives whether the program splits, and says nothing if not. */
static bool splits(const Program *program, const char *const *large, Partitioning **partitioning) {
    Diagnostics *unheard = diagnostics_new((WarningPolicy){0});
    bool is_split = (!large && attempt(program, NULL, true, unheard, partitioning) == STATUS_OK) ||
                    attempt(program, large, false, unheard, partitioning) == STATUS_OK;
    diagnostics_free(unheard);
    return is_split;
}

Status partitioning_new(const Program *program, const char *const *large, Diagnostics *diagnostics,
                        Partitioning **partitioning) {
    if (splits(program, large, partitioning)) {
        return STATUS_OK;
    }
    ProjectedProgram *projected = projected_program_new(program);
    if (projected && splits(&projected->program, large, partitioning)) {
        (*partitioning)->projected = projected;
        return STATUS_OK;
    }
    projected_program_free(projected);
    /* The refusal should speak of the rules as they were written. */
    return attempt(program, large, false, diagnostics, partitioning);
}

void partitioning_free(Partitioning *partitioning) {
    if (!partitioning) {
        return;
    }
    for (unsigned i = 0; i < partitioning->stages->len; i++) {
        g_free(partitioning_stage(partitioning, i)->keys);
        g_free(partitioning_stage(partitioning, i)->is_present);
    }
    g_array_unref(partitioning->stages);
    strata_free(partitioning->strata);
    g_free(partitioning->symbols);
    g_free(partitioning->rule_stages);
    g_free(partitioning->output_stages);
    projected_program_free(partitioning->projected);
    g_free(partitioning);
}
