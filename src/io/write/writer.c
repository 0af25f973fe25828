#include "io/write/writer.h"

#include "base/thread/ordered_tasks.h"
#include "base/value/text.h"
#include "io/bytes.h"
#include "io/convert/number_text.h"
#include "io/write/quote.h"

/* A step formats about this many cells, and looks up the strings of up to GATHERED_CELLS at a time.
 */
enum { STEP_CELLS = 16 * 1024, GATHERED_CELLS = 2 * MAX_WIDTH };

typedef struct {
    Bytes text;
    GString *spare;
    size_t guarded_count;
    char gap[64]; /* keeps workers off each other's cache lines */
} Lane;

typedef struct {
    Context *context;
    const TableSchema *schema;
    const Rows *rows;
    Style style;
    TextSink sink;
    void *data;
    size_t step_rows;
    Value truths[2];
    Lane *lanes;
} Writing;

Style style_for(const TableOptions *options, Format format) {
    bool as_json = format == FORMAT_JSON_LINES;
    bool with_comma = options->decimal == CONVENTION_COMMA && !as_json;
    char usual = format == FORMAT_TSV ? '\t' : with_comma ? ';' : ',';
    return (Style){.as_json = as_json,
                   .delimiter = options->delimiter && !as_json ? options->delimiter : usual,
                   .decimal_mark = with_comma ? ',' : '.',
                   .has_header = !as_json,
                   .guards_formulas = !options->raw && !as_json && format != FORMAT_TSV};
}

Status cell_text(Context *context, const Column *column, Value value, GString *spare, Text *text) {
    if (value_is_string(value) && column->type != COLUMN_TERM) {
        *text = value_text(context->store, value);
        return STATUS_OK;
    }
    g_string_truncate(spare, 0);
    if (!value_print_within(context->store, value, value_print_limit(context->memory), spare)) {
        memory_mark_spent(context->memory);
        return STATUS_LIMIT;
    }
    *text = (Text){spare->str, spare->len};
    return STATUS_OK;
}

static inline Status put_text(const Writing *writing, Lane *lane, Text text, bool may_guard) {
    const Style *style = &writing->style;
    Bytes *bytes = &lane->text;
    TRY(VECTOR_RESERVE(writing->context->memory, bytes, bytes->count + quoted_size(text)));
    char *out = bytes->items + bytes->count;
    if (style->as_json) {
        out = quote_json(out, text);
    } else if (may_guard && style->guards_formulas && looks_like_formula(text)) {
        out = quote_csv_guarded(out, text, style->delimiter);
        lane->guarded_count++;
    } else {
        out = quote_csv_as_needed(out, text, style->delimiter);
    }
    bytes->count = (size_t)(out - bytes->items);
    return STATUS_OK;
}

static Status put_plain(const Writing *writing, Lane *lane, Text text) {
    return bytes_append(writing->context->memory, &lane->text, text);
}

static Status put_number(const Writing *writing, Lane *lane, const Column *column, Value value) {
    const Style *style = &writing->style;
    char digits[NUMBER_TEXT_SIZE + NUMBER_DIGITS];
    int places = column->type == COLUMN_DECIMAL ? MIN(column->places, NUMBER_DIGITS) : 0;
    char *end = number_write(digits, value_number(writing->context->store, value), places,
                             style->decimal_mark);
    Text text = {digits, (size_t)(end - digits)};
    return style->delimiter == style->decimal_mark ? put_text(writing, lane, text, false)
                                                   : put_plain(writing, lane, text);
}

static Status put_other(const Writing *writing, Lane *lane, const Column *column, Value value) {
    bool as_text = column->type == COLUMN_STRING || column->type == COLUMN_TERM;
    if (value == VALUE_UNDEFINED) {
        return put_plain(writing, lane, text_of(writing->style.as_json ? "null" : ""));
    }
    if (value_is_number(value) && !as_text) {
        return put_number(writing, lane, column, value);
    }
    if ((value == writing->truths[false] || value == writing->truths[true]) && !as_text) {
        return put_plain(writing, lane, text_of(value == writing->truths[true] ? "true" : "false"));
    }
    Text text;
    TRY(cell_text(writing->context, column, value, lane->spare, &text));
    return put_text(writing, lane, text, false);
}

