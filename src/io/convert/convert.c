/* A column first goes through a loop that takes only the easy cells: plain numbers, or spellings
 * that it has had before. Each representation then has a function for one cell in any form. */
#include "io/convert/convert.h"

#include <assert.h>

#include "base/cell/date_text.h"
#include "base/cell/unicode.h"
#include "base/value/text.h"
#include "io/convert/conversion.h"
#include "io/read/zones.h"

static_assert((int)CELL_SLACK >= (int)SPELLING_SIZE, "the cache reads beyond a cell's end");

static const CellFault FAULT_ENCODING = {
    "is not valid UTF-8", "correct it, or name the encoding, as in --set $.encoding=windows-1252"};
static const CellFault FAULT_ZERO_BYTE = {"holds a zero byte",
                                          "remove it, or name the file's encoding with "
                                          "--set $.encoding=NAME"};
static const CellFault FAULT_NO_BOOL = {"is not a boolean",
                                        "write true or false, yes or no, or 1 or 0"};
static const CellFault FAULT_NO_TERM = {"is not a ground term",
                                        "correct it, or declare the column as a string"};

typedef signed char SixteenBytes __attribute__((vector_size(16)));

static inline SixteenBytes mark_odd_bytes(const char *text, signed char unwanted) {
    SixteenBytes bytes;
    memcpy(&bytes, text, sizeof bytes);
    return (bytes < 1) | (bytes == unwanted);
}

/* Whether every byte lies between 1 and 127, and is not the unwanted one. */
static inline bool is_ascii_without(Text text, signed char unwanted) {
    static const SixteenBytes PLACES = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    SixteenBytes odd = {0};
    for (; text.length > sizeof odd; text = text_from(text, sizeof odd)) {
        odd |= mark_odd_bytes(text.bytes, unwanted);
    }
    odd |= mark_odd_bytes(text.bytes, unwanted) & (PLACES < (signed char)text.length);
    return (load_word((const char *)&odd) | load_word((const char *)&odd + 8)) == 0;
}

static Status decode_legacy(const Conversion *job, size_t row) {
    assert(job->texts[row].length > 0);
    Text text = job->texts[row];
    TextEncoding encoding;
    TRY(sniff_encoding(job->sniffer, &encoding));
    char *copy = cell_allocate(&job->cells->scratch, text.length * UNICODE_GROWTH);
    TRY_ALLOCATE(copy);
    size_t length = encoding == ENCODING_WINDOWS_1252 ? unicode_from_windows_1252(text, copy) : 0;
    if (length == 0) {
        conversion_blame(job, row, &FAULT_ENCODING, text);
        return STATUS_OK;
    }
    /* A no-break space can be recognised as padding only now. */
    bool is_padded = text.bytes[0] == '\xa0' || text.bytes[text.length - 1] == '\xa0';
    job->texts[row] = is_padded ? text_trim((Text){copy, length}) : (Text){copy, length};
    return STATUS_OK;
}

/* Makes a cell composed UTF-8, or blames it. */
static Status clean_text(const Conversion *job, size_t row) {
    Text text = job->texts[row];
    if (is_ascii_without(text, '\0')) {
        return STATUS_OK;
    }
    if (memchr(text.bytes, '\0', text.length)) {
        conversion_blame(job, row, &FAULT_ZERO_BYTE, text);
    } else if (!g_utf8_validate_len(text.bytes, text.length, NULL)) {
        return decode_legacy(job, row);
    } else if (!unicode_is_composed(text)) {
        char *copy = cell_allocate(&job->cells->scratch, text.length * UNICODE_GROWTH);
        TRY_ALLOCATE(copy);
        job->texts[row] = (Text){copy, unicode_compose(text, copy)};
    }
    return STATUS_OK;
}

static Status intern(const Conversion *job, size_t count, Value *values) {
    const TableSchema *schema = job->cells->layout->schema;
    return schema_interns_column(schema, job->column)
               ? schema->interning->intern(schema->interning->data, job->column, job->texts, count,
                                           values)
               : store_strings(job->store, job->texts, count, values);
}

/* Gives the pending rows the values of their texts, of which the empty ones have none. */
static Status intern_texts(const Conversion *job) {
    const RowList *pending = &job->pending;
    Text *texts = job->texts;
    for (size_t i = 0; i < pending->count; i++) {
        Text text = texts[pending->rows[i]];
        texts[i] = (Text){text.length > 0 ? text.bytes : NULL, text.length};
    }
    if (pending->count == job->cells->count) {
        return intern(job, pending->count, job->values);
    }
    Value values[BATCH_ROWS];
    TRY(intern(job, pending->count, values));
    for (size_t i = 0; i < pending->count; i++) {
        job->values[pending->rows[i]] = values[i];
    }
    return STATUS_OK;
}

