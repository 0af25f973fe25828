/* Builds the tree of one explanation. `depth` is how many levels of rules may still follow. */
#pragma once

#include "explain/proof.h"

typedef struct {
    Explainer *explainer;
    Explanation *explanation;
    Folding folding;
    uint64_t number; /* a row's reasons are given once under each number */
    GString *text;   /* of the next reason */
} ExplanationBuilder;

ExplanationBuilder explanation_builder_start(Explainer *explainer, Explanation *explanation,
                                             Folding folding);

/* Frees the builder, forgets the proofs that it found, and passes `status` on. */
Status explanation_builder_end(ExplanationBuilder *builder, Status status);

/* Adds a reason with the builder's text, which it empties. */
MUST_CHECK Status tell(ExplanationBuilder *builder, Reason *parent, ReasonKind kind,
                       Reason **reason);

/* Makes the builder's text the reason's note unless it is empty or the same, and empties it. */
MUST_CHECK Status tell_note(ExplanationBuilder *builder, Reason *reason);

MUST_CHECK Status tell_place(ExplanationBuilder *builder, Reason *reason, Location location);

/* Adds "and `count` more `what`" unless the count is 0. */
MUST_CHECK Status tell_rest(ExplanationBuilder *builder, Reason *parent, size_t count,
                            const char *what);

/* why.c */

/* The proof of a row that holds. */
MUST_CHECK Status tell_why(ExplanationBuilder *builder, Reason *parent, SymbolId symbol,
                           const Value *row, unsigned depth);

/* The same for the row that a literal names. */
MUST_CHECK Status tell_why_literal(ExplanationBuilder *builder, Reason *parent, Instance instance,
                                   const Literal *literal, unsigned depth);

/* A literal as `kind`, with the values that it compares. */
MUST_CHECK Status tell_literal(ExplanationBuilder *builder, Reason *parent, ReasonKind kind,
                               Instance instance, const Literal *literal, Reason **reason);

/* An aggregate's value as the reason's note, and its elements below it. Of those in the head's own
 * stratum it shows only the ones proved before `before`. */
MUST_CHECK Status tell_elements(ExplanationBuilder *builder, Reason *reason, Instance instance,
                                const Literal *literal, uint64_t before, unsigned depth);

/* Why each literal of a body holds. */
MUST_CHECK Status tell_body(ExplanationBuilder *builder, Reason *parent, Instance instance,
                            uint64_t before, unsigned depth);

/* why_not.c: why no row matches the pattern, in which VALUE_UNDEFINED is any value. */
MUST_CHECK Status tell_why_not(ExplanationBuilder *builder, SymbolId symbol, const Value *pattern);
