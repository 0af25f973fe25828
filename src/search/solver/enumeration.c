#include "search/solver/enumeration.h"

#include "search/solver/order.h"

void enumeration_start(Engine *engine, Enumeration *enumeration, uint32_t determined) {
    enumeration->root = engine->path.count;
    enumeration->flipped.count = enumeration->projection.count = enumeration->projected.count = 0;
    for (uint32_t i = 0; i < determined; i++) {
        LIST_PUSH(engine->pool, &enumeration->projected, true);
    }
}

void enumeration_project(Engine *engine, Enumeration *enumeration, Lit literal) {
    while (enumeration->projected.count <= lit_variable(literal)) {
        LIST_PUSH(engine->pool, &enumeration->projected, false);
    }
    enumeration->projected.items[lit_variable(literal)] = true;
    LIST_PUSH(engine->pool, &enumeration->projection, literal);
}

static void extend_path(Engine *engine, Enumeration *enumeration, Lit literal) {
    LIST_PUSH(engine->pool, &engine->path, literal);
    LIST_PUSH(engine->pool, &enumeration->flipped, false);
}

void enumeration_pin(Engine *engine, Enumeration *enumeration) {
    while (engine->path.count < engine->level) {
        Lit decision = engine_decision(engine, engine->path.count + 1);
        SolverVariable variable = lit_variable(decision);
        if (variable >= enumeration->projected.count || !enumeration->projected.items[variable]) {
            break;
        }
        extend_path(engine, enumeration, decision);
    }
    if (engine->path.count == engine->level) {
        return;
    }
    /* The search was free to decide other variables first. Decide the rest of the projection anew,
     * as the saved phases remember it; that meets no conflict. */
    engine_backtrack(engine, engine->path.count);
    for (uint32_t i = 0; i < enumeration->projection.count; i++) {
        Lit literal = enumeration->projection.items[i];
        if (engine_is_open(engine, literal)) {
            literal = lit_of(lit_variable(literal)) + order_phase_hints(engine, literal)->saved;
            extend_path(engine, enumeration, literal);
            engine_decide(engine, literal);
            engine_propagate(engine);
        }
    }
}

bool enumeration_advance(Engine *engine, Enumeration *enumeration) {
    uint32_t count = enumeration->flipped.count;
    while (count > 0 && enumeration->flipped.items[count - 1]) {
        count--;
    }
    if (count == 0) {
        return false;
    }
    enumeration->flipped.count = count;
    enumeration->flipped.items[count - 1] = true;
    engine->path.count = enumeration->root + count;
    engine->path.items[engine->path.count - 1] ^= 1;
    engine_backtrack(engine, engine->path.count - 1);
    return true;
}

SolveResult enumeration_search(Engine *engine, Enumeration *enumeration, uint64_t budget) {
    for (;;) {
        SolveResult result = engine_search(engine, budget);
        if (result != SOLVE_NONE || engine->inconsistent || engine->level < enumeration->root) {
            return result;
        }
        enumeration->flipped.count = engine->level + 1 - enumeration->root;
        if (!enumeration_advance(engine, enumeration)) {
            return SOLVE_NONE;
        }
    }
}
