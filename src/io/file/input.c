#include "io/file/input.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/bytes.h"
#include "io/file/decode.h"
#include "io/file/packing.h"
#include "io/json/array.h"
#include "io/workbook/package.h"
#include "io/workbook/workbook.h"

/* An archive may pack itself, so the layers are limited. */
enum { HEAD_SIZE = 64, MOST_PACKINGS = 3 };

typedef struct {
    char bytes[HEAD_SIZE];
    Text text;
} Head;

static Status read_head(Context *context, const Input *input, Head *head) {
    assert(input->start <= input->file.size);
    head->text = (Text){head->bytes, MIN(input->file.size - input->start, HEAD_SIZE)};
    return file_read(context, &input->file, input->start, head->bytes, head->text.length);
}

/* Makes `spool` the input's file, or drops it if filling it failed. This is the last chance to see
 * that the original has changed, which would also explain a failure. */
static Status adopt_spool(Context *context, Input *input, File *spool, Status status) {
    Status stability = input_check_unchanged(context, input);
    status = stability == STATUS_OK ? status : stability;
    if (status != STATUS_OK) {
        file_close(spool);
        return status;
    }
    file_close(&input->file);
    input->file = *spool;
    input->start = 0;
    input->is_spooled = true;
    return STATUS_OK;
}

/* Without O_NONBLOCK, a named pipe with no writer would wait beyond any time limit. */
static int open_path(const char *path) {
    return strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3)
                                  : open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
}

static Status open_seekable(Context *context, int descriptor, Input *input) {
    if (descriptor < 0) {
        return file_fail(context, "read", input->label, errno);
    }
    input->file = file_adopt(descriptor, input->label);
    if (fstat(descriptor, &input->opened) != 0) {
        return file_fail(context, "read", input->label, errno);
    }
    if (S_ISREG(input->opened.st_mode) && input->opened.st_size > 0 &&
        lseek(descriptor, 0, SEEK_CUR) == 0) {
        input->file.size = (uint64_t)input->opened.st_size;
        return STATUS_OK;
    }
    File spool;
    TRY(file_open_spool(context, input->label, &spool));
    return adopt_spool(context, input, &spool, file_drain(context, &input->file, &spool));
}

static Status refuse_other_formats(Context *context, const Input *input, Text head) {
    static const char UNPACK[] = "unpack it to a file first, or pack it with gzip or zstd";
    static const char EXPORT[] = "export it as CSV, or read it through the Python package";
    const struct {
        Text magic;
        const char *kind;
        const char *mend;
    } formats[] = {
        {LITERAL("\xd0\xcf\x11\xe0"), "an old Excel workbook (.xls) or one with a password",
         "save it as .xlsx without a password, or as CSV"},
        {LITERAL("PAR1\x15"), "a Parquet file", EXPORT},
        {LITERAL("PAR1\0"), "a Parquet file", EXPORT},
        {LITERAL("ARROW1\0"), "an Arrow file", EXPORT},
        {LITERAL("%PDF-"), "a PDF document", "ask for the table as CSV"},
        {LITERAL("<?xml"), "an XML document", "ask for the table as CSV"},
        {LITERAL("SQLite format 3\0"), "an SQLite database",
         "unpack it if need be, and end its name in .db"},
        {LITERAL("\xfd\x37zXZ"), "packed with xz", UNPACK},
        {LITERAL("BZh91AY"), "packed with bzip2", UNPACK},
        {LITERAL("7z\xbc\xaf\x27\x1c"), "packed with 7-Zip", UNPACK},
        {LITERAL("Rar!\x1a\x07"), "packed with RAR", UNPACK},
        {LITERAL("\x04\x22\x4d\x18"), "packed with LZ4", UNPACK},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        if (text_starts_with(head, formats[i].magic)) {
            return diagnostics_error(context->diagnostics, STATUS_DATA, (Location){0},
                                     "%s is %s, not CSV; %s", input->label, formats[i].kind,
                                     formats[i].mend);
        }
    }
    return STATUS_OK;
}

/* The encoding that the first bytes show, or NULL. Moves the start past a byte-order mark. */
static const char *take_encoding(Input *input, Text head) {
    const struct {
        Text mark;
        const char *encoding;
    } marks[] = {
        {LITERAL("\xef\xbb\xbf"), "UTF-8"},    {LITERAL("\xff\xfe\0\0"), "UTF-32LE"},
        {LITERAL("\0\0\xfe\xff"), "UTF-32BE"}, {LITERAL("\xff\xfe"), "UTF-16LE"},
        {LITERAL("\xfe\xff"), "UTF-16BE"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(marks); i++) {
        if (text_starts_with(head, marks[i].mark)) {
            input->start += marks[i].mark.length;
            return marks[i].encoding;
        }
    }
    return NULL;
}

/* Unmarked UTF-16 shows in the zero bytes of ASCII characters. */
static const char *guess_utf16(Text head) {
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < head.length; i++) {
        zeros[i % 2] += head.bytes[i] == '\0';
    }
    if (zeros[0] == 0 && zeros[1] > head.length / 4) {
        return "UTF-16LE";
    }
    return zeros[1] == 0 && zeros[0] > head.length / 4 ? "UTF-16BE" : NULL;
}

