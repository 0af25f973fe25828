#include "eval/conflict.h"

#include <pthread.h>

#include "analyze/rule_variables.h"

/* The first in term order of the rows seen so far. */
typedef struct {
    const Store *store;
    unsigned width;
    Value *row;
    bool exists;
    pthread_mutex_t lock;
} Least;

static Status start_least(Evaluator *evaluator, unsigned width, Least *least) {
    *least = (Least){evaluator->context->store, width,
                     ARENA_NEW(&evaluator->conflict_arena, Value, width + 1), false,
                     PTHREAD_MUTEX_INITIALIZER};
    return least->row ? STATUS_OK : STATUS_LIMIT;
}

static void consider(Least *least, Value *const *columns, size_t row) {
    int order = least->exists ? 0 : -1;
    for (unsigned column = 0; order == 0 && column < least->width; column++) {
        order = value_compare(least->store, columns[column][row], least->row[column]);
    }
    for (unsigned column = 0; order < 0 && column < least->width; column++) {
        least->row[column] = columns[column][row];
    }
    least->exists = true;
}

static Status consider_batch(void *data, unsigned worker, const Batch *batch) {
    (void)worker;
    Least *least = data;
    pthread_mutex_lock(&least->lock);
    for (size_t row = 0; row < batch->count; row++) {
        consider(least, batch->columns, row);
    }
    pthread_mutex_unlock(&least->lock);
    return STATUS_OK;
}

/* Names the stratum's first rule that derives the claim from certain rows. `running` is the mode of
 * a stratum that is under way, and NULL for a finished one. */
static Status attribute(Evaluator *evaluator, const Stratum *stratum, const EvaluatorMode *running,
                        Claim *claim) {
    for (unsigned i = 0; !claim->rule && i < stratum->members->len; i++) {
        Member member = *stratum_member(stratum, i);
        if (member.rule->head != claim->symbol || member.rule->kind != RULE_STRICT ||
            (member.needs_bounds && running && !running->has_bounds)) {
            continue;
        }
        if (!running) {
            TRY_ALLOCATE(member.recursive = ARENA_NEW(&evaluator->conflict_arena, bool,
                                                      member.rule->literal_count + 1));
        }
        Least any;
        TRY(start_least(evaluator, 0, &any));
        TRY(pass_run(evaluator,
                     &(Pass){.member = &member,
                             .mode = running ? mode_for(*running, MODE_CERTAIN) : OUTERMOST_MODE,
                             .focus = FOCUS_ALL,
                             .head_row = claim->row,
                             .take = consider_batch,
                             .data = &any}));
        claim->rule = any.exists ? rule_original(member.rule) : NULL;
    }
    return STATUS_OK;
}

/* Keeps the two lowest different values, the lowest first. */
static void consider_value(const Store *store, Value value, Value *first, Value *second) {
    if (value_compare(store, value, *first) < 0) {
        *second = *first;
        *first = value;
    } else if (value != *first && (*second == *first || value_compare(store, value, *second) < 0)) {
        *second = value;
    }
}

static Status describe_clash(Evaluator *evaluator, SymbolId symbol) {
    const Table *table = certain_table(evaluator, symbol);
    const Rows *clashes = table_clashes(table);
    Least rows[2];
    for (unsigned i = 0; i < 2; i++) {
        TRY(start_least(evaluator, clashes->width, &rows[i]));
        TRY(consider_batch(&rows[i], 0,
                           &(Batch){clashes->columns, clashes->width, clashes->count}));
        evaluator->conflict.claims[i] = (Claim){symbol, rows[i].row, NULL};
    }
    unsigned last = clashes->width - 1;
    Value kept = table_find_one(table, rows[0].row, last);
    consider_value(rows->store, kept, &rows[0].row[last], &rows[1].row[last]);
    for (size_t row = 0; row < clashes->count; row++) {
        if (rows_start_with(clashes, row, rows[0].row, last)) {
            consider_value(rows->store, clashes->columns[last][row], &rows[0].row[last],
                           &rows[1].row[last]);
        }
    }
    return STATUS_OK;
}

