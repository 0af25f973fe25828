#include "eval/demand/debts.h"
#include "eval/plan_cache.h"
#include "eval/stratum.h"
#include "eval/transfer.h"

Demand *demand_new(Evaluator *owner, bool *candidates) {
    Demand *demand = g_new(Demand, 1);
    *demand = (Demand){owner, candidates, g_new0(Debt, owner->program->symbols.count)};
    return demand;
}

static void forget_supplies(Debt *debt) {
    for (unsigned i = 0; debt->supplied && i < debt->supplied->len; i++) {
        table_free(g_array_index(debt->supplied, Seeds, i).values);
    }
    g_clear_pointer(&debt->supplied, g_array_unref);
}

void demand_free(Demand *demand) {
    if (!demand) {
        return;
    }
    for (SymbolId symbol = 0; symbol < demand->owner->program->symbols.count; symbol++) {
        forget_supplies(&demand->debts[symbol]);
    }
    g_free(demand->debts);
    g_free(demand->candidates);
    g_free(demand);
}

bool demand_owes(const Demand *demand, SymbolId symbol) {
    return demand && symbol < demand->owner->program->symbols.count &&
           demand->debts[symbol].owed_by;
}

static void set_owed(const Demand *demand, const Stratum *stratum, const Stratum *owed_by) {
    for (unsigned i = 0; i < stratum->symbols->len; i++) {
        demand->debts[stratum_symbol(stratum, i)].owed_by = owed_by;
    }
}

Status demand_defer(Demand *demand, unsigned position, bool *is_deferred) {
    *is_deferred = false;
    if (!demand || !demand->candidates[position]) {
        return STATUS_OK;
    }
    const Evaluator *owner = demand->owner;
    const Stratum *stratum = &g_array_index(owner->strata->order, Stratum, position);
    TRY(stratum_needs_bounds(owner, stratum) ? STATUS_OK
                                             : additions_are_safe(demand, stratum, is_deferred));
    TRY(*is_deferred ? recursion_ends(demand, stratum, is_deferred) : STATUS_OK);
    for (unsigned i = 0; i < stratum->symbols->len; i++) {
        SymbolId symbol = stratum_symbol(stratum, i);
        forget_supplies(&demand->debts[symbol]);
        demand->debts[symbol] =
            (Debt){*is_deferred ? stratum : NULL, rows_in(owner, symbol, TABLE_CERTAIN) > 0};
    }
    return STATUS_OK;
}

/* What a failure leaves in the tables is true, so the stratum is then simply owed again. */
Status demand_complete(Demand *demand, SymbolId symbol) {
    if (!demand_owes(demand, symbol)) {
        return STATUS_OK;
    }
    Evaluator *owner = demand->owner;
    const Stratum *stratum = demand->debts[symbol].owed_by;
    set_owed(demand, stratum, NULL);
    Status status = demand_supply(demand, owner, stratum);
    status = status == STATUS_OK ? stratum_evaluate(owner, stratum, OUTERMOST_MODE) : status;
    plan_cache_clear(owner);
    set_owed(demand, stratum, status == STATUS_OK ? NULL : stratum);
    return status;
}

static Status supplied_values(const Demand *demand, SymbolId symbol, ColumnMask bound,
                              Table **values) {
    Debt *debt = &demand->debts[symbol];
    debt->supplied = debt->supplied ? debt->supplied : g_array_new(false, false, sizeof(Seeds));
    for (unsigned i = 0; i < debt->supplied->len; i++) {
        if (g_array_index(debt->supplied, Seeds, i).bound == bound) {
            *values = g_array_index(debt->supplied, Seeds, i).values;
            return STATUS_OK;
        }
    }
    TRY_ALLOCATE(*values = table_new(demand->owner->context, column_mask_size(bound), false));
    g_array_append_vals(debt->supplied, &(Seeds){bound, *values}, 1);
    return STATUS_OK;
}

/* `fresh` is an empty table, for the seeds that have not been supplied before. */
static Status supply_seeds(Demand *demand, SymbolId symbol, Seeds seeds, Table *fresh) {
    Context *context = demand->owner->context;
    Table *supplied;
    TRY(supplied_values(demand, symbol, seeds.bound, &supplied));
    TRY(table_transfer(context, seeds.values, (Route){.target = fresh, .unless = supplied}));
    if (table_size(fresh) == 0) {
        return STATUS_OK;
    }
    const Stratum *stratum = demand->debts[symbol].owed_by;
    bool is_done = false;
    set_owed(demand, stratum, NULL);
    Status status = part_compute(demand, stratum, symbol, (Seeds){seeds.bound, fresh}, &is_done);
    set_owed(demand, stratum, stratum);
    TRY(status);
    return is_done ? table_transfer(context, fresh, (Route){.target = supplied})
                   : demand_complete(demand, symbol);
}

static Status supply_read(Demand *demand, const OwedRead *read, bool *is_supplied) {
    Seeds seeds;
    TRY(seeds_find(demand, read, &seeds));
    *is_supplied = seeds.values != NULL;
    if (!seeds.values) {
        return STATUS_OK;
    }
    Table *fresh = table_new(demand->owner->context, column_mask_size(seeds.bound), false);
    Status status =
        fresh ? supply_seeds(demand, read->literal->symbol, seeds, fresh) : STATUS_LIMIT;
    table_free(fresh);
    table_free(seeds.values);
    return status;
}

