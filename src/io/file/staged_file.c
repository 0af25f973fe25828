#include "io/file/staged_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

enum { MAX_LINKS = 40, MAX_ACL_SIZE = 4096 };

static const char DESCRIPTORS[] = "/proc/self/fd";

static bool is_stream(const char *path) {
    struct stat status;
    return strcmp(path, "-") == 0 || g_str_has_prefix(path, "/dev/fd/") ||
           g_str_has_prefix(path, DESCRIPTORS) || strcmp(path, "/dev/stderr") == 0 ||
           (stat(path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode));
}

char *draft_target(const char *path) {
    g_autofree char *target = g_strdup(path);
    if (is_stream(path)) {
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

static char *make_temporary_name(const char *target) {
    g_autofree char *folder = g_path_get_dirname(target);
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

static Status open_aside(Context *context, Draft *draft) {
    struct stat old;
    bool exists = stat(draft->target, &old) == 0;
    if (exists ? S_ISDIR(old.st_mode) : errno != ENOENT) {
        return file_fail(context, "write", draft->label, exists ? EISDIR : errno);
    }
    mode_t mode = exists ? 0600 : 0666;
    g_autofree char *folder = g_path_get_dirname(draft->target);
    int descriptor =
        access(DESCRIPTORS, X_OK) == 0 ? open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, mode) : -1;
    if (descriptor < 0) {
        g_autofree char *name = make_temporary_name(draft->target);
        descriptor = open(name, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, mode);
        if (descriptor < 0) {
            return file_fail(context, "write", draft->label, errno);
        }
        draft->temporary = g_steal_pointer(&name);
    }
    draft->file = file_adopt(descriptor, draft->label);
    if (exists && !keep_permissions(descriptor, draft->target, &old)) {
        return file_fail(context, "keep the permissions of", draft->label, errno);
    }
    return STATUS_OK;
}

Status draft_open(Context *context, const Place *place, Draft *draft) {
    *draft = (Draft){.label = g_strdup(place->label),
                     .target = draft_target(place->address),
                     .is_stream = is_stream(place->address)};
    return draft->is_stream ? file_open_spool(context, draft->label, &draft->file)
                            : open_aside(context, draft);
}

Status draft_sync(Context *context, Draft *draft) {
    if (!draft->is_stream && fsync(draft->file.descriptor) != 0) {
        return file_fail(context, "write", draft->label, errno);
    }
    return STATUS_OK;
}

typedef struct {
    Context *context;
    File stream;
} Sending;

static Status send_piece(void *data, Text piece) {
    Sending *sending = data;
    return file_append(sending->context, &sending->stream, piece);
}

/* A named pipe cannot be opened until it has a reader. */
static Status open_stream(Context *context, const Draft *draft, File *stream) {
    for (;;) {
        int descriptor = strcmp(draft->target, "-") == 0
                             ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 3)
                             : open(draft->target, O_WRONLY | O_APPEND | O_NONBLOCK | O_CLOEXEC);
        if (descriptor >= 0) {
            *stream = file_adopt(descriptor, draft->label);
            return STATUS_OK;
        }
        int error = errno;
        struct stat status;
        if (error != ENXIO || stat(draft->target, &status) != 0 || !S_ISFIFO(status.st_mode)) {
            return file_fail(context, "write", draft->label, error);
        }
        bool ready;
        TRY(descriptor_wait(context, -1, 0, &ready));
    }
}

Status draft_send(Context *context, Draft *draft) {
    if (!draft->is_stream) {
        return STATUS_OK;
    }
    Sending sending = {context};
    TRY(open_stream(context, draft, &sending.stream));
    Status status = file_stream(context, &draft->file, 0, send_piece, &sending);
    file_close(&sending.stream);
    return status;
}

Status draft_name(Context *context, Draft *draft) {
    if (draft->is_stream || draft->temporary) {
        return STATUS_OK;
    }
    g_autofree char *self = g_strdup_printf("%s/%d", DESCRIPTORS, draft->file.descriptor);
    g_autofree char *name = make_temporary_name(draft->target);
    if (linkat(AT_FDCWD, self, AT_FDCWD, name, AT_SYMLINK_FOLLOW) != 0) {
        return file_fail(context, "write", draft->label, errno);
    }
    draft->temporary = g_steal_pointer(&name);
    return STATUS_OK;
}

static bool exchange(const Draft *draft) {
    return renameat2(AT_FDCWD, draft->temporary, AT_FDCWD, draft->target, RENAME_EXCHANGE) == 0;
}

Status draft_place(Context *context, Draft *draft) {
    if (draft->is_stream) {
        return STATUS_OK;
    }
    if (g_file_test(draft->target, G_FILE_TEST_IS_REGULAR) && exchange(draft)) {
        draft->state = DRAFT_EXCHANGED;
        return STATUS_OK;
    }
    bool existed = g_file_test(draft->target, G_FILE_TEST_EXISTS);
    if (rename(draft->temporary, draft->target) != 0) {
        return file_fail(context, "replace", draft->label, errno);
    }
    g_clear_pointer(&draft->temporary, g_free);
    draft->state = existed ? DRAFT_FINAL : DRAFT_CREATED;
    return STATUS_OK;
}

static void remove_temporary(Draft *draft) {
    if (draft->temporary) {
        unlink(draft->temporary);
        g_clear_pointer(&draft->temporary, g_free);
    }
}

void draft_settle(Draft *draft) {
    draft->state = DRAFT_FINAL;
    remove_temporary(draft);
    g_autofree char *folder = g_path_get_dirname(draft->target);
    int descriptor = draft->is_stream ? -1 : open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor >= 0) {
        fsync(descriptor);
        close(descriptor);
    }
}

void draft_free(Draft *draft) {
    if (draft->state == DRAFT_CREATED) {
        unlink(draft->target);
    }
    /* If the old file cannot go back, it at least survives under the temporary name. */
    if (draft->state != DRAFT_EXCHANGED || exchange(draft)) {
        remove_temporary(draft);
    }
    file_close(&draft->file);
    g_free(draft->label);
    g_free(draft->target);
    g_free(draft->temporary);
    *draft = (Draft){0};
}
