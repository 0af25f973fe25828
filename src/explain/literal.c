#include "explain/builder.h"
#include "explain/instances.h"

Status explain_row(Explainer *explainer, SymbolId symbol, const Value *row, Folding folding,
                   Explanation *explanation, bool *holds) {
    ExplanationBuilder builder = explanation_builder_start(explainer, explanation, folding);
    const Value *match;
    Status status = first_matching_row(explainer, symbol, row, &match);
    *holds = match != NULL;
    if (status == STATUS_OK) {
        status = match ? tell_why(&builder, NULL, symbol, match, builder.folding.depth)
                       : tell_why_not(&builder, symbol, row);
    }
    TRY(explanation_builder_end(&builder, status));
    return explain_place_rows(explainer, explanation);
}
