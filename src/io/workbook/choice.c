#include "io/workbook/choice.h"

#include "io/file/name_list.h"
#include "io/read/names.h"

enum { GLANCED_ROWS = 100 };

static Status refuse_choice(const Workbook *workbook, const char *table, const char *cause) {
    g_auto(NameList) listed = name_list_new();
    for (size_t i = 0; i < workbook->sheets.count; i++) {
        const Sheet *sheet = &workbook->sheets.items[i];
        if (sheet->has_cells) {
            name_list_add(&listed, sheet->name);
            g_string_append(listed.text, sheet->is_hidden && listed.count <= MOST_LISTED_NAMES
                                             ? " (hidden)"
                                             : "");
        }
    }
    const Archive *archive = workbook->archive;
    if (listed.count == 0) {
        return diagnostics_error(
            archive->context->diagnostics, STATUS_DATA, (Location){0},
            "%s: the workbook has no sheet of cells; check the export that wrote it",
            archive->label);
    }
    return diagnostics_error(archive->context->diagnostics, STATUS_DATA, (Location){0},
                             "%s: %s; choose among %s with --set %s.sheet=NAME", archive->label,
                             cause, listed.text->str, table);
}

/* An exact name wins over alike ones. Gives NULL unless one sheet is meant. */
static const Sheet *find_named(const Workbook *workbook, const char *name) {
    const Sheet *alike = NULL;
    size_t alike_count = 0;
    for (size_t i = 0; i < workbook->sheets.count; i++) {
        const Sheet *sheet = &workbook->sheets.items[i];
        if (sheet->has_cells && strcmp(sheet->name, name) == 0) {
            return sheet;
        }
        if (sheet->has_cells && names_are_alike(text_of(sheet->name), text_of(name))) {
            alike = sheet;
            alike_count++;
        }
    }
    return alike_count == 1 ? alike : NULL;
}

/* What the first rows of a sheet show. */
typedef struct {
    const TableSchema *schema;
    uint32_t row;
    uint32_t row_count;
    uint32_t width;
    uint32_t last_named; /* the rightmost column that has a declared column's name, or 0 */
} SheetGlance;

static Status glance_at_cell(void *data, ShownCell cell, bool *is_done) {
    SheetGlance *glance = data;
    glance->row_count += cell.row > glance->row;
    glance->row = cell.row;
    glance->width = MAX(glance->width, cell.column);
    *is_done = glance->row_count > GLANCED_ROWS;
    Text name = text_take(&cell.text, LITERAL("\"")) ? (Text){cell.text.bytes, cell.text.length - 1}
                                                     : cell.text;
    for (unsigned i = 0; i < glance->schema->width; i++) {
        if (names_may_match(glance->schema->columns[i].name, text_trim(name))) {
            glance->last_named = MAX(glance->last_named, cell.column);
        }
    }
    return STATUS_OK;
}

/* A sheet without a header may continue the table, unless it is too narrow for that, as a sheet of
 * notes is. Gives NULL unless one sheet is left. */
static Status find_only(const CellLookups *lookups, const TableSchema *schema, const Sheet **only) {
    const Workbook *workbook = lookups->workbook;
    size_t filled_count = 0;
    size_t named_count = 0;
    uint32_t last_named = 0;
    uint32_t widest_unnamed = 0;
    for (size_t i = 0; i < workbook->sheets.count && named_count < 2; i++) {
        const Sheet *sheet = &workbook->sheets.items[i];
        SheetGlance glance = {schema};
        TRY(sheet->has_cells && !sheet->is_hidden
                ? sheet_visit(lookups, sheet, glance_at_cell, &glance)
                : STATUS_OK);
        filled_count += glance.width > 0;
        if (glance.last_named > 0) {
            named_count++;
            last_named = glance.last_named;
            *only = sheet;
        } else if (glance.width > 0) {
            widest_unnamed = MAX(widest_unnamed, glance.width);
            *only = named_count == 0 ? sheet : *only;
        }
    }
    *only = filled_count == 1 || (named_count == 1 && widest_unnamed < last_named) ? *only : NULL;
    return STATUS_OK;
}

Status sheet_choose(const CellLookups *lookups, const TableSchema *schema, const char *option,
                    const Sheet **chosen) {
    const Workbook *workbook = lookups->workbook;
    const char *table = schema->name;
    if (!option && workbook->sheets.count == 1 && workbook->sheets.items->has_cells) {
        *chosen = workbook->sheets.items;
        return STATUS_OK;
    }
    *chosen = find_named(workbook, option ? option : table);
    if (option && !*chosen) {
        g_autoptr(GString) cause = g_string_new("the workbook has no sheet called ");
        text_show(text_of(option), cause);
        return refuse_choice(workbook, table, cause->str);
    }
    if (option || (*chosen && !(*chosen)->is_hidden)) {
        return STATUS_OK;
    }
    if (*chosen) {
        return refuse_choice(workbook, table, "the sheet with the table's name is hidden");
    }
    TRY(find_only(lookups, schema, chosen));
    return *chosen ? STATUS_OK : refuse_choice(workbook, table, "the workbook has several sheets");
}
