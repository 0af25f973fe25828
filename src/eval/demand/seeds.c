/* Chooses the columns by which a rule reads an owed relation, and lists their values.
 *
 * It takes the constants, and the one variable to which the rest of the body gives the smallest
 * share of its column's values. Binding both ends of a closure would multiply the seeds and save
 * nothing, so another variable joins only if it adds next to no seeds. */
#include "analyze/rule_variables.h"
#include "eval/demand/debts.h"
#include "eval/order/side.h"
#include "eval/transfer.h"

/* Seeds for more of a column's values than this would save too little. */
#define LARGEST_SHARE 0.125

enum { MOST_GROWTH_BY_A_COLUMN = 2 };

static double values_in_column(const Demand *demand, SymbolId symbol, unsigned column);

static double values_of_variable(const Demand *demand, const Member *member, unsigned variable) {
    for (unsigned i = 0; i < member->rule->literal_count; i++) {
        const Literal *atom = &member->rule->literals[i];
        bool is_given = !member->recursive[i] && literal_needs_row(atom);
        for (unsigned column = 0; is_given && column < atom->argument_count; column++) {
            if (term_is_variable(&atom->arguments[column], variable)) {
                return values_in_column(demand, atom->symbol, column);
            }
        }
    }
    return 0;
}

/* A guess, from the tables that its rules take the column from. */
static double values_in_column(const Demand *demand, SymbolId symbol, unsigned column) {
    Table *table = filled_table(demand->owner, symbol, TABLE_CERTAIN);
    double most = table ? table_distinct(table, &column, 1) : 1;
    const Stratum *stratum = demand->debts[symbol].owed_by;
    for (unsigned i = 0; stratum && i < stratum->members->len; i++) {
        const Member *member = stratum_member(stratum, i);
        const Term *term = member->rule->head == symbol ? &member->rule->head_row[column] : NULL;
        double count = term && term->kind == TERM_VARIABLE
                           ? values_of_variable(demand, member, term->variable)
                           : 0;
        most = MAX(most, count);
    }
    return most;
}

static bool shares_variable(const Rule *rule, const Literal *literal, const bool *marks) {
    g_autofree bool *own = g_new0(bool, rule->variable_count + 1);
    literal_mark_variables(literal, own);
    bool shares = false;
    for (unsigned variable = 0; variable < rule->variable_count; variable++) {
        shares |= own[variable] && marks[variable];
    }
    return shares;
}

/* The variables that are computed from what the joinable atoms do not bind. An instance in which
 * that fails is reported whatever the literals over them say, so those must not narrow the seeds.
 */
static bool *find_uncertain(const OwedRead *read) {
    const Rule *rule = read->rule;
    g_autofree bool *is_bound = g_new0(bool, rule->variable_count + 1);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (read->accesses[i].view != VIEW_OMITTED && literal_needs_row(&rule->literals[i])) {
            literal_mark_variables(&rule->literals[i], is_bound);
        }
    }
    bool *is_uncertain = g_new0(bool, rule->variable_count + 1);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        const Term *sides[] = {&literal->left, &literal->right};
        for (unsigned side = 0; literal_is_equation(literal) && side < 2; side++) {
            if (sides[side]->argument_count > 0 && !terms_are_marked(sides[side], 1, is_bound)) {
                terms_mark_variables(sides[1 - side], 1, is_uncertain);
            }
        }
    }
    return is_uncertain;
}

