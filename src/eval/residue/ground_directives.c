/* Costs, hints, externals and preferences for the ground program. */
#include <stdlib.h>

#include "base/rows/sort.h"
#include "base/value/text.h"
#include "eval/residue/grounding.h"

/* `atom` is GROUND_NONE for a certain row. */
typedef Status (*RowVisitor)(Evaluator *evaluator, SymbolId symbol, const Value *row, Atom atom);

static Status visit_rows(Evaluator *evaluator, const AtomBlock *block, RowVisitor visit) {
    Value row[MAX_WIDTH];
    for (size_t i = 0; i < block->rows.count; i++) {
        rows_get(&block->rows, i, row);
        TRY(visit(evaluator, block->symbol, row,
                  block->first_atom == GROUND_NONE ? GROUND_NONE : block->first_atom + (Atom)i));
    }
    return STATUS_OK;
}

static Status visit_certain(Evaluator *evaluator, AtomBlock *certain, RowVisitor visit) {
    TRY(evaluator_certain_rows(evaluator, certain->symbol, &certain->rows));
    TRY(rows_sort(evaluator->context, &certain->rows));
    return visit_rows(evaluator, certain, visit);
}

static Status visit_symbol(Evaluator *evaluator, SymbolId symbol, RowVisitor visit) {
    AtomBlock certain = {symbol,
                         GROUND_NONE,
                         {.memory = evaluator->context->memory,
                          .width = symbol_width(symbol_of(evaluator, symbol))}};
    Status status = visit_certain(evaluator, &certain, visit);
    rows_free(&certain.rows);
    const Residue *residue = &evaluator->residue;
    for (size_t i = 0; status == STATUS_OK && i < residue->blocks.count; i++) {
        if (residue->blocks.items[i].symbol == symbol) {
            status = visit_rows(evaluator, &residue->blocks.items[i], visit);
        }
    }
    return status;
}

static Status refuse_weights(Evaluator *evaluator, SymbolId symbol, int64_t priority) {
    return diagnostics_error(evaluator->context->diagnostics, STATUS_DATA,
                             symbol_of(evaluator, symbol)->location, COSTS_TOO_LARGE, priority);
}

static Status add_cost(Evaluator *evaluator, SymbolId symbol, const Value *row, Atom atom) {
    const Store *store = evaluator->context->store;
    Location location = symbol_of(evaluator, symbol)->location;
    if (!value_is_number(row[0]) || !value_is_number(row[1])) {
        diagnostics_warning(evaluator->context->diagnostics, location,
                            "a cost whose weight or priority is no number is left out; put the "
                            "weight first in its tuple");
        return STATUS_OK;
    }
    Number weight = value_number(store, row[0]);
    Cost cost = {.atom = atom, .weight = (int64_t)weight.mantissa, .scale = weight.scale};
    if (!value_integer(store, row[1], &cost.priority)) {
        return diagnostics_error(evaluator->context->diagnostics, STATUS_DATA, location,
                                 "a cost's priority is a fraction or passes 64 bits; number the "
                                 "priorities 0, 1, 2 and so on");
    }
    GroundProgram *ground = &evaluator->residue.ground;
    return wide_fits_word(weight.mantissa) ? VECTOR_PUSH(ground->memory, &ground->costs, cost)
                                           : refuse_weights(evaluator, symbol, cost.priority);
}

static int compare_priorities(const void *left, const void *right) {
    int64_t first = ((const Cost *)left)->priority;
    int64_t second = ((const Cost *)right)->priority;
    return (first > second) - (first < second);
}

typedef VECTOR(Cost) Costs;

/* Lists in order each priority that has a decimal weight, with the most places among them. */
static Status find_finest(const GroundProgram *ground, Costs *finest) {
    for (size_t i = 0; i < ground->costs.count; i++) {
        const Cost *cost = &ground->costs.items[i];
        TRY(cost->scale > 0 ? VECTOR_PUSH(ground->memory, finest, *cost) : STATUS_OK);
    }
    if (finest->count == 0) {
        return STATUS_OK;
    }
    qsort(finest->items, finest->count, sizeof(Cost), compare_priorities);
    Cost *last = finest->items;
    for (size_t i = 1; i < finest->count; i++) {
        if (finest->items[i].priority != last->priority) {
            *++last = finest->items[i];
        }
        last->scale = MAX(last->scale, finest->items[i].scale);
    }
    finest->count = (size_t)(last - finest->items) + 1;
    return STATUS_OK;
}

/* The solver adds integers, so the weights of a priority get one unit. */
static Status unify_cost_scales(Evaluator *evaluator, SymbolId symbol) {
    GroundProgram *ground = &evaluator->residue.ground;
    Costs finest = {0};
    Status status = find_finest(ground, &finest);
    for (size_t i = 0; status == STATUS_OK && finest.count > 0 && i < ground->costs.count; i++) {
        Cost *cost = &ground->costs.items[i];
        const Cost *found =
            bsearch(cost, finest.items, finest.count, sizeof(Cost), compare_priorities);
        unsigned scale = found ? found->scale : 0;
        WideInteger units;
        if (number_in_units((Number){cost->weight, cost->scale}, scale, &units) &&
            wide_fits_word(units)) {
            *cost = (Cost){cost->atom, (int64_t)units, cost->priority, scale};
        } else {
            status = refuse_weights(evaluator, symbol, cost->priority);
        }
    }
    VECTOR_FREE(ground->memory, &finest);
    return status;
}

