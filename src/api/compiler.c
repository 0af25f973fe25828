/* Compiling: the StratalCompiler. */
#include "run/compiler.h"
#include "api/call.h"

const char *stratal_version(void) {
    return STRATAL_VERSION_TEXT;
}

StratalCompiler *stratal_compiler_new(void) {
    return program_compiler_new();
}

void stratal_compiler_free(StratalCompiler *compiler) {
    if (compiler) {
        program_compiler_free(compiler);
    }
}

void stratal_compiler_add_file(StratalCompiler *compiler, const char *path) {
    recipe_add_file(&compiler->recipe, path);
}

void stratal_compiler_add_text(StratalCompiler *compiler, const char *name, const char *text,
                               size_t length) {
    if (!recipe_add_text(&compiler->recipe, name ? name : "<text>", text, length)) {
        compiler->lacks_memory = true;
    }
}

void stratal_compiler_set_constant(StratalCompiler *compiler, const char *name, const char *term) {
    recipe_add_constant(&compiler->recipe, name, term);
}

void stratal_compiler_set_strict(StratalCompiler *compiler, bool strict) {
    compiler->recipe.warnings.is_strict = strict;
}

void stratal_compiler_set_strict_all(StratalCompiler *compiler, bool strict) {
    compiler->recipe.warnings.is_strict_all = strict;
}

bool stratal_compiler_exempt_warnings(StratalCompiler *compiler, const char *warning_class) {
    return warning_class && warning_policy_exempt(&compiler->recipe.warnings, warning_class);
}

const char *stratal_warning_class(size_t index) {
    return index < WARNING_CLASS_COUNT ? warning_class_name((WarningClass)index) : NULL;
}

void stratal_compiler_set_includes(StratalCompiler *compiler, bool allowed) {
    compiler->recipe.forbids_includes = !allowed;
}

void stratal_compiler_set_memory_limit(StratalCompiler *compiler, size_t bytes) {
    compiler->recipe.memory_limit = bytes;
}

void stratal_compiler_set_time_limit(StratalCompiler *compiler, double seconds) {
    compiler->time_limit = seconds;
}

void stratal_compiler_set_warning_handler(StratalCompiler *compiler, StratalWarningHandler handler,
                                          void *data) {
    compiler->messages.handler = handler;
    compiler->messages.data = data;
}

void stratal_compiler_cancel(StratalCompiler *compiler) {
    atomic_store(&compiler->interruption.cancelled, true);
}

const char *stratal_compiler_message(const StratalCompiler *compiler) {
    return compiler->messages.errors->str;
}

StratalStatus stratal_compiler_compile(StratalCompiler *compiler, StratalProgram **program) {
    *program = NULL;
    return public_status(program_compiler_compile(compiler, program));
}
