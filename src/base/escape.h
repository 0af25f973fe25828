/* Leaving many calls at once.
 *
 * A function that can fail gives a Status, and its caller passes that on with TRY. Two stages
 * allocate in nearly every expression, and would drown in that: the compiler, which builds trees,
 * and the solver, whose inner loops grow lists. Inside those a failure jumps to the stage's entry,
 * which gives it as a Status like any other. Code that an escape may cross keeps all that it
 * allocates in an arena or a pool, and holds no lock. */
#pragma once

#include <assert.h>
#include <setjmp.h>

#include "base/status.h"

typedef struct {
    jmp_buf target;
    Status status;
} Escape;

/* Runs `work`, and returns from the calling function with STATUS_OK or with the status of an
 * escape. The Escape must not be one of that function's own variables. */
#define RETURN_CATCHING(escape, work)                                                              \
    do {                                                                                           \
        if (setjmp((escape)->target) != 0) {                                                       \
            return (escape)->status;                                                               \
        }                                                                                          \
        (work);                                                                                    \
        return STATUS_OK;                                                                          \
    } while (0)

/* Only while the work of a RETURN_CATCHING runs. */
_Noreturn static inline void escape_with(Escape *escape, Status status) {
    assert(status != STATUS_OK);
    escape->status = status;
    longjmp(escape->target, 1);
}
