/* Proves that a program splits by a key, so that its partitions can run apart.
 *
 * In a stage, each symbol is keyed by one of its arguments or is the same in every partition. A
 * rule runs there if its keyed literals all have one term as their key, and one of them needs a
 * row: each instance then arises in exactly one partition, which has all that it reads. A head with
 * another key is scattered, and is shuffled for a later stage. */
#pragma once

#include "analyze/partition/projected.h"
#include "analyze/strata/strata.h"

enum { KEY_GLOBAL = -1, KEY_SCATTERED = -2 };
#define NO_STAGE UINT32_MAX

typedef struct {
    int *keys;        /* by symbol: an argument's position, KEY_GLOBAL or KEY_SCATTERED */
    bool *is_present; /* by symbol: the stage reads or makes it */
    bool is_keyed;    /* otherwise one partition is enough */
} Stage;

/* What the analysis knows of a symbol. */
typedef struct {
    bool has_rules, has_inputs;
    bool is_guessed; /* it depends on a choice, disjunction or cr-rule */
    bool is_large;   /* never broadcast: named so, or it has rows for each first key */
    bool stays;      /* its rows cannot go to a later stage */
    bool
        is_reported; /* a gap whose aggregate's rule is in a later stage, and so cannot excuse it */
    bool is_carried; /* a later stage reads it */
    uint32_t made_in;  /* the stage of its rules */
    uint32_t whole_in; /* the stage that has each of its rows once, checks them and writes them */
} SymbolPlan;

typedef struct {
    const Program *program;
    Strata *strata;
    GArray *stages; /* Stage */
    SymbolPlan *symbols;
    uint32_t *rule_stages;   /* by rule; NO_STAGE for those that only steer search or printing */
    uint32_t *output_stages; /* by #output with fields: the stage in which they meet its rows */
    bool knows_large;        /* the caller has named tables that must not be broadcast */
    ProjectedProgram *projected; /* owns `program` where the original did not split; else NULL */
} Partitioning;

/* STATUS_PROGRAM, with an error at the rule in the way, if the program cannot be split. `large`
 * names input tables that must not be broadcast, and ends in NULL; it may be NULL. */
MUST_CHECK Status partitioning_new(const Program *program, const char *const *large,
                                   Diagnostics *diagnostics, Partitioning **partitioning);
void partitioning_free(Partitioning *partitioning);

static inline const Stage *partitioning_stage(const Partitioning *partitioning, unsigned stage) {
    return &g_array_index(partitioning->stages, Stage, stage);
}

/* A table of a stage: one of the user's, or the rows of a symbol between stages. */
typedef struct {
    bool is_output;
    const char *name;
    const char *source; /* of an input: the user's table, or an earlier stage's output */
    const Column *key;  /* of an input that is split */
    bool is_split;      /* otherwise every partition reads or writes all of it */
    bool is_carried;    /* of an input: its source is an earlier stage's output */
} StageTable;

/* One partition of one stage, as a program that borrows from the whole one. */
typedef struct {
    Program program;
    const Partitioning *partitioning;
    unsigned stage;
    unsigned partition_count;
    GArray *tables; /* StageTable */
} StageProgram;

/* NULL when the program's budget is spent. With a `count` of 0 it has tables but no facts. */
MUST_CHECK StageProgram *stage_program_new(const Partitioning *partitioning, unsigned stage,
                                           unsigned index, unsigned count);
void stage_program_free(StageProgram *stage);

/* The partition of a key; it depends only on the term, not on the run or the machine. */
unsigned partition_of(const Store *store, Value key, unsigned count);

MUST_CHECK Status partitioning_print(const Partitioning *partitioning, GString *out);
