#include "explain/conflict/message.h"

#include <assert.h>

#include "base/value/text.h"
#include "eval/query/row_text.h"

enum { MOST_PREMISES = 12, MOST_ORIGINS = 8 };

/* A headline, and the rows that it rests on. */
typedef struct {
    const InconsistentRun *run;
    GString *text;
    Location location;
    SoughtRow premises[MOST_PREMISES];
    const Rule *rules[MOST_PREMISES];
    size_t count;
} ConflictMessage;

static const Symbol *run_symbol(const InconsistentRun *run, SymbolId symbol) {
    return &run->program->symbols.items[symbol];
}

static void add_premise(ConflictMessage *message, Claim claim) {
    assert(message->count < MOST_PREMISES);
    SoughtRow *premise = &message->premises[message->count];
    *premise = (SoughtRow){.symbol = claim.symbol, .place = g_string_new(NULL)};
    unsigned width = symbol_width(run_symbol(message->run, claim.symbol));
    for (unsigned column = 0; column < width; column++) {
        premise->row[column] = claim.row[column];
    }
    message->rules[message->count++] = claim.rule;
}

static void word_claims(ConflictMessage *message, const Claim *given) {
    const InconsistentRun *run = message->run;
    const Store *store = run->context->store;
    const Symbol *symbol = run_symbol(run, given[0].symbol);
    bool is_one_key = given[0].symbol == given[1].symbol;
    bool swapped = is_one_key ? value_compare(store, given[0].row[symbol->arity],
                                              given[1].row[symbol->arity]) > 0
                              : symbol->is_negated;
    const Claim claims[2] = {given[swapped], given[!swapped]};
    GString *text = message->text;
    row_mention_key(run->evaluator, claims[0].symbol, claims[0].row, text);
    if (is_one_key) {
        g_string_append(text, " has two values, ");
        value_print_brief(store, claims[0].row[symbol->arity], text);
        g_string_append(text, " and ");
        value_print_brief(store, claims[1].row[symbol->arity], text);
        g_string_append(text, "; remove one, or let it yield as a default");
    } else {
        g_string_append(text, " and ");
        row_mention_key(run->evaluator, claims[1].symbol, claims[1].row, text);
        g_string_append(text, " both hold; remove one, or give its rule an exception");
    }
    for (unsigned index = 0; index < 2; index++) {
        add_premise(message, claims[index]);
    }
}

/* Gives false unless the literal is a positive one of the user's with all its values known. */
static bool instantiate(const InconsistentRun *run, const Literal *literal, const Value *bindings,
                        Value *row) {
    if ((literal->kind != LITERAL_ATOM && literal->kind != LITERAL_READ) ||
        literal->sign != SIGN_POSITIVE || run_symbol(run, literal->symbol)->role != ROLE_USER) {
        return false;
    }
    for (unsigned index = 0; index < literal->argument_count; index++) {
        const Term *term = &literal->arguments[index];
        row[index] = term->kind == TERM_VARIABLE ? bindings[term->variable] : term->value;
        if (row[index] == VALUE_UNDEFINED) {
            return false;
        }
    }
    return true;
}

static void word_constraint(ConflictMessage *message, const Rule *rule, const Value *bindings) {
    GString *text = message->text;
    message->location = rule->location;
    g_string_append(text, "this constraint is violated");
    const char *separator = " with ";
    for (unsigned variable = 0; variable < rule->variable_count; variable++) {
        if (rule->variable_names[variable] && bindings[variable] != VALUE_UNDEFINED) {
            g_string_append_printf(text, "%s%s=", separator, rule->variable_names[variable]);
            value_print_brief(message->run->context->store, bindings[variable], text);
            separator = ", ";
        }
    }
    for (unsigned index = 0; index < rule->literal_count; index++) {
        Value row[MAX_WIDTH] = {0};
        const Literal *literal = &rule->literals[index];
        if (message->count < MOST_PREMISES && instantiate(message->run, literal, bindings, row)) {
            add_premise(message, (Claim){literal->symbol, row, NULL});
        }
    }
}

static void word_premises(ConflictMessage *message) {
    GString *text = message->text;
    for (size_t index = 0; index < message->count; index++) {
        const SoughtRow *premise = &message->premises[index];
        const Rule *rule = message->rules[index];
        g_string_append(text, "\n  ");
        row_mention(message->run->evaluator, premise->symbol, premise->row, text);
        if (premise->place->len) {
            g_string_append_printf(text, " is stated at %s", premise->place->str);
        } else if (rule) {
            g_string_append(text, " follows from the rule at ");
            location_print(rule->location, text);
            message->location = rule->location;
        } else {
            g_string_append(text, " is derived");
        }
    }
}

static bool has_cr_rules(const Program *program) {
    for (size_t index = 0; index < program->rules.count; index++) {
        if (program->rules.items[index].kind == RULE_RESTORING) {
            return true;
        }
    }
    return false;
}

static Status report(const InconsistentRun *run, Location location, const GString *text) {
    return diagnostics_error(
        run->context->diagnostics, STATUS_INCONSISTENT, location, "no answer set: %s%s", text->str,
        has_cr_rules(run->program) ? "\n  no cr-rule can restore consistency" : "");
}

static Status report_evaluation(const InconsistentRun *run) {
    const Conflict *conflict = evaluator_conflict(run->evaluator);
    g_autoptr(GString) text = g_string_new(NULL);
    ConflictMessage message = {.run = run, .text = text};
    if (conflict->constraint) {
        word_constraint(&message, conflict->constraint, conflict->bindings);
    } else {
        word_claims(&message, conflict->claims);
    }
    /* Failing to find the rows again leaves the verdict standing, and is reported beside it. */
    Status status = run->sources.find_rows(run->sources.data, message.premises, message.count);
    word_premises(&message);
    for (size_t index = 0; index < message.count; index++) {
        g_string_free(message.premises[index].place, TRUE);
    }
    Status verdict = report(run, message.location, text);
    return status == STATUS_LIMIT ? status : verdict;
}

static Status report_search(const InconsistentRun *run) {
    size_t count = 0;
    Atom atom = GROUND_NONE;
    const uint32_t *origins = search_conflict_origins(run->search, &count, &atom);
    const Location *locations = evaluator_residue(run->evaluator)->origins.items;
    g_autoptr(GString) text = g_string_new(NULL);
    if (count == 0) {
        g_string_append(text, "some cr-rule is preferred to itself; break the cycle of `prefer`");
        return report(run, (Location){0}, text);
    }
    g_autoptr(GString) example = g_string_new(NULL);
    g_string_append(text, "these rules cannot all hold");
    if (atom != GROUND_NONE && atom_mention(run->evaluator, atom, example)) {
        g_string_append_printf(text, " in the part that decides %s", example->str);
    }
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (size_t index = 0; index < count; index++) {
        g_string_truncate(example, 0);
        location_print(locations[origins[index]], example);
        if (g_hash_table_add(seen, g_strdup(example->str)) &&
            g_hash_table_size(seen) <= MOST_ORIGINS) {
            g_string_append_printf(text, "%s%s", index ? ", " : ": ", example->str);
        }
    }
    if (g_hash_table_size(seen) > MOST_ORIGINS) {
        g_string_append_printf(text, " and %u more", g_hash_table_size(seen) - MOST_ORIGINS);
    }
    return report(run, locations[origins[0]], text);
}

Status conflict_report(const InconsistentRun *run) {
    return run->search ? report_search(run) : report_evaluation(run);
}
