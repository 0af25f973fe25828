/* Usage: trace-shortcuts PROGRAM THREADS
 *
 * Prints the plans, and the shortcuts that are chosen while a plan runs, which no plan can name.
 * The linker's --wrap puts a line of output before a function that only such a shortcut calls. */
#include <stdio.h>
#include <stdlib.h>

#include "eval/table/table.h"
#include "stratal.h"

#define WRAP(name)                                                                                 \
    __typeof__(name) real_##name __asm__("__real_" #name), traced_##name __asm__("__wrap_" #name)

WRAP(table_offer_set);
WRAP(table_set_yielding);

Status traced_table_offer_set(Table *table, unsigned worker, const KeySet *set) {
    puts("took sets of keys");
    return real_table_offer_set(table, worker, set);
}

void traced_table_set_yielding(Table *table, bool yielding) {
    puts("took a direct default");
    real_table_set_yielding(table, yielding);
}

static StratalStatus print_plans(const StratalProgram *program, unsigned threads) {
    StratalRun *run = stratal_run_new(program);
    stratal_run_set_threads(run, threads);
    stratal_run_turn_off(run, STRATAL_DEMAND); /* or a recursion that nothing reads has no plan */
    const char *plans;
    StratalStatus status = stratal_run_describe(run, STRATAL_FORM_PLAN, &plans);
    fputs(status == STRATAL_OK ? plans : stratal_run_message(run), stdout);
    stratal_run_free(run);
    return status;
}

int main(int count, char **arguments) {
    if (count != 3) {
        return STRATAL_BAD_PROGRAM;
    }
    StratalCompiler *compiler = stratal_compiler_new();
    stratal_compiler_add_file(compiler, arguments[1]);
    StratalProgram *program;
    StratalStatus status = stratal_compiler_compile(compiler, &program);
    fputs(stratal_compiler_message(compiler), stderr);
    if (status == STRATAL_OK) {
        status = print_plans(program, (unsigned)strtoul(arguments[2], NULL, 10));
    }
    stratal_program_free(program);
    stratal_compiler_free(compiler);
    return (int)status;
}