static inline Status put_sign(const Writing *writing, Lane *lane, char sign) {
    return VECTOR_PUSH(writing->context->memory, &lane->text, sign);
}

/* The texts of the row's strings lie `stride` apart. */
static Status put_row(const Writing *writing, Lane *lane, size_t row, const Text *strings,
                      size_t stride) {
    const bool as_json = writing->style.as_json;
    TRY(as_json ? put_sign(writing, lane, '{') : STATUS_OK);
    for (unsigned i = 0; i < writing->schema->width; i++) {
        const Column *column = &writing->schema->columns[i];
        TRY(i > 0 ? put_sign(writing, lane, writing->style.delimiter) : STATUS_OK);
        if (as_json) {
            TRY(put_text(writing, lane, text_of(column->name), false));
            TRY(put_sign(writing, lane, ':'));
        }
        Text string = strings[i * stride];
        TRY(string.bytes ? put_text(writing, lane, string, true)
                         : put_other(writing, lane, column, writing->rows->columns[i][row]));
    }
    TRY(as_json ? put_sign(writing, lane, '}') : STATUS_OK);
    return put_sign(writing, lane, '\n');
}

static void gather_strings(const Writing *writing, size_t first, size_t count, Text *strings) {
    for (unsigned column = 0; column < writing->schema->width; column++, strings += count) {
        if (writing->schema->columns[column].type == COLUMN_TERM) {
            memset(strings, 0, count * sizeof *strings);
        } else {
            value_texts(writing->context->store, writing->rows->columns[column] + first, count,
                        strings);
        }
    }
}

static Status put_rows(const Writing *writing, Lane *lane, size_t first, size_t end) {
    const size_t most = MIN(TEXTS_AT_ONCE, GATHERED_CELLS / MAX(writing->schema->width, 1));
    while (first < end) {
        Text strings[GATHERED_CELLS];
        size_t count = MIN(end - first, most);
        gather_strings(writing, first, count, strings);
        for (size_t row = 0; row < count; row++) {
            TRY(put_row(writing, lane, first + row, strings + row, count));
        }
        first += count;
    }
    return STATUS_OK;
}

static Status put_header(const Writing *writing, Lane *lane) {
    for (unsigned i = 0; i < writing->schema->width; i++) {
        TRY(i > 0 ? put_sign(writing, lane, writing->style.delimiter) : STATUS_OK);
        TRY(put_text(writing, lane, text_of(writing->schema->columns[i].name), false));
    }
    return put_sign(writing, lane, '\n');
}

static Status write_step(void *data, Relay *relay, size_t step, unsigned worker) {
    const Writing *writing = data;
    Lane *lane = &writing->lanes[worker];
    size_t first = step * writing->step_rows;
    lane->spare = lane->spare ? lane->spare : g_string_new(NULL);
    lane->text.count = 0;
    TRY(step == 0 && writing->style.has_header ? put_header(writing, lane) : STATUS_OK);
    TRY(put_rows(writing, lane, first, MIN(first + writing->step_rows, writing->rows->count)));
    if (relay_wait(relay, step)) {
        Text text = {lane->text.items, lane->text.count};
        TRY(text.length > 0 ? writing->sink(writing->data, text) : STATUS_OK);
        relay_pass(relay);
    }
    return STATUS_OK;
}

Status writer_write(Context *context, const TableSchema *schema, const Rows *rows, Style style,
                    TextSink sink, void *data, size_t *guarded_count) {
    Writing writing = {
        context, schema, rows, style, sink, data, STEP_CELLS / MAX(schema->width, 1)};
    unsigned lane_count = workers_count(context->workers);
    TRY(store_symbol(context->store, "false", &writing.truths[false]));
    TRY(store_symbol(context->store, "true", &writing.truths[true]));
    writing.lanes = memory_allocate_zeroed(context->memory, lane_count, sizeof(Lane));
    TRY_ALLOCATE(writing.lanes);
    Status status =
        relay_run(context, rows->count / writing.step_rows + 1, write_step, &writing, NULL);
    *guarded_count = 0;
    for (Lane *lane = writing.lanes; lane < writing.lanes + lane_count; lane++) {
        *guarded_count += lane->guarded_count;
        VECTOR_FREE(context->memory, &lane->text);
        if (lane->spare) {
            g_string_free(lane->spare, TRUE);
        }
    }
    memory_free(context->memory, writing.lanes);
    return status;
}
