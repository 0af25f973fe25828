#include "search/verify/verifier.h"

#include <string.h>

#include "search/verify/reduct.h"
#include "search/verify/valuation.h"

struct Verifier {
    Context *context;
    Valuation valuation;
    Reduct reduct;
    Chaining chaining;
    VECTOR(bool) is_needed; /* for each node: it is in the body of an implication */
    VECTOR(uint32_t) dividing_origins;
    GString *misfit;
};

Verifier *verifier_new(Context *context) {
    Verifier *verifier = memory_allocate(context->memory, 1, sizeof *verifier);
    if (verifier) {
        *verifier = (Verifier){context, .valuation.context = context, .reduct.context = context,
                               .misfit = g_string_new(NULL)};
    }
    return verifier;
}

void verifier_free(Verifier *verifier) {
    if (!verifier) {
        return;
    }
    Memory *memory = verifier->context->memory;
    valuation_free(&verifier->valuation);
    VECTOR_FREE(memory, &verifier->reduct.implications);
    VECTOR_FREE(memory, &verifier->reduct.nodes);
    VECTOR_FREE(memory, &verifier->reduct.sums);
    chaining_free(memory, &verifier->chaining);
    VECTOR_FREE(memory, &verifier->is_needed);
    VECTOR_FREE(memory, &verifier->dividing_origins);
    g_string_free(verifier->misfit, TRUE);
    memory_free(memory, verifier);
}

static ReductNode expression_node(const GroundProgram *program, ExpressionId id) {
    return program->atom_count + id;
}

static ReductNode aggregate_node(const GroundProgram *program, uint32_t number) {
    return program->atom_count + (uint32_t)program->expressions.count + number;
}

static bool assigns(const GroundRule *rule) {
    return rule->kind == HEAD_ASSIGN || rule->kind == HEAD_ASSIGN_DEFAULT;
}

static Status open_implication(Reduct *reduct) {
    TRY(reduct->nodes.count < GROUND_NONE ? STATUS_OK : STATUS_LIMIT);
    return VECTOR_PUSH(reduct->context->memory, &reduct->implications,
                       (Implication){.first = (uint32_t)reduct->nodes.count});
}

static Status add_to_body(Verifier *verifier, ReductNode node) {
    Reduct *reduct = &verifier->reduct;
    verifier->is_needed.items[node] = true;
    reduct->implications.items[reduct->implications.count - 1].body_count++;
    return VECTOR_PUSH(verifier->context->memory, &reduct->nodes, node);
}

static Status add_to_head(Reduct *reduct, ReductNode node) {
    reduct->implications.items[reduct->implications.count - 1].head_count++;
    return VECTOR_PUSH(reduct->context->memory, &reduct->nodes, node);
}

/* Opens an implication with the positive part of a body that holds. */
static Status reduce_body(Verifier *verifier, const GroundRule *rule) {
    const GroundProgram *program = verifier->reduct.program;
    TRY(open_implication(&verifier->reduct));
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        GroundLiteral literal = program->literals.items[rule->first_literal + i];
        uint32_t number = ground_number(literal);
        if (ground_sign(literal) != SIGN_POSITIVE) {
            continue;
        }
        if (ground_kind(literal) == GROUND_COMPARISON) {
            const Comparison *comparison = &program->comparisons.items[number];
            TRY(add_to_body(verifier, expression_node(program, comparison->left)));
            TRY(add_to_body(verifier, expression_node(program, comparison->right)));
        } else {
            bool is_atom = ground_kind(literal) == GROUND_ATOM;
            TRY(add_to_body(verifier, is_atom ? number : aggregate_node(program, number)));
        }
    }
    return assigns(rule) ? add_to_body(verifier, expression_node(program, rule->detail))
                         : STATUS_OK;
}

/* The three functions below take a rule whose body holds. If its head holds too, they add it to
 * the reduct; else they say whether that breaks the rule. */
static Status reduce_assignment(Verifier *verifier, const GroundRule *rule, bool *is_broken) {
    const Valuation *valuation = &verifier->valuation;
    const GroundProgram *program = valuation->program;
    const Application *application = &program->applications.items[rule->head];
    Value value = valuation->expressions.items[rule->detail].value;
    Atom atom = valuation->value_atoms.items[rule->head];
    if (value == VALUE_UNDEFINED) {
        return STATUS_OK;
    }
    if (atom == GROUND_NONE ||
        program->values.items[application->first_value + atom - application->first_atom] != value) {
        *is_broken = atom == GROUND_NONE || rule->kind == HEAD_ASSIGN;
        return STATUS_OK;
    }
    TRY(reduce_body(verifier, rule));
    return add_to_head(&verifier->reduct, atom);
}

