/* Groups rules by the components of their dependency graph, and picks each group's method. */
#include "analyze/rule_variables.h"
#include "analyze/strata/builder.h"

typedef struct {
    StrataBuilder *builder;
    const GArray *members;
    uint32_t node_count;
    uint32_t *member_nodes;
    uint32_t *components;
    bool *has_recursive_elements; /* by node */
} StratumGrouping;

static const Member *member_at(const StratumGrouping *grouping, unsigned index) {
    return &g_array_index(grouping->members, Member, index);
}

static uint32_t *node_of(const StratumGrouping *grouping, SymbolId symbol) {
    return &grouping->builder->nodes[strata_owner(grouping->builder->program, symbol)];
}

static Role head_role(const StratumGrouping *grouping, const Rule *rule) {
    const Program *program = grouping->builder->program;
    return rule->head == NO_SYMBOL ? ROLE_USER : program->symbols.items[rule->head].role;
}

/* The node that a literal depends on, or NO_NODE. */
static uint32_t dependency(const StratumGrouping *grouping, const Member *member,
                           unsigned literal) {
    return member->recursive[literal] ? *node_of(grouping, member->rule->literals[literal].symbol)
                                      : NO_NODE;
}

static void number_nodes(StratumGrouping *grouping) {
    for (unsigned i = 0; i < grouping->members->len; i++) {
        SymbolId head = member_at(grouping, i)->rule->head;
        uint32_t own = NO_NODE;
        uint32_t *node = head == NO_SYMBOL ? &own : node_of(grouping, head);
        if (*node == NO_NODE) {
            *node = grouping->node_count++;
        }
        grouping->member_nodes[i] = *node;
    }
}

static void forget_nodes(StratumGrouping *grouping) {
    for (unsigned i = 0; i < grouping->members->len; i++) {
        SymbolId head = member_at(grouping, i)->rule->head;
        if (head != NO_SYMBOL) {
            *node_of(grouping, head) = NO_NODE;
        }
    }
}

/* Advances `ends[node]` once for each edge, and stores the edge if there are `targets`. */
static void visit_edges(const StratumGrouping *grouping, uint32_t *ends, uint32_t *targets) {
    for (unsigned i = 0; i < grouping->members->len; i++) {
        const Member *member = member_at(grouping, i);
        for (unsigned literal = 0; literal < member->rule->literal_count; literal++) {
            uint32_t target = dependency(grouping, member, literal);
            if (target != NO_NODE) {
                uint32_t place = ends[grouping->member_nodes[i]]++;
                if (targets) {
                    targets[place] = target;
                }
            }
        }
    }
}

static uint32_t find_components(StratumGrouping *grouping) {
    uint32_t *starts = g_new0(uint32_t, grouping->node_count + 2);
    visit_edges(grouping, starts + 2, NULL);
    for (uint32_t node = 0; node < grouping->node_count; node++) {
        starts[node + 2] += starts[node + 1];
    }
    uint32_t *targets = g_new(uint32_t, starts[grouping->node_count + 1] + 1);
    visit_edges(grouping, starts + 1, targets);
    GraphNode *room = g_new(GraphNode, grouping->node_count);
    uint32_t count = graph_components((Graph){grouping->node_count, starts, targets}, room,
                                      grouping->components, NULL);
    g_free(room);
    g_free(targets);
    g_free(starts);
    return count;
}

static bool stays_inside(const StratumGrouping *grouping, unsigned member, unsigned literal) {
    uint32_t target = dependency(grouping, member_at(grouping, member), literal);
    return target != NO_NODE &&
           grouping->components[target] == grouping->components[grouping->member_nodes[member]];
}

static void mark_recursive_elements(StratumGrouping *grouping) {
    for (unsigned i = 0; i < grouping->members->len; i++) {
        const Rule *rule = member_at(grouping, i)->rule;
        if (head_role(grouping, rule) != ROLE_ELEMENTS) {
            continue;
        }
        for (unsigned literal = 1; literal < rule->literal_count; literal++) {
            if (stays_inside(grouping, i, literal)) {
                grouping->has_recursive_elements[grouping->member_nodes[i]] = true;
            }
        }
    }
}

static bool literal_needs_bounds(const StratumGrouping *grouping, const Literal *literal) {
    if (literal->kind == LITERAL_AGGREGATE) {
        return grouping->has_recursive_elements[*node_of(grouping, literal->symbol)];
    }
    return !literal_needs_row(literal);
}

