#include "search/component/finder.h"

#include <string.h>

/* A search with a budget of conflicts also gives up after discovering this many supports. */
enum { SUPPORTS_WITHIN_BUDGET = 16 };

/* The conflicts allowed for each try at raising the lower bound on the number of members. */
enum { NEED_BUDGET = 1000 };

/* And those for meeting the bound that the solver's budgets give, which is tried first. */
enum { LEAST_COST_BUDGET = 100 };

/* No cost reaches it. */
#define UNBOUNDED_COST (INT64_C(1) << 62)

void finder_free(Finder *finder) {
    Memory *memory = finder->context->memory;
    encoding_free(&finder->encoding);
    solver_free(finder->solver);
    solver_free(finder->checker);
    VECTOR_FREE(memory, &finder->support_members);
    VECTOR_FREE(memory, &finder->support_ends);
    VECTOR_FREE(memory, &finder->members);
    VECTOR_FREE(memory, &finder->member_marks);
    VECTOR_FREE(memory, &finder->literals);
}

static Atom member_atom(const Finder *finder, uint32_t member) {
    return finder->piece->program.atom_count + member;
}

static Status push_literal(Finder *finder, Atom atom, bool holds) {
    return VECTOR_PUSH(finder->context->memory, &finder->literals, solver_literal(atom, holds));
}

/* Solves with `literals` as the assumptions. */
static Status solve(Finder *finder, SolveRequest request, SolveResult *result) {
    request.assumptions = finder->literals.items;
    request.assumption_count = finder->literals.count;
    return solver_solve(finder->solver, &request, result);
}

/* The same, leaving the solver and its model as they are. */
static Status solve_on_checker(Finder *finder, SolveRequest request, SolveResult *result) {
    if (!finder->checker) {
        TRY_ALLOCATE(finder->checker = solver_new(finder->context));
    }
    if (!finder->is_checker_loaded) {
        TRY(solver_load(finder->checker, &finder->encoding.program));
        finder->is_checker_loaded = true;
    }
    request.assumptions = finder->literals.items;
    request.assumption_count = finder->literals.count;
    return solver_solve(finder->checker, &request, result);
}

static Status add_clause(Finder *finder) {
    return solver_add_clause(finder->solver, finder->literals.items, finder->literals.count);
}

Status finder_retire(Finder *finder, Atom *guard) {
    if (*guard == NO_GUARD) {
        return STATUS_OK;
    }
    SolverLiteral is_off = solver_literal(*guard, false);
    *guard = NO_GUARD;
    return solver_add_clause(finder->solver, &is_off, 1);
}

Status finder_exclude(Finder *finder, const bool *reference, const bool *marks, size_t count,
                      Atom guard) {
    finder->literals.count = 0;
    for (Atom atom = 0; atom < count; atom++) {
        TRY(marks[atom] ? push_literal(finder, atom, !reference[atom]) : STATUS_OK);
    }
    TRY(push_literal(finder, guard, false));
    return add_clause(finder);
}

Status finder_require_change(Finder *finder, const bool *reference, const bool *marks, size_t count,
                             Atom *guard) {
    TRY(finder_retire(finder, guard));
    TRY(solver_add_selector(finder->solver, guard));
    TRY(finder_exclude(finder, reference, marks, count, *guard));
    for (size_t i = 0; i + 1 < finder->literals.count; i++) {
        solver_suggest(finder->solver, finder->literals.items[i]);
    }
    return STATUS_OK;
}

/* Leaves open the victories that no view has. */
static Status find_victories(Finder *finder, bool *is_open, const bool *all_false) {
    const ViewEncoding *encoding = &finder->encoding;
    size_t count = encoding->program.atom_count;
    for (Atom atom = encoding->first_victory; atom < count; atom++) {
        is_open[atom] = true;
    }
    Atom guard = NO_GUARD;
    for (;;) {
        TRY(finder_require_change(finder, all_false, is_open, count, &guard));
        finder->literals.count = 0;
        TRY(push_literal(finder, guard, true));
        SolveResult result = SOLVE_NONE;
        TRY(solve(finder, (SolveRequest){0}, &result));
        if (result != SOLVE_FOUND) {
            return STATUS_OK;
        }
        const bool *model = solver_model(finder->solver);
        for (Atom atom = encoding->first_victory; atom < count; atom++) {
            is_open[atom] &= !model[atom];
        }
    }
}

