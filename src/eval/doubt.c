#include "eval/doubt.h"

#include "base/value/text.h"
#include "eval/query/row_text.h"
#include "eval/stratum.h"

enum { MOST_ORIGINS = 3, MOST_TRIED = 50, MOST_PLACES = 4 };

/* The first takes about half a second to ground. */
enum { ALWAYS_TOLERATED_ATOMS = 250000, TOLERATED_ATOMS_PER_FACT = 10 };

/* Sets the flag of the literal's symbol, and gives whether it was not set yet. */
static bool mark_read(const Evaluator *evaluator, const Literal *literal, bool *is_read) {
    SymbolId symbol = literal->kind == LITERAL_AGGREGATE
                          ? symbol_of(evaluator, literal->symbol)->elements
                          : literal->symbol;
    if (symbol == NO_SYMBOL || is_read[symbol]) {
        return false;
    }
    return is_read[symbol] = true;
}

static bool mark_body(const Evaluator *evaluator, const Rule *rule, bool *is_read) {
    bool is_new = false;
    for (unsigned i = 0; i < rule->literal_count; i++) {
        is_new |= mark_read(evaluator, &rule->literals[i], is_read);
    }
    return is_new;
}

/* Adds all that the marked symbols depend on. */
static void mark_dependencies(const Evaluator *evaluator, bool *is_read) {
    const Program *program = evaluator->program;
    for (bool grows = true; grows;) {
        grows = false;
        for (size_t i = program->rules.count; i-- > 0;) {
            const Rule *rule = &program->rules.items[i];
            grows |= rule->head != NO_SYMBOL && is_read[rule->head] &&
                     mark_body(evaluator, rule, is_read);
        }
    }
}

/* Whether the symbol reads one whose flag is set, directly or not. */
static bool depends_on_any(const Evaluator *evaluator, SymbolId symbol, const bool *flags) {
    size_t count = evaluator->program->symbols.count;
    g_autofree bool *is_read = g_new0(bool, count);
    is_read[symbol] = true;
    mark_dependencies(evaluator, is_read);
    bool depends = false;
    for (size_t i = 0; i < count; i++) {
        depends |= is_read[i] && flags[i];
    }
    return depends;
}

static bool is_guess(const Rule *rule) {
    return rule->kind == RULE_CHOICE || rule->kind == RULE_DISJUNCT || rule->kind == RULE_RESTORING;
}

static bool is_default(const Rule *rule) {
    return rule->kind == RULE_DEFAULT;
}

static bool is_strict(const Rule *rule) {
    return rule->kind == RULE_STRICT;
}

/* Appends the places of the first few of the symbol's rules that pass the test. */
static bool list_rules(const Program *program, SymbolId symbol, bool (*test)(const Rule *rule),
                       GString *out) {
    unsigned count = 0;
    Location last = {0};
    for (size_t i = 0; i < program->rules.count && count < MOST_PLACES; i++) {
        const Rule *rule = &program->rules.items[i];
        bool is_new = rule->location.source != last.source || rule->location.line != last.line;
        if (rule->head == symbol && test(rule) && is_new) {
            g_string_append(out, count++ > 0 ? ", " : "");
            location_print(last = rule->location, out);
        }
    }
    return count > 0;
}

/* A key with several values shows more than one that only may lack its value. */
static void mention_example(const Evaluator *evaluator, const AtomBlock *block, GString *out) {
    const Rows *rows = &block->rows;
    bool is_function = symbol_of(evaluator, block->symbol)->is_function;
    size_t first = 0;
    while (is_function && first < rows->count && rows_key_end(rows, first) == first + 1) {
        first++;
    }
    Value row[MAX_WIDTH];
    if (symbol_of(evaluator, block->symbol)->role != ROLE_USER) {
        g_string_append(out, "a statement is undecided");
    } else if (is_function && first < rows->count) {
        rows_get(rows, first, row);
        row_mention(evaluator, block->symbol, row, out);
        g_string_append(out, " or ");
        value_print_brief(evaluator->context->store, rows->columns[rows->width - 1][first + 1],
                          out);
    } else {
        rows_get(rows, 0, row);
        row_mention(evaluator, block->symbol, row, out);
        g_string_append(out, " or not");
    }
}

typedef enum { DOUBTS_ALL, DOUBTS_OF_DEFAULTS } DoubtCauses;

