/* Giving a run rows, as text or as Arrow streams, and checking its input tables. */
#include "run/load/input.h"
#include "api/call.h"
#include "stratal_arrow.h"

/* STRATAL_OK if rows can still be added to an input table of that name. */
static StratalStatus require_input(StratalRun *run, const char *table) {
    if (run->is_loaded) {
        return call_refuse(run, "the tables are already loaded; add rows before the first answer");
    }
    bool has_table = false;
    Status status = inputs_have_table(run, table, &has_table);
    if (status != STATUS_OK) {
        return call_finish(run, status);
    }
    return has_table ? STRATAL_OK
                     : call_refuse(run, "no #input reads from a table named %s", table);
}

StratalStatus stratal_run_add_rows(StratalRun *run, const char *table, const char *const *columns,
                                   size_t width, const char *const *cells, size_t row_count) {
    StratalStatus refusal = require_input(run, table);
    if (refusal != STRATAL_OK) {
        return refusal;
    }
    if (width > UINT_MAX) {
        return call_refuse(run, "no table has %zu columns", width);
    }
    return call_finish(run,
                       inputs_add_rows(run, table, columns, (unsigned)width, cells, row_count));
}

static StratalStatus add_stream(StratalRun *run, const char *table,
                                struct ArrowArrayStream *stream) {
    if (!stream->release) {
        return call_refuse(run, "the Arrow stream for table %s was already read; make another",
                           table);
    }
    StratalStatus refusal = require_input(run, table);
    if (refusal != STRATAL_OK) {
        return refusal;
    }
    return call_finish(run, inputs_add_arrow(run, table, stream));
}

StratalStatus stratal_run_add_arrow(StratalRun *run, const char *table,
                                    struct ArrowArrayStream *stream) {
    StratalStatus status = add_stream(run, table, stream);
    if (stream->release) {
        stream->release(stream);
    }
    return status;
}

StratalStatus stratal_run_add_arrow_pieces(StratalRun *run, const char *table,
                                           const uint64_t *row_counts, size_t piece_count,
                                           StratalArrowOpener opener, void *data) {
    StratalStatus refusal = require_input(run, table);
    if (refusal != STRATAL_OK) {
        return refusal;
    }
    bool fits = piece_count > 0;
    for (size_t piece = 0; piece < piece_count; piece++) {
        fits &= row_counts[piece] <= MOST_PIECE_ROWS;
    }
    if (!fits) {
        return call_refuse(run, "table %s needs one piece or more, each of under 2^31 rows", table);
    }
    ArrowPieces pieces = {{opener, data}, row_counts, piece_count};
    return call_finish(run, inputs_add_arrow_pieces(run, table, &pieces));
}

StratalStatus stratal_run_check(StratalRun *run) {
    return call_finish(run, inputs_check(run));
}
