/* Why a ground program has no answer set: for each component without one, a few of its rules that
 * conflict. They still do if every other rule may, but need not, apply. */
#pragma once

#include "ground/ground.h"

typedef struct {
    const uint32_t *rules; /* places in the program's rules; the same on every run */
    size_t count;          /* 0 where the fixed rules and the preferences conflict by themselves */
    bool is_minimal;       /* each rule is known to be needed */
} Core;

typedef struct {
    /* Whether the rules for an atom only define it. They always apply, and are in no core. */
    bool (*is_fixed)(void *data, Atom atom);
    Status (*take)(void *data, Core core);
    void *data;
    size_t most;              /* cores to take; further components are only counted */
    uint64_t conflict_budget; /* to decide a component, which is else passed over; 0 for none */
} CoreRequest;

/* Every cr-rule may be used. Gives the number of components without an answer set. */
MUST_CHECK Status cores_find(Context *context, const GroundProgram *program,
                             const CoreRequest *request, size_t *count);
