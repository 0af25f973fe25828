#include "eval/hierarchy/key_graph.h"

#include "eval/stratum.h"

/* A projection lacks the literals that narrow its rule most, so it can be a cross product. It may
 * find this many nodes and edges, and more for each row that it reads; and each so many times. */
enum { ALWAYS_ALLOWED = 1 << 24, ALLOWED_FOR_A_ROW = 16, ALLOWED_REPEATS = 16 };
enum { BYTES_FOR_A_NODE = 64, MOST_NODES = 1 << 30 };

/* A worker drops an edge that it has just seen. */
enum { SEEN_EDGE_BITS = 10 };

typedef struct {
    uint32_t reader, read;
} KeyEdge;

typedef struct {
    VECTOR(KeyEdge) edges;
    uint64_t seen[1 << SEEN_EDGE_BITS];
} EdgeWorker;

typedef struct {
    KeyGraph *graph;
    EvaluatorMode mode;
    const Projection *projection; /* the one that is running */
    Table **numbers;              /* for each symbol, from a key to its node */
    EdgeWorker *workers;
    size_t allowance;
    atomic_size_t met, kept; /* rows that the projections gave, and the nodes and edges of them */
    atomic_bool gives_up;
} GraphBuilder;

Status key_tables_open(Evaluator *evaluator, const Hierarchy *hierarchy) {
    for (unsigned i = 0; i < hierarchy->symbols->len; i++) {
        const KeyedSymbol *keyed = hierarchy_symbol(hierarchy, i);
        assert(!key_table(evaluator, keyed));
        TRY_ALLOCATE(evaluator->symbols[keyed->symbol].tables[TABLE_KEYS] =
                         table_new(evaluator->context, keyed->key_width, false));
    }
    return STATUS_OK;
}

void key_tables_close(Evaluator *evaluator, const Hierarchy *hierarchy) {
    for (unsigned i = 0; i < hierarchy->symbols->len; i++) {
        Table **tables = evaluator->symbols[hierarchy_symbol(hierarchy, i)->symbol].tables;
        g_clear_pointer(&tables[TABLE_KEYS], table_free);
    }
}

static const KeyedSymbol *symbol_at(const GraphBuilder *builder, unsigned place) {
    return hierarchy_symbol(builder->graph->hierarchy, place);
}

static Table *keys_at(const GraphBuilder *builder, unsigned place) {
    return key_table(builder->graph->evaluator, symbol_at(builder, place));
}

static Status account_for(GraphBuilder *builder, size_t met, size_t kept) {
    bool is_too_many = atomic_fetch_add(&builder->met, met) / ALLOWED_REPEATS > builder->allowance;
    is_too_many |= atomic_fetch_add(&builder->kept, kept) + kept > builder->allowance;
    return is_too_many ? STATUS_PROGRAM : STATUS_OK;
}

/* Whether a fault counts is up to the whole rule, which must therefore get to meet it. */
static Status run_projection(GraphBuilder *builder, Pass pass) {
    Evaluator *evaluator = builder->graph->evaluator;
    Status status = pass_run(evaluator, &pass);
    if (status != STATUS_PROGRAM || !builder->projection->lenient || !builder->gives_up) {
        return status;
    }
    builder->gives_up = false;
    TRY(pass.route.target ? table_commit(pass.route.target) : STATUS_OK);
    pass.member = builder->projection->lenient;
    return pass_run(evaluator, &pass);
}

/* `pass` says where the rows go, and how many outputs follow the head's key. */
static Status project(GraphBuilder *builder, const Projection *projection, Pass pass) {
    builder->projection = projection;
    pass.member = &projection->member;
    pass.mode = mode_for(builder->mode, MODE_BOUNDS);
    pass.focus = FOCUS_ALL;
    pass.outputs = projection->outputs;
    pass.output_count += symbol_at(builder, projection->head)->key_width;
    pass.whole = projection->member.rule;
    pass.gives_up = &builder->gives_up;
    pass.data = builder;
    return member_is_active(builder->graph->evaluator, pass.member) ? run_projection(builder, pass)
                                                                    : STATUS_OK;
}

typedef struct {
    const KeyedSymbol *keyed;
    Table *keys;
} FactKeys;

static Status take_fact_keys(void *data, unsigned worker, const Batch *batch) {
    const FactKeys *facts = data;
    Value *columns[MAX_WIDTH];
    for (unsigned i = 0; i < facts->keyed->key_width; i++) {
        columns[i] = batch->columns[facts->keyed->columns[i]];
    }
    return table_offer(facts->keys, worker,
                       &(Batch){columns, facts->keyed->key_width, batch->count});
}

static Status add_facts(const GraphBuilder *builder, unsigned place) {
    const Evaluator *evaluator = builder->graph->evaluator;
    FactKeys facts = {symbol_at(builder, place), keys_at(builder, place)};
    TRY(table_visit(evaluator->context, certain_table(evaluator, facts.keyed->symbol), true,
                    take_fact_keys, &facts));
    return table_commit(facts.keys);
}

