#include "io/write/writer.h"

#include "base/bytes.h"
#include "base/cell/number_text.h"
#include "base/json.h"
#include "base/thread/ordered_tasks.h"
#include "base/value/text.h"
#include "io/csv/quote.h"

/* A step formats about this many cells, and looks up the strings of up to GATHERED_CELLS at a time.
 */
enum { STEP_CELLS = 16 * 1024, GATHERED_CELLS = 2 * MAX_WIDTH };

typedef struct {
    Bytes text;
    GString *spare;
    size_t guarded_count;
    char gap[64]; /* keeps workers off each other's cache lines */
} WriteWorker;

typedef struct {
    Context *context;
    const TableSchema *schema;
    const Rows *rows;
    WriteStyle style;
    TextSink sink;
    void *data;
    size_t step_rows;
    Value truths[2];
    WriteWorker *workers;
} Writing;

WriteStyle style_for(const TableOptions *options, Format format) {
    bool as_json = format == FORMAT_JSON_LINES;
    bool with_comma = options->decimal == CONVENTION_COMMA && !as_json;
    char usual = format == FORMAT_TSV ? '\t' : with_comma ? ';' : ',';
    return (WriteStyle){.as_json = as_json,
                        .delimiter = options->delimiter && !as_json ? options->delimiter : usual,
                        .decimal_mark = with_comma ? ',' : '.',
                        .has_header = !as_json,
                        .guards_formulas = !options->raw && !as_json && format != FORMAT_TSV};
}

