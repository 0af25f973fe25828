#include "explain/sources.h"

#include <assert.h>

#include "explain/explainer.h"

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

/* A table that can no longer be read costs the explanation only its places. */
static Status find_places(const Explainer *explainer, SoughtRow *sought, size_t count) {
    Context *context = explainer->context;
    Diagnostics *diagnostics = context->diagnostics;
    context->diagnostics = diagnostics_new((WarningPolicy){0});
    Status status = explainer->sources.find_rows(explainer->sources.data, sought, count);
    diagnostics_free(context->diagnostics);
    context->diagnostics = diagnostics;
    if (status != STATUS_OK && status != STATUS_LIMIT) {
        diagnostics_warning(diagnostics, (Location){0},
                            "an input table cannot be read again, so its rows are not cited; "
                            "leave it in place while asking");
        return STATUS_OK;
    }
    return status;
}

static Status place_rows(const Explainer *explainer, Explanation *explanation, Reason *const *rows,
                         size_t count) {
    SoughtRow *sought = memory_allocate_zeroed(explainer->context->memory, count, sizeof *sought);
    TRY_ALLOCATE(sought);
    for (size_t index = 0; index < count; index++) {
        sought[index].symbol = rows[index]->symbol;
        sought[index].place = g_string_new(NULL);
        for (unsigned i = 0; i < symbol_width(explainer_symbol(explainer, rows[index]->symbol));
             i++) {
            sought[index].row[i] = rows[index]->row[i];
        }
    }
    Status status = find_places(explainer, sought, count);
    for (size_t index = 0; index < count; index++) {
        if (status == STATUS_OK && sought[index].place->len > 0) {
            status = explanation_format(explanation, &rows[index]->place, "%s",
                                        sought[index].place->str);
        }
        g_string_free(sought[index].place, TRUE);
    }
    memory_free(explainer->context->memory, sought);
    return status;
}

Status explainer_place_rows(Explainer *explainer, Explanation *explanation) {
    assert(explanation->root);
    Reasons rows = {0};
    Status status = list_table_rows(explainer->context->memory, explanation->root, &rows);
    if (status == STATUS_OK && rows.count > 0 && explainer->sources.find_rows) {
        status = place_rows(explainer, explanation, rows.items, rows.count);
    }
    VECTOR_FREE(explainer->context->memory, &rows);
    return status;
}
