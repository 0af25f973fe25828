/* Makes the projections and the variants of a stratum's rules for one choice of keys. */
#include "analyze/strata/projection.h"

/* A level fires every rule of its symbol, so rules that are written out key by key are no case. */
enum { MOST_LITERALS = 1000, MOST_LITERALS_IN_RULE = 64 };

typedef struct {
    StrataBuilder *builder;
    const KeyColumns *keys;
    Hierarchy *hierarchy;
} HierarchyBuilder;

static unsigned place_of(const HierarchyBuilder *making, SymbolId symbol) {
    SymbolId owner = strata_owner(making->builder->program, symbol);
    unsigned place = 0;
    while (hierarchy_symbol(making->hierarchy, place)->symbol != owner) {
        place++;
    }
    return place;
}

static bool is_owner(const HierarchyBuilder *making, SymbolId symbol) {
    return strata_owner(making->builder->program, symbol) == symbol;
}

static void add_symbol(const HierarchyBuilder *making, SymbolId symbol) {
    unsigned arity = making->builder->program->symbols.items[symbol].arity;
    unsigned *columns = strata_block(making->builder, arity, sizeof(unsigned));
    KeyedSymbol keyed = {.symbol = symbol, .columns = columns};
    for (unsigned column = 0; column < arity; column++) {
        if (making->keys->is_key[making->keys->starts[symbol] + column]) {
            columns[keyed.key_width++] = column;
        }
    }
    g_array_append_val(making->hierarchy->symbols, keyed);
}

static void add_projection(const HierarchyBuilder *making, GArray *list, Projection projection) {
    const Rule *rule = projection.member.rule;
    projection.head = place_of(making, rule->head);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (rule->literals[i].reads_keys) {
            unsigned place = place_of(making, rule->literals[i].symbol);
            g_array_index(making->hierarchy->symbols, KeyedSymbol, place).lends_keys = true;
        }
    }
    g_array_append_val(list, projection);
}

/* An element has its aggregate's node, and shares that one's link to its group. */
static void add_projections(const HierarchyBuilder *making, const Member *member) {
    const Rule *rule = member->rule;
    if (is_owner(making, rule->head)) {
        add_projection(making, making->hierarchy->sources,
                       projection_of_head(making->builder, making->keys, member));
    }
    for (unsigned i = is_owner(making, rule->head) ? 0 : 1; i < rule->literal_count; i++) {
        if (member->recursive[i]) {
            Projection link = projection_of_link(making->builder, making->keys, member, i);
            link.read = place_of(making, rule->literals[i].symbol);
            add_projection(making, making->hierarchy->links, link);
        }
    }
}

static Member restricted(const HierarchyBuilder *making, const Member *member) {
    const Rule *whole = member->rule;
    Rule *rule = strata_variant(making->builder, whole);
    rule->literals[rule->literal_count++] =
        literal_over_keys(making->builder, making->keys, whole->head, whole->head_row);
    bool *recursive = strata_block(making->builder, rule->literal_count, sizeof(bool));
    memcpy(recursive, member->recursive, whole->literal_count * sizeof(bool));
    Member variant = *member;
    variant.rule = rule;
    variant.recursive = recursive;
    return variant;
}

static void add_cyclic(const HierarchyBuilder *making) {
    const Stratum *whole = making->keys->stratum;
    GArray *members = strata_array(making->builder, sizeof(Member));
    for (unsigned i = 0; i < whole->members->len; i++) {
        Member member = restricted(making, stratum_member(whole, i));
        g_array_append_val(members, member);
    }
    making->hierarchy->cyclic = (Stratum){.method = METHOD_ALTERNATING,
                                          .is_recursive = true,
                                          .symbols = whole->symbols,
                                          .members = members};
}

static void list_without_recursion(StrataBuilder *builder, const Rule *rule, GArray *members) {
    Member member = {rule, strata_block(builder, rule->literal_count, sizeof(bool))};
    g_array_append_val(members, member);
}

