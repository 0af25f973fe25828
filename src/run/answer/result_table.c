#include "run/answer/result_table.h"

#include "run/answer/public_number.h"
#include <assert.h>

#include "base/value/text.h"
#include "io/arrow/export.h"
#include "io/write/profile.h"
#include "run/answer/order_text.h"
#include "run/answer/output_rows.h"
#include "run/answer/rows.h"

ResultTable *result_table_new(StratalRun *run) {
    ResultTable *table = g_new(ResultTable, 1);
    *table = (ResultTable){
        .run = run_retain(run), .rows.memory = run->context->memory, .text = g_string_new(NULL)};
    return table;
}

void result_table_free(ResultTable *table) {
    rows_free(&table->rows);
    g_strfreev(table->names);
    g_string_free(table->text, TRUE);
    run_release(table->run);
    g_free(table);
}

Status result_table_fill(ResultTable *table, SymbolId symbol) {
    assert(run_has_answer(table->run) && table->rows.count == 0);
    run_enter(table->run, PHASE_WRITING);
    return answer_rows(table->run, symbol, &table->rows);
}

Status result_table_fill_output(ResultTable *table, const TableLink *output) {
    assert(run_has_answer(table->run) && table->rows.count == 0);
    run_enter(table->run, PHASE_WRITING);
    table->columns = output->columns;
    TRY(output_rows(table->run, output, &table->rows));
    TableSchema schema = {output->table, table->columns, table->rows.width};
    return table->columns ? profile_rows(table->run->context, &schema, &table->rows, NULL)
                          : STATUS_OK;
}

Status result_table_fill_order(ResultTable *table, const TableLink *output) {
    assert(run_has_answer(table->run) && table->rows.count == 0);
    run_enter(table->run, PHASE_WRITING);
    table->rows.width = 1;
    Rows rows;
    Status status = output_rows(table->run, output, &rows);
    if (status == STATUS_OK) {
        status = order_texts(table->run->context, output, &rows, &table->rows);
    }
    rows_free(&rows);
    return status;
}

const char *result_table_column_name(const ResultTable *table, size_t column) {
    if (column >= table->rows.width) {
        return NULL;
    }
    if (table->columns) {
        return table->columns[column].name;
    }
    return table->names ? table->names[column] : NULL;
}

static bool has_cell(const ResultTable *table, size_t row, size_t column) {
    return row < table->rows.count && column < table->rows.width;
}

static Value cell_at(const ResultTable *table, size_t row, size_t column) {
    return has_cell(table, row, column) ? table->rows.columns[column][row] : VALUE_UNDEFINED;
}

StratalKind result_table_kind(const ResultTable *table, size_t row, size_t column) {
    Value value = cell_at(table, row, column);
    if (value_is_number(value)) {
        return value_number(table->run->context->store, value).scale ? STRATAL_KIND_DECIMAL
                                                                     : STRATAL_KIND_INTEGER;
    }
    if (value_is_string(value)) {
        return STRATAL_KIND_STRING;
    }
    if (value != VALUE_UNDEFINED) {
        return STRATAL_KIND_TERM;
    }
    return has_cell(table, row, column) ? STRATAL_KIND_EMPTY : STRATAL_KIND_NONE;
}

bool result_table_number(const ResultTable *table, size_t row, size_t column, int64_t *mantissa,
                         unsigned *scale) {
    Value value = cell_at(table, row, column);
    if (!value_is_number(value) ||
        !number_is_short(value_number(table->run->context->store, value))) {
        return false;
    }
    Number number = value_number(table->run->context->store, value);
    *mantissa = (int64_t)number.mantissa;
    *scale = number.scale;
    return true;
}

bool result_table_wide_number(const ResultTable *table, size_t row, size_t column,
                              StratalNumber *number) {
    Value value = cell_at(table, row, column);
    if (value_is_number(value)) {
        *number = public_number(value_number(table->run->context->store, value));
    }
    return value_is_number(value);
}

const char *result_table_text(ResultTable *table, size_t row, size_t column, size_t *length) {
    const Context *context = table->run->context;
    Value value = cell_at(table, row, column);
    bool is_spelt = value != VALUE_UNDEFINED;
    g_string_truncate(table->text, 0);
    if (value_is_string(value)) {
        Text text = value_text(context->store, value);
        g_string_append_len(table->text, text.bytes, (gssize)text.length);
    } else if (is_spelt) {
        is_spelt = value_print_within(context->store, value, value_print_limit(context->memory),
                                      table->text);
    }
    if (length) {
        *length = is_spelt ? table->text->len : 0;
    }
    return is_spelt ? table->text->str : NULL;
}

/* The run may be busy on another thread, or over, so only its values are shared with it. */
Status result_table_to_arrow(const ResultTable *table, struct ArrowArrayStream *stream) {
    const Context *owner = table->run->context;
    const Rows *rows = &table->rows;
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    Column columns[MAX_WIDTH];
    for (unsigned column = 0; column < rows->width; column++) {
        const char *name = result_table_column_name(table, column);
        g_ptr_array_add(names, name ? g_strdup(name) : g_strdup_printf("column%u", column + 1));
        columns[column] = table->columns ? table->columns[column]
                                         : (Column){names->pdata[column], COLUMN_ANY, -1};
    }
    Context context = {.memory = owner->memory,
                       .store = owner->store,
                       .diagnostics = diagnostics_new((WarningPolicy){0}),
                       .workers = workers_new(workers_count(owner->workers))};
    *stream = (struct ArrowArrayStream){0};
    Status status = arrow_export(&context, &(TableSchema){"", columns, rows->width}, rows, stream);
    workers_free(context.workers);
    diagnostics_free(context.diagnostics);
    return status;
}
