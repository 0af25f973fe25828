#include "eval/query/atom_row.h"

#include "eval/state.h"

SymbolId atom_row(const Evaluator *evaluator, Atom atom, Value *row) {
    size_t low = 0;
    size_t high = 0;
    const AtomBlock *blocks = evaluator_atom_blocks(evaluator, &high);
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        const AtomBlock *block = &blocks[middle];
        if (atom < block->first_atom) {
            high = middle;
        } else if (atom - block->first_atom >= block->rows.count) {
            low = middle + 1;
        } else {
            rows_get(&block->rows, atom - block->first_atom, row);
            return block->symbol;
        }
    }
    return NO_SYMBOL;
}

SymbolId atom_user_row(const Evaluator *evaluator, Atom atom, Value *row) {
    SymbolId symbol = atom_row(evaluator, atom, row);
    return symbol != NO_SYMBOL && symbol_of(evaluator, symbol)->role == ROLE_USER ? symbol
                                                                                  : NO_SYMBOL;
}
