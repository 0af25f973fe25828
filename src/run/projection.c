#include "run/projection.h"

#include "run/answer/atoms.h"
#include "run/answer/rows.h"

bool program_has_projection(const Program *program) {
    for (size_t index = 0; index < program->symbols.count; index++) {
        if (program->symbols.items[index].role == ROLE_PROJECT) {
            return true;
        }
    }
    return false;
}

/* Whether the sorted rows hold one that agrees with `row` on the first `width` columns. */
static bool is_listed(const Store *store, const Rows *listed, const Value *row, unsigned width) {
    for (size_t low = 0, high = listed->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        int order = 0;
        for (unsigned column = 0; column < width && order == 0; column++) {
            order = value_compare(store, row[column], listed->columns[column][middle]);
        }
        if (order == 0) {
            return true;
        }
        low = order > 0 ? middle + 1 : low;
        high = order < 0 ? middle : high;
    }
    return false;
}

/* Adds the atoms of `subject`; with `listed`, only those whose arguments it holds. */
static Status add_atoms(StratalRun *run, SymbolId subject, const Rows *listed) {
    Memory *memory = run->context->memory;
    size_t count = 0;
    const AtomBlock *blocks = evaluator_atom_blocks(run->evaluator, &count);
    for (const AtomBlock *block = blocks; count--; block++) {
        if (block->symbol != subject) {
            continue;
        }
        if (!listed) {
            TRY(VECTOR_PUSH(memory, &run->projection,
                            (AtomRange){block->first_atom, (uint32_t)block->rows.count}));
            continue;
        }
        for (Atom index = 0; index < block->rows.count; index++) {
            Value row[MAX_WIDTH];
            rows_get(&block->rows, index, row);
            if (is_listed(run->context->store, listed, row, listed->width - 1)) {
                TRY(VECTOR_PUSH(memory, &run->projection,
                                (AtomRange){block->first_atom + index, 1}));
            }
        }
    }
    return STATUS_OK;
}

static Status add_listed_atoms(StratalRun *run, SymbolId listing, bool *lists_any) {
    Rows listed;
    Status status = answer_possible_rows(run, listing, &listed);
    if (status == STATUS_OK) {
        *lists_any |= listed.count > 0;
        status = add_atoms(run, run_symbol(run, listing)->subject, &listed);
    }
    rows_free(&listed);
    return status;
}

Status projection_collect(StratalRun *run) {
    run->projection.count = 0;
    bool lists_any = false;
    for (SymbolId symbol = 0; symbol < run->program->symbols.count; symbol++) {
        if (run_symbol(run, symbol)->role == ROLE_PROJECT) {
            TRY(add_listed_atoms(run, symbol, &lists_any));
        }
    }
    /* As in clingo, #project statements that list nothing leave it to #show. */
    for (SymbolId symbol = 0; !lists_any && symbol < run->program->symbols.count; symbol++) {
        if (symbol_is_selected(run_symbol(run, symbol))) {
            TRY(add_atoms(run, symbol, NULL));
        }
    }
    return STATUS_OK;
}
