/* Replays each proof of random programs against the rules, with no use of the joins. */
#include "explain/asked.h"
#include "explain/samples.h"
#include "support/seeds.h"

#define CHECK(condition)                                                                           \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            cr_assert_fail("%s for `%s` in\n%s", #condition, reason->text, replay->text);          \
        }                                                                                          \
    } while (0)

typedef struct {
    const char *text;
    const Program *program;
    Store *store;
    Rows *truth;       /* by symbol */
    GPtrArray *proved; /* the reasons whose subtrees are finished */
    GPtrArray *path;
} Replay;

static Value evaluate(const Replay *replay, const Term *term, const Value *bindings) {
    if (term->kind == TERM_CONSTANT || term->kind == TERM_VARIABLE) {
        return term->kind == TERM_CONSTANT ? term->value : bindings[term->variable];
    }
    Value operands[8];
    Value result = VALUE_UNDEFINED;
    for (unsigned i = 0; i < term->argument_count; i++) {
        operands[i] = evaluate(replay, &term->arguments[i], bindings);
        if (operands[i] == VALUE_UNDEFINED) {
            return result;
        }
    }
    if (term->kind == TERM_COMPOUND) {
        ASSERT_OK(store_compound(replay->store,
                                 (Compound){term->value, false, term->argument_count, operands},
                                 &result));
        return result;
    }
    return operator_apply(replay->store, term->operation, operands, term->argument_count,
                          &result) == OUTCOME_VALUE
               ? result
               : VALUE_UNDEFINED;
}

static bool matches(const Replay *replay, const Term *terms, unsigned count, const Value *bindings,
                    const Value *row) {
    for (unsigned i = 0; i < count; i++) {
        if (evaluate(replay, &terms[i], bindings) != row[i]) {
            return false;
        }
    }
    return true;
}

/* The true row whose first `count` columns are the literal's arguments, or the number of rows. */
static size_t find_row(const Replay *replay, const Literal *literal, unsigned count,
                       const Value *bindings) {
    Value key[8];
    for (unsigned i = 0; i < count; i++) {
        key[i] = evaluate(replay, &literal->arguments[i], bindings);
    }
    size_t row = 0;
    while (row < replay->truth[literal->symbol].count &&
           !rows_start_with(&replay->truth[literal->symbol], row, key, count)) {
        row++;
    }
    return row;
}

static bool literal_holds(const Replay *replay, const Literal *literal, const Value *bindings) {
    Value left = evaluate(replay, &literal->left, bindings);
    Value right = evaluate(replay, &literal->right, bindings);
    const Rows *rows = literal->symbol == NO_SYMBOL ? NULL : &replay->truth[literal->symbol];
    unsigned count = literal->argument_count;
    Value last = count > 0 ? evaluate(replay, &literal->arguments[count - 1], bindings) : 0;
    bool holds = true;
    if (literal->kind == LITERAL_COMPARE) {
        holds = left != VALUE_UNDEFINED && right != VALUE_UNDEFINED &&
                relation_accepts(literal->relation, value_compare(replay->store, left, right));
    } else if (literal->kind == LITERAL_RANGE || literal->kind == LITERAL_TRY_LET) {
        holds = literal->kind == LITERAL_RANGE ? left <= last && last <= right : left == last;
    } else if (rows && literal->kind == LITERAL_TRY_READ) {
        size_t row = find_row(replay, literal, count - 1, bindings);
        return last == (row < rows->count ? rows->columns[count - 1][row] : VALUE_UNDEFINED);
    } else if (rows && literal->kind != LITERAL_AGGREGATE) {
        holds = find_row(replay, literal, count, bindings) < rows->count;
    } else {
        return true; /* its elements are replayed as rows of their own */
    }
    return holds != (literal->sign == SIGN_NOT);
}

static bool has_premise(const Replay *replay, const Reason *reason, const Literal *literal) {
    for (const Reason *child = reason->first_child; child; child = child->next) {
        if (child->symbol == literal->symbol &&
            matches(replay, literal->arguments, literal->argument_count, reason->bindings,
                    child->row)) {
            return true;
        }
    }
    return false;
}

static void replay_instance(const Replay *replay, const Reason *reason) {
    const Rule *rule = reason->rule;
    CHECK(rule->head == reason->symbol);
    CHECK(matches(replay, rule->head_row, replay->truth[rule->head].width, reason->bindings,
                  reason->row));
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        CHECK(literal_holds(replay, literal, reason->bindings));
        bool is_premise = literal->kind == LITERAL_READ ||
                          (literal->kind == LITERAL_ATOM && literal->sign == SIGN_POSITIVE);
        if (is_premise && !reason->is_repeated &&
            replay->program->symbols.items[literal->symbol].role == ROLE_USER) {
            CHECK(has_premise(replay, reason, literal));
        }
    }
}

static bool is_listed(const Replay *replay, const GPtrArray *reasons, const Reason *reason) {
    for (unsigned i = 0; i < reasons->len; i++) {
        const Reason *other = reasons->pdata[i];
        if (other->symbol == reason->symbol &&
            memcmp(other->row, reason->row, replay->truth[reason->symbol].width * sizeof(Value)) ==
                0) {
            return true;
        }
    }
    return false;
}

