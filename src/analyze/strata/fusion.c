/* Finds the aggregates with the same groups, and among them those that fuse. */
#include "analyze/strata/fused_rule.h"
#include "analyze/strata/renaming.h"

/* Taking a body apart takes time by the fourth power of its length, at worst. */
enum { MOST_LITERALS = 48 };

/* Aggregates that may fuse. */
typedef struct {
    unsigned position; /* of the first one's stratum */
    GArray *splits;    /* SplitElement */
    GPtrArray *members;
} FusionCandidate;

typedef struct {
    StrataBuilder *builder;
    unsigned *turns;        /* by symbol: one more than the position of its stratum; 0 for none */
    GHashTable *groups;     /* from a renaming_hash to the strata that are first of their like */
    GHashTable *candidates; /* from a renaming_hash to a list of FusionCandidate */
    GPtrArray *all_candidates;
} FusionFinder;

static const Symbol *symbol_at(const FusionFinder *finder, SymbolId symbol) {
    return &finder->builder->program->symbols.items[symbol];
}

static Stratum *stratum_at(const FusionFinder *finder, unsigned position) {
    return &g_array_index(finder->builder->strata->order, Stratum, position);
}

static GPtrArray *list_for(GHashTable *lists, const Rule *rule) {
    void *key = GUINT_TO_POINTER(renaming_hash(rule));
    GPtrArray *list = g_hash_table_lookup(lists, key);
    if (!list) {
        g_hash_table_insert(lists, key, list = g_ptr_array_new());
    }
    return list;
}

static bool are_alike(const Rule *model, const Rule *other, unsigned head_count) {
    g_autofree unsigned *targets = renaming_find(model, other, head_count);
    return targets != NULL;
}

static void place_groups(const FusionFinder *finder, Stratum *stratum) {
    const Rule *rule = stratum_member(stratum, 0)->rule;
    unsigned arity = symbol_at(finder, rule->head)->arity;
    GPtrArray *firsts = list_for(finder->groups, rule);
    for (unsigned i = 0; !stratum->alike_groups && i < firsts->len; i++) {
        const Stratum *first = firsts->pdata[i];
        const Rule *model = stratum_member(first, 0)->rule;
        if (symbol_at(finder, model->head)->arity == arity && are_alike(model, rule, arity)) {
            stratum->alike_groups = first->alike_groups;
        }
    }
    if (!stratum->alike_groups) {
        stratum->alike_groups = strata_array(finder->builder, sizeof(SymbolId));
        g_ptr_array_add(firsts, stratum);
    }
    g_array_append_val(stratum->alike_groups, rule->head);
}

static const GArray *alike_groups_of(const FusionFinder *finder, const Symbol *aggregate) {
    unsigned turn = finder->turns[aggregate->groups];
    return turn > 0 ? stratum_at(finder, turn - 1)->alike_groups : NULL;
}

static bool have_same_groups(const FusionFinder *finder, const Symbol *one, const Symbol *other) {
    const GArray *groups = alike_groups_of(finder, one);
    return one->arity == other->arity &&
           (one->arity == 0 || (groups && groups == alike_groups_of(finder, other)));
}

static bool reads_only_before(const FusionFinder *finder, const Rule *element, unsigned position) {
    bool is_early = true;
    for (unsigned i = 1; i < element->literal_count; i++) {
        SymbolId symbol = element->literals[i].symbol;
        is_early &= symbol == NO_SYMBOL || finder->turns[symbol] <= position;
    }
    return is_early;
}

static bool may_join(const FusionFinder *finder, const FusionCandidate *candidate,
                     const SplitElement *split) {
    const SplitElement *first = &g_array_index(candidate->splits, SplitElement, 0);
    const Symbol *aggregate = symbol_at(finder, split->aggregate);
    return candidate->splits->len < MOST_FUSED_PARTS &&
           have_same_groups(finder, symbol_at(finder, first->aggregate), aggregate) &&
           reads_only_before(finder, split->element->rule, candidate->position) &&
           are_alike(&first->condition, &split->condition, aggregate->arity);
}

static FusionCandidate *candidate_for(const FusionFinder *finder, const SplitElement *split,
                                      unsigned position) {
    GPtrArray *candidates = list_for(finder->candidates, &split->condition);
    for (unsigned i = candidates->len; i-- > 0;) {
        if (may_join(finder, candidates->pdata[i], split)) {
            return candidates->pdata[i];
        }
    }
    FusionCandidate *candidate = g_new(FusionCandidate, 1);
    *candidate = (FusionCandidate){position, g_array_new(false, false, sizeof(SplitElement)),
                                   g_ptr_array_new()};
    g_array_set_clear_func(candidate->splits, (GDestroyNotify)element_split_clear);
    g_ptr_array_add(candidates, candidate);
    g_ptr_array_add(finder->all_candidates, candidate);
    return candidate;
}

static bool may_fuse(const FusionFinder *finder, const Member *aggregate) {
    return aggregate->elements && aggregate->elements->members->len == 1 &&
           stratum_member(aggregate->elements, 0)->rule->literal_count <= MOST_LITERALS &&
           aggregate_weights(symbol_at(finder, aggregate->rule->head)->aggregate) != WEIGHTS_SORTED;
}

static void place_stratum(const FusionFinder *finder, unsigned position) {
    Stratum *stratum = stratum_at(finder, position);
    if (stratum->is_recursive || stratum->symbols->len != 1 || stratum->members->len != 1) {
        return;
    }
    Member *member = &g_array_index(stratum->members, Member, 0);
    Role role = symbol_at(finder, member->rule->head)->role;
    if (role == ROLE_GROUPS) {
        place_groups(finder, stratum);
    } else if (role == ROLE_AGGREGATE && may_fuse(finder, member)) {
        SplitElement split = element_split(member);
        FusionCandidate *candidate = candidate_for(finder, &split, position);
        g_array_append_val(candidate->splits, split);
        g_ptr_array_add(candidate->members, member);
    }
}

/* Frees the candidate. */
static void settle(void *data, void *builder) {
    FusionCandidate *candidate = data;
    unsigned count = candidate->splits->len;
    const Fusion *fusion =
        count > 1 ? fusion_new(builder, &g_array_index(candidate->splits, SplitElement, 0), count)
                  : NULL;
    for (unsigned i = 0; i < count; i++) {
        ((Member *)candidate->members->pdata[i])->fusion = fusion;
    }
    g_array_unref(candidate->splits);
    g_ptr_array_unref(candidate->members);
    g_free(candidate);
}

static GHashTable *lists_new(void) {
    return g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_ptr_array_unref);
}

void fusions_find(StrataBuilder *builder) {
    g_autofree unsigned *turns = g_new0(unsigned, builder->program->symbols.count + 1);
    g_autoptr(GHashTable) groups = lists_new();
    g_autoptr(GHashTable) candidates = lists_new();
    g_autoptr(GPtrArray) all_candidates = g_ptr_array_new();
    FusionFinder finder = {builder, turns, groups, candidates, all_candidates};
    for (unsigned position = 0; position < builder->strata->order->len; position++) {
        const Stratum *stratum = stratum_at(&finder, position);
        for (unsigned i = 0; i < stratum->symbols->len; i++) {
            turns[stratum_symbol(stratum, i)] = position + 1;
        }
        place_stratum(&finder, position);
    }
    g_ptr_array_foreach(all_candidates, settle, builder);
}
