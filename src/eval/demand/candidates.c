/* Which strata can neither fail nor warn, so that leaving out some of their rows hides nothing. */
#include "eval/demand/debts.h"
#include "eval/release.h"

/* A demand is passed down through at most so many strata. */
enum { MOST_DEPTH = 16 };

static bool only_adds(const Term *term) {
    bool adds = term->kind != TERM_OPERATION || term->operation == OPERATOR_ADD ||
                term->operation == OPERATOR_SUBTRACT;
    for (unsigned i = 0; adds && i < term->argument_count; i++) {
        adds = only_adds(&term->arguments[i]);
    }
    return adds;
}

/* A function's values could clash. */
static bool is_harmless(const Program *program, const Rule *rule, const bool *is_result) {
    if (rule->kind != RULE_STRICT || is_result[rule->head]) {
        return false;
    }
    const Symbol *head = &program->symbols.items[rule->head];
    bool is_safe = (head->role == ROLE_USER || head->role == ROLE_AUXILIARY) &&
                   !head->is_function && head->arity <= MOST_DEMANDED_COLUMNS &&
                   rule->left_out_count == 0;
    for (unsigned i = 0; is_safe && i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        is_safe = literal->kind != LITERAL_AGGREGATE && literal->kind != LITERAL_RANGE &&
                  only_adds(&literal->left) && only_adds(&literal->right);
    }
    return is_safe;
}

/* 0 unless the stratum is a candidate: a recursion, or a reader of a candidate. */
static unsigned depth_of(const Program *program, const Stratum *stratum, const bool *is_result,
                         const unsigned *depths) {
    if (stratum->method != METHOD_FIXPOINT || stratum->is_restorable) {
        return 0;
    }
    unsigned below = 0;
    for (unsigned i = 0; i < stratum->members->len; i++) {
        const Rule *rule = stratum_member(stratum, i)->rule;
        if (!is_harmless(program, rule, is_result)) {
            return 0;
        }
        for (unsigned literal = 0; literal < rule->literal_count; literal++) {
            SymbolId symbol = rule->literals[literal].symbol;
            below = MAX(below, symbol == NO_SYMBOL ? 0 : depths[symbol]);
        }
    }
    return (stratum->is_recursive || below > 0) && below < MOST_DEPTH ? below + 1 : 0;
}

/* A clash of `p` with `-p` names a rule for each, and needs the rows that those read. */
static void mark_complements(const Program *program, bool *is_result) {
    for (size_t i = 0; i < program->rules.count; i++) {
        const Rule *rule = &program->rules.items[i];
        for (unsigned side = 0; rule->kind == RULE_COMPLEMENT && side < 2; side++) {
            is_result[rule->literals[side].symbol] = true;
        }
    }
}

bool *demand_find_candidates(const Program *program, const Strata *strata, bool keeps_tables) {
    g_autofree bool *is_result = results_find(program);
    mark_complements(program, is_result);
    for (SymbolId symbol = 0; !keeps_tables && symbol < program->symbols.count; symbol++) {
        is_result[symbol] |= program->symbols.items[symbol].is_shown;
    }
    g_autofree unsigned *depths = g_new0(unsigned, program->symbols.count + 1);
    bool *candidates = NULL;
    for (unsigned position = 0; position < strata->order->len; position++) {
        const Stratum *stratum = &g_array_index(strata->order, Stratum, position);
        unsigned depth = depth_of(program, stratum, is_result, depths);
        for (unsigned i = 0; depth > 0 && i < stratum->symbols->len; i++) {
            depths[stratum_symbol(stratum, i)] = depth;
            candidates = candidates ? candidates : g_new0(bool, strata->order->len);
            candidates[position] = true;
        }
    }
    return candidates;
}
