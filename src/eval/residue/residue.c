#include "eval/residue/residue.h"

void residue_free(Residue *residue) {
    Memory *memory = residue->context->memory;
    residue_rewind(residue, (ResidueMark){0});
    for (size_t i = 0; i < residue->summaries.count; i++) {
        VECTOR_FREE(memory, &residue->summaries.items[i].items);
    }
    VECTOR_FREE(memory, &residue->summaries);
    VECTOR_FREE(memory, &residue->blocks);
    VECTOR_FREE(memory, &residue->disjuncts);
    VECTOR_FREE(memory, &residue->disjunct_literals);
    VECTOR_FREE(memory, &residue->body);
    ground_free(&residue->ground);
}

ResidueMark residue_mark(const Residue *residue) {
    return (ResidueMark){residue->ground.rules.count, residue->ground.literals.count,
                         residue->blocks.count, residue->disjuncts.count};
}

void residue_rewind(Residue *residue, ResidueMark mark) {
    assert(mark.rules <= residue->ground.rules.count && mark.blocks <= residue->blocks.count);
    while (residue->blocks.count > mark.blocks) {
        rows_free(&residue->blocks.items[--residue->blocks.count].rows);
    }
    residue->disjuncts.count = mark.disjuncts;
    residue->true_atom = CONDITION_TRUE;
    GroundProgram *ground = &residue->ground;
    ground->rules.count = mark.rules;
    ground->literals.count = mark.literals;
    ground->costs.count = ground->hints.count = ground->preferences.count = 0;
}

static Status add_applications(GroundProgram *ground, const Rows *rows) {
    for (size_t first = 0, end = 0; first < rows->count; first = end) {
        end = rows_key_end(rows, first);
        ApplicationId application;
        TRY(ground_add_application(ground, rows->columns[rows->width - 1] + first, end - first,
                                   &application));
    }
    return STATUS_OK;
}

Status residue_add_block(Residue *residue, SymbolId symbol, bool is_function, Rows *rows) {
    Atom first = residue->ground.atom_count;
    TRY(is_function ? add_applications(&residue->ground, rows)
                    : ground_add_atoms(&residue->ground, rows->count, &first));
    TRY(VECTOR_PUSH(residue->context->memory, &residue->blocks, (AtomBlock){symbol, first, *rows}));
    *rows = (Rows){.memory = rows->memory, .width = rows->width};
    return STATUS_OK;
}

Status residue_add_rule(Residue *residue, GroundRule rule) {
    rule.literal_count = (uint32_t)residue->body.count;
    return ground_add_rule(&residue->ground, rule, residue->body.items);
}

Status residue_start_body(Residue *residue, const Batch *batch, unsigned first, size_t row) {
    TRY(VECTOR_RESERVE(residue->context->memory, &residue->body, (size_t)batch->width + 1));
    residue->body.count = 0;
    for (unsigned column = first; column < batch->width; column++) {
        Value condition = batch->columns[column][row];
        if (condition != CONDITION_TRUE) {
            residue->body.items[residue->body.count++] = condition_literal(condition);
        }
    }
    return STATUS_OK;
}

Status residue_forbid(Residue *residue, Value left, Relation relation, Value right,
                      uint32_t origin) {
    Value condition;
    TRY(residue_compare(residue, left, relation, right, &condition));
    if (condition == CONDITION_FALSE) {
        return STATUS_OK;
    }
    TRY(VECTOR_PUSH(residue->context->memory, &residue->body, condition_literal(condition)));
    return residue_add_rule(residue, (GroundRule){.kind = HEAD_NONE, .origin = origin});
}

Status residue_true_atom(Residue *residue, uint32_t origin, Value *condition) {
    if (residue->true_atom == CONDITION_TRUE) {
        GroundRule fact = {.kind = HEAD_ATOM, .origin = origin};
        TRY(ground_add_atoms(&residue->ground, 1, &fact.head));
        TRY(ground_add_rule(&residue->ground, fact, residue->body.items));
        residue->true_atom = condition_of(GROUND_ATOM, fact.head, SIGN_POSITIVE);
    }
    *condition = residue->true_atom;
    return STATUS_OK;
}

Status residue_expression(Residue *residue, Value value, ExpressionId *expression) {
    if (value_is_marker(value)) {
        *expression = value_to_marker(value);
        return STATUS_OK;
    }
    return ground_add_constant(&residue->ground, value, expression);
}

Status residue_apply(Residue *residue, Operator operation, const Value *operands, unsigned count,
                     Value *marker) {
    assert(count <= MAX_WIDTH);
    ExpressionId expressions[MAX_WIDTH];
    for (unsigned i = 0; i < count; i++) {
        TRY(residue_expression(residue, operands[i], &expressions[i]));
    }
    ExpressionId result;
    TRY(ground_add_operation(&residue->ground, operation, expressions, count, &result));
    *marker = value_from_marker(result);
    return STATUS_OK;
}

const Application *residue_application(const Residue *residue, Value marker) {
    const Expression *expression = &residue->ground.expressions.items[value_to_marker(marker)];
    return expression->kind == EXPRESSION_APPLICATION
               ? &residue->ground.applications.items[expression->first]
               : NULL;
}

/* The position of the first candidate that is not below `value`. */
static uint32_t lower_bound(const Store *store, const Value *candidates, uint32_t count,
                            Value value) {
    uint32_t low = 0;
    while (low < count) {
        uint32_t middle = low + (count - low) / 2;
        if (value_compare(store, candidates[middle], value) < 0) {
            low = middle + 1;
        } else {
            count = middle;
        }
    }
    return low;
}

/* Where at most one candidate stands in the relation to `value`, no comparison is needed. */
static bool reduces_to_atom(const Residue *residue, const Application *application,
                            Relation relation, Value value, Value *condition) {
    const Value *candidates = residue->ground.values.items + application->first_value;
    uint32_t less = lower_bound(residue->context->store, candidates, application->count, value);
    uint32_t not_greater = less + (less < application->count && candidates[less] == value);
    const uint32_t starts[] = {0, less, not_greater, application->count};
    uint32_t accepted = 0;
    *condition = CONDITION_FALSE;
    for (int order = 0; order < 3; order++) {
        if (relation_accepts(relation, order - 1) && starts[order] < starts[order + 1]) {
            accepted += starts[order + 1] - starts[order];
            *condition =
                condition_of(GROUND_ATOM, application->first_atom + starts[order], SIGN_POSITIVE);
        }
    }
    return accepted <= 1;
}

Status residue_compare(Residue *residue, Value left, Relation relation, Value right,
                       Value *condition) {
    assert(value_is_marker(left) || value_is_marker(right));
    if (!value_is_marker(left)) {
        Value marker = right;
        right = left;
        left = marker;
        relation = relation_mirror(relation);
    }
    const Application *application = residue_application(residue, left);
    if (application && !value_is_marker(right) &&
        reduces_to_atom(residue, application, relation, right, condition)) {
        return STATUS_OK;
    }
    Comparison comparison = {.relation = relation, .left = value_to_marker(left)};
    TRY(residue_expression(residue, right, &comparison.right));
    uint32_t number;
    TRY(ground_add_comparison(&residue->ground, comparison, &number));
    *condition = condition_of(GROUND_COMPARISON, number, SIGN_POSITIVE);
    return STATUS_OK;
}
