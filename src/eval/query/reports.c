#include "eval/query/reports.h"

#include "eval/demand/demand.h"
#include "eval/plan_cache.h"
#include "eval/query/report_rules.h"
#include "eval/stratum.h"
#include "eval/transfer.h"
#include "eval/view_access.h"

struct Reports {
    GArray *positions;  /* unsigned: of the strata that wait, ascending */
    bool *is_derived;   /* by symbol */
    bool *only_reports; /* by position; NULL until a total calls for it */
};

static const Stratum *stratum_at(const Evaluator *evaluator, unsigned position) {
    return &g_array_index(evaluator->strata->order, Stratum, position);
}

static const Stratum *report_at(const Evaluator *evaluator, unsigned index) {
    return stratum_at(evaluator, g_array_index(evaluator->reports->positions, unsigned, index));
}

static unsigned report_count(const Evaluator *evaluator) {
    return evaluator->reports ? evaluator->reports->positions->len : 0;
}

void reports_allow(Evaluator *evaluator) {
    assert(!evaluator->reports);
    evaluator->reports = g_new(Reports, 1);
    *evaluator->reports = (Reports){g_array_new(false, false, sizeof(unsigned)),
                                    g_new0(bool, evaluator->program->symbols.count + 1)};
}

void reports_free(Evaluator *evaluator) {
    if (evaluator->reports) {
        g_array_unref(evaluator->reports->positions);
        g_free(evaluator->reports->is_derived);
        g_free(evaluator->reports->only_reports);
        g_clear_pointer(&evaluator->reports, g_free);
    }
}

bool reports_exist(const Evaluator *evaluator) {
    return report_count(evaluator) > 0;
}

bool reports_derive(const Evaluator *evaluator, SymbolId symbol) {
    return evaluator->reports && evaluator->reports->is_derived[symbol];
}

static bool is_report(const Evaluator *evaluator, unsigned position) {
    Reports *reports = evaluator->reports;
    const Stratum *stratum = stratum_at(evaluator, position);
    if (reports_exist(evaluator) && stratum_reads_any(stratum, reports->is_derived)) {
        return true;
    }
    if (!report_rules_take_total(evaluator, stratum)) {
        return false;
    }
    if (!reports->only_reports) {
        reports->only_reports = g_new0(bool, evaluator->strata->order->len);
        report_rules_find(evaluator, position, reports->only_reports);
    }
    return reports->only_reports[position];
}

static void log_report(const Evaluator *evaluator, const Stratum *stratum) {
    for (unsigned i = 0; evaluator->plan_log && i < stratum->symbols->len; i++) {
        strata_print_symbol(evaluator->program, stratum_symbol(stratum, i), evaluator->plan_log);
        g_string_append(evaluator->plan_log, ": report, computed for each answer set\n");
    }
}

Status reports_defer(Evaluator *evaluator, unsigned position, bool *is_deferred) {
    *is_deferred = evaluator->reports && is_report(evaluator, position);
    if (!*is_deferred) {
        return STATUS_OK;
    }
    const Stratum *stratum = stratum_at(evaluator, position);
    g_array_append_val(evaluator->reports->positions, position);
    log_report(evaluator, stratum);
    for (unsigned i = 0; i < stratum->symbols->len; i++) {
        SymbolId symbol = stratum_symbol(stratum, i);
        evaluator->reports->is_derived[symbol] = true;
        TRY(evaluator->symbols[symbol].has_saved_facts ? STATUS_OK
                                                       : state_save_facts(evaluator, symbol));
    }
    return STATUS_OK;
}

void reports_rewind(Evaluator *evaluator, unsigned first) {
    Reports *reports = evaluator->reports;
    if (!reports) {
        return;
    }
    g_clear_pointer(&reports->only_reports, g_free);
    for (unsigned last = report_count(evaluator);
         last-- > 0 && g_array_index(reports->positions, unsigned, last) >= first;) {
        const Stratum *stratum = report_at(evaluator, last);
        for (unsigned i = 0; i < stratum->symbols->len; i++) {
            reports->is_derived[stratum_symbol(stratum, i)] = false;
        }
        g_array_set_size(reports->positions, last);
    }
}

void reports_mark_inputs(const Evaluator *evaluator, bool *flags) {
    for (unsigned index = report_count(evaluator); index-- > 0;) {
        if (stratum_derives_any(report_at(evaluator, index), flags)) {
            stratum_mark_reads(report_at(evaluator, index), flags);
        }
    }
    for (SymbolId symbol = 0; symbol < evaluator->program->symbols.count; symbol++) {
        if (flags[symbol] && symbol_of(evaluator, symbol)->role == ROLE_AGGREGATE) {
            flags[symbol_of(evaluator, symbol)->elements] = true;
        }
    }
}

/* The tables that were moved out of the evaluator for a while. */
typedef struct {
    SymbolId symbol;
    SymbolState state;
} SetAside;

