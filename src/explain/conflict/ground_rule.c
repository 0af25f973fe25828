#include "explain/conflict/ground_rule.h"

#include "eval/query/atom_row.h"
#include "explain/builder.h"
#include "explain/instances.h"
#include "explain/wording.h"

enum { MOST_MENTIONS = 16, MOST_MATCHINGS = 200 };

/* A row that the ground rule names; a function's value is VALUE_UNDEFINED where it is only read. */
typedef struct {
    SymbolId symbol;
    const Value *row;
} RowMention;

typedef enum { MENTION_ROW, MENTION_KEY } MentionedPart;

typedef struct {
    Explainer *explainer;
    const GroundProgram *ground;
    RowMention head; /* NO_SYMBOL for none */
    RowMention body[MOST_MENTIONS];
    unsigned body_count;
    GArray *given;  /* Term */
    GArray *values; /* Value */
    unsigned matchings;
    Instance found;
} GroundRuleTrace;

static Status mention_atom(const GroundRuleTrace *trace, Atom atom, MentionedPart part,
                           RowMention *mention) {
    Explainer *explainer = trace->explainer;
    Value row[MAX_WIDTH];
    *mention = (RowMention){atom_row(explainer->evaluator, atom, row), NULL};
    if (mention->symbol == NO_SYMBOL) {
        return STATUS_OK;
    }
    unsigned width = symbol_width(explainer_symbol(explainer, mention->symbol));
    Value *copy = ARENA_NEW(&explainer->arena, Value, width + 1);
    TRY_ALLOCATE(copy);
    for (unsigned column = 0; column < width; column++) {
        copy[column] = part == MENTION_ROW || column + 1 < width ? row[column] : VALUE_UNDEFINED;
    }
    mention->row = copy;
    return STATUS_OK;
}

static Status add_mention(GroundRuleTrace *trace, Atom atom, MentionedPart part) {
    RowMention mention;
    TRY(mention_atom(trace, atom, part, &mention));
    if (mention.symbol != NO_SYMBOL && trace->body_count < MOST_MENTIONS) {
        const Symbol *symbol = explainer_symbol(trace->explainer, mention.symbol);
        mention.symbol = symbol->role == ROLE_ELEMENTS ? symbol->subject : mention.symbol;
        trace->body[trace->body_count++] = mention;
    }
    return STATUS_OK;
}

static Status mention_reads(GroundRuleTrace *trace, ExpressionId id) {
    const GroundProgram *ground = trace->ground;
    const Expression *expression = &ground->expressions.items[id];
    if (expression->kind == EXPRESSION_APPLICATION) {
        return add_mention(trace, ground->applications.items[expression->first].first_atom,
                           MENTION_KEY);
    }
    for (uint32_t i = 0; expression->kind == EXPRESSION_OPERATION && i < expression->count; i++) {
        TRY(mention_reads(trace, ground->operands.items[expression->first + i]));
    }
    return STATUS_OK;
}

static Status mention_literal(GroundRuleTrace *trace, GroundLiteral literal) {
    const GroundProgram *ground = trace->ground;
    uint32_t number = ground_number(literal);
    if (ground_kind(literal) == GROUND_ATOM) {
        return add_mention(trace, number, MENTION_ROW);
    }
    if (ground_kind(literal) == GROUND_COMPARISON) {
        const Comparison *comparison = &ground->comparisons.items[number];
        TRY(mention_reads(trace, comparison->left));
        return comparison->right == comparison->left ? STATUS_OK
                                                     : mention_reads(trace, comparison->right);
    }
    const GroundAggregate *aggregate = &ground->aggregates.items[number];
    return aggregate->count > 0
               ? add_mention(trace, ground->elements.items[aggregate->first].atom, MENTION_ROW)
               : STATUS_OK;
}

static Status mention_rule(GroundRuleTrace *trace, const GroundRule *rule) {
    const GroundProgram *ground = trace->ground;
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        TRY(mention_literal(trace, ground->literals.items[rule->first_literal + i]));
    }
    switch (rule->kind) {
    case HEAD_NONE:
        return STATUS_OK;
    case HEAD_DISJUNCTION:
        return mention_atom(trace, ground->disjuncts.items[rule->head], MENTION_ROW, &trace->head);
    case HEAD_ASSIGN:
    case HEAD_ASSIGN_DEFAULT:
        TRY(mention_reads(trace, rule->detail));
        return mention_atom(trace, ground->applications.items[rule->head].first_atom, MENTION_KEY,
                            &trace->head);
    case HEAD_ATOM:
    case HEAD_CHOICE:
    case HEAD_DEFAULT:
    case HEAD_RESTORING:
        break;
    }
    return mention_atom(trace, rule->head, MENTION_ROW, &trace->head);
}

static void give(const GroundRuleTrace *trace, const Term *terms, const Value *values,
                 unsigned count) {
    g_array_append_vals(trace->given, terms, count);
    g_array_append_vals(trace->values, values, count);
}

static void take_back(const GroundRuleTrace *trace, unsigned count) {
    g_array_set_size(trace->given, count);
    g_array_set_size(trace->values, count);
}