static Status take_keys(void *data, unsigned worker, const Batch *batch) {
    GraphBuilder *builder = data;
    Table *keys = keys_at(builder, builder->projection->head);
    TRY(table_offer(keys, worker, batch));
    return table_offered_size(keys) > builder->allowance ? STATUS_PROGRAM
                                                         : account_for(builder, batch->count, 0);
}

static size_t count_keys(const GraphBuilder *builder) {
    size_t count = 0;
    for (unsigned i = 0; i < builder->graph->hierarchy->symbols->len; i++) {
        count += table_size(keys_at(builder, i));
    }
    return count;
}

/* A copy gives no more keys than it reads, so only the other sources are watched. */
static Status find_keys(GraphBuilder *builder) {
    const GArray *sources = builder->graph->hierarchy->sources;
    for (unsigned i = 0; i < builder->graph->hierarchy->symbols->len; i++) {
        TRY(symbol_at(builder, i)->lends_keys ? add_facts(builder, i) : STATUS_OK);
    }
    size_t known = SIZE_MAX;
    for (unsigned round = 0; known != count_keys(builder); round++) {
        known = count_keys(builder);
        for (unsigned i = 0; i < sources->len; i++) {
            const Projection *source = &g_array_index(sources, Projection, i);
            Pass pass = {.take = source->copies_keys ? NULL : take_keys,
                         .route = {.target = keys_at(builder, source->head)}};
            TRY(round == 0 || source->copies_keys ? project(builder, source, pass) : STATUS_OK);
        }
        TRY(count_keys(builder) > builder->allowance ? STATUS_PROGRAM : STATUS_OK);
    }
    return account_for(builder, 0, known);
}

static Status number_nodes(GraphBuilder *builder, unsigned place) {
    KeyGraph *graph = builder->graph;
    Context *context = graph->evaluator->context;
    NodeList *list = &graph->lists[place];
    unsigned width = symbol_at(builder, place)->key_width;
    *list = (NodeList){graph->node_count, {.memory = context->memory, .width = width}};
    TRY(table_append_to(context, keys_at(builder, place), NULL, &list->keys));
    TRY_ALLOCATE(builder->numbers[place] = table_new(context, width, true));
    Value *columns[MAX_TABLE_WIDTH];
    Value numbers[BATCH_ROWS];
    for (size_t first = 0; first < list->keys.count; first += BATCH_ROWS) {
        Batch batch = rows_batch(&list->keys, first, columns);
        for (size_t row = 0; row < batch.count; row++) {
            numbers[row] = value_from_small(graph->node_count++);
        }
        columns[batch.width++] = numbers;
        TRY(table_offer(builder->numbers[place], 0, &batch));
        TRY(context_poll(context));
    }
    return table_commit(builder->numbers[place]);
}

static bool was_just_seen(EdgeWorker *worker, KeyEdge edge) {
    uint64_t word = ~((uint64_t)edge.reader << 32 | edge.read);
    uint64_t *slot = &worker->seen[word * 0x9e3779b97f4a7c15 >> (64 - SEEN_EDGE_BITS)];
    bool was_seen = *slot == word;
    *slot = word;
    return was_seen;
}

/* A key that is no node has only facts, so nothing waits for it. */
static Status take_edges(void *data, unsigned worker, const Batch *batch) {
    GraphBuilder *builder = data;
    const Projection *link = builder->projection;
    Value readers[BATCH_ROWS];
    Value reads[BATCH_ROWS];
    table_find(builder->numbers[link->head], batch->columns, batch->count, readers);
    table_find(builder->numbers[link->read],
               batch->columns + symbol_at(builder, link->head)->key_width, batch->count, reads);
    EdgeWorker *own = &builder->workers[worker];
    size_t before = own->edges.count;
    TRY(VECTOR_RESERVE(builder->graph->evaluator->context->memory, &own->edges,
                       before + batch->count));
    for (size_t row = 0; row < batch->count; row++) {
        KeyEdge edge = {(uint32_t)value_to_small(readers[row]),
                        (uint32_t)value_to_small(reads[row])};
        if (readers[row] != VALUE_UNDEFINED && reads[row] != VALUE_UNDEFINED &&
            !was_just_seen(own, edge)) {
            own->edges.items[own->edges.count++] = edge;
        }
    }
    return account_for(builder, batch->count, own->edges.count - before);
}

static Status find_edges(GraphBuilder *builder) {
    const GArray *links = builder->graph->hierarchy->links;
    for (unsigned i = 0; i < links->len; i++) {
        const Projection *link = &g_array_index(links, Projection, i);
        TRY(project(
            builder, link,
            (Pass){.output_count = symbol_at(builder, link->read)->key_width, .take = take_edges}));
    }
    return STATUS_OK;
}

