/* For a row that does not hold: each rule that could derive it, and what stops that rule. */
#include "analyze/rule_variables.h"
#include "explain/builder.h"
#include "explain/obstacles.h"
#include "explain/wording.h"

/* Unlike true rows, missing ones never run out: `f(T)` leads to `f(T-1)` for ever. */
enum { CASES_SHOWN = 3, MOST_MISSING_ROWS = 2000 };

typedef struct {
    ExplanationBuilder *builder;
    GHashTable *told; /* the texts of the missing rows that have their reasons */
} WhyNot;

typedef struct {
    const WhyNot *why_not;
    const Rule *rule;
    Reason *reason;
    unsigned depth;
} RuleAttempt;

static Status tell_missing(const WhyNot *why_not, Reason *parent, SymbolId symbol,
                           const Value *pattern, unsigned depth);

/* The instance need not satisfy the read: its value may come from the question, and its key may
 * still be open. So only a row that holds is proved. */
static Status tell_read(const RuleAttempt *attempt, Reason *reason, Instance instance,
                        const Literal *read) {
    ExplanationBuilder *builder = attempt->why_not->builder;
    const Value *row =
        instance_row(builder->explainer, instance, read->arguments, read->argument_count);
    TRY_ALLOCATE(row);
    Value actual;
    TRY(view_find_value(builder->explainer->view, read->symbol, row, &actual));
    bool holds = actual != VALUE_UNDEFINED && actual == row[read->argument_count - 1];
    return holds ? tell_why(builder, reason, read->symbol, row, attempt->depth) : STATUS_OK;
}

/* Why the values that a failed literal read are what they are. */
static Status tell_reads(const RuleAttempt *attempt, Reason *reason, Instance instance,
                         const bool *is_used) {
    for (unsigned i = 0; i < instance.rule->literal_count; i++) {
        const Literal *read = &instance.rule->literals[i];
        if (read->kind != LITERAL_READ && read->kind != LITERAL_TRY_READ) {
            continue;
        }
        const Term *value = &read->arguments[read->argument_count - 1];
        if (value->kind == TERM_VARIABLE && is_used[value->variable]) {
            TRY(tell_read(attempt, reason, instance, read));
        }
    }
    return STATUS_OK;
}

static Status tell_failed(const RuleAttempt *attempt, Instance instance, const Literal *literal) {
    ExplanationBuilder *builder = attempt->why_not->builder;
    Reason *reason;
    TRY(tell_literal(builder, attempt->reason, REASON_FAILED, instance, literal, &reason));
    TRY(explanation_format(builder->explanation, &reason->text, "%s is false", reason->text));
    if (literal->kind == LITERAL_ATOM && literal->sign == SIGN_NOT) {
        return tell_why_literal(builder, reason, instance, literal, attempt->depth);
    }
    if (literal->kind == LITERAL_ATOM || literal->kind == LITERAL_READ) {
        reason->note = literal->sign == SIGN_POSITIVE ? "no row fits the rest of the rule"
                                                      : "an argument is undefined";
        return STATUS_OK;
    }
    if (literal->kind == LITERAL_AGGREGATE) {
        return tell_elements(builder, reason, instance, literal, UINT64_MAX, attempt->depth);
    }
    bool *is_used = g_new0(bool, instance.rule->variable_count + 1);
    literal_mark_variables(literal, is_used);
    Status status = tell_reads(attempt, reason, instance, is_used);
    g_free(is_used);
    return status;
}

static Status tell_case(const RuleAttempt *attempt, Instance instance, const Literal *literal) {
    if (literal->kind != LITERAL_READ &&
        (literal->kind != LITERAL_ATOM || literal->sign == SIGN_NOT)) {
        return tell_failed(attempt, instance, literal);
    }
    const Value *pattern = instance_row(attempt->why_not->builder->explainer, instance,
                                        literal->arguments, literal->argument_count);
    TRY_ALLOCATE(pattern);
    /* A repeated variable, or an equation, can rule out rows that the pattern alone lets in. */
    const Value *match;
    TRY(first_matching_row(attempt->why_not->builder->explainer, literal->symbol, pattern, &match));
    return match ? tell_failed(attempt, instance, literal)
                 : tell_missing(attempt->why_not, attempt->reason, literal->symbol, pattern,
                                attempt->depth);
}

static bool differ(const Rows *cases, size_t a, size_t b, const bool *is_used) {
    for (unsigned column = 0; column < cases->width; column++) {
        if (is_used[column] && cases->columns[column][a] != cases->columns[column][b]) {
            return true;
        }
    }
    return false;
}

/* Picks the first few cases that differ in the literal's variables, and counts the others. */
static size_t pick_cases(const Literal *literal, const Rows *cases, size_t *picked,
                         size_t *others) {
    bool *is_used = g_new0(bool, cases->width + 1);
    literal_mark_variables(literal, is_used);
    size_t count = 0;
    for (size_t row = 0; row < cases->count; row++) {
        size_t same = 0;
        while (same < count && differ(cases, row, picked[same], is_used)) {
            same++;
        }
        if (same == CASES_SHOWN) {
            ++*others;
        } else if (same == count) {
            picked[count++] = row;
        }
    }
    g_free(is_used);
    return count;
}

static Status tell_obstacle(void *data, const Literal *literal, const Rows *cases) {
    const RuleAttempt *attempt = data;
    ExplanationBuilder *builder = attempt->why_not->builder;
    size_t picked[CASES_SHOWN];
    size_t others = 0;
    size_t count = pick_cases(literal, cases, picked, &others);
    for (size_t i = 0; i < count; i++) {
        Instance instance;
        TRY(instance_at(builder->explainer, attempt->rule, cases, picked[i], &instance));
        TRY(tell_case(attempt, instance, literal));
    }
    return tell_rest(builder, attempt->reason, others, "such case");
}