/* Gives false, and leaves the text alone, unless unwrapping and cleaning it would do no more than
 * take off its quotes. */
static inline bool take_plain_text(Text *cell, bool is_wrapped, bool keeps_quotes) {
    Text text = *cell;
    if (is_wrapped && text.length > 0) {
        char first = text.bytes[0];
        char last = text.bytes[text.length - 1];
        if (first == '"' && last == '"' && text.length >= 2 && !keeps_quotes) {
            text = (Text){text.bytes + 1, text.length - 2};
        } else if (first <= ' ' || last <= ' ') {
            return false;
        }
    }
    if (!is_ascii_without(text, '"')) {
        return false;
    }
    *cell = text;
    return true;
}

static void note_oddity(const Conversion *job, size_t row) {
    Sighting *odd = job->cells->columns[job->column].odd_strings;
    Oddity kind = text_oddity(job->texts[row]);
    if (kind != ODD_NOT && odd[kind].number == 0) {
        odd[kind] = sighting_of(cells_number(job->cells, row), job->texts[row]);
    }
}

static Status convert_strings(const Conversion *job) {
    const bool is_wrapped = job->cells->columns[job->column].unwrap != NULL;
    const bool keeps_quotes = job->cells->format->keeps_quotes;
    Text *texts = job->texts;
    for (size_t i = 0, count = job->pending.count; i < count; i++) {
        size_t row = job->pending.rows[i];
        if (G_UNLIKELY(!take_plain_text(&texts[row], is_wrapped, keeps_quotes))) {
            TRY(conversion_unwrap(job, row));
            TRY(clean_text(job, row));
        }
        if (G_UNLIKELY(text_may_be_odd(texts[row]))) {
            note_oddity(job, row);
        }
    }
    return intern_texts(job);
}

static bool means_null(Text text, const Column *declared) {
    if (column_holds(declared, HOLDS_TERMS) && g_ascii_islower(text.bytes[0])) {
        return false;
    }
    return text_is_word(text, "NULL") || text_is_word(text, "NA") || text_is_word(text, "N/A") ||
           text_equals(text, LITERAL("\\N"));
}

Status convert_typed_cell(const Conversion *job, size_t row, CellReader read) {
    job->values[row] = VALUE_UNDEFINED;
    TRY(clean_text(job, row));
    Text text = text_trim(job->texts[row]);
    job->texts[row] = (Text){NULL, 0};
    if (text.length == 0 || (text.length <= 4 && means_null(text, job->declared))) {
        return STATUS_OK;
    }
    return read(job, row, text);
}

static bool differs_month_first(const ColumnType *type, Text text, const DateStyle *style,
                                const PlainText *plain) {
    PlainText other;
    return !type->normalize(text, style, CONVENTION_MONTH_FIRST, &other) &&
           !text_equals(plain_text_view(plain), plain_text_view(&other));
}

static Status read_plain_string(const Conversion *job, size_t row, Text text) {
    assert(text.length > 0);
    const ColumnType *type = job->declared->type;
    const Layout *layout = job->cells->layout;
    const DateStyle *style = &layout->date_style;
    PlainText plain;
    Convention order = job->sniffer->conventions[job->column];
    const CellFault *fault = type->normalize(text, style, order, &plain);
    if (fault == &FAULT_AMBIGUOUS_DATE && order == CONVENTION_UNKNOWN) {
        TRY(sniff_convention(job->sniffer, job->column, &order));
        fault = type->normalize(text, style, order, &plain);
    }
    if (!fault && order == CONVENTION_UNSETTLED && layout->options->is_share &&
        differs_month_first(type, text, style, &plain)) {
        fault = &FAULT_AMBIGUOUS_DATE;
    }
    if (!fault && type == COLUMN_TIMESTAMP) {
        fault = zones_check(layout, job->column, plain.zoning);
    }
    if (fault) {
        conversion_blame(job, row, fault, text);
        return STATUS_OK;
    }
    assert(plain.length > 0 && plain.length <= PLAIN_TEXT_SIZE);
    char *copy = cell_allocate(&job->cells->scratch, plain.length);
    TRY_ALLOCATE(copy);
    job->texts[row] = (Text){memcpy(copy, plain.bytes, plain.length), plain.length};
    return STATUS_OK;
}