/* One rule, with the owed literals whose rows it has been given. */
typedef struct {
    Evaluator *evaluator;
    const Stratum *stratum;
    const Rule *rule;
    bool *is_supplied;
    Access *accesses;
} OwedRule;

static bool stratum_derives(const Stratum *stratum, SymbolId symbol) {
    bool derives = false;
    for (unsigned i = 0; i < stratum->symbols->len; i++) {
        derives |= stratum_symbol(stratum, i) == symbol;
    }
    return derives;
}

static bool is_waiting(const Demand *demand, const OwedRule *reader, unsigned literal) {
    return !reader->is_supplied[literal] &&
           demand_owes(demand, reader->rule->literals[literal].symbol);
}

/* A negated atom is left out, since it may have been supplied by what it would then narrow. */
static bool is_joinable(const Demand *demand, const OwedRule *reader, unsigned index) {
    const Literal *literal = &reader->rule->literals[index];
    if (literal->kind == LITERAL_COMPARE || literal->kind == LITERAL_RANGE) {
        return true;
    }
    bool is_final = literal->symbol != NO_SYMBOL && !is_waiting(demand, reader, index) &&
                    !stratum_derives(reader->stratum, literal->symbol) &&
                    !filled_table(reader->evaluator, literal->symbol, TABLE_POSSIBLE);
    return is_final && (literal_needs_row(literal) ||
                        (literal->kind == LITERAL_ATOM && !demand_owes(demand, literal->symbol)));
}

/* Gives false if an empty table leaves the rule no instance. */
static bool resolve_joinable(const Demand *demand, const OwedRule *reader) {
    for (unsigned i = 0; i < reader->rule->literal_count; i++) {
        const Literal *literal = &reader->rule->literals[i];
        Access *access = &reader->accesses[i];
        *access = (Access){.view = is_joinable(demand, reader, i) ? VIEW_DECIDED : VIEW_OMITTED};
        if (access->view == VIEW_DECIDED && literal->symbol != NO_SYMBOL) {
            access->certain = filled_table(reader->evaluator, literal->symbol, TABLE_CERTAIN);
            if (!access->certain && literal_needs_row(literal)) {
                return false;
            }
        }
    }
    return true;
}

/* Supplies one waiting literal, whose rows may then narrow the others down. */
static Status supply_next(Demand *demand, const OwedRule *reader, bool *is_finished) {
    const Rule *rule = reader->rule;
    const Literal *first = NULL;
    *is_finished = !resolve_joinable(demand, reader);
    for (unsigned i = 0; !*is_finished && i < rule->literal_count; i++) {
        if (is_waiting(demand, reader, i)) {
            first = first ? first : &rule->literals[i];
            OwedRead read = {reader->evaluator, rule, reader->accesses, &rule->literals[i]};
            TRY(supply_read(demand, &read, &reader->is_supplied[i]));
            if (reader->is_supplied[i]) {
                return STATUS_OK;
            }
        }
    }
    *is_finished = first == NULL;
    return first ? demand_complete(demand, first->symbol) : STATUS_OK;
}

static Status supply_member(Demand *demand, Evaluator *evaluator, const Stratum *stratum,
                            const Member *member) {
    for (unsigned i = 0; member->elements && i < member->elements->members->len; i++) {
        TRY(supply_member(demand, evaluator, stratum, stratum_member(member->elements, i)));
    }
    const Rule *rule = member->rule;
    bool is_finished = true;
    for (unsigned i = 0; member_is_active(evaluator, member) && i < rule->literal_count; i++) {
        is_finished &= !demand_owes(demand, rule->literals[i].symbol);
    }
    g_autofree bool *is_supplied = is_finished ? NULL : g_new0(bool, rule->literal_count);
    g_autofree Access *accesses = is_finished ? NULL : g_new(Access, rule->literal_count);
    while (!is_finished) {
        TRY(supply_next(demand, &(OwedRule){evaluator, stratum, rule, is_supplied, accesses},
                        &is_finished));
    }
    return STATUS_OK;
}

Status demand_supply(Demand *demand, Evaluator *reader, const Stratum *stratum) {
    for (unsigned i = 0; demand && i < stratum->members->len; i++) {
        TRY(supply_member(demand, reader, stratum, stratum_member(stratum, i)));
    }
    return STATUS_OK;
}

void demand_lend(Demand *demand, Evaluator *borrower, SymbolId symbol) {
    Table **place = &borrower->symbols[symbol].tables[TABLE_CERTAIN];
    if (*place != certain_table(demand->owner, symbol)) {
        table_free(*place);
        *place = certain_table(demand->owner, symbol);
    }
}

void demand_take_back(const Demand *demand, Evaluator *borrower) {
    for (SymbolId symbol = 0; demand && symbol < demand->owner->program->symbols.count; symbol++) {
        Table **place = &borrower->symbols[symbol].tables[TABLE_CERTAIN];
        *place = *place == certain_table(demand->owner, symbol) ? NULL : *place;
    }
}
