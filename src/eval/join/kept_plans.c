#include "eval/join/kept_plans.h"

#include "eval/join/plan.h"

/* Beyond these, planning is a small part of the work. The second counts the rows that a plan would
 * make if every row of its tables matched every other. */
enum { MOST_TABLE_ROWS = 4096, MOST_COMBINATIONS = 1 << 22 };

/* Sizes are alike within this factor, after TINY_TABLE is added to each. */
enum { SIZE_FACTOR = 2, TINY_TABLE = 16 };

enum { MOST_PLANS_OF_RULE = 24, MOST_SHAPE_WORDS = 128, MOST_LITERALS = 64 };

/* All that planning reads of a join spec, apart from the rule and the tables' contents. */
typedef struct {
    unsigned word_count; /* above MOST_SHAPE_WORDS if they did not fit */
    uint64_t words[MOST_SHAPE_WORDS];
    unsigned literal_count;
    size_t sizes[MOST_LITERALS];
} SpecShape;

typedef struct KeptPlan {
    struct KeptPlan *next;
    _Atomic(struct KeptPlan *) *home;
    Plan *plan;
    unsigned word_count;
    uint64_t *words;
    size_t sizes[];
} KeptPlan;

/* A rule's plans are a list, the last used first. A thread takes the whole list out while it looks
 * through it, and another that comes meanwhile finds none and plans for itself. */
typedef _Atomic(KeptPlan *) PlanList;

struct KeptPlans {
    GHashTable *by_rule; /* to its PlanList; never changes */
    size_t list_count;
    PlanList lists[];
};

/* Only a rule that lasts can be known by its address. Those of the strata are blocks of theirs. */
KeptPlans *kept_plans_new(const Program *program, const Strata *strata) {
    size_t count = program->rules.count + strata->blocks->len;
    KeptPlans *plans = g_malloc0(sizeof *plans + count * sizeof(PlanList));
    plans->by_rule = g_hash_table_new(NULL, NULL);
    plans->list_count = count;
    for (size_t i = 0; i < count; i++) {
        void *rule = i < program->rules.count ? (void *)&program->rules.items[i]
                                              : strata->blocks->pdata[i - program->rules.count];
        g_hash_table_insert(plans->by_rule, rule, (void *)&plans->lists[i]);
    }
    return plans;
}

static void free_list(KeptPlan *first) {
    for (KeptPlan *next; first; first = next) {
        next = first->next;
        plan_free(first->plan);
        g_free(first->words);
        g_free(first);
    }
}

void kept_plans_free(KeptPlans *plans) {
    for (size_t i = 0; i < plans->list_count; i++) {
        free_list(plans->lists[i]);
    }
    g_hash_table_unref(plans->by_rule);
    g_free(plans);
}

static void add_word(SpecShape *shape, uint64_t word) {
    if (shape->word_count < MOST_SHAPE_WORDS) {
        shape->words[shape->word_count] = word;
    }
    shape->word_count++;
}

static void add_terms(SpecShape *shape, const Term *terms, unsigned count) {
    add_word(shape, count);
    for (const Term *term = terms; count > 0; term++, count--) {
        add_word(shape, (uint64_t)term->variable << 32 | term->operation << 8 | term->kind);
        add_word(shape, term->value);
        if (term->kind == TERM_COMPOUND || term->kind == TERM_OPERATION) {
            add_terms(shape, term->arguments, term->argument_count);
        }
    }
}

static uint64_t access_word(const Access *access) {
    return access->view << 5 | access->is_level << 4 | access->is_unbounded << 3 |
           (access->open != NULL) << 2 | (access->possible != NULL) << 1 |
           (access->certain != NULL);
}

/* Gives false for a join spec whose plan is not kept. Which undecided values stay markers depends
 * on the order of a body, and what search is given must not depend on earlier runs. */
static bool take_shape(const JoinSpec *spec, SpecShape *shape) {
    if (spec->feed || spec_stream(spec) || spec->rule->literal_count > MOST_LITERALS) {
        return false;
    }
    shape->word_count = 0;
    shape->literal_count = spec->rule->literal_count;
    add_word(shape, spec->mode << 3 | spec->last_output_may_be_marker << 2 |
                        spec->is_repeated << 1 | spec->is_partial);
    add_terms(shape, spec->given, spec->given_count);
    add_terms(shape, spec->outputs, spec->output_count);
    for (unsigned i = 0; i < shape->literal_count; i++) {
        const Access *access = &spec->accesses[i];
        add_word(shape, access_word(access));
        shape->sizes[i] = (access->certain ? table_size(access->certain) : 0) +
                          (access->possible ? table_size(access->possible) : 0);
        if (shape->sizes[i] > MOST_TABLE_ROWS || (access->open && spec->mode != MODE_CERTAIN)) {
            return false;
        }
    }
    return shape->word_count <= MOST_SHAPE_WORDS;
}

static size_t literal_number(const Plan *plan, const PlanStep *step) {
    return (size_t)(step->literal - plan->rule->literals);
}

/* A step that enumerates numbers is taken to give a batch of them. An intersection reads two
 * literals' tables, and is chosen only for many rows. */
