#include "run/program.h"

#include <assert.h>
#include <string.h>

#include "base/bytes.h"
#include "io/read/names.h"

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

Status program_from_recipe(Recipe recipe, const StratalProgram *earlier, Context *interruption,
                           Messages *messages, StratalProgram **result) {
    int64_t start = g_get_monotonic_time();
    Program *program = NULL;
    Diagnostics *diagnostics = diagnostics_new(recipe.warnings);
    diagnostics_follow(diagnostics, earlier ? earlier->diagnostics : NULL);
    Status status = recipe_compile(&recipe, earlier ? earlier->program : NULL, interruption,
                                   diagnostics, messages, &program);
    if (status != STATUS_OK || earlier) {
        g_clear_pointer(&diagnostics, diagnostics_free);
    }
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
        .diagnostics = diagnostics,
        .input_names = list_table_names(program->inputs.items, program->inputs.count),
        .output_names = list_table_names(program->outputs.items, program->outputs.count),
        .compile_seconds = (double)(g_get_monotonic_time() - start) / G_USEC_PER_SEC,
    };
    return STATUS_OK;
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
                          WarningPolicy warnings, Context *interruption, Messages *messages,
                          StratalProgram **program) {
    for (unsigned index = 0; index < constants->len; index++) {
        TRY(require_constant(base->program, constants->pdata[index], messages));
    }
    Recipe recipe = recipe_copy(&base->recipe);
    for (unsigned index = 0; index < constants->len; index++) {
        g_ptr_array_add(recipe.constants, g_strdup(constants->pdata[index]));
    }
    recipe.warnings = warnings;
    Messages counted_apart = *messages;
    return program_from_recipe(recipe, base, interruption, &counted_apart, program);
}

StratalProgram *program_of_stage(StratalProgram *whole, Partitioning *partitioning,
                                 StageProgram *stage) {
    assert(!whole->stage);
    Program *program = &stage->program;
    StratalProgram *result = g_new(StratalProgram, 1);
    *result = (StratalProgram){
        .references = 1,
        .program = program,
        .input_names = list_table_names(program->inputs.items, program->inputs.count),
        .output_names = list_table_names(program->outputs.items, program->outputs.count),
        .whole = whole,
        .partitioning = partitioning,
        .stage = stage,
    };
    return result;
}

StratalProgram *program_retain(const StratalProgram *program) {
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

KeptPlans *program_kept_plans(StratalProgram *program) {
    if (!program->kept_plans && atomic_exchange(&program->has_run, true)) {
        KeptPlans *none = NULL;
        KeptPlans *made = kept_plans_new(program->program, program_strata(program));
        if (!atomic_compare_exchange_strong(&program->kept_plans, &none, made)) {
            kept_plans_free(made);
        }
    }
    return program->kept_plans;
}

void program_release(StratalProgram *program) {
    if (atomic_fetch_sub(&program->references, 1) > 1) {
        return;
    }
    g_ptr_array_unref(program->input_names);
    g_ptr_array_unref(program->output_names);
    if (program->kept_plans) {
        kept_plans_free(program->kept_plans);
    }
    if (program->strata) {
        strata_free(program->strata);
    }
    if (program->stage) {
        stage_program_free(program->stage);
        partitioning_free(program->partitioning);
        program_release(program->whole);
    } else {
        recipe_clear(&program->recipe);
        diagnostics_free(program->diagnostics);
        program_free(program->program);
    }
    g_free(program);
}

const char *const *program_table_names(const StratalProgram *program, TableDirection direction) {
    return (const char *const *)(direction == TABLE_OUTPUT ? program->output_names
                                                           : program->input_names)
        ->pdata;
}

size_t program_table_count(const StratalProgram *program, TableDirection direction) {
    return (direction == TABLE_OUTPUT ? program->output_names : program->input_names)->len - 1;
}

static bool is_named(const Column *column, const char *name) {
    return column && names_may_match(column->name, text_of(name));
}

static bool has_type(const Column *column, const char *type) {
    return !type || g_strcmp0(column->type->name, type) == 0;
}

bool program_reads_column(const StratalProgram *program, const char *table, const char *column,
                          const char *type) {
    const Program *rules = program->program;
    bool found = false;
    for (size_t index = 0; index < rules->inputs.count && !found; index++) {
        const TableLink *link = &rules->inputs.items[index];
        if (strcmp(link->table, table) != 0) {
            continue;
        }
        found = is_named(link->condition, column) && has_type(link->condition, type);
        for (unsigned i = 0; i < link->width; i++) {
            found |= is_named(&link->columns[i], column) && has_type(&link->columns[i], type);
        }
    }
    return found;
}
