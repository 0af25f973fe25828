#include "io/file/staged_file.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "io/file/folders.h"

enum { MAX_LINKS = 40, MAX_ACL_SIZE = 4096 };

static const char DESCRIPTORS[] = "/proc/self/fd";

bool path_is_stream(const char *path) {
    struct stat status;
    return strcmp(path, "-") == 0 || g_str_has_prefix(path, "/dev/fd/") ||
           g_str_has_prefix(path, DESCRIPTORS) || strcmp(path, "/dev/stderr") == 0 ||
           (stat(path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode));
}

char *staged_file_target(const char *path) {
    g_autofree char *target = g_strdup(path);
    if (path_is_stream(path)) {
        return g_steal_pointer(&target);
    }
    char *link;
    for (int hops = 0; hops < MAX_LINKS && (link = g_file_read_link(target, NULL)); hops++) {
        g_autofree char *folder = g_path_get_dirname(target);
        g_free(target);
        target = g_path_is_absolute(link) ? g_strdup(link) : g_build_filename(folder, link, NULL);
        g_free(link);
    }
    g_autofree char *folder = g_path_get_dirname(target);
    g_autofree char *name = g_path_get_basename(target);
    char *real_folder = realpath(folder, NULL);
    char *result = g_build_filename(real_folder ? real_folder : folder, name, NULL);
    free(real_folder);
    return result;
}

static char *make_temporary_name(const char *folder) {
    g_autofree char *unique = g_uuid_string_random();
    return g_strdup_printf("%s/.stratal-%s.tmp", folder, unique);
}

/* Only root may keep the owner, and only a member the group. */
static bool keep_permissions(int descriptor, const char *target, const struct stat *old) {
    static const char ACL[] = "system.posix_acl_access";
    char acl[MAX_ACL_SIZE];
    if (fchown(descriptor, old->st_uid, old->st_gid) != 0) {
        G_GNUC_UNUSED int best_effort = fchown(descriptor, (uid_t)-1, old->st_gid);
    }
    ssize_t acl_size = getxattr(target, ACL, acl, sizeof acl);
    if (acl_size > 0) {
        fsetxattr(descriptor, ACL, acl, (size_t)acl_size, 0);
    } else {
        fremovexattr(descriptor, ACL);
    }
    /* Some mounts fix the mode of all their files, and refuse to change it. */
    struct stat now;
    return fchmod(descriptor, old->st_mode & ALLPERMS) == 0 ||
           (fstat(descriptor, &now) == 0 && now.st_mode == old->st_mode);
}

/* Gives a descriptor, or -1 and errno. */
static int create_in(const char *folder, mode_t mode, StagedFile *staged) {
    int descriptor =
        access(DESCRIPTORS, X_OK) == 0 ? open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, mode) : -1;
    if (descriptor >= 0) {
        return descriptor;
    }
    g_autofree char *name = make_temporary_name(folder);
    descriptor = open(name, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, mode);
    staged->temporary = descriptor >= 0 ? g_steal_pointer(&name) : NULL;
    return descriptor;
}

/* Until the commit makes a new folder, its files wait in the parent. So only the last folder of a
 * path is ever made, and a wrong or unmounted path is noticed. */
static Status create(Context *context, StagedFile *staged, mode_t mode, int *descriptor) {
    g_autofree char *folder = g_path_get_dirname(staged->target);
    *descriptor = create_in(folder, mode, staged);
    if (*descriptor >= 0) {
        return STATUS_OK;
    }
    int error = errno;
    if (error != ENOENT || !staged->may_make_folder ||
        g_file_test(folder, G_FILE_TEST_IS_SYMLINK)) {
        return file_fail(context, "write", staged->label, error);
    }
    g_autofree char *parent = folder_parent(folder);
    *descriptor = create_in(parent, mode, staged);
    return *descriptor >= 0 ? STATUS_OK : file_fail(context, "create the folder", folder, errno);
}

static Status open_aside(Context *context, StagedFile *staged) {
    struct stat old;
    bool exists = stat(staged->target, &old) == 0;
    if (exists ? S_ISDIR(old.st_mode) : errno != ENOENT) {
        return file_fail(context, "write", staged->label, exists ? EISDIR : errno);
    }
    int descriptor;
    TRY(create(context, staged, exists ? 0600 : 0666, &descriptor));
    staged->file = file_adopt(descriptor, staged->label);
    if (exists && !keep_permissions(descriptor, staged->target, &old)) {
        return file_fail(context, "keep the permissions of", staged->label, errno);
    }
    return STATUS_OK;
}

Status staged_file_open(Context *context, const Place *place, StagedFile *staged) {
    assert(!place->database);
    *staged = (StagedFile){.label = g_strdup(place->label),
                           .target = staged_file_target(place->address),
                           .is_stream = path_is_stream(place->address),
                           .may_make_folder = place->folder &&
                                              !g_file_test(place->address, G_FILE_TEST_IS_SYMLINK)};
    return staged->is_stream ? file_open_spool(context, staged->label, &staged->file)
                             : open_aside(context, staged);
}

Status staged_file_append(Context *context, StagedFile *staged, Text text) {
    enum { FLUSHED_AT_ONCE = 1 << 20 };
    File *file = &staged->file;
    uint64_t before = file->size;
    TRY(file_append(context, file, text));
    if (!staged->is_stream && file->size / FLUSHED_AT_ONCE > before / FLUSHED_AT_ONCE) {
        staged->flusher = staged->flusher ? staged->flusher : flusher_new(file->descriptor);
        flusher_request(staged->flusher);
    }
    return STATUS_OK;
}

