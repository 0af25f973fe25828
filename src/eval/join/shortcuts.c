#include "eval/join/shortcuts.h"

#define NO_VARIABLE UINT32_MAX

/* Hubs make far more rows than their averages say, so an index is built for a fraction of its size.
 */
#define INDEXED_ROWS_TO_A_ROW 4

EarlyProjection shortcut_projection(const Goals *goals, const Knowledge *known,
                                    const bool *is_placed) {
    bool *is_needed = g_new0(bool, goals->variables->len + 1);
    for (unsigned i = 0; i < goals->spec->output_count; i++) {
        is_needed[goals->outputs[i]] = true;
    }
    for (unsigned i = 0; i < goals->goals->len; i++) {
        const Goal *goal = goal_at(goals, i);
        for (unsigned operand = 0; !is_placed[i] && operand < goal->count; operand++) {
            is_needed[goal->operands[operand]] = true;
        }
    }
    EarlyProjection projection = {.combinations = 1};
    for (unsigned i = 0; i < goals->variables->len; i++) {
        if (known[i].is_bound && is_needed[i]) {
            projection.combinations = MIN(projection.combinations * known[i].distinct, G_MAXFLOAT);
        }
        projection.given_up += known[i].is_chosen && !is_needed[i];
    }
    g_free(is_needed);
    return projection;
}

/* The one operand that is open, of a goal on the certain rows of a relation that the incoming rows
 * narrow down; or NO_VARIABLE. */
static unsigned open_operand(const Goals *goals, const Goal *goal, const Knowledge *known) {
    GoalTable tables[2];
    if (goal->kind != GOAL_ROWS || goal->has_value ||
        goal_access(goals, goal)->view == VIEW_RECENT ||
        goal_tables(goals, goal, false, tables) != 1 ||
        tables[0].table != goal_access(goals, goal)->certain) {
        return NO_VARIABLE;
    }
    unsigned open = NO_VARIABLE;
    unsigned open_count = 0;
    bool is_joined = false;
    for (unsigned i = 0; i < goal->count; i++) {
        unsigned variable = goal->operands[i];
        if (known[variable].is_bound) {
            is_joined |= variable_at(goals, variable)->kind == VARIABLE_FREE;
        } else {
            open = variable;
            open_count++;
        }
    }
    return open_count == 1 && is_joined ? open : NO_VARIABLE;
}

unsigned shortcut_partner(const Goals *goals, unsigned goal, const Knowledge *known,
                          const bool *is_placed, double rows) {
    unsigned open =
        rows < BATCH_ROWS ? NO_VARIABLE : open_operand(goals, goal_at(goals, goal), known);
    unsigned partner = NO_GOAL;
    double smallest = rows * INDEXED_ROWS_TO_A_ROW;
    for (unsigned i = 0; open != NO_VARIABLE && i < goals->goals->len; i++) {
        const Goal *other = goal_at(goals, i);
        if (i != goal && !is_placed[i] && open_operand(goals, other, known) == open &&
            (double)table_size(goal_access(goals, other)->certain) < smallest) {
            partner = i;
            smallest = (double)table_size(goal_access(goals, other)->certain);
        }
    }
    return partner;
}