/* The joinable literals that are connected with those columns. */
static BodySide side_of(const OwedRead *read, ColumnMask columns) {
    const Rule *rule = read->rule;
    BodySide side = {g_new0(bool, rule->literal_count), g_array_new(false, false, sizeof(Term))};
    for (unsigned i = 0; i < read->literal->argument_count; i++) {
        g_array_append_vals(side.outputs, &read->literal->arguments[i],
                            column_mask_has(columns, i));
    }
    g_autofree bool *is_uncertain = find_uncertain(read);
    g_autofree bool *is_reached = g_new0(bool, rule->variable_count + 1);
    for (bool has_grown =
             terms_mark_variables(terms_of(side.outputs), side.outputs->len, is_reached);
         has_grown;) {
        has_grown = false;
        for (unsigned i = 0; i < rule->literal_count; i++) {
            const Literal *literal = &rule->literals[i];
            if (read->accesses[i].view != VIEW_OMITTED &&
                shares_variable(rule, literal, is_reached) &&
                !shares_variable(rule, literal, is_uncertain)) {
                side.has_literal[i] = true;
                bool is_test = literal->kind == LITERAL_COMPARE && !literal_is_equation(literal);
                has_grown |= !is_test && literal_mark_variables(literal, is_reached);
            }
        }
    }
    return side;
}

typedef struct {
    Table *values;
    double most;
} SeedList;

static Status take_seeds(void *data, unsigned worker, const Batch *batch) {
    const SeedList *list = data;
    TRY(table_offer(list->values, worker, batch));
    return (double)table_offered_size(list->values) <= list->most ? STATUS_OK : STATUS_PROGRAM;
}

/* Replaces the seeds by those for the columns, if there are at most `most`. */
static Status try_columns(const OwedRead *read, ColumnMask columns, double most, Seeds *seeds) {
    SeedList list = {table_new(read->evaluator->context, column_mask_size(columns), false), most};
    TRY_ALLOCATE(list.values);
    BodySide side = side_of(read, columns);
    JoinSpec spec = {read->rule, MODE_CERTAIN, read->accesses, .is_partial = true};
    Status status = side_run(read->evaluator, &spec, side, take_seeds, &list);
    body_side_clear(&side);
    status = status == STATUS_OK ? table_commit(list.values) : status;
    if (status != STATUS_OK || (double)table_size(list.values) > most) {
        table_free(list.values);
        return status == STATUS_PROGRAM ? STATUS_OK : status;
    }
    table_free(seeds->values);
    *seeds = (Seeds){columns, list.values};
    return STATUS_OK;
}

static Status choose_variable(const Demand *demand, const OwedRead *read, ColumnMask constants,
                              Seeds *seeds) {
    const Literal *literal = read->literal;
    double share = LARGEST_SHARE;
    for (unsigned i = 0; i < literal->argument_count; i++) {
        double own = 1 / values_in_column(demand, literal->symbol, i);
        share = column_mask_has(constants, i) ? MIN(share, own) : share;
    }
    for (unsigned i = 0; i < literal->argument_count; i++) {
        ColumnMask columns = constants | (ColumnMask)1 << i;
        double values = values_in_column(demand, literal->symbol, i);
        TRY(columns != constants ? try_columns(read, columns, MAX(share * values, 1), seeds)
                                 : STATUS_OK);
        if (columns != constants && seeds->bound == columns) {
            share = MIN(share, (double)table_size(seeds->values) / values);
        }
    }
    return STATUS_OK;
}

static Status choose(const Demand *demand, const OwedRead *read, Seeds *seeds) {
    const Literal *literal = read->literal;
    ColumnMask constants = 0;
    for (unsigned i = 0; i < literal->argument_count; i++) {
        constants |= (ColumnMask)(literal->arguments[i].kind == TERM_CONSTANT) << i;
    }
    TRY(constants != 0 ? try_columns(read, constants, 1, seeds) : STATUS_OK);
    TRY(choose_variable(demand, read, constants, seeds));
    for (unsigned i = 0; seeds->values && i < literal->argument_count; i++) {
        double most = (double)table_size(seeds->values) * MOST_GROWTH_BY_A_COLUMN;
        TRY(column_mask_has(seeds->bound, i)
                ? STATUS_OK
                : try_columns(read, seeds->bound | (ColumnMask)1 << i, most, seeds));
    }
    return STATUS_OK;
}

Status seeds_find(const Demand *demand, const OwedRead *read, Seeds *seeds) {
    *seeds = (Seeds){0};
    Status status = choose(demand, read, seeds);
    if (status != STATUS_OK) {
        g_clear_pointer(&seeds->values, table_free);
    }
    return status;
}