/* Elements need no restriction here, since they run for the groups that are being computed. */
static void add_acyclic(const HierarchyBuilder *making) {
    const Stratum *whole = making->keys->stratum;
    GArray *members = strata_array(making->builder, sizeof(Member));
    for (unsigned i = 0; i < whole->members->len; i++) {
        const Member *member = stratum_member(whole, i);
        const Member *variant = stratum_member(&making->hierarchy->cyclic, i);
        list_without_recursion(making->builder,
                               is_owner(making, member->rule->head) ? variant->rule : member->rule,
                               members);
        for (unsigned k = 0; member->elements && k < member->elements->members->len; k++) {
            list_without_recursion(making->builder, stratum_member(member->elements, k)->rule,
                                   members);
        }
    }
    GArray *strata = strata_group(making->builder, members);
    for (unsigned i = 0; i < strata->len; i++) {
        const Stratum *stratum = &g_array_index(strata, Stratum, i);
        unsigned place = place_of(making, stratum_symbol(stratum, 0));
        g_array_index(making->hierarchy->symbols, KeyedSymbol, place).acyclic = stratum;
    }
}

static Hierarchy *describe(StrataBuilder *builder, const KeyColumns *keys) {
    const Stratum *stratum = keys->stratum;
    Hierarchy *hierarchy = strata_block(builder, 1, sizeof(Hierarchy));
    hierarchy->symbols = strata_array(builder, sizeof(KeyedSymbol));
    hierarchy->sources = strata_array(builder, sizeof(Projection));
    hierarchy->links = strata_array(builder, sizeof(Projection));
    HierarchyBuilder making = {builder, keys, hierarchy};
    for (unsigned i = 0; i < stratum->symbols->len; i++) {
        if (is_owner(&making, stratum_symbol(stratum, i))) {
            add_symbol(&making, stratum_symbol(stratum, i));
        }
    }
    for (unsigned i = 0; i < stratum->members->len; i++) {
        add_projections(&making, stratum_member(stratum, i));
    }
    add_cyclic(&making);
    add_acyclic(&making);
    return hierarchy;
}

static bool is_small(const Stratum *stratum) {
    size_t count = 0;
    unsigned longest = 0;
    for (unsigned i = 0; i < stratum->members->len; i++) {
        count += stratum_member(stratum, i)->rule->literal_count + 1;
        longest = MAX(longest, stratum_member(stratum, i)->rule->literal_count);
    }
    return count <= MOST_LITERALS && longest <= MOST_LITERALS_IN_RULE;
}

/* Steps are quicker, unless there is a hierarchy within each of them. */
static bool steps_suffice(const Program *program, const Steps *steps) {
    bool suffice = true;
    for (unsigned i = 0; suffice && i < steps->parts->len; i++) {
        const Stratum *part = &g_array_index(steps->parts, Stratum, i);
        if (part->method == METHOD_ALTERNATING) {
            KeyChoices choices = key_choices_find(program, part);
            suffice = choices.count == 0;
            key_choices_clear(&choices);
        }
    }
    return suffice;
}

const Hierarchy *hierarchy_find(StrataBuilder *builder, const Stratum *stratum) {
    if (!is_small(stratum) || (stratum->steps && steps_suffice(builder->program, stratum->steps))) {
        return NULL;
    }
    KeyChoices choices = key_choices_find(builder->program, stratum);
    const Hierarchy *first = NULL;
    for (unsigned i = choices.count; i-- > 0;) {
        KeyColumns *keys = &choices.items[i];
        Hierarchy *fine = describe(builder, keys);
        fine->next = first;
        fine->is_last_resort =
            key_columns_count_loops(keys) > key_columns_count_loops(choices.items);
        first = fine;
        if (key_columns_coarsen(keys)) {
            Hierarchy *coarse = describe(builder, keys);
            coarse->next = fine;
            coarse->is_last_resort = fine->is_last_resort;
            first = coarse;
        }
    }
    key_choices_clear(&choices);
    return first;
}
