#include "eval/hierarchy/levelwise.h"

#include "eval/hierarchy/cycle_text.h"
#include "eval/hierarchy/key_graph.h"
#include "eval/hierarchy/levels.h"
#include "eval/plan_cache.h"
#include "eval/stratum.h"

typedef struct {
    KeyGraph graph;
    Levels levels;
} KeyOrder;

typedef struct {
    Evaluator *evaluator;
    EvaluatorMode mode;
    const KeyGraph *graph;
    const Levels *levels;
    Value *columns[MAX_WIDTH]; /* room for a batch of keys */
} LevelWalk;

/* Nodes of one symbol. */
typedef struct {
    unsigned place;
    const uint32_t *nodes;
    size_t count;
} NodeRun;

/* The nodes from `first` on, and before `end`, that have the symbol of the first. */
static NodeRun run_from(const LevelWalk *walk, uint32_t first, uint32_t end) {
    const uint32_t *nodes = walk->levels->nodes + first;
    NodeRun run = {key_graph_place(walk->graph, nodes[0]), nodes, 1};
    const NodeList *list = &walk->graph->lists[run.place];
    while (first + run.count < end && nodes[run.count] < list->first + list->keys.count) {
        run.count++;
    }
    return run;
}

static const KeyedSymbol *symbol_of_run(const LevelWalk *walk, NodeRun run) {
    return hierarchy_symbol(walk->graph->hierarchy, run.place);
}

static Batch gather_keys(const LevelWalk *walk, NodeRun run, size_t first) {
    const NodeList *list = &walk->graph->lists[run.place];
    Batch batch = {walk->columns, list->keys.width, MIN(run.count - first, BATCH_ROWS)};
    for (unsigned column = 0; column < batch.width; column++) {
        for (size_t row = 0; row < batch.count; row++) {
            batch.columns[column][row] =
                list->keys.columns[column][run.nodes[first + row] - list->first];
        }
    }
    return batch;
}

static Status list_keys(const LevelWalk *walk, NodeRun run) {
    Table *keys = key_table(walk->evaluator, symbol_of_run(walk, run));
    for (size_t first = 0; first < run.count; first += BATCH_ROWS) {
        Batch batch = gather_keys(walk, run, first);
        TRY(table_offer(keys, 0, &batch));
    }
    return table_commit(keys);
}

static Status evaluate_acyclic(const LevelWalk *walk, uint32_t first, uint32_t end) {
    while (first < end) {
        NodeRun run = run_from(walk, first, end);
        const KeyedSymbol *keyed = symbol_of_run(walk, run);
        TRY(list_keys(walk, run));
        TRY(stratum_evaluate(walk->evaluator, keyed->acyclic, walk->mode));
        state_clear(walk->evaluator, keyed->symbol, TABLE_KEYS);
        first += (uint32_t)run.count;
    }
    return STATUS_OK;
}

/* Copies the rows that a group of the index holds for the key. */
static Status copy_group(const LevelWalk *walk, const KeyedSymbol *keyed, const Index *index,
                         Table *carried) {
    Group group;
    index_find(index, walk->columns, 1, &group);
    unsigned width = table_width(carried);
    Value *columns[MAX_TABLE_WIDTH];
    Value row[MAX_WIDTH];
    for (unsigned column = 0; column < width; column++) {
        columns[column] = &row[column];
    }
    columns[width] = NULL;
    for (unsigned i = 0; i < keyed->key_width; i++) {
        row[keyed->columns[i]] = walk->columns[i][0];
    }
    Scan scan = index_scan(index, group);
    for (size_t position = 0; position < scan.extent;) {
        size_t count = scan_read(&scan, &position, position + 1, columns);
        TRY(table_offer(carried, 0, &(Batch){columns, width, count}));
    }
    return STATUS_OK;
}

static Status carry_node(const LevelWalk *walk, uint32_t node) {
    NodeRun run = {key_graph_place(walk->graph, node), &node, 1};
    const KeyedSymbol *keyed = symbol_of_run(walk, run);
    Table *possible = filled_table(walk->evaluator, keyed->symbol, TABLE_POSSIBLE);
    if (!possible) {
        return STATUS_OK;
    }
    Index *index;
    Table *carried;
    TRY(table_index(possible, keyed->columns, keyed->key_width, &index));
    TRY(state_table(walk->evaluator, keyed->symbol, TABLE_CARRIED, &carried));
    gather_keys(walk, run, 0);
    TRY(copy_group(walk, keyed, index, carried));
    return table_commit(carried);
}

