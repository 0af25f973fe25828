#include "io/place.h"

#include <assert.h>
#include <string.h>

#include "base/bytes.h"
#include "io/database/database.h"
#include "io/file/packing.h"
#include "io/workbook/write.h"

bool place_is_standard(const char *text, TableDirection direction) {
    return strcmp(text, "-") == 0 ||
           strcmp(text, direction == TABLE_INPUT ? "/dev/stdin" : "/dev/stdout") == 0;
}

static const char *after_scheme(const char *url) {
    assert(strstr(url, "://"));
    return strstr(url, "://") + strlen("://");
}

bool url_is_tangled(const char *url) {
    const char *rest = after_scheme(url);
    const char *last_at = strrchr(rest, '@');
    const char *password = strcasestr(rest, "password=");
    return (last_at && last_at != rest + strcspn(rest, "@/?")) ||
           (password && !memchr(rest, '?', (size_t)(password - rest)));
}

/* Keeps the user, the host and the database. */
static char *label_url(const char *url) {
    const char *rest = after_scheme(url);
    GString *label = g_string_new_len(url, rest - url);
    if (url_is_tangled(url)) {
        return g_string_free(g_string_append(label, "..."), FALSE);
    }
    const char *at = strchr(rest, '@');
    if (at) {
        g_string_append_len(label, rest, (gssize)strcspn(rest, ":@"));
        rest = at;
    }
    return g_string_free(g_string_append_len(label, rest, (gssize)strcspn(rest, "?")), FALSE);
}

static char *path_in(const char *folder, const char *table, const char *ending) {
    g_autofree char *name = g_strconcat(table, ending, NULL);
    return strcmp(folder, ".") == 0 ? g_steal_pointer(&name) : g_build_filename(folder, name, NULL);
}

static char *usual_path_in(const char *folder, const char *table, const Format *given) {
    return path_in(folder, table, (given ? given : DEFAULT_FORMAT)->endings[0]);
}

/* NULL if no file has one of the endings, and the given format where its ending tells one. */
static char *find_by_endings(const char *folder, const char *table, const Format *given,
                             const char *const *endings) {
    for (; *endings; endings++) {
        const Format *format = format_of_path(*endings);
        g_autofree char *path = path_in(folder, table, *endings);
        if ((!given || !format || given == format) && g_file_test(path, G_FILE_TEST_EXISTS)) {
            return g_steal_pointer(&path);
        }
    }
    return NULL;
}

/* The first file that exists, else the usual one. A new ending goes last, so that it changes the
 * table of no folder that had one. */
static char *find_in_folder(const char *folder, const char *table, const Format *given) {
    static const char *const FIRST[] = {".csv",   ".csv.gz",   ".tsv", ".tsv.gz",
                                        ".jsonl", ".jsonl.gz", NULL};
    static const char *const IN_ANY_FORMAT[] = {".csv", NULL};
    static const char *const LAST[] = {
        ".csv.zst", ".tsv.zst", ".jsonl.zst", ".xlsx",      ".json",     ".json.gz", ".json.zst",
        ".zip",     ".csv.zip", ".tsv.zip",   ".jsonl.zip", ".json.zip", NULL};
    char *path = find_by_endings(folder, table, given, FIRST);
    path = path ? path : find_by_endings(folder, table, NULL, IN_ANY_FORMAT);
    path = path ? path : find_by_endings(folder, table, given, LAST);
    return path ? path : usual_path_in(folder, table, given);
}

static Status refuse(Context *context, const char *table, const char *reason) {
    return diagnostics_error(context->diagnostics, STATUS_PROGRAM, (Location){0},
                             "the place of table %s %s", table, reason);
}

static Status refuse_ending(Context *context, const char *table) {
    g_autoptr(GPtrArray) endings = g_ptr_array_new();
    for (const Format *const *format = FORMATS; *format; format++) {
        g_ptr_array_add(endings, (char *)(*format)->endings[0]);
    }
    for (const DatabaseMethods *const *methods = DATABASES; *methods; methods++) {
        if ((*methods)->endings[0]) {
            g_ptr_array_add(endings, (char *)(*methods)->endings[0]);
        }
    }
    g_autofree char *list = alternatives_list((const char *const *)endings->pdata, endings->len);
    g_autofree char *reason =
        g_strconcat("names a format that is not written here; end it in ", list,
                    ", or pack a file with .gz or .zst after its ending", NULL);
    return refuse(context, table, reason);
}

