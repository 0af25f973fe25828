#include "run/program.h"

#include <string.h>

const char *stratal_version(void) {
    return STRATAL_VERSION_TEXT;
}

static void clear_part(void *data) {
    ProgramText *part = data;
    g_free((char *)part->name);
    g_free((char *)part->text);
}

static void release_part(void *part) {
    g_atomic_rc_box_release_full(part, clear_part);
}

static void *acquire_part(const void *part, void *unused) {
    (void)unused;
    return g_atomic_rc_box_acquire((void *)part);
}

static void *copy_string(const void *string, void *unused) {
    (void)unused;
    return g_strdup(string);
}

static Recipe recipe_copy(const Recipe *recipe) {
    Recipe copy = *recipe;
    copy.parts = g_ptr_array_copy(recipe->parts, acquire_part, NULL);
    copy.constants = g_ptr_array_copy(recipe->constants, copy_string, NULL);
    return copy;
}

static void recipe_clear(Recipe *recipe) {
    g_ptr_array_unref(recipe->parts);
    g_ptr_array_unref(recipe->constants);
}

StratalCompiler *stratal_compiler_new(void) {
    StratalCompiler *compiler = g_new0(StratalCompiler, 1);
    compiler->recipe.parts = g_ptr_array_new_with_free_func(release_part);
    compiler->recipe.constants = g_ptr_array_new_with_free_func(g_free);
    compiler->messages.errors = g_string_new(NULL);
    return compiler;
}

void stratal_compiler_free(StratalCompiler *compiler) {
    if (compiler) {
        recipe_clear(&compiler->recipe);
        g_string_free(compiler->messages.errors, TRUE);
        g_free(compiler);
    }
}

static void add_part(StratalCompiler *compiler, ProgramText part) {
    part.name = g_strdup(part.name);
    g_ptr_array_add(compiler->recipe.parts, g_atomic_rc_box_dup(sizeof part, &part));
}

void stratal_compiler_add_file(StratalCompiler *compiler, const char *path) {
    add_part(compiler, (ProgramText){.name = path});
}

void stratal_compiler_add_text(StratalCompiler *compiler, const char *name, const char *text,
                               size_t length) {
    char *copy = g_try_malloc0(length + 1);
    if (!copy) {
        compiler->lacks_memory = true;
        return;
    }
    memcpy(copy, length ? text : "", length);
    add_part(compiler, (ProgramText){name ? name : "<text>", copy, length});
}

void stratal_compiler_set_constant(StratalCompiler *compiler, const char *name, const char *term) {
    g_ptr_array_add(compiler->recipe.constants, g_strconcat(name, "=", term, NULL));
}

