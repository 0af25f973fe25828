#include "explain/explanation.h"

#include <assert.h>

void reason_append(Reason *parent, Reason *child) {
    assert(!child->next);
    *(parent->last_child ? &parent->last_child->next : &parent->first_child) = child;
    parent->last_child = child;
}

Status explanation_add(Explanation *explanation, Reason *parent, ReasonKind kind, const char *text,
                       Reason **reason) {
    Reason *added = ARENA_NEW(&explanation->arena, Reason, 1);
    const char *copy = arena_copy(&explanation->arena, text, strlen(text));
    TRY_ALLOCATE(added && copy);
    *added = (Reason){.kind = kind, .text = copy, .symbol = NO_SYMBOL};
    if (!parent) {
        explanation->root = added;
    } else {
        reason_append(parent, added);
    }
    *reason = added;
    return STATUS_OK;
}

Status explanation_format(Explanation *explanation, const char **field, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    *field = arena_copy(&explanation->arena, text, strlen(text));
    g_free(text);
    return *field ? STATUS_OK : STATUS_LIMIT;
}

Status explanation_add_heading(Explanation *explanation, const char *text) {
    Reason *former = explanation->root;
    assert(former);
    Reason *heading = NULL;
    TRY(explanation_add(explanation, NULL, REASON_SUMMARY, text, &heading));
    reason_append(heading, former);
    return STATUS_OK;
}

static bool has_fold(const Reason *reason) {
    bool found = reason->is_folded;
    for (const Reason *child = reason->first_child; child && !found; child = child->next) {
        found = has_fold(child);
    }
    return found;
}

bool explanation_is_folded(const Explanation *explanation) {
    return has_fold(explanation->root);
}
