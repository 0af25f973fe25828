#include "io/workbook/cells.h"

#include "io/workbook/shown.h"

enum {
    DATA_DEPTH = 2,
    CELL_DEPTH = 4,
    MOST_READ_ROWS = 1 << 24, /* LibreOffice's limit, which is above Excel's */
    MOST_READ_COLUMNS = 1 << 14,
};

typedef enum {
    STORED_NUMBER,
    STORED_SHARED,
    STORED_TEXT,
    STORED_TRUTH,
    STORED_DATE,
    STORED_ERROR,
} SheetCellKind;

/* The cell that is being read. */
typedef struct {
    uint32_t column; /* from 1 */
    SheetCellKind kind;
    NumberFormat format;
    bool has_formula;
    bool has_value;
    RichText value;
} StoredCell;

typedef struct {
    XmlReader xml;
    const CellLookups *lookups;
    Memory *memory;
    SheetVisitor visit;
    void *data;
    bool is_in_data;
    uint32_t row;      /* from 1 */
    bool is_row_known; /* and not just the next one */
    StoredCell cell;
    Bytes quoted; /* the cell's own text */
} SheetReader;

Status cell_lookups_read(const Workbook *workbook, CellLookups *lookups) {
    *lookups = (CellLookups){workbook};
    TRY(styles_read(workbook, &lookups->formats));
    return shared_strings_read(workbook, &lookups->strings);
}

void cell_lookups_clear(CellLookups *lookups) {
    if (lookups->workbook) {
        Memory *memory = lookups->workbook->archive->context->memory;
        shared_strings_free(memory, &lookups->strings);
        VECTOR_FREE(memory, &lookups->formats);
    }
}

static Status start_row(SheetReader *reader, const char **attributes) {
    Text number = text_of(xml_attribute(attributes, "r"));
    uint32_t row = reader->row + 1;
    if ((number.length > 0 && !xml_number(number, MOST_READ_ROWS + 1, &row)) ||
        row <= reader->row) {
        return workbook_refuse(reader->xml.archive, "the rows of its sheet are out of order");
    }
    reader->row = row;
    reader->is_row_known = number.length > 0;
    reader->cell.column = 0;
    return STATUS_OK;
}

/* The column of a reference like "AB12", or 0 unless that is in the current row. A row that gave no
 * number gets it from its first cell. */
static uint32_t take_reference(SheetReader *reader, const char *reference) {
    uint32_t column = 0;
    for (; g_ascii_isalpha(*reference) && column <= MOST_READ_COLUMNS; reference++) {
        column = column * 26 + (*reference & 0x1f);
    }
    uint32_t row;
    if (!xml_number(text_of(reference), MOST_READ_ROWS + 1, &row)) {
        return 0;
    }
    reader->row = reader->is_row_known ? reader->row : MAX(row, reader->row);
    return row == reader->row ? column : 0;
}

static SheetCellKind kind_of(const char *type) {
    static const struct {
        const char *type;
        SheetCellKind kind;
    } KINDS[] = {{"s", STORED_SHARED}, {"n", STORED_NUMBER}, {"inlineStr", STORED_TEXT},
                 {"str", STORED_TEXT}, {"b", STORED_TRUTH},  {"d", STORED_DATE}};
    for (size_t i = 0; i < G_N_ELEMENTS(KINDS); i++) {
        if (xml_is(type, KINDS[i].type)) {
            return KINDS[i].kind;
        }
    }
    return STORED_ERROR;
}

static Status start_cell(SheetReader *reader, const char **attributes) {
    StoredCell *cell = &reader->cell;
    uint32_t column = cell->column + 1;
    uint32_t style = 0;
    cell->kind = STORED_NUMBER;
    for (; *attributes; attributes += 2) {
        if (xml_is(attributes[0], "r")) {
            column = take_reference(reader, attributes[1]);
        } else if (xml_is(attributes[0], "t")) {
            cell->kind = kind_of(attributes[1]);
        } else if (xml_is(attributes[0], "s") &&
                   !xml_number(text_of(attributes[1]), UINT32_MAX, &style)) {
            style = 0;
        }
    }
    if (column <= cell->column || column > MOST_READ_COLUMNS) {
        return workbook_refuse(reader->xml.archive, "the cells of its sheet are out of order");
    }
    cell->column = column;
    reader->is_row_known = true;
    cell->format = style < reader->lookups->formats.count ? reader->lookups->formats.items[style]
                                                          : (NumberFormat){0};
    cell->has_formula = cell->has_value = false;
    cell->value.text.count = 0;
    return STATUS_OK;
}

/* The cell's value without spaces around it, and with a zero byte after it. */
static Text stored_value(StoredCell *cell) {
    Bytes *bytes = &cell->value.text;
    if (bytes->count == 0) {
        return LITERAL("");
    }
    Text text = {bytes->items, bytes->count};
    if (text.bytes[0] <= ' ' || text.bytes[text.length - 1] <= ' ') {
        text = text_trim(text);
    }
    bytes->items[text.bytes - bytes->items + text.length] = '\0'; /* bytes_append left room */
    return text;
}

/* A library that writes formulas cannot calculate them. It saves no result, or else a 0 and the
 * wish that a spreadsheet calculate them all. */
static bool is_uncalculated(SheetReader *reader) {
    StoredCell *cell = &reader->cell;
    if (!cell->has_formula || cell->kind == STORED_TEXT) {
        return cell->has_formula && !cell->has_value;
    }
    Text value = stored_value(cell);
    return value.length == 0 || (reader->lookups->workbook->awaits_calculation &&
                                 cell->kind == STORED_NUMBER && text_equals(value, LITERAL("0")));
}

