/* What all passes of one compilation share. A pass that cannot go on calls workspace_stop, which
 * escapes. So passes keep what they allocate in the arena, or in a
 * structure that the compilation's entry frees. */
#pragma once

#include "base/context.h"
#include "base/escape.h"
#include "base/memory/arena.h"
#include "base/memory/list.h"

typedef struct {
    Memory *memory;
    Store *store;
    Diagnostics *diagnostics;
    Context *context; /* may be NULL */
    Arena *arena;     /* where nodes, lists and texts go */
    Status status;    /* STATUS_OK until an error is reported */
    unsigned error_count;
    unsigned warning_count;
    unsigned class_counts[WARNING_CLASS_COUNT]; /* of the warnings with a class */
    Escape escape;
    ListGrower grow_list; /* a list that grows leaves its old items in place, for its copies */
} Workspace;

/* Takes the first five fields of `settings`. */
Workspace workspace_start(Workspace settings);

G_GNUC_NORETURN void workspace_stop(Workspace *workspace, Status status);

/* Stops unless `status` is STATUS_OK. */
static inline void workspace_require(Workspace *workspace, Status status) {
    if (status != STATUS_OK) {
        workspace_stop(workspace, status);
    }
}

/* Stops once the caller's deadline has passed. */
void workspace_poll(Workspace *workspace);

/* Reports a mistake in the program and goes on, unless there have been too many. */
void workspace_error(Workspace *workspace, Location location, const char *format, ...)
    G_GNUC_PRINTF(3, 4);
void workspace_warning(Workspace *workspace, Location location, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

void workspace_classed_warning(Workspace *workspace, WarningClass warning_class, Location location,
                               const char *format, ...) G_GNUC_PRINTF(4, 5);

/* Whether there have been so many warnings that no more are recorded. */
bool workspace_is_silenced(const Workspace *workspace);

/* Reports that the program has more than `limit` of `what`, and stops. */
G_GNUC_NORETURN void workspace_limit(Workspace *workspace, Location location, unsigned limit,
                                     const char *what, const char *mend);

/* A zeroed block in `arena`. */
void *workspace_allocate(Workspace *workspace, Arena *arena, size_t count, size_t size)
    __attribute__((returns_nonnull));

#define NEW(workspace, Type, count)                                                                \
    ((Type *)workspace_allocate((workspace), (workspace)->arena, (count), sizeof(Type)))

/* A copy in `arena` that ends in a zero byte. */
char *workspace_copy(Workspace *workspace, Arena *arena, Text text);
const char *workspace_format(Workspace *workspace, const char *format, ...) G_GNUC_PRINTF(2, 3);

Value workspace_string(Workspace *workspace, Text text);
Value workspace_name(Workspace *workspace, const char *name);

/* The text of a string value. */
const char *workspace_spelling(Workspace *workspace, Value string);
