#include "run/answer/output_rows.h"

#include <string.h>

#include "base/rows/sort.h"
#include "base/value/text.h"
#include "run/answer/order.h"
#include "run/answer/rows.h"

enum { TASK_ROWS = 16 * BATCH_ROWS };

/* One function of `with`, and the column of `rows` that it fills. */
typedef struct {
    StratalRun *run;
    SymbolId function;
    Rows *rows;
    unsigned column;
} FieldColumn;

static Status find_certain_values(void *data, size_t task, unsigned worker) {
    (void)worker;
    const FieldColumn *field = data;
    const Rows *rows = field->rows;
    size_t end = MIN(rows->count, (task + 1) * TASK_ROWS);
    for (size_t first = task * TASK_ROWS; first < end; first += BATCH_ROWS) {
        Value *columns[MAX_WIDTH];
        Batch keys = rows_batch(rows, first, columns);
        evaluator_certain_values(field->run->evaluator, field->function, &keys,
                                 columns[field->column]);
    }
    return context_poll(field->run->context);
}

/* The first of a function's sorted rows whose key is not below `key`. */
static size_t find_key(const Store *store, const Rows *rows, const Value *key) {
    size_t low = 0;
    for (size_t high = rows->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        int order = 0;
        for (unsigned column = 0; order == 0 && column + 1 < rows->width; column++) {
            order = value_compare(store, rows->columns[column][middle], key[column]);
        }
        low = order < 0 ? middle + 1 : low;
        high = order < 0 ? high : middle;
    }
    return low;
}

/* Under brave reasoning a key can have several values, and its row is repeated for each. */
static Status put_chosen_values(const FieldColumn *field, const Rows *chosen) {
    Context *context = field->run->context;
    Rows *rows = field->rows;
    unsigned arity = chosen->width - 1;
    for (size_t row = 0, count = chosen->count > 0 ? rows->count : 0; row < count; row++) {
        TRY(row % BATCH_ROWS == 0 ? context_poll(context) : STATUS_OK);
        Value cells[MAX_WIDTH];
        rows_get(rows, row, cells);
        size_t first = find_key(context->store, chosen, cells);
        for (size_t at = first; at < chosen->count && rows_start_with(chosen, at, cells, arity);
             at++) {
            cells[field->column] = chosen->columns[arity][at];
            if (at == first) {
                rows->columns[field->column][row] = cells[field->column];
            } else {
                TRY(rows_append_row(rows, cells));
            }
        }
    }
    return STATUS_OK;
}

static Status add_chosen_values(const FieldColumn *field, Rows *chosen) {
    TRY(answer_append_chosen_rows(field->run, field->function, chosen));
    TRY(rows_sort(field->run->context, chosen));
    return put_chosen_values(field, chosen);
}

static Status add_fields(StratalRun *run, const TableLink *output, const Rows *keys, Rows *rows) {
    if (keys->count == 0) {
        return STATUS_OK;
    }
    TRY(rows_reserve(rows, keys->count));
    rows->count = keys->count;
    for (unsigned column = 0; column < keys->width; column++) {
        memcpy(rows->columns[column], keys->columns[column], keys->count * sizeof(Value));
    }
    for (unsigned index = 0; index < output->field_count; index++) {
        FieldColumn field = {run, output->fields[index], rows, keys->width + index};
        TRY(workers_run(run->context->workers, (rows->count + TASK_ROWS - 1) / TASK_ROWS,
                        find_certain_values, &field));
    }
    Status status = STATUS_OK;
    for (unsigned index = 0; index < output->field_count && status == STATUS_OK; index++) {
        FieldColumn field = {run, output->fields[index], rows, keys->width + index};
        Rows chosen = {rows->memory, symbol_width(run_symbol(run, field.function))};
        status = add_chosen_values(&field, &chosen);
        rows_free(&chosen);
    }
    return status;
}

static Status gather_rows(StratalRun *run, const TableLink *output, Rows *rows) {
    if (output->field_count == 0) {
        return answer_unsorted_rows(run, output->symbol, rows);
    }
    *rows = (Rows){.memory = run->context->memory, .width = output->width};
    Rows keys;
    Status status = answer_unsorted_rows(run, output->symbol, &keys);
    status = status == STATUS_OK ? add_fields(run, output, &keys, rows) : status;
    rows_free(&keys);
    return status;
}

static bool is_infinite(Value value) {
    return value == VALUE_INFIMUM || value == VALUE_SUPREMUM;
}

static void warn_of_infinite_cells(const Context *context, const TableLink *output,
                                   const Rows *rows, unsigned column) {
    size_t count = 0;
    for (size_t row = 0; row < rows->count; row++) {
        count += is_infinite(rows->columns[column][row]);
    }
    if (count == 0) {
        return;
    }
    size_t first = 0;
    while (!is_infinite(rows->columns[column][first])) {
        first++;
    }
    g_autoptr(GString) instance = g_string_new(NULL);
    value_print_brief(context->store, rows->columns[column][first], instance);
    if (column > 0) {
        g_string_append(instance, " in the row of ");
        value_print_brief(context->store, rows->columns[0][first], instance);
    }
    const Column *declared = &output->columns[column];
    diagnostics_classed_warning(
        context->diagnostics, WARNING_INFINITE_CELL, declared->location,
        "table %s, column %s: %zu cell%s infinite, %s%s; a #min of nothing is #sup and a #max of "
        "nothing is #inf, so let the rule ask for an element, or declare the column `:term` if "
        "this is meant",
        output->table, declared->name, count, count == 1 ? " is" : "s are",
        count == 1 ? "" : "first ", instance->str);
}

Status output_rows(StratalRun *run, const TableLink *output, Rows *rows) {
    TRY(gather_rows(run, output, rows));
    TRY(order_rows(run->context, output, rows));
    for (unsigned column = 0; column < rows->width; column++) {
        /* The other types refuse such a value, but for `term`, which reads it back. */
        if (column_holds(&output->columns[column], HOLDS_ANYTHING) ||
            column_holds(&output->columns[column], HOLDS_STRINGS)) {
            warn_of_infinite_cells(run->context, output, rows, column);
        }
    }
    return STATUS_OK;
}
