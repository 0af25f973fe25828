/* How every fallible function reports its outcome. */
#pragma once

#include <assert.h>

/* The numbers are the command line's exit statuses. Whoever returns a failure has recorded its
 * message in the diagnostics, except for a spent memory budget or an interrupted run, which the
 * API words once for everyone. */
typedef enum {
    STATUS_OK = 0,
    STATUS_INCONSISTENT = 1,
    STATUS_PROGRAM = 2,
    STATUS_DATA = 3,
    STATUS_LIMIT = 4,
    STATUS_IO = 5,
} Status;

#define MUST_CHECK __attribute__((warn_unused_result))

/* Returns from the calling function unless `call` succeeds. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        Status try_status = (call);                                                                \
        if (__builtin_expect(try_status != STATUS_OK, 0)) {                                        \
            return try_status;                                                                     \
        }                                                                                          \
    } while (0)

/* Returns from the calling function when an allocation gave NULL. */
#define TRY_ALLOCATE(pointer) TRY((pointer) ? STATUS_OK : STATUS_LIMIT)
