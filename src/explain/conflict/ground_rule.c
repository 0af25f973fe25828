/* Finds the instance behind a ground rule. The rule keeps only its origin and undecided literals,
 * so those are matched against the literals of each rule of that origin. */
#include "explain/builder.h"
#include "explain/instances.h"
#include "explain/wording.h"

enum { MOST_MENTIONS = 16, MOST_MATCHINGS = 200 };

/* A row that the ground rule names; a function's value is VALUE_UNDEFINED where it is only read. */
typedef struct {
    SymbolId symbol;
    const Value *row;
} Mention;

typedef struct {
    Explainer *explainer;
    const GroundProgram *ground;
    Mention head; /* NO_SYMBOL for none */
    Mention body[MOST_MENTIONS];
    unsigned body_count;
    GArray *given;  /* Term */
    GArray *values; /* Value */
    unsigned matchings;
    Instance found;
} GroundRuleTrace;

static Status mention_atom(const GroundRuleTrace *tracing, Atom atom, bool with_value,
                           Mention *mention) {
    size_t count;
    const AtomBlock *blocks = evaluator_atom_blocks(tracing->explainer->evaluator, &count);
    *mention = (Mention){NO_SYMBOL, NULL};
    for (size_t i = 0; i < count; i++) {
        const Rows *rows = &blocks[i].rows;
        if (atom >= blocks[i].first_atom && atom - blocks[i].first_atom < rows->count) {
            Value *row = ARENA_NEW(&tracing->explainer->arena, Value, rows->width + 1);
            TRY_ALLOCATE(row);
            for (unsigned column = 0; column < rows->width; column++) {
                row[column] = with_value || column + 1 < rows->width
                                  ? rows->columns[column][atom - blocks[i].first_atom]
                                  : VALUE_UNDEFINED;
            }
            *mention = (Mention){blocks[i].symbol, row};
        }
    }
    return STATUS_OK;
}

static Status add_mention(GroundRuleTrace *tracing, Atom atom, bool with_value) {
    Mention mention;
    TRY(mention_atom(tracing, atom, with_value, &mention));
    if (mention.symbol != NO_SYMBOL && tracing->body_count < MOST_MENTIONS) {
        const Symbol *symbol = explainer_symbol(tracing->explainer, mention.symbol);
        mention.symbol = symbol->role == ROLE_ELEMENTS ? symbol->subject : mention.symbol;
        tracing->body[tracing->body_count++] = mention;
    }
    return STATUS_OK;
}

static Status mention_reads(GroundRuleTrace *tracing, ExpressionId id) {
    const GroundProgram *ground = tracing->ground;
    const Expression *expression = &ground->expressions.items[id];
    if (expression->kind == EXPRESSION_APPLICATION) {
        return add_mention(tracing, ground->applications.items[expression->first].first_atom,
                           false);
    }
    for (uint32_t i = 0; expression->kind == EXPRESSION_OPERATION && i < expression->count; i++) {
        TRY(mention_reads(tracing, ground->operands.items[expression->first + i]));
    }
    return STATUS_OK;
}

static Status mention_literal(GroundRuleTrace *tracing, GroundLiteral literal) {
    const GroundProgram *ground = tracing->ground;
    uint32_t number = ground_number(literal);
    if (ground_kind(literal) == GROUND_ATOM) {
        return add_mention(tracing, number, true);
    }
    if (ground_kind(literal) == GROUND_COMPARISON) {
        const Comparison *comparison = &ground->comparisons.items[number];
        TRY(mention_reads(tracing, comparison->left));
        return comparison->right == comparison->left ? STATUS_OK
                                                     : mention_reads(tracing, comparison->right);
    }
    const GroundAggregate *aggregate = &ground->aggregates.items[number];
    return aggregate->count > 0
               ? add_mention(tracing, ground->elements.items[aggregate->first].atom, true)
               : STATUS_OK;
}

