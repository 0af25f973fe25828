/* The keyed form, for a relation in which one dense column tells the rows apart, as an identifier
 * does: an array over that column holds the others. */
#pragma once

#include "eval/table/form.h"
#include "eval/table/lock.h"
#include "eval/table/range.h"

typedef struct {
    unsigned column;
    Range range;
    bool wide;
} KeyedPlan;

typedef struct {
    Form form;
    KeyedPlan plan;
    size_t stride; /* words to a row; one more row follows those of the range, and stays empty */
    Word *rows;
    Lock lock;
} KeyedForm;

static inline double keyed_bytes(Schema schema, KeyedPlan plan) {
    return (double)plan.range.extent * (double)((schema.key_width - 1) * cell_words(plan.wide)) *
           sizeof(Word);
}

/* Two rows with one key do not fit it. The schema must be of a relation with several columns. */
MUST_CHECK KeyedForm *keyed_new(Schema schema, KeyedPlan plan);

/* Makes room for further keys at the end of the range. */
MUST_CHECK Status keyed_extend(KeyedForm *keyed, size_t extent);
