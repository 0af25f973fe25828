#include "eval/aggregate/equal_amounts.h"

#include <xxhash.h>

#include "analyze/rule_variables.h"
#include "base/rows/sort.h"
#include "base/value/text.h"

bool atom_has_key(void *data, const Literal *literal, const bool *is_listed) {
    KeyQuestion *question = data;
    Table *table = filled_table(question->evaluator, literal->symbol, TABLE_CERTAIN);
    bool is_key = false;
    if (table && question->status == STATUS_OK) {
        question->status = table_has_key(table, is_listed, &is_key);
    }
    return is_key;
}

bool element_is_decided(const Evaluator *evaluator, const Member *member) {
    for (unsigned i = 0; i < member->rule->literal_count; i++) {
        if (member->recursive[i] || access_is_undecided(evaluator, member, MODE_BOUNDS, i)) {
            return false;
        }
    }
    return true;
}

Status element_has_distinct_tuples(const Evaluator *evaluator, const Member *member,
                                   EvaluatorMode mode, bool *is_distinct) {
    KeyQuestion question = {evaluator, STATUS_OK};
    *is_distinct =
        member->has_distinct_heads ||
        (!mode.is_repeating && !member->step && element_is_decided(evaluator, member) &&
         rule_has_distinct_heads_by(evaluator->program, member->rule, atom_has_key, &question));
    return question.status;
}

static atomic_bool *has_warned(const Evaluator *evaluator, const Rule *rule) {
    return &evaluator->rules[state_rule_index(evaluator, rule)].counts_once;
}

Status equal_amounts_may_occur(const Evaluator *evaluator, const Member *member, EvaluatorMode mode,
                               bool *may_occur) {
    bool is_safe = member->rule->left_out_count == 0 || *has_warned(evaluator, member->rule);
    TRY(is_safe ? STATUS_OK : element_has_distinct_tuples(evaluator, member, mode, &is_safe));
    *may_occur = !is_safe;
    return STATUS_OK;
}

/* A pass whose outputs are the element's row, and then the variables that it leaves out. The caller
 * frees the outputs. */
static Pass pass_with_left_out(const Evaluator *evaluator, const Member *member,
                               EvaluatorMode mode) {
    const Rule *rule = member->rule;
    Pass pass = pass_of_head(evaluator, member, mode, FOCUS_ALL);
    Term *outputs = g_new(Term, pass.output_count + rule->left_out_count);
    memcpy(outputs, pass.outputs, pass.output_count * sizeof(Term));
    memcpy(outputs + pass.output_count, rule->left_out, rule->left_out_count * sizeof(Term));
    pass.outputs = outputs;
    pass.output_count += rule->left_out_count;
    return pass;
}

/* Gives each tuple a hash of the left-out values, so that two instances with one tuple clash. */
static Status offer_hashed(void *table, unsigned worker, const Batch *batch) {
    unsigned width = table_key_width(table);
    Value hashes[BATCH_ROWS];
    for (size_t row = 0; row < batch->count; row++) {
        uint64_t hash = 0;
        for (unsigned column = width; column < batch->width; column++) {
            hash = XXH3_64bits_withSeed(&batch->columns[column][row], sizeof(Value), hash);
        }
        hashes[row] = value_from_small((int64_t)(hash >> 2));
    }
    Value *columns[MAX_TABLE_WIDTH];
    memcpy((void *)columns, (const void *)batch->columns, width * sizeof *columns);
    columns[width] = hashes;
    return table_offer(table, worker, &(Batch){columns, width + 1, batch->count});
}

/* The instances of one tuple, seen so far. */
typedef struct {
    pthread_mutex_t lock;
    unsigned width;
    Value *first;       /* the left-out values of one; VALUE_UNDEFINED before it */
    unsigned differing; /* the first of those that is not the same in all */
} TupleInstances;

static Status find_differing(void *data, unsigned worker, const Batch *batch) {
    (void)worker;
    TupleInstances *seen = data;
    pthread_mutex_lock(&seen->lock);
    for (unsigned i = 0; seen->width + i < batch->width; i++) {
        const Value *values = batch->columns[seen->width + i];
        seen->first[i] = seen->first[i] == VALUE_UNDEFINED ? values[0] : seen->first[i];
        for (size_t row = 0; row < batch->count; row++) {
            seen->differing =
                values[row] != seen->first[i] ? MIN(seen->differing, i) : seen->differing;
        }
    }
    pthread_mutex_unlock(&seen->lock);
    return STATUS_OK;
}

