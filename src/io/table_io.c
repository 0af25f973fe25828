/* The settings and the counts. */
#include "io/state.h"

#include "io/arrow/source.h"
#include "io/database/database.h"
#include "io/file/staged_file.h"
#include "io/read/names.h"
#include "io/write/quote.h"

static void clear_staged_file(void *staged) {
    staged_file_free(staged);
}

Tables *tables_new(Context *context) {
    Tables *tables = g_new(Tables, 1);
    *tables = (Tables){
        .context = context,
        .default_places = {g_strdup("."), g_strdup(".")},
        .named = g_ptr_array_new(),
        .databases = {g_ptr_array_new_with_free_func(database_close),
                      g_ptr_array_new_with_free_func(database_close)},
        .staged_files = g_array_new(FALSE, TRUE, sizeof(StagedFile)),
        .new_folders = g_ptr_array_new_with_free_func(g_free),
        .writers = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free),
        .counts = g_array_new(FALSE, FALSE, sizeof(TableCount)),
        .strings = g_string_chunk_new(256),
    };
    g_array_set_clear_func(tables->staged_files, clear_staged_file);
    return tables;
}

static void free_named(Memory *memory, NamedTable *table) {
    for (guint i = 0; i < table->parts->len; i++) {
        InputPart *part = table->parts->pdata[i];
        input_close(&part->input);
        VECTOR_FREE(memory, &part->rows);
        arrow_source_free(part->arrow);
        g_strfreev(part->names);
        g_free(part->binding);
    }
    g_ptr_array_unref(table->parts);
    options_clear(&table->options);
    g_free(table->output_binding);
    g_free(table->name);
    g_free(table);
}

void tables_free(Tables *tables) {
    if (!tables) {
        return;
    }
    tables_abandon(tables);
    for (guint i = 0; i < tables->named->len; i++) {
        free_named(tables->context->memory, tables->named->pdata[i]);
    }
    for (int direction = TABLE_INPUT; direction <= TABLE_OUTPUT; direction++) {
        g_ptr_array_unref(tables->databases[direction]);
        g_free(tables->default_places[direction]);
    }
    g_ptr_array_unref(tables->named);
    g_array_unref(tables->staged_files);
    g_ptr_array_unref(tables->new_folders);
    g_hash_table_unref(tables->writers);
    g_array_unref(tables->counts);
    g_string_chunk_free(tables->strings);
    g_free(tables);
}

NamedTable *tables_find(Tables *tables, const char *name) {
    for (guint i = 0; i < tables->named->len; i++) {
        NamedTable *table = tables->named->pdata[i];
        if (strcmp(table->name, name) == 0) {
            return table;
        }
    }
    NamedTable *table = g_new(NamedTable, 1);
    *table = (NamedTable){.name = g_strdup(name), .parts = g_ptr_array_new_with_free_func(g_free)};
    g_ptr_array_add(tables->named, table);
    return table;
}

InputPart *named_table_add_part(NamedTable *table) {
    InputPart *part = g_new0(InputPart, 1);
    g_ptr_array_add(table->parts, part);
    return part;
}

void tables_set_default_place(Tables *tables, TableDirection direction, const char *place) {
    g_free(tables->default_places[direction]);
    tables->default_places[direction] = g_strdup(place);
}

static bool is_standard(const char *place, TableDirection direction) {
    return place && place_is_standard(place, direction);
}

static bool uses_standard_stream(const NamedTable *table, TableDirection direction) {
    if (direction == TABLE_OUTPUT) {
        return is_standard(table->output_binding, direction) ||
               is_standard(table->options.rejects, direction);
    }
    for (guint i = 0; i < table->parts->len; i++) {
        if (is_standard(((const InputPart *)table->parts->pdata[i])->binding, direction)) {
            return true;
        }
    }
    return false;
}

bool tables_use_standard_stream(const Tables *tables, TableDirection direction) {
    bool used = is_standard(tables->default_places[direction], direction);
    for (guint i = 0; i < tables->named->len; i++) {
        used |= uses_standard_stream(tables->named->pdata[i], direction);
    }
    return used;
}

Status tables_bind(Tables *tables, TableDirection direction, const char *name, const char *place) {
    Diagnostics *diagnostics = tables->context->diagnostics;
    /* `-i URL`, split at the first "=", has all but the end of the URL as its name. */
    if (strstr(name, "://")) {
        return diagnostics_error(diagnostics, STATUS_PROGRAM, (Location){0},
                                 "a binding lacks the table's name; write NAME=URL");
    }
    if (is_standard(place, direction) && tables_use_standard_stream(tables, direction)) {
        return diagnostics_error(diagnostics, STATUS_PROGRAM, (Location){0},
                                 "standard %s holds only one table; give %s a file",
                                 direction == TABLE_INPUT ? "input" : "output", name);
    }
    NamedTable *table = tables_find(tables, name);
    if (direction == TABLE_INPUT) {
        named_table_add_part(table)->binding = g_strdup(place);
    } else if (table->output_binding) {
        return diagnostics_error(diagnostics, STATUS_PROGRAM, (Location){0},
                                 "the output table %s is bound twice; keep one -o", name);
    } else {
        table->output_binding = g_strdup(place);
    }
    return STATUS_OK;
}

