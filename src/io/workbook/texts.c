#include "io/workbook/texts.h"

#include "io/csv/quote.h"

enum { ESCAPE_SIZE = 7 };

/* The UTF-16 code unit of the _xHHHH_ that the text starts with, or -1. */
static int read_escape(Text text) {
    if (text.length < ESCAPE_SIZE || !text_take(&text, LITERAL("_x")) || text.bytes[4] != '_') {
        return -1;
    }
    int unit = 0;
    for (size_t i = 0; i < 4 && unit >= 0; i++) {
        int digit = g_ascii_xdigit_value(text.bytes[i]);
        unit = digit < 0 ? -1 : unit * 16 + digit;
    }
    return unit;
}

bool starts_with_escape(Text text) {
    return read_escape(text) >= 0;
}

/* Half a surrogate pair becomes invalid UTF-8, and so a bad cell. */
static gunichar take_escape(Text *text) {
    gunichar unit = (gunichar)read_escape(*text);
    *text = text_from(*text, ESCAPE_SIZE);
    int next = read_escape(*text);
    if (unit < 0xd800 || unit > 0xdbff || next < 0xdc00 || next > 0xdfff) {
        return unit;
    }
    *text = text_from(*text, ESCAPE_SIZE);
    return 0x10000 + ((unit & 0x3ff) << 10 | ((gunichar)next & 0x3ff));
}

static void unescape(Bytes *stored) {
    Text rest = {stored->items, stored->count};
    stored->count = 0;
    while (rest.length > 0) {
        if (starts_with_escape(rest)) {
            stored->count +=
                (size_t)g_unichar_to_utf8(take_escape(&rest), stored->items + stored->count);
        } else {
            stored->items[stored->count++] = rest.bytes[0];
            rest = text_from(rest, 1);
        }
    }
}

Status stored_text_quote(Memory *memory, Bytes *stored, Bytes *out) {
    if (stored->count == 0) {
        return STATUS_OK;
    }
    if (memchr(stored->items, '_', stored->count)) {
        unescape(stored);
    }
    Text text = {stored->items, stored->count};
    TRY(VECTOR_RESERVE(memory, out, out->count + csv_quoted_bound(text)));
    out->count = (size_t)(csv_quote(out->items + out->count, text) - out->items);
    return STATUS_OK;
}

void rich_text_start(RichText *rich, XmlReader *xml, const char *name, unsigned level) {
    if (level == 1) {
        rich->is_in_run = xml_is(name, "r");
    }
    if (xml_is(name, "t") && level == 1U + rich->is_in_run) {
        xml->text = &rich->text;
    }
}

typedef struct {
    XmlReader xml;
    Memory *memory;
    SharedStrings *strings;
    RichText rich;
} StringsReader;

enum { STRING_DEPTH = 2 };

static Status start_element(XmlReader *xml, const char *name,
                            G_GNUC_UNUSED const char **attributes) {
    StringsReader *reader = (StringsReader *)xml;
    if (xml->depth == STRING_DEPTH) {
        reader->rich.text.count = 0;
    } else if (xml->depth > STRING_DEPTH) {
        rich_text_start(&reader->rich, xml, name, xml->depth - STRING_DEPTH);
    }
    return STATUS_OK;
}

static Status end_element(XmlReader *xml, const char *name) {
    StringsReader *reader = (StringsReader *)xml;
    SharedStrings *strings = reader->strings;
    if (xml->depth != STRING_DEPTH || !xml_is(name, "si")) {
        return STATUS_OK;
    }
    TRY(stored_text_quote(reader->memory, &reader->rich.text, &strings->quoted));
    return VECTOR_PUSH(reader->memory, &strings->ends, strings->quoted.count);
}

Status shared_strings_read(const Workbook *workbook, SharedStrings *strings) {
    StringsReader reader = {{workbook->archive, start_element, end_element},
                            workbook->archive->context->memory,
                            strings};
    Status status = workbook->strings_part == NO_PART
                        ? STATUS_OK
                        : xml_read(&reader.xml, workbook->strings_part);
    VECTOR_FREE(reader.memory, &reader.rich.text);
    return status;
}

void shared_strings_free(Memory *memory, SharedStrings *strings) {
    VECTOR_FREE(memory, &strings->quoted);
    VECTOR_FREE(memory, &strings->ends);
}
