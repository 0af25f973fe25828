#include "eval/table/packed/block.h"

#include "base/rows/vectorised.h"

static BlockColumn plan_column(const Value *values, size_t count) {
    Span span = SPAN_EMPTY;
    span_add(&span, values, count);
    if (span.differences == 0) {
        return (BlockColumn){.low = span.low};
    }
    unsigned shift = (unsigned)__builtin_ctzll(span.differences);
    uint64_t largest = ((uint64_t)span.high - (uint64_t)span.low) >> shift;
    unsigned bytes = 1;
    while (bytes < sizeof largest && largest >> 8 * bytes != 0) {
        bytes *= 2;
    }
    return (BlockColumn){.low = span.low, .bytes = (uint8_t)bytes, .shift = (uint8_t)shift};
}

size_t block_plan(const Batch *batch, BlockColumn *columns) {
    assert(batch->count > 0 && batch->count <= BATCH_ROWS);
    size_t size = sizeof(Block) + batch->width * sizeof(BlockColumn);
    for (unsigned column = 0; column < batch->width; column++) {
        columns[column] = plan_column(batch->columns[column], batch->count);
        columns[column].start = (uint32_t)size;
        size += (batch->count * columns[column].bytes + 7) & ~(size_t)7;
    }
    return size + sizeof(uint64_t); /* for block_cell */
}

SPECIALISED void pack_cells(void *restrict cells, unsigned bytes, BlockColumn column,
                            const Value *restrict values, size_t count) {
    for (size_t row = 0; row < count; row++) {
        uint64_t offset = ((uint64_t)values[row] - (uint64_t)column.low) >> column.shift;
        if (bytes == 1) {
            ((uint8_t *)cells)[row] = (uint8_t)offset;
        } else if (bytes == 2) {
            ((uint16_t *)cells)[row] = GUINT16_TO_LE((uint16_t)offset);
        } else if (bytes == 4) {
            ((uint32_t *)cells)[row] = GUINT32_TO_LE((uint32_t)offset);
        } else {
            ((uint64_t *)cells)[row] = GUINT64_TO_LE(offset);
        }
    }
}

VECTORISED void pack_column(void *cells, BlockColumn column, const Value *values, size_t count) {
    if (column.bytes == 1) {
        pack_cells(cells, 1, column, values, count);
    } else if (column.bytes == 2) {
        pack_cells(cells, 2, column, values, count);
    } else if (column.bytes == 4) {
        pack_cells(cells, 4, column, values, count);
    } else if (column.bytes == 8) {
        pack_cells(cells, 8, column, values, count);
    }
}

void block_pack(Block *block, const Batch *batch, const BlockColumn *columns) {
    block->count = batch->count;
    for (unsigned column = 0; column < batch->width; column++) {
        block->columns[column] = columns[column];
        pack_column((char *)block + columns[column].start, columns[column], batch->columns[column],
                    batch->count);
    }
}

SPECIALISED void unpack_cells(const void *restrict cells, unsigned bytes, BlockColumn column,
                              Value *restrict values, size_t count) {
    for (size_t row = 0; row < count; row++) {
        uint64_t offset = 0;
        if (bytes == 1) {
            offset = ((const uint8_t *)cells)[row];
        } else if (bytes == 2) {
            offset = GUINT16_FROM_LE(((const uint16_t *)cells)[row]);
        } else if (bytes == 4) {
            offset = GUINT32_FROM_LE(((const uint32_t *)cells)[row]);
        } else if (bytes == 8) {
            offset = GUINT64_FROM_LE(((const uint64_t *)cells)[row]);
        }
        values[row] = (Value)((uint64_t)column.low + (offset << column.shift));
    }
}

VECTORISED void unpack_column(const void *cells, BlockColumn column, Value *values, size_t count) {
    if (column.bytes == 1) {
        unpack_cells(cells, 1, column, values, count);
    } else if (column.bytes == 2) {
        unpack_cells(cells, 2, column, values, count);
    } else if (column.bytes == 4) {
        unpack_cells(cells, 4, column, values, count);
    } else if (column.bytes == 8) {
        unpack_cells(cells, 8, column, values, count);
    } else {
        unpack_cells(cells, 0, column, values, count);
    }
}

void block_read(const Block *block, unsigned column, size_t first, size_t count, Value *values) {
    assert(first + count <= block->count);
    BlockColumn cells = block->columns[column];
    unpack_column((const char *)block + cells.start + first * cells.bytes, cells, values, count);
}
