#include "explain/builder.h"

ExplanationBuilder explanation_builder_start(Explainer *explainer, Explanation *explanation,
                                             Folding folding) {
    folding.depth = MIN(folding.depth, DEEPEST_EXPLANATION);
    return (ExplanationBuilder){explainer, explanation, folding, ++explainer->clock,
                                g_string_new(NULL)};
}

Status explanation_builder_end(ExplanationBuilder *builder, Status status) {
    g_string_free(builder->text, true);
    explainer_forget(builder->explainer);
    return status;
}

Status tell(ExplanationBuilder *builder, Reason *parent, ReasonKind kind, Reason **reason) {
    Status status = explanation_add(builder->explanation, parent, kind, builder->text->str, reason);
    g_string_truncate(builder->text, 0);
    return status;
}

Status tell_note(ExplanationBuilder *builder, Reason *reason) {
    GString *text = builder->text;
    Status status = text->len > 0 && strcmp(text->str, reason->text) != 0
                        ? explanation_format(builder->explanation, &reason->note, "%s", text->str)
                        : STATUS_OK;
    g_string_truncate(text, 0);
    return status;
}

Status tell_place(ExplanationBuilder *builder, Reason *reason, Location location) {
    return location.source ? explanation_format(builder->explanation, &reason->place, "%s:%u",
                                                location.source->name, location.line)
                           : STATUS_OK;
}

Status tell_rest(ExplanationBuilder *builder, Reason *parent, size_t count, const char *what) {
    if (count == 0) {
        return STATUS_OK;
    }
    Reason *reason;
    g_string_printf(builder->text, "and %zu more %s%s", count, what, count == 1 ? "" : "s");
    return tell(builder, parent, REASON_SUMMARY, &reason);
}
