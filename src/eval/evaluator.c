#include "eval/conflict.h"
#include "eval/demand/demand.h"
#include "eval/doubt.h"
#include "eval/plan_cache.h"
#include "eval/query/reports.h"
#include "eval/release.h"
#include "eval/residue/grounding.h"
#include "eval/stratum.h"
#include "eval/stream/stream.h"
#include "eval/transfer.h"

static const Stratum *stratum_at(const Evaluator *evaluator, unsigned position) {
    return &g_array_index(evaluator->strata->order, Stratum, position);
}

static Status prepare(Evaluator *evaluator) {
    Context *context = evaluator->context;
    const Program *program = evaluator->program;
    size_t rule_count = program->rules.count + 1;
    evaluator->symbols =
        memory_allocate_zeroed(context->memory, program->symbols.count, sizeof(SymbolState));
    evaluator->rules = memory_allocate_zeroed(context->memory, rule_count, sizeof(RuleState));
    evaluator->rule_seconds = memory_allocate_zeroed(context->memory, rule_count, sizeof(double));
    evaluator->joiner = joiner_new(context, &evaluator->residue);
    TRY_ALLOCATE(evaluator->symbols && evaluator->rules && evaluator->rule_seconds &&
                 evaluator->joiner);
    for (SymbolId symbol = 0; symbol < program->symbols.count; symbol++) {
        Table *table;
        TRY(state_table(evaluator, symbol, TABLE_CERTAIN, &table));
    }
    for (size_t i = 0; i < program->facts.count; i++) {
        const Facts *facts = &program->facts.items[i];
        TRY(rows_transfer(context, &facts->rows,
                          (Route){.target = certain_table(evaluator, facts->symbol)}));
    }
    return STATUS_OK;
}

/* `may_be_owed` is NULL, or as demand_find_candidates gives it; then it is taken. */
static Status create(Context *context, const Program *program, const Strata *strata,
                     bool keep_tables, bool *may_be_owed, Evaluator **evaluator) {
    g_autofree bool *candidates = may_be_owed;
    Evaluator *made = memory_allocate(context->memory, 1, sizeof *made);
    TRY_ALLOCATE(*evaluator = made);
    *made = (Evaluator){.context = context,
                        .program = program,
                        .strata = strata,
                        .residue = {.context = context, .ground = {.memory = context->memory}},
                        .misfits = {context, PTHREAD_MUTEX_INITIALIZER},
                        .plans = g_hash_table_new(NULL, NULL),
                        .keeps_tables = keep_tables,
                        .conflict_arena = {.memory = context->memory}};
    made->releases = keep_tables ? g_array_new(false, false, sizeof(Release))
                                 : releases_plan(program, made->strata, candidates);
    made->demand = made->own_demand =
        candidates ? demand_new(made, g_steal_pointer(&candidates)) : NULL;
    while (made->first_restorable < made->strata->order->len &&
           !stratum_at(made, made->first_restorable)->is_restorable) {
        made->first_restorable++;
    }
    Status status = prepare(made);
    if (status != STATUS_OK) {
        evaluator_free(made);
        *evaluator = NULL;
    }
    return status;
}

Status evaluator_new_with_strata(Context *context, const Program *program, const Strata *strata,
                                 bool keep_tables, Evaluator **evaluator) {
    bool *may_be_owed = context->is_off[MECHANISM_DEMAND]
                            ? NULL
                            : demand_find_candidates(program, strata, keep_tables);
    return create(context, program, strata, keep_tables, may_be_owed, evaluator);
}

/* Gives the strata to the evaluator that was just made, if it was. */
static Status hand_over(Strata *strata, Status status, Evaluator **evaluator) {
    if (status == STATUS_OK) {
        (*evaluator)->own_strata = strata;
    } else {
        strata_free(strata);
    }
    return status;
}

Status evaluator_new(Context *context, const Program *program, bool keep_tables,
                     Evaluator **evaluator) {
    Strata *strata = strata_new(program);
    return hand_over(strata,
                     evaluator_new_with_strata(context, program, strata, keep_tables, evaluator),
                     evaluator);
}

Status evaluator_new_borrower(Context *context, const Program *program, Evaluator **evaluator) {
    Strata *strata = strata_new(program);
    return hand_over(strata, create(context, program, strata, true, NULL, evaluator), evaluator);
}

