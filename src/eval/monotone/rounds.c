/* Semi-naive evaluation, one symbol at a time: its new rows become the recent ones, and each rule
 * that reads it fires. Facts are new rows like any other, so an instance with one recursive literal
 * is found exactly once. */
#include "eval/monotone/rounds.h"

#include <pthread.h>

#include "eval/aggregate/aggregate.h"
#include "eval/monotone/premises.h"
#include "eval/monotone/running.h"
#include "eval/monotone/thresholds.h"
#include "eval/plan_cache.h"
#include "eval/stratum.h"

typedef struct {
    bool has_news;
    RunningAggregate running; /* of an ELEMENTS symbol */
    /* Of an aggregate that a rule asks: its values wait here, while its table holds the passed
     * bounds. */
    Table *values;
    Thresholds thresholds;
    Table *given; /* of a function with a default: the values to which that yields */
} SymbolProgress;

typedef struct {
    MonotoneRun *run;
    Evaluator *evaluator;
    const Stratum *stratum;
    const Monotony *monotony;
    RoundsStage stage;
    SymbolProgress *symbols;
    const Member *last_fired;
    pthread_mutex_t lock; /* over the table that a pass merges into */
} Rounds;

/* One pass of a rule. */
typedef struct {
    Rounds *rounds;
    const MonotoneRule *rule;
} Firing;

static const Symbol *symbol_in(const Rounds *rounds, unsigned place) {
    return symbol_of(rounds->evaluator, stratum_symbol(rounds->stratum, place));
}

static Table **table_slot(const Rounds *rounds, unsigned place) {
    return &rounds->evaluator->symbols[stratum_symbol(rounds->stratum, place)]
                .tables[TABLE_CERTAIN];
}

static Table *table_in(const Rounds *rounds, unsigned place) {
    return *table_slot(rounds, place);
}

static bool keeps_best(const Rounds *rounds, unsigned place) {
    return rounds->stage == STAGE_BEST &&
           rounds->monotony->trends.columns[place].trend != TREND_FIXED;
}

static Status improve(Rounds *rounds, unsigned place, unsigned worker, const Batch *batch) {
    Betterment betterment = {rounds->evaluator->context->store,
                             rounds->monotony->trends.columns[place].trend};
    pthread_mutex_lock(&rounds->lock);
    Status status = table_merge(table_in(rounds, place), worker, batch, merge_to_best(&betterment));
    pthread_mutex_unlock(&rounds->lock);
    return status;
}

static Status improve_head(void *data, unsigned worker, const Batch *batch) {
    const Firing *firing = data;
    return improve(firing->rounds, firing->rule->head, worker, batch);
}

/* The rules that give those values fire before there is such a table. */
static Status take_best(void *data, unsigned worker, const Batch *batch) {
    const Firing *firing = data;
    const Table *given = firing->rounds->symbols[firing->rule->head].given;
    return given ? route_select(&(Route){.unless = given}, worker, batch, improve_head, data)
                 : improve_head(data, worker, batch);
}

static Status take_elements(void *data, unsigned worker, const Batch *batch) {
    const Firing *firing = data;
    Rounds *rounds = firing->rounds;
    pthread_mutex_lock(&rounds->lock);
    Status status = running_add(&rounds->symbols[firing->rule->head].running, worker, batch,
                                firing->rule->is_offset ? ELEMENTS_OFFSETTING : ELEMENTS_GROWING);
    pthread_mutex_unlock(&rounds->lock);
    return status;
}

static Status take_new_elements(void *data, unsigned worker, const Batch *batch) {
    const Firing *firing = data;
    uint32_t rows[BATCH_ROWS];
    size_t count;
    TRY(table_offer_new(table_in(firing->rounds, firing->rule->head), worker, batch, rows, &count));
    return batch_select(batch, rows, count, worker, take_elements, data);
}

static Status take_questions(void *data, unsigned worker, const Batch *batch) {
    const Firing *firing = data;
    Rounds *rounds = firing->rounds;
    pthread_mutex_lock(&rounds->lock);
    Status status = thresholds_add(&rounds->symbols[firing->rule->head].thresholds, worker, batch);
    pthread_mutex_unlock(&rounds->lock);
    return status;
}

static Status note_fault(void *data, const Fault *fault) {
    const Firing *firing = data;
    const Monotony *monotony = firing->rounds->monotony;
    firing->rounds->run->has_faults[firing->rule - monotony_rule(monotony, 0)] = true;
    return premises_check_fault(&monotony->trends, fault);
}

/* Values cannot change while the pass reads them, so its rows wait in another table. */
static Status improve_afterwards(Evaluator *evaluator, Pass pass) {
    TRY_ALLOCATE(pass.route.target = table_new(evaluator->context, pass.output_count, false));
    Status status = pass_run(evaluator, &pass);
    if (status == STATUS_OK) {
        status = table_visit(evaluator->context, pass.route.target, false, take_best, pass.data);
    }
    table_free(pass.route.target);
    return status;
}

