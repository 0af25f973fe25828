/* Whether a recursion is sure to end. One that does not is an error, which demand must not hide.
 *
 * It ends if it makes no new values, or counts them up to a constant, or if each round takes one
 * argument a step along data that have no cycle. */
#include "analyze/rule_variables.h"
#include "eval/demand/debts.h"
#include "eval/hierarchy/levels.h"
#include "eval/order/ranks.h"
#include "eval/transfer.h"

static bool is_positive_constant(const Term *term) {
    return term->kind == TERM_CONSTANT && value_is_small(term->value) && term->value > 0;
}

static bool caps(const Term *left, Relation relation, const Term *right, const Term *term) {
    return term_equal(left, term) && !relation_accepts(relation, 1) &&
           right->kind == TERM_CONSTANT && value_is_number(right->value);
}

static bool is_capped(const Rule *rule, const Term *term) {
    bool is = false;
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *test = &rule->literals[i];
        is |= test->kind == LITERAL_COMPARE && test->sign == SIGN_POSITIVE &&
              (caps(&test->left, test->relation, &test->right, term) ||
               caps(&test->right, relation_mirror(test->relation), &test->left, term));
    }
    return is;
}

/* As `M` in `M = N + 1, N < 5`, where a row holds `N`. */
static bool counts_up(const Rule *rule, const Term *result, const Term *sum,
                      const bool *is_stored) {
    if (sum->kind != TERM_OPERATION || sum->operation != OPERATOR_ADD) {
        return false;
    }
    unsigned step = is_positive_constant(&sum->arguments[0]) ? 0 : 1;
    const Term *counter = &sum->arguments[1 - step];
    return is_positive_constant(&sum->arguments[step]) && counter->kind == TERM_VARIABLE &&
           is_stored[counter->variable] &&
           (is_capped(rule, result) || is_capped(rule, sum) || is_capped(rule, counter));
}

static bool has_few_values(const Rule *rule, const Term *term, const bool *is_stored) {
    bool has_few = terms_are_marked(term, 1, is_stored);
    for (unsigned i = 0; !has_few && i < rule->literal_count; i++) {
        const Term *definition = literal_defines(&rule->literals[i], term->variable);
        has_few = definition &&
                  (definition->argument_count == 0 ? terms_are_marked(definition, 1, is_stored)
                                                   : counts_up(rule, term, definition, is_stored));
    }
    return has_few;
}

static bool makes_few_values(const Evaluator *evaluator, const Member *member) {
    const Rule *rule = member->rule;
    g_autofree bool *is_stored = g_new0(bool, rule->variable_count + 1);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (literal_needs_row(&rule->literals[i])) {
            literal_mark_variables(&rule->literals[i], is_stored);
        }
    }
    bool makes_few = true;
    for (unsigned i = 0; i < symbol_of(evaluator, rule->head)->arity; i++) {
        makes_few &= has_few_values(rule, &rule->head_row[i], is_stored);
    }
    return makes_few || !member_reads_stratum(member);
}

/* The steps that one argument can take: a list of their starts, and one of their ends. */
typedef struct {
    Rows ends[2];
    unsigned columns[2]; /* of the table that is being read */
} ArgumentSteps;

static Status append_steps(void *data, unsigned worker, const Batch *batch) {
    (void)worker;
    ArgumentSteps *steps = data;
    for (unsigned i = 0; i < 2; i++) {
        TRY(rows_append(&steps->ends[i],
                        &(Batch){batch->columns + steps->columns[i], 1, batch->count}));
    }
    return STATUS_OK;
}

static bool find_column(const Literal *atom, const Term *variable, unsigned *column) {
    for (*column = 0; variable->kind == TERM_VARIABLE && *column < atom->argument_count;
         ++*column) {
        if (term_equal(&atom->arguments[*column], variable)) {
            return true;
        }
    }
    return false;
}