/* Advances `ends[reader]` once for each edge, and stores the edge if there are `targets`. */
static Status visit_edges(const GraphBuilder *builder, uint32_t *ends, uint32_t *targets) {
    Context *context = builder->graph->evaluator->context;
    for (unsigned worker = 0; worker < workers_count(context->workers); worker++) {
        const KeyEdge *edges = builder->workers[worker].edges.items;
        for (size_t i = 0, count = builder->workers[worker].edges.count; i < count; i++) {
            uint32_t place = ends[edges[i].reader]++;
            if (targets) {
                targets[place] = edges[i].read;
            }
        }
        TRY(context_poll(context));
    }
    return STATUS_OK;
}

static Status group_edges(const GraphBuilder *builder) {
    KeyGraph *graph = builder->graph;
    Memory *memory = graph->evaluator->context->memory;
    TRY_ALLOCATE(graph->starts =
                     memory_allocate_resident(memory, graph->node_count + 2, sizeof(uint32_t)));
    TRY(visit_edges(builder, graph->starts + 2, NULL));
    for (uint32_t node = 0; node < graph->node_count; node++) {
        graph->starts[node + 2] += graph->starts[node + 1];
    }
    TRY_ALLOCATE(graph->targets = memory_allocate(memory, graph->starts[graph->node_count + 1],
                                                  sizeof(uint32_t)));
    return visit_edges(builder, graph->starts + 1, graph->targets);
}

static size_t allowance_of(const Evaluator *evaluator, const Hierarchy *hierarchy) {
    size_t allowance = ALWAYS_ALLOWED;
    for (unsigned i = 0; i < hierarchy->cyclic.members->len; i++) {
        const Rule *rule = stratum_member(&hierarchy->cyclic, i)->rule;
        for (unsigned literal = 0; literal < rule->literal_count; literal++) {
            SymbolId symbol = rule->literals[literal].symbol;
            if (symbol != NO_SYMBOL) {
                allowance += ALLOWED_FOR_A_ROW * rows_in(evaluator, symbol, TABLE_CERTAIN);
            }
        }
    }
    const Memory *memory = evaluator->context->memory;
    size_t room = memory_limit(memory) - MIN(memory_used(memory), memory_limit(memory));
    return MIN(allowance, MIN(room / BYTES_FOR_A_NODE, MOST_NODES));
}

static Status build(GraphBuilder *builder) {
    KeyGraph *graph = builder->graph;
    TRY_ALLOCATE(graph->lists && builder->numbers && builder->workers);
    TRY(key_tables_open(graph->evaluator, graph->hierarchy));
    TRY(find_keys(builder));
    for (unsigned i = 0; i < graph->hierarchy->symbols->len; i++) {
        TRY(number_nodes(builder, i));
    }
    TRY(find_edges(builder));
    return group_edges(builder);
}

Status key_graph_build(Evaluator *evaluator, const Hierarchy *hierarchy, EvaluatorMode mode,
                       KeyGraph *graph) {
    Memory *memory = evaluator->context->memory;
    unsigned count = hierarchy->symbols->len;
    unsigned workers = workers_count(evaluator->context->workers);
    *graph =
        (KeyGraph){evaluator, hierarchy, memory_allocate_zeroed(memory, count, sizeof(NodeList))};
    GraphBuilder builder = {.graph = graph,
                            .mode = mode,
                            .numbers = memory_allocate_zeroed(memory, count, sizeof(Table *)),
                            .workers = memory_allocate_zeroed(memory, workers, sizeof(EdgeWorker)),
                            .allowance = allowance_of(evaluator, hierarchy)};
    Status status = build(&builder);
    key_tables_close(evaluator, hierarchy);
    for (unsigned i = 0; builder.numbers && i < count; i++) {
        table_free(builder.numbers[i]);
    }
    for (unsigned i = 0; builder.workers && i < workers; i++) {
        VECTOR_FREE(memory, &builder.workers[i].edges);
    }
    memory_free(memory, (void *)builder.numbers);
    memory_free(memory, builder.workers);
    return status;
}

void key_graph_free(KeyGraph *graph) {
    Memory *memory = graph->evaluator->context->memory;
    for (unsigned i = 0; graph->lists && i < graph->hierarchy->symbols->len; i++) {
        if (graph->lists[i].keys.memory) {
            rows_free(&graph->lists[i].keys);
        }
    }
    memory_free(memory, graph->lists);
    memory_free(memory, graph->starts);
    memory_free(memory, graph->targets);
}

unsigned key_graph_place(const KeyGraph *graph, uint32_t node) {
    assert(node < graph->node_count);
    unsigned place = graph->hierarchy->symbols->len - 1;
    while (graph->lists[place].first > node) {
        place--;
    }
    return place;
}
