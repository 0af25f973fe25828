/* libxlsxwriter keeps one row in memory and the rest in temporary files, and packs them into a
 * spool. It does not notice when a write to those files fails, so the spool is read back. */
#include "io/workbook/write.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <locale.h>
#include <unistd.h>
#include <xlsxwriter.h>

#include "base/cell/serial_day.h"
#include "base/value/timestamp.h"
#include "io/workbook/cells.h"
#include "io/workbook/shown.h"
#include "io/workbook/texts.h"

enum {
    MOST_WRITTEN_ROWS = 1048576,
    MOST_CELL_UNITS = 32767, /* of UTF-16 */
    MOST_NAME_UNITS = 31,
    MOST_FORMAT_PLACES = 30,
    COLUMN_WIDTH = 20,         /* a date or number that does not fit is shown as #### */
    CREATION_TIME = 946684800, /* any fixed one makes the file the same on every run */
};

/* clang-format off */
#define XLSXWRITER_FUNCTIONS(X) \
    X(format_set_num_format) X(lxw_workbook_free) X(workbook_add_format) \
    X(workbook_add_worksheet) X(workbook_close) X(workbook_new_opt) X(workbook_set_properties) \
    X(worksheet_set_column) X(worksheet_write_boolean) X(worksheet_write_number) \
    X(worksheet_write_string)
/* clang-format on */

typedef struct {
    XLSXWRITER_FUNCTIONS(LIBRARY_POINTER)
} Libxlsxwriter;

typedef struct {
    const Writing *writing;
    Libxlsxwriter library;
    lxw_workbook *workbook;
    lxw_worksheet *sheet;
    lxw_format *text_format;
    lxw_format *whole_format;
    lxw_format *formats[MAX_WIDTH]; /* of a column's numbers or dates, or NULL */
    WriteWorker speller;
    Bytes escaped;
    uint64_t cell_count;
    Input packed;
    char *path; /* of its file */
    bool is_path_temporary;

    /* The cell that is being written. */
    lxw_row_t row;
    lxw_col_t column;
} BookWriter;

static size_t count_utf16_units(Text text) {
    size_t count = 0;
    for (size_t i = 0; i < text.length; i++) {
        unsigned char byte = (unsigned char)text.bytes[i];
        count += ((byte & 0xc0) != 0x80) + (byte >= 0xf0);
    }
    return count;
}

bool is_sheet_name(const char *name) {
    Text text = text_of(name);
    for (const char *at = name; *at; at++) {
        if (g_ascii_iscntrl(*at) || strchr("[]:*?/\\", *at)) {
            return false;
        }
    }
    return text.length > 0 && g_utf8_validate(name, -1, NULL) &&
           count_utf16_units(text) <= MOST_NAME_UNITS && name[0] != '\'' &&
           name[text.length - 1] != '\'';
}

static Status fail_temporary(const BookWriter *writer, int error) {
    g_autofree char *label = g_strdup_printf("the temporary files for the workbook of table %s",
                                             writer->writing->schema->name);
    return file_fail(writer->writing->context, "write", label, error);
}

static Status check(const BookWriter *writer, lxw_error error) {
    if (error == LXW_ERROR_MEMORY_MALLOC_FAILED) {
        memory_mark_spent(writer->writing->context->memory);
        return STATUS_LIMIT;
    }
    return error == LXW_NO_ERROR ? STATUS_OK : fail_temporary(writer, errno ? errno : EIO);
}

static Status count_cell(BookWriter *writer, lxw_error error) {
    writer->cell_count++;
    return check(writer, error);
}

/* Whether the first character would not be read back as it is. libxlsxwriter escapes the control
 * characters, but takes text that starts with <r> for XML. */
static bool needs_escape(Text rest, Text whole) {
    return starts_with_escape(rest) || text_starts_with(rest, LITERAL("\xef\xbf\xbe")) ||
           text_starts_with(rest, LITERAL("\xef\xbf\xbf")) ||
           (rest.bytes == whole.bytes && text_starts_with(rest, LITERAL("<r>")) &&
            text_equals(text_from(rest, MAX(rest.length, 4) - 4), LITERAL("</r>")));
}

