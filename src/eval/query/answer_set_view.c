#include "eval/query/answer_set_view.h"

#include "eval/aggregate/summary.h"
#include "eval/state.h"
#include "eval/transfer.h"

struct World {
    Evaluator *evaluator;
    AtomTest holds;
    const void *data;
    Table *tables[]; /* by symbol: its true rows, once asked for, where some were undecided */
};

Status world_new(Evaluator *evaluator, AtomTest holds, const void *data, World **world) {
    size_t size = sizeof(World) + evaluator->program->symbols.count * sizeof(Table *);
    TRY_ALLOCATE(*world = memory_allocate_zeroed(evaluator->context->memory, 1, size));
    **world = (World){evaluator, holds, data};
    return STATUS_OK;
}

void world_free(World *world) {
    if (!world) {
        return;
    }
    for (SymbolId symbol = 0; symbol < world->evaluator->program->symbols.count; symbol++) {
        table_free(world->tables[symbol]);
    }
    memory_free(world->evaluator->context->memory, world);
}

typedef struct {
    const World *world;
    Table *table;
} Filling;

/* Takes undecided rows, each followed by its condition. */
static Status add_true_rows(void *data, unsigned worker, const Batch *batch) {
    const Filling *filling = data;
    uint32_t selection[BATCH_ROWS];
    size_t kept = 0;
    for (size_t row = 0; row < batch->count; row++) {
        Atom atom = ground_number(condition_literal(batch->columns[batch->width - 1][row]));
        selection[kept] = (uint32_t)row;
        kept += filling->world->holds(filling->world->data, atom);
    }
    return batch_select(batch, selection, kept, worker, offer_batch, filling->table);
}

static Status evaluate_summary(const World *world, Value *value) {
    Store *store = world->evaluator->context->store;
    const Summary *summary = summary_of(&world->evaluator->residue, *value);
    Accumulator total = summary->certain;
    for (size_t i = 0; i < summary->items.count; i++) {
        if (world->holds(world->data, summary->items.items[i].atom)) {
            accumulator_add(&total, summary->kind, store, summary->items.items[i].weight);
        }
    }
    return accumulator_value(&total, summary->kind, store, value);
}

static Status add_aggregate_values(void *data, unsigned worker, const Batch *batch) {
    const Filling *filling = data;
    Value *values = batch->columns[batch->width - 1];
    for (size_t row = 0; row < batch->count; row++) {
        TRY(value_is_marker(values[row]) ? evaluate_summary(filling->world, &values[row])
                                         : STATUS_OK);
    }
    return table_offer(filling->table, worker, batch);
}

static Status fill(const World *world, const Symbol *symbol, const Access *access, Table *table) {
    Context *context = world->evaluator->context;
    Filling filling = {world, table};
    if (symbol->role == ROLE_AGGREGATE) {
        TRY(table_visit(context, access->certain, false, add_aggregate_values, &filling));
        return table_commit(table);
    }
    TRY(table_visit(context, access->possible, false, add_true_rows, &filling));
    return table_transfer(context, access->certain, (Route){.target = table});
}

Status world_access(World *world, SymbolId symbol, Access *access) {
    Evaluator *evaluator = world->evaluator;
    *access = (Access){.certain = filled_table(evaluator, symbol, TABLE_CERTAIN),
                       .possible = filled_table(evaluator, symbol, TABLE_POSSIBLE),
                       .open = filled_table(evaluator, symbol, TABLE_OPEN),
                       .view = VIEW_DECIDED};
    if (!world->holds || (!access->possible && !access->open)) {
        return STATUS_OK;
    }
    if (!world->tables[symbol]) {
        const Symbol *entry = symbol_of(evaluator, symbol);
        Table *table = table_new(evaluator->context, entry->arity, symbol_has_values(entry));
        Status status = table ? fill(world, entry, access, table) : STATUS_LIMIT;
        if (status != STATUS_OK) {
            table_free(table);
            return status;
        }
        world->tables[symbol] = table;
    }
    Table *table = world->tables[symbol];
    *access = (Access){.certain = table_size(table) > 0 ? table : NULL, .view = VIEW_DECIDED};
    return STATUS_OK;
}

const Table *world_given(const World *world, SymbolId symbol) {
    bool is_head = world->evaluator->symbols[symbol].tables[TABLE_INITIAL] != NULL;
    return filled_table(world->evaluator, symbol, is_head ? TABLE_INITIAL : TABLE_CERTAIN);
}

bool world_is_certain(const World *world, SymbolId symbol, const Value *row) {
    return table_has_row(certain_table(world->evaluator, symbol),
                         symbol_of(world->evaluator, symbol), row);
}

Evaluator *world_evaluator(const World *world) {
    return world->evaluator;
}
