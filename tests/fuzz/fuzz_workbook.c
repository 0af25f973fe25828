/* A libFuzzer target for workbooks. Its input holds the XML of the parts, with a form feed between
 * them, and is put into a valid archive so that no checksum shields the readers. */
#include <zlib.h>

#include "read_table.h"

/* A part that the input lacks has its usual text, if there is one. */
static const char *const PARTS[][2] = {
    {"xl/a.xml"},
    {"xl/sharedStrings.xml"},
    {"xl/styles.xml"},
    {"xl/workbook.xml", "<workbook><sheets><sheet name='a' r:id='1'/></sheets></workbook>"},
    {"xl/_rels/workbook.xml.rels",
     "<r><Relationship Id='1' Type='/worksheet' Target='a.xml'/></r>"},
    {"_rels/.rels"},
    {"xl/b.xml"},
};

static void put_number(GString *out, uint64_t number, unsigned size) {
    for (; size > 0; size--, number >>= CHAR_BIT) {
        g_string_append_c(out, (char)number);
    }
}

/* The fields that a member's header and its entry in the directory share. */
static void put_fields(GString *out, const char *name, Text text) {
    put_number(out, 20, 10); /* the version, and zeros for the flags, the method and the time */
    put_number(out, crc32(0, (const Bytef *)text.bytes, (uInt)text.length), 4);
    put_number(out, text.length, 4);
    put_number(out, text.length, 4);
    put_number(out, strlen(name), 4);
}

static void put_member(GString *members, GString *directory, const char *name, Text text) {
    put_number(g_string_append(directory, "PK\1\2"), 20, 2);
    put_fields(directory, name, text);
    put_number(directory, 0, 10);
    put_number(directory, members->len, 4);
    g_string_append(directory, name);
    put_fields(g_string_append(members, "PK\3\4"), name, text);
    g_string_append_len(g_string_append(members, name), text.bytes, (gssize)text.length);
}

static Text take_part(Text *rest) {
    const char *end = memchr(rest->bytes, '\f', rest->length);
    Text part = {rest->bytes, end ? (size_t)(end - rest->bytes) : rest->length};
    *rest = text_from(*rest, part.length + (end != NULL));
    return part;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < CHOICE_COUNT) {
        return 0;
    }
    g_autoptr(GString) members = g_string_new(NULL);
    g_autoptr(GString) directory = g_string_new(NULL);
    Text rest = after_choices(data, size);
    uint64_t count = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(PARTS); i++) {
        Text part = take_part(&rest);
        part = part.length == 0 && PARTS[i][1] ? text_of(PARTS[i][1]) : part;
        if (part.length > 0) {
            put_member(members, directory, PARTS[i][0], part);
            count++;
        }
    }
    size_t directory_size = directory->len;
    put_number(g_string_append(directory, "PK\5\6"), 0, 4);
    put_number(directory, count, 2);
    put_number(directory, count, 2);
    put_number(directory, directory_size, 4);
    put_number(directory, members->len, 6);
    read_fuzzed_table(data, (Text){members->str, members->len},
                      (Text){directory->str, directory->len});
    return 0;
}
