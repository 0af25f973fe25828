#include "io/file/archive.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "base/bytes.h"
#include "io/file/name_list.h"
#include "io/file/packing.h"
#include "io/read/names.h"

enum { UNPACKED_PIECE_SIZE = 128 * 1024 };

static Status refuse_archive(const Archive *archive, int code) {
    const char *cause = "is cut short or damaged; copy or export the file again";
    if (code == ZIP_ER_MEMORY) {
        memory_mark_spent(archive->context->memory);
        return STATUS_LIMIT;
    }
    if (code == ZIP_ER_NOPASSWD || code == ZIP_ER_ENCRNOTSUPP) {
        cause = "is encrypted; unpack it to a file with its password, and name that file";
    } else if (code == ZIP_ER_COMPNOTSUPP || code == ZIP_ER_MULTIDISK) {
        cause = "is packed in a way that is not read here; unpack it to a file, and name that file";
    }
    return diagnostics_error(archive->context->diagnostics,
                             code == ZIP_ER_READ ? STATUS_IO : STATUS_DATA, (Location){0},
                             "%s: the zip archive or workbook %s", archive->label, cause);
}

/* Takes over `stream`. */
static Status read_directory(Archive *archive, FILE *stream) {
    const Libzip *library = &archive->library;
    zip_error_t error;
    library->zip_error_init(&error);
    zip_source_t *source = library->zip_source_filep_create(stream, 0, -1, &error);
    if (source) {
        archive->zip = library->zip_open_from_source(source, ZIP_RDONLY, &error);
    } else {
        fclose(stream);
    }
    if (!archive->zip) {
        library->zip_source_free(source);
    }
    int code = library->zip_error_code_zip(&error);
    library->zip_error_fini(&error);
    return archive->zip ? STATUS_OK : refuse_archive(archive, code);
}

Status archive_open(Context *context, const Input *input, Archive *archive) {
    *archive = (Archive){context, input->label};
    TRY(library_load(context, LIBRARY_ZIP, LIBRARY_NAMES(LIBZIP_FUNCTIONS), &archive->library,
                     "read", input->label));
    int descriptor = fcntl(input->file.descriptor, F_DUPFD_CLOEXEC, 3);
    FILE *stream = descriptor < 0 ? NULL : fdopen(descriptor, "r");
    if (stream) {
        return read_directory(archive, stream);
    }
    Status status = file_fail(context, "read", input->label, errno);
    if (descriptor >= 0) {
        close(descriptor);
    }
    return status;
}

void archive_close(Archive *archive) {
    if (archive->zip) {
        archive->library.zip_discard(archive->zip);
    }
    *archive = (Archive){0};
}

int64_t archive_find(const Archive *archive, const char *name) {
    return archive->library.zip_name_locate(archive->zip, name, ZIP_FL_NOCASE);
}

uint64_t archive_size(const Archive *archive, int64_t member) {
    zip_stat_t entry;
    bool is_known = archive->library.zip_stat_index(archive->zip, (uint64_t)member, 0, &entry) == 0;
    return is_known ? entry.size : 0;
}

typedef struct {
    const Archive *archive;
    zip_file_t *file;
    uint64_t unread;
    char *piece;
} MemberReading;

/* Gives no bytes at the end, which is when libzip compares the checksum. */
static Status read_piece(MemberReading *reading, Text *piece) {
    const Libzip *library = &reading->archive->library;
    TRY(context_poll(reading->archive->context));
    int64_t count = library->zip_fread(reading->file, reading->piece, UNPACKED_PIECE_SIZE);
    if (count < 0) {
        return refuse_archive(reading->archive, library->zip_error_code_zip(
                                                    library->zip_file_get_error(reading->file)));
    }
    if ((uint64_t)count > reading->unread || (count == 0 && reading->unread > 0)) {
        return refuse_archive(reading->archive, ZIP_ER_INCONS);
    }
    reading->unread -= (uint64_t)count;
    *piece = (Text){reading->piece, (size_t)count};
    return STATUS_OK;
}

