/* Notes the records of a chunk that may not be what they seem: totals, footers, and two rows that a
 * pair of quotes has made one. It must cost next to nothing, so judging them is left for later. */
#pragma once

#include "io/csv/sums.h"
#include "io/csv/wording.h"

/* A column with this many empty cells is watched no further. Totals recur, or else are rare. */
enum { MOST_SUSPECTS = 8, WATCHED_COLUMNS = 64 };

/* The first ones, in the file's order. */
typedef struct {
    unsigned count;
    RecordMark marks[MOST_SUSPECTS];
} Suspects;

enum {
    SUSPECTS_WORDED,     /* surely a total or a footer */
    SUSPECTS_DOUBTFUL,   /* perhaps, by their wording */
    SUSPECTS_HEADED,     /* the header in another spelling */
    SUSPECTS_SWALLOWING, /* with a row inside a quoted cell */
    SUSPECTS_WITH_GAP,   /* for each watched column from here on: they leave it empty */
    SUSPECT_KINDS = SUSPECTS_WITH_GAP + WATCHED_COLUMNS,
};

/* Start with zeroed lists, and give the chunks in rising order. */
void suspects_note(Suspects kinds[SUSPECT_KINDS], const Layout *layout, const WordingFilter *filter,
                   const Chunk *chunk, uint32_t step);

/* Keeps the first of both. */
void suspects_merge(Suspects *kept, const Suspects *others);

static inline bool marks_are_equal(RecordMark left, RecordMark right) {
    return left.step == right.step && left.record == right.record;
}
