/* Gathers texts and settings, and compiles them into a program. */
#pragma once

#include "run/program.h"

struct StratalCompiler {
    Recipe recipe;
    bool lacks_memory;
    double time_limit;
    Context interruption; /* only its deadline and cancellation are used */
    Messages messages;
};

StratalCompiler *program_compiler_new(void);
void program_compiler_free(StratalCompiler *compiler);

/* Leaves `*program` alone on failure. */
MUST_CHECK Status program_compiler_compile(StratalCompiler *compiler, StratalProgram **program);
