#include "io/csv/swallowing.h"

/* Whether each of the quotes around a text would be a cell of its own. */
static bool has_lone_quotes(Text text, char delimiter) {
    const char edges[] = {delimiter, '\n', '\r'};
    while (text.length > 1 && text.bytes[0] == ' ') {
        text = text_from(text, 1);
    }
    while (text.length > 1 && text.bytes[text.length - 1] == ' ') {
        text.length--;
    }
    return memchr(edges, text.bytes[0], sizeof edges) &&
           memchr(edges, text.bytes[text.length - 1], sizeof edges);
}

/* Whether the lines of a cell would be whole rows if its quotes were ordinary characters. Prose may
 * have as many commas, but has spaces after them, and no quote that stands alone in a cell. */
static bool holds_rows(Text cell, char delimiter, uint32_t position, uint32_t width) {
    bool is_prose = width == 1;
    bool is_ragged = false;
    bool has_lines = false;
    uint32_t at_cell = position;
    for (const char *at = cell.bytes; at < cell.bytes + cell.length; at++) {
        at_cell += *at == delimiter;
        is_prose |= *at == ',' && delimiter == ',' && at[1] == ' ';
        if (is_line_end(at)) {
            is_ragged |= at_cell + 1 != width && (at_cell > 0 || !has_lines);
            at_cell = 0;
            has_lines = true;
        }
    }
    bool is_lone = has_lone_quotes(cell, delimiter);
    return has_lines && at_cell == position &&
           (is_ragged ? is_lone && memchr(cell.bytes, delimiter, cell.length)
                      : is_lone || !is_prose);
}

bool record_swallows_rows(const RecordLayout *records, const Chunk *chunk, uint32_t record) {
    Text text = chunk_record(chunk, record);
    const char *line_end = text.bytes + strcspn(text.bytes, "\r\n");
    if (line_end + 1 >= text.bytes + text.length || !record_is_whole_row(records, chunk, record)) {
        return false;
    }
    for (uint32_t column = 0; column < records->width; column++) {
        uint32_t place = chunk_first_cell(chunk, record) + column;
        Text cell = text_trim(chunk_span(chunk, place, place));
        if (cell.length > 2 && cell.bytes[0] == dialect_quote(&chunk->dialect) &&
            holds_rows((Text){cell.bytes + 1, cell.length - 2}, chunk->delimiter, column,
                       records->width)) {
            return true;
        }
    }
    return false;
}
