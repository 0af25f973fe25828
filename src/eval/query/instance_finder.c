#include "eval/query/instance_finder.h"

#include <assert.h>
#include <pthread.h>

#include "base/rows/sort.h"
#include "eval/state.h"
#include "eval/transfer.h"
#include "eval/view_access.h"

enum { MOST_INSTANCES = 4000000 };

/* How the sink stops the join early; no other part of a join gives this status. */
#define STATUS_ENOUGH STATUS_INCONSISTENT

struct InstanceFinder {
    AnswerSetView *view;
    Context *context;
    Joiner *joiner;
    GHashTable *plans; /* by rule: the plan for a whole head; under NULL the last other one */
};

/* An InstanceSpec as a JoinSpec, with the arrays that it points to. */
typedef struct {
    JoinSpec spec;
    Access *accesses;
    Term *given;
    Value *values;
    Term *outputs;
    bool lacks_rows;
} InstanceJoin;

InstanceFinder *instance_finder_new(AnswerSetView *view) {
    Evaluator *evaluator = view_evaluator(view);
    Joiner *joiner = joiner_new(evaluator->context, &evaluator->residue);
    if (!joiner) {
        return NULL;
    }
    InstanceFinder *finder = g_new(InstanceFinder, 1);
    *finder = (InstanceFinder){view, evaluator->context, joiner,
                               g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)plan_free)};
    return finder;
}

void instance_finder_free(InstanceFinder *finder) {
    joiner_free(finder->joiner);
    g_hash_table_unref(finder->plans);
    g_free(finder);
}

static Status resolve_literal(InstanceFinder *finder, const InstanceSpec *wanted, unsigned index,
                              InstanceJoin *join) {
    const Literal *literal = &wanted->rule->literals[index];
    Access *access = &join->accesses[index];
    if (wanted->omitted && wanted->omitted[index]) {
        access->view = VIEW_OMITTED;
    } else if (literal->symbol != NO_SYMBOL) {
        TRY(view_access(finder->view, literal->symbol, access));
        access->view = wanted->may_be_undecided ? VIEW_ANY : VIEW_DECIDED;
        join->lacks_rows |= (literal_needs_row(literal) || literal->kind == LITERAL_AGGREGATE) &&
                            !access->certain && !(wanted->may_be_undecided && access->possible);
    }
    return STATUS_OK;
}

static Status instance_join_init(InstanceJoin *join, InstanceFinder *finder,
                                 const InstanceSpec *wanted) {
    const Rule *rule = wanted->rule;
    *join = (InstanceJoin){.accesses = g_new0(Access, rule->literal_count + 1),
                           .given = g_new(Term, wanted->given_count + 1),
                           .values = g_new(Value, wanted->given_count + 1),
                           .outputs = g_new(Term, rule->variable_count + 1)};
    join->spec = (JoinSpec){.rule = rule,
                            .mode = wanted->may_be_undecided ? MODE_BOUNDS : MODE_CERTAIN,
                            .accesses = join->accesses,
                            .given = join->given,
                            .outputs = join->outputs,
                            .is_repeated = true,
                            .is_partial = true};
    for (unsigned i = 0; i < wanted->given_count; i++) {
        if (wanted->values[i] != VALUE_UNDEFINED) {
            join->given[join->spec.given_count] = wanted->given[i];
            join->values[join->spec.given_count++] = wanted->values[i];
        }
    }
    for (unsigned i = 0; i < rule->literal_count; i++) {
        TRY(resolve_literal(finder, wanted, i, join));
    }
    return STATUS_OK;
}

static void instance_join_clear(InstanceJoin *join) {
    g_free(join->accesses);
    g_free(join->given);
    g_free(join->values);
    g_free(join->outputs);
}

Status instances_bound_variables(InstanceFinder *finder, const InstanceSpec *wanted,
                                 bool **is_bound) {
    InstanceJoin join;
    Status status = instance_join_init(&join, finder, wanted);
    *is_bound = status == STATUS_OK ? spec_bound_variables(&join.spec) : NULL;
    instance_join_clear(&join);
    return status;
}

static Status plan_join(InstanceJoin *join, Plan **plan) {
    bool *is_bound = spec_bound_variables(&join->spec);
    unsigned count = join->spec.rule->variable_count;
    for (unsigned i = 0; i < count; i++) {
        join->outputs[i] = is_bound[i] ? (Term){.kind = TERM_VARIABLE, .variable = i}
                                       : (Term){.kind = TERM_CONSTANT, .value = VALUE_UNDEFINED};
    }
    g_free(is_bound);
    join->spec.output_count = count;
    return plan_new(&join->spec, plan);
}

