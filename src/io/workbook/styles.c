#include "io/workbook/styles.h"

/* Those from 27 on are East Asian and Thai. */
static NumberMeaning builtin_meaning(uint32_t id) {
    static const struct {
        uint32_t first;
        uint32_t last;
        NumberMeaning meaning;
    } RANGES[] = {
        {14, 17, SHOWS_DATE},     {18, 21, SHOWS_TIME},      {22, 22, SHOWS_TIMESTAMP},
        {27, 31, SHOWS_DATE},     {32, 35, SHOWS_TIME},      {36, 36, SHOWS_DATE},
        {46, 46, SHOWS_DURATION}, {45, 47, SHOWS_TIME},      {50, 58, SHOWS_DATE},
        {71, 74, SHOWS_DATE},     {77, 77, SHOWS_TIMESTAMP}, {79, 79, SHOWS_DURATION},
        {75, 80, SHOWS_TIME},     {81, 81, SHOWS_DATE},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(RANGES); i++) {
        if (id >= RANGES[i].first && id <= RANGES[i].last) {
            return RANGES[i].meaning;
        }
    }
    return SHOWS_NUMBER;
}

/* What the first section of a format's code asks for. */
typedef struct {
    bool has_day;  /* or year */
    bool has_m;    /* a month, or beside hours or seconds a minute */
    bool has_hour; /* or second */
    bool has_elapsed;
    bool has_digit;
} FormatSigns;

static const char *after_sign(const char *code, char sign) {
    const char *found = strchrnul(code, sign);
    return *found ? found + 1 : found;
}

/* Notes the token that `code` starts with, and gives the next. */
static const char *take_token(const char *code, FormatSigns *signs) {
    char sign = g_ascii_tolower(*code);
    if (sign == '"') {
        return after_sign(code + 1, '"');
    }
    if (sign == '[') {
        size_t letters = strspn(code + 1, "hHmMsS");
        signs->has_elapsed |= letters > 0 && code[1 + letters] == ']';
        return after_sign(code, ']');
    }
    if (strchr("\\_*", sign) && code[1]) {
        return code + 2;
    }
    if (sign == '.' && (signs->has_hour || signs->has_elapsed)) {
        return code + 1 + strspn(code + 1, "0"); /* the fraction of a second */
    }
    signs->has_day |= sign == 'd' || sign == 'y';
    signs->has_m |= sign == 'm';
    signs->has_hour |= sign == 'h' || sign == 's';
    signs->has_digit |= strchr("0#?", sign) || g_ascii_strncasecmp(code, "General", 7) == 0;
    return code + 1;
}

static NumberFormat format_of_code(const char *code) {
    size_t zeros = strspn(code, "0");
    if (zeros > 0 && zeros <= MOST_PADDED_DIGITS && (code[zeros] == '\0' || code[zeros] == ';')) {
        return (NumberFormat){SHOWS_NUMBER, (unsigned)zeros};
    }
    FormatSigns signs = {0};
    while (*code && *code != ';') {
        code = take_token(code, &signs);
    }
    if (signs.has_digit) {
        return (NumberFormat){SHOWS_NUMBER};
    }
    if (signs.has_elapsed) {
        return (NumberFormat){SHOWS_DURATION};
    }
    if (signs.has_hour) {
        return (NumberFormat){signs.has_day ? SHOWS_TIMESTAMP : SHOWS_TIME};
    }
    return (NumberFormat){signs.has_day || signs.has_m ? SHOWS_DATE : SHOWS_NUMBER};
}

typedef struct {
    uint32_t id;
    NumberFormat format;
} CustomFormat;

typedef struct {
    XmlReader xml;
    Memory *memory;
    bool is_in_cell_styles;
    VECTOR(CustomFormat) customs;
    VECTOR(uint32_t) ids; /* of each style's format */
} StylesReader;

static Status note_style(XmlReader *xml, const char *name, const char **attributes) {
    StylesReader *reader = (StylesReader *)xml;
    if (xml->depth == 2) {
        reader->is_in_cell_styles = xml_is(name, "cellXfs");
    }
    uint32_t id;
    if (!xml_number(text_of(xml_attribute(attributes, "numFmtId")), UINT32_MAX, &id)) {
        id = 0;
    }
    if (xml->depth == 3 && xml_is(name, "numFmt")) {
        CustomFormat custom = {id, format_of_code(xml_attribute(attributes, "formatCode"))};
        return VECTOR_PUSH(reader->memory, &reader->customs, custom);
    }
    return reader->is_in_cell_styles && xml->depth == 3 && xml_is(name, "xf")
               ? VECTOR_PUSH(reader->memory, &reader->ids, id)
               : STATUS_OK;
}

static NumberFormat format_of_id(const StylesReader *reader, uint32_t id) {
    for (size_t i = 0; i < reader->customs.count; i++) {
        if (reader->customs.items[i].id == id) {
            return reader->customs.items[i].format;
        }
    }
    return (NumberFormat){builtin_meaning(id)};
}

static Status read_formats(StylesReader *reader, int64_t part, StyleFormats *formats) {
    TRY(part == NO_PART ? STATUS_OK : xml_read(&reader->xml, part));
    for (size_t i = 0; i < reader->ids.count; i++) {
        TRY(context_poll(reader->xml.archive->context));
        TRY(VECTOR_PUSH(reader->memory, formats, format_of_id(reader, reader->ids.items[i])));
    }
    return STATUS_OK;
}

Status styles_read(const Workbook *workbook, StyleFormats *formats) {
    StylesReader reader = {{workbook->archive, note_style}, workbook->archive->context->memory};
    Status status = read_formats(&reader, workbook->styles_part, formats);
    VECTOR_FREE(reader.memory, &reader.customs);
    VECTOR_FREE(reader.memory, &reader.ids);
    return status;
}
