#include "eval/access.h"

TableKind access_growing_kind(const Evaluator *evaluator, SymbolId symbol, Mode join) {
    /* An aggregate is computed for every group that may be needed, so groups are never undecided.
     */
    Role role = symbol_of(evaluator, symbol)->role;
    return join == MODE_CERTAIN || role == ROLE_GROUPS || role == ROLE_AGGREGATE ? TABLE_CERTAIN
                                                                                 : TABLE_TRIAL;
}

Table *access_recent_table(const Evaluator *evaluator, SymbolId symbol, Mode join) {
    bool is_growing = evaluator->symbols[symbol].is_growing;
    return filled_table(evaluator, symbol,
                        is_growing ? TABLE_CANDIDATES
                                   : access_growing_kind(evaluator, symbol, join));
}

bool access_is_undecided(const Evaluator *evaluator, const Member *member, Mode join,
                         unsigned literal) {
    const Literal *entry = &member->rule->literals[literal];
    if (entry->reads_keys) {
        return false;
    }
    if (entry->kind == LITERAL_AGGREGATE) {
        return filled_table(evaluator, entry->symbol, TABLE_OPEN) != NULL;
    }
    return entry->symbol != NO_SYMBOL && !entry->skips_undecided &&
           (join == MODE_GROUND || !member->recursive[literal]) &&
           filled_table(evaluator, entry->symbol, TABLE_POSSIBLE);
}

/* While the bounds of its own stratum are computed, a literal under `not` may hold unless a certain
 * row says otherwise. */
static void read_own_bounds(const Evaluator *evaluator, const Literal *literal, Access *access) {
    if (literal_needs_row(literal)) {
        access->possible = filled_table(evaluator, literal->symbol, TABLE_TRIAL);
    } else if (literal->kind == LITERAL_TRY_READ) {
        access->is_unbounded = true;
    } else if (literal->sign == SIGN_NOT_NOT) {
        access->view = VIEW_OMITTED;
    }
}

static Access resolve(const Evaluator *evaluator, const Literal *literal, bool is_recursive,
                      EvaluatorMode mode, View view) {
    SymbolId symbol = literal->symbol;
    if (literal->reads_keys) {
        return (Access){
            .certain = filled_table(evaluator, symbol, TABLE_KEYS), .view = view, .is_level = true};
    }
    const Symbol *entry = symbol_of(evaluator, symbol);
    Access access = {.certain = filled_table(evaluator, symbol, TABLE_CERTAIN), .view = view};
    if (entry->role == ROLE_GROUPS && entry->subject == mode.folding) {
        access.certain = filled_table(evaluator, entry->subject, TABLE_PENDING);
        access.is_level = filled_table(evaluator, entry->subject, TABLE_KEYS) != NULL;
    } else if (view == VIEW_RECENT) {
        access.certain = access_recent_table(evaluator, symbol, mode.join);
    }
    if (literal->kind == LITERAL_AGGREGATE) {
        access.open = filled_table(evaluator, symbol, TABLE_OPEN);
        if (mode.join == MODE_BOUNDS && literal->sign != SIGN_POSITIVE &&
            evaluator->symbols[symbol].is_growing) {
            access.view = VIEW_OMITTED;
        }
    } else if (literal_needs_row(literal) && (view == VIEW_DECIDED || view == VIEW_RECENT)) {
        return access;
    } else if (!is_recursive || mode.join == MODE_GROUND) {
        access.possible = filled_table(evaluator, symbol, TABLE_POSSIBLE);
        access.open = filled_table(evaluator, symbol, TABLE_OPEN);
    } else if (mode.join == MODE_CERTAIN) {
        access.possible = filled_table(evaluator, symbol, TABLE_TRIAL);
        access.open = filled_table(evaluator, symbol, TABLE_CANDIDATES);
    } else {
        read_own_bounds(evaluator, literal, &access);
    }
    return access;
}

static View view_of(const Evaluator *evaluator, const Member *member, EvaluatorMode mode,
                    Focus focus, unsigned literal) {
    if (focus.view == VIEW_OMITTED) {
        return member->recursive[literal] ? VIEW_OMITTED : VIEW_ANY;
    }
    if (focus.view != VIEW_ANY && literal == focus.literal) {
        return focus.view;
    }
    if (member->rule->literals[literal].skips_undecided) {
        return VIEW_DECIDED;
    }
    bool came_earlier = focus.view == VIEW_UNDECIDED && literal < focus.literal &&
                        access_is_undecided(evaluator, member, mode.join, literal);
    return mode.join == MODE_CERTAIN || came_earlier ? VIEW_DECIDED : VIEW_ANY;
}

bool access_resolve(const Evaluator *evaluator, const Member *member, EvaluatorMode mode,
                    Focus focus, Access *accesses) {
    for (unsigned i = 0; i < member->rule->literal_count; i++) {
        const Literal *literal = &member->rule->literals[i];
        View view = view_of(evaluator, member, mode, focus, i);
        if (literal->symbol == NO_SYMBOL || view == VIEW_OMITTED) {
            accesses[i] = (Access){.view = view};
            continue;
        }
        accesses[i] = resolve(evaluator, literal, member->recursive[i], mode, view);
        bool needs_row = literal_needs_row(literal) || literal->kind == LITERAL_AGGREGATE;
        if (needs_row && accesses[i].view != VIEW_OMITTED && !accesses[i].certain &&
            !accesses[i].possible) {
            return false;
        }
    }
    return true;
}
