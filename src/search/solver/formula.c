#include "search/solver/formula.h"

#include "search/solver/clauses.h"
#include "search/solver/gates.h"

Operand formula_operand(const GroundProgram *program, ExpressionId expression) {
    const Expression *found = &program->expressions.items[expression];
    return found->kind == EXPRESSION_APPLICATION
               ? found->first
               : (uint32_t)program->applications.count + expression;
}

/* NULL for an application. */
static const Expression *expression_of(const GroundProgram *program, Operand operand) {
    size_t applications = program->applications.count;
    return operand < applications ? NULL : &program->expressions.items[operand - applications];
}

static Operand input_of(const GroundProgram *program, const Expression *operation, uint32_t index) {
    return formula_operand(program, program->operands.items[operation->first + index]);
}

static void reach(FormulaCompiler *compiler, Operand operand) {
    if (compiler->places[operand] == 0) {
        compiler->places[operand] = 1;
        LIST_PUSH(compiler->scratch, &compiler->reached, operand);
    }
}

static void apply(Engine *engine, Formula *formula, FormulaStep *step) {
    for (uint32_t i = 0; i < step->count; i++) {
        formula->operands.items[i] =
            formula->steps.items[formula->inputs.items[step->first + i]].value;
    }
    Outcome outcome = operator_apply(engine->context->store, step->operation,
                                     formula->operands.items, step->count, &step->value);
    if (outcome == OUTCOME_NO_MEMORY) {
        pool_escape(engine->pool);
    }
    /* Unlike an overflow of numbers, this one cannot be foreseen from bounds. */
    if (outcome == OUTCOME_OVERFLOW && operator_definition(step->operation)->takes_regex) {
        diagnostics_classed_warning(
            engine->context->diagnostics, WARNING_OUTSIDE_DOMAIN, (Location){0},
            "`%s` counts as undefined for a value that search can choose, which can cost answer "
            "sets: %s",
            operator_spelling(step->operation), operator_definition(step->operation)->on_overflow);
    }
}

static FormulaStep compile_step(FormulaCompiler *compiler, Operand operand) {
    Formula *formula = &compiler->formula;
    const Expression *expression = expression_of(compiler->program, operand);
    if (!expression) {
        formula->read_count++;
        return (FormulaStep){EXPRESSION_APPLICATION, .first = operand,
                             .domain = compiler->domains[operand]};
    }
    if (expression->kind == EXPRESSION_CONSTANT) {
        return (FormulaStep){EXPRESSION_CONSTANT, .value = expression->constant};
    }
    FormulaStep step = {
        EXPRESSION_CONSTANT, expression->operation, formula->inputs.count, expression->count, NULL,
        VALUE_UNDEFINED};
    for (uint32_t i = 0; i < expression->count; i++) {
        uint32_t input = compiler->places[input_of(compiler->program, expression, i)] - 1;
        LIST_PUSH(compiler->scratch, &formula->inputs, input);
        if (formula->steps.items[input].kind != EXPRESSION_CONSTANT) {
            step.kind = EXPRESSION_OPERATION;
        }
    }
    LIST_RESERVE(compiler->scratch, &formula->operands, step.count);
    if (step.kind == EXPRESSION_CONSTANT) {
        apply(compiler->engine, formula, &step);
    }
    return step;
}

Formula *formula_compile(FormulaCompiler *compiler, Operand left, Relation relation,
                         Operand right) {
    Words *reached = &compiler->reached;
    reach(compiler, left);
    reach(compiler, right);
    for (uint32_t next = 0; next < reached->count; next++) {
        const Expression *expression = expression_of(compiler->program, reached->items[next]);
        if (expression && expression->kind == EXPRESSION_OPERATION) {
            for (uint32_t i = 0; i < expression->count; i++) {
                reach(compiler, input_of(compiler->program, expression, i));
            }
        }
    }
    lits_sort(reached->items, reached->count);
    Formula *formula = &compiler->formula;
    formula->steps.count = formula->inputs.count = formula->read_count = 0;
    for (uint32_t i = 0; i < reached->count; i++) {
        FormulaStep step = compile_step(compiler, reached->items[i]);
        LIST_PUSH(compiler->scratch, &formula->steps, step);
        compiler->places[reached->items[i]] = i + 1;
    }
    formula->left = compiler->places[left] - 1;
    formula->right = compiler->places[right] - 1;
    formula->relation = relation;
    engine_work(compiler->engine, reached->count);
    while (reached->count > 0) {
        compiler->places[LIST_POP(reached)] = 0;
    }
    return formula;
}