Status cell_text(Context *context, const Column *column, Value value, GString *spare, Text *text) {
    if (value_is_string(value) && !column_holds(column, HOLDS_TERMS)) {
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

static inline Status put_text(const Writing *writing, WriteWorker *worker, Text text,
                              bool may_guard) {
    const WriteStyle *style = &writing->style;
    Bytes *bytes = &worker->text;
    TRY(VECTOR_RESERVE(writing->context->memory, bytes, bytes->count + quoted_size(text)));
    char *out = bytes->items + bytes->count;
    if (style->as_json) {
        out = json_quote(out, text);
    } else if (may_guard && style->guards_formulas && looks_like_formula(text)) {
        out = quote_csv_guarded(out, text, style->delimiter);
        worker->guarded_count++;
    } else {
        out = quote_csv_as_needed(out, text, style->delimiter);
    }
    bytes->count = (size_t)(out - bytes->items);
    return STATUS_OK;
}

static Status put_plain(const Writing *writing, WriteWorker *worker, Text text) {
    return bytes_append(writing->context->memory, &worker->text, text);
}

static Status put_number(const Writing *writing, WriteWorker *worker, const Column *column,
                         Value value) {
    const WriteStyle *style = &writing->style;
    char digits[NUMBER_TEXT_SIZE + NUMBER_DIGITS];
    int places = column_holds(column, HOLDS_DECIMALS) ? MIN(column->places, NUMBER_DIGITS) : 0;
    char *end = number_write(digits, value_number(writing->context->store, value), places,
                             style->decimal_mark);
    Text text = {digits, (size_t)(end - digits)};
    return style->delimiter == style->decimal_mark ? put_text(writing, worker, text, false)
                                                   : put_plain(writing, worker, text);
}

static Status put_other(const Writing *writing, WriteWorker *worker, const Column *column,
                        Value value) {
    bool as_text = column_holds(column, HOLDS_STRINGS) || column_holds(column, HOLDS_TERMS);
    if (value == VALUE_UNDEFINED) {
        return put_plain(writing, worker, text_of(writing->style.as_json ? "null" : ""));
    }
    if (value_is_number(value) && !as_text) {
        return put_number(writing, worker, column, value);
    }
    if ((value == writing->truths[false] || value == writing->truths[true]) && !as_text) {
        return put_plain(writing, worker,
                         text_of(value == writing->truths[true] ? "true" : "false"));
    }
    Text text;
    TRY(cell_text(writing->context, column, value, worker->spare, &text));
    return put_text(writing, worker, text, false);
}

static inline Status put_sign(const Writing *writing, WriteWorker *worker, char sign) {
    return VECTOR_PUSH(writing->context->memory, &worker->text, sign);
}

/* The texts of the row's strings lie `stride` apart. */
static Status put_row(const Writing *writing, WriteWorker *worker, size_t row, const Text *strings,
                      size_t stride) {
    const bool as_json = writing->style.as_json;
    TRY(as_json ? put_sign(writing, worker, '{') : STATUS_OK);
    for (unsigned i = 0; i < writing->schema->width; i++) {
        const Column *column = &writing->schema->columns[i];
        TRY(i > 0 ? put_sign(writing, worker, writing->style.delimiter) : STATUS_OK);
        if (as_json) {
            TRY(put_text(writing, worker, text_of(column->name), false));
            TRY(put_sign(writing, worker, ':'));
        }
        Text string = strings[i * stride];
        TRY(string.bytes ? put_text(writing, worker, string, true)
                         : put_other(writing, worker, column, writing->rows->columns[i][row]));
    }
    TRY(as_json ? put_sign(writing, worker, '}') : STATUS_OK);
    return put_sign(writing, worker, '\n');
}

static void gather_strings(const Writing *writing, size_t first, size_t count, Text *strings) {
    for (unsigned column = 0; column < writing->schema->width; column++, strings += count) {
        if (column_holds(&writing->schema->columns[column], HOLDS_TERMS)) {
            memset(strings, 0, count * sizeof *strings);
        } else {
            value_texts(writing->context->store, writing->rows->columns[column] + first, count,
                        strings);
        }
    }
}

static Status put_rows(const Writing *writing, WriteWorker *worker, size_t first, size_t end) {
    const size_t most = MIN(TEXTS_AT_ONCE, GATHERED_CELLS / MAX(writing->schema->width, 1));
    while (first < end) {
        Text strings[GATHERED_CELLS];
        size_t count = MIN(end - first, most);
        gather_strings(writing, first, count, strings);
        for (size_t row = 0; row < count; row++) {
            TRY(put_row(writing, worker, first + row, strings + row, count));
        }
        first += count;
    }
    return STATUS_OK;
}

static Status put_header(const Writing *writing, WriteWorker *worker) {
    for (unsigned i = 0; i < writing->schema->width; i++) {
        TRY(i > 0 ? put_sign(writing, worker, writing->style.delimiter) : STATUS_OK);
        TRY(put_text(writing, worker, text_of(writing->schema->columns[i].name), false));
    }
    return put_sign(writing, worker, '\n');
}

static Status write_step(void *data, OrderedTasks *tasks, size_t step, unsigned worker_number) {
    const Writing *writing = data;
    WriteWorker *worker = &writing->workers[worker_number];
    size_t first = step * writing->step_rows;
    worker->spare = worker->spare ? worker->spare : g_string_new(NULL);
    worker->text.count = 0;
    TRY(step == 0 && writing->style.has_header ? put_header(writing, worker) : STATUS_OK);
    TRY(put_rows(writing, worker, first, MIN(first + writing->step_rows, writing->rows->count)));
    if (ordered_tasks_wait(tasks, step)) {
        Text text = {worker->text.items, worker->text.count};
        TRY(text.length > 0 ? writing->sink(writing->data, text) : STATUS_OK);
        ordered_tasks_pass(tasks);
    }
    return STATUS_OK;
}

Status writer_write(Context *context, const TableSchema *schema, const Rows *rows, WriteStyle style,
                    TextSink sink, void *data, size_t *guarded_count) {
    Writing writing = {
        context, schema, rows, style, sink, data, STEP_CELLS / MAX(schema->width, 1)};
    unsigned worker_count = workers_count(context->workers);
    TRY(store_symbol(context->store, "false", &writing.truths[false]));
    TRY(store_symbol(context->store, "true", &writing.truths[true]));
    writing.workers = memory_allocate_zeroed(context->memory, worker_count, sizeof(WriteWorker));
    TRY_ALLOCATE(writing.workers);
    Status status =
        ordered_tasks_run(context, rows->count / writing.step_rows + 1, write_step, &writing, NULL);
    *guarded_count = 0;
    for (WriteWorker *worker = writing.workers; worker < writing.workers + worker_count; worker++) {
        *guarded_count += worker->guarded_count;
        VECTOR_FREE(context->memory, &worker->text);
        if (worker->spare) {
            g_string_free(worker->spare, TRUE);
        }
    }
    memory_free(context->memory, writing.workers);
    return status;
}
