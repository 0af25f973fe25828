/* Whether a recursion's additions always have a result, as in `up(X,Z,N+1) :- up(X,Y,N), ..`.
 *
 * They do if all operands are integers, and a sum has at most one that the recursion itself made.
 * Then a value grows by a few words in each round, and the rounds end long before 38 digits. */
#include "analyze/rule_variables.h"
#include "eval/demand/debts.h"
#include "eval/transfer.h"

/* How many of a value's summands the recursion made; or more than any, if it may be no integer. */
enum { GIVEN = 0, GROWN = 1, UNSAFE = 2 };

enum { MOST_EQUATIONS_FOLLOWED = 4 };

typedef struct {
    const Demand *demand;
    const Stratum *stratum;
    ColumnMask *assumed; /* by symbol: own columns that are taken to hold integers */
    Status status;
} AdditionCheck;

static Status refuse_other_values(void *column, unsigned worker, const Batch *batch) {
    (void)worker;
    Value tags = 0;
    for (size_t row = 0; row < batch->count; row++) {
        tags |= batch->columns[*(const unsigned *)column][row];
    }
    return value_is_small(tags) ? STATUS_OK : STATUS_PROGRAM;
}

static bool holds_integers(AdditionCheck *check, SymbolId symbol, unsigned column) {
    const Evaluator *owner = check->demand->owner;
    Status status = table_visit(owner->context, certain_table(owner, symbol), true,
                                refuse_other_values, &column);
    check->status = status == STATUS_LIMIT ? status : check->status;
    return status == STATUS_OK;
}

static unsigned growth_of(AdditionCheck *check, const Member *member, const Term *term,
                          unsigned equations);

static bool stays_integer(AdditionCheck *check, SymbolId symbol, unsigned column) {
    if (column_mask_has(check->assumed[symbol], column)) {
        return true;
    }
    check->assumed[symbol] |= (ColumnMask)1 << column;
    bool stays = holds_integers(check, symbol, column);
    for (unsigned i = 0; stays && i < check->stratum->members->len; i++) {
        const Member *member = stratum_member(check->stratum, i);
        stays = member->rule->head != symbol ||
                growth_of(check, member, &member->rule->head_row[column], MOST_EQUATIONS_FOLLOWED) <
                    UNSAFE;
    }
    return stays;
}

static unsigned growth_of_column(AdditionCheck *check, const Member *member, unsigned literal,
                                 unsigned column) {
    SymbolId symbol = member->rule->literals[literal].symbol;
    if (member->recursive[literal]) {
        return stays_integer(check, symbol, column) ? GROWN : UNSAFE;
    }
    return !demand_owes(check->demand, symbol) && holds_integers(check, symbol, column) ? GIVEN
                                                                                        : UNSAFE;
}

/* Only the first literal that binds it is asked, so that any failure fails the whole check, with
 * all that it has assumed. */
static unsigned growth_of_variable(AdditionCheck *check, const Member *member, unsigned variable,
                                   unsigned equations) {
    const Rule *rule = member->rule;
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *atom = &rule->literals[i];
        for (unsigned column = 0; literal_needs_row(atom) && column < atom->argument_count;
             column++) {
            if (term_is_variable(&atom->arguments[column], variable)) {
                return growth_of_column(check, member, i, column);
            }
        }
    }
    for (unsigned i = 0; equations > 0 && i < rule->literal_count; i++) {
        const Term *definition = literal_defines(&rule->literals[i], variable);
        if (definition) {
            return growth_of(check, member, definition, equations - 1);
        }
    }
    return UNSAFE;
}

static unsigned growth_of(AdditionCheck *check, const Member *member, const Term *term,
                          unsigned equations) {
    switch (term->kind) {
    case TERM_CONSTANT:
        return value_is_small(term->value) ? GIVEN : UNSAFE;
    case TERM_VARIABLE:
        return growth_of_variable(check, member, term->variable, equations);
    case TERM_OPERATION:
        return growth_of(check, member, &term->arguments[0], equations) +
               growth_of(check, member, &term->arguments[1], equations);
    case TERM_COMPOUND:
        break;
    }
    return UNSAFE;
}

static bool is_safe(AdditionCheck *check, const Member *member, const Term *term) {
    if (term->kind == TERM_OPERATION) {
        return growth_of(check, member, term, MOST_EQUATIONS_FOLLOWED) < UNSAFE;
    }
    bool are_safe = true;
    for (unsigned i = 0; are_safe && i < term->argument_count; i++) {
        are_safe = is_safe(check, member, &term->arguments[i]);
    }
    return are_safe;
}

Status additions_are_safe(const Demand *demand, const Stratum *stratum, bool *are_safe) {
    g_autofree ColumnMask *assumed = g_new0(ColumnMask, demand->owner->program->symbols.count);
    AdditionCheck check = {demand, stratum, assumed, STATUS_OK};
    *are_safe = true;
    for (unsigned i = 0; *are_safe && i < stratum->members->len; i++) {
        const Member *member = stratum_member(stratum, i);
        for (unsigned literal = 0; *are_safe && literal < member->rule->literal_count; literal++) {
            const Literal *entry = &member->rule->literals[literal];
            *are_safe =
                is_safe(&check, member, &entry->left) && is_safe(&check, member, &entry->right);
        }
    }
    return check.status;
}