static bool has_clash(const Evaluator *evaluator, SymbolId symbol) {
    return symbol_of(evaluator, symbol)->is_function && !evaluator->passes_conflicts &&
           table_clashes(certain_table(evaluator, symbol))->count > 0;
}

Status conflict_check_facts(Evaluator *evaluator, SymbolId symbol) {
    if (!has_clash(evaluator, symbol)) {
        return STATUS_OK;
    }
    TRY(describe_clash(evaluator, symbol));
    return STATUS_INCONSISTENT;
}

Status conflict_check_values(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode) {
    for (unsigned i = 0; i < stratum->symbols->len; i++) {
        if (has_clash(evaluator, stratum_symbol(stratum, i))) {
            TRY(describe_clash(evaluator, stratum_symbol(stratum, i)));
            TRY(attribute(evaluator, stratum, &mode, &evaluator->conflict.claims[0]));
            TRY(attribute(evaluator, stratum, &mode, &evaluator->conflict.claims[1]));
            return STATUS_INCONSISTENT;
        }
    }
    return STATUS_OK;
}

static Status describe_complement(Evaluator *evaluator, const Rule *rule, const Value *row) {
    const GArray *order = evaluator->strata->order;
    for (unsigned i = 0; i < 2; i++) {
        Claim *claim = &evaluator->conflict.claims[i];
        *claim = (Claim){rule->literals[i].symbol, row, NULL};
        for (unsigned stratum = 0; stratum < order->len; stratum++) {
            TRY(attribute(evaluator, &g_array_index(order, Stratum, stratum), NULL, claim));
        }
    }
    return STATUS_OK;
}

static Status describe_violation(Evaluator *evaluator, const Pass *pass, const Value *row) {
    const Rule *rule = pass->member->rule;
    Value *bindings = ARENA_NEW(&evaluator->conflict_arena, Value, rule->variable_count + 1);
    TRY_ALLOCATE(bindings);
    for (unsigned i = 0; i < rule->variable_count; i++) {
        bindings[i] = VALUE_UNDEFINED;
    }
    for (unsigned i = 0; i < pass->output_count; i++) {
        bindings[pass->outputs[i].variable] = row[i];
    }
    evaluator->conflict = (Conflict){.constraint = rule, .bindings = bindings};
    return STATUS_OK;
}

static Status find_violation(Evaluator *evaluator, const Member *member, const Term *outputs,
                             unsigned count) {
    Least least;
    TRY(start_least(evaluator, count, &least));
    Pass pass = {.member = member,
                 .mode = OUTERMOST_MODE,
                 .focus = FOCUS_ALL,
                 .outputs = outputs,
                 .output_count = count,
                 .take = consider_batch,
                 .data = &least};
    TRY(pass_run(evaluator, &pass));
    if (!least.exists) {
        return STATUS_OK;
    }
    TRY(member->rule->kind == RULE_COMPLEMENT
            ? describe_complement(evaluator, member->rule, least.row)
            : describe_violation(evaluator, &pass, least.row));
    return STATUS_INCONSISTENT;
}

Status conflict_check_constraint(Evaluator *evaluator, const Member *member) {
    assert(member->rule->head == NO_SYMBOL);
    const Rule *rule = member->rule;
    if (evaluator->passes_conflicts) {
        return STATUS_OK;
    }
    if (rule->kind == RULE_COMPLEMENT) {
        return find_violation(evaluator, member, rule->literals[0].arguments,
                              rule->literals[0].argument_count);
    }
    bool *is_mentioned = rule_body_variables(rule);
    Term *variables = g_new(Term, rule->variable_count + 1);
    unsigned count = 0;
    for (unsigned i = 0; i < rule->variable_count; i++) {
        if (is_mentioned[i]) {
            variables[count++] = (Term){.kind = TERM_VARIABLE, .variable = i};
        }
    }
    Status status = find_violation(evaluator, member, variables, count);
    g_free(variables);
    g_free(is_mentioned);
    return status;
}
