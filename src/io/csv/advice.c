#include "io/csv/advice.h"

#include "io/csv/records.h"
#include "io/csv/wording.h"

/* A bad row this near the end of the file may be part of a footer. */
enum { FOOTER_SIZE = 512 };

static bool has_pair(Text text, char first, char second) {
    return memmem(text.bytes, text.length, (char[]){first, second}, 2) != NULL;
}

static bool looks_like_comment(const Chunk *chunk, uint32_t record) {
    Text text = chunk_record(chunk, record);
    if (chunk->dialect.is_sheet && !text_take(&text, LITERAL("\""))) {
        return false;
    }
    return text_starts_with(text, LITERAL("#")) || text_starts_with(text, LITERAL("//")) ||
           text_starts_with(text, LITERAL("--")) || text_starts_with(text, LITERAL("%"));
}

static bool has_single_quotes(Text text, char delimiter) {
    text = text_trim(text);
    return text.length >= 2 && (text.bytes[0] == '\'' || has_pair(text, delimiter, '\'')) &&
           (text.bytes[text.length - 1] == '\'' || has_pair(text, '\'', delimiter));
}

/* Whether no whole row follows. */
static bool is_after_rows(const Cells *cells, uint32_t record) {
    Chunk *chunk = cells->chunk;
    if (chunk_position(chunk, record + 1).offset + FOOTER_SIZE < cells->layout->rows.size) {
        return false;
    }
    while (++record < cells->record_count) {
        if (record_is_whole_row(records_layout(cells), chunk, record) &&
            wording_of(record_first_text(chunk, record)) == WORDING_NONE) {
            return false;
        }
    }
    return true;
}

static const char *advise_on_shape(const Cells *cells, uint32_t record) {
    const Chunk *chunk = cells->chunk;
    const RecordLayout *records = records_layout(cells);
    const Text text = chunk_record(chunk, record);
    const uint32_t count = chunk_cell_count(chunk, record);
    if (!chunk->dialect.has_escapes &&
        (has_pair(text, '\\', '"') || has_pair(text, '\\', chunk->delimiter) ||
         text.bytes[text.length - 1] == '\\')) {
        return "If a backslash protects the sign after it, give --set $.escape=backslash";
    }
    if (chunk_shape(chunk, record) != RECORD_WHOLE) {
        return "If quotes are ordinary characters in this file, give --set $.quote=none";
    }
    if (records->width > records->header_width
            ? count == records->header_width
            : count == records->width + 1 && record_ends_emptily(chunk, record)) {
        return "A delimiter after the last cell is passed over only if every row has it";
    }
    return NULL;
}

const char *csv_advise(const Cells *cells, size_t row) {
    const Chunk *chunk = cells->chunk;
    const uint32_t record = cells->records[row];
    const bool is_malformed = !record_is_whole_row(records_layout(cells), chunk, record);
    if (!chunk->dialect.comment && looks_like_comment(chunk, record)) {
        return "If lines that start so are comments, give that start, as in --set '$.comment=#'";
    }
    if (dialect_quote(&chunk->dialect) != '\'' &&
        has_single_quotes(chunk_record(chunk, record), chunk->delimiter)) {
        return "If the file puts its cells in single quotes, give --set $.quote=single";
    }
    const char *advice = is_malformed ? advise_on_shape(cells, record) : NULL;
    bool is_worded = wording_of(record_first_text(chunk, record)) != WORDING_NONE;
    bool is_short = chunk_cell_count(chunk, record) < records_layout(cells)->header_width;
    if ((is_worded || (is_short && !advice)) && is_after_rows(cells, record)) {
        return "If it is no row, and every export ends in N such lines, give --set $.footer=N";
    }
    return advice;
}