static void set_aside(Evaluator *evaluator, SymbolId symbol, GArray *aside) {
    SetAside entry = {symbol, evaluator->symbols[symbol]};
    g_array_append_val(aside, entry);
    evaluator->symbols[symbol] = (SymbolState){0};
}

static void put_back(Evaluator *evaluator, const GArray *aside) {
    for (unsigned i = 0; i < aside->len; i++) {
        const SetAside *entry = &g_array_index(aside, SetAside, i);
        state_free_tables(evaluator, entry->symbol);
        evaluator->symbols[entry->symbol] = entry->state;
    }
}

/* Gives each undecided symbol that a report reads the rows that the answer set has. */
static Status decide_inputs(Evaluator *evaluator, AtomTest holds, const void *data, GArray *aside) {
    g_autofree bool *is_read = g_new0(bool, evaluator->program->symbols.count);
    for (unsigned index = 0; index < report_count(evaluator); index++) {
        stratum_mark_reads(report_at(evaluator, index), is_read);
    }
    for (SymbolId symbol = 0; symbol < evaluator->program->symbols.count; symbol++) {
        if (is_read[symbol] && (filled_table(evaluator, symbol, TABLE_POSSIBLE) ||
                                filled_table(evaluator, symbol, TABLE_OPEN))) {
            Table *decided;
            TRY(view_decide(evaluator, holds, data, symbol, &decided));
            set_aside(evaluator, symbol, aside);
            evaluator->symbols[symbol].tables[TABLE_CERTAIN] = decided;
        }
    }
    return STATUS_OK;
}

static Status evaluate_report(Evaluator *evaluator, const Stratum *stratum) {
    for (unsigned i = 0; i < stratum->symbols->len; i++) {
        TRY(state_return_to_facts(evaluator, stratum_symbol(stratum, i)));
    }
    TRY(demand_supply(evaluator->demand, evaluator, stratum));
    G_GNUC_UNUSED size_t atom_count = evaluator->residue.ground.atom_count;
    Status status = stratum_evaluate(evaluator, stratum, OUTERMOST_MODE);
    plan_cache_clear(evaluator);
    assert(status != STATUS_INCONSISTENT && evaluator->residue.ground.atom_count == atom_count);
    TRY(status);
    /* The planner carries on with guesses where an estimate is refused its memory. */
    return memory_is_spent(evaluator->context->memory) ? STATUS_LIMIT
                                                       : misfits_report(&evaluator->misfits);
}

Status reports_evaluate(Evaluator *evaluator, AtomTest holds, const void *data) {
    g_autoptr(GArray) aside = g_array_new(false, false, sizeof(SetAside));
    evaluator->has_reported = false;
    Status status = decide_inputs(evaluator, holds, data, aside);
    for (unsigned index = 0; status == STATUS_OK && index < report_count(evaluator); index++) {
        status = evaluate_report(evaluator, report_at(evaluator, index));
    }
    put_back(evaluator, aside);
    return status;
}

/* Leaves each report only a copy of its facts. */
static Status set_rows_aside(Evaluator *evaluator, GArray *aside) {
    for (SymbolId symbol = 0; symbol < evaluator->program->symbols.count; symbol++) {
        if (reports_derive(evaluator, symbol)) {
            const Table *facts = filled_table(evaluator, symbol, TABLE_INITIAL);
            set_aside(evaluator, symbol, aside);
            evaluator->symbols[symbol].has_saved_facts = true;
            Route route = {0};
            TRY(state_table(evaluator, symbol, TABLE_INITIAL, &route.target));
            TRY(table_transfer(evaluator->context, facts, route));
        }
    }
    return STATUS_OK;
}

/* What has been warned of stays as it was, so that a later answer set still gets its warnings. */
static Status evaluate_silently(Evaluator *evaluator, AtomTest holds, const void *data) {
    Context *context = evaluator->context;
    Diagnostics *diagnostics = context->diagnostics;
    RuleState *rules = evaluator->rules;
    Misfits *misfits = &evaluator->misfits;
    Misfits earlier = {.list = misfits->list};
    g_autofree RuleState *scratch = g_new0(RuleState, evaluator->program->rules.count + 1);
    context->diagnostics = diagnostics_new((WarningPolicy){0});
    evaluator->rules = scratch;
    memset(&misfits->list, 0, sizeof misfits->list);
    Status status = reports_evaluate(evaluator, holds, data);
    misfits_free(misfits);
    misfits->list = earlier.list;
    evaluator->rules = rules;
    diagnostics_free(context->diagnostics);
    context->diagnostics = diagnostics;
    return status;
}

Status reports_try(Evaluator *evaluator, AtomTest holds, const void *data,
                   Status (*look)(void *look_data), void *look_data) {
    g_autoptr(GArray) aside = g_array_new(false, false, sizeof(SetAside));
    Status status = set_rows_aside(evaluator, aside);
    status = status == STATUS_OK ? evaluate_silently(evaluator, holds, data) : status;
    status = status == STATUS_OK ? look(look_data) : status;
    put_back(evaluator, aside);
    return status;
}
