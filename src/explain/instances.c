#include "explain/instances.h"

#include <pthread.h>

#include "base/rows/sort.h"

enum { MOST_INSTANCES = 4000000 };

/* How the sink stops the join early; no other part of a join gives this status. */
#define STATUS_ENOUGH STATUS_INCONSISTENT

/* A question as a join spec, with the arrays that it points to. */
typedef struct {
    JoinSpec spec;
    Access *accesses;
    Term *given;
    Value *values;
    Term *outputs;
    bool lacks_rows;
} InstanceJoin;

InstanceQuestion question_of_head(const Explainer *explainer, const Rule *rule, const Value *row) {
    return (InstanceQuestion){.rule = rule,
                              .given = rule->head_row,
                              .values = row,
                              .given_count = symbol_width(explainer_symbol(explainer, rule->head))};
}

static Status resolve_literal(Explainer *explainer, const InstanceQuestion *question,
                              unsigned index, InstanceJoin *asking) {
    const Literal *literal = &question->rule->literals[index];
    Access *access = &asking->accesses[index];
    if (question->omitted && question->omitted[index]) {
        access->view = VIEW_OMITTED;
    } else if (literal->symbol != NO_SYMBOL) {
        TRY(view_access(explainer->view, literal->symbol, access));
        access->view = question->may_be_undecided ? VIEW_ANY : VIEW_DECIDED;
        asking->lacks_rows |= (literal_needs_row(literal) || literal->kind == LITERAL_AGGREGATE) &&
                              !access->certain && !(question->may_be_undecided && access->possible);
    }
    return STATUS_OK;
}

static Status asking_init(InstanceJoin *asking, Explainer *explainer,
                          const InstanceQuestion *question) {
    const Rule *rule = question->rule;
    *asking = (InstanceJoin){.accesses = g_new0(Access, rule->literal_count + 1),
                             .given = g_new(Term, question->given_count + 1),
                             .values = g_new(Value, question->given_count + 1),
                             .outputs = g_new(Term, rule->variable_count + 1)};
    asking->spec = (JoinSpec){.rule = rule,
                              .mode = question->may_be_undecided ? MODE_BOUNDS : MODE_CERTAIN,
                              .accesses = asking->accesses,
                              .given = asking->given,
                              .outputs = asking->outputs,
                              .is_repeated = true,
                              .is_partial = true};
    for (unsigned i = 0; i < question->given_count; i++) {
        if (question->values[i] != VALUE_UNDEFINED) {
            asking->given[asking->spec.given_count] = question->given[i];
            asking->values[asking->spec.given_count++] = question->values[i];
        }
    }
    for (unsigned i = 0; i < rule->literal_count; i++) {
        TRY(resolve_literal(explainer, question, i, asking));
    }
    return STATUS_OK;
}

static void asking_clear(InstanceJoin *asking) {
    g_free(asking->accesses);
    g_free(asking->given);
    g_free(asking->values);
    g_free(asking->outputs);
}

Status question_bound_variables(Explainer *explainer, const InstanceQuestion *question,
                                bool **is_bound) {
    InstanceJoin asking;
    Status status = asking_init(&asking, explainer, question);
    *is_bound = status == STATUS_OK ? spec_bound_variables(&asking.spec) : NULL;
    asking_clear(&asking);
    return status;
}

static Status plan_asking(InstanceJoin *asking, Plan **plan) {
    bool *is_bound = spec_bound_variables(&asking->spec);
    unsigned count = asking->spec.rule->variable_count;
    for (unsigned i = 0; i < count; i++) {
        asking->outputs[i] = is_bound[i] ? (Term){.kind = TERM_VARIABLE, .variable = i}
                                         : (Term){.kind = TERM_CONSTANT, .value = VALUE_UNDEFINED};
    }
    g_free(is_bound);
    asking->spec.output_count = count;
    return plan_new(&asking->spec, plan);
}

typedef struct {
    Rows *rows;
    pthread_mutex_t lock;
} Collection;

