#include "io/workbook/xml.h"

#include <expat.h>

/* Expat scans an unfinished tag again with each piece, so its size must be limited. */
enum { MOST_TAG_BYTES = 16 * 1024 * 1024 };

/* clang-format off */
#define EXPAT_FUNCTIONS(X) \
    X(XML_GetErrorCode) X(XML_Parse) X(XML_ParserCreate_MM) X(XML_ParserFree) \
    X(XML_SetCharacterDataHandler) X(XML_SetElementHandler) X(XML_SetStartDoctypeDeclHandler) \
    X(XML_SetUserData) X(XML_StopParser)
/* clang-format on */

typedef struct {
    EXPAT_FUNCTIONS(LIBRARY_POINTER)
} Libexpat;

typedef struct {
    XmlReader *reader;
    Memory *memory;
    Libexpat expat;
    XML_Parser parser;
    Status status;      /* of the handlers, which Expat may call again after it was stopped */
    size_t quiet_bytes; /* given to Expat since it last called one */
} XmlParsing;

/* Expat passes no data to its allocator. */
static _Thread_local Memory *parser_memory;

static void *parser_allocate(size_t size) {
    return memory_allocate(parser_memory, size, 1);
}

static void *parser_resize(void *block, size_t size) {
    return memory_resize(parser_memory, block, size, 1);
}

static void parser_free(void *block) {
    memory_free(parser_memory, block);
}

Status workbook_refuse(const Archive *archive, const char *cause) {
    return diagnostics_error(archive->context->diagnostics, STATUS_DATA, (Location){0},
                             "%s: the workbook is damaged: %s; copy or export the file again",
                             archive->label, cause);
}

Status workbook_refuse_size(const Archive *archive) {
    return diagnostics_error(archive->context->diagnostics, STATUS_LIMIT, (Location){0},
                             "%s: the workbook has a part that is over the limit of %u GiB when "
                             "unpacked; save the sheet as CSV",
                             archive->label, (unsigned)(MOST_UNPACKED_BYTES >> 30));
}

static inline const char *without_prefix(const char *name) {
    for (const char *at = name; *at; at++) {
        if (*at == ':') {
            return at + 1;
        }
    }
    return name;
}

const char *xml_attribute(const char **attributes, const char *name) {
    for (; *attributes; attributes += 2) {
        if (xml_is(without_prefix(*attributes), name) && !g_str_has_prefix(*attributes, "xmlns")) {
            return attributes[1];
        }
    }
    return "";
}

bool xml_flag(const char **attributes, const char *name) {
    const char *value = xml_attribute(attributes, name);
    return xml_is(value, "1") || xml_is(value, "true");
}

bool xml_number(Text text, uint64_t limit, uint32_t *number) {
    uint64_t value = 0;
    for (size_t i = 0; i < text.length; i++) {
        value = value * 10 + (unsigned char)(text.bytes[i] - '0');
        if (!g_ascii_isdigit(text.bytes[i]) || value >= limit) {
            return false;
        }
    }
    *number = (uint32_t)value;
    return text.length > 0;
}

static inline bool is_going(XmlParsing *parsing) {
    parsing->quiet_bytes = 0;
    return parsing->status == STATUS_OK && !parsing->reader->is_done;
}

static inline void stop_unless_going(XmlParsing *parsing) {
    if (!is_going(parsing)) {
        parsing->expat.XML_StopParser(parsing->parser, XML_FALSE);
    }
}

static void on_start(void *data, const char *name, const char **attributes) {
    XmlParsing *parsing = data;
    XmlReader *reader = parsing->reader;
    if (is_going(parsing)) {
        reader->depth++;
        reader->text = NULL;
        parsing->status = reader->start(reader, without_prefix(name), attributes);
        stop_unless_going(parsing);
    }
}

static void on_end(void *data, const char *name) {
    XmlParsing *parsing = data;
    XmlReader *reader = parsing->reader;
    if (is_going(parsing)) {
        reader->text = NULL;
        parsing->status = reader->end ? reader->end(reader, without_prefix(name)) : STATUS_OK;
        reader->depth--;
        stop_unless_going(parsing);
    }
}

static void on_text(void *data, const char *bytes, int length) {
    XmlParsing *parsing = data;
    if (is_going(parsing) && parsing->reader->text) {
        parsing->status =
            bytes_append(parsing->memory, parsing->reader->text, (Text){bytes, (size_t)length});
        stop_unless_going(parsing);
    }
}

/* The format forbids one, and without it no entity can be declared, expanded or fetched. */
static void on_doctype(void *data, G_GNUC_UNUSED const char *name, G_GNUC_UNUSED const char *system,
                       G_GNUC_UNUSED const char *public, G_GNUC_UNUSED int has_subset) {
    XmlParsing *parsing = data;
    parsing->status = workbook_refuse(parsing->reader->archive, "its XML has a DOCTYPE");
    stop_unless_going(parsing);
}

/* An empty piece ends the part. */
static Status parse_piece(void *data, Text piece) {
    XmlParsing *parsing = data;
    const Archive *archive = parsing->reader->archive;
    parsing->quiet_bytes += piece.length;
    if (parsing->quiet_bytes > MOST_TAG_BYTES) {
        return workbook_refuse(archive, "its XML has a tag of over 16 MiB");
    }
    if (parsing->expat.XML_Parse(parsing->parser, piece.bytes, (int)piece.length,
                                 piece.length == 0) == XML_STATUS_OK ||
        !is_going(parsing)) {
        return parsing->status;
    }
    return parsing->expat.XML_GetErrorCode(parsing->parser) == XML_ERROR_NO_MEMORY
               ? STATUS_LIMIT
               : workbook_refuse(archive, "its XML is not well-formed");
}

static Status parse_member(XmlParsing *parsing, int64_t member) {
    const Libexpat *expat = &parsing->expat;
    XmlReader *reader = parsing->reader;
    expat->XML_SetUserData(parsing->parser, parsing);
    expat->XML_SetElementHandler(parsing->parser, on_start, on_end);
    expat->XML_SetCharacterDataHandler(parsing->parser, on_text);
    expat->XML_SetStartDoctypeDeclHandler(parsing->parser, on_doctype);
    TRY(archive_stream(reader->archive, member, parse_piece, parsing, &reader->is_done));
    return reader->is_done ? STATUS_OK : parse_piece(parsing, LITERAL(""));
}

Status xml_read(XmlReader *reader, int64_t member) {
    static const XML_Memory_Handling_Suite ALLOCATOR = {parser_allocate, parser_resize,
                                                        parser_free};
    const Archive *archive = reader->archive;
    if (archive_size(archive, member) > MOST_UNPACKED_BYTES) {
        return workbook_refuse_size(archive);
    }
    XmlParsing parsing = {reader, archive->context->memory};
    TRY(library_load(archive->context, LIBRARY_EXPAT, LIBRARY_NAMES(EXPAT_FUNCTIONS),
                     &parsing.expat, "read", archive->label));
    parser_memory = parsing.memory;
    parsing.parser = parsing.expat.XML_ParserCreate_MM(NULL, &ALLOCATOR, NULL);
    TRY_ALLOCATE(parsing.parser);
    Status status = parse_member(&parsing, member);
    parsing.expat.XML_ParserFree(parsing.parser);
    return status;
}
