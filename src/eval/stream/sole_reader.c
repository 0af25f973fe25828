#include "eval/release.h"
#include "eval/stream/stream.h"

static bool is_released(const Evaluator *evaluator, SymbolId symbol) {
    bool found = false;
    for (unsigned i = 0; i < evaluator->releases->len; i++) {
        found |= g_array_index(evaluator->releases, Release, i).symbol == symbol;
    }
    return found;
}

/* NULL if a rule derives the symbol, or if other than one literal mentions it. */
static const Rule *find_only_mention(const Program *program, SymbolId symbol, unsigned *literal) {
    const Rule *found = NULL;
    unsigned mentions = 0;
    for (size_t i = 0; i < program->rules.count; i++) {
        const Rule *rule = &program->rules.items[i];
        mentions += rule->head == symbol ? 2 : 0;
        for (unsigned place = 0; place < rule->literal_count; place++) {
            if (rule->literals[place].symbol == symbol) {
                mentions++;
                found = rule;
                *literal = place;
            }
        }
    }
    return mentions == 1 ? found : NULL;
}

/* A key with two values, or `p` beside `-p`, is explained by running the rules again. */
static bool may_conflict(const Program *program, SymbolId head) {
    bool may = program->symbols.items[head].is_function;
    for (size_t i = 0; i < program->rules.count; i++) {
        const Rule *rule = &program->rules.items[i];
        may |= rule->kind == RULE_COMPLEMENT &&
               (rule->literals[0].symbol == head || rule->literals[1].symbol == head);
    }
    return may;
}

/* The one member that a stratum evaluates in a single pass; or NULL. */
static const Member *single_pass(const Stratum *stratum) {
    if (stratum->members->len != 1 || stratum->is_recursive || stratum->method != METHOD_FIXPOINT) {
        return NULL;
    }
    const Member *member = stratum_member(stratum, 0);
    return member->elements ? single_pass(member->elements) : member;
}

bool sole_reader_find(const Evaluator *evaluator, SymbolId symbol, SoleReader *reader) {
    const Program *program = evaluator->program;
    const Rule *rule = is_released(evaluator, symbol)
                           ? find_only_mention(program, symbol, &reader->literal)
                           : NULL;
    if (!rule || rule->kind != RULE_STRICT || may_conflict(program, rule->head) ||
        rule->literals[reader->literal].kind != LITERAL_ATOM ||
        rule->literals[reader->literal].sign != SIGN_POSITIVE) {
        return false;
    }
    for (reader->position = 0; reader->position < evaluator->first_restorable; reader->position++) {
        reader->member =
            single_pass(&g_array_index(evaluator->strata->order, Stratum, reader->position));
        if (reader->member && reader->member->rule == rule) {
            return true;
        }
    }
    return false;
}
