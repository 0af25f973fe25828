#include "run/load/direct_tests.h"

#include "analyze/rule_variables.h"
#include "base/builtin/pattern.h"
#include "base/bytes.h"

typedef struct {
    PatternTest *finds; /* NULL for the order */
    Text constant;
} DirectTest;

typedef struct {
    const Store *store;
    unsigned variable; /* that holds the text */
    GArray *tests;
} TestSearch;

/* Each of these gives false if the text is used in another way. */

static bool add_test(const TestSearch *search, PatternTest *finds, const Term *constant) {
    if (constant->kind != TERM_CONSTANT || !value_is_string(constant->value)) {
        return false;
    }
    DirectTest test = {finds, value_text(search->store, constant->value)};
    g_array_append_val(search->tests, test);
    return true;
}

static bool search_term(const TestSearch *search, const Term *term) {
    PatternTest *finds = term->kind == TERM_OPERATION ? pattern_test_of(term->operation) : NULL;
    if (finds && term_is_variable(&term->arguments[0], search->variable)) {
        return add_test(search, finds, &term->arguments[1]);
    }
    bool is_direct = !term_is_variable(term, search->variable);
    for (unsigned i = 0; is_direct && i < term->argument_count; i++) {
        is_direct = search_term(search, &term->arguments[i]);
    }
    return is_direct;
}

static bool search_step(const TestSearch *search, const TestStep *step) {
    const Literal *comparison = step->comparison;
    if (!comparison) {
        return search_term(search, step->term);
    }
    if (term_is_variable(&comparison->left, search->variable)) {
        return add_test(search, NULL, &comparison->right);
    }
    if (term_is_variable(&comparison->right, search->variable)) {
        return add_test(search, NULL, &comparison->left);
    }
    return search_term(search, &comparison->left) && search_term(search, &comparison->right);
}

GArray *direct_tests_new(const Store *store, const GArray *uses) {
    g_autoptr(GArray) tests = g_array_new(FALSE, FALSE, sizeof(DirectTest));
    bool are_direct = true;
    for (unsigned i = 0; are_direct && i < uses->len; i++) {
        const ColumnUse *use = &g_array_index(uses, ColumnUse, i);
        TestSearch search = {store, use->argument->variable, tests};
        are_direct = use->argument->kind == TERM_VARIABLE || add_test(&search, NULL, use->argument);
        for (unsigned step = 0; are_direct && step < use->step_count; step++) {
            are_direct = search_step(&search, &use->steps[step]);
        }
    }
    return are_direct && tests->len <= MOST_COLUMN_TESTS ? g_steal_pointer(&tests) : NULL;
}

/* 0, 1 or 2. */
static unsigned order_of(Text text, Text constant) {
    int order = memcmp(text.bytes, constant.bytes, MIN(text.length, constant.length));
    order = order != 0 ? order : (text.length > constant.length) - (text.length < constant.length);
    return (order >= 0) + (order > 0);
}

void direct_tests_run(const GArray *tests, const Text *texts, size_t count, uint64_t *outcomes) {
    for (unsigned i = 0; i < tests->len; i++) {
        DirectTest test = g_array_index(tests, DirectTest, i);
        for (size_t row = 0; row < count; row++) {
            if (texts[row].bytes) {
                outcomes[row] =
                    outcomes[row] << 2 | (test.finds ? test.finds(texts[row], test.constant)
                                                     : order_of(texts[row], test.constant));
            }
        }
    }
}
