/* Learning at the first unique implication point, with recursive minimisation. */
#include "search/solver/clauses.h"
#include "search/solver/order.h"

enum { MARK_SEEN = 1, MARK_REDUNDANT = 2, MARK_NEEDED = 4, DEEPEST_MINIMISATION = 100 };

static const double RECENT_WEIGHT = 1.0 / 32;
static const double USUAL_WEIGHT = 1.0 / 8192;

static inline void mark(Engine *engine, SolverVariable variable, uint8_t flag) {
    if (engine->marks.items[variable] == 0) {
        LIST_PUSH(engine->pool, &engine->marked, variable);
    }
    engine->marks.items[variable] |= flag;
}

static void clear_marks(Engine *engine) {
    while (engine->marked.count > 0) {
        engine->marks.items[LIST_POP(&engine->marked)] = 0;
    }
}

static void start_analysis(Engine *engine) {
    engine->analysis++;
    engine->is_analysing = true;
}

/* Takes false literals into the resolvent. Gives how many new ones are of the current level. */
static inline uint32_t absorb(Engine *engine, LitSpan literals) {
    uint32_t current = 0;
    for (uint32_t i = 0; i < literals.count; i++) {
        Lit literal = literals.items[i];
        uint32_t level = engine_assignment(engine, literal)->level;
        if (level == 0 || engine->marks.items[lit_variable(literal)]) {
            continue;
        }
        mark(engine, lit_variable(literal), MARK_SEEN);
        order_bump(engine, lit_variable(literal), 1);
        if (level == engine->level) {
            current++;
        } else {
            LIST_PUSH(engine->pool, &engine->learned, literal);
        }
    }
    engine->explanation.count = 0;
    return current;
}

/* Resolves until one literal of the current level is left, which comes first in `learned`. */
static void resolve(Engine *engine) {
    engine->learned.count = 0;
    LIST_PUSH(engine->pool, &engine->learned, LIT_NONE);
    uint32_t open = absorb(engine, (LitSpan){engine->conflict.items, engine->conflict.count});
    for (uint32_t position = engine->trail.count - 1;; position--) {
        Lit literal = engine->trail.items[position];
        if (!engine->marks.items[lit_variable(literal)]) {
            continue;
        }
        if (--open == 0) {
            engine->learned.items[0] = lit_not(literal);
            return;
        }
        const Antecedent *reason = &engine_assignment(engine, literal)->reason;
        if (reason->kind == REASON_CLAUSE) {
            clause_note_use(engine, clause_at(engine, reason->data));
        }
        open += absorb(engine, engine_explain(engine, reason, position));
    }
}

static inline bool is_long(const Engine *engine, Antecedent reason) {
    return reason.kind >= REASON_PROPAGATOR &&
           engine->propagators.items[reason.kind - REASON_PROPAGATOR]->has_long_reasons;
}

/* Whether the other literals of the learned clause imply this false one. The depth is bounded. */
// NOLINTNEXTLINE(misc-no-recursion)
static bool is_redundant(Engine *engine, Lit literal, unsigned depth) {
    const Assignment *assignment = engine_assignment(engine, literal);
    uint8_t marks = engine->marks.items[lit_variable(literal)];
    if (assignment->level == 0 || (marks & MARK_REDUNDANT) || (depth > 0 && (marks & MARK_SEEN))) {
        return true;
    }
    const Level *level = &engine->levels.items[assignment->level];
    if ((marks & MARK_NEEDED) || level->stamp != engine->stamp ||
        assignment->position <= level->earliest || depth > DEEPEST_MINIMISATION ||
        is_long(engine, assignment->reason)) {
        return false;
    }
    uint32_t start = engine->explanation.count;
    LitSpan reason = engine_explain(engine, &assignment->reason, assignment->position);
    bool movable = engine->explanation.count > start;
    bool redundant = true;
    for (uint32_t i = 0; i < reason.count && redundant; i++) {
        Lit cause = movable ? engine->explanation.items[start + i] : reason.items[i];
        redundant = is_redundant(engine, cause, depth + 1);
    }
    engine->explanation.count = start;
    mark(engine, lit_variable(literal), redundant ? MARK_REDUNDANT : MARK_NEEDED);
    return redundant;
}

/* Needs the levels stamped by clauses_glue. A literal can only follow from earlier ones of its
 * own level, which rules most out at once. */
static void minimise(Engine *engine) {
    Lits *learned = &engine->learned;
    for (uint32_t i = 1; i < learned->count; i++) {
        engine->levels.items[engine_assignment(engine, learned->items[i])->level].earliest =
            UINT32_MAX;
    }
    for (uint32_t i = 1; i < learned->count; i++) {
        const Assignment *assignment = engine_assignment(engine, learned->items[i]);
        Level *level = &engine->levels.items[assignment->level];
        level->earliest = MIN(level->earliest, assignment->position);
    }
    uint32_t kept = 1;
    for (uint32_t i = 1; i < learned->count; i++) {
        if (!is_redundant(engine, learned->items[i], 0)) {
            learned->items[kept++] = learned->items[i];
        }
    }
    learned->count = kept;
}

/* Moves a literal of the highest level to the front, and gives that level. */
static uint32_t highest_to_front(const Engine *engine, Lit *literals, uint32_t count) {
    uint32_t highest = 0;
    for (uint32_t i = 0; i < count; i++) {
        Lit literal = literals[i];
        if (engine_assignment(engine, literal)->level > highest) {
            highest = engine_assignment(engine, literal)->level;
            literals[i] = literals[0];
            literals[0] = literal;
        }
    }
    return highest;
}

static void note_glue(Schedule *schedule, uint32_t glue) {
    double share = 1.0 / (double)++schedule->conflicts;
    schedule->recent_glue += (glue - schedule->recent_glue) * MAX(share, RECENT_WEIGHT);
    schedule->usual_glue += (glue - schedule->usual_glue) * MAX(share, USUAL_WEIGHT);
}

void engine_learn(Engine *engine) {
    engine->statistics->conflicts++;
    uint32_t level = highest_to_front(engine, engine->conflict.items, engine->conflict.count);
    engine_backtrack(engine, level);
    if (level == 0) {
        engine->inconsistent = true;
        return;
    }
    Lits *learned = &engine->learned;
    start_analysis(engine);
    resolve(engine);
    engine->is_analysing = false;
    uint32_t glue = clauses_glue(engine, learned->items, learned->count);
    minimise(engine);
    clear_marks(engine);
    note_glue(&engine->schedule, glue);
    engine_backtrack(engine, highest_to_front(engine, learned->items + 1, learned->count - 1));
    engine_assign(engine, learned->items[0],
                  clauses_attach(engine, learned->items, learned->count, glue));
}

void engine_trace(Engine *engine, LitSpan literals, Lits *decisions) {
    start_analysis(engine);
    for (uint32_t i = 0; i < literals.count; i++) {
        mark(engine, lit_variable(literals.items[i]), MARK_SEEN);
    }
    for (uint32_t next = 0; next < engine->marked.count; next++) {
        const Assignment *assignment = &engine->assignments.items[engine->marked.items[next]];
        if (assignment->level == 0) {
            continue;
        }
        if (assignment->reason.kind == REASON_DECISION) {
            LIST_PUSH(engine->pool, decisions, engine->trail.items[assignment->position]);
        }
        LitSpan reason = engine_explain(engine, &assignment->reason, assignment->position);
        for (uint32_t i = 0; i < reason.count; i++) {
            mark(engine, lit_variable(reason.items[i]), MARK_SEEN);
        }
        engine->explanation.count = 0;
    }
    engine->is_analysing = false;
    clear_marks(engine);
}
