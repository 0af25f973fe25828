/* Reading a StratalExplanation. */
#include "run/question/why.h"

void stratal_explanation_free(StratalExplanation *explanation) {
    if (explanation) {
        why_free(explanation);
    }
}

bool stratal_explanation_holds(const StratalExplanation *explanation) {
    return explanation->holds;
}

bool stratal_explanation_is_folded(const StratalExplanation *explanation) {
    return why_is_folded(explanation);
}

const char *stratal_explanation_text(StratalExplanation *explanation,
                                     StratalExplanationFormat format) {
    static const ExplanationFormat FORMATS[] = {
        [STRATAL_EXPLANATION_TREE] = FORMAT_TREE,
        [STRATAL_EXPLANATION_JSON] = FORMAT_JSON,
        [STRATAL_EXPLANATION_GRAPHVIZ] = FORMAT_GRAPHVIZ,
    };
    return (unsigned)format < G_N_ELEMENTS(FORMATS) ? why_text(explanation, FORMATS[format]) : NULL;
}
