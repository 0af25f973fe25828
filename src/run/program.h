/* A compiled program, with all that is needed to compile it again under other constants. */
#pragma once

#include "analyze/compile.h"
#include "analyze/partition/partition.h"
#include "base/memory/machine.h"
#include "run/messages.h"

/* What a compiler was given. */
typedef struct {
    GPtrArray *parts;     /* of counted ProgramText */
    GPtrArray *constants; /* of "NAME=TERM" */
    size_t memory_limit;
    size_t fail_at; /* for tests */
    bool strict;
    bool forbids_includes;
} Recipe;

struct StratalCompiler {
    Recipe recipe;
    bool lacks_memory;
    double time_limit;
    Context interruption; /* only its deadline and cancellation are used */
    Messages messages;
};

struct StratalProgram {
    atomic_uint references;
    Program *program;
    Recipe recipe;
    GPtrArray *table_names[2]; /* by direction; each ends in NULL */
    double compile_seconds;
    MachineMemo machine;      /* for its runs */
    _Atomic(Strata *) strata; /* likewise; NULL before the first */
    /* Set where this is one partition of the program `whole`. */
    StratalProgram *whole;
    Partitioning *partitioning;
    StageProgram *stage;
};

/* Takes all three over. */
StratalProgram *program_of_stage(StratalProgram *whole, Partitioning *partitioning,
                                 StageProgram *stage);

StratalProgram *program_share(const StratalProgram *program);

/* Thread-safe. They last as long as the program. */
const Strata *program_strata(StratalProgram *program);

/* Compiles `base` again with more constants, each "NAME=TERM" for one of its #const. Its warnings
 * are not repeated. */
MUST_CHECK Status program_specialise(const StratalProgram *base, const GPtrArray *constants,
                                     Context *interruption, Messages *messages,
                                     StratalProgram **program);