static Status escape(BookWriter *writer, Text text) {
    Memory *memory = writer->speller.memory;
    writer->escaped.count = 0;
    for (Text rest = text; rest.length > 0;) {
        if (needs_escape(rest, text)) {
            char code[sizeof "_xHHHH_"];
            g_snprintf(code, sizeof code, "_x%04X_", g_utf8_get_char(rest.bytes));
            TRY(bytes_append(memory, &writer->escaped, text_of(code)));
            rest = text_from(rest, (size_t)(g_utf8_next_char(rest.bytes) - rest.bytes));
        } else {
            TRY(VECTOR_PUSH(memory, &writer->escaped, rest.bytes[0]));
            rest = text_from(rest, 1);
        }
    }
    return VECTOR_PUSH(memory, &writer->escaped, '\0');
}

static Status put_text(BookWriter *writer, Text text) {
    if (text.length == 0) {
        return STATUS_OK;
    }
    TRY(escape(writer, text));
    if (count_utf16_units((Text){writer->escaped.items, writer->escaped.count - 1}) >
        MOST_CELL_UNITS) {
        const TableSchema *schema = writer->writing->schema;
        const Column *column = &schema->columns[writer->column];
        return diagnostics_error(
            writer->writing->context->diagnostics, STATUS_DATA, column->location,
            "table %s, row %" PRIu32 ", column %s: the text is longer than the "
            "32,767 characters that a workbook's cell holds; write the table as CSV",
            schema->name, writer->row + 1, column->name);
    }
    return count_cell(
        writer, writer->library.worksheet_write_string(writer->sheet, writer->row, writer->column,
                                                       writer->escaped.items, writer->text_format));
}

static Status put_double(BookWriter *writer, double number, lxw_format *format) {
    return count_cell(writer, writer->library.worksheet_write_number(
                                  writer->sheet, writer->row, writer->column, number, format));
}

/* A number with more digits than a spreadsheet keeps is written as text. */
static Status put_number(BookWriter *writer, Value value, Text text) {
    Number number = value_number(writer->writing->context->store, value);
    if (wide_magnitude(number.mantissa) >= wide_power_of_ten(SHOWN_DIGITS)) {
        return put_text(writer, text);
    }
    char digits[NUMBER_TEXT_SIZE + 1];
    digits[number_format(number, digits)] = '\0';
    lxw_format *format = writer->formats[writer->column];
    /* General would show a long whole number as 1.23457E+11. */
    return put_double(writer, g_ascii_strtod(digits, NULL),
                      format || number.scale > 0 ? format : writer->whole_format);
}

/* Spreadsheets disagree about the days before March 1900, and keep no more than milliseconds, so
 * any other date or timestamp is written as text. */
static Status put_date(BookWriter *writer, Text text) {
    Timestamp time;
    if (!timestamp_parse(text, &time) || time.nanoseconds % 1000000 != 0) {
        return put_text(writer, text);
    }
    double seconds = (double)time.seconds + (double)time.nanoseconds / NANOSECONDS_IN_SECOND;
    double days = seconds / SECONDS_IN_DAY + SERIAL_OF_1970;
    return days >= SERIAL_OF_NO_DAY + 1 ? put_double(writer, days, writer->formats[writer->column])
                                        : put_text(writer, text);
}

static Status put_cell(BookWriter *writer, const Column *column, Value value) {
    SpelledCell cell;
    TRY(writer_spell(&writer->speller, column, value, '.', &cell));
    switch (cell.kind) {
    case SPELLED_NOTHING:
        break;
    case SPELLED_NUMBER:
        return put_number(writer, value, cell.text);
    case SPELLED_TRUTH:
        return count_cell(writer, writer->library.worksheet_write_boolean(
                                      writer->sheet, writer->row, writer->column,
                                      value == writer->speller.truths[true], NULL));
    case SPELLED_TEXT:
        return column->type == COLUMN_DATE || column->type == COLUMN_TIMESTAMP
                   ? put_date(writer, cell.text)
                   : put_text(writer, cell.text);
    }
    return STATUS_OK;
}

