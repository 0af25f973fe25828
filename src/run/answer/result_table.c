/* Rows of an answer set, for the caller to read cell by cell. */
#include "run/answer/result_table.h"

#include <string.h>

#include "base/value/text.h"
#include "io/write/profile.h"
#include "run/answer/rows.h"

StratalTable *result_table_new(StratalRun *run, const Column *columns) {
    StratalTable *table = g_new(StratalTable, 1);
    *table = (StratalTable){.run = run,
                            .columns = columns,
                            .rows.memory = run->context->memory,
                            .text = g_string_new(NULL)};
    atomic_fetch_add(&run->references, 1);
    return table;
}

/* An #output's values must fit its types, whether they are written or read. */
static Status copy_rows(StratalRun *run, SymbolId symbol, const char *name, StratalTable *table) {
    TRY(answer_rows(run, symbol, &table->rows));
    TableSchema schema = {name, table->columns, table->rows.width};
    return table->columns ? profile_rows(run->context, &schema, &table->rows, NULL) : STATUS_OK;
}

static StratalStatus open_table(StratalRun *run, SymbolId symbol, const char *name,
                                const Column *columns, StratalTable **result) {
    StratalStatus status = run_require_answer(run);
    if (status != STRATAL_OK) {
        return status;
    }
    StratalTable *table = result_table_new(run, columns);
    run_enter(run, PHASE_WRITING);
    status = run_finish(run, copy_rows(run, symbol, name, table));
    if (status == STRATAL_OK) {
        *result = table;
    } else {
        stratal_table_free(table);
    }
    return status;
}

StratalStatus stratal_run_table(StratalRun *run, const char *name, StratalTable **table) {
    *table = NULL;
    for (size_t index = 0; index < run->program->outputs.count; index++) {
        const TableLink *output = &run->program->outputs.items[index];
        if (strcmp(output->table, name) == 0) {
            return open_table(run, output->symbol, name, output->columns, table);
        }
    }
    return run_refuse(run, "no #output writes to a table named %s", name);
}

static bool is_kept(const StratalRun *run, SymbolId symbol) {
    bool kept = run->settings.keep_symbols || run_symbol(run, symbol)->is_shown;
    for (size_t index = 0; index < run->program->outputs.count; index++) {
        kept |= run->program->outputs.items[index].symbol == symbol;
    }
    return kept;
}

StratalStatus stratal_run_symbol(StratalRun *run, const char *name, size_t arity,
                                 StratalTable **table) {
    *table = NULL;
    bool is_negated = name[0] == '-';
    for (SymbolId id = 0; id < run->program->symbols.count; id++) {
        const Symbol *symbol = run_symbol(run, id);
        if (symbol->role == ROLE_USER && symbol->arity == arity &&
            symbol->is_negated == is_negated && strcmp(symbol->name, name + is_negated) == 0) {
            return is_kept(run, id) ? open_table(run, id, name, NULL, table)
                                    : run_refuse(run,
                                                 "%s/%zu was not kept; show it, or see "
                                                 "stratal_run_set_keep_symbols",
                                                 name, arity);
        }
    }
    return run_refuse(run, "the program has no relation or function %s/%zu", name, arity);
}

void stratal_table_free(StratalTable *table) {
    if (table) {
        rows_free(&table->rows);
        g_strfreev(table->names);
        g_string_free(table->text, TRUE);
        run_release(table->run);
        g_free(table);
    }
}

size_t stratal_table_row_count(const StratalTable *table) {
    return table->rows.count;
}

size_t stratal_table_width(const StratalTable *table) {
    return table->rows.width;
}

const char *stratal_table_column_name(const StratalTable *table, size_t column) {
    if (column >= table->rows.width) {
        return NULL;
    }
    return table->columns ? table->columns[column].name
           : table->names ? table->names[column]
                          : NULL;
}

static Value cell_at(const StratalTable *table, size_t row, size_t column) {
    return row < table->rows.count && column < table->rows.width ? table->rows.columns[column][row]
                                                                 : VALUE_UNDEFINED;
}

StratalKind stratal_table_kind(const StratalTable *table, size_t row, size_t column) {
    Value value = cell_at(table, row, column);
    if (value_is_number(value)) {
        return value_number(table->run->context->store, value).scale ? STRATAL_KIND_DECIMAL
                                                                     : STRATAL_KIND_INTEGER;
    }
    if (value_is_string(value)) {
        return STRATAL_KIND_STRING;
    }
    return value == VALUE_UNDEFINED ? STRATAL_KIND_NONE : STRATAL_KIND_TERM;
}

bool stratal_table_number(const StratalTable *table, size_t row, size_t column, int64_t *mantissa,
                          unsigned *scale) {
    Value value = cell_at(table, row, column);
    if (!value_is_number(value)) {
        return false;
    }
    Number number = value_number(table->run->context->store, value);
    *mantissa = number.mantissa;
    *scale = number.scale;
    return true;
}

const char *stratal_table_text(StratalTable *table, size_t row, size_t column, size_t *length) {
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
