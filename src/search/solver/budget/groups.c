#include "search/solver/budget/groups.h"

#include "search/solver/gates.h"
#include "search/solver/order.h"

enum {
    LEAST_WORK = 1 << 16, /* for probing, and again for listing alternatives */
    WORK_FOR_EACH_VARIABLE = 256,
    SPARE_VARIABLES = 32, /* that a group may have beyond a few times its largest seed */
    SPARE_ALTERNATIVES = 8,
    SIZE_FACTOR = 4,
};

#define NO_PARENT UINT32_MAX

typedef struct {
    const SolverVariable *items;
    uint32_t count;
} VariableSpan;

typedef struct {
    Engine *engine;
    Pool *scratch;
    const GroupRequest *request;
    ChoiceGroups groups;
    uint32_t variable_count;
    uint32_t *parents; /* a forest over the request's variables */
    uint64_t work_end;
    Words truths;  /* pairs: a variable, and an alternative in which it is true */
    Words path;    /* the places of the variables that are decided, in the group being listed */
    Words members; /* pairs: a group, and one of its variables */
} GroupFinder;

static void allow_work(GroupFinder *finder) {
    finder->work_end = finder->engine->schedule.work + LEAST_WORK +
                       (uint64_t)WORK_FOR_EACH_VARIABLE * finder->request->variables.count;
}

static bool may_work(const GroupFinder *finder) {
    return finder->engine->schedule.work < finder->work_end;
}

static SolverVariable root_of(const GroupFinder *finder, SolverVariable variable) {
    uint32_t *parents = finder->parents;
    while (parents[variable] != variable) {
        variable = parents[variable] = parents[parents[variable]];
    }
    return variable;
}

static void unite(const GroupFinder *finder, SolverVariable one, SolverVariable other) {
    one = root_of(finder, one);
    other = root_of(finder, other);
    finder->parents[MAX(one, other)] = MIN(one, other);
}

/* Unites the literal's variable with those that it decides. */
static void probe(const GroupFinder *finder, Lit literal) {
    Engine *engine = finder->engine;
    uint32_t start = engine->trail.count;
    engine_decide(engine, literal);
    engine_propagate(engine);
    for (uint32_t i = start + 1; i < engine->trail.count; i++) {
        SolverVariable implied = lit_variable(engine->trail.items[i]);
        if (finder->parents[implied] != NO_PARENT) {
            unite(finder, lit_variable(literal), implied);
        }
    }
    engine_backtrack(engine, 0);
}

/* Lists each set of connected variables under its root, with those of one seed side by side. */
static Multimap find_clusters(GroupFinder *finder) {
    const Words *variables = &finder->request->variables;
    finder->parents = POOL_NEW(finder->scratch, uint32_t, finder->variable_count);
    for (SolverVariable variable = 0; variable < finder->variable_count; variable++) {
        finder->parents[variable] = NO_PARENT;
    }
    Words pairs = {0};
    for (uint32_t i = 0; i < variables->count; i++) {
        SolverVariable variable = variables->items[i];
        finder->parents[variable] = variable;
        pairs_add(finder->scratch, &pairs, finder->request->seeds[variable], variable);
    }
    Multimap seeds = multimap_from_pairs(finder->scratch, finder->variable_count, &pairs);
    allow_work(finder);
    for (uint32_t i = 0; i < variables->count; i++) {
        SolverVariable variable = seeds.items[i];
        unite(finder, variable, seeds.items[seeds.starts[finder->request->seeds[variable]]]);
        for (unsigned sign = 0; sign < 2 && may_work(finder); sign++) {
            probe(finder, lit_of(variable) + sign);
        }
    }
    pairs = (Words){0};
    for (uint32_t i = 0; i < variables->count; i++) {
        pairs_add(finder->scratch, &pairs, root_of(finder, seeds.items[i]), seeds.items[i]);
    }
    return multimap_from_pairs(finder->scratch, finder->variable_count, &pairs);
}

static void add_alternative(GroupFinder *finder, Lit literal) {
    LIST_PUSH(finder->scratch, &finder->groups.literals, literal);
    LIST_PUSH(finder->scratch, &finder->groups.group_of, groups_count(&finder->groups));
}

