/* Each rule gets a freely chosen switch in its body. Assuming the switch forces the rule; without
 * that it can still support its head, so dropping an assumption never loses an answer set. */
#include "search/cores.h"

#include "search/component/encoding.h"
#include "search/solver/solver.h"

/* Shrinking stops when its solves have together met this many conflicts, or passed over this many
 * rules. */
enum { CONFLICTS_FOR_ONE_RULE = 5000, CONFLICTS_IN_ALL = 30000, RULE_VISITS = 30000000 };

typedef struct {
    Context *context;
    const CoreRequest *request;
    Components components;
    PieceCopier *copier;
    Piece piece;
    ViewEncoding encoding;
    Solver *solver;
    Atom first_switch; /* rule r of the piece has the switch `first_switch + r` */
    VECTOR(SolverLiteral) assumed;
    VECTOR(bool) is_in_core; /* for each rule; all false between uses */
    VECTOR(uint32_t) places;
} Hunt;

static Status load(Hunt *hunt) {
    TRY(encoding_build(&hunt->encoding, hunt->context, &hunt->piece, false));
    return solver_load(hunt->solver, &hunt->encoding.program);
}

static bool can_force(const Hunt *hunt, ComponentPlaces atoms, const GroundRule *rule) {
    if (rule->kind == HEAD_ATOM) {
        return !hunt->request->is_fixed(hunt->request->data, atoms.places[rule->head]);
    }
    return rule->kind != HEAD_CHOICE && rule->kind != HEAD_RESTORING;
}

static Status add_switch(Hunt *hunt, uint32_t number) {
    GroundProgram *program = &hunt->piece.program;
    Atom atom = hunt->first_switch + number;
    GroundRule *rule = &program->rules.items[number];
    size_t first = program->literals.count;
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        GroundLiteral literal = program->literals.items[rule->first_literal + i];
        TRY(VECTOR_PUSH(program->memory, &program->literals, literal));
    }
    TRY(VECTOR_PUSH(program->memory, &program->literals,
                    ground_literal(GROUND_ATOM, atom, SIGN_POSITIVE)));
    rule->first_literal = (uint32_t)first;
    rule->literal_count++;
    GroundRule choice = {.kind = HEAD_CHOICE, .head = atom, .origin = rule->origin};
    TRY(ground_add_rule(program, choice, NULL));
    return VECTOR_PUSH(program->memory, &hunt->assumed, solver_literal(atom, true));
}

static Status add_switches(Hunt *hunt, uint32_t component) {
    GroundProgram *program = &hunt->piece.program;
    ComponentPlaces atoms = component_places(&hunt->components.atoms, component);
    size_t count = program->rules.count;
    TRY(ground_add_atoms(program, count, &hunt->first_switch));
    hunt->assumed.count = hunt->is_in_core.count = 0;
    for (uint32_t number = 0; number < count; number++) {
        TRY(VECTOR_PUSH(program->memory, &hunt->is_in_core, false));
        TRY(can_force(hunt, atoms, &program->rules.items[number]) ? add_switch(hunt, number)
                                                                  : STATUS_OK);
    }
    return STATUS_OK;
}

static uint32_t rule_of(const Hunt *hunt, SolverLiteral literal) {
    return solver_atom(literal) - hunt->first_switch;
}

/* Drops the assumptions that the solver's last proof did not need, keeping the order of the rest.
 * `*settled` counts some from the start, and goes on counting those of them that stay. */
static void keep_core(Hunt *hunt, size_t *settled) {
    size_t count = 0;
    const SolverLiteral *core = solver_core(hunt->solver, &count);
    for (size_t i = 0; i < count; i++) {
        hunt->is_in_core.items[rule_of(hunt, core[i])] = true;
    }
    size_t kept = 0;
    size_t kept_settled = 0;
    for (size_t i = 0; i < hunt->assumed.count; i++) {
        bool *is_in_core = &hunt->is_in_core.items[rule_of(hunt, hunt->assumed.items[i])];
        hunt->assumed.items[kept] = hunt->assumed.items[i];
        kept += *is_in_core;
        kept_settled += *is_in_core && i < *settled;
        *is_in_core = false;
    }
    hunt->assumed.count = kept;
    *settled = kept_settled;
}