typedef struct {
    Rows *rows;
    pthread_mutex_t lock;
} InstanceCollection;

static Status collect(void *data, unsigned worker, const Batch *batch) {
    (void)worker;
    InstanceCollection *collection = data;
    pthread_mutex_lock(&collection->lock);
    Status status = collection->rows->count < MOST_INSTANCES ? rows_append(collection->rows, batch)
                                                             : STATUS_ENOUGH;
    pthread_mutex_unlock(&collection->lock);
    return status;
}

/* Markers stand for undecided values, which have no place in term order. */
static void drop_markers(Rows *rows) {
    for (unsigned column = 0; rows->count > 0 && column < rows->width; column++) {
        for (size_t row = 0; row < rows->count; row++) {
            Value *value = &rows->columns[column][row];
            *value = value_is_marker(*value) ? VALUE_UNDEFINED : *value;
        }
    }
}

static Status run_join(InstanceFinder *finder, const InstanceSpec *wanted, InstanceJoin *join,
                       Rows *rows) {
    const Rule *rule = wanted->rule;
    bool is_whole =
        wanted->given == rule->head_row && !wanted->omitted && !wanted->may_be_undecided &&
        rule->head != NO_SYMBOL &&
        join->spec.given_count == symbol_width(symbol_of(view_evaluator(finder->view), rule->head));
    Plan *plan = is_whole ? g_hash_table_lookup(finder->plans, rule) : NULL;
    if (!plan) {
        TRY(plan_join(join, &plan));
        g_hash_table_insert(finder->plans, is_whole ? (void *)rule : NULL, plan);
    }
    InstanceCollection collection = {rows, PTHREAD_MUTEX_INITIALIZER};
    Status status = joiner_run(finder->joiner, plan, join->values,
                               &(Sink){.take = collect, .data = &collection});
    TRY(status == STATUS_ENOUGH ? STATUS_OK : status);
    drop_markers(rows);
    return rows_sort(finder->context, rows);
}

Status instances_find(InstanceFinder *finder, const InstanceSpec *wanted, Rows *rows) {
    *rows = (Rows){.memory = finder->context->memory, .width = wanted->rule->variable_count};
    InstanceJoin join;
    Status status = instance_join_init(&join, finder, wanted);
    if (status == STATUS_OK && !join.lacks_rows) {
        status = run_join(finder, wanted, &join, rows);
    }
    instance_join_clear(&join);
    return status;
}

static Status offer_heads(const Rule *rule, const Rows *found, Table *heads) {
    Value head[MAX_WIDTH];
    Value *columns[MAX_WIDTH];
    Batch batch = {columns, table_width(heads), 1};
    for (size_t row = 0; row < found->count; row++) {
        for (unsigned i = 0; i < batch.width; i++) {
            const Term *term = &rule->head_row[i];
            head[i] =
                term->kind == TERM_VARIABLE ? found->columns[term->variable][row] : term->value;
            columns[i] = &head[i];
        }
        TRY(table_offer(heads, 0, &batch));
    }
    return table_commit(heads);
}

static Status add_heads(InstanceFinder *finder, const InstanceSpec *wanted, Table *heads) {
    Rows found;
    Status status = instances_find(finder, wanted, &found);
    if (status == STATUS_OK) {
        status = offer_heads(wanted->rule, &found, heads);
    }
    rows_free(&found);
    return status;
}

Status instances_find_heads(InstanceFinder *finder, const Rule *const *rules, size_t rule_count,
                            const Value *prefix, unsigned prefix_width, Rows *rows) {
    assert(rows->count == 0 && prefix_width <= rows->width);
    Table *heads = table_new(finder->context, rows->width, false);
    TRY_ALLOCATE(heads);
    Status status = STATUS_OK;
    for (size_t i = 0; status == STATUS_OK && i < rule_count; i++) {
        assert(rules[i]->head == rules[0]->head);
        InstanceSpec wanted = {rules[i], rules[i]->head_row, prefix, prefix_width};
        status = add_heads(finder, &wanted, heads);
    }
    if (status == STATUS_OK) {
        status = table_append_to(finder->context, heads, NULL, rows);
    }
    table_free(heads);
    TRY(status);
    return rows_sort(finder->context, rows);
}
