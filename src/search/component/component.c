#include "search/component/component.h"

#include <assert.h>
#include <string.h>

Component *component_new(Context *context, Findings *findings, const SearchOptions *options) {
    Component *component = memory_allocate(context->memory, 1, sizeof *component);
    if (!component) {
        return NULL;
    }
    *component = (Component){
        .context = context,
        .findings = findings,
        .projects = options->project,
        .follows_hints = options->follows_hints,
        .piece.program.memory = context->memory,
        .finder = {context, &component->piece, options->cr_minimal == CR_MINIMAL_CARDINALITY},
        .verifier = verifier_new(context),
    };
    if (!component->verifier) {
        component_free(component);
        return NULL;
    }
    return component;
}

void component_free(Component *component) {
    if (!component) {
        return;
    }
    Memory *memory = component->context->memory;
    finder_free(&component->finder);
    verifier_free(component->verifier);
    piece_free(&component->piece);
    VECTOR_FREE(memory, &component->answer);
    VECTOR_FREE(memory, &component->marks);
    VECTOR_FREE(memory, &component->reference);
    VECTOR_FREE(memory, &component->bound);
    VECTOR_FREE(memory, &component->projection);
    VECTOR_FREE(memory, &component->unwanted);
    memory_free(memory, component);
}

Status component_open(Component *component, PieceCopier *copier, uint32_t number) {
    Memory *memory = component->context->memory;
    TRY(copier_copy(copier, number, &component->piece));
    component->number = number;
    component->width = component->piece.program.atom_count + component->piece.members.count;
    component->activity = ACTIVITY_UNLOADED;
    component->is_within_support = false;
    component->guard = NO_GUARD;
    if (component->follows_hints) {
        TRY(unwanted_list(&component->piece.program, &component->unwanted));
    }
    TRY(VECTOR_RESERVE(memory, &component->answer, component->width + 1));
    TRY(VECTOR_RESERVE(memory, &component->marks, component->width + 1));
    return VECTOR_RESERVE(memory, &component->reference, component->width + 1);
}

static Atom atom_count(const Component *component) {
    return component->piece.program.atom_count;
}

static const bool *model_of(const Component *component) {
    return solver_model(component->finder.solver);
}

static void copy_answer(const Component *component, bool *to, const bool *from) {
    if (component->width > 0) {
        memcpy(to, from, component->width * sizeof *to);
    }
}

/* Failed operations matter only in a model that is part of the result. */
static Status verify(Component *component, const bool *model, bool is_reported) {
    Verdict verdict;
    TRY(verifier_check(component->verifier, &component->piece.program, model,
                       model + atom_count(component), &verdict));
    TRY(findings_check(component->findings, &verdict));
    if (is_reported) {
        findings_note(component->findings, component->number, &verdict);
    }
    return STATUS_OK;
}

static Status accept_model(Component *component) {
    copy_answer(component, component->answer.items, model_of(component));
    return verify(component, component->answer.items, true);
}

/* Sets `bound` to the costs of the current answer. */
static Status measure_costs(Component *component) {
    const GroundProgram *program = &component->finder.encoding.program;
    component->bound.count = 0;
    for (size_t i = 0; i < program->costs.count; i++) {
        const Cost *cost = &program->costs.items[i];
        assert(i == 0 || cost[-1].priority >= cost->priority);
        if (i == 0 || cost[-1].priority != cost->priority) {
            TRY(VECTOR_PUSH(component->context->memory, &component->bound, 0));
        }
        if (component->answer.items[cost->atom]) {
            component->bound.items[component->bound.count - 1] += cost->weight;
        }
    }
    return STATUS_OK;
}

static SolveRequest bounded_request(const Component *component, uint64_t budget) {
    return (SolveRequest){.cost_bound = component->bound.count > 0 ? component->bound.items : NULL,
                          .conflict_budget = budget};
}

static Status begin(Component *component, Activity activity) {
    if (component->activity == ACTIVITY_UNLOADED) {
        TRY(finder_resume(&component->finder, component->answer.items));
    }
    component->activity = activity;
    component->is_within_support = false;
    finder_rewind(&component->finder);
    TRY(finder_retire(&component->finder, &component->guard));
    return measure_costs(component);
}

