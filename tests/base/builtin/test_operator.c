#include <string.h>

#include "base/builtin/operator.h"
#include "base/value/rounding.h"
#include "support/context.h"

static Operator find_operator(const char *spelling, unsigned count) {
    for (Operator operation = 0; operation < operator_count(); operation++) {
        OperandCount arity = operator_arity(operation);
        if (strcmp(operator_spelling(operation), spelling) == 0 && count >= arity.least &&
            count <= arity.most) {
            return operation;
        }
    }
    cr_assert_fail("no operator %s/%u", spelling, count);
    return NO_OPERATOR;
}

/* A line is an operator, its operands and the result, with spaces between. */
static void check_lines(const char *lines) {
    static const char *const failures[] = {
        [OUTCOME_UNDEFINED] = "undefined",   [OUTCOME_NO_RESULT] = "none",
        [OUTCOME_DIVISION_BY_ZERO] = "zero", [OUTCOME_OVERFLOW] = "overflow",
        [OUTCOME_FRACTION] = "fraction",     [OUTCOME_NO_MEMORY] = "?"};
    Context *context = test_context_new(1);
    g_auto(GStrv) split = g_strsplit(lines, ";", -1);
    for (char **line = split; *line; line++) {
        g_auto(GStrv) words = g_strsplit(g_strstrip(*line), " ", -1);
        unsigned count = g_strv_length(words) - 2;
        Value operands[4];
        for (unsigned index = 0; index < count; index++) {
            operands[index] = test_value(context, words[index + 1]);
        }
        Value result = 0;
        Outcome outcome = operator_apply(context->store, find_operator(words[0], count), operands,
                                         count, &result);
        g_autofree char *text = test_value_text(context, result);
        const char *found = outcome == OUTCOME_VALUE ? text : failures[outcome];
        cr_expect_str_eq(found, words[count + 1], "%s gave %s", *line, found);
        cr_expect_eq(outcome == OUTCOME_VALUE, result != VALUE_UNDEFINED);
    }
    test_context_free(context);
}

Test(operators, whole_numbers_follow_clingo) {
    check_lines("/ -7 2 -3; / 7 -2 -3; \\ -7 2 -1; \\ 7 -2 1; / 1 0 zero; \\ 1 0 zero; ** 2 -1 0;"
                "** 1 -1 0; ** 0 -1 zero; ** 0 0 1; ~ 5 -6; & -5 3 3; ? -5 3 -5; ^ -5 3 -8;"
                "- a -a; - -f(1) f(1); - (1,2) -(1,2); - \"a\" undefined; | a undefined; | -3 3;"
                "+ a 0 undefined; - #inf undefined; @min a 1 1; @max a \"a\" \"a\"");
}

Test(operators, nothing_wraps) {
    check_lines(
        "+ 4611686018427387903 1 4611686018427387904; ** 2 63 9223372036854775808;"
        "+ 9223372036854775807 1 9223372036854775808; ** 10 38 overflow;"
        "- -9223372036854775808 9223372036854775808; \\ -9223372036854775808 -1 0;"
        "/ -9223372036854775808 -1 9223372036854775808; ** -1 9223372036854775809 -1;"
        "+ 99999999999999999999999999999999999999 1 overflow; & 9223372036854775808 1 overflow;"
        "* 18446744073709551616 18446744073709551616 overflow;"
        "~ -9223372036854775809 overflow; ~ -9223372036854775808 9223372036854775807");
}

Test(operators, decimals_are_exact) {
    check_lines("+ 0.1 0.2 0.3; + 0.5 0.5 1; * 12.5 0.08 1; ** 1.05 3 1.157625; / 1.5 1 fraction;"
                "** 4 0.5 fraction; & 1.5 1 fraction; * 0.1 0.1 0.01;"
                "+ 99999999999999999 0.5 99999999999999999.5; "
                "+ 10000000000000000000000000000000000000 0.5 overflow;"
                "* 9000000000000000000 0.5 4500000000000000000; @floor -1.5 -2; @ceil -1.5 -1;"
                "@round 2.675 2 2.68; @round -0.5 0 -1; @round 1250 -2 1300; @round 1.5 99 1.5;"
                "@round 7 -99 up overflow; @round 7 -99 0; @round 1 0.5 undefined;"
                "@div 100 3 2 33.33; @div -1 8 2 -0.13; @div 1 0 2 zero; @div 1 3 39 overflow;"
                "@div 1 4 60 0.25; @div 1 3 60 overflow; @div 0 3 60 0;"
                "@div 2 3 18 0.666666666666666667; @div 9 0.000000000000000001 18 "
                "9000000000000000000");
}