static Status reduce_disjunction(Verifier *verifier, const GroundRule *rule, bool *is_broken) {
    *is_broken = true;
    for (uint32_t i = 0; i < rule->detail; i++) {
        Atom atom = verifier->reduct.program->disjuncts.items[rule->head + i];
        if (verifier->reduct.model[atom]) {
            TRY(*is_broken ? reduce_body(verifier, rule) : STATUS_OK);
            TRY(add_to_head(&verifier->reduct, atom));
            *is_broken = false;
        }
    }
    return STATUS_OK;
}

static Status reduce_rule(Verifier *verifier, const GroundRule *rule, bool *is_broken) {
    if (assigns(rule)) {
        return reduce_assignment(verifier, rule, is_broken);
    }
    if (rule->kind == HEAD_DISJUNCTION) {
        return reduce_disjunction(verifier, rule, is_broken);
    }
    if (rule->kind == HEAD_NONE || !verifier->reduct.model[rule->head]) {
        bool is_overridden =
            rule->kind == HEAD_DEFAULT && verifier->valuation.has_rival.items[rule->head];
        *is_broken = rule->kind != HEAD_CHOICE && !is_overridden;
        return STATUS_OK;
    }
    TRY(reduce_body(verifier, rule));
    return add_to_head(&verifier->reduct, rule->head);
}

/* Says when the expressions and aggregates in the reduct's bodies hold. */
static Status reduce_terms(Verifier *verifier) {
    Reduct *reduct = &verifier->reduct;
    const GroundProgram *program = reduct->program;
    for (uint32_t id = (uint32_t)program->expressions.count; id-- > 0;) {
        const Expression *expression = &program->expressions.items[id];
        if (!verifier->is_needed.items[expression_node(program, id)]) {
            continue;
        }
        TRY(open_implication(reduct));
        if (expression->kind == EXPRESSION_APPLICATION) {
            TRY(add_to_body(verifier, verifier->valuation.value_atoms.items[expression->first]));
        }
        uint32_t count = expression->kind == EXPRESSION_OPERATION ? expression->count : 0;
        for (uint32_t i = 0; i < count; i++) {
            ExpressionId operand = program->operands.items[expression->first + i];
            TRY(add_to_body(verifier, expression_node(program, operand)));
        }
        TRY(add_to_head(reduct, expression_node(program, id)));
    }
    for (uint32_t a = 0; a < program->aggregates.count; a++) {
        Sum sum = {aggregate_node(program, a), &program->aggregates.items[a]};
        if (verifier->is_needed.items[sum.node]) {
            TRY(VECTOR_PUSH(verifier->context->memory, &reduct->sums, sum));
        }
    }
    return STATUS_OK;
}

/* What the failed operations of one rule come to. */
typedef struct {
    bool is_ruled_out;    /* a part that did not fail is false */
    bool divides_by_zero; /* anywhere */
    bool is_undone;       /* a division by zero makes a part false */
    Evaluated misfit;     /* its outcome is OUTCOME_VALUE if there is none */
} Failures;

static void note_part(Failures *failures, Evaluated part, bool holds) {
    if (part.outcome == OUTCOME_VALUE || outcome_is_undefined(part.outcome)) {
        failures->is_ruled_out |= !holds;
    } else if (part.outcome == OUTCOME_DIVISION_BY_ZERO) {
        failures->divides_by_zero = true;
        failures->is_undone |= !holds;
    } else {
        failures->misfit = part;
    }
}

static Failures find_failures(const Valuation *valuation, const GroundRule *rule) {
    const GroundProgram *program = valuation->program;
    const Evaluated *values = valuation->expressions.items;
    Failures failures = {.misfit.outcome = OUTCOME_VALUE};
    if (assigns(rule)) {
        note_part(&failures, values[rule->detail], values[rule->detail].outcome == OUTCOME_VALUE);
    }
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        GroundLiteral literal = program->literals.items[rule->first_literal + i];
        Evaluated part = {.outcome = OUTCOME_VALUE};
        if (ground_kind(literal) == GROUND_COMPARISON) {
            const Comparison *comparison = &program->comparisons.items[ground_number(literal)];
            part = evaluated_worse(values[comparison->left], values[comparison->right]);
        }
        note_part(&failures, part, valuation_satisfies(valuation, literal));
    }
    return failures;
}