/* A recursive literal sees only the upper bound of its own stratum, so that has to include the
 * undecided rows that the level's nodes read below them. */
static Status carry_undecided(const LevelWalk *walk, uint32_t level) {
    const KeyGraph *graph = walk->graph;
    const Levels *levels = walk->levels;
    for (uint32_t i = levels->starts[level]; i < levels->starts[level + 1]; i++) {
        uint32_t node = levels->nodes[i];
        for (uint32_t edge = graph->starts[node]; edge < graph->starts[node + 1]; edge++) {
            uint32_t read = graph->targets[edge];
            TRY(levels->of_node[read] < level ? carry_node(walk, read) : STATUS_OK);
        }
        TRY(context_poll(walk->evaluator->context));
    }
    return STATUS_OK;
}

/* Lists the level's nodes, and picks one of the user's to stand for them. */
static Status list_cycles(const LevelWalk *walk, uint32_t level, CycleKey *example) {
    uint32_t end = walk->levels->starts[level + 1];
    for (uint32_t first = walk->levels->starts[level]; first < end;) {
        NodeRun run = run_from(walk, first, end);
        const NodeList *list = &walk->graph->lists[run.place];
        if (!example->keyed ||
            symbol_of(walk->evaluator, example->keyed->symbol)->role != ROLE_USER) {
            *example =
                (CycleKey){symbol_of_run(walk, run), &list->keys, run.nodes[0] - list->first};
        }
        TRY(list_keys(walk, run));
        first += (uint32_t)run.count;
    }
    return STATUS_OK;
}

static Status bound_cycles(const LevelWalk *walk, uint32_t level) {
    Evaluator *evaluator = walk->evaluator;
    const Stratum *cyclic = &walk->graph->hierarchy->cyclic;
    CycleKey example = {0};
    TRY(list_cycles(walk, level, &example));
    if (state_count(evaluator, cyclic, TABLE_POSSIBLE) > 0) {
        TRY(carry_undecided(walk, level));
    }
    evaluator->cycle = &example;
    Status status = stratum_evaluate(evaluator, cyclic, walk->mode);
    evaluator->cycle = NULL;
    return status;
}

static Status evaluate_cyclic(const LevelWalk *walk, uint32_t level) {
    const Stratum *cyclic = &walk->graph->hierarchy->cyclic;
    Status status = bound_cycles(walk, level);
    for (unsigned i = 0; i < cyclic->symbols->len; i++) {
        state_clear(walk->evaluator, stratum_symbol(cyclic, i), TABLE_KEYS);
        state_clear(walk->evaluator, stratum_symbol(cyclic, i), TABLE_CARRIED);
    }
    return status;
}

static Status evaluate_levels(const LevelWalk *walk) {
    const uint32_t *starts = walk->levels->starts;
    TRY(key_tables_open(walk->evaluator, walk->graph->hierarchy));
    for (uint32_t level = 0; level < walk->levels->count; level++) {
        if (starts[level] < starts[level + 1]) {
            TRY(level_is_cyclic(level) ? evaluate_cyclic(walk, level)
                                       : evaluate_acyclic(walk, starts[level], starts[level + 1]));
        }
    }
    return STATUS_OK;
}

static void log_order(const Evaluator *evaluator, const KeyOrder *order) {
    GString *log = evaluator->plan_log;
    if (!log) {
        return;
    }
    const Stratum *stratum = &order->graph.hierarchy->cyclic;
    location_print(stratum_member(stratum, 0)->rule->location, log);
    g_string_append(log, ": hierarchy of ");
    strata_print_symbol(evaluator->program, stratum_symbol(stratum, 0), log);
    g_string_append_printf(log, ", %u keys in %u levels, %u on cycles\n", order->graph.node_count,
                           (order->levels.count + 1) / 2, order->levels.cyclic_count);
}