static Status tell_attempt(const WhyNot *why_not, Reason *parent, const Rule *rule,
                           const Value *pattern, unsigned depth) {
    static const struct {
        const char *stopped, *declined;
    } TEXTS[] = {
        [RULE_STRICT] = {"the rule does not apply", "the rule gives other rows"},
        [RULE_DEFAULT] = {"the default does not apply", "another value overrides the default"},
        [RULE_CHOICE] = {"the choice is not open", "search did not choose it"},
        [RULE_RESTORING] = {"the cr-rule does not apply",
                            "this answer set does without the cr-rule"},
        [RULE_DISJUNCT] = {"the disjunction does not apply", "search chose another disjunct"},
    };
    ExplanationBuilder *builder = why_not->builder;
    Instance whole;
    InstanceSpec wanted = instances_with_head(builder->explainer, rule, pattern);
    TRY(instance_first(builder->explainer, &wanted, &whole));
    RuleAttempt attempt = {why_not, rule, NULL, depth};
    g_string_append(builder->text,
                    whole.rule ? TEXTS[rule->kind].declined : TEXTS[rule->kind].stopped);
    TRY(tell(builder, parent, REASON_ATTEMPT, &attempt.reason));
    attempt.reason->rule = rule;
    TRY(tell_place(builder, attempt.reason, rule->location));
    if (!whole.rule) {
        TRY(obstacles_visit(builder->explainer, rule, pattern, tell_obstacle, &attempt));
        attempt.reason->note = attempt.reason->first_child ? NULL : "its head does not match";
    }
    return STATUS_OK;
}

static Status tell_sources(const WhyNot *why_not, Reason *reason, SymbolId symbol,
                           const Value *pattern, unsigned depth) {
    ExplanationBuilder *builder = why_not->builder;
    const Explainer *explainer = builder->explainer;
    for (size_t i = 0; i < explainer->program->inputs.count; i++) {
        const TableLink *input = &explainer->program->inputs.items[i];
        Reason *source;
        if (input->symbol == symbol) {
            g_string_printf(builder->text, "no row of table %s gives it%s", input->table,
                            input->has_else ? ", or its key has a bad cell or two values" : "");
            TRY(tell(builder, reason, REASON_ATTEMPT, &source));
            TRY(tell_place(builder, source, input->location));
        }
    }
    size_t matching = 0;
    for (unsigned i = 0; i < explainer_rule_count(explainer, symbol); i++) {
        const Rule *rule = explainer_rule(explainer, symbol, i);
        if (head_may_match(rule, pattern, symbol_width(explainer_symbol(explainer, symbol))) &&
            matching++ < builder->folding.width) {
            TRY(tell_attempt(why_not, reason, rule, pattern, depth));
        }
    }
    if (!reason->first_child) {
        reason->note = "no fact or rule gives it";
    }
    return tell_rest(builder, reason, matching - MIN(matching, builder->folding.width), "rule");
}

/* A function whose key is given may have another value; this is then its row. */
static Status find_other_value(Explainer *explainer, SymbolId symbol, const Value *pattern,
                               Value **row) {
    const Symbol *entry = explainer_symbol(explainer, symbol);
    Value value = VALUE_UNDEFINED;
    if (entry->is_function) {
        TRY(view_find_value(explainer->view, symbol, pattern, &value));
    }
    *row = NULL;
    if (value != VALUE_UNDEFINED) {
        TRY_ALLOCATE(*row = arena_copy(&explainer->arena, pattern,
                                       (entry->arity + 1) * sizeof(Value)));
        (*row)[entry->arity] = value;
    }
    return STATUS_OK;
}

static Status tell_missing(const WhyNot *why_not, Reason *parent, SymbolId symbol,
                           const Value *pattern, unsigned depth) {
    ExplanationBuilder *builder = why_not->builder;
    const Symbol *entry = explainer_symbol(builder->explainer, symbol);
    TRY(context_poll(builder->explainer->context));
    word_row(builder->explainer, symbol, pattern, builder->text);
    bool is_undefined = entry->is_function && pattern[entry->arity] == VALUE_UNDEFINED;
    g_string_append(builder->text, is_undefined ? " is undefined" : " does not hold");
    Reason *reason;
    TRY(tell(builder, parent, REASON_MISSING, &reason));
    reason->is_repeated = g_hash_table_contains(why_not->told, reason->text);
    reason->is_folded = !reason->is_repeated &&
                        (depth == 0 || g_hash_table_size(why_not->told) >= MOST_MISSING_ROWS);
    if (reason->is_repeated || reason->is_folded) {
        return STATUS_OK;
    }
    g_hash_table_add(why_not->told, (void *)reason->text);
    Value *other;
    TRY(find_other_value(builder->explainer, symbol, pattern, &other));
    if (other) {
        reason->note = "it has another value";
        TRY(tell_why(builder, reason, symbol, other, depth - 1));
    }
    return tell_sources(why_not, reason, symbol, pattern, depth - 1);
}

Status tell_why_not(ExplanationBuilder *builder, SymbolId symbol, const Value *pattern) {
    WhyNot why_not = {builder, g_hash_table_new(g_str_hash, g_str_equal)};
    Status status = tell_missing(&why_not, NULL, symbol, pattern, builder->folding.depth);
    g_hash_table_unref(why_not.told);
    return status;
}
