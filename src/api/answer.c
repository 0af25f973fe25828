/* Reading the current answer set. */
#include "api/call.h"
#include "run/answer/atoms.h"
#include "run/answer/cr_rules.h"
#include "run/answer/result_table.h"
#include "run/answer/symbols.h"
#include "run/solve.h"

bool stratal_run_is_exhausted(const StratalRun *run) {
    return run_is_exhausted(run);
}

const int64_t *stratal_run_costs(const StratalRun *run, size_t *count) {
    return run_whole_costs(run, count);
}

size_t stratal_run_cost_count(const StratalRun *run) {
    return run_cost_count(run);
}

bool stratal_run_cost(const StratalRun *run, size_t level, StratalNumber *cost) {
    return run_cost(run, level, cost);
}

bool stratal_run_is_optimal(const StratalRun *run) {
    return run_is_optimal(run);
}

StratalStatus stratal_run_visit_atoms(StratalRun *run, StratalAtomVisitor visitor, void *data) {
    if (!run_has_answer(run)) {
        return call_refuse_without_answer(run);
    }
    return call_finish(run, atoms_visit(run, visitor, data));
}

StratalStatus stratal_run_visit_cr_rules(StratalRun *run, StratalCrRuleVisitor visitor,
                                         void *data) {
    if (!run_has_answer(run)) {
        return call_refuse_without_answer(run);
    }
    return run->is_restoring ? call_finish(run, cr_rules_visit(run, visitor, data)) : STRATAL_OK;
}

static StratalStatus give_output(StratalRun *run, const char *name,
                                 Status (*fill)(ResultTable *table, const TableLink *output),
                                 StratalTable **table) {
    *table = NULL;
    const TableLink *output = symbols_find_output(run, name);
    if (!output) {
        return call_refuse(run, "no #output writes to a table named %s", name);
    }
    if (!run_has_answer(run)) {
        return call_refuse_without_answer(run);
    }
    *table = result_table_new(run);
    return call_give_table(run_finish(run, fill(*table, output)), table);
}

StratalStatus stratal_run_table(StratalRun *run, const char *name, StratalTable **table) {
    return give_output(run, name, result_table_fill_output, table);
}

StratalStatus stratal_run_table_order(StratalRun *run, const char *name, StratalTable **table) {
    return give_output(run, name, result_table_fill_order, table);
}

bool stratal_run_table_is_ordered(const StratalRun *run, const char *name, uint64_t *limit) {
    const TableLink *output = symbols_find_output(run, name);
    *limit = output ? output->limit : NO_ROW_LIMIT;
    return output && (output->order_count > 0 || output->limit != NO_ROW_LIMIT);
}

StratalStatus stratal_run_symbol(StratalRun *run, const char *name, size_t arity,
                                 StratalTable **table) {
    *table = NULL;
    SymbolId symbol = symbols_find(run, name, arity);
    if (symbol == NO_SYMBOL) {
        return call_refuse(run, "the program has no relation or function %s/%zu", name, arity);
    }
    if (!symbol_is_kept(run, symbol)) {
        return call_refuse(run, "%s/%zu was not kept; show it, or see stratal_run_set_keep_symbols",
                           name, arity);
    }
    if (!run_has_answer(run)) {
        return call_refuse_without_answer(run);
    }
    *table = result_table_new(run);
    return call_give_table(run_finish(run, result_table_fill(*table, symbol)), table);
}
