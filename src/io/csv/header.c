#include "io/csv/header.h"

#include <inttypes.h>

#include "base/cell/unicode.h"
#include "io/csv/footer.h"
#include "io/csv/inspection.h"
#include "io/csv/unwrap.h"
#include "io/csv/width.h"
#include "io/read/names.h"

enum { SEARCHED_RECORDS = 100, SEARCHED_BYTES = 8192 };

static Status refuse_empty(const Layout *layout) {
    return diagnostics_error(layout->context->diagnostics, STATUS_DATA, layout->schema->location,
                             "%s is empty; a table without rows still needs a header. Check the "
                             "export that wrote it, or if it may be empty give --set %s.min-rows=0",
                             layout->input->label, layout->schema->name);
}

static char *copy_name(Text name) {
    name.length = MIN(name.length, MAX_NAME_SIZE);
    if (g_utf8_validate_len(name.bytes, name.length, NULL)) {
        return g_strndup(name.bytes, name.length);
    }
    char converted[MAX_NAME_SIZE * UNICODE_GROWTH];
    size_t length = unicode_from_windows_1252(name, converted);
    return length > 0 ? g_strndup(converted, length)
                      : g_utf8_make_valid(name.bytes, (gssize)name.length);
}

/* A line under one delimiter, taken as the header. */
typedef struct {
    GStrv names;
    unsigned matches;
    bool is_loose;    /* some name matches only as names_find allows beyond alike ones */
    bool is_complete; /* it names every declared column */
    bool fits_next_row;
    uint64_t line;
    RecordShape shape;
    RecordLayout records;
    RecordPosition first_row;
    uint64_t skipped_line;
} HeaderCandidate;

static bool is_certain(const HeaderCandidate *candidate) {
    return candidate->fits_next_row && !candidate->is_loose && candidate->records.width > 1;
}

/* A title may happen to name the declared columns. */
static bool is_title_of(const HeaderCandidate *earlier, const HeaderCandidate *later) {
    return !is_certain(earlier) && is_certain(later) &&
           later->records.width > earlier->records.width;
}

static bool is_better(const HeaderCandidate *candidate, const HeaderCandidate *best) {
    if (!best->names || candidate->matches != best->matches) {
        return !best->names || candidate->matches > best->matches;
    }
    if (candidate->is_loose != best->is_loose) {
        return best->is_loose;
    }
    if (candidate->is_complete && candidate->line != best->line) {
        return candidate->line < best->line ? !is_title_of(candidate, best)
                                            : is_title_of(best, candidate);
    }
    return best->shape != RECORD_UNCLOSED_QUOTE && candidate->records.width > best->records.width;
}

typedef struct {
    const Layout *layout;
    Chunk chunk;
    Arena scratch;
    HeaderCandidate best;
    bool has_text;
} HeaderSearch;

static Status read_names(HeaderSearch *search, uint32_t record, GStrv *names) {
    const Chunk *chunk = &search->chunk;
    uint32_t first = chunk_first_cell(chunk, record);
    uint32_t count = chunk_cell_count(chunk, record);
    *names = g_new0(char *, count + 1);
    for (uint32_t i = 0; i < count; i++) {
        Text name = chunk_span(chunk, first + i, first + i);
        bool quoted;
        TRY(csv_unwrap(&chunk->dialect, &search->scratch, &name, &quoted));
        (*names)[i] = copy_name(text_trim(name));
    }
    return STATUS_OK;
}

static bool next_row_has_width(const Chunk *chunk, uint32_t record, uint32_t width) {
    while (++record < chunk->scan.record_count) {
        if (!record_is_blank(chunk, record)) {
            return chunk_cell_count(chunk, record) == width;
        }
    }
    return true;
}

/* Titles are narrower than the table, or have empty cells, or end at a blank line. */
static uint64_t find_skipped_line(Chunk *chunk, uint32_t header, uint32_t width) {
    uint32_t record = header;
    for (; record > 0 && chunk_cell_count(chunk, record - 1) == width; record--) {
        uint32_t last = chunk_first_cell(chunk, record) - 1;
        if (text_trim(chunk_span(chunk, last, last)).length == 0 ||
            chunk_shape(chunk, record - 1) == RECORD_COMMENT) {
            break;
        }
    }
    return header - record > (width == 1) ? chunk_position(chunk, record).line : 0;
}

