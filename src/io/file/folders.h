/* The folders that a run's files lie in, locked together. A commit holds them alone while it
 * renames, and a reader shares them while it opens its files, so neither meets a part of another's
 * tables. The locks are those of flock(1). Where a folder cannot be read or locked, the run goes on
 * without.
 */
#pragma once

#include "io/file/file.h"

typedef struct Folders Folders;

typedef enum { FOLDERS_SHARED, FOLDERS_EXCLUSIVE } FolderAccess;

Folders *folders_new(Context *context, FolderAccess access);

/* Adds the folder that holds `file`. */
void folders_add(Folders *folders, const char *file);

/* The same for a folder that folders_lock makes if it is not there. */
void folders_add_makeable(Folders *folders, const char *file);

/* Takes all locks at once, and holds none while it waits. */
MUST_CHECK Status folders_lock(Folders *folders);

/* Makes the renames in the locked folders last. */
MUST_CHECK Status folders_sync(Folders *folders);

/* Removes the folders that were made and are still empty, and unlocks. */
void folders_free(Folders *folders);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Folders, folders_free)

/* The folder in which `folder` lies, even if its name ends in a slash; free it with g_free. */
char *folder_parent(const char *folder);
