/* Asks one question of many components, on all workers. */
#include <assert.h>
#include <string.h>

#include "search/state.h"

enum {
    LONGEST_BATCH = 256,
    BATCHES_PER_WORKER = 64,
    CONFLICTS_WORTH_KEEPING = 1000, /* a solver that has learned this much is not thrown away */
    EASY_BUDGET = 100, /* for each improvement in optimising a small component at once */
    EASY_IMPROVEMENTS = 256,
    VARIATION_BUDGET = 1000,
};

typedef enum { QUESTION_START, QUESTION_CONSEQUENCES, QUESTION_VARIATION } ComponentQuestion;

typedef struct {
    Search *search;
    ComponentQuestion question;
    const bool *marked;
    uint32_t batch_size, batch_count;
    atomic_uint_least64_t lowest; /* the lowest component that stopped the pass, then its atom */
    atomic_bool is_uncertain;
} ComponentPass;

/* What a task gives to stop the pass, once it has set `lowest`. */
#define STATUS_STOP STATUS_INCONSISTENT

Status search_worker_open(Search *search, SearchWorker *worker, uint32_t number) {
    if (!worker->copier) {
        TRY_ALLOCATE(worker->copier = copier_new(search->context, &search->components));
    }
    if (!worker->component) {
        worker->component = component_new(search->context, &search->findings, &search->options);
        TRY_ALLOCATE(worker->component);
    }
    Component *component = worker->component;
    TRY(component_open(component, worker->copier, number));
    bool *answer = component->answer.items;
    if (search->phase == SEARCH_NEW) {
        memset(answer, 0, component->width * sizeof *answer);
        return STATUS_OK;
    }
    ComponentPlaces atoms = component_places(&search->components.atoms, number);
    for (uint32_t i = 0; i < atoms.count; i++) {
        answer[i] = search->truth[atoms.places[i]];
    }
    for (size_t m = 0; m < component->piece.members.count; m++) {
        answer[atoms.count + m] = search->is_used[component->piece.members.items[m]];
    }
    return STATUS_OK;
}

void search_mark(const Search *search, Component *component, const bool *atoms) {
    ComponentPlaces group = component_places(&search->components.atoms, component->number);
    for (uint32_t i = 0; i < group.count; i++) {
        component->marks.items[i] = !atoms || atoms[group.places[i]];
    }
}

void search_adopt(Search *search, const Component *component) {
    const bool *answer = component->answer.items;
    ComponentPlaces atoms = component_places(&search->components.atoms, component->number);
    for (uint32_t i = 0; i < atoms.count; i++) {
        search->truth[atoms.places[i]] = answer[i];
    }
    for (size_t m = 0; m < component->piece.members.count; m++) {
        search->is_used[component->piece.members.items[m]] = answer[atoms.count + m];
    }
}

static Status start(const Search *search, Component *component, Reply *reply) {
    bool found = false;
    TRY(component_start(component, &found, &reply->is_unique));
    reply->result = found ? SOLVE_FOUND : SOLVE_NONE;
    reply->is_unproven = found && !reply->is_unique && component->piece.program.costs.count > 0;
    if (!reply->is_unproven || component->number >= search->components.small_count) {
        return STATUS_OK;
    }
    SolveResult result = SOLVE_FOUND;
    for (unsigned turn = 0; turn < EASY_IMPROVEMENTS && result == SOLVE_FOUND; turn++) {
        TRY(component_improve(component, EASY_BUDGET, &result));
    }
    reply->is_unproven = result != SOLVE_NONE;
    return STATUS_OK;
}

static Status ask(const ComponentPass *pass, Component *component, Reply *reply) {
    const Search *search = pass->search;
    Status status = STATUS_OK;
    switch (pass->question) {
    case QUESTION_START:
        status = start(search, component, reply);
        break;
    case QUESTION_CONSEQUENCES:
        status =
            component_find_consequences(component, search->options.enum_mode == ENUM_MODE_BRAVE);
        break;
    case QUESTION_VARIATION:
        status = component_find_variation(component, VARIATION_BUDGET, &reply->result,
                                          &reply->varying_atom);
        break;
    }
    SolverStatistics statistics = component_take_statistics(component);
    reply->choices = statistics.choices;
    reply->conflicts = statistics.conflicts;
    reply->budgets = statistics.budgets;
    return status;
}

