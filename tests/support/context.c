#include "support/context.h"

#include <string.h>

#include "base/value/text.h"

Context *test_context_new(unsigned threads) {
    Context *context = context_new((ContextOptions){.threads = threads});
    cr_assert_not_null(context);
    return context;
}

void test_context_free(Context *context) {
    store_free(context->store);
    context->store = NULL;
    size_t leaked = memory_used(context->memory);
    context_free(context);
    cr_assert_eq(leaked, 0, "%zu bytes were never freed", leaked);
}

Value test_value(Context *context, const char *text) {
    Value value = VALUE_UNDEFINED;
    ASSERT_OK(value_parse(context->store, (Text){text, strlen(text)}, &value));
    cr_assert_neq(value, VALUE_UNDEFINED, "%s is no ground term", text);
    return value;
}

char *test_value_text(const Context *context, Value value) {
    GString *text = g_string_new(NULL);
    value_print(context->store, value, text);
    return g_string_free(text, FALSE);
}

char *test_diagnostics_text(const Context *context) {
    GString *text = g_string_new(NULL);
    for (size_t index = 0; index < diagnostics_count(context->diagnostics); index++) {
        g_string_append_printf(text, "%s\n", diagnostics_text(context->diagnostics, index));
    }
    return g_string_free(text, FALSE);
}
