/* Tables in and out as Arrow streams. */
#include <string.h>

#include "io/arrow/export.h"
#include "base/bytes.h"
#include "io/read/names.h"
#include "run/answer/result_table.h"
#include "run/load/input.h"

static StratalStatus add_stream(StratalRun *run, const char *table,
                                struct ArrowArrayStream *stream) {
    if (!stream->release) {
        return run_refuse(run, "the Arrow stream for table %s was already read; make another",
                          table);
    }
    StratalStatus refusal = run_require_input(run, table);
    if (refusal != STRATAL_OK) {
        return refusal;
    }
    Status status = run_start(run);
    if (status == STATUS_OK) {
        run_enter(run, PHASE_LOADING);
        status = table_io_add_arrow(run->io, table, stream);
    }
    return run_finish(run, status);
}

StratalStatus stratal_run_add_arrow(StratalRun *run, const char *table,
                                    struct ArrowArrayStream *stream) {
    StratalStatus status = add_stream(run, table, stream);
    if (stream->release) {
        stream->release(stream);
    }
    return status;
}

/* The run may be busy on another thread, or over, so only its values are shared with it. */
StratalStatus stratal_table_to_arrow(const StratalTable *table, struct ArrowArrayStream *stream) {
    const Context *owner = table->run->context;
    const Rows *rows = &table->rows;
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    Column columns[MAX_WIDTH];
    for (unsigned column = 0; column < rows->width; column++) {
        const char *name = stratal_table_column_name(table, column);
        g_ptr_array_add(names, name ? g_strdup(name) : g_strdup_printf("column%u", column + 1));
        columns[column] = table->columns ? table->columns[column]
                                         : (Column){names->pdata[column], COLUMN_ANY, -1};
    }
    Context context = {.memory = owner->memory,
                       .store = owner->store,
                       .diagnostics = diagnostics_new(false),
                       .workers = workers_new(workers_count(owner->workers))};
    *stream = (struct ArrowArrayStream){0};
    Status status = arrow_export(&context, &(TableSchema){"", columns, rows->width}, rows, stream);
    workers_free(context.workers);
    diagnostics_free(context.diagnostics);
    return (StratalStatus)status;
}

static bool is_named(const Column *column, const char *name) {
    return column && names_are_alike(text_of(column->name), text_of(name));
}

bool stratal_program_reads_column(const StratalProgram *program, const char *table,
                                  const char *column) {
    const Program *rules = program->program;
    bool found = false;
    for (size_t index = 0; index < rules->inputs.count && !found; index++) {
        const TableLink *link = &rules->inputs.items[index];
        if (strcmp(link->table, table) != 0) {
            continue;
        }
        found = is_named(link->condition, column);
        for (unsigned i = 0; i < symbol_width(&rules->symbols.items[link->symbol]); i++) {
            found |= is_named(&link->columns[i], column);
        }
    }
    return found;
}
