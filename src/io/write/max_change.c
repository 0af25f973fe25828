#include "io/write/max_change.h"

#include <errno.h>
#include <inttypes.h>
#include <unistd.h>

#include "io/file/staged_file.h"
#include "io/read/cells.h"

Status max_change_check_place(Context *context, const char *table, const TableOptions *options,
                              const Place *place) {
    if (!options->max_change.text || place->database || !path_is_stream(place->address)) {
        return STATUS_OK;
    }
    return diagnostics_error(context->diagnostics, STATUS_PROGRAM, (Location){0},
                             "--set %s.max-change compares with the earlier table, but %s keeps "
                             "none; write to a file or a database, or remove the option",
                             table, place->label);
}

static bool is_allowed(const ChangeLimit *limit, RowChange change) {
    __int128 difference =
        MAX(change.old_rows, change.new_rows) - MIN(change.old_rows, change.new_rows);
    return limit->is_relative
               ? difference * CHANGE_WHOLE <= (__int128)limit->amount * change.old_rows
               : difference <= limit->amount;
}

Status max_change_check(Context *context, const TableSchema *schema, const TableOptions *options,
                        RowChange change) {
    if (is_allowed(&options->max_change, change)) {
        return STATUS_OK;
    }
    return diagnostics_error(
        context->diagnostics, STATUS_DATA, schema->location,
        "%s would go from %" PRIu64 " row%s to %" PRIu64 ", a larger change than --set "
        "%s.max-change=%s allows; check that the inputs are whole, and if the new table is right, "
        "run once without the option",
        change.label, change.old_rows, change.old_rows == 1 ? "" : "s", change.new_rows,
        schema->name, options->max_change.text);
}

static Status count_taken_rows(Cells *cells, uint64_t *count) {
    RecordPosition position = cells->layout->first_row;
    do {
        TRY(context_poll(cells->layout->context));
        TRY(cells_take_next(cells, &position));
        *count += cells->count;
    } while (cells->count > 0);
    return STATUS_OK;
}

/* No cell is converted, so a bad row counts like any other. */
static Status count_rows(Context *context, const TableSchema *schema, const TableOptions *options,
                         const Input *input, uint64_t *count) {
    *count = 0;
    g_auto(Layout) layout = {context, schema, options, input};
    TRY(layout_find(&layout));
    Cells *cells = cells_new(&layout);
    TRY_ALLOCATE(cells);
    Status status = count_taken_rows(cells, count);
    cells_free(cells);
    return status;
}

/* The output's columns show best where the header is, but the program may have had others then. */
static Status count_rows_of_input(Context *context, const TableSchema *schema,
                                  const TableOptions *options, const Input *input,
                                  uint64_t *count) {
    if (input->file.size == input->start) {
        return STATUS_OK;
    }
    TableSchema earlier = {schema->name, schema->columns, schema->width, .is_repeated = true};
    Status status = count_rows(context, &earlier, options, input, count);
    if (status == STATUS_DATA) {
        earlier.width = 0;
        status = count_rows(context, &earlier, options, input, count);
    }
    return status;
}

static Status count_rows_of_file(Context *context, const TableSchema *schema,
                                 const TableOptions *options, const char *path, uint64_t *count) {
    /* The other options are about an input of the same name. */
    const TableOptions written = {.format = options->format,
                                  .delimiter = options->delimiter,
                                  .encoding = options->encoding,
                                  .sheet = options->sheet};
    Input input;
    Status status = input_open(context, schema, path, -1, &written, &input);
    if (status == STATUS_OK) {
        status = count_rows_of_input(context, schema, &written, &input, count);
    }
    input_close(&input);
    return status;
}

/* The reader's advice is about inputs, so only the cause in its last message is kept. */
static Status refuse_unreadable(Context *context, const TableSchema *schema, const Place *place,
                                const Diagnostics *reading, Status status) {
    static const char SEVERITY[] = "error: ";
    size_t count = diagnostics_count(reading);
    const char *cause = count > 0 ? strstr(diagnostics_text(reading, count - 1), SEVERITY) : NULL;
    if (!cause) {
        return status;
    }
    cause += strlen(SEVERITY);
    return diagnostics_error(context->diagnostics, status, schema->location,
                             "--set %s.max-change cannot count the rows that %s holds now: %.*s; "
                             "move that file aside, or run once without the option",
                             schema->name, place->label, (int)strcspn(cause, ";\n"), cause);
}

Status max_change_check_file(Context *context, const TableSchema *schema,
                             const TableOptions *options, const Place *place, uint64_t new_rows) {
    if (!options->max_change.text || (access(place->address, F_OK) != 0 && errno == ENOENT)) {
        return STATUS_OK;
    }
    RowChange change = {place->label, .new_rows = new_rows};
    /* What the reader has to say of a table that is about to be replaced does not concern the run.
     */
    Diagnostics *own = context->diagnostics;
    Diagnostics *reading = context->diagnostics = diagnostics_new((WarningPolicy){0});
    Status status = count_rows_of_file(context, schema, options, place->address, &change.old_rows);
    context->diagnostics = own;
    status = status == STATUS_OK ? max_change_check(context, schema, options, change)
                                 : refuse_unreadable(context, schema, place, reading, status);
    diagnostics_free(reading);
    return status;
}