/* Tries each literal for the mentions from `next` on. One that no literal fits is passed over. */
static Status match_from(GroundRuleTrace *trace, const Rule *rule, unsigned next) {
    unsigned given_count = trace->given->len;
    if (next == trace->body_count) {
        InstanceSpec wanted = {.rule = rule,
                               .given = (const Term *)(void *)trace->given->data,
                               .values = (const Value *)(void *)trace->values->data,
                               .given_count = given_count,
                               .may_be_undecided = true};
        trace->matchings++;
        return instance_first(trace->explainer, &wanted, &trace->found);
    }
    bool fits_some = false;
    for (unsigned i = 0;
         !trace->found.rule && trace->matchings < MOST_MATCHINGS && i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        if (literal->symbol == trace->body[next].symbol) {
            fits_some = true;
            give(trace, literal->arguments, trace->body[next].row,
                 literal->argument_count - (literal->kind == LITERAL_TRY_READ));
            TRY(match_from(trace, rule, next + 1));
            take_back(trace, given_count);
        }
    }
    return fits_some || trace->found.rule ? STATUS_OK : match_from(trace, rule, next + 1);
}

/* A rule whose head is ruled out is grounded as a constraint, so for one of those `any_head` lets
 * every rule of the user's try. */
static Status find_instance(GroundRuleTrace *trace, uint32_t origin, bool any_head) {
    const Program *program = trace->explainer->program;
    for (size_t i = 0; !trace->found.rule && i < program->rules.count; i++) {
        const Rule *rule = &program->rules.items[i];
        bool fits = rule->head == trace->head.symbol ||
                    (any_head && rule->head != NO_SYMBOL &&
                     explainer_symbol(trace->explainer, rule->head)->role == ROLE_USER);
        if (rule->origin == origin && fits) {
            take_back(trace, 0);
            trace->matchings = 0;
            if (trace->head.symbol != NO_SYMBOL) {
                give(trace, rule->head_row, trace->head.row,
                     symbol_width(explainer_symbol(trace->explainer, rule->head)));
            }
            TRY(match_from(trace, rule, 0));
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

static Status word_instance(const GroundRuleTrace *trace, GString *out) {
    Explainer *explainer = trace->explainer;
    const Rule *rule = trace->found.rule;
    if (rule->head != NO_SYMBOL) {
        const Value *head =
            trace->head.row ? trace->head.row
                            : instance_row(explainer, trace->found, rule->head_row,
                                           symbol_width(explainer_symbol(explainer, rule->head)));
        TRY_ALLOCATE(head);
        g_string_append(out, rule->kind == RULE_CHOICE ? "{ " : "");
        word_row(explainer, rule->head, head, out);
        g_string_append(out, rule->kind == RULE_CHOICE ? " }" : "");
        g_string_append(out, rule->kind == RULE_DISJUNCT ? " ; .." : "");
    }
    const char *neck = rule->kind == RULE_RESTORING ? " :+ " : " :- ";
    const char *separator = rule->head == NO_SYMBOL ? ":- " : neck;
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        if (literal_is_worth_showing(explainer, rule, literal) &&
            !literal_is_inner_read(rule, literal)) {
            g_string_append(out, separator);
            word_literal(explainer, trace->found, literal, true, out);
            separator = ", ";
        }
    }
    return STATUS_OK;
}

/* A rule became a constraint because its head's key certainly has another value. This is that
 * row, or NULL. */
static Status find_rival(GroundRuleTrace *trace, const Value **rival) {
    Explainer *explainer = trace->explainer;
    const Rule *rule = trace->found.rule;
    *rival = NULL;
    if (!rule || rule->head == NO_SYMBOL || trace->head.row ||
        !explainer_symbol(explainer, rule->head)->is_function) {
        return STATUS_OK;
    }
    unsigned arity = explainer_symbol(explainer, rule->head)->arity;
    Value *key = instance_row(explainer, trace->found, rule->head_row, arity + 1);
    TRY_ALLOCATE(key);
    key[arity] = VALUE_UNDEFINED;
    return first_matching_row(explainer, rule->head, key, rival);
}

static Status tell_ground_rule(ExplanationBuilder *builder, GroundRuleTrace *trace,
                               const GroundRule *rule, Reason *parent) {
    TRY(mention_rule(trace, rule));
    TRY(find_instance(trace, rule->origin, false));
    TRY(rule->kind == HEAD_NONE ? find_instance(trace, rule->origin, true) : STATUS_OK);
    Instance instance = trace->found;
    if (instance.rule) {
        TRY(word_instance(trace, builder->text));
    } else {
        g_string_append(builder->text, "an instance of this statement");
    }
    Reason *reason;
    TRY(tell(builder, parent, REASON_ATTEMPT, &reason));
    TRY(tell_place(builder, reason, trace->ground->origins.items[rule->origin]));
    const Value *rival;
    TRY(find_rival(trace, &rival));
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
    GroundRuleTrace trace = {.explainer = explainer,
                             .ground = evaluator_residue(explainer->evaluator),
                             .head = {NO_SYMBOL, NULL},
                             .given = g_array_new(false, false, sizeof(Term)),
                             .values = g_array_new(false, false, sizeof(Value))};
    Status status = tell_ground_rule(&builder, &trace, rule, parent);
    g_array_unref(trace.given);
    g_array_unref(trace.values);
    return explanation_builder_end(&builder, status);
}
