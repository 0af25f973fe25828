#include "eval/aggregate/gaps.h"

#include "analyze/rule_variables.h"
#include "eval/stratum.h"

enum { WORDS_AT_ONCE = 256 };

static bool has_all_keys(const Table *table, const Table *other) {
    KeySet space;
    bool has_all = table_size(table) >= table_size(other) && table_key_space(other, &space);
    for (size_t first = 0; has_all && first < space.word_count; first += WORDS_AT_ONCE) {
        uint64_t words[WORDS_AT_ONCE];
        memset(words, 0xff, sizeof words);
        KeySet lacking = {space.first + (Value)(first * 64 << space.shift), space.shift,
                          MIN(space.word_count - first, WORDS_AT_ONCE), words};
        has_all = table_sift(other, &lacking, true) && table_sift(table, &lacking, false);
        for (size_t word = 0; word < lacking.word_count; word++) {
            has_all &= words[word] == 0;
        }
    }
    return has_all;
}

/* The read of one key whose value `not V = V` finds to be undefined; or NULL. */
static const Literal *failing_read(const Rule *rule, const Literal *test) {
    bool fails = test->kind == LITERAL_COMPARE && test->sign == SIGN_NOT &&
                 test->relation == RELATION_EQUAL && term_equal(&test->left, &test->right);
    for (unsigned i = 0; fails && i < rule->literal_count; i++) {
        const Literal *read = &rule->literals[i];
        if (read->kind == LITERAL_TRY_READ && read->argument_count == 2 &&
            term_equal(&read->arguments[1], &test->left)) {
            return read;
        }
    }
    return NULL;
}

static bool always_finds_value(const Evaluator *evaluator, const Rule *rule, const Literal *read) {
    const Table *values = filled_table(evaluator, read->symbol, TABLE_CERTAIN);
    for (unsigned i = 0; values && i < rule->literal_count; i++) {
        const Literal *source = &rule->literals[i];
        const Table *keys = literal_needs_row(source)
                                ? filled_table(evaluator, source->symbol, TABLE_CERTAIN)
                                : NULL;
        if (keys && table_key_width(keys) == 1 && term_equal(source->arguments, read->arguments) &&
            has_all_keys(values, keys)) {
            return true;
        }
    }
    return false;
}

bool gaps_are_ruled_out(const Evaluator *evaluator, const Stratum *stratum) {
    if (symbol_of(evaluator, stratum_symbol(stratum, 0))->role != ROLE_GAP ||
        stratum->members->len != 1 || stratum_needs_bounds(evaluator, stratum)) {
        return false;
    }
    const Rule *rule = stratum_member(stratum, 0)->rule;
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *read = failing_read(rule, &rule->literals[i]);
        if (read && always_finds_value(evaluator, rule, read)) {
            return true;
        }
    }
    return false;
}
