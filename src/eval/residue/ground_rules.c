/* Turns the instances that the bounds leave undecided into ground rules. */
#include "eval/residue/grounding.h"
#include "eval/stratum.h"

/* The batches that it takes have the head's row, then a cr-rule's or disjunct's instance and name,
 * then the conditions. */
typedef struct {
    Evaluator *evaluator;
    Residue *residue;
    const Rule *rule;
    const Symbol *head; /* NULL for a constraint */
    unsigned head_width;
    unsigned output_count;
    const Batch *batch;
    /* What the tables of these kinds have for each head. */
    Value certain[BATCH_ROWS], possible[BATCH_ROWS], open[BATCH_ROWS];
} Grounder;

static Value head_value(const Grounder *grounder, size_t row) {
    return grounder->batch->columns[grounder->head_width - 1][row];
}

/* What the bounds say of a head whose value is no marker. */
static Value head_condition(const Grounder *grounder, size_t row) {
    Value certain = grounder->certain[row];
    if (certain == VALUE_UNDEFINED) {
        return grounder->possible[row];
    }
    return !grounder->head->is_function || certain == head_value(grounder, row) ? CONDITION_TRUE
                                                                                : CONDITION_FALSE;
}

static Status add_rule(const Grounder *grounder, HeadKind kind, uint32_t head, uint32_t detail) {
    return residue_add_rule(grounder->residue, (GroundRule){.kind = kind,
                                                            .head = head,
                                                            .detail = detail,
                                                            .origin = grounder->rule->origin});
}

/* An instance whose head is outside the bounds has a body that cannot hold. It is still kept where
 * that is for an operation that does not fit, so that the verifier sees it. */
static bool keeps_dead_instances(const Grounder *grounder) {
    Evaluator *evaluator = grounder->evaluator;
    return evaluator->rules[state_rule_index(evaluator, grounder->rule)].may_overflow;
}

static Status add_assignment(const Grounder *grounder, size_t row) {
    Value value = head_value(grounder, row);
    Value certain = grounder->certain[row];
    Value open = grounder->open[row];
    bool is_default = grounder->rule->kind == RULE_DEFAULT;
    uint32_t origin = grounder->rule->origin;
    if (certain != VALUE_UNDEFINED) {
        return is_default
                   ? STATUS_OK
                   : residue_forbid(grounder->residue, value, RELATION_NOT_EQUAL, certain, origin);
    }
    if (open == VALUE_UNDEFINED) {
        return keeps_dead_instances(grounder)
                   ? residue_forbid(grounder->residue, value, RELATION_EQUAL, value, origin)
                   : STATUS_OK;
    }
    const GroundProgram *ground = &grounder->residue->ground;
    return add_rule(grounder, is_default ? HEAD_ASSIGN_DEFAULT : HEAD_ASSIGN,
                    ground->expressions.items[value_to_marker(open)].first, value_to_marker(value));
}

static Status add_restoring(const Grounder *grounder, size_t row, Value head) {
    GroundProgram *ground = &grounder->residue->ground;
    Restorer restorer = {grounder->batch->columns[grounder->head_width][row],
                         grounder->batch->columns[grounder->head_width + 1][row]};
    if (head == CONDITION_TRUE) {
        /* It restores nothing, but it can still be preferred to one that does. */
        if (restorer.name == VALUE_UNDEFINED) {
            return STATUS_OK;
        }
        TRY(residue_true_atom(grounder->residue, grounder->rule->origin, &head));
    }
    uint32_t detail = GROUND_NONE;
    if (restorer.name != VALUE_UNDEFINED || grounder->rule->instance.argument_count > 0) {
        detail = (uint32_t)ground->restorers.count;
        TRY(VECTOR_PUSH(ground->memory, &ground->restorers, restorer));
    }
    return add_rule(grounder, HEAD_RESTORING, ground_number(condition_literal(head)), detail);
}

static Status add_disjunct(const Grounder *grounder, size_t row, Value head) {
    Residue *residue = grounder->residue;
    Memory *memory = residue->context->memory;
    TRY(residue_start_body(residue, grounder->batch, grounder->output_count + 1, row));
    Disjunct disjunct = {grounder->rule->origin,
                         grounder->rule,
                         grounder->batch->columns[grounder->head_width][row],
                         grounder->batch->columns[grounder->output_count][row],
                         head,
                         (uint32_t)residue->disjunct_literals.count,
                         (uint32_t)residue->body.count};
    for (size_t i = 0; i < residue->body.count; i++) {
        TRY(VECTOR_PUSH(memory, &residue->disjunct_literals, residue->body.items[i]));
    }
    return VECTOR_PUSH(memory, &residue->disjuncts, disjunct);
}

/* A #heuristic starts with its own atom only to bind variables; it applies before that holds. */
static bool skips_first_literal(const Grounder *grounder) {
    return grounder->head && grounder->head->role == ROLE_HEURISTIC &&
           grounder->rule->literal_count > 0 &&
           grounder->rule->literals[0].symbol == grounder->head->subject;
}