/* The table's last part if it holds the caller's rows under the same names, else a new one. */
static InputPart *find_part_for_rows(NamedTable *table, const char *const *names, unsigned width) {
    GStrv copy = g_new0(char *, width + 1);
    for (unsigned i = 0; i < width; i++) {
        copy[i] = g_strdup(names[i]);
    }
    InputPart *part = table->parts->len > 0 ? table->parts->pdata[table->parts->len - 1] : NULL;
    if (!part || !part->names ||
        !g_strv_equal((const char *const *)part->names, (const char *const *)copy)) {
        part = named_table_add_part(table);
        part->names = copy;
    } else {
        g_strfreev(copy);
    }
    return part;
}

static Status append_row(Memory *memory, Bytes *rows, const char *const *cells, unsigned width) {
    for (unsigned i = 0; i < width; i++) {
        TRY(i > 0 ? VECTOR_PUSH(memory, rows, ',') : STATUS_OK);
        if (cells[i]) {
            Text text = text_of(cells[i]);
            TRY(VECTOR_RESERVE(memory, rows, rows->count + quoted_size(text)));
            rows->count = (size_t)(quote_csv(rows->items + rows->count, text) - rows->items);
        }
    }
    return VECTOR_PUSH(memory, rows, '\n');
}

Status tables_add_rows(Tables *tables, const char *name, const char *const *column_names,
                       unsigned width, const char *const *cells, size_t row_count) {
    InputPart *part = find_part_for_rows(tables_find(tables, name), column_names, width);
    size_t before = part->rows.count;
    Status status = STATUS_OK;
    for (size_t row = 0; row < row_count && status == STATUS_OK; row++) {
        status = append_row(tables->context->memory, &part->rows, cells + row * width, width);
    }
    part->rows.count = status == STATUS_OK ? part->rows.count : before;
    part->is_open = false;
    return status;
}

Status tables_add_arrow(Tables *tables, const char *name, struct ArrowArrayStream *stream) {
    ArrowSource *source = NULL;
    TRY(arrow_source_new(tables->context, name, stream, &source));
    named_table_add_part(tables_find(tables, name))->arrow = source;
    return STATUS_OK;
}

Status tables_set_option(Tables *tables, const char *name, const char *key, const char *value) {
    return options_set(&tables_find(tables, name)->options, tables->context->diagnostics, name, key,
                       value);
}

void tables_mark_share(Tables *tables, const char *name) {
    tables_find(tables, name)->options.is_share = true;
}

static Status refuse_name(Diagnostics *diagnostics, const char *name, const char *verb,
                          const char *const *known) {
    g_autofree char *plural = g_strdup_printf("tables that it %s", verb);
    g_autofree char *advice = names_advise(name, known, plural);
    return diagnostics_error(diagnostics, STATUS_PROGRAM, (Location){0},
                             "the program %s no table called %s; %s", verb, name, advice);
}

static Status check_name(Diagnostics *diagnostics, const NamedTable *table,
                         const char *const *inputs, const char *const *outputs) {
    bool is_read = g_strv_contains(inputs, table->name);
    bool is_written = g_strv_contains(outputs, table->name);
    if (table->parts->len > 0 && !is_read) {
        return refuse_name(diagnostics, table->name, "reads", inputs);
    }
    if (table->output_binding && !is_written) {
        return refuse_name(diagnostics, table->name, "writes", outputs);
    }
    if (!is_read && !is_written) {
        g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
        for (const char *const *name = inputs; *name; name++) {
            g_strv_builder_add(builder, *name);
        }
        for (const char *const *name = outputs; *name; name++) {
            g_strv_builder_add(builder, *name);
        }
        g_auto(GStrv) all = g_strv_builder_end(builder);
        return refuse_name(diagnostics, table->name, "has", (const char *const *)all);
    }
    return is_read && is_written ? STATUS_OK
                                 : options_check_use(&table->options, diagnostics, table->name,
                                                     is_read ? TABLE_INPUT : TABLE_OUTPUT);
}

Status tables_check_names(Tables *tables, const char *const *inputs, const char *const *outputs) {
    for (guint i = 0; i < tables->named->len; i++) {
        TRY(check_name(tables->context->diagnostics, tables->named->pdata[i], inputs, outputs));
    }
    for (; *inputs; inputs++) {
        tables_find(tables, *inputs)->is_awaited = true;
    }
    tables->knows_inputs = true;
    return STATUS_OK;
}

void tables_count(Tables *tables, TableCount count) {
    count.name = g_string_chunk_insert(tables->strings, count.name);
    count.place = g_string_chunk_insert(tables->strings, count.place);
    g_array_append_val(tables->counts, count);
}

const TableCount *tables_counts(const Tables *tables, size_t *count) {
    *count = tables->counts->len;
    return (const TableCount *)(const void *)tables->counts->data;
}