static Status consider(HeaderSearch *search, uint32_t record) {
    Chunk *chunk = &search->chunk;
    const TableSchema *schema = search->layout->schema;
    g_auto(GStrv) names = NULL;
    TRY(read_names(search, record, &names));
    HeaderCandidate candidate = {.shape = chunk_shape(chunk, record)};
    for (unsigned i = 0; i < schema->width; i++) {
        const char *name = schema->columns[i].name;
        bool is_alike = names_find_alike(name, (const char *const *)names) != NAME_MISSING;
        bool is_loose = !is_alike && names_find(name, (const char *const *)names) != NAME_MISSING;
        candidate.matches += is_alike || is_loose;
        candidate.is_loose |= is_loose;
    }
    uint32_t width = chunk_cell_count(chunk, record);
    candidate.records = (RecordLayout){chunk->delimiter, width, chunk->dialect, width};
    Text line = chunk_record(chunk, record);
    records_set_header(&candidate.records, line);
    /* The writer never ends a line in CRLF. */
    candidate.records.dialect.keeps_quoted_formulas |= line.bytes[line.length - 1] != '\r';
    candidate.is_complete = candidate.matches == schema->width;
    if (candidate.is_complete) {
        candidate.fits_next_row = next_row_has_width(chunk, record, width);
        candidate.skipped_line = find_skipped_line(chunk, record, width);
    }
    candidate.line = chunk_position(chunk, record).line;
    candidate.first_row = chunk_position(chunk, record + 1);
    if (is_better(&candidate, &search->best)) {
        g_strfreev(search->best.names);
        search->best = candidate;
        search->best.names = g_steal_pointer(&names);
    }
    return STATUS_OK;
}

/* Without a header, the delimiter is the one that gives the first row every column. */
static void consider_first_row(HeaderSearch *search, uint32_t record) {
    const Chunk *chunk = &search->chunk;
    RecordLayout *records = &search->best.records;
    uint32_t count = chunk_cell_count(chunk, record);
    count -= count == records->width + 1 && record_ends_emptily(chunk, record);
    unsigned matches = count == records->width ? UINT_MAX : count;
    if (matches > search->best.matches) {
        search->best.matches = matches;
        records->delimiter = chunk->delimiter;
    }
}

static Status try_delimiter(HeaderSearch *search, RecordPosition position, char delimiter) {
    Chunk *chunk = &search->chunk;
    chunk->delimiter = delimiter;
    unsigned left = SEARCHED_RECORDS;
    while (left > 0 && position.offset < chunk->file->size) {
        TRY(context_poll(chunk->context));
        TRY(chunk_load(chunk, &position, position.offset + SEARCHED_BYTES));
        for (uint32_t record = 0; left > 0 && record < chunk->scan.record_count; record++) {
            if (is_certain(&search->best) &&
                chunk_position(chunk, record).line > search->best.line) {
                return STATUS_OK;
            }
            if (record_is_blank(chunk, record)) {
                continue;
            }
            left--;
            search->has_text = true;
            if (search->layout->options->columns) {
                consider_first_row(search, record);
                return STATUS_OK;
            }
            TRY(chunk_cell_count(chunk, record) <= MAX_TABLE_COLUMNS ? consider(search, record)
                                                                     : STATUS_OK);
        }
        arena_clear(&search->scratch);
    }
    return STATUS_OK;
}

/* Moves past Excel's `sep=;` line, if there is one, and gives its delimiter. */
static Status take_separator_line(HeaderSearch *search, RecordPosition *position, char *delimiter) {
    RecordPosition after = *position;
    search->chunk.delimiter = WHOLE_LINES;
    TRY(chunk_load(&search->chunk, &after, after.offset + 1));
    if (search->chunk.scan.record_count == 0) {
        return STATUS_OK;
    }
    Text line = chunk_record(&search->chunk, 0);
    text_take(&line, LITERAL("\""));
    if (text_take_word(&line, "sep=") && line.length > 0 &&
        (g_ascii_ispunct(line.bytes[0]) || line.bytes[0] == '\t') && line.bytes[0] != '"') {
        *delimiter = line.bytes[0];
        *position = after;
    }
    return STATUS_OK;
}