static void note_truth(GroupFinder *finder, SolverVariable variable) {
    pairs_add(finder->scratch, &finder->truths, variable, finder->groups.literals.count);
}

static void close_group(GroupFinder *finder) {
    ChoiceGroups *groups = &finder->groups;
    finder->engine->inconsistent |=
        groups->literals.count == groups->starts.items[groups_count(groups)];
    LIST_PUSH(finder->scratch, &groups->starts, groups->literals.count);
}

static void add_assignment(GroupFinder *finder, VariableSpan variables) {
    for (uint32_t i = 0; i < variables.count; i++) {
        if (engine_is_true(finder->engine, lit_of(variables.items[i]))) {
            note_truth(finder, variables.items[i]);
        }
    }
    add_alternative(finder, LIT_NONE);
}

/* Backtracks to the last positive decision and negates it. Gives false if there is none. */
static bool flip_decision(GroupFinder *finder) {
    Engine *engine = finder->engine;
    while (finder->path.count > 0 && (engine_decision(engine, finder->path.count) & 1)) {
        finder->path.count--;
    }
    if (finder->path.count == 0) {
        return false;
    }
    Lit decision = engine_decision(engine, finder->path.count);
    engine_backtrack(engine, finder->path.count - 1);
    engine_decide(engine, lit_not(decision));
    return true;
}

/* Gives false if there are too many. */
static bool list_assignments(GroupFinder *finder, VariableSpan variables) {
    Engine *engine = finder->engine;
    Words *path = &finder->path;
    size_t most =
        finder->groups.literals.count + SPARE_ALTERNATIVES + (size_t)SIZE_FACTOR * variables.count;
    path->count = 0;
    while (may_work(finder) && finder->groups.literals.count <= most) {
        if (engine_propagate(engine)) {
            uint32_t next = path->count > 0 ? path->items[path->count - 1] : 0;
            while (next < variables.count &&
                   !engine_is_open(engine, lit_of(variables.items[next]))) {
                next++;
            }
            if (next < variables.count) {
                LIST_PUSH(finder->scratch, path, next);
                engine_decide(engine, lit_of(variables.items[next]));
                continue;
            }
            add_assignment(finder, variables);
        }
        if (!flip_decision(finder)) {
            return true;
        }
    }
    return false;
}

static bool try_group(GroupFinder *finder, VariableSpan variables) {
    ChoiceGroups *groups = &finder->groups;
    uint32_t alternatives = groups->literals.count;
    uint32_t truths = finder->truths.count;
    bool is_listed = list_assignments(finder, variables);
    engine_backtrack(finder->engine, 0);
    if (!is_listed) {
        groups->literals.count = groups->group_of.count = alternatives;
        finder->truths.count = truths;
        return false;
    }
    for (uint32_t i = 0; i < variables.count; i++) {
        pairs_add(finder->scratch, &finder->members, groups_count(groups), variables.items[i]);
    }
    close_group(finder);
    return true;
}

static void add_lone_variable(GroupFinder *finder, SolverVariable variable) {
    note_truth(finder, variable);
    add_alternative(finder, lit_of(variable));
    add_alternative(finder, lit_not(lit_of(variable)));
    close_group(finder);
}

static VariableSpan seed_at(const GroupFinder *finder, VariableSpan cluster, uint32_t start) {
    const uint32_t *seeds = finder->request->seeds;
    uint32_t end = start;
    while (end < cluster.count && seeds[cluster.items[end]] == seeds[cluster.items[start]]) {
        end++;
    }
    return (VariableSpan){cluster.items + start, end - start};
}

/* A cluster that ties several people together falls apart into its seeds. */
static void add_cluster(GroupFinder *finder, VariableSpan cluster) {
    VariableSpan seed = {0};
    size_t largest = 0;
    for (uint32_t start = 0; start < cluster.count; start += seed.count) {
        seed = seed_at(finder, cluster, start);
        largest = MAX(largest, seed.count);
    }
    if (largest < cluster.count && cluster.count <= SPARE_VARIABLES + SIZE_FACTOR * largest &&
        try_group(finder, cluster)) {
        return;
    }
    for (uint32_t start = 0; start < cluster.count; start += seed.count) {
        seed = seed_at(finder, cluster, start);
        bool is_grouped = try_group(finder, seed);
        for (uint32_t i = 0; !is_grouped && i < seed.count; i++) {
            add_lone_variable(finder, seed.items[i]);
        }
    }
}

