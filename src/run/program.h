/* A compiled program, with all that is needed to compile it again under other constants. */
#pragma once

#include "analyze/partition/partition.h"
#include "base/memory/machine.h"
#include "eval/evaluator.h"
#include "io/table_io.h"
#include "run/recipe.h"

struct StratalProgram {
    atomic_uint references;
    Program *program;
    Recipe recipe;
    Diagnostics *diagnostics; /* of its compilation; NULL where that was not the first */
    GPtrArray *input_names, *output_names; /* of its tables; each ends in NULL */
    double compile_seconds;
    MachineMemo machine;      /* for its runs */
    _Atomic(Strata *) strata; /* likewise; NULL before the first */
    atomic_bool has_run;
    _Atomic(KeptPlans *) kept_plans; /* NULL before the second */
    /* Set where this is one partition of the program `whole`. */
    StratalProgram *whole;
    Partitioning *partitioning;
    StageProgram *stage;
};

/* Takes the recipe over, also on failure. `earlier` is NULL, or what the same texts gave
 * before. */
MUST_CHECK Status program_from_recipe(Recipe recipe, const StratalProgram *earlier,
                                      Context *interruption, Messages *messages,
                                      StratalProgram **result);

/* Takes all three over. */
StratalProgram *program_of_stage(StratalProgram *whole, Partitioning *partitioning,
                                 StageProgram *stage);

/* Thread-safe. The last release frees the program. */
StratalProgram *program_retain(const StratalProgram *program);
void program_release(StratalProgram *program);

/* The tables that its directives name, each once. The list ends in NULL. */
const char *const *program_table_names(const StratalProgram *program, TableDirection direction);
size_t program_table_count(const StratalProgram *program, TableDirection direction);

/* Whether an #input from that table may read a column of that name; `#row` counts as one. */
bool program_reads_column(const StratalProgram *program, const char *table, const char *column,
                          const char *type);

/* Thread-safe. They last as long as the program. */
const Strata *program_strata(StratalProgram *program);

/* Thread-safe, and called once for each run. The first gets NULL, as most programs have no other.
 */
KeptPlans *program_kept_plans(StratalProgram *program);

/* Compiles `base` again with more constants, each "NAME=TERM" for one of its #const. Its warnings
 * are not repeated; new ones that have a class fall under `warnings`. */
MUST_CHECK Status program_specialise(const StratalProgram *base, const GPtrArray *constants,
                                     WarningPolicy warnings, Context *interruption,
                                     Messages *messages, StratalProgram **program);