static Status search_header(HeaderSearch *search, const char *delimiters) {
    const Layout *layout = search->layout;
    RecordPosition start = layout->first_row;
    char delimiter = 0;
    TRY(take_separator_line(search, &start, &delimiter));
    if (layout->options->columns) {
        uint32_t width = g_strv_length(layout->options->columns);
        search->best = (HeaderCandidate){
            g_strdupv(layout->options->columns), .line = start.line, .first_row = start,
            .records = {*delimiters, width, search->chunk.dialect, width}};
    }
    if (layout->options->delimiter || delimiter) {
        return try_delimiter(search, start,
                             layout->options->delimiter ? layout->options->delimiter : delimiter);
    }
    for (const char *at = delimiters; *at; at++) {
        TRY(try_delimiter(search, start, *at));
    }
    return STATUS_OK;
}

static Status locate_columns(const HeaderCandidate *best, Layout *layout) {
    Diagnostics *diagnostics = layout->context->diagnostics;
    const TableSchema *schema = layout->schema;
    g_autofree char *place = layout->options->columns
                                 ? g_strdup_printf("--set %s.columns", schema->name)
                                 : g_strdup_printf("%s:%" PRIu64, layout->input->label, best->line);
    if (best->shape != RECORD_WHOLE) {
        return diagnostics_error(diagnostics, STATUS_DATA, schema->location,
                                 "%s: a quote in the header is not closed at the end of its cell; "
                                 "close it, and double any quote inside. If quotes are ordinary "
                                 "characters in this file, give --set %s.quote=none",
                                 place, schema->name);
    }
    Status status = names_locate(layout->context, schema, (const char *const *)best->names, place,
                                 layout->positions);
    if (status != STATUS_OK && best->names[0][0] == '\'') {
        return diagnostics_error(diagnostics, status, schema->location,
                                 "%s: the names seem to be in single quotes; give --set "
                                 "%s.quote=single",
                                 place, schema->name);
    }
    if (status != STATUS_OK && best->matches == 0 && !layout->options->columns) {
        return diagnostics_error(
            diagnostics, status, schema->location,
            "%s: no line names any declared column. If the file has no header, "
            "name all its columns in order with --set %s.columns=NAME,NAME",
            layout->input->label, schema->name);
    }
    return status;
}

static uint32_t count_named(const HeaderCandidate *best, const Layout *layout) {
    uint32_t count = best->records.width;
    while (count > 1 && best->names[count - 1][0] == '\0') {
        count--;
    }
    for (unsigned column = 0; column < layout->schema->width; column++) {
        count = MAX(count, layout->positions[column] + 1);
    }
    return count;
}

static Status accept_header(HeaderSearch *search, Layout *layout) {
    const HeaderCandidate *best = &search->best;
    if (!best->names || best->shape == RECORD_ENDLESS) {
        return diagnostics_error(layout->context->diagnostics, STATUS_LIMIT,
                                 layout->schema->location,
                                 "%s: the header is over the limit of %d columns or %d MiB; check "
                                 "that the file is a table",
                                 layout->input->label, MAX_TABLE_COLUMNS, MAX_RECORD_SIZE >> 20);
    }
    RecordLayout records = best->records;
    layout->first_row = best->first_row;
    layout->checks = &CSV_ROW_CHECKS;
    layout->skipped_line = best->skipped_line;
    layout->hints_at_decimal_comma = records.delimiter == ';';
    TRY(locate_columns(best, layout));
    if (layout->options->columns) {
        g_autofree char *line = g_strjoinv((char[]){records.delimiter, '\0'}, best->names);
        records_set_header(&records, text_of(line));
    }
    TRY(csv_cut_footer(layout, &records));
    search->chunk.delimiter = records.delimiter;
    TRY(csv_settle_width(layout, count_named(best, layout), &search->chunk, &records));
    records_set_layout(layout, records);
    return STATUS_OK;
}

static Status accept_no_text(Layout *layout) {
    if (!options_allow_no_rows(layout->options)) {
        return refuse_empty(layout);
    }
    layout->rows.size = layout->first_row.offset;
    records_set_layout(layout, (RecordLayout){',', MAX(layout->schema->width, 1)});
    return STATUS_OK;
}

Status csv_find_header(Layout *layout, const char *delimiters, CsvDialect dialect) {
    HeaderSearch search = {layout,
                           {layout->context, &layout->rows, .dialect = dialect},
                           {.memory = layout->context->memory}};
    Status status = search_header(&search, delimiters);
    if (status == STATUS_OK) {
        status = search.has_text || layout->options->columns ? accept_header(&search, layout)
                                                             : accept_no_text(layout);
    }
    g_strfreev(search.best.names);
    arena_clear(&search.scratch);
    chunk_free(&search.chunk);
    return status;
}
