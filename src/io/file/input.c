#include "io/file/input.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/bytes.h"
#include "io/file/decode.h"

enum { HEAD_SIZE = 64 };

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
    static const char SAVE[] = "save the sheet as CSV";
    static const char UNPACK[] = "unpack it into a pipe, or pack it with gzip";
    static const char EXPORT[] = "export it as CSV, or read it through the Python package";
    const struct {
        Text magic;
        const char *kind;
        const char *mend;
    } formats[] = {
        {LITERAL("PK\3\4"), "a workbook (Excel, OpenDocument) or a ZIP archive", SAVE},
        {LITERAL("\xd0\xcf\x11\xe0"), "an Excel workbook", SAVE},
        {LITERAL("PAR1\x15"), "a Parquet file", EXPORT},
        {LITERAL("PAR1\0"), "a Parquet file", EXPORT},
        {LITERAL("ARROW1\0"), "an Arrow file", EXPORT},
        {LITERAL("%PDF-"), "a PDF document", "ask for the table as CSV"},
        {LITERAL("<?xml"), "an XML document", "ask for the table as CSV"},
        {LITERAL("SQLite format 3\0"), "an SQLite database",
         "unpack it if need be, and end its name in .db"},
        {LITERAL("\x28\xb5\x2f\xfd"), "packed with Zstandard", UNPACK},
        {LITERAL("\xfd\x37zXZ"), "packed with xz", UNPACK},
        {LITERAL("BZh91AY"), "packed with bzip2", UNPACK},
        {LITERAL("\x1f\x8b"), "packed with gzip twice", UNPACK},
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

Status input_open(Context *context, const char *path, int held, const TableOptions *options,
                  Input *input) {
    *input = (Input){.label = g_strdup(strcmp(path, "-") == 0 ? "standard input" : path),
                     .format = options_format(options, path)};
    Head head;
    TRY(open_seekable(context, held >= 0 ? held : open_path(path), input));
    TRY(read_head(context, input, &head));
    if (text_starts_with(head.text, LITERAL("\x1f\x8b"))) {
        File spool;
        TRY(file_open_spool(context, input->label, &spool));
        TRY(adopt_spool(context, input, &spool, decode_gzip(context, input, &spool)));
        TRY(read_head(context, input, &head));
    }
    TRY(refuse_other_formats(context, input, head.text));
    TRY(convert_to_utf8(context, options, head.text, input));
    TRY(read_head(context, input, &head));
    input->format = input->format ? input->format : format_of_text(head.text);
    return STATUS_OK;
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