/* A view is dominated exactly when it uses the worse name of a ranking that holds in it, and some
 * view uses the better name while that ranking holds. */
static Status exclude_dominated_views(Finder *finder) {
    ViewEncoding *encoding = &finder->encoding;
    if (encoding->rankings.count == 0) {
        return STATUS_OK;
    }
    size_t count = encoding->program.atom_count;
    bool *is_open = memory_allocate_zeroed(finder->context->memory, 2 * count, sizeof *is_open);
    TRY_ALLOCATE(is_open);
    Status status = find_victories(finder, is_open, is_open + count);
    for (size_t i = 0; status == STATUS_OK && i < encoding->rankings.count; i++) {
        if (!is_open[encoding->first_victory + i]) {
            status = encoding_forbid(encoding, encoding->rankings.items[i]);
        }
    }
    memory_free(finder->context->memory, is_open);
    TRY(status);
    return solver_load(finder->solver, &encoding->program);
}

/* Starts with the empty support as the only one. */
static Status load(Finder *finder) {
    if (!finder->solver) {
        TRY_ALLOCATE(finder->solver = solver_new(finder->context));
    }
    TRY(encoding_build(&finder->encoding, finder->context, finder->piece, finder->counts_members));
    finder->is_checker_loaded = finder->is_counting = false;
    finder->is_complete = true;
    finder->cursor = finder->support_members.count = finder->support_ends.count = 0;
    TRY(VECTOR_PUSH(finder->context->memory, &finder->support_ends, 0));
    return solver_load(finder->solver, &finder->encoding.program);
}

/* For a component that has no answer set without cr-rules. */
static Status open_supports(Finder *finder) {
    TRY(exclude_dominated_views(finder));
    finder->members.count = 0;
    for (uint32_t m = 0; m < finder->piece->members.count; m++) {
        TRY(VECTOR_PUSH(finder->context->memory, &finder->members,
                        solver_literal(member_atom(finder, m), true)));
    }
    if (finder->counts_members) {
        finder->is_counting = true;
        return STATUS_OK;
    }
    finder->is_complete = false;
    finder->support_ends.count = 0;
    return solver_add_selector(finder->solver, &finder->is_new_support);
}

static Status record_support(Finder *finder, const bool *model) {
    Memory *memory = finder->context->memory;
    finder->literals.count = 0;
    for (uint32_t m = 0; m < finder->members.count; m++) {
        if (model[member_atom(finder, m)]) {
            TRY(VECTOR_PUSH(memory, &finder->support_members, m));
            TRY(push_literal(finder, member_atom(finder, m), false));
        }
    }
    TRY(VECTOR_PUSH(memory, &finder->support_ends, finder->support_members.count));
    TRY(push_literal(finder, finder->is_new_support, false));
    return add_clause(finder);
}

static size_t support_start(const Finder *finder, size_t support) {
    return support > 0 ? finder->support_ends.items[support - 1] : 0;
}

/* Appends to `literals` that exactly the support's members are used. */
static Status assume_support(Finder *finder, size_t support) {
    size_t place = support_start(finder, support);
    for (uint32_t m = 0; !finder->is_counting && m < finder->piece->members.count; m++) {
        bool is_used = place < finder->support_ends.items[support] &&
                       finder->support_members.items[place] == m;
        place += is_used;
        TRY(push_literal(finder, member_atom(finder, m), is_used));
    }
    return STATUS_OK;
}

static SolveRequest minimising(const Finder *finder, SolveRequest request) {
    request.minimal = finder->members.items;
    request.minimal_count = finder->members.count;
    request.projected = false;
    return request;
}

/* Counts disjoint sets of members of which every support has one, up to `most`. That bound settles
 * many separate repairs at once, where refuting a smaller count is a pigeonhole problem. */
