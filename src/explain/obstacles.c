#include "explain/obstacles.h"

#include "analyze/rule_variables.h"

#define NO_LITERAL UINT32_MAX

typedef struct {
    Explainer *explainer;
    InstanceQuestion question;
    bool *omitted;
    bool *is_tried;
    bool has_obstacle;
    Rows cases;
} ObstacleSearch;

typedef enum { TURN_DECIDED, TURN_JOINED, TURN_UNRELATED, TURN_AGGREGATE, TURN_NEVER } ObstacleTurn;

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

static Status turn_of(ObstacleSearch *trial, unsigned index, const bool *is_bound,
                      ObstacleTurn *turn) {
    const Literal *literal = &trial->question.rule->literals[index];
    if (literal_needs_row(literal)) {
        *turn = turn_of_row(literal, is_bound);
        return STATUS_OK;
    }
    /* An aggregate is computed only for the groups that the rest of the body allows. */
    if (literal->kind == LITERAL_AGGREGATE) {
        *turn = trial->has_obstacle ? TURN_NEVER : TURN_AGGREGATE;
        return STATUS_OK;
    }
    bool *reached;
    trial->omitted[index] = false;
    Status status = question_bound_variables(trial->explainer, &trial->question, &reached);
    trial->omitted[index] = true;
    TRY(status);
    *turn = literal_mark_variables(literal, reached) ? TURN_NEVER : TURN_DECIDED;
    g_free(reached);
    return STATUS_OK;
}

static Status pick_literal(ObstacleSearch *trial, unsigned *picked) {
    bool *is_bound;
    TRY(question_bound_variables(trial->explainer, &trial->question, &is_bound));
    ObstacleTurn best = TURN_NEVER;
    Status status = STATUS_OK;
    *picked = NO_LITERAL;
    for (unsigned i = 0;
         status == STATUS_OK && best != TURN_DECIDED && i < trial->question.rule->literal_count;
         i++) {
        ObstacleTurn turn = TURN_NEVER;
        status = trial->is_tried[i] ? STATUS_OK : turn_of(trial, i, is_bound, &turn);
        if (turn < best) {
            best = turn;
            *picked = i;
        }
    }
    g_free(is_bound);
    return status;
}

static Status try_literal(ObstacleSearch *trial, unsigned index, ObstacleVisitor visit,
                          void *data) {
    trial->is_tried[index] = true;
    trial->omitted[index] = false;
    Rows narrower;
    Status status = question_answer(trial->explainer, &trial->question, &narrower);
    if (status == STATUS_OK && narrower.count > 0) {
        rows_free(&trial->cases);
        trial->cases = narrower;
        return STATUS_OK;
    }
    rows_free(&narrower);
    TRY(status);
    trial->omitted[index] = true;
    trial->has_obstacle = true;
    return visit(data, &trial->question.rule->literals[index], &trial->cases);
}

static Status try_literals(ObstacleSearch *trial, ObstacleVisitor visit, void *data) {
    TRY(question_answer(trial->explainer, &trial->question, &trial->cases));
    while (trial->cases.count > 0) {
        unsigned index;
        TRY(pick_literal(trial, &index));
        if (index == NO_LITERAL) {
            break;
        }
        TRY(try_literal(trial, index, visit, data));
    }
    return STATUS_OK;
}

Status obstacles_visit(Explainer *explainer, const Rule *rule, const Value *head,
                       ObstacleVisitor visit, void *data) {
    ObstacleSearch trial = {.explainer = explainer,
                            .question = question_of_head(explainer, rule, head),
                            .omitted = g_new(bool, rule->literal_count + 1),
                            .is_tried = g_new0(bool, rule->literal_count + 1)};
    memset(trial.omitted, true, rule->literal_count);
    trial.question.omitted = trial.omitted;
    Status status = try_literals(&trial, visit, data);
    rows_free(&trial.cases);
    g_free(trial.omitted);
    g_free(trial.is_tried);
    return status;
}