static Status mention_rule(GroundRuleTrace *tracing, const GroundRule *rule) {
    const GroundProgram *ground = tracing->ground;
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        TRY(mention_literal(tracing, ground->literals.items[rule->first_literal + i]));
    }
    switch (rule->kind) {
    case HEAD_NONE:
        return STATUS_OK;
    case HEAD_DISJUNCTION:
        return mention_atom(tracing, ground->disjuncts.items[rule->head], true, &tracing->head);
    case HEAD_ASSIGN:
    case HEAD_ASSIGN_DEFAULT:
        TRY(mention_reads(tracing, rule->detail));
        return mention_atom(tracing, ground->applications.items[rule->head].first_atom, false,
                            &tracing->head);
    default:
        return mention_atom(tracing, rule->head, true, &tracing->head);
    }
}

static void give(const GroundRuleTrace *tracing, const Term *terms, const Value *values,
                 unsigned count) {
    g_array_append_vals(tracing->given, terms, count);
    g_array_append_vals(tracing->values, values, count);
}

static void take_back(const GroundRuleTrace *tracing, unsigned count) {
    g_array_set_size(tracing->given, count);
    g_array_set_size(tracing->values, count);
}

/* Tries each literal for the mentions from `next` on. One that no literal fits is passed over. */
static Status match_from(GroundRuleTrace *tracing, const Rule *rule, unsigned next) {
    unsigned given_count = tracing->given->len;
    if (next == tracing->body_count) {
        InstanceQuestion question = {rule,
                                     (const Term *)(void *)tracing->given->data,
                                     (const Value *)(void *)tracing->values->data,
                                     given_count,
                                     NULL,
                                     true};
        tracing->matchings++;
        return question_first(tracing->explainer, &question, &tracing->found);
    }
    bool fits_some = false;
    for (unsigned i = 0;
         !tracing->found.rule && tracing->matchings < MOST_MATCHINGS && i < rule->literal_count;
         i++) {
        const Literal *literal = &rule->literals[i];
        if (literal->symbol == tracing->body[next].symbol) {
            fits_some = true;
            give(tracing, literal->arguments, tracing->body[next].row,
                 literal->argument_count - (literal->kind == LITERAL_TRY_READ));
            TRY(match_from(tracing, rule, next + 1));
            take_back(tracing, given_count);
        }
    }
    return fits_some || tracing->found.rule ? STATUS_OK : match_from(tracing, rule, next + 1);
}

/* A rule whose head is ruled out is grounded as a constraint, so for one of those `any_head` lets
 * every rule of the user's try. */
static Status find_instance(GroundRuleTrace *tracing, uint32_t origin, bool any_head) {
    const Program *program = tracing->explainer->program;
    for (size_t i = 0; !tracing->found.rule && i < program->rules.count; i++) {
        const Rule *rule = &program->rules.items[i];
        bool fits = rule->head == tracing->head.symbol ||
                    (any_head && rule->head != NO_SYMBOL &&
                     explainer_symbol(tracing->explainer, rule->head)->role == ROLE_USER);
        if (rule->origin == origin && fits) {
            take_back(tracing, 0);
            tracing->matchings = 0;
            if (tracing->head.symbol != NO_SYMBOL) {
                give(tracing, rule->head_row, tracing->head.row,
                     symbol_width(explainer_symbol(tracing->explainer, rule->head)));
            }
            TRY(match_from(tracing, rule, 0));
        }
    }
    return STATUS_OK;
}

static Status is_certain(Explainer *explainer, Instance instance, const Literal *literal,
                         bool *certain) {
    const Value *row =
        instance_row(explainer, instance, literal->arguments, literal->argument_count);
    TRY_ALLOCATE(row);
    *certain = literal_needs_row(literal) && view_is_certain(explainer->view, literal->symbol, row);
    return STATUS_OK;
}

