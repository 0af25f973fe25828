#include "io/csv/width.h"

#include "io/csv/wording.h"

enum { CONSULTED_ROWS = 1000, FIRST_CONSULTED_BYTES = 256 };

/* Whether a record is the header's cells, but for delimiters at the end of one of the two. */
static bool differs_at_end(const Chunk *chunk, uint32_t record, uint32_t named_width,
                           uint32_t header_width) {
    uint32_t count = chunk_cell_count(chunk, record);
    return count < header_width ? count >= named_width
                                : count == header_width + 1 && record_ends_emptily(chunk, record);
}

Status csv_settle_width(const Layout *layout, uint32_t named_width, Chunk *chunk,
                        RecordLayout *records) {
    RecordPosition position = layout->first_row;
    uint32_t width = 0;
    uint64_t step = FIRST_CONSULTED_BYTES;
    for (unsigned seen = 0; seen < CONSULTED_ROWS && position.offset < chunk->file->size;
         step = MIN(step * 8, CHUNK_SIZE)) {
        TRY(context_poll(layout->context));
        TRY(chunk_load(chunk, &position, position.offset + step));
        for (uint32_t record = 0; record < chunk->scan.record_count && seen < CONSULTED_ROWS;
             record++) {
            if (chunk_shape(chunk, record) != RECORD_WHOLE || record_is_blank(chunk, record) ||
                record_is_header(records, chunk, record)) {
                continue;
            }
            seen++;
            if (chunk_cell_count(chunk, record) == records->header_width &&
                (width == 0 || wording_of(record_first_text(chunk, record)) != WORDING_CERTAIN)) {
                return STATUS_OK;
            }
            if (width == 0 && differs_at_end(chunk, record, named_width, records->header_width)) {
                width = chunk_cell_count(chunk, record);
            }
        }
    }
    records->width = width > 0 ? width : records->width;
    return STATUS_OK;
}