static Status list_projection(Component *component) {
    component->projection.count = 0;
    for (Atom atom = 0; atom < atom_count(component); atom++) {
        if (!component->projects || component->marks.items[atom]) {
            TRY(VECTOR_PUSH(component->context->memory, &component->projection, atom));
        }
    }
    return STATUS_OK;
}

static SolveRequest projecting(const Component *component, SolveRequest request) {
    request.projected = true;
    request.projection = component->projection.items;
    request.projection_count = component->projection.count;
    return request;
}

static SolveRequest avoiding_unwanted(const Component *component) {
    return (SolveRequest){.minimal = component->unwanted.items,
                          .minimal_count = component->unwanted.count};
}

Status component_start(Component *component, bool *found, bool *is_unique) {
    assert(component->activity == ACTIVITY_UNLOADED);
    Finder *finder = &component->finder;
    bool has_costs = component->piece.program.costs.count > 0;
    SolveRequest request = avoiding_unwanted(component);
    if (component->projects && !has_costs) {
        TRY(list_projection(component));
        request = projecting(component, request);
    }
    uint64_t choices = finder_statistics(finder).choices;
    *is_unique = false;
    TRY(finder_start(finder, request, found));
    if (!*found) {
        return STATUS_OK;
    }
    TRY(accept_model(component));
    component->activity = ACTIVITY_IDLE;
    component->is_within_support = finder_needs_no_rule(finder) && !has_costs;
    if (finder_needs_no_rule(finder) && !request.projected &&
        finder_statistics(finder).choices == choices) {
        SolveResult result = SOLVE_NONE;
        TRY(solver_next(finder->solver, &result));
        *is_unique = result == SOLVE_NONE;
        component->is_within_support = false;
    }
    return STATUS_OK;
}

Status component_improve(Component *component, uint64_t budget, SolveResult *result) {
    Finder *finder = &component->finder;
    if (component->activity != ACTIVITY_IMPROVING) {
        TRY(begin(component, ACTIVITY_IMPROVING));
    }
    *result = SOLVE_NONE;
    if (component->is_within_support && component->budget == budget) {
        TRY(solver_improve(finder->solver, result));
        if (*result == SOLVE_NONE) {
            finder_leave_support(finder);
        }
    }
    if (*result == SOLVE_NONE) {
        TRY(measure_costs(component));
        assert(component->bound.count > 0); /* only a component with costs is improved */
        component->bound.items[component->bound.count - 1]--;
        TRY(finder_find(finder, bounded_request(component, budget), NO_GUARD, result));
    }
    component->budget = budget;
    component->is_within_support = *result == SOLVE_FOUND;
    return *result == SOLVE_FOUND ? accept_model(component) : STATUS_OK;
}

/* Different supports can agree on a projection, so there each one given is ruled out by a clause.
 * So is each minimal set of unwanted literals, with its supersets. */
static bool lists_by_exclusion(const Component *component) {
    const Finder *finder = &component->finder;
    return component->follows_hints ||
           (component->projects && !finder->is_counting && !finder_needs_no_rule(finder));
}

static Status begin_listing(Component *component) {
    bool goes_on = component->activity == ACTIVITY_IDLE && component->is_within_support;
    if (goes_on) {
        component->activity = ACTIVITY_LISTING;
        component->bound.count = 0;
    } else {
        TRY(begin(component, ACTIVITY_LISTING));
    }
    copy_answer(component, component->reference.items, component->answer.items);
    TRY(list_projection(component));
    return lists_by_exclusion(component)
               ? solver_add_selector(component->finder.solver, &component->guard)
               : STATUS_OK;
}

static void mark_unwanted(Component *component) {
    memset(component->marks.items, false, atom_count(component) * sizeof(bool));
    for (size_t i = 0; i < component->unwanted.count; i++) {
        SolverLiteral literal = component->unwanted.items[i];
        Atom atom = solver_atom(literal);
        component->marks.items[atom] =
            literal == solver_literal(atom, component->answer.items[atom]);
    }
}