static const Member *member_for(const Rounds *rounds, const MonotoneRule *rule) {
    return rounds->stage == STAGE_BEST ? &rule->best : &rule->exact;
}

static Status run_rule(Rounds *rounds, const MonotoneRule *rule, Focus focus) {
    Evaluator *evaluator = rounds->evaluator;
    Pass pass = pass_of_head(evaluator, member_for(rounds, rule), rounds->run->mode, focus);
    pass.data = &(Firing){rounds, rule};
    pass.ignores_faults = rounds->stage == STAGE_BEST;
    pass.take_fault = note_fault;
    if (rule->asked) {
        pass.outputs = rule->question;
        pass.output_count = rule->asked->argument_count + 1;
        pass.take = take_questions;
    } else if (symbol_in(rounds, rule->head)->role == ROLE_ELEMENTS) {
        pass.take = rounds->monotony->needs_tuples[rule->head] ? take_new_elements : take_elements;
    } else if (!keeps_best(rounds, rule->head)) {
        pass.route = (Route){.target = table_in(rounds, rule->head),
                             .unless = rounds->symbols[rule->head].given};
    } else if (rule->reads_head) {
        return improve_afterwards(evaluator, pass);
    } else {
        pass.take = take_best;
    }
    return pass_run(evaluator, &pass);
}

static Status fire(Rounds *rounds, const MonotoneRule *rule, Focus focus) {
    rounds->last_fired = rule->original;
    rounds->symbols[rule->head].has_news = true;
    if (rule->original->elements) {
        return aggregate_compute(rounds->evaluator, rule->original, rounds->run->mode, focus);
    }
    return run_rule(rounds, rule, focus);
}

static Status fire_readers(Rounds *rounds, SymbolId symbol) {
    for (unsigned i = 0; i < rounds->monotony->rules->len; i++) {
        const MonotoneRule *rule = monotony_rule(rounds->monotony, i);
        const Rule *body = member_for(rounds, rule)->rule;
        for (unsigned literal = 0; literal < body->literal_count; literal++) {
            if (body->literals[literal].symbol == symbol) {
                TRY(fire(rounds, rule, (Focus){VIEW_RECENT, literal}));
            }
        }
    }
    return STATUS_OK;
}

static Status pass_on(Rounds *rounds, unsigned place) {
    SymbolProgress *progress = &rounds->symbols[place];
    progress->has_news = false;
    if (progress->values) {
        TRY(table_advance(progress->values));
        TRY(thresholds_follow(&progress->thresholds));
    }
    TRY(table_advance(table_in(rounds, place)));
    return table_recent_size(table_in(rounds, place)) > 0
               ? fire_readers(rounds, stratum_symbol(rounds->stratum, place))
               : STATUS_OK;
}

static void note_shown(Rounds *rounds, unsigned elements) {
    rounds->symbols[stratum_place(rounds->stratum, symbol_in(rounds, elements)->subject)].has_news =
        true;
}

/* The running aggregate that the GROUPS symbol serves, or NULL. */
static RunningAggregate *served_by(const Rounds *rounds, const Symbol *groups) {
    for (unsigned place = 0; place < rounds->stratum->symbols->len; place++) {
        const Symbol *elements = symbol_in(rounds, place);
        if (elements->role == ROLE_ELEMENTS && elements->subject == groups->subject) {
            return &rounds->symbols[place].running;
        }
    }
    return NULL;
}

/* The groups come before their elements in a round. So a group has all its offsets by the time that
 * its total is first shown. */
static Status take_turn(Rounds *rounds, unsigned place) {
    const Symbol *symbol = symbol_in(rounds, place);
    if (symbol->role == ROLE_ELEMENTS) {
        rounds->symbols[place].has_news = false;
        note_shown(rounds, place);
        return running_show_changes(&rounds->symbols[place].running);
    }
    TRY(pass_on(rounds, place));
    RunningAggregate *running = symbol->role == ROLE_GROUPS ? served_by(rounds, symbol) : NULL;
    if (!running) {
        return STATUS_OK;
    }
    rounds->symbols[stratum_place(rounds->stratum, symbol->subject)].has_news = true;
    return table_visit_recent(rounds->evaluator->context, table_in(rounds, place),
                              running_show_groups, running);
}

static Status run_round(Rounds *rounds, bool *has_run) {
    for (unsigned place = 0; place < rounds->stratum->symbols->len; place++) {
        if (rounds->symbols[place].has_news) {
            *has_run = true;
            TRY(take_turn(rounds, place));
        }
    }
    return STATUS_OK;
}

