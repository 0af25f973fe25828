#include "parse/workspace.h"

#include <stdarg.h>
#include <string.h>

enum { MAX_ERRORS = 20, MAX_WARNINGS = 100, MESSAGE_SIZE = 1024, FIRST_CAPACITY = 4 };

void workspace_stop(Workspace *workspace, Status status) {
    assert(status != STATUS_OK);
    workspace->status = status;
    escape_with(&workspace->escape, status);
}

void workspace_poll(Workspace *workspace) {
    if (workspace->context != NULL) {
        workspace_require(workspace, context_poll(workspace->context));
    }
}

/* Cuts an overlong message between two characters. */
static void G_GNUC_PRINTF(2, 0) format_message(char *message, const char *format, va_list list) {
    const char *end = NULL;
    g_vsnprintf(message, MESSAGE_SIZE, format, list);
    g_utf8_validate(message, -1, &end);
    message[end - message] = '\0';
}

void workspace_error(Workspace *workspace, Location location, const char *format, ...) {
    char message[MESSAGE_SIZE];
    va_list list;
    va_start(list, format);
    format_message(message, format, list);
    va_end(list);
    size_t before = diagnostics_count(workspace->diagnostics);
    workspace->status =
        diagnostics_error(workspace->diagnostics, STATUS_PROGRAM, location, "%s", message);
    workspace->error_count += diagnostics_count(workspace->diagnostics) > before;
    if (workspace->error_count >= MAX_ERRORS) {
        workspace_stop(workspace,
                       diagnostics_error(workspace->diagnostics, STATUS_PROGRAM, (Location){0},
                                         "stopping after %d errors; mend these first", MAX_ERRORS));
    }
}

bool workspace_is_silenced(const Workspace *workspace) {
    return workspace->warning_count >= MAX_WARNINGS;
}

void workspace_warning(Workspace *workspace, Location location, const char *format, ...) {
    if (workspace_is_silenced(workspace)) {
        return;
    }
    char message[MESSAGE_SIZE];
    va_list list;
    va_start(list, format);
    format_message(message, format, list);
    va_end(list);
    size_t before = diagnostics_count(workspace->diagnostics);
    diagnostics_warning(workspace->diagnostics, location, "%s", message);
    workspace->warning_count += diagnostics_count(workspace->diagnostics) > before;
    if (workspace->warning_count == MAX_WARNINGS) {
        diagnostics_warning(workspace->diagnostics, (Location){0},
                            "only the first %d warnings about the program are shown", MAX_WARNINGS);
    }
}

void workspace_classed_warning(Workspace *workspace, WarningClass warning_class, Location location,
                               const char *format, ...) {
    if (workspace->class_counts[warning_class] >= MAX_WARNINGS) {
        return;
    }
    char message[MESSAGE_SIZE];
    va_list list;
    va_start(list, format);
    format_message(message, format, list);
    va_end(list);
    diagnostics_classed_warning(workspace->diagnostics, warning_class, location, "%s", message);
    workspace->class_counts[warning_class]++;
}

void workspace_limit(Workspace *workspace, Location location, unsigned limit, const char *what,
                     const char *mend) {
    workspace_stop(workspace,
                   diagnostics_error(workspace->diagnostics, STATUS_LIMIT, location,
                                     "this passes the limit of %u %s; %s", limit, what, mend));
}

void *workspace_allocate(Workspace *workspace, Arena *arena, size_t count, size_t size) {
    void *block = arena_allocate(arena, MAX(count, 1), size);
    if (block == NULL) {
        workspace_stop(workspace, STATUS_LIMIT);
    }
    return block;
}

char *workspace_copy(Workspace *workspace, Arena *arena, Text text) {
    char *copy = workspace_allocate(workspace, arena, text.length + 1, 1);
    if (text.length > 0) {
        memcpy(copy, text.bytes, text.length);
    }
    return copy;
}

const char *workspace_format(Workspace *workspace, const char *format, ...) {
    char message[MESSAGE_SIZE];
    va_list list;
    va_start(list, format);
    format_message(message, format, list);
    va_end(list);
    return workspace_copy(workspace, workspace->arena, (Text){message, strlen(message)});
}

Value workspace_string(Workspace *workspace, Text text) {
    Value value = VALUE_UNDEFINED;
    workspace_require(workspace, store_string(workspace->store, text, &value));
    return value;
}

Value workspace_name(Workspace *workspace, const char *name) {
    return workspace_string(workspace, (Text){name, strlen(name)});
}

const char *workspace_spelling(Workspace *workspace, Value string) {
    return workspace_copy(workspace, workspace->arena, value_text(workspace->store, string));
}

static void grow_list(void *owner, ListGrowth list, size_t wanted) {
    Workspace *workspace = owner;
    workspace_require(workspace, wanted <= UINT32_MAX / 2 ? STATUS_OK : STATUS_LIMIT);
    *list.capacity = (uint32_t)MAX(wanted, MAX(FIRST_CAPACITY, list.count * 2));
    char *block = NULL;
    memcpy(&block, list.items, sizeof block);
    char *larger = workspace_allocate(workspace, workspace->arena, *list.capacity, list.item_size);
    if (list.count > 0) {
        memcpy(larger, block, list.count * list.item_size);
    }
    memcpy(list.items, &larger, sizeof larger);
}

Workspace workspace_start(Workspace settings) {
    settings.grow_list = grow_list;
    return settings;
}
