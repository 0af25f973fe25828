#include "io/read/held_files.h"

#include <fcntl.h>

#include "io/file/folders.h"
#include "io/file/staged_file.h"

static bool is_regular(const char *path) {
    return strcmp(path, "-") != 0 && g_file_test(path, G_FILE_TEST_IS_REGULAR);
}

static Status list_file(TableIo *io, const NamedTable *table, const char *binding,
                        GPtrArray *paths) {
    g_auto(Place) place = {0};
    TRY(named_table_resolve(io, table, TABLE_INPUT, binding, &place));
    if (!place.database && is_regular(place.address)) {
        g_ptr_array_add(paths, g_steal_pointer(&place.address));
    }
    return STATUS_OK;
}

static Status list_unopened_files(TableIo *io, const NamedTable *table, GPtrArray *paths) {
    for (guint i = 0; i < table->parts->len; i++) {
        const InputPart *part = table->parts->pdata[i];
        TRY(part->source || part->is_open ? STATUS_OK : list_file(io, table, part->binding, paths));
    }
    return table->parts->len == 0 ? list_file(io, table, NULL, paths) : STATUS_OK;
}

static void hold(TableIo *io, const char *path) {
    int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor >= 0) {
        File file = file_adopt(descriptor, path);
        g_array_append_val(io->held_files, file);
    }
}

static Status hold_all(TableIo *io) {
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < io->named->len; i++) {
        const NamedTable *table = io->named->pdata[i];
        TRY(table->is_awaited ? list_unopened_files(io, table, paths) : STATUS_OK);
    }
    if (paths->len < 2) {
        return STATUS_OK;
    }
    g_autoptr(Folders) folders = folders_new(io->context, FOLDERS_SHARED);
    for (guint i = 0; i < paths->len; i++) {
        g_autofree char *target = staged_file_target(paths->pdata[i]);
        folders_add(folders, target);
    }
    TRY(folders_lock(folders));
    for (guint i = 0; i < paths->len; i++) {
        hold(io, paths->pdata[i]);
    }
    return STATUS_OK;
}

static int take(TableIo *io, const char *path) {
    for (guint i = 0; i < io->held_files->len; i++) {
        File *file = &g_array_index(io->held_files, File, i);
        if (file->label && strcmp(file->label, path) == 0) {
            g_clear_pointer(&file->label, g_free);
            return file->descriptor;
        }
    }
    return -1;
}

/* Whoever fills a pipe may write further files before closing it, so none is held past one. */
Status held_files_take(TableIo *io, const char *path, int *descriptor) {
    *descriptor = take(io, path);
    if (*descriptor >= 0) {
        return STATUS_OK;
    }
    g_array_set_size(io->held_files, 0);
    TRY(is_regular(path) ? hold_all(io) : STATUS_OK);
    *descriptor = take(io, path);
    return STATUS_OK;
}