static Status show_next(Rounds *rounds, bool *has_shown) {
    for (unsigned place = 0; place < rounds->stratum->symbols->len; place++) {
        RunningAggregate *running = &rounds->symbols[place].running;
        if (running->queue.heap.count > 0) {
            *has_shown = true;
            note_shown(rounds, place);
            TRY(running_show_next(running));
            if (running->showing == SHOWN_AT_ONCE && rounds->run->corrections == CORRECTIONS_FEW) {
                rounds->run->needs_corrections = true;
                return STATUS_PROGRAM;
            }
        }
    }
    return STATUS_OK;
}

/* Without a circle, a value comes from a chain of rows that has none twice, and each round adds one
 * to every chain. So values that still improve after that many rounds go round a circle. */
static bool goes_in_circles(const Rounds *rounds, size_t round_count) {
    size_t rows = state_count(rounds->evaluator, rounds->stratum, TABLE_CERTAIN);
    return rounds->stage == STAGE_BEST && round_count > 2 * (rows + rounds->stratum->symbols->len);
}

static Status iterate(Rounds *rounds) {
    size_t last_shown = 0;
    for (size_t round = 0; round < MOST_ROUNDS; round++) {
        bool goes_on = false;
        TRY(run_round(rounds, &goes_on));
        if (!goes_on) {
            TRY(show_next(rounds, &goes_on));
            last_shown = round;
        }
        if (!goes_on) {
            return STATUS_OK;
        }
        TRY(goes_in_circles(rounds, round - last_shown) ? STATUS_PROGRAM : STATUS_OK);
    }
    return pass_report_growth(rounds->evaluator, rounds->last_fired, MODE_CERTAIN,
                              "after 20,000,000 rounds, ");
}

typedef struct {
    Rounds *rounds;
    unsigned place;
} FactSink;

static Status take_best_facts(void *data, unsigned worker, const Batch *batch) {
    const FactSink *sink = data;
    Value *columns[MAX_TABLE_WIDTH];
    memcpy((void *)columns, (const void *)batch->columns, batch->width * sizeof *columns);
    moving_column_put_last(sink->rounds->monotony->trends.columns[sink->place], (void *)columns,
                           batch->width, sizeof *columns);
    return improve(sink->rounds, sink->place, worker,
                   &(Batch){columns, batch->width, batch->count});
}

static Status start_table(Rounds *rounds, unsigned place) {
    Context *context = rounds->evaluator->context;
    const Symbol *symbol = symbol_in(rounds, place);
    Table **table = table_slot(rounds, place);
    table_free(*table);
    bool has_values = symbol_has_values(symbol) || keeps_best(rounds, place);
    TRY_ALLOCATE(*table = table_new(context, symbol_width(symbol) - has_values, has_values));
    table_set_tracking(*table, symbol->role != ROLE_ELEMENTS);
    rounds->symbols[place].has_news = true;
    const Table *facts = rounds->run->facts[place];
    TRY(keeps_best(rounds, place)
            ? table_visit(context, facts, false, take_best_facts, &(FactSink){rounds, place})
            : table_visit(context, facts, true, offer_batch, *table));
    return table_commit(*table);
}

static Showing showing_of(const Rounds *rounds, unsigned aggregate) {
    if (!rounds->monotony->trends.is_assigned[aggregate]) {
        return SHOWN_AT_ONCE;
    }
    if (rounds->stage == STAGE_EXACT) {
        return SHOWN_WHEN_FINAL;
    }
    return aggregate_weights(symbol_in(rounds, aggregate)->aggregate) == WEIGHTS_COMPARED
               ? SHOWN_BEST_FIRST
               : SHOWN_AT_ONCE;
}

static Status start_running(Rounds *rounds, unsigned elements) {
    unsigned place = stratum_place(rounds->stratum, symbol_in(rounds, elements)->subject);
    const Symbol *symbol = symbol_in(rounds, place);
    assert(symbol->groups + 1 == symbol->elements); /* see take_turn */
    rounds->symbols[elements].running =
        (RunningAggregate){.context = rounds->evaluator->context,
                           .symbol = symbol,
                           .trend = rounds->monotony->trends.columns[place].trend,
                           .showing = showing_of(rounds, place),
                           .groups = certain_table(rounds->evaluator, symbol->groups),
                           .shown = table_in(rounds, place),
                           .finals = rounds->run->finals[place]};
    return running_start(&rounds->symbols[elements].running);
}

static Status start_thresholds(Rounds *rounds, const MonotoneRule *asking) {
    Context *context = rounds->evaluator->context;
    SymbolProgress *progress = &rounds->symbols[asking->head];
    Table **table = table_slot(rounds, asking->head);
    progress->values = *table;
    TRY_ALLOCATE(*table = table_new(context, table_width(progress->values), false));
    table_set_tracking(*table, true);
    progress->thresholds =
        (Thresholds){context, rounds->monotony->trends.columns[asking->head].trend,
                     asking->asked->guards[0].relation, progress->values, *table};
    return thresholds_start(&progress->thresholds);
}