static Status find_next_model(Component *component, SolveResult *result) {
    Finder *finder = &component->finder;
    SolveRequest request = bounded_request(component, 0);
    if (component->follows_hints) {
        mark_unwanted(component);
        request = avoiding_unwanted(component);
    }
    if (lists_by_exclusion(component)) {
        TRY(finder_exclude(finder, component->answer.items, component->marks.items,
                           atom_count(component), component->guard));
        return finder_find(finder, request, component->guard, result);
    }
    if (component->is_within_support) {
        TRY(solver_next(finder->solver, result));
        if (*result == SOLVE_FOUND) {
            return STATUS_OK;
        }
        finder_leave_support(finder);
    }
    if (component->projects || finder->is_counting) {
        request = projecting(component, request);
    }
    TRY(finder_find(finder, request, NO_GUARD, result));
    component->is_within_support = *result == SOLVE_FOUND;
    return STATUS_OK;
}

static bool is_reference(const Component *component, const bool *model) {
    for (size_t i = 0; i < component->projection.count; i++) {
        Atom atom = component->projection.items[i];
        if (model[atom] != component->reference.items[atom]) {
            return false;
        }
    }
    return true;
}

Status component_next(Component *component, bool *found) {
    if (component->activity != ACTIVITY_LISTING) {
        TRY(begin_listing(component));
    }
    for (bool is_repeat = true; is_repeat;) {
        SolveResult result = SOLVE_NONE;
        TRY(find_next_model(component, &result));
        *found = result == SOLVE_FOUND;
        if (!*found) {
            return STATUS_OK;
        }
        is_repeat = is_reference(component, model_of(component));
        if (!is_repeat && !lists_by_exclusion(component)) {
            TRY(finder_is_repeat(&component->finder, &is_repeat));
        }
    }
    return accept_model(component);
}

void component_rewind(Component *component) {
    assert(component->activity == ACTIVITY_LISTING);
    copy_answer(component, component->answer.items, component->reference.items);
    component->activity = ACTIVITY_IDLE;
    component->is_within_support = false;
}

/* Looks for an answer set that differs from the current one on a marked atom. */
static Status find_change(Component *component, uint64_t budget, SolveResult *result) {
    TRY(finder_require_change(&component->finder, component->answer.items, component->marks.items,
                              atom_count(component), &component->guard));
    return finder_find(&component->finder, bounded_request(component, budget), component->guard,
                       result);
}

/* A marked atom is one whose truth in the result is not settled yet. */
Status component_find_consequences(Component *component, bool is_brave) {
    bool *answer = component->answer.items;
    bool *marks = component->marks.items;
    TRY(begin(component, ACTIVITY_IDLE));
    for (Atom atom = 0; atom < atom_count(component); atom++) {
        marks[atom] &= answer[atom] != is_brave;
    }
    while (memchr(marks, true, atom_count(component))) {
        /* The settled atoms make way for the others, or each model would settle only a few. */
        for (Atom atom = 0; atom < atom_count(component); atom++) {
            solver_suggest(component->finder.solver, solver_literal(atom, !is_brave));
        }
        SolveResult result = SOLVE_NONE;
        TRY(find_change(component, 0, &result));
        if (result != SOLVE_FOUND) {
            break;
        }
        const bool *model = model_of(component);
        TRY(verify(component, model, true));
        for (Atom atom = 0; atom < atom_count(component); atom++) {
            if (marks[atom] && model[atom] == is_brave) {
                answer[atom] = is_brave;
                marks[atom] = false;
            }
        }
    }
    return STATUS_OK;
}

Status component_find_variation(Component *component, uint64_t budget, SolveResult *result,
                                Atom *atom) {
    TRY(begin(component, ACTIVITY_IDLE));
    TRY(find_change(component, budget, result));
    if (*result != SOLVE_FOUND) {
        return STATUS_OK;
    }
    /* An atom that is true now is the better example, since the user sees it. */
    const bool *model = model_of(component);
    const bool *answer = component->answer.items;
    *atom = GROUND_NONE;
    for (Atom other = 0; other < atom_count(component); other++) {
        if (component->marks.items[other] && model[other] != answer[other] &&
            (*atom == GROUND_NONE || answer[other] > answer[*atom])) {
            *atom = other;
        }
    }
    assert(*atom != GROUND_NONE);
    return verify(component, model, false);
}

SolverStatistics component_take_statistics(Component *component) {
    SolverStatistics before = component->counted;
    component->counted = finder_statistics(&component->finder);
    return (SolverStatistics){component->counted.choices - before.choices,
                              component->counted.conflicts - before.conflicts,
                              component->counted.restarts - before.restarts,
                              component->counted.budgets - before.budgets};
}
