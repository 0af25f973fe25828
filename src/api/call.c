#include "api/call.h"

#define ASSERT_SAME(left, right) _Static_assert((int)(left) == (int)(right), #left " is " #right)
ASSERT_SAME(STRATAL_OK, STATUS_OK);
ASSERT_SAME(STRATAL_INCONSISTENT, STATUS_INCONSISTENT);
ASSERT_SAME(STRATAL_BAD_PROGRAM, STATUS_PROGRAM);
ASSERT_SAME(STRATAL_BAD_DATA, STATUS_DATA);
ASSERT_SAME(STRATAL_LIMIT, STATUS_LIMIT);
ASSERT_SAME(STRATAL_IO, STATUS_IO);

StratalStatus call_refuse(StratalRun *run, const char *format, ...) {
    if (run->failure != STATUS_OK) {
        return public_status(run->failure);
    }
    va_list arguments;
    va_start(arguments, format);
    g_string_assign(run->messages.errors, "error: ");
    g_string_append_vprintf(run->messages.errors, format, arguments);
    va_end(arguments);
    return STRATAL_BAD_PROGRAM;
}

StratalStatus call_refuse_without_answer(StratalRun *run) {
    return call_refuse(run, "the run has no answer set yet; call stratal_run_solve first");
}

StratalStatus call_give_table(Status status, StratalTable **table) {
    if (status != STATUS_OK) {
        g_clear_pointer(table, stratal_table_free);
    }
    return public_status(status);
}