bool formula_evaluate(Engine *engine, Formula *formula) {
    FormulaStep *steps = formula->steps.items;
    for (uint32_t i = formula->read_count; i < formula->steps.count; i++) {
        if (steps[i].kind == EXPRESSION_OPERATION) {
            apply(engine, formula, &steps[i]);
        }
    }
    engine_work(engine, 1);
    Value left = steps[formula->left].value;
    Value right = steps[formula->right].value;
    return left != VALUE_UNDEFINED && right != VALUE_UNDEFINED &&
           relation_accepts(formula->relation, value_compare(engine->context->store, left, right));
}

typedef struct {
    Propagator base;
    Lit output;
    Formula formula;
} FormulaPropagator;

static bool try_candidates(Engine *engine, FormulaPropagator *trial, uint32_t unset) {
    FormulaStep *read = &trial->formula.steps.items[unset];
    bool wanted = engine_is_true(engine, trial->output);
    for (uint32_t i = 0; i < read->domain->count; i++) {
        Lit has = domain_has(read->domain, i);
        read->value = read->domain->candidates[i];
        if (!engine_is_false(engine, has) && formula_evaluate(engine, &trial->formula) != wanted &&
            !engine_imply(engine, lit_not(has), reason_from(&trial->base, unset))) {
            return false;
        }
    }
    return true;
}

static bool trial_settle(Engine *engine, Propagator *self) {
    FormulaPropagator *trial = (FormulaPropagator *)self;
    Formula *formula = &trial->formula;
    uint32_t unset = formula->read_count;
    for (uint32_t i = 0; i < formula->read_count; i++) {
        FormulaStep *read = &formula->steps.items[i];
        if (read->domain->value != DOMAIN_UNSET) {
            read->value = read->domain->candidates[read->domain->value];
        } else if (unset == formula->read_count) {
            unset = i;
        } else {
            return true;
        }
    }
    if (unset == formula->read_count) {
        return engine_imply(engine, trial->output ^ !formula_evaluate(engine, formula),
                            reason_from(self, unset));
    }
    return engine_is_open(engine, trial->output) || try_candidates(engine, trial, unset);
}

static void trial_explain(Engine *engine, Propagator *self, uint32_t unset, uint32_t position) {
    (void)position;
    const FormulaPropagator *trial = (FormulaPropagator *)self;
    if (unset < trial->formula.read_count) {
        engine_blame(engine, trial->output ^ engine_is_true(engine, trial->output));
    }
    for (uint32_t i = 0; i < trial->formula.read_count; i++) {
        const Domain *domain = trial->formula.steps.items[i].domain;
        if (i != unset) {
            engine_blame(engine, lit_not(domain_has(domain, domain->value)));
        }
    }
}

static const PropagatorKind TRIAL = {
    .notify = engine_wake, .settle = trial_settle, .explain = trial_explain};

static Formula copy_formula(Pool *pool, const Formula *formula) {
    Formula copy = {.read_count = formula->read_count,
                    .left = formula->left,
                    .right = formula->right,
                    .relation = formula->relation};
    for (uint32_t i = 0; i < formula->steps.count; i++) {
        LIST_PUSH(pool, &copy.steps, formula->steps.items[i]);
        LIST_RESERVE(pool, &copy.operands, formula->steps.items[i].count);
    }
    for (uint32_t i = 0; i < formula->inputs.count; i++) {
        LIST_PUSH(pool, &copy.inputs, formula->inputs.items[i]);
    }
    return copy;
}

Lit gate_formula(Engine *engine, const Formula *formula, Lit output) {
    FormulaPropagator *trial = engine_add_propagator(engine, &TRIAL, sizeof(FormulaPropagator));
    trial->output = output = gate_output(engine, output);
    trial->formula = copy_formula(engine->pool, formula);
    for (uint32_t i = 0; i < formula->read_count; i++) {
        Domain *domain = formula->steps.items[i].domain;
        ADD_CLAUSE(engine, lit_not(output), domain->defined);
        domain_subscribe(engine, domain, EVENT_VALUE, &trial->base);
    }
    if (engine_is_open(engine, output)) {
        engine_watch(engine, output, &trial->base, 0);
        engine_watch(engine, lit_not(output), &trial->base, 0);
    }
    return output;
}
