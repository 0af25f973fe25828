#include "io/file/folders.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PAUSE_MICROSECONDS = 2000, LONGEST_WAIT_SECONDS = 60 };

typedef struct {
    char *path;
    bool is_makeable;
    bool is_made;
    int descriptor; /* or -1 */
    struct stat opened;
} Folder;

struct Folders {
    Context *context;
    int operation; /* for flock */
    GArray *list;
};

static Folder *folder_at(const Folders *folders, guint index) {
    return &g_array_index(folders->list, Folder, index);
}

Folders *folders_new(Context *context, FolderAccess access) {
    Folders *folders = g_new(Folders, 1);
    *folders = (Folders){context, (access == FOLDERS_SHARED ? LOCK_SH : LOCK_EX) | LOCK_NB,
                         g_array_new(FALSE, FALSE, sizeof(Folder))};
    return folders;
}

static Folder *find_or_add(Folders *folders, const char *file) {
    g_autofree char *path = g_path_get_dirname(file);
    for (guint i = 0; i < folders->list->len; i++) {
        if (strcmp(folder_at(folders, i)->path, path) == 0) {
            return folder_at(folders, i);
        }
    }
    Folder added = {g_steal_pointer(&path), .descriptor = -1};
    g_array_append_val(folders->list, added);
    return folder_at(folders, folders->list->len - 1);
}

void folders_add(Folders *folders, const char *file) {
    find_or_add(folders, file);
}

void folders_add_makeable(Folders *folders, const char *file) {
    find_or_add(folders, file)->is_makeable = true;
}

char *folder_parent(const char *folder) {
    size_t length = strlen(folder);
    while (length > 1 && folder[length - 1] == '/') {
        length--;
    }
    g_autofree char *trimmed = g_strndup(folder, length);
    return g_path_get_dirname(trimmed);
}

static bool is_same_file(const struct stat *left, const struct stat *right) {
    return left->st_dev == right->st_dev && left->st_ino == right->st_ino;
}

/* A forked child shares the lock, so closing alone might not end it. */
static void release(Folder *folder) {
    if (folder->descriptor >= 0) {
        flock(folder->descriptor, LOCK_UN);
        close(folder->descriptor);
        folder->descriptor = -1;
    }
}

static void open_folder(Folder *folder) {
    folder->descriptor = open(folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder->descriptor >= 0 && fstat(folder->descriptor, &folder->opened) != 0) {
        release(folder);
    }
}

/* Another run may make the folder at any moment, or remove one that it made. */
static Status open_or_make(Context *context, Folder *folder) {
    for (;;) {
        open_folder(folder);
        if (folder->descriptor >= 0 || errno != ENOENT || !folder->is_makeable) {
            return STATUS_OK;
        }
        folder->is_made = mkdir(folder->path, 0777) == 0;
        if (!folder->is_made && errno != EEXIST) {
            return file_fail(context, "create the folder", folder->path, errno);
        }
        if (g_file_test(folder->path, G_FILE_TEST_IS_SYMLINK)) {
            return file_fail(context, "create the folder", folder->path, ENOENT);
        }
        TRY(context_poll(context));
    }
}

/* Under `flock FOLDER stratal ...` the lock is this process's own, and would never come free. */
static bool is_lock_inherited(const Folder *folder) {
    g_autoptr(GDir) descriptors = g_dir_open("/proc/self/fd", 0, NULL);
    for (const char *name; descriptors && (name = g_dir_read_name(descriptors));) {
        int descriptor = (int)g_ascii_strtoll(name, NULL, 10);
        struct stat status;
        if (fcntl(descriptor, F_GETFD) != 0 || fstat(descriptor, &status) != 0 ||
            !is_same_file(&status, &folder->opened)) {
            continue;
        }
        g_autofree char *path = g_strconcat("/proc/self/fdinfo/", name, NULL);
        g_autofree char *details = NULL;
        if (g_file_get_contents(path, &details, NULL, NULL) && strstr(details, "FLOCK")) {
            return true;
        }
    }
    return false;
}