static Member place_member(const StratumGrouping *grouping, unsigned index, bool may_recurse) {
    const Member *given = member_at(grouping, index);
    const Rule *rule = given->rule;
    bool *recursive = strata_block(grouping->builder, rule->literal_count, sizeof(bool));
    Member member = {rule, recursive, rule->kind == RULE_DEFAULT, given->step, NULL};
    for (unsigned i = 0; may_recurse && i < rule->literal_count; i++) {
        recursive[i] = stays_inside(grouping, index, i);
        member.needs_bounds |= recursive[i] && literal_needs_bounds(grouping, &rule->literals[i]);
    }
    return member;
}

static void start_stratum(StrataBuilder *builder, Stratum *stratum) {
    stratum->symbols = strata_array(builder, sizeof(SymbolId));
    stratum->members = strata_array(builder, sizeof(Member));
}

static void add_member(Stratum *stratum, Member member) {
    for (unsigned i = 0; i < member.rule->literal_count; i++) {
        stratum->is_recursive |= member.recursive[i];
    }
    if (member.needs_bounds || stratum->method != METHOD_FIXPOINT) {
        stratum->method = stratum->is_recursive ? METHOD_ALTERNATING : METHOD_DEFAULTS;
    }
    g_array_append_val(stratum->members, member);
    if (member.rule->head != NO_SYMBOL) {
        g_array_append_vals(stratum->symbols, &member.rule->head, 1);
    }
}

static int compare_symbols(const void *left, const void *right) {
    SymbolId a = *(const SymbolId *)left;
    SymbolId b = *(const SymbolId *)right;
    return (a > b) - (a < b);
}

static void drop_repeated_symbols(Stratum *stratum) {
    g_array_sort(stratum->symbols, compare_symbols);
    unsigned kept = 0;
    for (unsigned i = 0; i < stratum->symbols->len; i++) {
        if (kept == 0 || stratum_symbol(stratum, i) != stratum_symbol(stratum, kept - 1)) {
            g_array_index(stratum->symbols, SymbolId, kept++) = stratum_symbol(stratum, i);
        }
    }
    g_array_set_size(stratum->symbols, kept);
}

static void distribute(const StratumGrouping *grouping, GArray *strata) {
    Stratum **elements = g_new0(Stratum *, grouping->node_count + 1);
    for (unsigned i = 0; i < grouping->members->len; i++) {
        uint32_t node = grouping->member_nodes[i];
        Role role = head_role(grouping, member_at(grouping, i)->rule);
        bool nests = (role == ROLE_ELEMENTS || role == ROLE_AGGREGATE) &&
                     !grouping->has_recursive_elements[node];
        if (nests && !elements[node]) {
            elements[node] = strata_block(grouping->builder, 1, sizeof(Stratum));
            start_stratum(grouping->builder, elements[node]);
        }
        if (nests && role == ROLE_ELEMENTS) {
            Member member = place_member(grouping, i, false);
            member.has_distinct_heads =
                rule_has_distinct_heads(grouping->builder->program, member.rule);
            add_member(elements[node], member);
            drop_repeated_symbols(elements[node]);
        } else {
            Member member = place_member(grouping, i, true);
            member.elements = elements[node];
            add_member(&g_array_index(strata, Stratum, grouping->components[node]), member);
        }
    }
    g_free(elements);
}

GArray *strata_group(StrataBuilder *builder, const GArray *members) {
    StratumGrouping grouping = {.builder = builder, .members = members};
    grouping.member_nodes = g_new(uint32_t, members->len + 1);
    number_nodes(&grouping);
    grouping.components = g_new(uint32_t, grouping.node_count + 1);
    grouping.has_recursive_elements = g_new0(bool, grouping.node_count + 1);
    GArray *strata = strata_array(builder, sizeof(Stratum));
    g_array_set_size(strata, find_components(&grouping));
    for (unsigned i = 0; i < strata->len; i++) {
        start_stratum(builder, &g_array_index(strata, Stratum, i));
    }
    mark_recursive_elements(&grouping);
    distribute(&grouping, strata);
    for (unsigned i = 0; i < strata->len; i++) {
        drop_repeated_symbols(&g_array_index(strata, Stratum, i));
    }
    forget_nodes(&grouping);
    g_free(grouping.has_recursive_elements);
    g_free(grouping.components);
    g_free(grouping.member_nodes);
    return strata;
}
