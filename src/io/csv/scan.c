#include "io/csv/scan.h"

#include <assert.h>

#include "base/bytes.h"

uint32_t count_lines(const char *bytes, uint32_t first, uint32_t end) {
    uint32_t count = 0;
    for (size_t at = first; at < end; at++) {
        count += (bytes[at] == '\n') | ((bytes[at] == '\r') & (bytes[at + 1] != '\n'));
    }
    return count;
}

/* These give the scan's length when the text runs out. */

static uint32_t find_end(const CsvScan *scan, uint32_t at, char delimiter) {
    while (at < scan->length && scan->bytes[at] != delimiter && !is_line_end(scan->bytes + at)) {
        at++;
    }
    return at;
}

/* The line end of a final scan's last record is never escaped. */
static uint32_t find_unescaped(const CsvScan *scan, uint32_t at, bool is_quoted) {
    const char sought = is_quoted ? scan_quote(scan) : scan->delimiter;
    while (at < scan->length && scan->bytes[at] != sought &&
           (is_quoted || !is_line_end(scan->bytes + at))) {
        bool is_escape = scan->bytes[at] == '\\' && (at + 2 < scan->length || !scan->is_final);
        at += 1 + is_escape;
    }
    return MIN(at, scan->length);
}

static uint32_t find_quote(const CsvScan *scan, uint32_t at) {
    if (scan->dialect.has_escapes) {
        return find_unescaped(scan, at, true);
    }
    const char *quote = memchr(scan->bytes + at, scan_quote(scan), scan->length - at);
    return quote ? (uint32_t)(quote - scan->bytes) : scan->length;
}

static uint32_t skip_padding(const CsvScan *scan, uint32_t at) {
    while (at < scan->length && scan->bytes[at] != scan->delimiter &&
           (scan->bytes[at] == ' ' || scan->bytes[at] == '\t')) {
        at++;
    }
    return at;
}

static uint32_t find_closing_quote(const CsvScan *scan, uint32_t opening) {
    for (uint32_t at = opening + 1; at < scan->length; at += 2) {
        at = find_quote(scan, at);
        if (at == scan->length || scan->bytes[at + 1] != scan_quote(scan)) {
            return at;
        }
    }
    return scan->length;
}

static uint32_t find_cell_end(const CsvScan *scan, uint32_t at, RecordShape *shape) {
    at = skip_padding(scan, at);
    if (at == scan->length || scan->bytes[at] != scan_quote(scan) || scan_quote(scan) == NO_QUOTE) {
        return scan->dialect.has_escapes ? find_unescaped(scan, at, false)
                                         : find_end(scan, at, scan->delimiter);
    }
    uint32_t closing = find_closing_quote(scan, at);
    if (closing == scan->length) {
        *shape = RECORD_UNCLOSED_QUOTE;
        return scan->is_final ? find_end(scan, at, WHOLE_LINES) : scan->length;
    }
    uint32_t after = skip_padding(scan, closing + 1);
    if (after == scan->length || scan->bytes[after] == scan->delimiter ||
        scan->bytes[after] == '\n' || scan->bytes[after] == '\r') {
        return find_end(scan, after, scan->delimiter);
    }
    uint32_t line_end = find_end(scan, at, WHOLE_LINES);
    *shape = line_end < closing ? RECORD_UNCLOSED_QUOTE : RECORD_TEXT_AFTER_QUOTE;
    return line_end;
}

static uint32_t find_first_cell_end(const CsvScan *scan, uint32_t at, RecordShape *shape) {
    Text rest = {scan->bytes + at, scan->length - at};
    at += text_take(&rest, BYTE_ORDER_MARK) ? BYTE_ORDER_MARK.length : 0;
    if (scan->dialect.comment && text_starts_with(rest, text_of(scan->dialect.comment))) {
        *shape = RECORD_COMMENT;
        return find_end(scan, at, WHOLE_LINES);
    }
    return find_cell_end(scan, at, shape);
}

static bool scan_any_records(CsvScan *scan) {
    uint32_t cell_count = 0;
    uint32_t at = scan->first;
    scan->cell_ends[0] = scan->first - 1;
    scan->last_cells[0] = scan->record_count = 0;
    while (at < scan->stop && at < scan->length) {
        RecordShape shape = RECORD_WHOLE;
        uint32_t end = find_first_cell_end(scan, at, &shape);
        scan->cell_ends[++cell_count] = end;
        while (end < scan->length && !is_line_end(scan->bytes + end)) {
            end = find_cell_end(scan, end + 1, &shape);
            scan->cell_ends[++cell_count] = end;
        }
        at = end + 1;
        if (end == scan->length) {
            if (!scan->is_final) {
                return false;
            }
            shape = RECORD_ENDLESS;
            at = end;
        }
        scan->last_cells[++scan->record_count] = cell_count | (uint32_t)shape << RECORD_SHAPE_SHIFT;
    }
    scan->end = at;
    scan->has_returns = true;
    scan->line_count = count_lines(scan->bytes, scan->first, at);
    return true;
}

/* The vector scan knows neither escapes nor comments. */
static bool may_be_regular(const CsvScan *scan) {
    const CsvDialect *dialect = &scan->dialect;
    const Text text = {scan->bytes + scan->first, scan->length - MIN(scan->first, scan->length)};
    return !(dialect->has_escapes && memchr(text.bytes, '\\', text.length)) &&
           !(dialect->comment &&
             memmem(text.bytes, text.length, dialect->comment, strlen(dialect->comment)));
}

bool scan_records(CsvScan *scan, Scanner scanner) {
    assert(scan->first < scan->stop);
    return (may_be_regular(scan) && scan_regular_records(scan, scanner)) || scan_any_records(scan);
}
