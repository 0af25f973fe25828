#include "io/file/file.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

enum { PIECE_SIZE = 128 * 1024, WAIT_MILLISECONDS = 50 };

File file_adopt(int descriptor, const char *label) {
    return (File){.descriptor = descriptor, .label = g_strdup(label)};
}

void file_close(File *file) {
    if (file->label) {
        close(file->descriptor);
        g_free(file->label);
    }
    *file = (File){0};
}

static const char *mend_for(int error) {
    switch (error) {
    case ENOENT:
    case ENOTDIR:
        return "; check the path";
    case EISDIR:
        return "; name a file";
    case EACCES:
    case EPERM:
    case EROFS:
        return "; check its permissions and those of its folder";
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
        return "; make room, or choose another place";
    default:
        return "";
    }
}

Status file_fail(Context *context, const char *verb, const char *label, int error) {
    return diagnostics_error(context->diagnostics, STATUS_IO, (Location){0}, "cannot %s %s: %s%s",
                             verb, label, g_strerror(error), mend_for(error));
}

Status file_fail_changed(Context *context, const File *file) {
    return diagnostics_error(context->diagnostics, STATUS_IO, (Location){0},
                             "%s changed while it was read; run again once it is complete",
                             file->label);
}

Status file_open_spool(Context *context, const char *label, File *file) {
    const char *folder = g_get_tmp_dir();
    g_autofree char *purpose =
        g_strdup_printf("the temporary copy of %s in %s (set by TMPDIR)", label, folder);
    int descriptor = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (descriptor < 0) {
        g_autofree char *path = g_build_filename(folder, "stratal-XXXXXX", NULL);
        descriptor = g_mkstemp_full(path, O_RDWR | O_CLOEXEC, 0600);
        if (descriptor < 0) {
            return file_fail(context, "create", purpose, errno);
        }
        unlink(path);
    }
    *file = file_adopt(descriptor, purpose);
    return STATUS_OK;
}

Status file_read(Context *context, const File *file, uint64_t offset, void *bytes, size_t length) {
    assert(offset + length <= file->size);
    if (file->bytes) {
        memcpy(bytes, file->bytes + offset, length);
        return STATUS_OK;
    }
    for (size_t done = 0; done < length;) {
        ssize_t count =
            pread(file->descriptor, (char *)bytes + done, length - done, (off_t)(offset + done));
        if (count == 0) {
            return file_fail_changed(context, file);
        }
        if (count < 0 && errno != EINTR) {
            return file_fail(context, "read", file->label, errno);
        }
        done += (size_t)MAX(count, 0);
    }
    return STATUS_OK;
}

static ssize_t write_without_signal(int descriptor, Text text) {
    sigset_t held;
    sigset_t before;
    sigemptyset(&held);
    sigaddset(&held, SIGPIPE);
    sigaddset(&held, SIGXFSZ);
    pthread_sigmask(SIG_BLOCK, &held, &before);
    ssize_t count = write(descriptor, text.bytes, text.length);
    int error = errno;
    if (count < (ssize_t)text.length) {
        sigtimedwait(&held, NULL, &(struct timespec){0});
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = error;
    return count;
}

Status descriptor_wait(Context *context, int descriptor, short events, bool *ready) {
    struct pollfd watch = {.fd = descriptor, .events = events};
    *ready = poll(&watch, 1, WAIT_MILLISECONDS) > 0;
    return context_poll(context);
}

Status file_append(Context *context, File *file, Text text) {
    assert(file->label && !file->bytes);
    while (text.length > 0) {
        ssize_t count = write_without_signal(file->descriptor, text);
        if (count >= 0) {
            text = (Text){text.bytes + count, text.length - (size_t)count};
            file->size += (uint64_t)count;
        } else if (errno == EINTR || errno == EAGAIN) {
            bool ready;
            TRY(descriptor_wait(context, file->descriptor, POLLOUT, &ready));
        } else {
            return file_fail(context, "write", file->label, errno);
        }
    }
    return STATUS_OK;
}

static Status drain_through(Context *context, const File *stream, File *to, char *piece) {
    for (;;) {
        bool ready;
        TRY(descriptor_wait(context, stream->descriptor, POLLIN, &ready));
        if (!ready) {
            continue;
        }
        ssize_t count = read(stream->descriptor, piece, PIECE_SIZE);
        if (count == 0) {
            return STATUS_OK;
        }
        if (count > 0) {
            TRY(file_append(context, to, (Text){piece, (size_t)count}));
        } else if (errno != EINTR && errno != EAGAIN) {
            return file_fail(context, "read", stream->label, errno);
        }
    }
}

Status file_drain(Context *context, const File *stream, File *to) {
    char *piece = memory_allocate(context->memory, PIECE_SIZE, 1);
    TRY_ALLOCATE(piece);
    Status status = drain_through(context, stream, to, piece);
    memory_free(context->memory, piece);
    return status;
}

static Status stream_through(Context *context, const File *file, uint64_t offset, TextSink sink,
                             void *data, char *piece) {
    for (; offset < file->size; offset += PIECE_SIZE) {
        size_t length = MIN(file->size - offset, PIECE_SIZE);
        TRY(context_poll(context));
        TRY(file_read(context, file, offset, piece, length));
        TRY(sink(data, (Text){piece, length}));
    }
    return STATUS_OK;
}

Status file_stream(Context *context, const File *file, uint64_t offset, TextSink sink, void *data) {
    char *piece = memory_allocate(context->memory, PIECE_SIZE, 1);
    TRY_ALLOCATE(piece);
    Status status = stream_through(context, file, offset, sink, data, piece);
    memory_free(context->memory, piece);
    return status;
}

bool path_has_ending(const char *path, const char *ending) {
    size_t length = strlen(path);
    return length >= strlen(ending) &&
           g_ascii_strcasecmp(path + length - strlen(ending), ending) == 0;
}

bool path_has_any_ending(const char *path, const char *const *endings) {
    while (*endings && !path_has_ending(path, *endings)) {
        endings++;
    }
    return *endings != NULL;
}