static Status walk_order(const KeyOrder *order, EvaluatorMode mode) {
    Evaluator *evaluator = order->graph.evaluator;
    const Hierarchy *hierarchy = order->graph.hierarchy;
    unsigned width = 0;
    for (unsigned i = 0; i < hierarchy->symbols->len; i++) {
        width = MAX(width, hierarchy_symbol(hierarchy, i)->key_width);
    }
    Value *room = memory_allocate(evaluator->context->memory, width, BATCH_ROWS * sizeof(Value));
    TRY_ALLOCATE(room);
    LevelWalk walk = {evaluator, mode, &order->graph, &order->levels};
    for (unsigned column = 0; column < width; column++) {
        walk.columns[column] = room + (size_t)column * BATCH_ROWS;
    }
    log_order(evaluator, order);
    Status status = evaluate_levels(&walk);
    plan_cache_clear(evaluator);
    key_tables_close(evaluator, hierarchy);
    memory_free(evaluator->context->memory, room);
    return status;
}

static void free_order(KeyOrder *order) {
    levels_free(order->graph.evaluator->context, &order->levels);
    key_graph_free(&order->graph);
}

/* Leaves nothing to free after a failure. */
static Status find_order(Evaluator *evaluator, const Hierarchy *hierarchy, EvaluatorMode mode,
                         KeyOrder *order) {
    *order = (KeyOrder){0};
    KeyGraph *graph = &order->graph;
    Status status = key_graph_build(evaluator, hierarchy, mode, graph);
    if (status == STATUS_OK) {
        status =
            levels_find(evaluator->context,
                        (Graph){graph->node_count, graph->starts, graph->targets}, &order->levels);
    }
    if (status != STATUS_OK) {
        free_order(order);
    } else if (order->levels.cyclic_count == 0) {
        /* Only a cycle looks at its edges again. */
        memory_free(evaluator->context->memory, g_steal_pointer(&graph->starts));
        memory_free(evaluator->context->memory, g_steal_pointer(&graph->targets));
        memory_free(evaluator->context->memory, g_steal_pointer(&order->levels.of_node));
    }
    return status;
}

/* Whether the order leaves less to do at once. Longer keys for the same cycle tie, and win. */
static bool parts_better(const Levels *levels, const Levels *former) {
    return levels->cyclic_count == 0 || levels->count >= former->count;
}

/* The symbols alone give as many levels as they are, so more must come from the data. */
static bool makes_needless(const Levels *levels, const Hierarchy *other) {
    return levels->cyclic_count == 0 ||
           (other->is_last_resort && levels->count > 2 * other->symbols->len);
}

/* Tries each choice of keys until one shows no cycle. Leaves nothing to free after a failure. */
static Status find_best_order(Evaluator *evaluator, const Hierarchy *hierarchy, EvaluatorMode mode,
                              KeyOrder *best) {
    bool has_best = false;
    for (; hierarchy && !(has_best && makes_needless(&best->levels, hierarchy));
         hierarchy = hierarchy->next) {
        KeyOrder order;
        Status status = find_order(evaluator, hierarchy, mode, &order);
        if (status == STATUS_PROGRAM) {
            continue;
        }
        if (status == STATUS_OK && has_best && !parts_better(&order.levels, &best->levels)) {
            free_order(&order);
            continue;
        }
        if (has_best) {
            free_order(best);
        }
        TRY(status);
        *best = order;
        has_best = true;
    }
    return has_best ? STATUS_OK : STATUS_PROGRAM;
}

/* Tuples that an earlier stage has sent belong to no level. */
static bool has_loose_tuples(const Evaluator *evaluator, const Stratum *stratum) {
    bool has_any = false;
    for (unsigned i = 0; i < stratum->symbols->len; i++) {
        has_any |= has_sent_tuples(evaluator, stratum_symbol(stratum, i));
    }
    return has_any;
}

Status levelwise_evaluate(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode,
                          CyclePolicy cycles, bool *applies) {
    *applies = false;
    if (!stratum->hierarchy || evaluator->context->is_off[MECHANISM_HIERARCHY] ||
        has_loose_tuples(evaluator, stratum)) {
        return STATUS_OK;
    }
    KeyOrder order;
    Status status = find_best_order(evaluator, stratum->hierarchy, mode, &order);
    if (status != STATUS_OK) {
        return status == STATUS_PROGRAM ? STATUS_OK : status;
    }
    *applies = cycles == CYCLES_BOUNDED || order.levels.cyclic_count == 0;
    status = *applies ? walk_order(&order, mode) : STATUS_OK;
    free_order(&order);
    return status;
}
