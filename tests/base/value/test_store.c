#include <stdio.h>
#include <string.h>

#include "base/value/text.h"
#include "support/context.h"

enum { KEYS = 150000, TASK_KEYS = 1000, PASSES = 3, KEY_BYTES = 48 };

typedef struct {
    Store *store;
    Value values[PASSES][KEYS];
} Interning;

/* Of every length from 1 to beyond what an entry holds. */
static Text key_text(size_t key, char *room) {
    return (Text){room, (size_t)snprintf(room, KEY_BYTES, "%0*zu", (int)(key % 31), key)};
}

/* Neighbouring tasks intern the same keys, so that they race. */
static Status intern_keys(void *data, size_t task, unsigned worker) {
    (void)worker;
    Interning *interning = data;
    size_t first = task / PASSES * TASK_KEYS;
    Value *values = &interning->values[task % PASSES][first];
    char room[TASK_KEYS][KEY_BYTES];
    Text texts[TASK_KEYS];
    for (size_t index = 0; index < TASK_KEYS; index++) {
        texts[index] = key_text(first + index, room[index]);
        if (task % PASSES == 0) {
            TRY(store_string(interning->store, texts[index], &values[index]));
        }
    }
    return task % PASSES ? store_strings(interning->store, texts, TASK_KEYS, values) : STATUS_OK;
}

Test(store, racing_threads_agree_and_number_densely) {
    Context *context = test_context_new(4);
    Interning *interning = g_new(Interning, 1);
    interning->store = context->store;
    ASSERT_OK(workers_run(context->workers, KEYS / TASK_KEYS * PASSES, intern_keys, interning));
    cr_assert_eq(store_string_count(context->store), KEYS);
    size_t wrong = 0;
    for (size_t key = 0; key < KEYS; key++) {
        char room[KEY_BYTES];
        Text expected = key_text(key, room);
        Value value = interning->values[0][key];
        Text text = value_text(context->store, value);
        wrong += value != interning->values[1][key] || value != interning->values[2][key] ||
                 text.length != expected.length || memcmp(text.bytes, room, text.length) != 0;
    }
    g_free(interning);
    cr_assert_eq(wrong, 0);
    test_context_free(context);
}

Test(store, a_batch_is_numbered_in_order) {
    Context *context = test_context_new(1);
    const Text texts[] = {{"b", 1}, {NULL, 0}, {"", 0}, {"b", 1}, {"b\0", 2}};
    const Value expected[] = {1, VALUE_UNDEFINED, 9, 1, 17};
    Value values[G_N_ELEMENTS(texts)];
    ASSERT_OK(store_expect_strings(context->store, 1000, context->workers));
    ASSERT_OK(store_strings(context->store, texts, G_N_ELEMENTS(texts), values));
    cr_assert_arr_eq(values, expected, sizeof expected);
    test_context_free(context);
}

Test(store, a_child_shares_its_parents_values) {
    Context *parent = test_context_new(1);
    const char *shared = "f(\"a string too long for an entry\",9223372036854775807,g)";
    Value value = test_value(parent, shared);
    Context *child = context_new((ContextOptions){.parent = parent->store});
    g_autofree char *text = test_value_text(child, test_value(child, "h(g,\"new\")"));
    cr_assert_str_eq(text, "h(g,\"new\")");
    cr_assert_eq(test_value(child, shared), value);
    Value name = VALUE_UNDEFINED;
    ASSERT_OK(store_strings(child->store, &(Text){"f", 1}, 1, &name));
    cr_assert_eq(name, value_compound(parent->store, value).name);
    test_context_free(child);
    test_context_free(parent);
}

Test(store, a_child_keeps_its_ancestors_numbers_at_every_size) {
    enum { GENERATIONS = 3 };
    const size_t counts[GENERATIONS] = {30, 100, 20000};
    Context *contexts[GENERATIONS];
    size_t wrong = 0;
    for (size_t at = 0; at < GENERATIONS; at++) {
        contexts[at] = context_new((ContextOptions){.parent = at ? contexts[at - 1]->store : NULL});
        for (size_t key = 0; key < counts[at]; key++) {
            char rooms[2][KEY_BYTES];
            Text texts[] = {key_text(key, rooms[0]), key_text(key % (key / 50 + 1), rooms[1])};
            Value values[2];
            Value alone = 0;
            ASSERT_OK(store_strings(contexts[at]->store, texts, 2, values));
            ASSERT_OK(store_string(contexts[at]->store, texts[1], &alone));
            wrong += (size_t)values[0] >> VALUE_TAG_BITS != key || alone != values[1] ||
                     (size_t)alone >> VALUE_TAG_BITS != key % (key / 50 + 1);
        }
    }
    cr_assert_eq(wrong, 0);
    for (size_t at = GENERATIONS; at-- > 0;) {
        test_context_free(contexts[at]);
    }
}

