/* The members of a zip archive, each read as a stream and checked against its checksum. */
#pragma once

#include <zip.h>

#include "io/file/input.h"
#include "io/library.h"

/* clang-format off */
#define LIBZIP_FUNCTIONS(X) \
    X(zip_discard) X(zip_error_code_zip) X(zip_error_fini) X(zip_error_init) X(zip_fclose) \
    X(zip_file_get_error) X(zip_fopen_index) X(zip_fread) X(zip_get_error) X(zip_get_name) \
    X(zip_get_num_entries) X(zip_name_locate) X(zip_open_from_source) \
    X(zip_source_filep_create) X(zip_source_free) X(zip_stat_index)
/* clang-format on */

typedef struct {
    LIBZIP_FUNCTIONS(LIBRARY_POINTER)
} Libzip;

typedef struct {
    Context *context;
    const char *label;
    Libzip library;
    zip_t *zip;
} Archive;

/* The archive must be closed even after a failure. */
MUST_CHECK Status archive_open(Context *context, const Input *input, Archive *archive);
void archive_close(Archive *archive);

/* Ignores letter case. Gives the member's number, or -1. */
int64_t archive_find(const Archive *archive, const char *name);

/* What the directory says a member unpacks to. Streaming it never gives more. */
uint64_t archive_size(const Archive *archive, int64_t member);

/* Hands a member to `sink`, to its end or until `*is_done`. `is_done` may be NULL. */
MUST_CHECK Status archive_stream(const Archive *archive, int64_t member, TextSink sink, void *data,
                                 const bool *is_done);

MUST_CHECK Status archive_copy(const Archive *archive, int64_t member, File *spool);

/* Finds the member that holds `table`: the one that the option names, the only one, or the one with
 * the table's name. The name lasts as long as the archive. */
MUST_CHECK Status archive_choose(const Archive *archive, const char *table, const char *option,
                                 int64_t *member, const char **name);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Archive, archive_close)
