/* Up to BATCH_ROWS rows, by column. A column's cells are offsets from its least value, in as few
 * bytes as the largest needs: none, one, two, four or eight. */
#pragma once

#include "eval/table/range.h"

typedef struct {
    Value low;
    uint32_t start; /* of its cells, in bytes from the block's */
    uint8_t bytes;
    uint8_t shift; /* as in a Range */
} BlockColumn;

typedef struct {
    size_t count;
    BlockColumn columns[];
} Block;

/* Chooses how to pack each column of a batch that is not empty, and gives the block's size. */
size_t block_plan(const Batch *batch, BlockColumn *columns);

/* `block` has that size, and is aligned to 8 bytes. */
void block_pack(Block *block, const Batch *batch, const BlockColumn *columns);

/* Unpacks `count` cells of a column, from the row `first` on. */
void block_read(const Block *block, unsigned column, size_t first, size_t count, Value *values);

/* One cell, without a branch: eight bytes can be read from any. */
static inline Value block_cell(const Block *block, unsigned column, size_t row) {
    static const uint64_t MASKS[] = {
        [1] = UINT8_MAX, [2] = UINT16_MAX, [4] = UINT32_MAX, [8] = UINT64_MAX};
    const BlockColumn *cells = &block->columns[column];
    uint64_t word;
    memcpy(&word, (const char *)block + cells->start + row * cells->bytes, sizeof word);
    return (Value)((uint64_t)cells->low +
                   ((GUINT64_FROM_LE(word) & MASKS[cells->bytes]) << cells->shift));
}