/* Whether a solver is kept depends only on the component, so later answers do too. */
static Status ask_on_worker(const ComponentPass *pass, SearchWorker *worker, Reply *reply) {
    Search *search = pass->search;
    Component *component = worker->component;
    bool is_last = component->number + 1 == search->components.count;
    bool is_remembered = false;
    if (!is_last) {
        TRY(memo_find(&worker->memo, pass->question, component, reply, &is_remembered));
    }
    if (is_remembered) {
        return STATUS_OK;
    }
    TRY(ask(pass, component, reply));
    if (pass->question == QUESTION_START && !reply->is_unique &&
        (is_last || reply->is_unproven || reply->conflicts >= CONFLICTS_WORTH_KEEPING)) {
        search->kept[component->number] = component;
        worker->component = NULL;
        return STATUS_OK;
    }
    return is_last ? STATUS_OK : memo_keep(&worker->memo, component, *reply);
}

static Status stop_at(ComponentPass *pass, uint32_t number, Atom atom) {
    uint64_t word = (uint64_t)number << 32 | atom;
    uint64_t lowest = atomic_load(&pass->lowest);
    while (word < lowest && !atomic_compare_exchange_weak(&pass->lowest, &lowest, word)) {
    }
    return STATUS_STOP;
}

static bool can_skip(const ComponentPass *pass, uint32_t number) {
    if (pass->question == QUESTION_START) {
        return false;
    }
    if (pass->search->flags[number] & COMPONENT_UNIQUE) {
        return true;
    }
    ComponentPlaces atoms = component_places(&pass->search->components.atoms, number);
    for (uint32_t i = 0; i < atoms.count; i++) {
        if (!pass->marked || pass->marked[atoms.places[i]]) {
            return false;
        }
    }
    return true;
}

static Status use_reply(ComponentPass *pass, const Component *component, Reply reply) {
    Search *search = pass->search;
    uint32_t number = component->number;
    if (pass->question == QUESTION_VARIATION) {
        if (reply.result == SOLVE_UNKNOWN) {
            atomic_store(&pass->is_uncertain, true);
        }
        ComponentPlaces atoms = component_places(&search->components.atoms, number);
        return reply.result == SOLVE_FOUND ? stop_at(pass, number, atoms.places[reply.varying_atom])
                                           : STATUS_OK;
    }
    if (pass->question == QUESTION_START) {
        if (reply.result == SOLVE_NONE) {
            return stop_at(pass, number, GROUND_NONE);
        }
        search->flags[number] =
            (reply.is_unique ? COMPONENT_UNIQUE : 0) | (reply.is_unproven ? COMPONENT_UNPROVEN : 0);
    }
    search_adopt(search, component);
    return STATUS_OK;
}

static Status visit(ComponentPass *pass, SearchWorker *worker, uint32_t number) {
    Search *search = pass->search;
    Component *component = search->kept[number];
    bool is_kept = component != NULL;
    if (!is_kept) {
        TRY(search_worker_open(search, worker, number));
        component = worker->component;
    }
    search_mark(search, component, pass->marked);
    Reply reply = {0};
    Status status = is_kept ? ask(pass, component, &reply) : ask_on_worker(pass, worker, &reply);
    worker->choices += reply.choices;
    worker->conflicts += reply.conflicts;
    worker->budgets += reply.budgets;
    TRY(status);
    return use_reply(pass, component, reply);
}

/* A task is a batch of small components, or a large one. */
static Status run_task(void *data, size_t task, unsigned worker_number) {
    ComponentPass *pass = data;
    const Components *components = &pass->search->components;
    size_t first = task * pass->batch_size;
    size_t end = MIN(first + pass->batch_size, components->small_count);
    if (task >= pass->batch_count) {
        first = components->small_count + (task - pass->batch_count);
        end = first + 1;
    }
    TRY(context_poll(pass->search->context));
    for (uint32_t number = (uint32_t)first; number < end; number++) {
        if (!can_skip(pass, number)) {
            TRY(visit(pass, &pass->search->workers[worker_number], number));
        }
    }
    return STATUS_OK;
}