/* The undecided atom of a directive's subject that the row starts with, or GROUND_NONE. */
static Atom find_subject(const Evaluator *evaluator, SymbolId symbol, const Value *row) {
    return evaluator_find_atom(evaluator, symbol_of(evaluator, symbol)->subject, row);
}

static bool find_modifier(const Store *store, Value value, Modifier *modifier) {
    static const char *const NAMES[] = {
        [MODIFIER_SIGN] = "sign",   [MODIFIER_LEVEL] = "level", [MODIFIER_TRUE] = "true",
        [MODIFIER_FALSE] = "false", [MODIFIER_INIT] = "init",   [MODIFIER_FACTOR] = "factor"};
    GString *name = g_string_new(NULL);
    value_print(store, value, name);
    *modifier = 0;
    while (*modifier < G_N_ELEMENTS(NAMES) && strcmp(NAMES[*modifier], name->str) != 0) {
        ++*modifier;
    }
    g_string_free(name, true);
    return *modifier < G_N_ELEMENTS(NAMES);
}

static Status add_hint(Evaluator *evaluator, SymbolId symbol, const Value *row, Atom atom) {
    const Store *store = evaluator->context->store;
    const Symbol *entry = symbol_of(evaluator, symbol);
    const Value *settings = row + entry->arity - 3;
    Hint hint = {.atom = find_subject(evaluator, symbol, row), .condition = atom};
    int64_t bias;
    int64_t priority;
    if (!value_clamped_integer(store, settings[0], &bias) ||
        !value_clamped_integer(store, settings[1], &priority) ||
        !find_modifier(store, settings[2], &hint.modifier)) {
        diagnostics_warning(evaluator->context->diagnostics, entry->location,
                            "a #heuristic is left out; it takes whole numbers, and one of sign, "
                            "level, true, false, init and factor");
        return STATUS_OK;
    }
    hint.bias = (int32_t)CLAMP(bias, -INT32_MAX, INT32_MAX);
    hint.priority = (int32_t)CLAMP(priority, -INT32_MAX, INT32_MAX);
    GroundProgram *ground = &evaluator->residue.ground;
    return hint.atom == GROUND_NONE ? STATUS_OK : VECTOR_PUSH(ground->memory, &ground->hints, hint);
}

/* clingo keeps whichever value its grounder happens to meet last. */
static Status check_external(Evaluator *evaluator, SymbolId symbol, const Value *row, Atom atom) {
    (void)atom;
    static const char *const WINNERS[] = {"true", "free"};
    const Symbol *entry = symbol_of(evaluator, symbol);
    Store *store = evaluator->context->store;
    Value rival[MAX_WIDTH];
    memcpy(rival, row, entry->arity * sizeof *row);
    Value *value = &rival[entry->arity - 1];
    for (size_t i = 0; i < G_N_ELEMENTS(WINNERS) && !value_is_string(row[entry->arity - 1]); i++) {
        TRY(store_symbol(store, WINNERS[i], value));
        if (*value != row[entry->arity - 1] &&
            (evaluator_find_atom(evaluator, symbol, rival) != GROUND_NONE ||
             table_has_row(certain_table(evaluator, symbol), entry, rival))) {
            diagnostics_warning(evaluator->context->diagnostics, entry->location,
                                "#external gives one atom two values, of which true wins over "
                                "free, and free over false; state each atom once");
        }
    }
    return STATUS_OK;
}

static Status add_preference(Evaluator *evaluator, SymbolId symbol, const Value *row, Atom atom) {
    (void)symbol;
    GroundProgram *ground = &evaluator->residue.ground;
    return VECTOR_PUSH(ground->memory, &ground->preferences, (Preference){row[0], row[1], atom});
}

static Status list_origins(const Program *program, GroundProgram *ground) {
    for (size_t i = 0; i < program->rules.count; i++) {
        const Rule *rule = &program->rules.items[i];
        while (ground->origins.count <= rule->origin) {
            TRY(VECTOR_PUSH(ground->memory, &ground->origins, (Location){0}));
        }
        if (!ground->origins.items[rule->origin].source) {
            ground->origins.items[rule->origin] = rule->location;
        }
    }
    return STATUS_OK;
}

Status ground_directives(Evaluator *evaluator) {
    static const RowVisitor VISITORS[ROLE_COUNT] = {
        [ROLE_COST] = add_cost, [ROLE_HEURISTIC] = add_hint, [ROLE_EXTERNAL] = check_external};
    const Program *program = evaluator->program;
    TRY(residue_join_disjuncts(&evaluator->residue));
    for (SymbolId symbol = 0; symbol < program->symbols.count; symbol++) {
        RowVisitor visit = symbol == program->preference
                               ? add_preference
                               : VISITORS[symbol_of(evaluator, symbol)->role];
        TRY(visit ? visit_symbol(evaluator, symbol, visit) : STATUS_OK);
        TRY(visit == add_cost ? unify_cost_scales(evaluator, symbol) : STATUS_OK);
    }
    TRY(list_origins(program, &evaluator->residue.ground));
    return residue_check_overflow(&evaluator->residue);
}
