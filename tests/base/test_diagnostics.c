#include <string.h>

#include "support/context.h"

Test(diagnostics, a_message_shows_its_line_once) {
    const char *text = "a.\n\tp(\"é\", X).\r\nb.";
    Source source = {"town.lp", text, strlen(text)};
    Diagnostics *diagnostics = diagnostics_new((WarningPolicy){0});
    for (int round = 0; round < 2; round++) {
        diagnostics_warning(diagnostics, (Location){&source, 2, 9}, "%s is unsafe", "X");
    }
    cr_assert_eq(diagnostics_error(diagnostics, STATUS_IO, (Location){0}, "no disk"), STATUS_IO);
    cr_assert_eq(diagnostics_count(diagnostics), 2);
    cr_assert_eq(diagnostics_error_count(diagnostics), 1);
    cr_assert_str_eq(diagnostics_text(diagnostics, 0),
                     "town.lp:2:9: warning: X is unsafe\n    \tp(\"é\", X).\n    \t       ^");
    cr_assert_str_eq(diagnostics_text(diagnostics, 1), "error: no disk");
    diagnostics_free(diagnostics);
}

Test(diagnostics, a_long_line_is_cut_and_strict_warnings_are_errors) {
    g_autofree char *text = g_strnfill(100000, 'a');
    text[50000] = '\xff';
    Source source = {"long.lp", text, strlen(text)};
    Diagnostics *diagnostics = diagnostics_new((WarningPolicy){.is_strict = true});
    diagnostics_warning(diagnostics, (Location){&source, 1, 50001}, "odd");
    cr_assert_eq(diagnostics_severity(diagnostics, 0), SEVERITY_ERROR);
    cr_assert_lt(strlen(diagnostics_text(diagnostics, 0)), 400);
    cr_assert(g_utf8_validate(diagnostics_text(diagnostics, 0), -1, NULL));
    diagnostics_free(diagnostics);
}

static size_t failures_under(WarningPolicy policy) {
    Diagnostics *diagnostics = diagnostics_new(policy);
    diagnostics_warning(diagnostics, (Location){0}, "plain");
    diagnostics_classed_warning(diagnostics, WARNING_MERGED_ROWS, (Location){0}, "merged");
    diagnostics_classed_warning(diagnostics, WARNING_SKIPPED_ROWS, (Location){0}, "skipped");
    cr_assert(g_str_has_suffix(diagnostics_text(diagnostics, 1), ": merged [merged-rows]"));
    size_t count = diagnostics_error_count(diagnostics);
    diagnostics_free(diagnostics);
    return count;
}

Test(diagnostics, a_warning_with_a_class_fails_only_under_strict_all_unless_exempt) {
    cr_assert_eq(failures_under((WarningPolicy){0}), 0);
    cr_assert_eq(failures_under((WarningPolicy){.is_strict = true}), 1);
    WarningPolicy all = {.is_strict_all = true};
    cr_assert_eq(failures_under(all), 3);
    cr_assert(warning_policy_exempt(&all, "merged-rows") && !warning_policy_exempt(&all, "other"));
    cr_assert_eq(failures_under(all), 2);
}
