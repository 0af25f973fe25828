#include "explain/asked.h"
#include "explain/conflict/certain.h"

static char *conflicts_of(const char *text, size_t *count) {
    Asked asked;
    asked_init(&asked, text);
    Explanation explanation = {.arena = {.memory = asked.evaluated.context->memory}};
    Reason *root;
    ASSERT_OK(explanation_add(&explanation, NULL, REASON_SUMMARY, "conflicts", &root));
    ASSERT_OK(explain_conflicts(asked.explainer, DEFAULT_FOLDING, &explanation, root, count));
    GString *out = g_string_new(NULL);
    explanation_print(&explanation, FORMAT_TREE, out);
    arena_clear(&explanation.arena);
    asked_clear(&asked);
    return g_string_free(out, false);
}

Test(conflicts, a_consequence_of_a_clash_is_left_out) {
    size_t count;
    char *tree = conflicts_of("born(ann) = 2030.\nborn(ann) = 2031.\nborn(bo) = 2040.\n"
                              "age(P) = 2026 - born(P).\n:- age(P) < 0.",
                              &count);
    cr_assert_str_eq(tree, "conflicts\n"
                           "  born(ann) has 2 values\n"
                           "    born(ann)=2030  [fact test.lp:1]\n"
                           "    born(ann)=2031  [fact test.lp:2]\n"
                           "  a constraint is violated  (P = bo)  [test.lp:5]\n"
                           "    age(bo)=-14  [rule test.lp:4]\n"
                           "      born(bo)=2040  [fact test.lp:3]\n"
                           "      -14 = 2026 - born(bo)  (-14 = 2026 - 2040)\n"
                           "    age(bo) < 0  (-14 < 0)\n");
    cr_assert_eq(count, 2);
    g_free(tree);
}

Test(conflicts, those_past_the_first_twenty_are_counted) {
    size_t count;
    char *tree = conflicts_of("n(1..30). p(X) :- n(X). -p(X) :- n(X), X > 5.", &count);
    cr_assert_eq(count, 25);
    cr_assert_not_null(strstr(tree, "p(25) and -p(25) both hold"));
    cr_assert_null(strstr(tree, "p(26)"));
    g_free(tree);
}