static bool cannot_be_slow(const Plan *plan, const SpecShape *shape) {
    double combinations = 1;
    for (unsigned i = 0; i < plan->steps->len; i++) {
        const PlanStep *step = step_at(plan, i);
        if (step->kind == STEP_INTERSECT) {
            return false;
        }
        if (step_expands(step)) {
            size_t rows =
                step->table_count > 0 ? shape->sizes[literal_number(plan, step)] : BATCH_ROWS;
            combinations *= (double)MAX(rows, 1);
        }
    }
    return combinations <= MOST_COMBINATIONS;
}

static bool suits(const KeptPlan *kept, const SpecShape *shape) {
    if (kept->word_count != shape->word_count ||
        memcmp(kept->words, shape->words, shape->word_count * sizeof *shape->words) != 0) {
        return false;
    }
    for (unsigned i = 0; i < shape->literal_count; i++) {
        size_t former = kept->sizes[i] + TINY_TABLE;
        size_t size = shape->sizes[i] + TINY_TABLE;
        if (size > former * SIZE_FACTOR || former > size * SIZE_FACTOR) {
            return false;
        }
    }
    return cannot_be_slow(kept->plan, shape);
}

/* Whatever another thread has put there meanwhile goes behind, as far as there is room. */
static void put_list(PlanList *list, KeptPlan *first) {
    for (KeptPlan *none = NULL; first && !atomic_compare_exchange_strong(list, &none, first);
         none = NULL) {
        KeptPlan **end = &first;
        for (unsigned count = 0; *end && count < MOST_PLANS_OF_RULE; count++) {
            end = &(*end)->next;
        }
        free_list(*end);
        *end = atomic_exchange(list, NULL);
    }
}

/* Also drops the plans that have gone unused for longest, if the list is overfull. */
static KeptPlan *take_suitable(PlanList *list, const SpecShape *shape) {
    KeptPlan *first = atomic_exchange(list, NULL);
    KeptPlan **link = &first;
    for (unsigned count = 1; *link && !suits(*link, shape); count++) {
        link = &(*link)->next;
        if (count == MOST_PLANS_OF_RULE) {
            free_list(g_steal_pointer(link));
        }
    }
    KeptPlan *found = *link;
    if (found) {
        *link = g_steal_pointer(&found->next);
    }
    put_list(list, first);
    return found;
}

static Table *counterpart(const Table *table, const Access *former, const Access *access) {
    assert(table == former->certain || table == former->possible || table == former->open);
    if (table == former->certain) {
        return access->certain;
    }
    return table == former->possible ? access->possible : access->open;
}

static Status bind_step(PlanStep *step, const Access *access) {
    for (unsigned i = 0; i < step->table_count; i++) {
        step->tables[i].table = counterpart(step->tables[i].table, &step->access, access);
    }
    step->access = *access;
    for (unsigned i = 0; i < step->table_count; i++) {
        TRY(step->tables[i].index ? step_provide_index(step, &step->tables[i]) : STATUS_OK);
    }
    return STATUS_OK;
}

/* Points the plan at the tables of `spec`, and builds its indexes there. */
static Status bind(Plan *plan, const JoinSpec *spec) {
    for (unsigned i = 0; i < plan->steps->len; i++) {
        PlanStep *step = step_at(plan, i);
        TRY(step->literal ? bind_step(step, &spec->accesses[literal_number(plan, step)])
                          : STATUS_OK);
    }
    return STATUS_OK;
}

static void mark_as_kept(Plan *plan, PlanList *home, const SpecShape *shape) {
    size_t size_bytes = shape->literal_count * sizeof *shape->sizes;
    plan->kept = g_malloc(sizeof(KeptPlan) + size_bytes);
    *plan->kept = (KeptPlan){NULL, home, plan, shape->word_count,
                             g_memdup2(shape->words, shape->word_count * sizeof *shape->words)};
    memcpy(plan->kept->sizes, shape->sizes, size_bytes);
}

Status kept_plans_borrow(KeptPlans *plans, const JoinSpec *spec, Plan **plan) {
    PlanList *list = plans ? g_hash_table_lookup(plans->by_rule, spec->rule) : NULL;
    SpecShape shape;
    if (!list || !take_shape(spec, &shape)) {
        return plan_new(spec, plan);
    }
    *plan = NULL;
    KeptPlan *kept = take_suitable(list, &shape);
    if (kept) {
        Status status = bind(kept->plan, spec);
        if (status == STATUS_OK && plan_can_run(kept->plan)) {
            *plan = kept->plan;
            return STATUS_OK;
        }
        free_list(kept);
        TRY(status);
    }
    TRY(plan_new(spec, plan));
    if (*plan && cannot_be_slow(*plan, &shape)) {
        mark_as_kept(*plan, list, &shape);
    }
    return STATUS_OK;
}

void kept_plans_give_back(Plan *plan) {
    if (plan && plan->kept) {
        plan->is_reused = true;
        put_list(plan->kept->home, plan->kept);
    } else {
        plan_free(plan);
    }
}