static Status stream_pieces(MemberReading *reading, TextSink sink, void *data,
                            const bool *is_done) {
    TRY_ALLOCATE(reading->piece);
    while (!is_done || !*is_done) {
        Text piece = {0};
        TRY(read_piece(reading, &piece));
        if (piece.length == 0) {
            break;
        }
        TRY(sink(data, piece));
    }
    return STATUS_OK;
}

Status archive_stream(const Archive *archive, int64_t member, TextSink sink, void *data,
                      const bool *is_done) {
    const Libzip *library = &archive->library;
    Memory *memory = archive->context->memory;
    MemberReading reading = {archive, library->zip_fopen_index(archive->zip, (uint64_t)member, 0),
                             archive_size(archive, member)};
    if (!reading.file) {
        return refuse_archive(archive,
                              library->zip_error_code_zip(library->zip_get_error(archive->zip)));
    }
    reading.piece = memory_allocate(memory, UNPACKED_PIECE_SIZE, 1);
    Status status = stream_pieces(&reading, sink, data, is_done);
    memory_free(memory, reading.piece);
    library->zip_fclose(reading.file);
    return status;
}

typedef struct {
    Context *context;
    File *spool;
} MemberCopy;

static Status copy_piece(void *data, Text piece) {
    MemberCopy *copy = data;
    return file_append(copy->context, copy->spool, piece);
}

Status archive_copy(const Archive *archive, int64_t member, File *spool) {
    return archive_stream(archive, member, copy_piece, &(MemberCopy){archive->context, spool},
                          NULL);
}

static const char *without_folders(const char *name) {
    const char *slash = strrchr(name, '/');
    return slash ? slash + 1 : name;
}

/* Folders do not count, nor what a Mac or Windows adds unasked. */
static bool is_content(const char *name) {
    const char *base = without_folders(name);
    return base[0] != '\0' && !g_str_has_prefix(name, "__MACOSX/") &&
           !g_str_has_prefix(base, "._") && strcmp(base, ".DS_Store") != 0 &&
           strcmp(base, "Thumbs.db") != 0;
}

static bool is_file_of_table(const char *name, const char *table) {
    g_autofree char *file = path_unpacked(without_folders(name));
    const char *dot = strrchr(file, '.');
    return names_are_alike((Text){file, dot ? (size_t)(dot - file) : strlen(file)}, text_of(table));
}

/* The members that pass some test. */
typedef struct {
    int64_t count;
    int64_t last;
} MemberTally;

static void tally(MemberTally *members, int64_t member, bool passes) {
    *members = passes ? (MemberTally){members->count + 1, member} : *members;
}

static Status refuse_choice(const Archive *archive, const char *table, const char *option,
                            const NameList *listed) {
    Diagnostics *diagnostics = archive->context->diagnostics;
    if (listed->count == 0) {
        return diagnostics_error(
            diagnostics, STATUS_DATA, (Location){0},
            "%s: the zip archive holds no file; check the export that wrote it", archive->label);
    }
    return diagnostics_error(diagnostics, STATUS_DATA, (Location){0},
                             "%s: %s; choose among %s with --set %s.member=NAME", archive->label,
                             option ? "the option `member` names no single file of the zip archive"
                                    : "the zip archive holds several files",
                             listed->text->str, table);
}

Status archive_choose(const Archive *archive, const char *table, const char *option,
                      int64_t *member, const char **name) {
    const Libzip *library = &archive->library;
    g_auto(NameList) listed = name_list_new();
    MemberTally exact = {0};
    MemberTally alike = {0};
    for (int64_t i = 0, count = library->zip_get_num_entries(archive->zip, 0); i < count; i++) {
        const char *path = library->zip_get_name(archive->zip, (uint64_t)i, 0);
        if (path && is_content(path)) {
            name_list_add(&listed, path);
            tally(&exact, i, !option || strcmp(path, option) == 0);
            tally(&alike, i,
                  option ? strcmp(without_folders(path), option) == 0
                         : is_file_of_table(path, table));
        }
    }
    if (exact.count != 1 && alike.count != 1) {
        return refuse_choice(archive, table, option, &listed);
    }
    *member = exact.count == 1 ? exact.last : alike.last;
    *name = library->zip_get_name(archive->zip, (uint64_t)*member, 0);
    return STATUS_OK;
}