/* Fails while another holds the lock, and if the folder went away before the lock was had. */
static bool try_lock(const Folders *folders, const Folder *folder) {
    if (flock(folder->descriptor, folders->operation) != 0) {
        return errno != EWOULDBLOCK || is_lock_inherited(folder);
    }
    struct stat now;
    return stat(folder->path, &now) == 0 && is_same_file(&now, &folder->opened);
}

static int compare_folders(const void *left, const void *right) {
    const struct stat *first = &((const Folder *)left)->opened;
    const struct stat *second = &((const Folder *)right)->opened;
    if (first->st_dev != second->st_dev) {
        return first->st_dev < second->st_dev ? -1 : 1;
    }
    return (first->st_ino > second->st_ino) - (first->st_ino < second->st_ino);
}

/* All runs lock in one order, so one of two always gets through. Sets `*busy` to NULL, or to a
 * folder that could not be had. */
static Status try_lock_all(Folders *folders, const char **busy) {
    for (guint i = 0; i < folders->list->len; i++) {
        TRY(open_or_make(folders->context, folder_at(folders, i)));
    }
    g_array_sort(folders->list, compare_folders);
    *busy = NULL;
    const Folder *last = NULL;
    for (guint i = 0; i < folders->list->len && !*busy; i++) {
        const Folder *folder = folder_at(folders, i);
        if (folder->descriptor >= 0 && !(last && is_same_file(&last->opened, &folder->opened))) {
            *busy = try_lock(folders, folder) ? NULL : folder->path;
            last = folder;
        }
    }
    return STATUS_OK;
}

Status folders_lock(Folders *folders) {
    int64_t end = g_get_monotonic_time() + (int64_t)LONGEST_WAIT_SECONDS * G_USEC_PER_SEC;
    for (;;) {
        const char *busy;
        TRY(try_lock_all(folders, &busy));
        if (!busy) {
            return STATUS_OK;
        }
        for (guint i = 0; i < folders->list->len; i++) {
            release(folder_at(folders, i));
        }
        TRY(context_poll(folders->context));
        if (g_get_monotonic_time() >= end) {
            return diagnostics_error(folders->context->diagnostics, STATUS_IO, (Location){0},
                                     "another program has kept the folder %s locked for %d "
                                     "seconds; run again when it has let go",
                                     busy, LONGEST_WAIT_SECONDS);
        }
        g_usleep(PAUSE_MICROSECONDS);
    }
}

/* Some file systems have no way to sync a folder, which is no failure. */
static Status sync_folder(Context *context, const Folder *folder) {
    if (folder->descriptor < 0 || fsync(folder->descriptor) == 0 || errno == EINVAL ||
        errno == ENOTSUP || errno == ENOSYS || errno == EBADF) {
        return STATUS_OK;
    }
    return diagnostics_error(context->diagnostics, STATUS_IO, (Location){0},
                             "cannot sync the folder %s: %s; check the disk, and run again",
                             folder->path, g_strerror(errno));
}

static Status sync_parent(Context *context, const Folder *folder) {
    g_autofree char *path = folder_parent(folder->path);
    Folder parent = {path};
    open_folder(&parent);
    Status status = sync_folder(context, &parent);
    release(&parent);
    return status;
}

Status folders_sync(Folders *folders) {
    for (guint i = 0; i < folders->list->len; i++) {
        const Folder *folder = folder_at(folders, i);
        TRY(sync_folder(folders->context, folder));
        TRY(folder->is_made ? sync_parent(folders->context, folder) : STATUS_OK);
    }
    return STATUS_OK;
}

/* Without the lock, another run may be about to fill the folder. */
static void remove_if_unused(const Folders *folders, Folder *folder) {
    if (folder->descriptor < 0) {
        open_folder(folder);
    }
    if (folder->descriptor >= 0 && try_lock(folders, folder)) {
        rmdir(folder->path);
    }
}

void folders_free(Folders *folders) {
    for (guint i = 0; i < folders->list->len; i++) {
        Folder *folder = folder_at(folders, i);
        if (folder->is_made) {
            remove_if_unused(folders, folder);
        }
        release(folder);
        g_free(folder->path);
    }
    g_array_unref(folders->list);
    g_free(folders);
}
