#include "explain/literal.h"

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
    return explainer_place_rows(explainer, explanation);
}

Status literal_give_verdict(const LiteralQuestion *question, bool row_holds,
                            Explanation *explanation, bool *holds) {
    *holds = row_holds != question->is_denied;
    if (*holds == question->expects_truth) {
        return STATUS_OK;
    }
    return explanation_add_heading(explanation,
                                   row_holds ? "in fact it does hold" : "in fact it does not hold");
}

Status explain_literal(Explainer *explainer, const LiteralQuestion *question,
                       Explanation *explanation, bool *holds) {
    bool row_holds = false;
    TRY(explain_row(explainer, question->symbol, question->row, question->folding, explanation,
                    &row_holds));
    return literal_give_verdict(question, row_holds, explanation, holds);
}
