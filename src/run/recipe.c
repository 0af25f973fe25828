#include "run/recipe.h"

#include <string.h>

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

void recipe_init(Recipe *recipe) {
    *recipe = (Recipe){.parts = g_ptr_array_new_with_free_func(release_part),
                       .constants = g_ptr_array_new_with_free_func(g_free)};
}

void recipe_clear(Recipe *recipe) {
    g_ptr_array_unref(recipe->parts);
    g_ptr_array_unref(recipe->constants);
}

Recipe recipe_copy(const Recipe *recipe) {
    Recipe copy = *recipe;
    copy.parts = g_ptr_array_copy(recipe->parts, acquire_part, NULL);
    copy.constants = g_ptr_array_copy(recipe->constants, copy_string, NULL);
    return copy;
}

static void add_part(Recipe *recipe, ProgramText part) {
    part.name = g_strdup(part.name);
    g_ptr_array_add(recipe->parts, g_atomic_rc_box_dup(sizeof part, &part));
}

void recipe_add_file(Recipe *recipe, const char *path) {
    add_part(recipe, (ProgramText){.name = path});
}

bool recipe_add_text(Recipe *recipe, const char *name, const char *text, size_t length) {
    char *copy = g_try_malloc0(length + 1);
    if (!copy) {
        return false;
    }
    memcpy(copy, length ? text : "", length);
    add_part(recipe, (ProgramText){name, copy, length});
    return true;
}

void recipe_add_constant(Recipe *recipe, const char *name, const char *term) {
    g_ptr_array_add(recipe->constants, g_strconcat(name, "=", term, NULL));
}

Status recipe_compile(const Recipe *recipe, const Program *earlier, Context *interruption,
                      Diagnostics *diagnostics, Messages *messages, Program **program) {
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
    Status status = context_poll(interruption);
    if (status == STATUS_OK) {
        status = program_compile(&options, diagnostics, program);
    }
    g_free(texts);
    messages->delivered = 0;
    messages_deliver(messages, diagnostics, status);
    if (status == STATUS_LIMIT) {
        messages_word_interruption(messages, interruption, "compiling");
    }
    return status;
}