void evaluator_free(Evaluator *evaluator) {
    if (!evaluator) {
        return;
    }
    Memory *memory = evaluator->context->memory;
    plan_cache_clear(evaluator);
    g_hash_table_unref(evaluator->plans);
    demand_free(evaluator->own_demand);
    reports_free(evaluator);
    stream_free(evaluator);
    for (SymbolId i = 0; evaluator->symbols && i < evaluator->program->symbols.count; i++) {
        state_free_tables(evaluator, i);
    }
    joiner_free(evaluator->joiner);
    misfits_free(&evaluator->misfits);
    residue_free(&evaluator->residue);
    arena_clear(&evaluator->conflict_arena);
    g_array_unref(evaluator->releases);
    g_clear_pointer(&evaluator->own_strata, strata_free);
    memory_free(memory, evaluator->symbols);
    memory_free(memory, evaluator->rules);
    memory_free(memory, evaluator->rule_seconds);
    memory_free(memory, evaluator);
}

void evaluator_share_plans(Evaluator *evaluator, KeptPlans *plans) {
    evaluator->kept_plans = plans;
}

Status evaluator_add_rows(Evaluator *evaluator, SymbolId symbol, unsigned worker,
                          const Batch *batch) {
    return table_offer(certain_table(evaluator, symbol), worker, batch);
}

Table *evaluator_fact_table(Evaluator *evaluator, SymbolId symbol) {
    return certain_table(evaluator, symbol);
}

static Status take_turn(Evaluator *evaluator, unsigned position) {
    bool is_streamed = false;
    TRY(stream_take_turn(evaluator, position, &is_streamed));
    if (is_streamed) {
        return STATUS_OK;
    }
    bool is_deferred = false;
    TRY(reports_defer(evaluator, position, &is_deferred));
    TRY(is_deferred ? STATUS_OK : demand_defer(evaluator->own_demand, position, &is_deferred));
    if (is_deferred) {
        return STATUS_OK;
    }
    TRY(demand_supply(evaluator->demand, evaluator, stratum_at(evaluator, position)));
    return stratum_evaluate(evaluator, stratum_at(evaluator, position), OUTERMOST_MODE);
}

/* Runs the strata from `first` up to `end`, and frees the tables that they were the last to need.
 * A report may need any of them for every answer set. */
static Status run_strata(Evaluator *evaluator, unsigned first, unsigned end, bool releases_tables) {
    const GArray *releases = evaluator->releases;
    unsigned next = 0;
    for (unsigned position = first; position < end; position++) {
        Status status = take_turn(evaluator, position);
        plan_cache_clear(evaluator);
        if (status == STATUS_OK || status == STATUS_INCONSISTENT) {
            TRY(misfits_report(&evaluator->misfits));
        }
        TRY(status);
        TRY(doubt_check_growth(evaluator, stratum_at(evaluator, position)));
        releases_tables &= !reports_exist(evaluator);
        for (; releases_tables && next < releases->len &&
               g_array_index(releases, Release, next).stratum <= position;
             next++) {
            state_free_tables(evaluator, g_array_index(releases, Release, next).symbol);
        }
    }
    return STATUS_OK;
}

/* Visits the heads of the strata from `first` on. */
static Status each_head(Evaluator *evaluator, unsigned first,
                        Status (*visit)(Evaluator *, SymbolId)) {
    for (unsigned i = first; i < evaluator->strata->order->len; i++) {
        const Stratum *stratum = stratum_at(evaluator, i);
        for (unsigned symbol = 0; symbol < stratum->symbols->len; symbol++) {
            TRY(visit(evaluator, stratum_symbol(stratum, symbol)));
        }
    }
    return STATUS_OK;
}

/* A search may be cut short, and its best answer set must then still be readable. */
static Status finish(Evaluator *evaluator) {
    bool needs_search = evaluator->residue.ground.atom_count > 0;
    for (SymbolId symbol = 0; needs_search && symbol < evaluator->program->symbols.count;
         symbol++) {
        TRY(symbol_of(evaluator, symbol)->is_shown ? evaluator_complete(evaluator, symbol)
                                                   : STATUS_OK);
    }
    return ground_directives(evaluator);
}

