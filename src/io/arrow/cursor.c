#include "io/arrow/cursor.h"

static void drop_batch(ArrowCursor *cursor) {
    if (cursor->own_batch.release) {
        cursor->own_batch.release(&cursor->own_batch);
    }
    cursor->own_batch = (struct ArrowArray){0};
    cursor->batch = NULL;
}

static void drop_stream(ArrowCursor *cursor) {
    if (cursor->stream.release) {
        cursor->stream.release(&cursor->stream);
    }
    cursor->stream = (struct ArrowArrayStream){0};
}

void arrow_cursor_clear(ArrowCursor *cursor) {
    drop_batch(cursor);
    drop_stream(cursor);
}

static Status refuse_count(const Layout *layout, const ArrowPiece *piece) {
    return diagnostics_error(layout->context->diagnostics, STATUS_DATA, (Location){0},
                             "table %s: its Arrow piece %zu does not have the number of rows that "
                             "was given for it; check the program that made the stream",
                             layout->schema->name, piece->number);
}

/* Rows beyond those that the piece was said to have must not be lost in silence. */
static Status expect_end(ArrowCursor *cursor, const ArrowPiece *piece) {
    const Layout *layout = cursor->layout;
    struct ArrowArray more;
    TRY(arrow_stream_next(layout->context, layout->schema->name, &cursor->stream, &more));
    drop_stream(cursor);
    if (!more.release) {
        return STATUS_OK;
    }
    more.release(&more);
    return refuse_count(layout, piece);
}

static Status take_next_batch(ArrowCursor *cursor, const ArrowPiece *piece) {
    const Layout *layout = cursor->layout;
    struct ArrowArray *batch = &cursor->own_batch;
    drop_batch(cursor);
    TRY(arrow_stream_next(layout->context, layout->schema->name, &cursor->stream, batch));
    if (!batch->release || (uint64_t)batch->length > piece->end_row - cursor->end_row) {
        return refuse_count(layout, piece);
    }
    TRY(arrow_source_check_batch(layout->context, layout->input->source, layout->schema,
                                 layout->positions, batch));
    cursor->first_row = cursor->end_row;
    cursor->end_row += (uint64_t)batch->length;
    TRY(cursor->end_row == piece->end_row ? expect_end(cursor, piece) : STATUS_OK);
    cursor->batch = batch;
    return STATUS_OK;
}

static Status seek_in_piece(ArrowCursor *cursor, const ArrowPiece *piece, uint64_t row) {
    const Layout *layout = cursor->layout;
    if (!cursor->stream.release || row != cursor->end_row) {
        arrow_cursor_clear(cursor);
        cursor->end_row = piece->first_row;
        TRY(arrow_source_open(layout->context, layout->schema->name, layout->input->source, piece,
                              &cursor->stream));
    }
    do {
        TRY(take_next_batch(cursor, piece));
    } while (row >= cursor->end_row);
    return STATUS_OK;
}

Status arrow_cursor_seek(ArrowCursor *cursor, uint64_t row) {
    const ArrowSource *source = cursor->layout->input->source;
    /* A chunk is a whole piece, which may be too long to go without a poll. */
    TRY(source->opener.open ? context_poll(cursor->layout->context) : STATUS_OK);
    if (cursor->batch && row >= cursor->first_row && row < cursor->end_row) {
        return STATUS_OK;
    }
    const ArrowPiece *piece = arrow_source_find(source, row);
    cursor->batch_count++;
    if (source->opener.open) {
        return seek_in_piece(cursor, piece, row);
    }
    cursor->batch = &piece->batch;
    cursor->first_row = piece->first_row;
    cursor->end_row = piece->end_row;
    return STATUS_OK;
}
