/* The reading half of table_io.h: opens the parts of a table, and reads them in turn. */
#include "io/state.h"

#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <unistd.h>

#include "base/rows/sort.h"
#include "io/csv/rows.h"
#include "io/database/database.h"
#include "io/file/staged_file.h"
#include "io/read/held_files.h"
#include "io/read/reader.h"
#include "io/read/rejects.h"
#include "io/read/row_count.h"
#include "io/read/zones.h"

/* Without `with_rows`, only the columns are checked and the part stays closed. */
static Status open_database_part(TableIo *io, const NamedTable *table, const TableSchema *schema,
                                 const Place *place, bool with_rows, InputPart *part) {
    Context *context = io->context;
    Database *database;
    g_auto(Selection) selection = {0};
    TRY(database_connect(context, io->databases[TABLE_INPUT], place, TABLE_INPUT, &database));
    TRY(selection_open(database, schema, &table->options, TABLE_INPUT, &selection));
    if (!with_rows) {
        return STATUS_OK;
    }
    part->input =
        (Input){.label = g_strdup(selection.label), .format = &CSV_ROWS_FORMAT, .is_spooled = true};
    TRY(file_open_spool(context, selection.label, &part->input.file));
    TRY(database->methods->copy_out(database, &selection, &part->input.file));
    part->is_open = true;
    return STATUS_OK;
}

static Status refuse_overwriting(Context *context, const NamedTable *table, const Place *place) {
    if (!table->options.rejects || strcmp(place->address, "-") == 0) {
        return STATUS_OK;
    }
    g_autofree char *source = staged_file_target(place->address);
    g_autofree char *rejects = staged_file_target(table->options.rejects);
    if (strcmp(source, rejects) != 0) {
        return STATUS_OK;
    }
    return diagnostics_error(context->diagnostics, STATUS_PROGRAM, (Location){0},
                             "--set %s.rejects would overwrite the table itself; name another file",
                             table->name);
}

static Status open_part(TableIo *io, const NamedTable *table, const TableSchema *schema,
                        bool with_rows, InputPart *part) {
    input_close(&part->input);
    if (part->source) {
        part->input = (Input){.label = g_strconcat("table ", table->name, NULL),
                              .file = part->format->source_file(part->source),
                              .format = part->format,
                              .source = part->source,
                              .is_spooled = true};
        part->is_open = true;
        return STATUS_OK;
    }
    g_auto(Place) place = {0};
    TRY(named_table_resolve(io, table, TABLE_INPUT, part->binding, &place));
    part->is_in_database = place.database != NULL;
    if (place.database) {
        return open_database_part(io, table, schema, &place, with_rows, part);
    }
    if (place.folder && access(place.address, F_OK) != 0 && (errno == ENOENT || errno == ENOTDIR)) {
        return diagnostics_error(io->context->diagnostics, STATUS_IO, schema->location,
                                 "cannot read %s: %s; name the tables' folder with -F, or this "
                                 "one's file with -i %s=FILE",
                                 place.label, g_strerror(errno), table->name);
    }
    TRY(refuse_overwriting(io->context, table, &place));
    int held;
    TRY(held_files_take(io, place.address, &held));
    TRY(input_open(io->context, schema, place.address, held, &table->options, &part->input));
    part->is_open = true;
    return STATUS_OK;
}

static NamedTable *find_input(TableIo *io, const TableSchema *schema) {
    assert(schema->width <= MAX_WIDTH);
    NamedTable *table = table_io_find(io, schema->name);
    if (table->parts->len == 0) {
        named_table_add_part(table);
    }
    return table;
}

/* Leaves the layout without an input where a database's part stays closed. */
static Status lay_out_part(TableIo *io, const NamedTable *table, const TableSchema *schema,
                           guint index, bool with_rows, Layout *layout) {
    InputPart *part = table->parts->pdata[index];
    TRY(part->is_open ? STATUS_OK : open_part(io, table, schema, with_rows, part));
    *layout = (Layout){io->context, schema, &table->options, part->is_open ? &part->input : NULL};
    if (with_rows && part->known_strings == 0) {
        part->known_strings = MAX(store_string_count(io->context->store), 1);
    }
    layout->known_strings = part->known_strings;
    return layout->input ? layout_find(layout) : STATUS_OK;
}

Status table_io_check_header(TableIo *io, const TableSchema *schema) {
    NamedTable *table = find_input(io, schema);
    for (guint i = 0; i < table->parts->len; i++) {
        g_auto(Layout) layout = {0};
        TRY(lay_out_part(io, table, schema, i, false, &layout));
    }
    return table->options.rejects ? table_io_stage_rejects(io, table, NULL) : STATUS_OK;
}

