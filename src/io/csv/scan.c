#include "io/csv/scan.h"

#include <assert.h>
#include <string.h>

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

static uint32_t skip_padding(const CsvScan *scan, uint32_t at) {
    while (at < scan->length && scan->bytes[at] != scan->delimiter &&
           (scan->bytes[at] == ' ' || scan->bytes[at] == '\t')) {
        at++;
    }
    return at;
}

static uint32_t find_closing_quote(const CsvScan *scan, uint32_t opening) {
    for (uint32_t at = opening + 1; at < scan->length; at += 2) {
        const char *quote = memchr(scan->bytes + at, '"', scan->length - at);
        if (!quote) {
            break;
        }
        at = (uint32_t)(quote - scan->bytes);
        if (quote[1] != '"') {
            return at;
        }
    }
    return scan->length;
}

static uint32_t find_cell_end(const CsvScan *scan, uint32_t at, RecordShape *shape) {
    at = skip_padding(scan, at);
    if (at == scan->length || scan->bytes[at] != '"' || scan->delimiter == WHOLE_LINES) {
        return find_end(scan, at, scan->delimiter);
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

static bool scan_any_records(CsvScan *scan) {
    uint32_t cell_count = 0;
    uint32_t at = scan->first;
    scan->record_count = 0;
    while (at < scan->stop && at < scan->length) {
        RecordShape shape = RECORD_WHOLE;
        uint32_t end;
        do {
            end = find_cell_end(scan, at, &shape);
            scan->cell_ends[++cell_count] = end;
            at = end + 1;
        } while (end < scan->length && !is_line_end(scan->bytes + end));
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

bool scan_records(CsvScan *scan, Scanner scanner) {
    assert(scan->first < scan->stop);
    return scan_regular_records(scan, scanner) || scan_any_records(scan);
}
