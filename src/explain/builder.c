#include "explain/builder.h"

Telling telling_start(Explainer *explainer, Explanation *explanation, Folding folding) {
    folding.depth = MIN(folding.depth, DEEPEST_EXPLANATION);
    return (Telling){explainer, explanation, folding, ++explainer->clock, g_string_new(NULL)};
}

Status telling_end(Telling *telling, Status status) {
    g_string_free(telling->text, true);
    explainer_forget(telling->explainer);
    return status;
}

Status tell(Telling *telling, Reason *parent, ReasonKind kind, Reason **reason) {
    Status status = explanation_add(telling->explanation, parent, kind, telling->text->str, reason);
    g_string_truncate(telling->text, 0);
    return status;
}

Status tell_note(Telling *telling, Reason *reason) {
    GString *text = telling->text;
    Status status = text->len > 0 && strcmp(text->str, reason->text) != 0
                        ? explanation_format(telling->explanation, &reason->note, "%s", text->str)
                        : STATUS_OK;
    g_string_truncate(text, 0);
    return status;
}

Status tell_place(Telling *telling, Reason *reason, Location location) {
    return location.source ? explanation_format(telling->explanation, &reason->place, "%s:%u",
                                                location.source->name, location.line)
                           : STATUS_OK;
}

Status tell_rest(Telling *telling, Reason *parent, size_t count, const char *what) {
    if (count == 0) {
        return STATUS_OK;
    }
    Reason *reason;
    g_string_printf(telling->text, "and %zu more %s%s", count, what, count == 1 ? "" : "s");
    return tell(telling, parent, REASON_SUMMARY, &reason);
}

typedef VECTOR(Reason *) Reasons;

static Status list_table_rows(Memory *memory, Reason *reason, Reasons *rows) {
    if (reason->kind == REASON_ROW && !reason->place) {
        TRY(VECTOR_PUSH(memory, rows, reason));
    }
    for (Reason *child = reason->first_child; child; child = child->next) {
        TRY(list_table_rows(memory, child, rows));
    }
    return STATUS_OK;
}

Status explain_place_rows(Explainer *explainer, Explanation *explanation) {
    const ExplainerHooks *hooks = &explainer->hooks;
    Reasons rows = {0};
    Status status = list_table_rows(explainer->context->memory, explanation->root, &rows);
    if (status == STATUS_OK && rows.count > 0 && hooks->place_rows) {
        status = hooks->place_rows(hooks->data, explanation, rows.items, rows.count);
    }
    VECTOR_FREE(explainer->context->memory, &rows);
    return status;
}
