/* Finds an argument along which a recursion only ever reads the same or earlier steps. */
#include "analyze/strata/builder.h"
#include "analyze/strata/step_offsets.h"

#define NO_COLUMN UINT32_MAX

/* Bounds the search for columns, in literals looked at. */
enum { SEARCH_EFFORT = 2000000 };

/* An aggregate over step T in a rule for step T+1 may have to wait for that step, since its groups
 * come from the rule's whole body. It can be put off by fewer than this many steps. */
enum { DELAYS = 4 };

typedef struct {
    StrataBuilder *builder;
    const Stratum *stratum;
    GPtrArray *rules;   /* const Rule: the members' and their nested elements' */
    GPtrArray *offsets; /* Offset array for each of them */
    GArray *owners;     /* SymbolId, in the order in which they get their columns */
    uint32_t *choices;  /* by symbol, for owners: a column and a delay */
    bool *is_inside;    /* by symbol, for owners */
    int direction;
    long effort;
} StepFinder;

typedef enum {
    READ_OUTSIDE,
    READ_UNASSIGNED,
    READ_RELATIVE, /* `distance` steps before the head */
    READ_FIXED,    /* the constant step `distance`, under a variable head */
    READ_UNRELATED,
} ReadKind;

typedef struct {
    ReadKind kind;
    int64_t distance;
} Read;

static const Rule *rule_at(const StepFinder *finder, unsigned index) {
    return g_ptr_array_index(finder->rules, index);
}

static uint32_t choice_count(const StepFinder *finder, SymbolId owner) {
    const Symbol *symbol = &finder->builder->program->symbols.items[owner];
    return symbol->arity *
           (symbol->role == ROLE_GROUPS || symbol->role == ROLE_AGGREGATE ? DELAYS : 1);
}

static uint32_t column_of(const StepFinder *finder, SymbolId symbol) {
    const Program *program = finder->builder->program;
    SymbolId owner = strata_owner(program, symbol);
    uint32_t choice = finder->choices[owner];
    return choice == NO_COLUMN ? NO_COLUMN : choice % program->symbols.items[owner].arity;
}

/* What is added to the symbol's step argument to get the step at which it is derived. */
static int64_t delay_of(const StepFinder *finder, SymbolId symbol) {
    const Program *program = finder->builder->program;
    SymbolId owner = strata_owner(program, symbol);
    uint32_t tried = choice_count(finder, owner) - 1 - finder->choices[owner];
    return (int64_t)(tried / program->symbols.items[owner].arity) * finder->direction;
}

static const Term *step_of(const StepFinder *finder, const Rule *rule) {
    const Term *argument = &rule->head_row[column_of(finder, rule->head)];
    int64_t delay = delay_of(finder, rule->head);
    if (delay == 0) {
        return argument;
    }
    Term *terms = strata_block(finder->builder, 3, sizeof(Term));
    terms[0] = (Term){.kind = TERM_OPERATION,
                      .operation = OPERATOR_ADD,
                      .argument_count = 2,
                      .arguments = terms + 1};
    terms[1] = *argument;
    terms[2] = (Term){.kind = TERM_CONSTANT, .value = value_from_small(delay)};
    return terms;
}

static Read classify(const StepFinder *finder, unsigned rule_index, unsigned literal_index) {
    const Rule *rule = rule_at(finder, rule_index);
    const Literal *literal = &rule->literals[literal_index];
    if (literal->symbol == NO_SYMBOL || !finder->is_inside[literal->symbol]) {
        return (Read){READ_OUTSIDE, 0};
    }
    uint32_t written = column_of(finder, rule->head);
    uint32_t read = column_of(finder, literal->symbol);
    if (written == NO_COLUMN || read == NO_COLUMN) {
        return (Read){READ_UNASSIGNED, 0};
    }
    const Offset *offsets = g_ptr_array_index(finder->offsets, rule_index);
    Offset head;
    Offset body;
    if (!offset_of_term(offsets, &rule->head_row[written], &head) ||
        !offset_of_term(offsets, &literal->arguments[read], &body)) {
        return (Read){READ_UNRELATED, 0};
    }
    head.amount += delay_of(finder, rule->head);
    body.amount += delay_of(finder, literal->symbol);
    if (head.base == body.base) {
        return (Read){READ_RELATIVE, (head.amount - body.amount) * finder->direction};
    }
    return (Read){body.base == OFFSET_ZERO ? READ_FIXED : READ_UNRELATED, body.amount};
}

/* Whether the columns so far never read ahead; `advances` tells whether some rule reads back. */
static bool columns_fit(StepFinder *finder, bool *advances) {
    for (unsigned i = 0; i < finder->rules->len; i++) {
        for (unsigned literal = 0; literal < rule_at(finder, i)->literal_count; literal++) {
            Read read = classify(finder, i, literal);
            finder->effort++;
            if (read.kind == READ_UNRELATED || (read.kind == READ_RELATIVE && read.distance < 0)) {
                return false;
            }
            *advances |= read.kind == READ_RELATIVE && read.distance > 0;
        }
    }
    return true;
}

