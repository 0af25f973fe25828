/* What a compiler was given, kept so that a program can be compiled again. */
#pragma once

#include "analyze/compile.h"
#include "run/messages.h"

typedef struct {
    GPtrArray *parts;     /* of counted ProgramText */
    GPtrArray *constants; /* of "NAME=TERM" */
    size_t memory_limit;
    size_t fail_at; /* for tests */
    WarningPolicy warnings;
    bool forbids_includes;
} Recipe;

void recipe_init(Recipe *recipe);
void recipe_clear(Recipe *recipe);

/* The copy shares the texts. */
Recipe recipe_copy(const Recipe *recipe);

/* These copy their strings. The second gives false if the text does not fit in memory. */
void recipe_add_file(Recipe *recipe, const char *path);
MUST_CHECK bool recipe_add_text(Recipe *recipe, const char *name, const char *text, size_t length);
void recipe_add_constant(Recipe *recipe, const char *name, const char *term);

/* `earlier` is NULL, or what the same texts gave before. The diagnostics, which start empty,
 * are delivered to `messages`. */
MUST_CHECK Status recipe_compile(const Recipe *recipe, const Program *earlier,
                                 Context *interruption, Diagnostics *diagnostics,
                                 Messages *messages, Program **program);