static Status word_instance(const GroundRuleTrace *tracing, GString *out) {
    Explainer *explainer = tracing->explainer;
    const Rule *rule = tracing->found.rule;
    if (rule->head != NO_SYMBOL) {
        const Value *head =
            tracing->head.row ? tracing->head.row
                              : instance_row(explainer, tracing->found, rule->head_row,
                                             symbol_width(explainer_symbol(explainer, rule->head)));
        TRY_ALLOCATE(head);
        g_string_append(out, rule->kind == RULE_CHOICE ? "{ " : "");
        word_row(explainer, rule->head, head, out);
        g_string_append(out, rule->kind == RULE_CHOICE     ? " }"
                             : rule->kind == RULE_DISJUNCT ? " ; .."
                                                           : "");
    }
    const char *separator = rule->head == NO_SYMBOL        ? ":- "
                            : rule->kind == RULE_RESTORING ? " :+ "
                                                           : " :- ";
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        if (literal_is_worth_showing(explainer, rule, literal) &&
            !literal_is_inner_read(rule, literal)) {
            g_string_append(out, separator);
            word_literal(explainer, tracing->found, literal, true, out);
            separator = ", ";
        }
    }
    return STATUS_OK;
}

/* A rule became a constraint because its head's key certainly has another value. This is that
 * row, or NULL. */
static Status find_rival(GroundRuleTrace *tracing, const Value **rival) {
    Explainer *explainer = tracing->explainer;
    const Rule *rule = tracing->found.rule;
    *rival = NULL;
    if (!rule || rule->head == NO_SYMBOL || tracing->head.row ||
        !explainer_symbol(explainer, rule->head)->is_function) {
        return STATUS_OK;
    }
    unsigned arity = explainer_symbol(explainer, rule->head)->arity;
    Value *key = instance_row(explainer, tracing->found, rule->head_row, arity + 1);
    TRY_ALLOCATE(key);
    key[arity] = VALUE_UNDEFINED;
    return question_match(explainer, rule->head, key, rival);
}

static Status tell_ground_rule(ExplanationBuilder *builder, GroundRuleTrace *tracing,
                               const GroundRule *rule, Reason *parent) {
    TRY(mention_rule(tracing, rule));
    TRY(find_instance(tracing, rule->origin, false));
    TRY(rule->kind == HEAD_NONE ? find_instance(tracing, rule->origin, true) : STATUS_OK);
    Instance instance = tracing->found;
    if (instance.rule) {
        TRY(word_instance(tracing, builder->text));
    } else {
        g_string_append(builder->text, "an instance of this statement");
    }
    Reason *reason;
    TRY(tell(builder, parent, REASON_ATTEMPT, &reason));
    TRY(tell_place(builder, reason, tracing->ground->origins.items[rule->origin]));
    const Value *rival;
    TRY(find_rival(tracing, &rival));
    if (rival) {
        reason->note = "or any other value but the one below";
        TRY(tell_why(builder, reason, instance.rule->head, rival, builder->folding.depth));
    }
    for (unsigned i = 0; instance.rule && i < instance.rule->literal_count; i++) {
        const Literal *literal = &instance.rule->literals[i];
        bool certain;
        TRY(is_certain(builder->explainer, instance, literal, &certain));
        if (certain && literal_is_worth_showing(builder->explainer, instance.rule, literal)) {
            TRY(tell_why_literal(builder, reason, instance, literal, builder->folding.depth));
        }
    }
    return STATUS_OK;
}

Status explain_ground_rule(Explainer *explainer, const GroundRule *rule, Folding folding,
                           Explanation *explanation, Reason *parent) {
    ExplanationBuilder builder = explanation_builder_start(explainer, explanation, folding);
    GroundRuleTrace tracing = {.explainer = explainer,
                               .ground = evaluator_residue(explainer->evaluator),
                               .head = {NO_SYMBOL, NULL},
                               .given = g_array_new(false, false, sizeof(Term)),
                               .values = g_array_new(false, false, sizeof(Value))};
    Status status = tell_ground_rule(&builder, &tracing, rule, parent);
    g_array_unref(tracing.given);
    g_array_unref(tracing.values);
    return explanation_builder_end(&builder, status);
}