/* Backtracks over a column for each owner, last column first since steps are usually last. */
static bool choose_columns(StepFinder *finder) {
    unsigned depth = 0;
    while (finder->effort++ < SEARCH_EFFORT) {
        SymbolId owner = g_array_index(finder->owners, SymbolId, depth);
        uint32_t *choice = &finder->choices[owner];
        *choice = (*choice == NO_COLUMN ? choice_count(finder, owner) : *choice) - 1;
        bool advances = false;
        if (*choice == NO_COLUMN) {
            if (depth-- == 0) {
                return false;
            }
        } else if (columns_fit(finder, &advances)) {
            if (depth + 1 < finder->owners->len) {
                depth++;
            } else if (advances) {
                return true;
            }
        }
    }
    return false;
}

static void add_advance(Steps *steps, int64_t advance) {
    for (unsigned i = 0; i < steps->advances->len; i++) {
        if (g_array_index(steps->advances, int64_t, i) == advance) {
            return;
        }
    }
    g_array_append_val(steps->advances, advance);
}

/* The farthest back that the rule needs a row of the stratum; -1 if it needs none. */
static int64_t rule_advance(const StepFinder *finder, unsigned index) {
    const Rule *rule = rule_at(finder, index);
    int64_t advance = -1;
    for (unsigned i = 0; i < rule->literal_count; i++) {
        Read read = classify(finder, index, i);
        if (read.kind == READ_RELATIVE && literal_needs_row(&rule->literals[i])) {
            advance = MAX(advance, read.distance);
        }
    }
    return advance;
}

/* Records what makes the rule fire, and gives it as a member whose links are same-step reads. */
static Member describe_rule(const StepFinder *finder, unsigned index, Steps *steps) {
    const Rule *rule = rule_at(finder, index);
    bool *same_step = strata_block(finder->builder, rule->literal_count, sizeof(bool));
    bool *inside = strata_block(finder->builder, rule->literal_count, sizeof(bool));
    int64_t advance = rule_advance(finder, index);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        Read read = classify(finder, index, i);
        same_step[i] = read.kind == READ_RELATIVE && read.distance == 0;
        inside[i] = read.kind != READ_OUTSIDE;
        if (read.kind == READ_FIXED) {
            FixedRead fixed = {value_from_small(read.distance), MAX(advance, 0)};
            g_array_append_val(steps->fixed, fixed);
        }
    }
    const Term *step = step_of(finder, rule);
    if (advance > 0) {
        add_advance(steps, advance);
    } else if (advance < 0 && strata_owner(finder->builder->program, rule->head) == rule->head) {
        Member seed = {.rule = rule, .recursive = inside, .step = step};
        g_array_append_val(steps->seeds, seed);
    }
    return (Member){.rule = rule, .recursive = same_step, .step = step};
}

static Steps *describe(const StepFinder *finder) {
    StrataBuilder *builder = finder->builder;
    const Stratum *stratum = finder->stratum;
    Steps *steps = strata_block(builder, 1, sizeof(Steps));
    steps->direction = finder->direction;
    steps->seeds = strata_array(builder, sizeof(Member));
    steps->advances = strata_array(builder, sizeof(int64_t));
    steps->fixed = strata_array(builder, sizeof(FixedRead));
    steps->columns = strata_block(builder, stratum->symbols->len, sizeof(unsigned));
    for (unsigned i = 0; i < stratum->symbols->len; i++) {
        steps->columns[i] = column_of(finder, stratum_symbol(stratum, i));
    }
    GArray *members = strata_array(builder, sizeof(Member));
    for (unsigned i = 0; i < finder->rules->len; i++) {
        Member member = describe_rule(finder, i, steps);
        g_array_append_val(members, member);
    }
    steps->parts = strata_group(builder, members);
    return steps;
}

static void list_rules(StepFinder *finder, const Stratum *stratum) {
    for (unsigned i = 0; i < stratum->members->len; i++) {
        const Member *member = stratum_member(stratum, i);
        g_ptr_array_add(finder->rules, (void *)member->rule);
        g_ptr_array_add(finder->offsets, offsets_of_rule(member->rule));
        if (member->elements) {
            list_rules(finder, member->elements);
        }
    }
}

static void list_owners(StepFinder *finder) {
    for (unsigned i = 0; i < finder->stratum->symbols->len; i++) {
        SymbolId symbol = stratum_symbol(finder->stratum, i);
        if (strata_owner(finder->builder->program, symbol) == symbol) {
            g_array_append_val(finder->owners, symbol);
            finder->is_inside[symbol] = true;
            finder->choices[symbol] = NO_COLUMN;
        }
    }
}

Steps *steps_find(StrataBuilder *builder, const Stratum *stratum) {
    size_t symbol_count = builder->program->symbols.count;
    StepFinder finder = {.builder = builder,
                         .stratum = stratum,
                         .rules = g_ptr_array_new(),
                         .offsets = g_ptr_array_new_with_free_func(g_free),
                         .owners = g_array_new(false, false, sizeof(SymbolId)),
                         .choices = g_new(uint32_t, symbol_count),
                         .is_inside = g_new0(bool, symbol_count),
                         .direction = 1};
    list_rules(&finder, stratum);
    list_owners(&finder);
    bool found = choose_columns(&finder);
    if (!found) {
        finder.direction = -1;
        found = choose_columns(&finder);
    }
    Steps *steps = found ? describe(&finder) : NULL;
    g_free(finder.is_inside);
    g_free(finder.choices);
    g_array_unref(finder.owners);
    g_ptr_array_unref(finder.offsets);
    g_ptr_array_unref(finder.rules);
    return steps;
}
