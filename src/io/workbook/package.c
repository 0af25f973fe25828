#include "io/workbook/package.h"

enum { MOST_SHEETS = 10000 };

static const char ROOT_RELATIONSHIPS[] = "_rels/.rels";
static const char USUAL_MAIN_PART[] = "xl/workbook.xml";

static bool is_open_document(const Archive *archive) {
    return archive_find(archive, "mimetype") >= 0 && archive_find(archive, "content.xml") >= 0;
}

bool archive_is_document(const Archive *archive) {
    return archive_find(archive, ROOT_RELATIONSHIPS) >= 0 ||
           archive_find(archive, USUAL_MAIN_PART) >= 0 || is_open_document(archive);
}

static Status refuse_document(const Archive *archive) {
    return diagnostics_error(archive->context->diagnostics, STATUS_DATA, (Location){0},
                             "%s is a document or workbook of a kind that is not read here, such "
                             "as .ods or .xlsb; save its table as .xlsx or as CSV",
                             archive->label);
}

typedef struct {
    XmlReader xml;
    Workbook *workbook;
    char *main_part; /* its path from the root, like "/xl/workbook.xml" */
    char *folder;    /* of the part whose relationships are read */
} PackageReader;

/* Some writers part folders with a backslash. */
static int64_t find_part(const Archive *archive, const char *path) {
    const char *name = path + strspn(path, "/");
    g_autofree char *other = g_strdelimit(g_strdup(name), "/", '\\');
    int64_t part = archive_find(archive, name);
    return part >= 0 ? part : archive_find(archive, other);
}

static char *resolve_target(const PackageReader *reader, const char **attributes) {
    const char *target = xml_attribute(attributes, "Target");
    g_autofree char *unescaped = g_uri_unescape_string(target, NULL);
    return g_canonicalize_filename(unescaped ? unescaped : target, reader->folder);
}

static Status note_main_part(XmlReader *xml, G_GNUC_UNUSED const char *name,
                             const char **attributes) {
    PackageReader *reader = (PackageReader *)xml;
    if (g_str_has_suffix(xml_attribute(attributes, "Type"), "/officeDocument")) {
        g_free(reader->main_part);
        reader->main_part = resolve_target(reader, attributes);
    }
    return STATUS_OK;
}

static Status keep_name(Workbook *workbook, const char *name, const char **kept) {
    char *copy = arena_allocate(&workbook->names, strlen(name) + 1, 1);
    TRY_ALLOCATE(copy);
    *kept = memcpy(copy, name, strlen(name) + 1);
    return STATUS_OK;
}

static Status add_sheet(Workbook *workbook, const char **attributes) {
    if (workbook->sheets.count == MOST_SHEETS) {
        return workbook_refuse(workbook->archive, "it has over 10,000 sheets");
    }
    const char *state = xml_attribute(attributes, "state");
    Sheet sheet = {.part = NO_PART,
                   .is_hidden = xml_is(state, "hidden") || xml_is(state, "veryHidden"),
                   .has_cells = true};
    TRY(keep_name(workbook, xml_attribute(attributes, "name"), &sheet.name));
    TRY(keep_name(workbook, xml_attribute(attributes, "id"), &sheet.relationship));
    return VECTOR_PUSH(workbook->names.memory, &workbook->sheets, sheet);
}

/* Extensions use the same names further down. */
static Status note_setting(XmlReader *xml, const char *name, const char **attributes) {
    Workbook *workbook = ((PackageReader *)xml)->workbook;
    if (xml->depth == 1 && !xml_is(name, "workbook")) {
        return refuse_document(xml->archive);
    }
    if (xml->depth == 2 && xml_is(name, "workbookPr")) {
        workbook->counts_from_1904 = xml_flag(attributes, "date1904");
    } else if (xml->depth == 2 && xml_is(name, "calcPr")) {
        workbook->awaits_calculation = xml_flag(attributes, "fullCalcOnLoad");
    }
    return xml->depth == 3 && xml_is(name, "sheet") ? add_sheet(workbook, attributes) : STATUS_OK;
}

static Status note_relationship(XmlReader *xml, const char *name, const char **attributes) {
    PackageReader *reader = (PackageReader *)xml;
    Workbook *workbook = reader->workbook;
    if (!xml_is(name, "Relationship")) {
        return STATUS_OK;
    }
    const char *type = xml_attribute(attributes, "Type");
    const char *id = xml_attribute(attributes, "Id");
    g_autofree char *path = resolve_target(reader, attributes);
    int64_t part = find_part(xml->archive, path);
    if (g_str_has_suffix(type, "/sharedStrings")) {
        workbook->strings_part = part;
    } else if (g_str_has_suffix(type, "/styles")) {
        workbook->styles_part = part;
    }
    for (size_t i = 0; i < workbook->sheets.count; i++) {
        Sheet *sheet = &workbook->sheets.items[i];
        if (xml_is(sheet->relationship, id)) {
            sheet->part = part;
            sheet->has_cells = g_str_has_suffix(type, "/worksheet");
        }
    }
    return context_poll(xml->archive->context);
}

static Status read_part(PackageReader *reader, const char *path,
                        Status (*start)(XmlReader *, const char *, const char **)) {
    const Archive *archive = reader->workbook->archive;
    int64_t part = find_part(archive, path);
    reader->xml = (XmlReader){archive, start};
    return part == NO_PART ? workbook_refuse(archive, "a part is missing")
                           : xml_read(&reader->xml, part);
}

static Status read_package(PackageReader *reader) {
    const Archive *archive = reader->workbook->archive;
    if (archive_find(archive, ROOT_RELATIONSHIPS) >= 0) {
        TRY(read_part(reader, ROOT_RELATIONSHIPS, note_main_part));
    }
    if (is_open_document(archive) || path_has_ending(reader->main_part, ".bin")) {
        return refuse_document(archive);
    }
    TRY(read_part(reader, reader->main_part, note_setting));
    g_free(reader->folder);
    reader->folder = g_path_get_dirname(reader->main_part);
    g_autofree char *file = g_path_get_basename(reader->main_part);
    g_autofree char *path = g_strconcat(reader->folder, "/_rels/", file, ".rels", NULL);
    return read_part(reader, path, note_relationship);
}

Status package_open(const Archive *archive, Workbook *workbook) {
    *workbook = (Workbook){archive,
                           {.memory = archive->context->memory},
                           .strings_part = NO_PART,
                           .styles_part = NO_PART};
    PackageReader reader = {.workbook = workbook,
                            .main_part = g_strconcat("/", USUAL_MAIN_PART, NULL),
                            .folder = g_strdup("/")};
    Status status = read_package(&reader);
    g_free(reader.main_part);
    g_free(reader.folder);
    TRY(status);
    /* Without its styles, a date would pass for a number. */
    if (workbook->styles_part == NO_PART) {
        workbook->styles_part = find_part(archive, "xl/styles.xml");
    }
    if (workbook->strings_part == NO_PART) {
        workbook->strings_part = find_part(archive, "xl/sharedStrings.xml");
    }
    return STATUS_OK;
}

void package_close(Workbook *workbook) {
    if (workbook->archive) {
        VECTOR_FREE(workbook->names.memory, &workbook->sheets);
        arena_clear(&workbook->names);
    }
}