static unsigned first_condition(const Grounder *grounder) {
    bool keeps_none = grounder->head && grounder->head->role == ROLE_EXTERNAL;
    return keeps_none ? grounder->batch->width
                      : grounder->output_count + skips_first_literal(grounder);
}

static Status add_instance(const Grounder *grounder, size_t row) {
    TRY(residue_start_body(grounder->residue, grounder->batch, first_condition(grounder), row));
    if (!grounder->head) {
        return add_rule(grounder, HEAD_NONE, 0, 0);
    }
    if (grounder->head->is_function && value_is_marker(head_value(grounder, row))) {
        return add_assignment(grounder, row);
    }
    RuleKind kind = grounder->rule->kind;
    Value head = head_condition(grounder, row);
    if (head == CONDITION_FALSE) {
        bool is_forbidden = grounder->certain[row] != VALUE_UNDEFINED
                                ? kind == RULE_STRICT
                                : keeps_dead_instances(grounder);
        return is_forbidden ? add_rule(grounder, HEAD_NONE, 0, 0) : STATUS_OK;
    }
    if (kind == RULE_RESTORING || kind == RULE_DISJUNCT) {
        return (kind == RULE_RESTORING ? add_restoring : add_disjunct)(grounder, row, head);
    }
    static const HeadKind HEAD_KINDS[] = {
        [RULE_STRICT] = HEAD_ATOM, [RULE_DEFAULT] = HEAD_DEFAULT, [RULE_CHOICE] = HEAD_CHOICE};
    return head == CONDITION_TRUE
               ? STATUS_OK
               : add_rule(grounder, HEAD_KINDS[kind], ground_number(condition_literal(head)), 0);
}

static void find_heads(const Grounder *grounder, TableKind kind, Value *found) {
    find_or_miss(filled_table(grounder->evaluator, grounder->rule->head, kind),
                 grounder->batch->columns, grounder->batch->count, found);
}

static Status ground_batch(void *data, unsigned worker, const Batch *batch) {
    (void)worker;
    Grounder *grounder = data;
    grounder->batch = batch;
    if (grounder->head) {
        find_heads(grounder, TABLE_CERTAIN, grounder->certain);
        find_heads(grounder, TABLE_POSSIBLE, grounder->possible);
        find_heads(grounder, TABLE_OPEN, grounder->open);
    }
    for (size_t row = 0; row < batch->count; row++) {
        TRY(add_instance(grounder, row));
    }
    return STATUS_OK;
}

static Status ground_member(Evaluator *evaluator, const Member *member, EvaluatorMode mode,
                            Focus focus) {
    const Rule *rule = member->rule;
    Grounder grounder;
    grounder.evaluator = evaluator;
    grounder.residue = &evaluator->residue;
    grounder.rule = rule;
    grounder.head = rule->head == NO_SYMBOL ? NULL : symbol_of(evaluator, rule->head);
    grounder.head_width = grounder.head ? symbol_width(grounder.head) : 0;
    Term outputs[MAX_WIDTH + 2];
    unsigned count = 0;
    for (; count < grounder.head_width; count++) {
        outputs[count] = rule->head_row[count];
    }
    if (rule->kind == RULE_RESTORING || rule->kind == RULE_DISJUNCT) {
        outputs[count++] = rule->instance;
        outputs[count++] = rule->name;
    }
    grounder.output_count = count;
    bool assigns = grounder.head && grounder.head->is_function &&
                   (rule->kind == RULE_STRICT || rule->kind == RULE_DEFAULT);
    Pass pass = {.member = member,
                 .mode = mode,
                 .focus = focus,
                 .outputs = outputs,
                 .output_count = count,
                 .last_output_may_be_marker = assigns,
                 .take = ground_batch,
                 .data = &grounder};
    return pass_run(evaluator, &pass);
}

/* Whether an instance whose body is certain can still be a ground rule. */
static bool grounds_certain_bodies(const Evaluator *evaluator, const Member *member) {
    const Rule *rule = member->rule;
    if (rule->head == NO_SYMBOL || member_is_exhausted(member)) {
        return false;
    }
    return rule->kind != RULE_DEFAULT || filled_table(evaluator, rule->head, TABLE_OPEN);
}

Status ground_stratum(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode outer) {
    EvaluatorMode mode = mode_for(outer, MODE_GROUND);
    for (unsigned i = 0; i < stratum->members->len; i++) {
        const Member *member = stratum_member(stratum, i);
        SymbolId head = member->rule->head;
        if (!member_is_active(evaluator, member) ||
            (head != NO_SYMBOL &&
             access_growing_kind(evaluator, head, MODE_BOUNDS) != TABLE_TRIAL)) {
            continue;
        }
        TRY(grounds_certain_bodies(evaluator, member)
                ? ground_member(evaluator, member, mode, FOCUS_ALL)
                : pass_each_undecided(evaluator, member, mode, ground_member));
    }
    return STATUS_OK;
}