static Status count_disjoint_needs(Finder *finder, int64_t most, int64_t *count) {
    TRY(VECTOR_RESERVE(finder->context->memory, &finder->member_marks, finder->members.count));
    bool *is_counted = finder->member_marks.items;
    memset(is_counted, 0, finder->members.count * sizeof *is_counted);
    for (*count = 0; *count < most; ++*count) {
        finder->literals.count = 0;
        for (uint32_t m = 0; m < finder->members.count; m++) {
            TRY(is_counted[m] ? STATUS_OK : push_literal(finder, member_atom(finder, m), false));
        }
        SolveResult result = SOLVE_NONE;
        TRY(context_poll(finder->context));
        TRY(solve_on_checker(finder, (SolveRequest){.conflict_budget = NEED_BUDGET}, &result));
        if (result != SOLVE_NONE) {
            break;
        }
        size_t core_size = 0;
        const SolverLiteral *core = solver_core(finder->checker, &core_size);
        for (size_t i = 0; i < core_size; i++) {
            is_counted[solver_atom(core[i]) - member_atom(finder, 0)] = true;
        }
    }
    return STATUS_OK;
}

/* Lowers the number of members, and leaves the other costs for later. */
static Status lower_count(Finder *finder, int64_t *bound, size_t level_count) {
    for (size_t level = 1; level < level_count; level++) {
        bound[level] = UNBOUNDED_COST;
    }
    int64_t count = solver_costs(finder->solver)[0];
    if (solver_least_cost(finder->solver, &bound[0])) {
        SolveRequest request = {.cost_bound = bound, .conflict_budget = LEAST_COST_BUDGET};
        SolveResult attempt = SOLVE_FOUND;
        TRY(count > bound[0] ? solver_solve(finder->solver, &request, &attempt) : STATUS_OK);
        if (attempt == SOLVE_FOUND) {
            return STATUS_OK;
        }
    }
    int64_t least = count;
    TRY(count > 1 ? count_disjoint_needs(finder, count, &least) : STATUS_OK);
    SolveResult result = SOLVE_FOUND;
    for (bool is_bounded = false; result == SOLVE_FOUND && count > least; is_bounded = true) {
        bound[0] = count - 1;
        TRY(is_bounded && level_count == 1
                ? solver_improve(finder->solver, &result)
                : solver_solve(finder->solver, &(SolveRequest){.cost_bound = bound}, &result));
        count = solver_costs(finder->solver)[0];
    }
    return STATUS_OK;
}

static Status find_fewest_members(Finder *finder) {
    size_t level_count = 0;
    solver_priorities(finder->solver, &level_count);
    int64_t *bound = memory_allocate(finder->context->memory, level_count, sizeof *bound);
    TRY_ALLOCATE(bound);
    Status status = lower_count(finder, bound, level_count);
    memory_free(finder->context->memory, bound);
    return status;
}

Status finder_start(Finder *finder, SolveRequest request, bool *found) {
    TRY(load(finder));
    SolveResult result = SOLVE_NONE;
    TRY(finder_find(finder, request, NO_GUARD, &result));
    *found = result == SOLVE_FOUND;
    if (*found || finder->piece->members.count == 0) {
        return STATUS_OK;
    }
    TRY(open_supports(finder));
    finder_rewind(finder);
    finder->literals.count = 0;
    TRY(solve(finder, minimising(finder, (SolveRequest){0}), &result));
    *found = result == SOLVE_FOUND;
    if (!*found) {
        return STATUS_OK;
    }
    return finder->is_counting ? find_fewest_members(finder)
                               : record_support(finder, solver_model(finder->solver));
}

Status finder_resume(Finder *finder, const bool *answer) {
    TRY(load(finder));
    for (uint32_t m = 0; m < finder->piece->members.count; m++) {
        if (answer[member_atom(finder, m)]) {
            TRY(open_supports(finder));
            return finder->is_counting ? STATUS_OK : record_support(finder, answer);
        }
    }
    return STATUS_OK;
}

bool finder_needs_no_rule(const Finder *finder) {
    return !finder->is_counting && finder->support_members.count == 0;
}

/* Adds to the list a minimal support within that of some view that meets the request. When no view
 * beyond the known supports meets it, the others need never be discovered. */