Test(store, texts_in_bulk_are_those_one_by_one) {
    Context *context = test_context_new(1);
    const Value values[] = {test_value(context, "\"a string too long for an entry\""),
                            test_value(context, "f(1)"), test_value(context, "\"\""),
                            test_value(context, "7"), test_value(context, "\"fifteen letters\"")};
    Text texts[G_N_ELEMENTS(values)];
    value_texts(context->store, values, G_N_ELEMENTS(values), texts);
    for (size_t at = 0; at < G_N_ELEMENTS(values); at++) {
        Text expected = at % 2 ? (Text){NULL, 0} : value_text(context->store, values[at]);
        cr_assert(texts[at].bytes == expected.bytes && texts[at].length == expected.length);
    }
    test_context_free(context);
}

Test(store, compounds_in_bulk_are_those_one_by_one) {
    enum { ROWS = 700 };
    Context *context = test_context_new(1);
    Value name = test_value(context, "\"f\"");
    Value cells[ROWS + 4];
    for (size_t at = 0; at < G_N_ELEMENTS(cells); at++) {
        cells[at] = value_from_small((int64_t)(at * at % 101));
    }
    size_t wrong = 0;
    for (unsigned arity = 0; arity <= 4; arity++) {
        Value values[ROWS] = {[3] = VALUE_UNDEFINED};
        ASSERT_OK(store_compounds(context->store, name,
                                  (Value *[]){cells, cells + 1, cells + 2, cells + 3}, arity, ROWS,
                                  values));
        for (size_t row = 0; row < ROWS; row++) {
            Value alone = 0;
            ASSERT_OK(store_compound(context->store, (Compound){name, false, arity, cells + row},
                                     &alone));
            wrong += values[row] != (row == 3 ? VALUE_UNDEFINED : alone);
        }
    }
    cr_assert_eq(wrong, 0);
    test_context_free(context);
}

Test(store, terms_print_as_they_parse_and_sort_as_in_clingo) {
    /* clang-format off */
    const char *ascending[] = {
        "#inf", "-9223372036854775808", "-4611686018427387905", "-4611686018427387904", "-1.5",
        "-0.000000000000000001", "0", "0.25", "0.999999999999999999", "1", "4611686018427387903",
        "4611686018427387904", "()", "_a'", "a", "ab", "-()", "-a", "\"\"", "\"a\\n\\\\\\\"\"",
        "\"z\"", "\"é\"", "(1,)", "f(1)", "f(a)", "f(\"x\")", "g(1)", "(1,2)", "a(1,2)",
        "a(1,((),))", "-f(1)", "-(1,2)", "-a(1,2)", "#sup"};
    /* clang-format on */
    Context *context = test_context_new(1);
    for (size_t left = G_N_ELEMENTS(ascending); left-- > 0;) {
        Value value = test_value(context, ascending[left]);
        g_autofree char *text = test_value_text(context, value);
        cr_assert_str_eq(text, ascending[left]);
        for (size_t right = 0; right < G_N_ELEMENTS(ascending); right++) {
            int order = value_compare(context->store, value, test_value(context, ascending[right]));
            cr_assert((order < 0) == (left < right) && (order > 0) == (left > right), "%s, %s",
                      text, ascending[right]);
        }
    }
    cr_assert_eq(test_value(context, " f ( ( 2.0 ) , g() ) "), test_value(context, "f(2,g)"));
    test_context_free(context);
}

Test(store, text_that_is_no_term_is_undefined) {
    const char *texts[] = {
        "",    "X",    "f(",  "f(1,)",  "1+2",     "\"a", "007",
        "1.",  "1.2.", "a b", "-\"a\"", "\"\\t\"", "(,)", "100000000000000000000000000000000000000",
        "#no", "-",    "_"};
    Context *context = test_context_new(1);
    for (size_t index = 0; index < G_N_ELEMENTS(texts); index++) {
        Value value = 0;
        ASSERT_OK(value_parse(context->store, (Text){texts[index], strlen(texts[index])}, &value));
        cr_assert_eq(value, VALUE_UNDEFINED, "%s", texts[index]);
    }
    test_context_free(context);
}

static Value nest(Context *context, Value value, unsigned arity, size_t depth) {
    Status status = STATUS_OK;
    for (size_t level = 0; level < depth && status == STATUS_OK; level++) {
        status = store_tuple(context->store, (Value[]){value, value}, arity, &value);
    }
    ASSERT_OK(status);
    return value;
}

Test(store, depth_costs_no_stack) {
    enum { DEPTH = 300000 };
    Context *context = test_context_new(1);
    Value low = nest(context, value_from_small(1), 1, DEPTH);
    cr_assert_lt(value_compare(context->store, low, nest(context, value_from_small(2), 1, DEPTH)),
                 0);
    g_autofree char *text = test_value_text(context, low);
    cr_assert_eq(strlen(text), 3 * DEPTH + 1);
    cr_assert_eq(test_value(context, text), low);
    test_context_free(context);
}

Test(store, a_term_of_exponential_length_is_cut_short) {
    Context *context = test_context_new(1);
    g_autoptr(GString) text = g_string_new(NULL);
    value_print_brief(context->store, nest(context, 0, 2, 100), text);
    cr_assert_eq(text->len, VALUE_BRIEF_BYTES + 3);
    test_context_free(context);
}