/* Gives false where the cause is not among those wanted. */
static bool describe_origin(const Evaluator *evaluator, const AtomBlock *block, DoubtCauses causes,
                            GString *out) {
    const Program *program = evaluator->program;
    g_autoptr(GString) places = g_string_new(NULL);
    bool is_guessed = list_rules(program, block->symbol, is_guess, places);
    bool has_defaults = !is_guessed && list_rules(program, block->symbol, is_default, places);
    if (causes == DOUBTS_OF_DEFAULTS && !has_defaults) {
        return false;
    }
    g_string_append(out, "\n  the doubt began with ");
    mention_example(evaluator, block, out);
    if (is_guessed) {
        g_string_append_printf(out, ", which %s leaves to search", places->str);
    } else if (has_defaults) {
        g_string_append_printf(
            out,
            ", where the defaults at %s compete; rank them, as in `#default f(K) = V :- body. [1]`",
            places->str);
    } else {
        list_rules(program, block->symbol, is_strict, places);
        g_string_append_printf(
            out, ", whose rules at %s go round a circle through `not` or an aggregate",
            places->str);
    }
    return true;
}

/* The blocks of atoms stand in the order in which they were evaluated. */
static bool describe_origins(const Evaluator *evaluator, const bool *is_wanted, DoubtCauses causes,
                             GString *out) {
    g_autofree bool *is_seen = g_new0(bool, evaluator->program->symbols.count);
    unsigned count = 0;
    unsigned tried = 0;
    for (size_t i = 0;
         i < evaluator->residue.blocks.count && count < MOST_ORIGINS && tried < MOST_TRIED; i++) {
        const AtomBlock *block = &evaluator->residue.blocks.items[i];
        if ((!is_wanted || is_wanted[block->symbol]) && !is_seen[block->symbol]) {
            count += !depends_on_any(evaluator, block->symbol, is_seen) &&
                     describe_origin(evaluator, block, causes, out);
            is_seen[block->symbol] = true;
            tried++;
        }
    }
    return count > 0;
}

bool doubt_describe(const Evaluator *evaluator, const Rule *rule, GString *out) {
    g_autofree bool *is_read = g_new0(bool, evaluator->program->symbols.count);
    mark_body(evaluator, rule, is_read);
    mark_dependencies(evaluator, is_read);
    return describe_origins(evaluator, is_read, DOUBTS_ALL, out);
}

void evaluator_describe_competing_defaults(const Evaluator *evaluator, GString *out) {
    describe_origins(evaluator, NULL, DOUBTS_OF_DEFAULTS, out);
}

void doubt_tolerate_facts(Evaluator *evaluator, size_t count) {
    evaluator->tolerated_atoms += TOLERATED_ATOMS_PER_FACT * count;
}

void doubt_set_tolerance(Evaluator *evaluator) {
    evaluator->tolerated_atoms = ALWAYS_TOLERATED_ATOMS;
    for (SymbolId symbol = 0; symbol < evaluator->program->symbols.count; symbol++) {
        doubt_tolerate_facts(evaluator, rows_in(evaluator, symbol, TABLE_CERTAIN));
    }
}

Status doubt_check_growth(Evaluator *evaluator, const Stratum *stratum) {
    size_t atom_count = evaluator->residue.ground.atom_count;
    if (!evaluator->delivery.deliver || atom_count <= evaluator->tolerated_atoms ||
        stratum->members->len == 0) {
        return STATUS_OK;
    }
    g_autofree bool *is_read = g_new0(bool, evaluator->program->symbols.count);
    for (unsigned i = 0; i < stratum->members->len; i++) {
        mark_body(evaluator, stratum_member(stratum, i)->rule, is_read);
    }
    mark_dependencies(evaluator, is_read);
    g_autoptr(GString) origins = g_string_new(NULL);
    if (!describe_origins(evaluator, is_read, DOUBTS_OF_DEFAULTS, origins)) {
        evaluator->tolerated_atoms = 2 * atom_count;
        return STATUS_OK;
    }
    evaluator->tolerated_atoms = SIZE_MAX;
    diagnostics_classed_warning(
        evaluator->context->diagnostics, WARNING_GROWING_DOUBT,
        stratum_member(stratum, 0)->rule->location,
        "%zu values and atoms are undecided after this rule, so the run may take very long; if "
        "the search is meant, write the guess as a choice rule%s",
        atom_count, origins->str);
    return evaluator->delivery.deliver(evaluator->delivery.data);
}