static Status collect(void *data, unsigned worker, const Batch *batch) {
    (void)worker;
    Collection *collection = data;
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

static Status run_asking(Explainer *explainer, const InstanceQuestion *question,
                         InstanceJoin *asking, Rows *rows) {
    const Rule *rule = question->rule;
    bool is_whole =
        question->given == rule->head_row && !question->omitted && !question->may_be_undecided &&
        rule->head != NO_SYMBOL &&
        asking->spec.given_count == symbol_width(explainer_symbol(explainer, rule->head));
    Plan *plan = is_whole ? g_hash_table_lookup(explainer->plans, rule) : NULL;
    if (!plan) {
        TRY(plan_asking(asking, &plan));
        g_hash_table_insert(explainer->plans, is_whole ? (void *)rule : NULL, plan);
    }
    Collection collection = {rows, PTHREAD_MUTEX_INITIALIZER};
    Status status = joiner_run(explainer->joiner, plan, asking->values,
                               &(Sink){.take = collect, .data = &collection});
    TRY(status == STATUS_ENOUGH ? STATUS_OK : status);
    drop_markers(rows);
    return rows_sort(explainer->context, rows);
}

Status question_answer(Explainer *explainer, const InstanceQuestion *question, Rows *rows) {
    *rows = (Rows){.memory = explainer->context->memory, .width = question->rule->variable_count};
    InstanceJoin asking;
    Status status = asking_init(&asking, explainer, question);
    if (status == STATUS_OK && !asking.lacks_rows) {
        status = run_asking(explainer, question, &asking, rows);
    }
    asking_clear(&asking);
    return status;
}

Status question_instance(Explainer *explainer, const Rule *rule, const Rows *rows, size_t row,
                         Instance *instance) {
    Value *bindings = ARENA_NEW(&explainer->arena, Value, rows->width + 1);
    TRY_ALLOCATE(bindings);
    rows_get(rows, row, bindings);
    *instance = (Instance){rule, bindings};
    return STATUS_OK;
}

Status question_first(Explainer *explainer, const InstanceQuestion *question, Instance *instance) {
    Rows rows;
    *instance = (Instance){0};
    Status status = question_answer(explainer, question, &rows);
    if (status == STATUS_OK && rows.count > 0) {
        status = question_instance(explainer, question->rule, &rows, 0, instance);
    }
    rows_free(&rows);
    return status;
}

Status question_match(Explainer *explainer, SymbolId symbol, const Value *pattern,
                      const Value **row) {
    /* It is the first instance of `:- symbol(X1, .., Xn)`. */
    const Symbol *entry = explainer_symbol(explainer, symbol);
    unsigned width = symbol_width(entry);
    Term *variables = g_new(Term, width + 1);
    for (unsigned i = 0; i < width; i++) {
        variables[i] = (Term){.kind = TERM_VARIABLE, .variable = i};
    }
    Literal literal = {.kind = entry->is_function ? LITERAL_READ : LITERAL_ATOM,
                       .symbol = symbol,
                       .argument_count = width,
                       .arguments = variables};
    Rule rule = {.kind = RULE_CONSTRAINT,
                 .head = NO_SYMBOL,
                 .literal_count = 1,
                 .literals = &literal,
                 .variable_count = width};
    Instance match;
    Status status =
        question_first(explainer, &(InstanceQuestion){&rule, variables, pattern, width}, &match);
    g_free(variables);
    *row = match.bindings;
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

static Status gather_elements(Explainer *explainer, SymbolId elements, InstanceQuestion question,
                              Table *set) {
    for (unsigned i = 0; i < explainer_rule_count(explainer, elements); i++) {
        question.rule = explainer_rule(explainer, elements, i);
        question.given = question.rule->head_row;
        Rows found;
        Status status = question_answer(explainer, &question, &found);
        status = status == STATUS_OK ? offer_heads(question.rule, &found, set) : status;
        rows_free(&found);
        TRY(status);
    }
    return STATUS_OK;
}

Status instance_elements(Explainer *explainer, Instance instance, const Literal *literal,
                         Rows *rows) {
    SymbolId elements = explainer_symbol(explainer, literal->symbol)->elements;
    *rows = (Rows){.memory = explainer->context->memory,
                   .width = explainer_symbol(explainer, elements)->arity};
    InstanceQuestion question = {.given_count = literal->argument_count};
    TRY_ALLOCATE(question.values = instance_row(explainer, instance, literal->arguments,
                                                literal->argument_count));
    Table *set = table_new(explainer->context, rows->width, false);
    Status status = set ? gather_elements(explainer, elements, question, set) : STATUS_LIMIT;
    status = status == STATUS_OK ? table_append_to(explainer->context, set, NULL, rows) : status;
    table_free(set);
    TRY(status);
    return rows_sort(explainer->context, rows);
}