/* STATUS_PROGRAM if no finished table leads from the recursive atom's argument to the head's. */
static Status list_steps(const Demand *demand, const Member *member, unsigned column,
                         ArgumentSteps *steps) {
    const Rule *rule = member->rule;
    unsigned last = 0;
    unsigned count = member_count_recursive(member, &last);
    for (unsigned i = 0; count == 1 && i < rule->literal_count; i++) {
        const Literal *recursive = &rule->literals[last];
        const Literal *atom = &rule->literals[i];
        if (atom != recursive && literal_needs_row(atom) && !demand_owes(demand, atom->symbol) &&
            find_column(atom, &recursive->arguments[column], &steps->columns[0]) &&
            find_column(atom, &rule->head_row[column], &steps->columns[1]) &&
            steps->columns[0] != steps->columns[1]) {
            return table_visit(demand->owner->context, certain_table(demand->owner, atom->symbol),
                               false, append_steps, steps);
        }
    }
    return count == 0 ? STATUS_OK : STATUS_PROGRAM;
}

static bool all_lead_one_way(const ArgumentSteps *steps) {
    size_t rising = 0;
    size_t falling = 0;
    for (size_t row = 0; row < steps->ends[0].count; row++) {
        rising += steps->ends[0].columns[0][row] < steps->ends[1].columns[0][row];
        falling += steps->ends[0].columns[0][row] > steps->ends[1].columns[0][row];
    }
    return MAX(rising, falling) == steps->ends[0].count;
}

/* The ends are numbers below `node_count`, and `starts` is zeroed, with two places more. */
static Graph make_graph(const ArgumentSteps *steps, uint32_t node_count, uint32_t *starts,
                        uint32_t *targets) {
    const Value *from = steps->ends[0].columns[0];
    for (size_t row = 0; row < steps->ends[0].count; row++) {
        starts[value_to_small(from[row]) + 2]++;
    }
    for (uint32_t node = 0; node < node_count; node++) {
        starts[node + 2] += starts[node + 1];
    }
    for (size_t row = 0; row < steps->ends[0].count; row++) {
        targets[starts[value_to_small(from[row]) + 1]++] =
            (uint32_t)value_to_small(steps->ends[1].columns[0][row]);
    }
    return (Graph){node_count, starts, targets};
}

/* STATUS_PROGRAM if the steps have a cycle. */
static Status check_steps(Context *context, ArgumentSteps *steps) {
    if (all_lead_one_way(steps)) {
        return STATUS_OK;
    }
    size_t node_count = 0;
    TRY(steps->ends[0].count < INT32_MAX ? STATUS_OK : STATUS_PROGRAM);
    TRY(ranks_count(context, (Rows *[]){&steps->ends[0], &steps->ends[1]}, 0, 1, &node_count));
    uint32_t *starts = memory_allocate_zeroed(context->memory, node_count + 2, sizeof(uint32_t));
    uint32_t *targets = memory_allocate(context->memory, steps->ends[0].count, sizeof(uint32_t));
    Levels levels = {0};
    Status status =
        starts && targets
            ? levels_find(context, make_graph(steps, (uint32_t)node_count, starts, targets),
                          &levels)
            : STATUS_LIMIT;
    bool has_cycle = levels.cyclic_count > 0;
    levels_free(context, &levels);
    memory_free(context->memory, starts);
    memory_free(context->memory, targets);
    return status == STATUS_OK && has_cycle ? STATUS_PROGRAM : status;
}

static Status check_column(const Demand *demand, const Stratum *stratum, unsigned column,
                           bool *has_no_cycle) {
    Context *context = demand->owner->context;
    ArgumentSteps steps = {{{context->memory, 1}, {context->memory, 1}}};
    Status status = STATUS_OK;
    for (unsigned i = 0; status == STATUS_OK && i < stratum->members->len; i++) {
        status = list_steps(demand, stratum_member(stratum, i), column, &steps);
    }
    status = status == STATUS_OK ? check_steps(context, &steps) : status;
    rows_free(&steps.ends[0]);
    rows_free(&steps.ends[1]);
    *has_no_cycle = status == STATUS_OK;
    return status == STATUS_PROGRAM ? STATUS_OK : status;
}

Status recursion_ends(const Demand *demand, const Stratum *stratum, bool *ends) {
    *ends = true;
    for (unsigned i = 0; i < stratum->members->len; i++) {
        *ends &= makes_few_values(demand->owner, stratum_member(stratum, i));
    }
    unsigned arity = symbol_of(demand->owner, stratum_symbol(stratum, 0))->arity;
    for (unsigned column = 0; !*ends && stratum->symbols->len == 1 && column < arity; column++) {
        TRY(check_column(demand, stratum, column, ends));
    }
    return STATUS_OK;
}