static Status report_misfit(Verifier *verifier, const GroundRule *rule, Evaluated misfit,
                            Verdict *verdict) {
    if (misfit.outcome != OUTCOME_VALUE && !verdict->misfit) {
        g_string_truncate(verifier->misfit, 0);
        TRY(valuation_describe(&verifier->valuation, misfit, verifier->misfit));
        verdict->misfit = verifier->misfit->str;
        verdict->misfit_origin = rule->origin;
    }
    return STATUS_OK;
}

static Status report_failures(Verifier *verifier, const GroundRule *rule, Verdict *verdict) {
    Failures failures = find_failures(&verifier->valuation, rule);
    if (failures.is_ruled_out) {
        return STATUS_OK;
    }
    TRY(failures.is_undone ? STATUS_OK : report_misfit(verifier, rule, failures.misfit, verdict));
    if (failures.divides_by_zero) {
        TRY(VECTOR_PUSH(verifier->context->memory, &verifier->dividing_origins, rule->origin));
        verdict->dividing_origins = verifier->dividing_origins.items;
        verdict->dividing_count = verifier->dividing_origins.count;
    }
    return STATUS_OK;
}

static inline bool body_holds(const Valuation *valuation, const GroundRule *rule) {
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        GroundLiteral literal = valuation->program->literals.items[rule->first_literal + i];
        if (!valuation_satisfies(valuation, literal)) {
            return false;
        }
    }
    return true;
}

static Status reduce_rules(Verifier *verifier, const bool *restored, Verdict *verdict) {
    const GroundProgram *program = verifier->reduct.program;
    for (size_t r = 0; r < program->rules.count; r++) {
        const GroundRule *rule = &program->rules.items[r];
        if (rule->kind == HEAD_RESTORING && !restored[rule->detail]) {
            continue;
        }
        if (verifier->valuation.has_failures) {
            TRY(report_failures(verifier, rule, verdict));
        }
        bool is_broken = false;
        if (body_holds(&verifier->valuation, rule)) {
            TRY(reduce_rule(verifier, rule, &is_broken));
        }
        if (is_broken) {
            verdict->flaw = FLAW_BROKEN_RULE;
            verdict->broken_origin = rule->origin;
            break;
        }
    }
    return STATUS_OK;
}

static Status check_minimality(Verifier *verifier, Verdict *verdict) {
    const Reduct *reduct = &verifier->reduct;
    TRY(reduce_terms(verifier));
    TRY(chaining_run(&verifier->chaining, reduct));
    const bool *is_derived = verifier->chaining.is_derived.items;
    bool has_smaller = false;
    if (memcmp(is_derived, reduct->model, reduct->program->atom_count * sizeof(bool)) != 0) {
        TRY(reduct_has_smaller_model(reduct, is_derived, &has_smaller));
    }
    verdict->flaw = has_smaller ? FLAW_NOT_MINIMAL : FLAW_NONE;
    return STATUS_OK;
}

Status verifier_check(Verifier *verifier, const GroundProgram *program, const bool *model,
                      const bool *restored, Verdict *verdict) {
    *verdict = (Verdict){.broken_origin = GROUND_NONE, .misfit_origin = GROUND_NONE};
    TRY(valuation_compute(&verifier->valuation, program, model));
    if (verifier->valuation.has_two_values) {
        verdict->flaw = FLAW_TWO_VALUES;
        return STATUS_OK;
    }
    Reduct *reduct = &verifier->reduct;
    reduct->program = program;
    reduct->model = model;
    reduct->node_count = aggregate_node(program, (uint32_t)program->aggregates.count);
    reduct->implications.count = reduct->nodes.count = reduct->sums.count = 0;
    verifier->dividing_origins.count = 0;
    TRY(VECTOR_RESERVE(verifier->context->memory, &verifier->is_needed, reduct->node_count + 1));
    memset(verifier->is_needed.items, 0, reduct->node_count * sizeof(bool));
    TRY(reduce_rules(verifier, restored, verdict));
    return verdict->flaw == FLAW_NONE ? check_minimality(verifier, verdict) : STATUS_OK;
}
