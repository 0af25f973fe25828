/* Finds out whether two rules differ only in the names of their variables and the order of their
 * literals. It takes the first literal that fits, so it may miss a likeness, but never errs. */
#pragma once

#include "analyze/program.h"

#define NOT_RENAMED UINT_MAX

/* Compares the bodies, and the first `head_count` terms of the heads. Gives NULL, or for each
 * variable of `other` the one of `model` that it stands for, or NOT_RENAMED; free it with g_free.
 */
unsigned *renaming_find(const Rule *model, const Rule *other, unsigned head_count);

/* Whether `model` has a renaming to a part of the other's body, likewise. */
bool renaming_embeds(const Rule *model, const Rule *other, unsigned head_count);

/* Equal for rules that have a renaming. */
unsigned renaming_hash(const Rule *rule);
