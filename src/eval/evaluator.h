/* Computes all that needs no guessing, and leaves the rest as a ground program. */
#pragma once

#include "analyze/strata/strata.h"
#include "base/context.h"
#include "ground/ground.h"

typedef struct Evaluator Evaluator;

/* Starts with the program's facts. Without `keep_tables`, only the rows of shown and #output
 * symbols outlast their last reader. The context's store must descend from the program's. */
MUST_CHECK Status evaluator_new(Context *context, const Program *program, bool keep_tables,
                                Evaluator **evaluator);

/* The same, with the program's strata made beforehand. They must outlast the evaluator. */
MUST_CHECK Status evaluator_new_with_strata(Context *context, const Program *program,
                                            const Strata *strata, bool keep_tables,
                                            Evaluator **evaluator);
void evaluator_free(Evaluator *evaluator);

/* Plans that the evaluators of one program, with those strata, pass on to each other. */
typedef struct KeptPlans KeptPlans;
KeptPlans *kept_plans_new(const Program *program, const Strata *strata);
void kept_plans_free(KeptPlans *plans);

/* Before the first run. They must outlast the evaluator, and threads may share them. */
void evaluator_share_plans(Evaluator *evaluator, KeptPlans *plans);

/* Adds facts before the first run, from any worker. No value may be VALUE_UNDEFINED. */
MUST_CHECK Status evaluator_add_rows(Evaluator *evaluator, SymbolId symbol, unsigned worker,
                                     const Batch *batch);

/* The table that they go to, for a caller who must count them. Only before the first run. */
struct Table *evaluator_fact_table(Evaluator *evaluator, SymbolId symbol);

/* An input relation that has not been read yet. Each function may fail as loading does. */
typedef struct {
    /* Appends its first few thousand rows. This does not count as reading it. */
    Status (*sample)(void *data, Rows *rows);
    /* Hands every row to `take`, from all workers, which counts the different ones. If that ends
     * it with a failure, the input counts as unread. */
    Status (*pour)(void *data, Status (*take)(void *data, unsigned worker, const Batch *batch),
                   void *take_data, const size_t *fact_count);
    /* In place of that: puts all rows in the symbol's table, and commits it. */
    Status (*store)(void *data);
    void *data; /* the evaluator frees it with g_free */
    double expected_rows;
} InputSource;

/* Whether the relation is empty so far, and only one rule needs its rows, once. */
bool evaluator_may_stream(const Evaluator *evaluator, SymbolId symbol);

/* Before the first run, for one such relation at most: leaves it to that run to read the input. */
void evaluator_stream(Evaluator *evaluator, SymbolId symbol, InputSource source);

/* Evaluates the program without its cr-rules. STATUS_INCONSISTENT comes with no message but with
 * evaluator_conflict. */
MUST_CHECK Status evaluator_run(Evaluator *evaluator);

/* For a program with cr-rules that has no answer set without them, by evaluation or by search:
 * evaluates again, with them, whatever they can affect. The earlier residue is gone. */
MUST_CHECK Status evaluator_run_restoring(Evaluator *evaluator);
bool evaluator_can_restore(const Evaluator *evaluator);

/* For an evaluator that keeps its tables and found no answer set: evaluates all again, with any
 * cr-rules, and goes on past conflicts, so that they can be listed together. */
MUST_CHECK Status evaluator_run_past_conflicts(Evaluator *evaluator);

/* What a successful run left undecided; without rules or atoms if nothing. */
const GroundProgram *evaluator_residue(const Evaluator *evaluator);

/* A relation may lack the rows that no rule has needed (demand/demand.h). Only a complete one can
 * be counted; listing its rows completes it. */
bool evaluator_is_complete(const Evaluator *evaluator, SymbolId symbol);
MUST_CHECK Status evaluator_complete(Evaluator *evaluator, SymbolId symbol);

/* Appends a symbol's certain rows, unsorted, to a list of its width. */
MUST_CHECK Status evaluator_certain_rows(Evaluator *evaluator, SymbolId symbol, Rows *rows);

/* Looks up a function's certain value, or VALUE_UNDEFINED, for the key that each row starts with.
 */
void evaluator_certain_values(const Evaluator *evaluator, SymbolId function, const Batch *keys,
                              Value *values);

size_t evaluator_certain_count(const Evaluator *evaluator, SymbolId symbol);

/* The atom of an undecided row, or GROUND_NONE. */
Atom evaluator_find_atom(const Evaluator *evaluator, SymbolId symbol, const Value *row);

/* Consecutive atoms of the residue: atom `first_atom + i` stands for row i of `rows`. */
typedef struct {
    SymbolId symbol;
    Atom first_atom;
    Rows rows;
} AtomBlock;

/* The blocks ascend by first atom. Atoms outside them are auxiliary. */
const AtomBlock *evaluator_atom_blocks(const Evaluator *evaluator, size_t *count);

/* A certain row, and a rule that derives it; NULL where only a fact or a table gives it. */
typedef struct {
    SymbolId symbol;
    const Value *row;
    const Rule *rule;
} Claim;

/* Either a violated constraint, or two claims: two values of one key, or `p` and `-p`. */
typedef struct {
    const Rule *constraint;
    const Value *bindings; /* for each of the constraint's variables; VALUE_UNDEFINED for none */
    Claim claims[2];
} Conflict;

const Conflict *evaluator_conflict(const Evaluator *evaluator);

/* For a search that has met a limit: appends a line for each of the first few functions whose
 * defaults have left it a choice that the user may not have meant. */
void evaluator_describe_competing_defaults(const Evaluator *evaluator, GString *out);

/* A warning that the run is about to take very long must not wait for its end. `deliver` is called
 * after such a one, on the evaluator's own thread; any status but STATUS_OK ends the evaluation. */
typedef struct {
    Status (*deliver)(void *data);
    void *data;
} EarlyDelivery;

void evaluator_deliver_early(Evaluator *evaluator, EarlyDelivery delivery);

/* The seconds spent on each of the program's rules, in its order. */
const double *evaluator_rule_seconds(const Evaluator *evaluator);

/* From now on, appends each join plan to `out` as it is made. */
void evaluator_log_plans(Evaluator *evaluator, GString *out);

/* Appends the order in which symbols are evaluated, and how. */
void evaluator_print_strata(const Evaluator *evaluator, GString *out);