/* Whether the file would be what its name promises. */
static bool is_written_as_named(const char *path, const TableOptions *options) {
    static const char *const UNWRITTEN[] = {
        ".7z",   ".br",      ".bz",      ".bz2",    ".bzip2",    ".gzip", ".lz",
        ".lz4",  ".lzma",    ".lzo",     ".rar",    ".snappy",   ".sz",   ".tar",
        ".tbz",  ".tbz2",    ".tgz",     ".txz",    ".tzst",     ".xz",   ".z",
        ".zipx", ".zstd",    ".numbers", ".ods",    ".xls",      ".xlsb", ".xlsm",
        ".xltx", ".accdb",   ".arrow",   ".arrows", ".avro",     ".dbf",  ".docx",
        ".dta",  ".duckdb",  ".feather", ".h5",     ".ipc",      ".mdb",  ".orc",
        ".parq", ".parquet", ".pdf",     ".pq",     ".sas7bdat", ".sav",  NULL};
    g_autofree char *inner = path_unpacked(path);
    const Format *named = format_of_path(path);
    bool is_database = false;
    for (const DatabaseMethods *const *methods = DATABASES; *methods; methods++) {
        is_database |= path_has_any_ending(inner, (*methods)->endings);
    }
    return packing_of_path(path) != PACKING_ZIP && packing_of_path(inner) == PACKING_NONE &&
           !is_database && !path_has_any_ending(inner, UNWRITTEN) &&
           (!named || !named->is_binary || options_format(options, path) == named);
}

static Status check_options(Context *context, TableDirection direction, const char *table,
                            const TableOptions *options, const Place *place) {
    if (place->database) {
        return STATUS_OK;
    }
    if (direction == TABLE_INPUT && options->query) {
        return refuse(context, table, "is a file, but a query needs a database; bind it to one");
    }
    if (direction == TABLE_OUTPUT && !is_written_as_named(place->address, options)) {
        return refuse_ending(context, table);
    }
    if (direction == TABLE_OUTPUT && options->sheet && !is_sheet_name(options->sheet) &&
        options_format(options, place->address) == &WORKBOOK_FORMAT) {
        return refuse(
            context, table,
            "is a workbook, where the option `sheet` needs a name of up to 31 "
            "characters, without any of []:*?/\\ or an apostrophe at either end; change it");
    }
    return STATUS_OK;
}

/* These may hold a password, so no message shows them. */
static bool is_other_connection(const char *text) {
    return strstr(text, "://") || strcasestr(text, "password=") ||
           g_str_has_prefix(text, "host=") || g_str_has_prefix(text, "dbname=") ||
           g_str_has_prefix(text, "postgresql:") || g_str_has_prefix(text, "postgres:");
}

Status place_resolve(Context *context, const char *text, bool is_default, TableDirection direction,
                     const char *table, const TableOptions *options, Place *place) {
    *place = (Place){database_of_url(text)};
    if (place->database) {
        place->address = g_strdup(text);
        place->label = label_url(text);
        return STATUS_OK;
    }
    if (is_other_connection(text) || text[0] == '\0') {
        return refuse(context, table,
                      "is neither a path nor a postgresql:// URL; give one of these");
    }
    bool is_folder = g_file_test(text, G_FILE_TEST_IS_DIR) || g_str_has_suffix(text, "/");
    if (place_is_standard(text, direction)) {
        place->address = g_strdup("-");
        place->label = g_strdup(direction == TABLE_INPUT ? "standard input" : "standard output");
        return check_options(context, direction, table, options, place);
    }
    place->database = is_folder ? NULL : database_of_file(text);
    if (!place->database && (is_folder || is_default)) {
        place->folder = g_strdup(text);
        place->address = direction == TABLE_INPUT ? find_in_folder(text, table, options->format)
                                                  : usual_path_in(text, table, options->format);
    } else {
        place->address = g_strdup(text);
    }
    place->label = g_strdup(place->address);
    return check_options(context, direction, table, options, place);
}

void place_clear(Place *place) {
    g_free(place->address);
    g_free(place->label);
    g_free(place->folder);
    *place = (Place){0};
}
