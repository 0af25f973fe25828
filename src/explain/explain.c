#include "explain/builder.h"
#include "explain/instances.h"

Status explain_row(Explainer *explainer, SymbolId symbol, const Value *row, Folding folding,
                   Explanation *explanation, bool *holds) {
    Telling telling = telling_start(explainer, explanation, folding);
    const Value *match;
    Status status = question_match(explainer, symbol, row, &match);
    *holds = match != NULL;
    if (status == STATUS_OK) {
        status = match ? tell_why(&telling, NULL, symbol, match, telling.folding.depth)
                       : tell_why_not(&telling, symbol, row);
    }
    TRY(telling_end(&telling, status));
    return explain_place_rows(explainer, explanation);
}
