#include "eval/aggregate/top.h"

#include "analyze/rule_variables.h"

/* Equations such as `Place = N + 1` are followed this far. */
enum { MOST_LINKS = 3 };

/* Larger constants are of no use, and sums of smaller ones cannot overflow. */
#define LARGE_CONSTANT ((int64_t)1 << 40)
#define UNBOUNDED INT64_MAX

static bool read_constant(const Term *term, int64_t *number) {
    *number = value_to_small(term->value);
    return term->kind == TERM_CONSTANT && value_is_small(term->value) &&
           ABS(*number) < LARGE_CONSTANT;
}

/* Whether the term is the variable plus a constant. */
static bool read_offset(const Term *term, unsigned variable, int64_t *offset) {
    *offset = 0;
    if (term->kind != TERM_OPERATION || term->operation != OPERATOR_ADD) {
        return term_is_variable(term, variable);
    }
    const Term *parts = term->arguments;
    return (term_is_variable(&parts[0], variable) && read_constant(&parts[1], offset)) ||
           (term_is_variable(&parts[1], variable) && read_constant(&parts[0], offset));
}

static int64_t most_of_variable(const Rule *rule, unsigned variable, unsigned links);

/* The largest integer that can stand in the relation to the term. */
static int64_t most_below(const Rule *rule, Relation relation, const Term *term, unsigned links) {
    int64_t most;
    if (!read_constant(term, &most)) {
        bool follows = term->kind == TERM_VARIABLE && relation == RELATION_EQUAL && links > 0;
        most = follows ? most_of_variable(rule, term->variable, links - 1) : UNBOUNDED;
    }
    if (most == UNBOUNDED || relation_accepts(relation, 1)) {
        return UNBOUNDED;
    }
    return relation == RELATION_LESS ? most - 1 : most;
}

static int64_t most_by_comparison(const Rule *rule, unsigned variable, const Term *left,
                                  Relation relation, const Term *right, unsigned links) {
    int64_t offset;
    int64_t most =
        read_offset(left, variable, &offset) ? most_below(rule, relation, right, links) : UNBOUNDED;
    return most == UNBOUNDED ? most : most - offset;
}

/* For a variable that holds an integer. */
static int64_t most_of_variable(const Rule *rule, unsigned variable, unsigned links) {
    int64_t most = UNBOUNDED;
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *test = &rule->literals[i];
        if (test->kind == LITERAL_COMPARE && test->sign == SIGN_POSITIVE) {
            int64_t as_left = most_by_comparison(rule, variable, &test->left, test->relation,
                                                 &test->right, links);
            int64_t as_right = most_by_comparison(
                rule, variable, &test->right, relation_mirror(test->relation), &test->left, links);
            most = MIN(most, MIN(as_left, as_right));
        }
    }
    return most;
}

static int64_t most_by_guards(const Rule *rule, const Literal *literal) {
    int64_t most = UNBOUNDED;
    for (unsigned i = 0; literal->sign == SIGN_POSITIVE && i < literal->guard_count; i++) {
        const Guard *guard = &literal->guards[i];
        int64_t allowed = most_below(rule, guard->relation, &guard->bound, MOST_LINKS);
        most = MIN(most, allowed);
    }
    return most;
}

size_t top_cap(const Program *program, SymbolId count) {
    int64_t most = 0;
    for (size_t i = 0; i < program->rules.count; i++) {
        const Rule *rule = &program->rules.items[i];
        for (unsigned literal = 0; literal < rule->literal_count; literal++) {
            if (rule->literals[literal].symbol == count) {
                int64_t allowed = most_by_guards(rule, &rule->literals[literal]);
                most = MAX(most, allowed);
            }
        }
    }
    return most == UNBOUNDED ? NO_CAP : (size_t)most + 1;
}

Status top_thresholds(Context *context, const Ties *ties, const Rows *sample, size_t cap,
                      Table **thresholds) {
    assert(ties->edge_count == 1 && cap > 0);
    TRY_ALLOCATE(*thresholds = table_new(context, ties->key_count, true));
    Rows keyed = *sample;
    keyed.width = ties->key_count + 1;
    for (size_t first = 0, end = 0; first < keyed.count; first = end) {
        end = rows_key_end(&keyed, first);
        if (end - first >= cap) {
            Value *columns[MAX_WIDTH];
            rows_batch(&keyed, edge_is_upper(ties->edges[0]) ? first + cap - 1 : end - cap,
                       columns);
            TRY(table_offer(*thresholds, 0, &(Batch){columns, keyed.width, 1}));
        }
    }
    return table_commit(*thresholds);
}

size_t top_select(const Store *store, const Ties *ties, const Table *thresholds, const Batch *batch,
                  uint32_t *selection) {
    Value limits[BATCH_ROWS];
    table_find(thresholds, batch->columns, batch->count, limits);
    const Value *places = batch->columns[ties->key_count];
    int worse = edge_is_upper(ties->edges[0]) ? 1 : -1;
    size_t kept = 0;
    for (size_t row = 0; row < batch->count; row++) {
        selection[kept] = (uint32_t)row;
        kept += limits[row] == VALUE_UNDEFINED ||
                tied_values_compare(store, places[row], limits[row]) * worse <= 0;
    }
    return kept;
}
