/* The bytes behind a source. */
#pragma once

#include "base/memory/vector.h"

typedef struct {
    const char *path; /* NULL unless it came from a file */
    char *bytes;      /* on the budget; NULL for a file that had been read before */
    size_t length;
} SourceText;

typedef VECTOR(SourceText) SourceTexts;

void source_texts_free(Memory *memory, SourceTexts *texts);
