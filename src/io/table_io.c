/* The settings of a run's tables, the rows that the caller hands over, and the counts. */
#include "io/state.h"

#include <assert.h>

#include "base/thread/forks.h"
#include "io/arrow/source.h"
#include "io/arrow/take.h"
#include "io/csv/rows.h"
#include "io/database/replacement.h"
#include "io/file/staged_file.h"
#include "io/read/names.h"

static void clear_file(void *file) {
    file_close(file);
}

static void clear_staged_file(void *staged) {
    staged_file_free(staged);
}

TableIo *table_io_new(Context *context) {
    TableIo *io = g_new(TableIo, 1);
    *io = (TableIo){
        .context = context,
        .fork_generation = fork_generation(),
        .default_places = {g_strdup("."), g_strdup(".")},
        .named = g_ptr_array_new(),
        .databases = {g_ptr_array_new_with_free_func(database_close),
                      g_ptr_array_new_with_free_func(database_close)},
        .staged_files = g_array_new(FALSE, TRUE, sizeof(StagedFile)),
        .held_files = g_array_new(FALSE, TRUE, sizeof(File)),
        .replacements = g_ptr_array_new_with_free_func(replacement_free),
        .writers = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free),
        .counts = g_array_new(FALSE, FALSE, sizeof(TableCount)),
        .strings = g_string_chunk_new(256),
    };
    g_array_set_clear_func(io->held_files, clear_file);
    g_array_set_clear_func(io->staged_files, clear_staged_file);
    return io;
}

static void free_named(NamedTable *table) {
    for (guint i = 0; i < table->parts->len; i++) {
        InputPart *part = table->parts->pdata[i];
        input_close(&part->input);
        if (part->source) {
            part->format->free_source(part->source);
        }
        g_free(part->binding);
    }
    g_ptr_array_unref(table->parts);
    options_clear(&table->options);
    g_free(table->output_binding);
    g_free(table->name);
    g_free(table);
}

void table_io_free(TableIo *io) {
    if (!io) {
        return;
    }
    table_io_abandon(io);
    for (guint i = 0; i < io->named->len; i++) {
        free_named(io->named->pdata[i]);
    }
    for (size_t direction = 0; direction < G_N_ELEMENTS(io->databases); direction++) {
        g_ptr_array_unref(io->databases[direction]);
        g_free(io->default_places[direction]);
    }
    g_ptr_array_unref(io->named);
    g_array_unref(io->staged_files);
    g_array_unref(io->held_files);
    g_ptr_array_unref(io->replacements);
    g_hash_table_unref(io->writers);
    g_array_unref(io->counts);
    g_string_chunk_free(io->strings);
    g_free(io);
}

NamedTable *table_io_find(TableIo *io, const char *name) {
    for (guint i = 0; i < io->named->len; i++) {
        NamedTable *table = io->named->pdata[i];
        if (strcmp(table->name, name) == 0) {
            return table;
        }
    }
    NamedTable *table = g_new(NamedTable, 1);
    *table = (NamedTable){.name = g_strdup(name), .parts = g_ptr_array_new_with_free_func(g_free)};
    g_ptr_array_add(io->named, table);
    return table;
}

InputPart *named_table_add_part(NamedTable *table) {
    InputPart *part = g_new0(InputPart, 1);
    g_ptr_array_add(table->parts, part);
    return part;
}

Status named_table_resolve(TableIo *io, const NamedTable *table, TableDirection direction,
                           const char *binding, Place *place) {
    return place_resolve(io->context, binding ? binding : io->default_places[direction], !binding,
                         direction, table->name, &table->options, place);
}

void table_io_set_default_place(TableIo *io, TableDirection direction, const char *place) {
    g_free(io->default_places[direction]);
    io->default_places[direction] = g_strdup(place);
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

bool table_io_uses_standard_stream(const TableIo *io, TableDirection direction) {
    bool used = is_standard(io->default_places[direction], direction);
    for (guint i = 0; i < io->named->len; i++) {
        used |= uses_standard_stream(io->named->pdata[i], direction);
    }
    return used;
}

Status table_io_bind(TableIo *io, TableDirection direction, const char *name, const char *place) {
    Diagnostics *diagnostics = io->context->diagnostics;
    /* `-i URL`, split at the first "=", has all but the end of the URL as its name. */
    if (strstr(name, "://")) {
        return diagnostics_error(diagnostics, STATUS_PROGRAM, (Location){0},
                                 "a binding lacks the table's name; write NAME=URL");
    }
    if (is_standard(place, direction) && table_io_uses_standard_stream(io, direction)) {
        return diagnostics_error(diagnostics, STATUS_PROGRAM, (Location){0},
                                 "standard %s holds only one table; give %s a file",
                                 direction == TABLE_INPUT ? "input" : "output", name);
    }
    NamedTable *table = table_io_find(io, name);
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

static InputPart *add_source(NamedTable *table, const Format *format, void *source) {
    assert(format->source_file && format->free_source);
    InputPart *part = named_table_add_part(table);
    part->format = format;
    part->source = source;
    return part;
}

Status table_io_add_rows(TableIo *io, const char *name, const char *const *column_names,
                         unsigned width, const char *const *cells, size_t row_count) {
    NamedTable *table = table_io_find(io, name);
    InputPart *part = table->parts->len > 0 ? table->parts->pdata[table->parts->len - 1] : NULL;
    /* Rows under the same names go on in the last part, so that they are numbered on. */
    if (!part || part->format != &CSV_ROWS_FORMAT ||
        !csv_rows_have_names(part->source, column_names, width)) {
        part = add_source(table, &CSV_ROWS_FORMAT,
                          csv_rows_new(io->context->memory, column_names, width));
    }
    part->is_open = false;
    return csv_rows_append(part->source, cells, row_count);
}

Status table_io_add_arrow(TableIo *io, const char *name, struct ArrowArrayStream *stream) {
    ArrowSource *source = NULL;
    TRY(arrow_source_new(io->context, name, stream, &source));
    add_source(table_io_find(io, name), &ARROW_FORMAT, source);
    return STATUS_OK;
}

Status table_io_add_arrow_pieces(TableIo *io, const char *name, const ArrowPieces *pieces) {
    ArrowSource *source = NULL;
    TRY(arrow_source_new_in_pieces(io->context, name, pieces, &source));
    add_source(table_io_find(io, name), &ARROW_FORMAT, source);
    return STATUS_OK;
}

Status table_io_set_option(TableIo *io, const char *name, const char *key, const char *value) {
    return options_set(&table_io_find(io, name)->options, io->context->diagnostics, name, key,
                       value);
}

void table_io_mark_share(TableIo *io, const char *name) {
    table_io_find(io, name)->options.is_share = true;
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

Status table_io_check_names(TableIo *io, const char *const *inputs, const char *const *outputs) {
    for (guint i = 0; i < io->named->len; i++) {
        TRY(check_name(io->context->diagnostics, io->named->pdata[i], inputs, outputs));
    }
    for (; *inputs; inputs++) {
        table_io_find(io, *inputs)->is_awaited = true;
    }
    io->knows_inputs = true;
    return STATUS_OK;
}

void table_io_count(TableIo *io, TableCount count) {
    count.name = g_string_chunk_insert(io->strings, count.name);
    count.place = g_string_chunk_insert(io->strings, count.place);
    g_array_append_val(io->counts, count);
}

const TableCount *table_io_counts(const TableIo *io, size_t *count) {
    *count = io->counts->len;
    return (const TableCount *)(const void *)io->counts->data;
}
