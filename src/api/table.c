/* Reading a StratalTable. */
#include "api/call.h"
#include "run/answer/result_table.h"

void stratal_table_free(StratalTable *table) {
    if (table) {
        result_table_free(table);
    }
}

size_t stratal_table_row_count(const StratalTable *table) {
    return table->rows.count;
}

size_t stratal_table_width(const StratalTable *table) {
    return table->rows.width;
}

const char *stratal_table_column_name(const StratalTable *table, size_t column) {
    return result_table_column_name(table, column);
}

StratalKind stratal_table_kind(const StratalTable *table, size_t row, size_t column) {
    return result_table_kind(table, row, column);
}

bool stratal_table_number(const StratalTable *table, size_t row, size_t column, int64_t *mantissa,
                          unsigned *scale) {
    return result_table_number(table, row, column, mantissa, scale);
}

bool stratal_table_wide_number(const StratalTable *table, size_t row, size_t column,
                               StratalNumber *number) {
    return result_table_wide_number(table, row, column, number);
}

const char *stratal_table_text(StratalTable *table, size_t row, size_t column, size_t *length) {
    return result_table_text(table, row, column, length);
}

StratalStatus stratal_table_to_arrow(const StratalTable *table, struct ArrowArrayStream *stream) {
    return public_status(result_table_to_arrow(table, stream));
}
