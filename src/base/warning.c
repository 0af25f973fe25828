#include "base/warning.h"

#include <assert.h>
#include <string.h>

static const char *const NAMES[WARNING_CLASS_COUNT] = {
    [WARNING_MERGED_ROWS] = "merged-rows",
    [WARNING_SKIPPED_ROWS] = "skipped-rows",
    [WARNING_UNDEFINED_ELEMENT] = "undefined-element",
    [WARNING_OUTSIDE_DOMAIN] = "outside-domain",
    [WARNING_INFINITE_CELL] = "infinite-cell",
    [WARNING_UNQUOTED_DATE] = "unquoted-date",
    [WARNING_UNUSED_CONSTANT] = "unused-constant",
    [WARNING_DATE_COMPARISON] = "date-comparison",
    [WARNING_AMBIGUOUS_BOUND] = "ambiguous-bound",
    [WARNING_GROWING_DOUBT] = "growing-doubt",
    [WARNING_DECIMAL_MARK] = "decimal-mark",
    [WARNING_SWALLOWED_ROW] = "swallowed-row",
    [WARNING_TOTAL_ROW] = "total-row",
    [WARNING_MANGLED_KEY] = "mangled-key",
    [WARNING_NULL_MARKER] = "null-marker",
    [WARNING_NO_ROWS] = "no-rows",
    [WARNING_CUT_INPUT] = "cut-input",
    [WARNING_TIME_ZONE] = "time-zone",
    [WARNING_ROW_SECURITY] = "row-security",
    [WARNING_TRIGGER_EFFECT] = "trigger-effect",
    [WARNING_SERVER_MESSAGE] = "server-message",
};

const char *warning_class_name(WarningClass warning_class) {
    assert(warning_class < WARNING_CLASS_COUNT && NAMES[warning_class]);
    return NAMES[warning_class];
}

bool warning_policy_exempt(WarningPolicy *policy, const char *name) {
    for (WarningClass warning_class = 0; warning_class < WARNING_CLASS_COUNT; warning_class++) {
        if (strcmp(NAMES[warning_class], name) == 0) {
            policy->is_exempt[warning_class] = true;
            return true;
        }
    }
    return false;
}
