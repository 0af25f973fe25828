/* The facts that were read without trees. Those that mention a function or a constant do not mean
 * what they were taken for, and become statements after all. */
#include "analyze/declare/constants.h"
#include "analyze/declare/declare.h"
#include "analyze/declare/symbols.h"

static bool needs_resolving(const Compiler *compiler, Value value) {
    if (!value_is_compound(value)) {
        return false;
    }
    Compound compound = value_compound(compiler->workspace->store, value);
    bool needs = constant_find(compiler, compound.name, compound.arity) != NULL ||
                 symbol_find_function(compiler, compound.name, compound.arity) != NO_SYMBOL;
    for (unsigned i = 0; i < compound.arity && !needs; i++) {
        needs = needs_resolving(compiler, compound.arguments[i]);
    }
    return needs;
}

static Tree tree_of(Workspace *workspace, Value value, Node shape) {
    Trees arguments = {0};
    shape.value = value;
    shape.is_decimal &= value_is_number(value);
    if (value_is_compound(value)) {
        Compound compound = value_compound(workspace->store, value);
        for (unsigned i = 0; i < compound.arity; i++) {
            LIST_PUSH(workspace, &arguments, tree_of(workspace, compound.arguments[i], shape));
        }
        shape.kind = NODE_COMPOUND;
        shape.value = compound.name;
    }
    return node_new(workspace, shape, arguments.items, arguments.count);
}

static Tree statement_of(Workspace *workspace, const FactBatch *batch, size_t row) {
    Location location = {batch->location.source, batch->lines.items[row], 1};
    Trees cells = {0};
    for (unsigned column = 0; column < batch->rows.width; column++) {
        Node shape = node_shape(NODE_CONSTANT, 0, location);
        shape.is_decimal = column_set_has(&batch->decimals, column);
        LIST_PUSH(workspace, &cells, tree_of(workspace, batch->rows.columns[column][row], shape));
    }
    Node shape = {.kind = NODE_COMPOUND, .value = batch->signature.name, .location = location};
    Tree head = node_new(workspace, shape, cells.items, batch->signature.arity);
    if (cells.count > batch->signature.arity) {
        head = node_comparison(workspace, head, RELATION_EQUAL, cells.items[cells.count - 1]);
    } else {
        shape = node_shape(NODE_PREDICATE, 0, location);
        shape.is_negated = batch->signature.is_negated;
        head = NODE(workspace, shape, head);
    }
    Tree empty = node_list(workspace, (Trees){0}, location);
    return NODE(workspace, node_shape(NODE_STATEMENT, STATEMENT_RULE, location), head, empty,
                empty);
}

static void take_out_statements(Compiler *compiler, FactBatch *batch) {
    Rows *rows = &batch->rows;
    size_t kept = 0;
    for (size_t row = 0; row < rows->count; row++) {
        bool is_statement = false;
        for (unsigned column = 0; column < rows->width; column++) {
            is_statement |= needs_resolving(compiler, rows->columns[column][row]);
            rows->columns[column][kept] = rows->columns[column][row];
        }
        batch->lines.items[kept] = batch->lines.items[row];
        if (is_statement) {
            compile_statement(compiler, statement_of(compiler->workspace, batch, row));
            arena_clear(compiler->workspace->arena);
        } else if (++kept % BATCH_ROWS == 0) {
            workspace_poll(compiler->workspace);
        }
    }
    rows->count = batch->lines.count = kept;
}

static void adopt_batch(Compiler *compiler, FactBatch *batch) {
    SymbolId symbol = symbol_intern(compiler, batch->signature, batch->location);
    SymbolNotes *notes = compiler_notes(compiler, symbol);
    notes->is_derived = true;
    for (size_t i = 0; i < G_N_ELEMENTS(notes->decimals.bits); i++) {
        notes->decimals.bits[i] |= batch->decimals.bits[i];
    }
    if (batch->rows.count == 0) {
        return;
    }
    Facts facts = {symbol,
                   batch->rows,
                   batch->location.source,
                   {batch->lines.items, batch->lines.count, batch->lines.capacity}};
    COMPILER_PUSH(compiler, &compiler->program->facts, facts);
    notes->facts = (uint32_t)compiler->program->facts.count;
    *batch = (FactBatch){.rows.memory = compiler->workspace->memory};
}

void adopt_batches(Compiler *compiler) {
    bool can_resolve = compiler->constants.count > 0;
    for (size_t i = 0; i < compiler->program->symbols.count; i++) {
        can_resolve |= compiler->program->symbols.items[i].is_function;
    }
    for (size_t i = 0; i < compiler->syntax->batches.count; i++) {
        FactBatch *batch = &compiler->syntax->batches.items[i];
        if (can_resolve && batch->has_compounds) {
            take_out_statements(compiler, batch);
        }
        adopt_batch(compiler, batch);
    }
}