/* Shows the groups of an aggregate that are complete before the stratum. */
static Status show_given_groups(Rounds *rounds, RunningAggregate *running) {
    for (unsigned place = 0; place < rounds->stratum->symbols->len; place++) {
        if (stratum_symbol(rounds->stratum, place) == running->symbol->groups) {
            return STATUS_OK;
        }
    }
    return table_visit(running->context, running->groups, false, running_show_groups, running);
}

static Status keep_given(Rounds *rounds, const MonotoneRule *rule) {
    if (rule->asked || rule->original->rule->kind != RULE_DEFAULT) {
        return STATUS_OK;
    }
    Context *context = rounds->evaluator->context;
    Table *given = table_new(context, symbol_in(rounds, rule->head)->arity, false);
    TRY_ALLOCATE(rounds->symbols[rule->head].given = given);
    TRY(table_commit(table_in(rounds, rule->head)));
    return table_transfer(context, table_in(rounds, rule->head), (Route){.target = given});
}

static Status start(Rounds *rounds) {
    unsigned count = rounds->stratum->symbols->len;
    for (unsigned place = 0; place < count; place++) {
        TRY(start_table(rounds, place));
    }
    for (unsigned place = 0; place < count; place++) {
        TRY(symbol_in(rounds, place)->role == ROLE_ELEMENTS ? start_running(rounds, place)
                                                            : STATUS_OK);
    }
    for (unsigned i = 0; i < rounds->monotony->rules->len; i++) {
        const MonotoneRule *rule = monotony_rule(rounds->monotony, i);
        TRY(rule->asked ? start_thresholds(rounds, rule) : STATUS_OK);
        TRY(member_reads_stratum(member_for(rounds, rule)) ? STATUS_OK
                                                           : fire(rounds, rule, FOCUS_ALL));
    }
    for (unsigned i = 0; i < rounds->monotony->rules->len; i++) {
        TRY(keep_given(rounds, monotony_rule(rounds->monotony, i)));
    }
    for (unsigned place = 0; place < count; place++) {
        RunningAggregate *running = &rounds->symbols[place].running;
        TRY(running->context ? show_given_groups(rounds, running) : STATUS_OK);
    }
    return STATUS_OK;
}

/* Keeps the final values for the next stage, or checks that each has been reached. */
static Status finish(Rounds *rounds, unsigned place) {
    Table **table = table_slot(rounds, place);
    if (rounds->symbols[place].values) {
        table_free(*table);
        *table = g_steal_pointer(&rounds->symbols[place].values);
    }
    const Symbol *symbol = symbol_in(rounds, place);
    table_set_tracking(*table, false);
    if (symbol->role == ROLE_ELEMENTS) {
        table_clear(*table);
    } else if (symbol->role == ROLE_AGGREGATE) {
        table_drop_indexes(*table);
    }
    if (!rounds->monotony->trends.is_assigned[place]) {
        return STATUS_OK;
    }
    if (rounds->stage == STAGE_BEST) {
        rounds->run->finals[place] = g_steal_pointer(table);
        return STATUS_OK;
    }
    return table_size(*table) == table_size(rounds->run->finals[place]) ? STATUS_OK
                                                                        : STATUS_PROGRAM;
}

static Status run_stage(Rounds *rounds) {
    TRY(start(rounds));
    TRY(iterate(rounds));
    for (unsigned place = 0; place < rounds->stratum->symbols->len; place++) {
        TRY(finish(rounds, place));
    }
    return STATUS_OK;
}

Status rounds_run(MonotoneRun *run, RoundsStage stage) {
    Memory *memory = run->evaluator->context->memory;
    unsigned count = run->stratum->symbols->len;
    Rounds rounds = {run,
                     run->evaluator,
                     run->stratum,
                     run->stratum->monotony,
                     stage,
                     .last_fired = stratum_member(run->stratum, 0),
                     .lock = PTHREAD_MUTEX_INITIALIZER};
    TRY_ALLOCATE(rounds.symbols = memory_allocate_zeroed(memory, count, sizeof(SymbolProgress)));
    Status status = run_stage(&rounds);
    plan_cache_clear(run->evaluator);
    for (unsigned place = 0; place < count; place++) {
        running_free(&rounds.symbols[place].running);
        thresholds_free(&rounds.symbols[place].thresholds);
        table_free(rounds.symbols[place].values);
        table_free(rounds.symbols[place].given);
    }
    memory_free(memory, rounds.symbols);
    return status == STATUS_LIMIT
               ? pass_report_growth(run->evaluator, rounds.last_fired, MODE_CERTAIN, "")
               : status;
}
