/* Runs a DemandProgram in an evaluator of its own, which writes into the owner's tables. */
#include "eval/demand/debts.h"
#include "eval/plan_cache.h"
#include "eval/stratum.h"
#include "eval/transfer.h"

static void log_part(const Demand *demand, const DemandShape *shape, const DemandProgram *made) {
    GString *log = demand->owner->plan_log;
    if (!log) {
        return;
    }
    location_print(stratum_member(shape->stratum, 0)->rule->location, log);
    g_string_append(log, ": demand for ");
    strata_print_symbol(shape->program, shape->symbol, log);
    const char *separator = " by argument ";
    for (ColumnMask rest = shape->bound; rest != 0; rest &= rest - 1, separator = ", ") {
        g_string_append_printf(log, "%s%d", separator, __builtin_ctzll(rest) + 1);
    }
    g_string_append_printf(log, ": %zu seeds, by %s\n", shape->seed_count,
                           made->is_factored ? "factoring" : "magic sets");
}

static void borrow_tables(Demand *demand, const Stratum *stratum, Evaluator *borrower) {
    for (unsigned i = 0; i < stratum->members->len; i++) {
        const Rule *rule = stratum_member(stratum, i)->rule;
        demand_lend(demand, borrower, rule->head);
        for (unsigned literal = 0; literal < rule->literal_count; literal++) {
            if (rule->literals[literal].symbol != NO_SYMBOL) {
                demand_lend(demand, borrower, rule->literals[literal].symbol);
            }
        }
    }
}

static Status run_strata(Demand *demand, Evaluator *evaluator) {
    const GArray *order = evaluator->strata->order;
    for (unsigned i = 0; i < order->len; i++) {
        const Stratum *stratum = &g_array_index(order, Stratum, i);
        TRY(demand_supply(demand, evaluator, stratum));
        Status status = stratum_evaluate(evaluator, stratum, OUTERMOST_MODE);
        plan_cache_clear(evaluator);
        TRY(status);
    }
    return STATUS_OK;
}

static Status run_program(Demand *demand, const Stratum *stratum, const DemandProgram *made,
                          const Table *seeds) {
    Evaluator *owner = demand->owner;
    Evaluator *evaluator;
    TRY(evaluator_new_borrower(owner->context, &made->program, &evaluator));
    evaluator->plan_log = owner->plan_log;
    borrow_tables(demand, stratum, evaluator);
    Status status = table_transfer(owner->context, seeds,
                                   (Route){.target = certain_table(evaluator, made->seeds)});
    status = status == STATUS_OK ? run_strata(demand, evaluator) : status;
    for (size_t i = 0; i < made->program.rules.count; i++) {
        owner->rule_seconds[state_rule_index(owner, stratum_member(stratum, 0)->rule)] +=
            evaluator->rule_seconds[i];
    }
    demand_take_back(demand, evaluator);
    evaluator_free(evaluator);
    return status;
}

Status part_compute(Demand *demand, const Stratum *stratum, SymbolId symbol, Seeds seeds,
                    bool *is_done) {
    DemandShape shape = {
        demand->owner->program,  stratum, symbol, seeds.bound, demand->debts[symbol].has_facts,
        table_size(seeds.values)};
    DemandProgram made;
    *is_done = demand_program_build(&shape, &made);
    if (!*is_done) {
        return STATUS_OK;
    }
    log_part(demand, &shape, &made);
    Status status = run_program(demand, stratum, &made, seeds.values);
    demand_program_clear(&made);
    return status;
}