Test(operators, dates) {
    check_lines(
        "@date 2024 2 29 \"2024-02-29\"; @date 1900 2 29 undefined; @date 2024 257 1 undefined;"
        "@year \"0987-06-05\" 987; @month \"0987-06-05\" 6; @day \"0987-06-05\" 5;"
        "@day \"2026-2-1\" undefined; @add_days \"2023-12-31\" 60 \"2024-02-29\";"
        "@add_days \"9999-12-30\" 1 \"9999-12-31\"; @add_days \"9999-12-31\" 1 overflow;"
        "@add_days \"0001-01-01\" -1 overflow; @add_months \"2024-01-31\" 1 \"2024-02-29\";"
        "@add_months \"2024-03-31\" -13 \"2023-02-28\"; @add_months \"0001-02-01\" -2 overflow;"
        "@add_months \"0002-01-15\" -12 \"0001-01-15\"; @add_months \"9999-12-01\" 1 overflow;"
        "@days_between \"2024-03-01\" \"2023-03-01\" -366;"
        "@years_between \"2008-12-22\" \"2026-12-21\" 17;"
        "@years_between \"2008-12-21\" \"2026-12-21\" 18;"
        "@years_between \"2026-12-21\" \"2008-12-22\" -17");
}

Test(operators, strings) {
    check_lines("@concat \"a\" 1.5 f(\"b\") \"a1.5f(\\\"b\\\")\"; @concat \"\"; @length \"né\" 2;"
                "@length a undefined; @substring \"école\" 1 2 \"éc\"; @substring \"aé\" 2 9 \"é\";"
                "@substring \"a\" 5 1 \"\"; @substring \"a\" 0 1 undefined; @string a \"a\";"
                "@upper \"straße\" \"STRASSE\"; @lower \"ÉIΣΟΣ\" \"éiσος\"; @number \"007\" 7;"
                "@number \"-12.500\" -12.5; @number \"1e3\" undefined; @number \".\" undefined;"
                "@number \"\" undefined; @number \"99999999999999999999999999999999999999999\" "
                "overflow");
}

Test(operators, a_failure_names_its_operands) {
    Context *context = test_context_new(1);
    g_autoptr(GString) text = g_string_new(NULL);
    Value operands[] = {test_value(context, "1.5"), test_value(context, "2")};
    operator_describe_failure(context->store, OUTCOME_FRACTION, OPERATOR_DIVIDE, operands, 2, text);
    cr_assert(g_str_has_prefix(text->str, "1.5 / 2 ") && strstr(text->str, "@div"));
    test_context_free(context);
}

/* By definition, a rounded quotient is within half a unit, and a tie lies away from zero. */
Test(number, quotients_round_halves_away_from_zero) {
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    size_t wrong = 0;
    for (int round = 0; round < 100000; round++) {
        Number top = {g_rand_int_range(random, -9999, 9999), g_rand_int_range(random, 0, 4)};
        Number bottom = {g_rand_int_range(random, 1, 200), g_rand_int_range(random, 0, 4)};
        unsigned places = g_rand_int_range(random, 0, 5);
        Number quotient = {0};
        wrong += !number_divide(top, bottom, (Rounding){places, ROUND_HALF_UP}, &quotient);
        int64_t units = quotient.mantissa * short_power_of_ten(places - quotient.scale);
        int64_t unit = bottom.mantissa * short_power_of_ten(top.scale);
        int64_t excess = units * unit - top.mantissa * short_power_of_ten(bottom.scale + places);
        excess *= top.mantissa < 0 ? -2 : 2;
        wrong += excess > unit || excess <= -unit;
    }
    cr_assert_eq(wrong, 0);
}
