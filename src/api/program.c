/* What a StratalProgram tells of itself. */
#include "run/program.h"
#include "api/direction.h"

void stratal_program_free(StratalProgram *program) {
    if (program) {
        program_release(program);
    }
}

size_t stratal_program_table_count(const StratalProgram *program, StratalDirection direction) {
    return program_table_count(program, table_direction(direction));
}

const char *stratal_program_table_name(const StratalProgram *program, StratalDirection direction,
                                       size_t index) {
    if (index >= stratal_program_table_count(program, direction)) {
        return NULL;
    }
    return program_table_names(program, table_direction(direction))[index];
}

bool stratal_program_reads_column(const StratalProgram *program, const char *table,
                                  const char *column) {
    return program_reads_column(program, table, column, NULL);
}

bool stratal_program_reads_column_as(const StratalProgram *program, const char *table,
                                     const char *column, const char *type) {
    return program_reads_column(program, table, column, type);
}
