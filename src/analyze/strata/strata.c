#include "analyze/strata/builder.h"

void *strata_block(StrataBuilder *builder, size_t count, size_t size) {
    void *block = g_malloc0_n(count + 1, size);
    g_ptr_array_add(builder->strata->blocks, block);
    return block;
}

GArray *strata_array(StrataBuilder *builder, size_t item_size) {
    GArray *array = g_array_new(false, true, (unsigned)item_size);
    g_ptr_array_add(builder->strata->arrays, array);
    return array;
}

Rule *strata_variant(StrataBuilder *builder, const Rule *rule) {
    Rule *variant = strata_block(builder, 1, sizeof(Rule));
    *variant = *rule;
    variant->original = rule_original(rule);
    variant->literals = strata_block(builder, rule->literal_count + 1, sizeof(Literal));
    for (unsigned i = 0; i < rule->literal_count; i++) {
        variant->literals[i] = rule->literals[i];
    }
    return variant;
}

SymbolId strata_owner(const Program *program, SymbolId symbol) {
    const Symbol *entry = &program->symbols.items[symbol];
    return entry->role == ROLE_ELEMENTS ? entry->subject : symbol;
}

static const Rule *aggregate_rule(StrataBuilder *builder, SymbolId aggregate) {
    const Symbol *symbol = &builder->program->symbols.items[aggregate];
    Term *group = strata_block(builder, symbol->arity, sizeof(Term));
    for (unsigned i = 0; i < symbol->arity; i++) {
        group[i] = (Term){.kind = TERM_VARIABLE, .variable = i};
    }
    Literal *body = strata_block(builder, 1, sizeof(Literal));
    *body = (Literal){.kind = LITERAL_ATOM,
                      .symbol = symbol->groups,
                      .argument_count = symbol->arity,
                      .arguments = group,
                      .location = symbol->location};
    Rule *rule = strata_block(builder, 1, sizeof(Rule));
    *rule = (Rule){.kind = RULE_STRICT,
                   .head = aggregate,
                   .head_row = group,
                   .literal_count = 1,
                   .literals = body,
                   .variable_count = symbol->arity,
                   .variable_names = strata_block(builder, symbol->arity, sizeof(char *)),
                   .location = symbol->location};
    return rule;
}

static void list_member(StrataBuilder *builder, GArray *members, const Rule *rule) {
    bool *depends = strata_block(builder, rule->literal_count, sizeof(bool));
    for (unsigned i = 0; i < rule->literal_count; i++) {
        depends[i] = rule->literals[i].symbol != NO_SYMBOL;
    }
    Member member = {.rule = rule, .recursive = depends};
    g_array_append_val(members, member);
}

static GArray *list_members(StrataBuilder *builder) {
    const Program *program = builder->program;
    GArray *members = strata_array(builder, sizeof(Member));
    for (size_t i = 0; i < program->rules.count; i++) {
        list_member(builder, members, &program->rules.items[i]);
    }
    for (SymbolId symbol = 0; symbol < program->symbols.count; symbol++) {
        if (program->symbols.items[symbol].role == ROLE_AGGREGATE) {
            list_member(builder, members, aggregate_rule(builder, symbol));
        }
    }
    return members;
}

/* Strata run in the order of their ranks. Those from `restorable_from` up are restorable. */
typedef struct {
    uint64_t *of_symbol;
    uint64_t restorable_from;
} Ranks;

typedef struct {
    uint64_t rank;
    Stratum stratum;
} RankedStratum;

/* The highest rank that the stratum reads; a cr-rule counts as the first restorable one. */
static uint64_t highest_read(const Ranks *ranks, const Stratum *stratum) {
    uint64_t highest = 0;
    for (unsigned i = 0; i < stratum->members->len; i++) {
        const Member *member = stratum_member(stratum, i);
        const Rule *rule = member->rule;
        uint64_t own = rule->kind == RULE_RESTORING ? ranks->restorable_from : 0;
        uint64_t nested = member->elements ? highest_read(ranks, member->elements) : 0;
        highest = MAX(highest, MAX(own, nested));
        for (unsigned literal = 0; literal < rule->literal_count; literal++) {
            SymbolId symbol = rule->literals[literal].symbol;
            highest = MAX(highest, symbol == NO_SYMBOL ? 0 : ranks->of_symbol[symbol]);
        }
    }
    return highest;
}

static RankedStratum rank_stratum(Ranks *ranks, Stratum stratum, unsigned position) {
    uint64_t highest = highest_read(ranks, &stratum);
    stratum.is_restorable = highest >= ranks->restorable_from;
    if (stratum.symbols->len == 0) {
        return (RankedStratum){highest + 1, stratum};
    }
    uint64_t rank =
        2 * ((uint64_t)position + 1) + (stratum.is_restorable ? ranks->restorable_from : 0);
    for (unsigned i = 0; i < stratum.symbols->len; i++) {
        ranks->of_symbol[stratum_symbol(&stratum, i)] = rank;
    }
    return (RankedStratum){rank, stratum};
}

static int compare_ranks(const void *left, const void *right) {
    uint64_t a = ((const RankedStratum *)left)->rank;
    uint64_t b = ((const RankedStratum *)right)->rank;
    return (a > b) - (a < b);
}

static void reorder(const Program *program, GArray *order) {
    Ranks ranks = {g_new0(uint64_t, program->symbols.count + 1), 2 * ((uint64_t)order->len + 1)};
    GArray *ranked = g_array_sized_new(false, false, sizeof(RankedStratum), order->len);
    for (unsigned i = 0; i < order->len; i++) {
        RankedStratum entry = rank_stratum(&ranks, g_array_index(order, Stratum, i), i);
        g_array_append_val(ranked, entry);
    }
    g_array_sort(ranked, compare_ranks);
    for (unsigned i = 0; i < order->len; i++) {
        g_array_index(order, Stratum, i) = g_array_index(ranked, RankedStratum, i).stratum;
    }
    g_array_unref(ranked);
    g_free(ranks.of_symbol);
}

Strata *strata_new(const Program *program) {
    Strata *strata = g_new(Strata, 1);
    strata->blocks = g_ptr_array_new_with_free_func(g_free);
    strata->arrays = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
    StrataBuilder builder = {program, strata, g_new(uint32_t, program->symbols.count + 1)};
    for (size_t i = 0; i < program->symbols.count; i++) {
        builder.nodes[i] = NO_NODE;
    }
    strata->order = strata_group(&builder, list_members(&builder));
    reorder(program, strata->order);
    for (unsigned i = 0; i < strata->order->len; i++) {
        Stratum *stratum = &g_array_index(strata->order, Stratum, i);
        if (stratum->method == METHOD_ALTERNATING) {
            stratum->steps = steps_find(&builder, stratum);
            stratum->monotony = monotony_find(&builder, stratum);
            stratum->hierarchy = hierarchy_find(&builder, stratum);
        }
    }
    fusions_find(&builder);
    members_abridge(&builder);
    g_free(builder.nodes);
    return strata;
}

void strata_free(Strata *strata) {
    if (strata) {
        g_ptr_array_unref(strata->blocks);
        g_ptr_array_unref(strata->arrays);
        g_free(strata);
    }
}