static bool is_fact(const Replay *replay, const Reason *reason) {
    for (size_t i = 0; i < replay->program->facts.count; i++) {
        const Facts *facts = &replay->program->facts.items[i];
        for (size_t row = 0; facts->symbol == reason->symbol && row < facts->rows.count; row++) {
            if (rows_start_with(&facts->rows, row, reason->row, facts->rows.width)) {
                return true;
            }
        }
    }
    return false;
}

static void replay_reason(const Replay *replay, const Reason *reason) {
    CHECK(!reason->is_folded);
    if (reason->row) {
        CHECK(!is_listed(replay, replay->path, reason));
        CHECK(!reason->is_repeated || is_listed(replay, replay->proved, reason));
        CHECK(reason->rule || is_fact(replay, reason));
        g_ptr_array_add(replay->path, (void *)reason);
    }
    if (reason->rule) {
        replay_instance(replay, reason);
    }
    for (const Reason *child = reason->first_child; child; child = child->next) {
        replay_reason(replay, child);
    }
    if (reason->row) {
        g_ptr_array_add(replay->proved,
                        g_ptr_array_steal_index(replay->path, replay->path->len - 1));
    }
}

static bool is_true_row(const Replay *replay, SymbolId symbol, const Value *row) {
    const Rows *rows = &replay->truth[symbol];
    bool is_true = false;
    for (size_t index = 0; index < rows->count; index++) {
        is_true |= rows_start_with(rows, index, row, rows->width);
    }
    return is_true;
}

/* A rule that is said not to apply has something that stops it, and each row cited for that holds.
 */
static void check_obstacles(const Replay *replay, const Reason *reason) {
    CHECK(!strstr(reason->text, "does not apply") || reason->first_child || reason->note);
    CHECK(!strstr(reason->text, "gives other rows"));
    CHECK(!reason->row || replay->program->symbols.items[reason->symbol].role != ROLE_USER ||
          is_true_row(replay, reason->symbol, reason->row));
    for (const Reason *child = reason->first_child; child; child = child->next) {
        check_obstacles(replay, child);
    }
}

static void ask(Replay *replay, const Asked *asked, SymbolId symbol, const Value *row,
                bool expected) {
    Explanation explanation = {.arena = {.memory = asked->evaluated.context->memory}};
    bool holds;
    ASSERT_OK(explain_row(asked->explainer, symbol, row, (Folding){expected ? 1000 : 3, 1000},
                          &explanation, &holds));
    const Reason *reason = explanation.root;
    CHECK(holds == expected);
    g_ptr_array_set_size(replay->proved, 0);
    (holds ? replay_reason : check_obstacles)(replay, reason);
    arena_clear(&explanation.arena);
}

/* Asks about some true rows, and about a neighbour of each that is false. */
static size_t ask_about(Replay *replay, const Asked *asked, SymbolId symbol) {
    const Rows *rows = &replay->truth[symbol];
    size_t count = MIN(rows->count, 4);
    for (size_t i = 0; i < count; i++) {
        Value row[8];
        for (unsigned column = 0; column < rows->width; column++) {
            row[column] = rows->columns[column][rows->count - 1 - i];
        }
        ask(replay, asked, symbol, row, true);
        row[MAX(rows->width, 1) - 1] = value_from_small((int64_t)i);
        ask(replay, asked, symbol, row, is_true_row(replay, symbol, row));
    }
    return count;
}

static size_t replay_program(const char *text) {
    Asked asked;
    asked_init(&asked, text);
    const Program *program = asked.evaluated.program;
    size_t symbol_count = asked.search ? program->symbols.count : 0;
    Replay replay = {text,
                     program,
                     asked.evaluated.context->store,
                     g_new(Rows, symbol_count + 1),
                     g_ptr_array_new(),
                     g_ptr_array_new()};
    for (SymbolId symbol = 0; symbol < symbol_count; symbol++) {
        replay.truth[symbol] = asked_rows(&asked, symbol);
    }
    size_t proofs = 0;
    for (SymbolId symbol = 0; symbol < symbol_count; symbol++) {
        proofs += program->symbols.items[symbol].role == ROLE_USER
                      ? ask_about(&replay, &asked, symbol)
                      : 0;
    }
    for (SymbolId symbol = 0; symbol < symbol_count; symbol++) {
        rows_free(&replay.truth[symbol]);
    }
    g_free(replay.truth);
    g_ptr_array_unref(replay.proved);
    g_ptr_array_unref(replay.path);
    asked_clear(&asked);
    return proofs;
}

Test(replay, a_value_from_the_question_is_not_cited_as_a_row) {
    cr_assert_gt(replay_program("d(1). g(1) = 20. f(X) = V :- d(X), g(X) = V, V > 17."), 0);
}

Test(replay, every_proof_follows_the_rules_and_none_is_circular) {
    Seeds seeds = test_seeds(400);
    size_t proofs = 0;
    for (uint32_t seed = seeds.first; seed < seeds.end; seed++) {
        char *text = random_program_text(seed % SAMPLE_KINDS, seed);
        proofs += replay_program(text);
        g_free(text);
    }
    cr_assert_geq(proofs, seeds.end - seeds.first);
}