Status staged_file_sync(Context *context, StagedFile *staged) {
    int error = flusher_end(g_steal_pointer(&staged->flusher));
    if (error != 0) {
        return file_fail(context, "write", staged->label, error);
    }
    if (!staged->is_stream && fsync(staged->file.descriptor) != 0) {
        return file_fail(context, "write", staged->label, errno);
    }
    return STATUS_OK;
}

typedef struct {
    Context *context;
    File stream;
    bool may_block;
} Sending;

/* A write that blocks would outlast any time limit. After poll, one of PIPE_BUF bytes does not. */
static Status send_piece(void *data, Text piece) {
    Sending *sending = data;
    if (!sending->may_block) {
        return file_append(sending->context, &sending->stream, piece);
    }
    while (piece.length > 0) {
        bool ready;
        TRY(descriptor_wait(sending->context, sending->stream.descriptor, POLLOUT, &ready));
        size_t length = ready ? MIN(piece.length, PIPE_BUF) : 0;
        TRY(file_append(sending->context, &sending->stream, (Text){piece.bytes, length}));
        piece = (Text){piece.bytes + length, piece.length - length};
    }
    return STATUS_OK;
}

static int open_without_blocking(const char *path) {
    return open(path, O_WRONLY | O_APPEND | O_NONBLOCK | O_CLOEXEC);
}

/* Other processes share its flags, so they stay as they are; but a pipe can often be opened anew.
 */
static int open_standard_output(Sending *sending) {
    struct stat status = {0};
    bool is_pipe = fstat(STDOUT_FILENO, &status) == 0 && S_ISFIFO(status.st_mode);
    int descriptor = is_pipe ? open_without_blocking("/proc/self/fd/1") : -1;
    sending->may_block = descriptor < 0 && !S_ISREG(status.st_mode);
    return descriptor >= 0 ? descriptor : fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 3);
}

/* A named pipe cannot be opened until it has a reader. */
static Status open_stream(const StagedFile *staged, Sending *sending) {
    for (;;) {
        int descriptor = strcmp(staged->target, "-") == 0 ? open_standard_output(sending)
                                                          : open_without_blocking(staged->target);
        if (descriptor >= 0) {
            sending->stream = file_adopt(descriptor, staged->label);
            return STATUS_OK;
        }
        int error = errno;
        struct stat status;
        if (error != ENXIO || stat(staged->target, &status) != 0 || !S_ISFIFO(status.st_mode)) {
            return file_fail(sending->context, "write", staged->label, error);
        }
        bool ready;
        TRY(descriptor_wait(sending->context, -1, 0, &ready));
    }
}

Status staged_file_send(Context *context, StagedFile *staged) {
    if (!staged->is_stream) {
        return STATUS_OK;
    }
    Sending sending = {context};
    TRY(open_stream(staged, &sending));
    Status status = file_stream(context, &staged->file, 0, send_piece, &sending);
    file_close(&sending.stream);
    return status;
}

Status staged_file_name(Context *context, StagedFile *staged) {
    if (staged->is_stream || staged->temporary) {
        return STATUS_OK;
    }
    g_autofree char *self = g_strdup_printf("%s/%d", DESCRIPTORS, staged->file.descriptor);
    g_autofree char *folder = g_path_get_dirname(staged->target);
    g_autofree char *name = make_temporary_name(folder);
    if (linkat(AT_FDCWD, self, AT_FDCWD, name, AT_SYMLINK_FOLLOW) != 0) {
        return file_fail(context, "write", staged->label, errno);
    }
    staged->temporary = g_steal_pointer(&name);
    return STATUS_OK;
}

static bool exchange(const StagedFile *staged) {
    return renameat2(AT_FDCWD, staged->temporary, AT_FDCWD, staged->target, RENAME_EXCHANGE) == 0;
}

Status staged_file_place(Context *context, StagedFile *staged) {
    if (staged->is_stream) {
        return STATUS_OK;
    }
    assert(staged->temporary && staged->state == STAGED_ASIDE);
    if (g_file_test(staged->target, G_FILE_TEST_IS_REGULAR) && exchange(staged)) {
        staged->state = STAGED_EXCHANGED;
        return STATUS_OK;
    }
    bool existed = g_file_test(staged->target, G_FILE_TEST_EXISTS);
    if (rename(staged->temporary, staged->target) != 0) {
        return file_fail(context, "replace", staged->label, errno);
    }
    g_clear_pointer(&staged->temporary, g_free);
    staged->state = existed ? STAGED_FINAL : STAGED_CREATED;
    return STATUS_OK;
}

static void remove_temporary(StagedFile *staged) {
    if (staged->temporary) {
        unlink(staged->temporary);
        g_clear_pointer(&staged->temporary, g_free);
    }
}

void staged_file_settle(StagedFile *staged) {
    assert(staged->is_stream || staged->state != STAGED_ASIDE);
    staged->state = STAGED_FINAL;
    remove_temporary(staged);
}

void staged_file_free(StagedFile *staged) {
    flusher_end(staged->flusher);
    if (staged->state == STAGED_CREATED) {
        unlink(staged->target);
    }
    /* If the old file cannot go back, it at least survives under the temporary name. */
    if (staged->state != STAGED_EXCHANGED || exchange(staged)) {
        remove_temporary(staged);
    }
    file_close(&staged->file);
    g_free(staged->label);
    g_free(staged->target);
    g_free(staged->temporary);
    *staged = (StagedFile){0};
}
