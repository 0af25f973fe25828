#include "run/compiler.h"

StratalCompiler *program_compiler_new(void) {
    StratalCompiler *compiler = g_new0(StratalCompiler, 1);
    recipe_init(&compiler->recipe);
    compiler->messages.errors = g_string_new(NULL);
    return compiler;
}

void program_compiler_free(StratalCompiler *compiler) {
    recipe_clear(&compiler->recipe);
    g_string_free(compiler->messages.errors, TRUE);
    g_free(compiler);
}

Status program_compiler_compile(StratalCompiler *compiler, StratalProgram **program) {
    g_string_truncate(compiler->messages.errors, 0);
    if (compiler->lacks_memory) {
        g_string_assign(compiler->messages.errors,
                        "error: a program text does not fit in memory; give its facts as a table");
        return STATUS_LIMIT;
    }
    compiler->interruption.deadline = deadline_after(compiler->time_limit);
    return program_from_recipe(recipe_copy(&compiler->recipe), NULL, &compiler->interruption,
                               &compiler->messages, program);
}