static Status run_pass(ComponentPass *pass) {
    const Components *components = &pass->search->components;
    Workers *workers = pass->search->context->workers;
    uint32_t even_size = components->small_count / (workers_count(workers) * BATCHES_PER_WORKER);
    pass->batch_size = CLAMP(even_size, 1, LONGEST_BATCH);
    pass->batch_count = (components->small_count + pass->batch_size - 1) / pass->batch_size;
    atomic_init(&pass->lowest, UINT64_MAX);
    size_t large_count = components->count - components->small_count;
    return workers_run(workers, pass->batch_count + large_count, run_task, pass);
}

Status pass_start(Search *search, uint32_t *failed) {
    assert(search->phase == SEARCH_NEW);
    ComponentPass pass = {search, QUESTION_START, search->is_projected};
    Status status = run_pass(&pass);
    *failed = (uint32_t)(atomic_load(&pass.lowest) >> 32);
    TRY(status);
    for (uint32_t number = 0; number < search->components.count; number++) {
        if (search->flags[number] & COMPONENT_UNPROVEN) {
            TRY(VECTOR_PUSH(search->context->memory, &search->unproven, number));
        }
    }
    return STATUS_OK;
}

Status pass_consequences(Search *search) {
    assert(search->options.enum_mode != ENUM_MODE_ANSWERS && search_is_optimal(search));
    ComponentPass pass = {search, QUESTION_CONSEQUENCES, search->is_projected};
    return run_pass(&pass);
}

static SolveResult result_of(bool has_found, bool is_open) {
    if (has_found) {
        return SOLVE_FOUND;
    }
    return is_open ? SOLVE_UNKNOWN : SOLVE_NONE;
}

Status pass_variation(Search *search, const bool *is_watched, SolveResult *result, Atom *atom) {
    assert(search_is_optimal(search));
    ComponentPass pass = {search, QUESTION_VARIATION, is_watched};
    Status status = run_pass(&pass);
    *atom = (Atom)atomic_load(&pass.lowest);
    *result = result_of(status == STATUS_STOP, atomic_load(&pass.is_uncertain));
    return status == STATUS_STOP ? STATUS_OK : status;
}

typedef struct {
    Search *search;
    uint64_t budget;
    atomic_bool has_improved;
} Round;

static Status improve(void *data, size_t task, unsigned worker_number) {
    Round *round = data;
    Search *search = round->search;
    uint32_t number = search->unproven.items[task];
    Component *component = search->kept[number];
    assert(component); /* an unproven component keeps its solver */
    SolveResult result = SOLVE_NONE;
    Status status = component_improve(component, round->budget, &result);
    SolverStatistics statistics = component_take_statistics(component);
    search->workers[worker_number].choices += statistics.choices;
    search->workers[worker_number].conflicts += statistics.conflicts;
    TRY(status);
    if (result == SOLVE_FOUND) {
        atomic_store(&round->has_improved, true);
    } else if (result == SOLVE_NONE) {
        search->flags[number] &= ~COMPONENT_UNPROVEN;
    }
    return STATUS_OK;
}

/* Only a round that completes changes the current answer. */
Status pass_improve(Search *search, uint64_t budget, SolveResult *result) {
    Round round = {search, budget};
    TRY(workers_run(search->context->workers, search->unproven.count, improve, &round));
    size_t left = 0;
    for (size_t i = 0; i < search->unproven.count; i++) {
        uint32_t number = search->unproven.items[i];
        search_adopt(search, search->kept[number]);
        if (search->flags[number] & COMPONENT_UNPROVEN) {
            search->unproven.items[left++] = number;
        }
    }
    search->unproven.count = left;
    *result = result_of(atomic_load(&round.has_improved), left > 0);
    return STATUS_OK;
}