static Status run_first(Evaluator *evaluator) {
    size_t symbol_count = evaluator->program->symbols.count;
    for (SymbolId symbol = 0; symbol < symbol_count; symbol++) {
        TRY(table_commit(certain_table(evaluator, symbol)));
    }
    doubt_set_tolerance(evaluator);
    TRY(each_head(evaluator, evaluator->keeps_tables ? 0 : evaluator->first_restorable,
                  state_save_facts));
    for (SymbolId symbol = 0; symbol < symbol_count; symbol++) {
        TRY(conflict_check_facts(evaluator, symbol));
    }
    unsigned count = evaluator->strata->order->len;
    TRY(run_strata(evaluator, 0, evaluator->first_restorable, true));
    evaluator->unrestorable = residue_mark(&evaluator->residue);
    evaluator->can_restore = evaluator->first_restorable < count;
    TRY(run_strata(evaluator, evaluator->first_restorable, count, false));
    return finish(evaluator);
}

/* A bad cell comes before a conflict, which it may have caused. */
Status evaluator_run(Evaluator *evaluator) {
    Status status = run_first(evaluator);
    TRY(status == STATUS_INCONSISTENT ? stream_store(evaluator) : STATUS_OK);
    return status;
}

/* Runs again, with cr-rules, from the stratum `first`, before which the residue was at `mark`. */
static Status run_again(Evaluator *evaluator, unsigned first, ResidueMark mark) {
    evaluator->can_restore = false;
    evaluator->is_restoring = true;
    evaluator->conflict = (Conflict){0};
    residue_rewind(&evaluator->residue, mark);
    reports_rewind(evaluator, first);
    TRY(each_head(evaluator, first, state_return_to_facts));
    TRY(run_strata(evaluator, first, evaluator->strata->order->len, true));
    return finish(evaluator);
}

Status evaluator_run_restoring(Evaluator *evaluator) {
    assert(evaluator->can_restore);
    return run_again(evaluator, evaluator->first_restorable, evaluator->unrestorable);
}

Status evaluator_run_past_conflicts(Evaluator *evaluator) {
    assert(evaluator->keeps_tables);
    evaluator->passes_conflicts = true;
    return run_again(evaluator, 0, (ResidueMark){0});
}

bool evaluator_can_restore(const Evaluator *evaluator) {
    return evaluator->can_restore;
}

const GroundProgram *evaluator_residue(const Evaluator *evaluator) {
    return &evaluator->residue.ground;
}

bool evaluator_is_complete(const Evaluator *evaluator, SymbolId symbol) {
    return !demand_owes(evaluator->own_demand, symbol);
}

Status evaluator_complete(Evaluator *evaluator, SymbolId symbol) {
    return demand_complete(evaluator->own_demand, symbol);
}

Status evaluator_certain_rows(Evaluator *evaluator, SymbolId symbol, Rows *rows) {
    TRY(evaluator_complete(evaluator, symbol));
    assert(rows->width == symbol_width(symbol_of(evaluator, symbol)));
    return table_append_to(evaluator->context, certain_table(evaluator, symbol), NULL, rows);
}

void evaluator_certain_values(const Evaluator *evaluator, SymbolId function, const Batch *keys,
                              Value *values) {
    const Table *table = filled_table(evaluator, function, TABLE_CERTAIN);
    if (table) {
        table_find(table, keys->columns, keys->count, values);
        return;
    }
    for (size_t row = 0; row < keys->count; row++) {
        values[row] = VALUE_UNDEFINED;
    }
}

size_t evaluator_certain_count(const Evaluator *evaluator, SymbolId symbol) {
    assert(evaluator_is_complete(evaluator, symbol));
    return rows_in(evaluator, symbol, TABLE_CERTAIN);
}

Atom evaluator_find_atom(const Evaluator *evaluator, SymbolId symbol, const Value *row) {
    Value found = table_find_one(filled_table(evaluator, symbol, TABLE_POSSIBLE), row,
                                 symbol_width(symbol_of(evaluator, symbol)));
    return found == VALUE_UNDEFINED ? GROUND_NONE : ground_number(condition_literal(found));
}

const AtomBlock *evaluator_atom_blocks(const Evaluator *evaluator, size_t *count) {
    *count = evaluator->residue.blocks.count;
    return evaluator->residue.blocks.items;
}

const Conflict *evaluator_conflict(const Evaluator *evaluator) {
    return &evaluator->conflict;
}

void evaluator_deliver_early(Evaluator *evaluator, EarlyDelivery delivery) {
    evaluator->delivery = delivery;
}

const double *evaluator_rule_seconds(const Evaluator *evaluator) {
    return evaluator->rule_seconds;
}

void evaluator_log_plans(Evaluator *evaluator, GString *out) {
    evaluator->plan_log = out;
}

void evaluator_print_strata(const Evaluator *evaluator, GString *out) {
    strata_print(evaluator->strata, evaluator->program, evaluator->context->is_off, out);
}