static Status add_format(BookWriter *writer, const char *code, lxw_format **format) {
    *format = writer->library.workbook_add_format(writer->workbook);
    if (!*format) {
        return check(writer, LXW_ERROR_MEMORY_MALLOC_FAILED);
    }
    writer->library.format_set_num_format(*format, code);
    return STATUS_OK;
}

static Status add_column_format(BookWriter *writer, const Column *column, lxw_format **format) {
    if (column->type == COLUMN_DATE || column->type == COLUMN_TIMESTAMP) {
        return add_format(
            writer, column->type == COLUMN_DATE ? "yyyy-mm-dd" : "yyyy-mm-dd hh:mm:ss", format);
    }
    if (!column_holds(column, HOLDS_DECIMALS) || column->places <= 0) {
        return STATUS_OK;
    }
    g_autofree char *code = g_strnfill(2 + (size_t)MIN(column->places, MOST_FORMAT_PLACES), '0');
    code[1] = '.';
    return add_format(writer, code, format);
}

/* A table whose name no sheet can have gets the usual Sheet1. */
static Status start_sheet(BookWriter *writer) {
    const Libxlsxwriter *library = &writer->library;
    const TableSchema *schema = writer->writing->schema;
    const char *option = writer->writing->options->sheet;
    const char *name = option ? option : schema->name;
    TRY(check(writer, library->workbook_set_properties(
                          writer->workbook, &(lxw_doc_properties){.created = CREATION_TIME})));
    writer->sheet =
        library->workbook_add_worksheet(writer->workbook, is_sheet_name(name) ? name : NULL);
    TRY(check(writer, writer->sheet ? LXW_NO_ERROR : LXW_ERROR_CREATING_TMPFILE));
    TRY(add_format(writer, "@", &writer->text_format));
    TRY(add_format(writer, "0", &writer->whole_format));
    for (lxw_col_t i = 0; i < schema->width; i++) {
        writer->column = i;
        TRY(add_column_format(writer, &schema->columns[i], &writer->formats[i]));
        TRY(check(writer, library->worksheet_set_column(writer->sheet, i, i, COLUMN_WIDTH, NULL)));
        TRY(put_text(writer, text_of(schema->columns[i].name)));
    }
    return STATUS_OK;
}

static Status fill_sheet(BookWriter *writer) {
    const Writing *writing = writer->writing;
    TRY(writer_start_worker(writing, &writer->speller));
    TRY(start_sheet(writer));
    for (size_t row = 0; row < writing->rows->count; row++) {
        TRY(context_poll(writing->context));
        writer->row++;
        for (writer->column = 0; writer->column < writing->schema->width; writer->column++) {
            TRY(put_cell(writer, &writing->schema->columns[writer->column],
                         writing->rows->columns[writer->column][row]));
        }
    }
    return STATUS_OK;
}

/* Only closing a workbook closes its sheet's temporary file. */
static void abandon_workbook(BookWriter *writer) {
    if (writer->sheet && writer->sheet->optimize_tmpfile) {
        fclose(writer->sheet->optimize_tmpfile);
    }
    writer->library.lxw_workbook_free(writer->workbook);
}

static Status pack_workbook(BookWriter *writer) {
    g_autofree char *folder = g_strdup(g_get_tmp_dir());
    lxw_workbook_options options = {.constant_memory = true, .tmpdir = folder};
    writer->workbook = writer->library.workbook_new_opt(writer->path, &options);
    TRY(check(writer, writer->workbook ? LXW_NO_ERROR : LXW_ERROR_MEMORY_MALLOC_FAILED));
    Status status = fill_sheet(writer);
    if (status != STATUS_OK) {
        abandon_workbook(writer);
        return status;
    }
    return check(writer, writer->library.workbook_close(writer->workbook));
}

