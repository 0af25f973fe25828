/* Finds the name that a misspelt one was meant to be. */
#pragma once

#include "base/value/store.h"

/* Start one as `(Speller){.word = word}`. */
typedef struct {
    Text word;
    bool has_best;
    unsigned distance; /* of the best so far, in edits */
} Speller;

/* Whether `candidate` is near the word, and nearer than all offered before. */
bool speller_offer(Speller *speller, Text candidate);