static Status convert_plain_strings(const Conversion *job) {
    bool (*const is_plain)(Text) =
        zones_are_expected(job->cells->layout, job->column) ? NULL : job->declared->type->is_plain;
    const Text *texts = job->texts;
    for (size_t i = 0; i < job->pending.count; i++) {
        size_t row = job->pending.rows[i];
        if (texts[row].length > 0 && (!is_plain || !is_plain(texts[row]))) {
            TRY(conversion_unwrap(job, row));
            TRY(is_plain && is_plain(texts[row]) ? STATUS_OK
                                                 : convert_typed_cell(job, row, read_plain_string));
        }
    }
    return intern_texts(job);
}

static Status read_bool(const Conversion *job, size_t row, Text text) {
    assert(text.length > 0);
    static const char *const WORDS[][2] = {{"false", "true"}, {"no", "yes"}, {"f", "t"},
                                           {"n", "y"},        {"0", "1"},    {"0.0", "1.0"},
                                           {"off", "on"}};
    for (size_t i = 0; i < G_N_ELEMENTS(WORDS); i++) {
        if (text_is_word(text, WORDS[i][false]) || text_is_word(text, WORDS[i][true])) {
            return store_truth(job->store, text_is_word(text, WORDS[i][true]), &job->values[row]);
        }
    }
    conversion_blame(job, row, &FAULT_NO_BOOL, text);
    return STATUS_OK;
}

static Status read_term(const Conversion *job, size_t row, Text text) {
    assert(text.length > 0);
    TRY(value_parse(job->store, text, &job->values[row]));
    if (job->values[row] == VALUE_UNDEFINED) {
        conversion_blame(job, row, &FAULT_NO_TERM, text);
    }
    return STATUS_OK;
}

static Status convert_typed_cells(const Conversion *job, CellReader read) {
    for (size_t i = 0; i < job->pending.count; i++) {
        TRY(conversion_unwrap(job, job->pending.rows[i]));
        TRY(convert_typed_cell(job, job->pending.rows[i], read));
    }
    return STATUS_OK;
}

static Status convert_bools(const Conversion *job) {
    return convert_typed_cells(job, read_bool);
}

static Status convert_terms(const Conversion *job) {
    return convert_typed_cells(job, read_term);
}

/* Converts the pending rows. */
typedef Status (*Converter)(const Conversion *job);

static Status convert_and_remember(const Conversion *job, SpellingCache *cache, Converter convert) {
    const RowList *pending = &job->pending;
    Text spellings[BATCH_ROWS];
    for (size_t i = 0; i < pending->count; i++) {
        spellings[i] = job->texts[pending->rows[i]];
    }
    TRY(convert(job));
    for (size_t i = 0; i < pending->count; i++) {
        size_t row = pending->rows[i];
        if (!cells_may_be_bad(job->cells, job->column, row)) {
            TRY(spelling_cache_add(cache, spellings[i], job->values[row]));
        }
    }
    return STATUS_OK;
}

static bool ends_input(const Cells *cells) {
    return cells->next_record == cells->record_count &&
           cells->start.offset + CHUNK_SIZE >= cells->layout->rows.size;
}

static Status convert_by_spelling(Conversion *job, Converter convert) {
    SpellingCache *cache = &job->cells->columns[job->column].spellings;
    spelling_cache_find(cache, job->texts, job->cells->count, job->values, &job->pending);
    return cache->is_given_up || ends_input(job->cells) ? convert(job)
                                                        : convert_and_remember(job, cache, convert);
}

static Status convert_texts(Conversion *job) {
    switch (job->declared->type->representation) {
    case HOLDS_INTEGERS:
    case HOLDS_DECIMALS:
        return convert_numbers(job);
    case HOLDS_PLAIN_STRINGS:
        return convert_by_spelling(job, convert_plain_strings);
    case HOLDS_TRUTHS:
        return convert_by_spelling(job, convert_bools);
    case HOLDS_TERMS:
        return convert_by_spelling(job, convert_terms);
    case HOLDS_STRINGS:
    case HOLDS_ANYTHING:
        break;
    }
    return convert_by_spelling(job, convert_strings);
}

Status convert_column(Sniffer *sniffer, Cells *cells, unsigned column, Value *values) {
    assert(column < cells->layout->schema->width);
    const Layout *layout = cells->layout;
    Conversion job = {sniffer,
                      cells,
                      column,
                      &layout->schema->columns[column],
                      layout->context->store,
                      cells->columns[column].texts,
                      values,
                      column_most_places(&layout->schema->columns[column])};
    bool is_done = false;
    TRY(cells->format->take_values ? cells->format->take_values(cells, column, values, &is_done)
                                   : STATUS_OK);
    if (is_done) {
        return STATUS_OK;
    }
    TRY(convert_texts(&job));
    if (cells->format->merge_values) {
        cells->format->merge_values(cells, column, values);
    }
    return STATUS_OK;
}