void stratal_compiler_set_strict(StratalCompiler *compiler, bool strict) {
    compiler->recipe.strict = strict;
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

static GPtrArray *list_table_names(const TableLink *links, size_t count) {
    GPtrArray *names = g_ptr_array_new();
    for (size_t index = 0; index < count; index++) {
        if (!g_ptr_array_find_with_equal_func(names, links[index].table, g_str_equal, NULL)) {
            g_ptr_array_add(names, (char *)links[index].table);
        }
    }
    g_ptr_array_add(names, NULL);
    return names;
}

static Status compile_recipe(const Recipe *recipe, const Program *earlier, Context *interruption,
                             Messages *messages, Program **program) {
    ProgramText *texts = g_new(ProgramText, recipe->parts->len);
    for (unsigned index = 0; index < recipe->parts->len; index++) {
        texts[index] = *(const ProgramText *)recipe->parts->pdata[index];
    }
    CompileOptions options = {
        .texts = texts,
        .text_count = recipe->parts->len,
        .constants = (const char *const *)recipe->constants->pdata,
        .constant_count = recipe->constants->len,
        .memory_limit = recipe->memory_limit,
        .fail_at = recipe->fail_at,
        .context = interruption,
        .forbids_includes = recipe->forbids_includes,
        .earlier = earlier,
    };
    Diagnostics *diagnostics = diagnostics_new(recipe->strict);
    Status status = context_poll(interruption);
    if (status == STATUS_OK) {
        status = program_compile(&options, diagnostics, program);
    }
    g_free(texts);
    messages->delivered = 0;
    messages_deliver(messages, diagnostics, status);
    diagnostics_free(diagnostics);
    if (status == STATUS_LIMIT) {
        messages_word_interruption(messages, interruption, "compiling");
    }
    return status;
}

/* Takes the recipe over. */
static Status make_program(Recipe recipe, const Program *earlier, Context *interruption,
                           Messages *messages, StratalProgram **result) {
    int64_t start = g_get_monotonic_time();
    Program *program = NULL;
    Status status = compile_recipe(&recipe, earlier, interruption, messages, &program);
    if (status != STATUS_OK) {
        recipe_clear(&recipe);
        return status;
    }
    if (program->constants.count == 0) {
        g_ptr_array_set_size(recipe.parts, 0); /* it will never be compiled again */
    }
    *result = g_new(StratalProgram, 1);
    **result = (StratalProgram){
        .references = 1,
        .program = program,
        .recipe = recipe,
        .table_names = {list_table_names(program->inputs.items, program->inputs.count),
                        list_table_names(program->outputs.items, program->outputs.count)},
        .compile_seconds = (double)(g_get_monotonic_time() - start) / G_USEC_PER_SEC,
    };
    return STATUS_OK;
}

StratalStatus stratal_compiler_compile(StratalCompiler *compiler, StratalProgram **program) {
    *program = NULL;
    g_string_truncate(compiler->messages.errors, 0);
    if (compiler->lacks_memory) {
        g_string_assign(compiler->messages.errors,
                        "error: a program text does not fit in memory; give its facts as a table");
        return STRATAL_LIMIT;
    }
    compiler->interruption.deadline = deadline_after(compiler->time_limit);
    return (StratalStatus)make_program(recipe_copy(&compiler->recipe), NULL,
                                       &compiler->interruption, &compiler->messages, program);
}

static Status require_constant(const Program *program, const char *constant, Messages *messages) {
    g_autofree char *name = g_strndup(constant, strcspn(constant, "="));
    for (size_t index = 0; index < program->constants.count; index++) {
        if (strcmp(program->constants.items[index], name) == 0) {
            return STATUS_OK;
        }
    }
    g_string_printf(messages->errors,
                    "error: a run sets the constant %s, which the program lacks; declare it as "
                    "`#const %s.`",
                    name, constant);
    return STATUS_PROGRAM;
}

Status program_specialise(const StratalProgram *base, const GPtrArray *constants,
                          Context *interruption, Messages *messages, StratalProgram **program) {
    for (unsigned index = 0; index < constants->len; index++) {
        TRY(require_constant(base->program, constants->pdata[index], messages));
    }
    Recipe recipe = recipe_copy(&base->recipe);
    g_ptr_array_extend(recipe.constants, (GPtrArray *)constants, copy_string, NULL);
    Messages errors_only = {.errors = messages->errors};
    return make_program(recipe, base->program, interruption, &errors_only, program);
}

StratalProgram *program_of_stage(StratalProgram *whole, Partitioning *partitioning,
                                 StageProgram *stage) {
    Program *program = &stage->program;
    StratalProgram *result = g_new(StratalProgram, 1);
    *result = (StratalProgram){
        .references = 1,
        .program = program,
        .table_names = {list_table_names(program->inputs.items, program->inputs.count),
                        list_table_names(program->outputs.items, program->outputs.count)},
        .whole = whole,
        .partitioning = partitioning,
        .stage = stage,
    };
    return result;
}

StratalProgram *program_share(const StratalProgram *program) {
    StratalProgram *shared = (StratalProgram *)program;
    atomic_fetch_add(&shared->references, 1);
    return shared;
}

const Strata *program_strata(StratalProgram *program) {
    if (!program->strata) {
        Strata *none = NULL;
        Strata *made = strata_new(program->program);
        if (!atomic_compare_exchange_strong(&program->strata, &none, made)) {
            strata_free(made);
        }
    }
    return program->strata;
}

void stratal_program_free(StratalProgram *program) {
    if (!program || atomic_fetch_sub(&program->references, 1) > 1) {
        return;
    }
    g_ptr_array_unref(program->table_names[STRATAL_INPUT]);
    g_ptr_array_unref(program->table_names[STRATAL_OUTPUT]);
    if (program->strata) {
        strata_free(program->strata);
    }
    if (program->stage) {
        stage_program_free(program->stage);
        partitioning_free(program->partitioning);
        stratal_program_free(program->whole);
    } else {
        recipe_clear(&program->recipe);
        program_free(program->program);
    }
    g_free(program);
}

size_t stratal_program_table_count(const StratalProgram *program, StratalDirection direction) {
    return program->table_names[direction == STRATAL_OUTPUT]->len - 1;
}

const char *stratal_program_table_name(const StratalProgram *program, StratalDirection direction,
                                       size_t index) {
    const GPtrArray *names = program->table_names[direction == STRATAL_OUTPUT];
    return index < names->len ? names->pdata[index] : NULL;
}