static Text spell_error(Text value) {
    bool is_known = value.length > 1 && value.bytes[0] == '#' &&
                    strspn(value.bytes, "#/!?_0ABCDEFGHIJKLMNOPQRSTUVWXYZ") == value.length;
    return is_known ? value : LITERAL("#VALUE!");
}

static Text spell_truth(Text value) {
    if (text_equals(value, LITERAL("1")) || text_is_word(value, "true")) {
        return LITERAL("true");
    }
    bool is_false = text_equals(value, LITERAL("0")) || text_is_word(value, "false");
    return is_false ? LITERAL("false") : spell_error(value);
}

static Status spell_text(SheetReader *reader, Text *text) {
    reader->quoted.count = 0;
    TRY(stored_text_quote(reader->memory, &reader->cell.value.text, &reader->quoted));
    *text = (Text){reader->quoted.items, reader->quoted.count};
    return STATUS_OK;
}

static Status spell_shared(const SheetReader *reader, Text value, Text *text) {
    uint32_t number;
    if (!xml_number(value, reader->lookups->strings.ends.count, &number)) {
        return workbook_refuse(reader->xml.archive, "a cell refers to a text that is missing");
    }
    *text = shared_string(&reader->lookups->strings, number);
    return STATUS_OK;
}

/* The result may lie in `shown`. */
static Status spell_cell(SheetReader *reader, char shown[SHOWN_SIZE], Text *text) {
    StoredCell *cell = &reader->cell;
    Text value =
        cell->kind == STORED_TEXT ? (Text){NULL, cell->value.text.count} : stored_value(cell);
    *text = is_uncalculated(reader) ? LITERAL(UNCALCULATED_CELL) : LITERAL("");
    if (text->length > 0 || value.length == 0) {
        return STATUS_OK;
    }
    switch (cell->kind) {
    case STORED_NUMBER:
        *text = (Text){shown, show_number(reader->lookups->workbook, value, cell->format, shown)};
        *text = text->length > 0 ? *text : LITERAL("#NUM!");
        break;
    case STORED_SHARED:
        return spell_shared(reader, value, text);
    case STORED_TEXT:
        return spell_text(reader, text);
    case STORED_TRUTH:
        *text = spell_truth(value);
        break;
    case STORED_DATE:
        /* What is not plain, such as a time with a zone, is left to the column's type. */
        *text = (Text){shown, show_iso_date(value, cell->format, shown)};
        return text->length > 0 ? STATUS_OK : spell_text(reader, text);
    case STORED_ERROR:
        *text = spell_error(value);
        break;
    }
    return STATUS_OK;
}

static Status end_cell(SheetReader *reader) {
    char shown[SHOWN_SIZE];
    ShownCell cell = {reader->row, reader->cell.column};
    TRY(spell_cell(reader, shown, &cell.text));
    return cell.text.length > 0 ? reader->visit(reader->data, cell, &reader->xml.is_done)
                                : STATUS_OK;
}

static void start_in_cell(SheetReader *reader, const char *name) {
    StoredCell *cell = &reader->cell;
    XmlReader *xml = &reader->xml;
    if (xml->depth > CELL_DEPTH + 1) {
        rich_text_start(&cell->value, xml, name, xml->depth - CELL_DEPTH - 1);
    } else if (xml_is(name, "v")) {
        cell->has_value = true;
        cell->value.text.count = 0;
        xml->text = &cell->value.text;
    } else if (xml_is(name, "is")) {
        cell->has_value = true;
        cell->value.text.count = 0;
        cell->kind = STORED_TEXT;
    } else if (xml_is(name, "f")) {
        cell->has_formula = true;
    }
}

static Status start_element(XmlReader *xml, const char *name, const char **attributes) {
    SheetReader *reader = (SheetReader *)xml;
    if (xml->depth == DATA_DEPTH) {
        reader->is_in_data = xml_is(name, "sheetData");
    } else if (reader->is_in_data && xml->depth > CELL_DEPTH) {
        start_in_cell(reader, name);
    } else if (reader->is_in_data && xml->depth == CELL_DEPTH) {
        return xml_is(name, "c") ? start_cell(reader, attributes) : STATUS_OK;
    } else if (reader->is_in_data) {
        return xml_is(name, "row")
                   ? start_row(reader, attributes)
                   : workbook_refuse(xml->archive, "its sheet has something else among the rows");
    }
    return STATUS_OK;
}

static Status end_element(XmlReader *xml, const char *name) {
    SheetReader *reader = (SheetReader *)xml;
    bool is_cell = reader->is_in_data && xml->depth == CELL_DEPTH && xml_is(name, "c");
    return is_cell ? end_cell(reader) : STATUS_OK;
}

Status sheet_visit(const CellLookups *lookups, const Sheet *sheet, SheetVisitor visit, void *data) {
    const Archive *archive = lookups->workbook->archive;
    if (sheet->part == NO_PART) {
        return workbook_refuse(archive, "a sheet is missing");
    }
    SheetReader reader = {
        {archive, start_element, end_element}, lookups, archive->context->memory, visit, data};
    Status status = xml_read(&reader.xml, sheet->part);
    VECTOR_FREE(reader.memory, &reader.cell.value.text);
    VECTOR_FREE(reader.memory, &reader.quoted);
    return status;
}
