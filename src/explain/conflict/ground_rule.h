/* Finds the instance behind a ground rule. The rule keeps only its origin and undecided literals,
 * so those are matched against the literals of each rule of that origin. */
#pragma once

#include "explain/explain.h"

/* For a conflict that search found: adds below `parent` an instance of a rule of the ground rule's
 * origin that it may stem from, with the proofs of its certain literals. */
MUST_CHECK Status explain_ground_rule(Explainer *explainer, const GroundRule *rule, Folding folding,
                                      Explanation *explanation, Reason *parent);