/* `example` follows "count once". */
static void warn(const Evaluator *evaluator, const Rule *rule, unsigned left_out,
                 const char *example) {
    const char *name = rule->variable_names[rule->left_out[left_out].variable];
    const Symbol *aggregate = symbol_of(evaluator, symbol_of(evaluator, rule->head)->subject);
    g_autofree char *mend =
        name ? g_strdup_printf("add `,%s`", name) : g_strdup("name that variable, and add it");
    diagnostics_warning(evaluator->context->diagnostics, rule->element_location,
                        "this %s tuple leaves out `%s`, so equal amounts count once%s; %s before "
                        "the colon to count each",
                        aggregate_definition(aggregate->aggregate)->spelling, name ? name : "_",
                        example, mend);
    *has_warned(evaluator, rule) = true;
}

/* `row` is one that several instances give. */
static Status warn_with_example(Evaluator *evaluator, Pass pass, const Value *row) {
    const Rule *rule = pass.member->rule;
    g_autofree Value *first = g_new(Value, rule->left_out_count);
    for (unsigned i = 0; i < rule->left_out_count; i++) {
        first[i] = VALUE_UNDEFINED;
    }
    TupleInstances seen = {PTHREAD_MUTEX_INITIALIZER, pass.output_count - rule->left_out_count,
                           first, rule->left_out_count - 1};
    pass.head_row = row;
    pass.take = find_differing;
    pass.data = &seen;
    pass.route = (Route){0};
    TRY(pass_run(evaluator, &pass));
    g_autoptr(GString) example = g_string_new(", as the amount ");
    unsigned weight = symbol_of(evaluator, symbol_of(evaluator, rule->head)->subject)->arity;
    value_print_brief(evaluator->context->store, row[weight], example);
    g_string_append(example, " does here");
    warn(evaluator, rule, seen.differing, example->str);
    return STATUS_OK;
}

static Status warn_of_least(Evaluator *evaluator, Pass pass, const Rows *clashes) {
    Rows sorted = {.memory = evaluator->context->memory, .width = clashes->width};
    Status status =
        rows_append(&sorted, &(Batch){clashes->columns, clashes->width, clashes->count});
    if (status == STATUS_OK) {
        status = rows_sort(evaluator->context, &sorted);
    }
    if (status == STATUS_OK) {
        Value row[MAX_TABLE_WIDTH];
        rows_get(&sorted, 0, row);
        status = warn_with_example(evaluator, pass, row);
    }
    rows_free(&sorted);
    return status;
}

Status equal_amounts_collect(Evaluator *evaluator, const Member *member, EvaluatorMode mode,
                             Table **tuples) {
    TRY_ALLOCATE(*tuples = table_new(evaluator->context,
                                     symbol_of(evaluator, member->rule->head)->arity, true));
    Pass pass = pass_with_left_out(evaluator, member, mode);
    pass.take = offer_hashed;
    pass.data = pass.route.target = *tuples;
    pass.ignores_faults = mode.join == MODE_BOUNDS;
    Status status = pass_run(evaluator, &pass);
    if (status == STATUS_OK && table_clashes(*tuples)->count > 0) {
        status = warn_of_least(evaluator, pass, table_clashes(*tuples));
    }
    g_free((void *)pass.outputs);
    return status;
}

static Status check_member(Evaluator *evaluator, const Member *member, EvaluatorMode mode) {
    bool may_occur = false;
    TRY(equal_amounts_may_occur(evaluator, member, mode, &may_occur));
    if (!may_occur) {
        return STATUS_OK;
    }
    Table *tuples = NULL;
    Status status = equal_amounts_collect(evaluator, member, mode_for(mode, MODE_BOUNDS), &tuples);
    table_free(tuples);
    return status;
}

Status equal_amounts_check(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode) {
    for (unsigned i = 0; i < stratum->members->len; i++) {
        const Member *member = stratum_member(stratum, i);
        const Rule *rule = member->rule;
        if (rule->left_out_count > 0 && symbol_of(evaluator, rule->head)->role != ROLE_ELEMENTS) {
            /* A later stage adds these up, so no partition sees all instances of a tuple. */
            warn(evaluator, rule, 0, "");
        } else {
            TRY(check_member(evaluator, member, mode));
        }
    }
    return STATUS_OK;
}