/* A set that is decided already has no open variable, and gives no group. */
static void add_given(GroupFinder *finder) {
    const Words *given = &finder->request->given;
    bool has_open = false;
    for (uint32_t i = 0; i < given->count; i++) {
        SolverVariable variable = given->items[i];
        if (engine_is_open(finder->engine, lit_of(variable))) {
            note_truth(finder, variable);
            add_alternative(finder, lit_of(variable));
            has_open = true;
        } else if (variable == 0 && has_open) {
            close_group(finder);
            has_open = false;
        }
    }
}

/* A variable that is true in one alternative only, or false in one only, names that one. */
static void name_by_variable(ChoiceGroups *groups, uint32_t group, SolverVariable variable) {
    const uint32_t *truths =
        groups->alternatives_of.items + groups->alternatives_of.starts[variable];
    uint32_t count = multimap_count(&groups->alternatives_of, variable);
    if (count == 1) {
        groups->literals.items[truths[0]] = lit_of(variable);
    }
    if (count + 1 == groups_size(groups, group)) {
        uint32_t missing = groups->starts.items[group];
        for (uint32_t i = 0; i < count && truths[i] == missing; i++) {
            missing++;
        }
        if (groups->literals.items[missing] == LIT_NONE) {
            groups->literals.items[missing] = lit_not(lit_of(variable));
        }
    }
}

static bool is_true_in(const ChoiceGroups *groups, SolverVariable variable, uint32_t alternative) {
    const Multimap *truths = &groups->alternatives_of;
    for (uint32_t place = truths->starts[variable]; place < truths->starts[variable + 1]; place++) {
        if (truths->items[place] == alternative) {
            return true;
        }
    }
    return false;
}

static void name_alternatives(GroupFinder *finder, uint32_t group, VariableSpan variables) {
    ChoiceGroups *groups = &finder->groups;
    for (uint32_t i = 0; i < variables.count; i++) {
        name_by_variable(groups, group, variables.items[i]);
    }
    Lits *inputs = &finder->path;
    for (uint32_t a = groups->starts.items[group]; a < groups->starts.items[group + 1]; a++) {
        if (groups->literals.items[a] != LIT_NONE) {
            continue;
        }
        inputs->count = 0;
        for (uint32_t i = 0; i < variables.count; i++) {
            LIST_PUSH(finder->scratch, inputs,
                      lit_of(variables.items[i]) + !is_true_in(groups, variables.items[i], a));
        }
        groups->literals.items[a] =
            gate_and(finder->engine, inputs->items, inputs->count, LIT_NONE);
    }
}

static VariableSpan span_of(const Multimap *map, uint32_t key) {
    return (VariableSpan){map->items + map->starts[key], multimap_count(map, key)};
}

ChoiceGroups groups_find(Engine *engine, Pool *scratch, const GroupRequest *request) {
    GroupFinder finder = {engine, scratch, request, .variable_count = engine->assignments.count};
    ChoiceGroups *groups = &finder.groups;
    LIST_PUSH(scratch, &groups->starts, 0);
    Phases phases = order_copy_phases(engine);
    Multimap clusters = find_clusters(&finder);
    allow_work(&finder);
    for (SolverVariable root = 0; root < finder.variable_count; root++) {
        add_cluster(&finder, span_of(&clusters, root));
    }
    order_restore_phases(engine, &phases);
    groups->probed_count = groups_count(groups);
    add_given(&finder);
    groups->alternatives_of = multimap_from_pairs(scratch, finder.variable_count, &finder.truths);
    Multimap members = multimap_from_pairs(scratch, groups->probed_count, &finder.members);
    for (uint32_t group = 0; group < groups->probed_count && !engine->inconsistent; group++) {
        name_alternatives(&finder, group, span_of(&members, group));
    }
    return *groups;
}
