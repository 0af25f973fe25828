#include "eval/plan_cache.h"

/* A plan is made again when a table has grown or shrunk by this factor, unless it is tiny. */
enum { SHIFT = 4, TINY_TABLE = 16, FEW_RECENT_ROWS = 2048 };

typedef struct {
    Access access;
    size_t size;
} Premise;

typedef struct CachedPlan {
    struct CachedPlan *next;
    Mode mode;
    Focus focus;
    unsigned output_count;
    Plan *plan;
    Premise premises[]; /* one for each literal */
} CachedPlan;

static size_t access_size(const Access *access) {
    if (access->view == VIEW_RECENT) {
        return FEW_RECENT_ROWS + table_recent_size(access->certain);
    }
    return TINY_TABLE + (access->certain ? table_size(access->certain) : 0) +
           (access->possible ? table_size(access->possible) : 0);
}

static bool still_holds(const Premise *premise, const Access *access) {
    const Access *former = &premise->access;
    size_t size = access_size(access);
    return former->certain == access->certain && former->possible == access->possible &&
           former->open == access->open && former->view == access->view &&
           size < premise->size * SHIFT && premise->size < size * SHIFT;
}

static bool is_current(const CachedPlan *entry, const JoinSpec *spec) {
    for (unsigned i = 0; entry->plan && i < spec->rule->literal_count; i++) {
        if (!still_holds(&entry->premises[i], &spec->accesses[i])) {
            return false;
        }
    }
    return entry->plan && plan_can_run(entry->plan);
}

static CachedPlan *find_entry(GHashTable *plans, const Member *member, Focus focus,
                              const JoinSpec *spec) {
    CachedPlan *first = g_hash_table_lookup(plans, member);
    for (CachedPlan *entry = first; entry; entry = entry->next) {
        if (entry->mode == spec->mode && entry->focus.view == focus.view &&
            entry->focus.literal == focus.literal && entry->output_count == spec->output_count) {
            return entry;
        }
    }
    CachedPlan *entry = g_malloc0(sizeof(CachedPlan) + spec->rule->literal_count * sizeof(Premise));
    *entry = (CachedPlan){first, spec->mode, focus, spec->output_count, NULL};
    g_hash_table_insert(plans, (void *)member, entry);
    return entry;
}

static Status make_plan(const Evaluator *evaluator, const JoinSpec *spec, Plan **plan) {
    TRY(kept_plans_borrow(evaluator->kept_plans, spec, plan));
    if (*plan && evaluator->plan_log) {
        plan_print(*plan, evaluator->program, evaluator->plan_log);
    }
    return STATUS_OK;
}

Status plan_cache_get(Evaluator *evaluator, const Member *member, Focus focus, const JoinSpec *spec,
                      Plan **plan) {
    if (!spec->is_repeated) {
        return make_plan(evaluator, spec, plan);
    }
    CachedPlan *entry = find_entry(evaluator->plans, member, focus, spec);
    if (!is_current(entry, spec)) {
        kept_plans_give_back(entry->plan);
        TRY(make_plan(evaluator, spec, &entry->plan));
        for (unsigned i = 0; i < spec->rule->literal_count; i++) {
            entry->premises[i] = (Premise){spec->accesses[i], access_size(&spec->accesses[i])};
        }
    }
    *plan = entry->plan;
    return STATUS_OK;
}

static gboolean free_entries(void *member, void *first, void *unused) {
    (void)member;
    (void)unused;
    for (CachedPlan *entry = first, *next; entry; entry = next) {
        next = entry->next;
        kept_plans_give_back(entry->plan);
        g_free(entry);
    }
    return true;
}

void plan_cache_clear(Evaluator *evaluator) {
    g_hash_table_foreach_remove(evaluator->plans, free_entries, NULL);
}