/* libxlsxwriter prints numbers in the thread's locale, which may have a decimal comma. */
static Status pack_in_plain_locale(BookWriter *writer) {
    locale_t plain = newlocale(LC_ALL_MASK, "C", NULL);
    TRY(check(writer, plain ? LXW_NO_ERROR : LXW_ERROR_MEMORY_MALLOC_FAILED));
    locale_t before = uselocale(plain);
    Status status = pack_workbook(writer);
    uselocale(before);
    freelocale(plain);
    return status;
}

static Status count_read_cell(void *count, G_GNUC_UNUSED ShownCell cell,
                              G_GNUC_UNUSED bool *is_done) {
    ++*(uint64_t *)count;
    return STATUS_OK;
}

static Status read_back(const BookWriter *writer) {
    g_auto(Archive) archive = {0};
    g_auto(Workbook) workbook = {0};
    g_auto(CellLookups) lookups = {0};
    uint64_t count = 0;
    TRY(archive_open(writer->writing->context, &writer->packed, &archive));
    TRY(package_open(&archive, &workbook));
    TRY(cell_lookups_read(&workbook, &lookups));
    TRY(workbook.sheets.count == 1
            ? sheet_visit(&lookups, workbook.sheets.items, count_read_cell, &count)
            : STATUS_OK);
    return count == writer->cell_count ? STATUS_OK : STATUS_DATA;
}

/* libxlsxwriter needs a path, which a nameless file has only where /proc is mounted. */
static Status open_spool(BookWriter *writer) {
    Input *packed = &writer->packed;
    TRY(file_open_spool(writer->writing->context, packed->label, &packed->file));
    writer->path = g_strdup_printf("/proc/self/fd/%d", packed->file.descriptor);
    if (access(writer->path, W_OK) == 0) {
        return STATUS_OK;
    }
    file_close(&packed->file);
    g_free(writer->path);
    writer->path = g_build_filename(g_get_tmp_dir(), "stratal-XXXXXX", NULL);
    int descriptor = g_mkstemp_full(writer->path, O_RDWR | O_CLOEXEC, 0600);
    if (descriptor < 0) {
        return fail_temporary(writer, errno);
    }
    writer->is_path_temporary = true;
    packed->file = file_adopt(descriptor, packed->label);
    return STATUS_OK;
}

static Status write_through_spool(BookWriter *writer) {
    const Writing *writing = writer->writing;
    File *spool = &writer->packed.file;
    TRY(library_load(writing->context, LIBRARY_XLSXWRITER, LIBRARY_NAMES(XLSXWRITER_FUNCTIONS),
                     &writer->library, "write", writer->packed.label));
    TRY(open_spool(writer));
    TRY(pack_in_plain_locale(writer));
    struct stat packed;
    TRY(fstat(spool->descriptor, &packed) == 0 ? STATUS_OK : fail_temporary(writer, errno));
    spool->size = (uint64_t)packed.st_size;
    Status status = read_back(writer);
    TRY(status == STATUS_DATA ? fail_temporary(writer, ENOSPC) : status);
    return file_stream(writing->context, spool, 0, writing->sink, writing->data);
}

Status workbook_write(Writing *writing) {
    const TableSchema *schema = writing->schema;
    if (writing->rows->count >= MOST_WRITTEN_ROWS) {
        return diagnostics_error(writing->context->diagnostics, STATUS_DATA, schema->location,
                                 "table %s has %zu rows, but a workbook's sheet holds only "
                                 "1,048,575 below its header; write the table as CSV",
                                 schema->name, writing->rows->count);
    }
    BookWriter writer = {writing,
                         .packed.label = g_strconcat("the workbook of table ", schema->name, NULL)};
    Status status = write_through_spool(&writer);
    if (writer.is_path_temporary) {
        unlink(writer.path);
    }
    g_free(writer.path);
    input_close(&writer.packed);
    VECTOR_FREE(writing->context->memory, &writer.escaped);
    writer_free_worker(&writer.speller);
    return status;
}
