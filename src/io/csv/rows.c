#include "io/csv/rows.h"

#include "io/csv/cut.h"
#include "io/csv/quote.h"
#include "io/csv/write.h"
#include "io/read/names.h"

struct CsvRows {
    Memory *memory;
    GStrv names;
    unsigned width;
    Bytes text;
};

CsvRows *csv_rows_new(Memory *memory, const char *const *names, unsigned width) {
    CsvRows *rows = g_new(CsvRows, 1);
    *rows = (CsvRows){memory, g_new0(char *, width + 1), width};
    for (unsigned i = 0; i < width; i++) {
        rows->names[i] = g_strdup(names[i]);
    }
    return rows;
}

bool csv_rows_have_names(const CsvRows *rows, const char *const *names, unsigned width) {
    bool are_equal = rows->width == width;
    for (unsigned i = 0; are_equal && i < width; i++) {
        are_equal = g_strcmp0(rows->names[i], names[i]) == 0;
    }
    return are_equal;
}

static Status append_row(CsvRows *rows, const char *const *cells) {
    Bytes *out = &rows->text;
    for (unsigned i = 0; i < rows->width; i++) {
        TRY(i > 0 ? VECTOR_PUSH(rows->memory, out, ',') : STATUS_OK);
        if (cells[i]) {
            Text text = text_of(cells[i]);
            TRY(VECTOR_RESERVE(rows->memory, out, out->count + csv_quoted_bound(text)));
            out->count = (size_t)(csv_quote(out->items + out->count, text) - out->items);
        }
    }
    return VECTOR_PUSH(rows->memory, out, '\n');
}

Status csv_rows_append(CsvRows *rows, const char *const *cells, size_t row_count) {
    size_t before = rows->text.count;
    Status status = STATUS_OK;
    for (size_t row = 0; row < row_count && status == STATUS_OK; row++) {
        status = append_row(rows, cells + row * rows->width);
    }
    rows->text.count = status == STATUS_OK ? rows->text.count : before;
    return status;
}

static File source_file(const void *source) {
    const CsvRows *rows = source;
    return (File){.bytes = rows->text.items, .size = rows->text.count};
}

static void free_source(void *source) {
    CsvRows *rows = source;
    VECTOR_FREE(rows->memory, &rows->text);
    g_strfreev(rows->names);
    g_free(rows);
}

static Status find_layout(Layout *layout) {
    const CsvRows *rows = layout->input->source;
    unsigned width = rows ? rows->width : layout->schema->width;
    records_set_layout(layout, (RecordLayout){',', MAX(width, 1), .dialect.is_generated = true});
    return rows ? names_locate(layout->context, layout->schema, (const char *const *)rows->names,
                               layout->input->label, layout->positions)
                : STATUS_OK;
}

static Status write_rows(Writing *writing) {
    return csv_write(writing, (CsvStyle){.delimiter = ',', .decimal_mark = '.'});
}

const Format CSV_ROWS_FORMAT = {
    .is_utf8 = true,
    .chunks = &RECORD_CHUNKS,
    .find_layout = find_layout,
    .take = csv_take,
    .write = write_rows,
    .source_file = source_file,
    .free_source = free_source,
};