/* Tries to do without the last assumption. If it must stay, it joins the settled ones. */
static Status try_without_last(Hunt *hunt, size_t *settled, bool *is_minimal) {
    SolverLiteral *assumed = hunt->assumed.items;
    size_t last = hunt->assumed.count - 1;
    SolveRequest request = {assumed, last, .conflict_budget = CONFLICTS_FOR_ONE_RULE};
    SolveResult result = SOLVE_UNKNOWN;
    TRY(solver_solve(hunt->solver, &request, &result));
    if (result == SOLVE_NONE) {
        keep_core(hunt, settled);
        return STATUS_OK;
    }
    *is_minimal &= result == SOLVE_FOUND;
    SolverLiteral needed = assumed[last];
    assumed[last] = assumed[*settled];
    assumed[(*settled)++] = needed;
    return STATUS_OK;
}

/* Switches can make a hard proof much harder. So the first one gets about twice the `effort`, in
 * conflicts, that it took without them; failing that, all rules stay. */
static Status shrink(Hunt *hunt, uint64_t effort, bool *is_minimal) {
    SolveResult result = SOLVE_UNKNOWN;
    size_t settled = 0;
    SolveRequest request = {hunt->assumed.items, hunt->assumed.count,
                            .conflict_budget = 2 * effort + CONFLICTS_FOR_ONE_RULE};
    TRY(solver_solve(hunt->solver, &request, &result));
    *is_minimal = result == SOLVE_NONE;
    if (!*is_minimal) {
        return STATUS_OK;
    }
    keep_core(hunt, &settled);
    uint64_t most_conflicts = solver_statistics(hunt->solver).conflicts + CONFLICTS_IN_ALL;
    for (size_t visits = 0; settled < hunt->assumed.count;
         visits += hunt->piece.program.rules.count) {
        if (visits > RULE_VISITS || solver_statistics(hunt->solver).conflicts > most_conflicts) {
            *is_minimal = false;
            break;
        }
        TRY(try_without_last(hunt, &settled, is_minimal));
    }
    return STATUS_OK;
}

static Status take_core(Hunt *hunt, uint32_t component, uint64_t effort) {
    Core core = {0};
    TRY(add_switches(hunt, component));
    TRY(load(hunt));
    TRY(shrink(hunt, effort, &core.is_minimal));
    for (size_t i = 0; i < hunt->assumed.count; i++) {
        hunt->is_in_core.items[rule_of(hunt, hunt->assumed.items[i])] = true;
    }
    hunt->places.count = 0;
    for (size_t number = 0; number < hunt->is_in_core.count; number++) {
        if (hunt->is_in_core.items[number]) {
            TRY(VECTOR_PUSH(hunt->context->memory, &hunt->places,
                            hunt->piece.places.items[number]));
        }
    }
    core.rules = hunt->places.items;
    core.count = hunt->places.count;
    return hunt->request->take(hunt->request->data, core);
}

static Status visit_components(Hunt *hunt, const GroundProgram *program, size_t *count) {
    TRY(components_build(hunt->context, program, false, &hunt->components));
    TRY_ALLOCATE(hunt->copier = copier_new(hunt->context, &hunt->components));
    TRY_ALLOCATE(hunt->solver = solver_new(hunt->context));
    SolveRequest request = {.conflict_budget = hunt->request->conflict_budget};
    for (uint32_t component = 0; component < hunt->components.count; component++) {
        SolveResult result = SOLVE_UNKNOWN;
        TRY(copier_copy(hunt->copier, component, &hunt->piece));
        TRY(load(hunt));
        uint64_t before = solver_statistics(hunt->solver).conflicts;
        TRY(solver_solve(hunt->solver, &request, &result));
        if (result == SOLVE_NONE && (*count)++ < hunt->request->most) {
            TRY(take_core(hunt, component, solver_statistics(hunt->solver).conflicts - before));
        }
    }
    return STATUS_OK;
}

Status cores_find(Context *context, const GroundProgram *program, const CoreRequest *request,
                  size_t *count) {
    Memory *memory = context->memory;
    Hunt hunt = {context, request, .piece = {.program.memory = memory, .keeps_places = true}};
    *count = 0;
    Status status = visit_components(&hunt, program, count);
    VECTOR_FREE(memory, &hunt.assumed);
    VECTOR_FREE(memory, &hunt.is_in_core);
    VECTOR_FREE(memory, &hunt.places);
    solver_free(hunt.solver);
    encoding_free(&hunt.encoding);
    piece_free(&hunt.piece);
    copier_free(hunt.copier);
    components_free(memory, &hunt.components);
    return status;
}