static Status convert_to_utf8(Context *context, const TableOptions *options, Text head,
                              Input *input) {
    const char *encoding = take_encoding(input, head);
    if (!encoding) {
        encoding = options->encoding ? options->encoding : guess_utf16(head);
    }
    input->is_utf8 = encoding != NULL;
    if (!encoding || strcmp(encoding, "UTF-8") == 0) {
        return STATUS_OK;
    }
    File spool;
    TRY(file_open_spool(context, input->label, &spool));
    return adopt_spool(context, input, &spool, decode_text(context, input, encoding, &spool));
}

typedef struct {
    Context *context;
    const TableSchema *schema;
    const TableOptions *options;
    Input *input;
    bool is_sheet; /* the input has become the text of one */
} Opening;

/* Copies a workbook's sheet, or else a member, whose name then tells the format. */
static Status copy_from_archive(Opening *opening, File *spool) {
    Input *input = opening->input;
    g_auto(Archive) archive = {0};
    TRY(archive_open(opening->context, input, &archive));
    opening->is_sheet = archive_is_document(&archive);
    if (opening->is_sheet) {
        return workbook_to_text(&archive, opening->schema, opening->options, spool,
                                &input->counts_from_1904);
    }
    int64_t member;
    const char *name;
    TRY(archive_choose(&archive, opening->schema->name, opening->options->member, &member, &name));
    const Format *format = options_format(opening->options, name);
    input->format = format ? format : input->format;
    return archive_copy(&archive, member, spool);
}

static Status copy_unpacked(Opening *opening, Packing packing, File *spool) {
    switch (packing) {
    case PACKING_GZIP:
        return decode_gzip(opening->context, opening->input, spool);
    case PACKING_ZSTANDARD:
        return decode_zstandard(opening->context, opening->input, spool);
    case PACKING_ZIP:
    case PACKING_NONE:
        break;
    }
    assert(packing == PACKING_ZIP);
    return copy_from_archive(opening, spool);
}

/* Leaves the first bytes of what was inside in `head`. */
static Status unpack(Opening *opening, Head *head) {
    Context *context = opening->context;
    Input *input = opening->input;
    for (unsigned layer = 0;; layer++) {
        TRY(read_head(context, input, head));
        Packing packing = packing_of_head(head->text);
        if (packing == PACKING_NONE || opening->is_sheet) {
            return STATUS_OK;
        }
        if (layer == MOST_PACKINGS) {
            return diagnostics_error(
                context->diagnostics, STATUS_DATA, (Location){0},
                "%s is packed more than %d times over; unpack it to a file first", input->label,
                MOST_PACKINGS);
        }
        File spool;
        TRY(file_open_spool(context, input->label, &spool));
        TRY(adopt_spool(context, input, &spool, copy_unpacked(opening, packing, &spool)));
        input->was_packed = true;
    }
}

/* Text that is named like a workbook is read as the text that it is. */
static Status settle_text_format(Context *context, Input *input) {
    bool is_named = input->format && !input->format->is_binary;
    bool is_array = false;
    if (!is_named || input->format == &JSON_LINES_FORMAT) {
        TRY(json_is_array(context, input, &is_array));
    }
    if (is_array) {
        File spool;
        TRY(file_open_spool(context, input->label, &spool));
        return adopt_spool(context, input, &spool,
                           json_array_to_lines(context, input, &spool, &input->format));
    }
    Head head;
    TRY(read_head(context, input, &head));
    input->format = is_named ? input->format : format_of_text(head.text);
    return STATUS_OK;
}

Status input_open(Context *context, const TableSchema *schema, const char *path, int held,
                  const TableOptions *options, Input *input) {
    *input = (Input){.label = g_strdup(strcmp(path, "-") == 0 ? "standard input" : path),
                     .format = options_format(options, path)};
    Opening opening = {context, schema, options, input};
    Head head;
    TRY(open_seekable(context, held >= 0 ? held : open_path(path), input));
    TRY(unpack(&opening, &head));
    if (opening.is_sheet) {
        input->format = &WORKBOOK_FORMAT;
        return STATUS_OK;
    }
    TRY(refuse_other_formats(context, input, head.text));
    TRY(convert_to_utf8(context, options, head.text, input));
    return settle_text_format(context, input);
}

Status input_check_unchanged(Context *context, const Input *input) {
    struct stat now;
    if (input->is_spooled || !S_ISREG(input->opened.st_mode) ||
        fstat(input->file.descriptor, &now) != 0 ||
        (now.st_size == input->opened.st_size &&
         now.st_mtim.tv_sec == input->opened.st_mtim.tv_sec &&
         now.st_mtim.tv_nsec == input->opened.st_mtim.tv_nsec)) {
        return STATUS_OK;
    }
    return file_fail_changed(context, &input->file);
}

void input_close(Input *input) {
    file_close(&input->file);
    g_free(input->label);
    *input = (Input){0};
}
