#include "explain/obstacles.h"

#include "analyze/rule_variables.h"

#define NO_LITERAL UINT32_MAX

typedef struct {
    Explainer *explainer;
    InstanceSpec wanted;
    bool *omitted;
    bool *is_tried;
    bool has_obstacle;
    Rows cases;
} ObstacleSearch;

/* When a literal is taken in: the lowest turn goes first. */
typedef unsigned ObstacleTurn;
enum { TURN_DECIDED = 0, TURN_JOINED = 1, TURN_UNRELATED = 2, TURN_AGGREGATE = 3, TURN_NEVER = 4 };

bool head_may_match(const Rule *rule, const Value *pattern, unsigned width) {
    for (unsigned i = 0; i < width; i++) {
        const Term *term = &rule->head_row[i];
        if (pattern[i] != VALUE_UNDEFINED && term->kind == TERM_CONSTANT &&
            term->value != pattern[i]) {
            return false;
        }
    }
    return true;
}

static ObstacleTurn turn_of_row(const Literal *literal, const bool *is_bound) {
    unsigned keys = literal->argument_count - (literal->kind == LITERAL_READ);
    unsigned known = 0;
    for (unsigned i = 0; i < keys; i++) {
        const Term *term = &literal->arguments[i];
        known += term->kind != TERM_VARIABLE || is_bound[term->variable];
    }
    if (known == keys) {
        return TURN_DECIDED;
    }
    return known > 0 ? TURN_JOINED : TURN_UNRELATED;
}

static Status turn_of(ObstacleSearch *search, unsigned index, const bool *is_bound,
                      ObstacleTurn *turn) {
    const Literal *literal = &search->wanted.rule->literals[index];
    if (literal_needs_row(literal)) {
        *turn = turn_of_row(literal, is_bound);
        return STATUS_OK;
    }
    /* An aggregate is computed only for the groups that the rest of the body allows. */
    if (literal->kind == LITERAL_AGGREGATE) {
        *turn = search->has_obstacle ? TURN_NEVER : TURN_AGGREGATE;
        return STATUS_OK;
    }
    bool *reached;
    search->omitted[index] = false;
    Status status = instances_bound_variables(search->explainer->finder, &search->wanted, &reached);
    search->omitted[index] = true;
    TRY(status);
    *turn = literal_mark_variables(literal, reached) ? TURN_NEVER : TURN_DECIDED;
    g_free(reached);
    return STATUS_OK;
}

static Status pick_literal(ObstacleSearch *search, unsigned *picked) {
    bool *is_bound;
    TRY(instances_bound_variables(search->explainer->finder, &search->wanted, &is_bound));
    ObstacleTurn best = TURN_NEVER;
    Status status = STATUS_OK;
    *picked = NO_LITERAL;
    for (unsigned i = 0;
         status == STATUS_OK && best != TURN_DECIDED && i < search->wanted.rule->literal_count;
         i++) {
        ObstacleTurn turn = TURN_NEVER;
        status = search->is_tried[i] ? STATUS_OK : turn_of(search, i, is_bound, &turn);
        if (turn < best) {
            best = turn;
            *picked = i;
        }
    }
    g_free(is_bound);
    return status;
}

static Status try_literal(ObstacleSearch *search, unsigned index, ObstacleVisitor visit,
                          void *data) {
    search->is_tried[index] = true;
    search->omitted[index] = false;
    Rows narrower;
    Status status = instances_find(search->explainer->finder, &search->wanted, &narrower);
    if (status == STATUS_OK && narrower.count > 0) {
        rows_free(&search->cases);
        search->cases = narrower;
        return STATUS_OK;
    }
    rows_free(&narrower);
    TRY(status);
    search->omitted[index] = true;
    search->has_obstacle = true;
    return visit(data, &search->wanted.rule->literals[index], &search->cases);
}

static Status try_literals(ObstacleSearch *search, ObstacleVisitor visit, void *data) {
    TRY(instances_find(search->explainer->finder, &search->wanted, &search->cases));
    while (search->cases.count > 0) {
        unsigned index;
        TRY(pick_literal(search, &index));
        if (index == NO_LITERAL) {
            break;
        }
        TRY(try_literal(search, index, visit, data));
    }
    return STATUS_OK;
}

Status obstacles_visit(Explainer *explainer, const Rule *rule, const Value *head,
                       ObstacleVisitor visit, void *data) {
    ObstacleSearch search = {.explainer = explainer,
                             .wanted = instances_with_head(explainer, rule, head),
                             .omitted = g_new(bool, rule->literal_count + 1),
                             .is_tried = g_new0(bool, rule->literal_count + 1)};
    memset(search.omitted, true, rule->literal_count);
    search.wanted.omitted = search.omitted;
    Status status = try_literals(&search, visit, data);
    rows_free(&search.cases);
    g_free(search.omitted);
    g_free(search.is_tried);
    return status;
}
