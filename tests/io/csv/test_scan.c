#include "io/csv/scan.h"

#include "io/fixture.h"

enum { MOST_BYTES = 700 };

typedef struct {
    uint32_t cell_ends[MOST_BYTES + SCAN_SLACK];
    uint32_t last_cells[MOST_BYTES + SCAN_SLACK];
    CsvScan scan;
} Result;

typedef enum { AT_START, UNQUOTED, QUOTED, AFTER_QUOTE, PADDED_AFTER_QUOTE, SKIPPING } State;

static State next_state(State state, char byte) {
    switch (state) {
    case AT_START:
        return byte == '"' ? QUOTED : byte == ' ' ? AT_START : UNQUOTED;
    case QUOTED:
        return byte == '"' ? AFTER_QUOTE : QUOTED;
    case AFTER_QUOTE:
    case PADDED_AFTER_QUOTE:
        if (byte == '"' && state == AFTER_QUOTE) {
            return QUOTED;
        }
        return byte == ' ' || byte == '\r' ? PADDED_AFTER_QUOTE : SKIPPING;
    default:
        return state;
    }
}

/* The rules of scan.h, a byte at a time, for a final text that ends in a line feed. */
static void scan_plainly(const CsvScan *in, Result *out) {
    State state = AT_START;
    uint32_t cells = 0;
    uint32_t opening = 0;
    out->scan = *in;
    for (uint32_t at = in->first; out->scan.end < in->stop; at++) {
        char byte = in->bytes[at];
        bool ends_line = byte == '\n' || (byte == '\r' && in->bytes[at + 1] != '\n');
        if (state != QUOTED && (ends_line || (byte == ',' && state != SKIPPING))) {
            out->cell_ends[++cells] = at;
            if (ends_line) {
                out->last_cells[++out->scan.record_count] = cells | (state == SKIPPING) << 30;
                out->scan.end = at + 1;
            }
            state = AT_START;
            continue;
        }
        State next = next_state(state, byte);
        opening = state == AT_START ? at : opening;
        if ((next == SKIPPING && state != SKIPPING) || at + 1 == in->length) {
            next = SKIPPING;
            at = opening;
        }
        state = next;
    }
    for (uint32_t at = in->first; at < out->scan.end; at++) {
        out->scan.line_count +=
            in->bytes[at] == '\n' || (in->bytes[at] == '\r' && in->bytes[at + 1] != '\n');
    }
}

static bool agree(const Result *expected, const CsvScan *scan) {
    bool same = scan->record_count == expected->scan.record_count &&
                scan->end == expected->scan.end && scan->line_count == expected->scan.line_count;
    for (uint32_t i = 1; same && i <= scan->record_count; i++) {
        uint32_t last = scan->last_cells[i];
        same = expected->last_cells[i] ==
               ((last & RECORD_CELL_MASK) | (last >> RECORD_SHAPE_SHIFT != 0) << 30);
    }
    size_t cells = scan->last_cells[scan->record_count] & RECORD_CELL_MASK;
    return same && memcmp(scan->cell_ends + 1, expected->cell_ends + 1, cells * 4) == 0;
}

static const char *pick(GRand *random, const char *const *choices, int count) {
    return choices[g_rand_int_range(random, 0, count)];
}

static GString *make_text(GRand *random, bool regular) {
    static const char *const PIECES[] = {"a",  "bcd",  "é",  " ",    ",",
                                         "\n", "\r\n", "\r", "\"\"", "\""};
    GString *text = g_string_new(NULL);
    for (gsize size = (gsize)g_rand_int_range(random, 0, MOST_BYTES - 200); text->len < size;) {
        bool quoted = g_rand_boolean(random);
        g_string_append(text, quoted ? "\"" : "");
        for (int n = g_rand_int_range(random, 0, g_rand_boolean(random) ? 3 : 40); n > 0; n--) {
            bool is_odd = !regular && g_rand_int_range(random, 0, 8) == 0;
            g_string_append(text, pick(random, PIECES, is_odd ? 10 : quoted ? 9 : 4));
        }
        g_string_append(text, quoted ? "\"" : "");
        g_string_append(text, pick(random, PIECES + 4, g_rand_boolean(random) ? 1 : 4));
    }
    return g_string_append_c(text, '\n');
}

static void compare_scanners(GRand *random, bool regular) {
    g_autoptr(GString) text = make_text(random, regular);
    char bytes[MOST_BYTES + SCAN_SLACK] = "xyz";
    memcpy(bytes + 3, text->str, text->len);
    CsvScan in = {bytes, 3, 0, 3 + (uint32_t)text->len, true, ','};
    in.stop = (uint32_t)g_rand_int_range(random, 4, (int)in.length + 1);
    Result expected;
    scan_plainly(&in, &expected);
    const Scanner scanners[] = {SCANNER_PORTABLE, SCANNER_SSE2, SCANNER_AVX2};
    for (size_t i = 0; i == 0 || scanners[i - 1] != scanner_best(); i++) {
        Scanner scanner = scanners[i];
        Result result = {.scan = in};
        CsvScan *scan = &result.scan;
        scan->cell_ends = result.cell_ends;
        scan->last_cells = result.last_cells;
        bool right = regular ? scan_regular_records(scan, scanner) : scan_records(scan, scanner);
        right = right && agree(&expected, scan);
        /* With less of the text, a scan asks for more or gives the same. */
        scan->is_final = false;
        scan->length = (uint32_t)g_rand_int_range(random, (int)in.stop, (int)in.length + 1);
        if (!right || (scan_records(scan, scanner) && !agree(&expected, scan))) {
            cr_assert_fail("scanner %d, stop %u: %s", scanner, in.stop,
                           g_strescape(text->str, NULL));
        }
    }
}

Test(scan, every_scanner_agrees_with_a_plain_parser) {
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int round = 0; round < 30000; round++) {
        compare_scanners(random, round % 2 == 0);
    }
}