static Status discover_support(Finder *finder, SolveRequest request, Atom guard,
                               SolveResult *result) {
    bool is_restricted = guard != NO_GUARD || request.cost_bound;
    finder->literals.count = 0;
    TRY(push_literal(finder, finder->is_new_support, true));
    TRY(guard != NO_GUARD ? push_literal(finder, guard, true) : STATUS_OK);
    TRY(solve(finder, minimising(finder, request), result));
    finder->is_complete = *result == SOLVE_NONE && !is_restricted;
    if (*result == SOLVE_FOUND && is_restricted) {
        const bool *model = solver_model(finder->solver);
        finder->literals.count = 0;
        for (size_t m = 0; m < finder->members.count; m++) {
            Atom atom = solver_atom(finder->members.items[m]);
            TRY(model[atom] ? STATUS_OK : push_literal(finder, atom, false));
        }
        request.cost_bound = NULL;
        TRY(solve(finder, minimising(finder, request), result));
    }
    return *result == SOLVE_FOUND ? record_support(finder, solver_model(finder->solver))
                                  : STATUS_OK;
}

Status finder_find(Finder *finder, SolveRequest request, Atom guard, SolveResult *result) {
    for (size_t discovered = 0;; finder->cursor++) {
        if (finder->cursor == finder->support_ends.count) {
            bool gives_up = request.conflict_budget > 0 && discovered++ == SUPPORTS_WITHIN_BUDGET;
            *result = finder->is_complete ? SOLVE_NONE : SOLVE_UNKNOWN;
            if (!finder->is_complete && !gives_up) {
                TRY(context_poll(finder->context));
                TRY(discover_support(finder, request, guard, result));
            }
            if (*result != SOLVE_FOUND) {
                return STATUS_OK;
            }
        }
        finder->literals.count = 0;
        TRY(guard != NO_GUARD ? push_literal(finder, guard, true) : STATUS_OK);
        TRY(assume_support(finder, finder->cursor));
        TRY(solve(finder, request, result));
        if (*result != SOLVE_NONE) {
            return STATUS_OK;
        }
    }
}

void finder_leave_support(Finder *finder) {
    finder->cursor++;
}

void finder_rewind(Finder *finder) {
    finder->cursor = 0;
}

/* Marks in `heads_hold` each member whose head is true; says whether an unused one is. */
static bool find_candidate_members(const Finder *finder, const bool *model, bool *heads_hold) {
    const GroundProgram *program = &finder->piece->program;
    bool has_unused = false;
    for (size_t r = 0; r < program->rules.count; r++) {
        const GroundRule *rule = &program->rules.items[r];
        if (rule->kind == HEAD_RESTORING) {
            heads_hold[rule->detail] = model[rule->head];
            has_unused |= model[rule->head] && !model[member_atom(finder, rule->detail)];
        }
    }
    return has_unused;
}

static Status support_yields(Finder *finder, size_t support, const bool *model, bool *yields) {
    finder->literals.count = 0;
    TRY(assume_support(finder, support));
    for (Atom atom = 0; atom < finder->piece->program.atom_count; atom++) {
        TRY(push_literal(finder, atom, model[atom]));
    }
    SolveResult result = SOLVE_NONE;
    TRY(solve_on_checker(finder, (SolveRequest){0}, &result));
    *yields = result == SOLVE_FOUND;
    return STATUS_OK;
}

/* Every member of a minimal support has its head in each answer set that the support yields. */
Status finder_is_repeat(Finder *finder, bool *is_repeat) {
    *is_repeat = false;
    if (finder->cursor == 0) {
        return STATUS_OK;
    }
    TRY(VECTOR_RESERVE(finder->context->memory, &finder->member_marks, finder->members.count));
    const bool *model = solver_model(finder->solver);
    if (!find_candidate_members(finder, model, finder->member_marks.items)) {
        return STATUS_OK;
    }
    for (size_t support = 0; support < finder->cursor && !*is_repeat; support++) {
        size_t place = support_start(finder, support);
        size_t end = finder->support_ends.items[support];
        while (place < end && finder->member_marks.items[finder->support_members.items[place]]) {
            place++;
        }
        TRY(place == end ? support_yields(finder, support, model, is_repeat) : STATUS_OK);
    }
    return STATUS_OK;
}

SolverStatistics finder_statistics(const Finder *finder) {
    return finder->solver ? solver_statistics(finder->solver) : (SolverStatistics){0};
}
