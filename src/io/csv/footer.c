#include "io/csv/footer.h"

enum { FIRST_TAIL_SIZE = 4096 };

static bool is_counted(const RecordLayout *records, Text line) {
    if (records->dialect.comment && text_starts_with(line, text_of(records->dialect.comment))) {
        return false;
    }
    const char blanks[] = {' ', '\t', '"', END_OF_DOS_TEXT, records->delimiter};
    size_t at = 0;
    while (at < line.length && memchr(blanks, line.bytes[at], sizeof blanks)) {
        at++;
    }
    return at < line.length;
}

/* Where the footer starts in the end of a text, or 0 if it may start earlier. */
static size_t find_footer(const RecordLayout *records, Text tail, uint64_t line_count) {
    size_t end = tail.length;
    bool is_in_cell = false;
    for (size_t at = tail.length; at > 0; at--) {
        is_in_cell ^= records->dialect.is_sheet && tail.bytes[at - 1] == '"';
        if (!is_in_cell && (tail.bytes[at - 1] == '\n' || tail.bytes[at - 1] == '\r')) {
            line_count -= is_counted(records, (Text){tail.bytes + at, end - at});
            if (line_count == 0) {
                return at;
            }
            end = at - 1;
        }
    }
    return 0;
}

static Status cut_footer(Layout *layout, const RecordLayout *records, Bytes *tail) {
    File *rows = &layout->rows;
    const uint64_t whole = rows->size - layout->first_row.offset;
    for (uint64_t size = MIN(FIRST_TAIL_SIZE, whole);; size = MIN(size * 4, whole)) {
        TRY(VECTOR_RESERVE(layout->context->memory, tail, size));
        TRY(file_read(layout->context, rows, rows->size - size, tail->items, size));
        size_t start =
            find_footer(records, (Text){tail->items, size}, layout->options->footer_lines);
        if (start > 0 || size == whole) {
            rows->size -= size - start;
            return STATUS_OK;
        }
    }
}

Status csv_cut_footer(Layout *layout, const RecordLayout *records) {
    if (layout->options->footer_lines == 0 || layout->first_row.offset >= layout->rows.size) {
        return STATUS_OK;
    }
    Bytes tail = {0};
    Status status = cut_footer(layout, records, &tail);
    VECTOR_FREE(layout->context->memory, &tail);
    return status;
}