Status table_io_size(TableIo *io, const TableSchema *schema, uint64_t *size) {
    TRY(table_io_check_header(io, schema));
    const NamedTable *table = find_input(io, schema);
    bool is_in_database = false;
    *size = 0;
    for (guint i = 0; i < table->parts->len; i++) {
        const InputPart *part = table->parts->pdata[i];
        is_in_database |= part->is_in_database;
        *size += part->input.file.size;
    }
    *size = is_in_database ? 0 : *size;
    return STATUS_OK;
}

static Status set_aside(TableIo *io, const NamedTable *table, const TableSchema *schema,
                        Rows *rejects) {
    Context *context = io->context;
    TRY(rows_sort(context, rejects));
    TRY(table_io_stage_rejects(io, table, rejects));
    if (rejects->count > 0) {
        Text reason = value_text(context->store, rejects->columns[2][0]);
        diagnostics_warning(
            context->diagnostics, schema->location,
            "%zu bad row%s of table %s set aside for %s; the first, at %" PRId64 ": %.*s",
            rejects->count, rejects->count == 1 ? "" : "s", table->name, table->options.rejects,
            value_to_small(rejects->columns[1][0]), (int)reason.length, reason.bytes);
    }
    return STATUS_OK;
}

static Status read_parts(TableIo *io, const NamedTable *table, const TableSchema *schema,
                         RowSink sink, void *data, Rows *rejects) {
    PartsSoFar so_far = {.has_several = table->parts->len > 1};
    ColumnZones zones = {0};
    g_autoptr(GString) places = g_string_new(NULL);
    for (guint i = 0; i < table->parts->len; i++) {
        InputPart *part = table->parts->pdata[i];
        g_auto(Layout) layout = {0};
        /* A database's spool holds only the columns that were declared when it was made. */
        part->is_open &= !part->is_in_database || schema->is_repeated;
        TRY(lay_out_part(io, table, schema, i, true, &layout));
        layout.earlier_rows = so_far.row_count + rejects->count;
        TRY(zones_survey(&layout, &zones));
        layout.zones = &zones;
        TRY(reader_read(&layout, sink, data, table->options.rejects ? rejects : NULL, &so_far));
        g_string_append(g_string_append(places, i > 0 ? ", " : ""), part->input.label);
    }
    if (schema->is_repeated) {
        return STATUS_OK;
    }
    table_io_count(
        io, (TableCount){table->name, TABLE_INPUT, places->str, so_far.row_count, rejects->count});
    TRY(row_count_check_least(io->context, schema, &table->options, places->str, so_far.row_count));
    return table->options.rejects ? set_aside(io, table, schema, rejects) : STATUS_OK;
}

/* A snapshot that outlived the reading would hold up the database's writers for the whole run. */
static void end_unneeded_snapshots(TableIo *io) {
    bool needed = !io->knows_inputs;
    for (guint i = 0; i < io->named->len; i++) {
        needed |= ((const NamedTable *)io->named->pdata[i])->is_awaited;
    }
    if (!needed) {
        g_ptr_array_set_size(io->databases[TABLE_INPUT], 0);
    }
}

Status table_io_read(TableIo *io, const TableSchema *schema, RowSink sink, void *data) {
    NamedTable *table = find_input(io, schema);
    Rows rejects = {.memory = io->context->memory, .width = REJECT_WIDTH};
    Status status = read_parts(io, table, schema, sink, data, &rejects);
    rows_free(&rejects);
    table->is_awaited = false;
    end_unneeded_snapshots(io);
    return status;
}

Status table_io_trace(TableIo *io, const TableSchema *schema, RowTracer tracer, void *data) {
    return table_io_trace_filtered(io, schema, NULL, tracer, data);
}

Status table_io_trace_filtered(TableIo *io, const TableSchema *schema, CellFilter filter,
                               RowTracer tracer, void *data) {
    NamedTable *table = find_input(io, schema);
    TraceProgress progress = {0};
    for (guint i = 0; i < table->parts->len && !progress.is_done; i++) {
        g_auto(Layout) layout = {0};
        TRY(lay_out_part(io, table, schema, i, true, &layout));
        layout.earlier_rows = progress.row_count;
        TRY(reader_trace(&layout, filter, tracer, data, &progress));
    }
    return STATUS_OK;
}
