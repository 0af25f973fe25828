#include "cli/grid.h"

#include <string.h>

#include "cli/json.h"

enum { ROWS_BETWEEN_CHECKS = 1024, WIDEST_PADDING = 60 };

typedef struct {
    const char *text;
    size_t length;
    StratalKind kind;
} GridCell;

typedef void (*CellWriter)(GridCell cell, GString *out);

static bool is_number(StratalKind kind) {
    return kind == STRATAL_KIND_INTEGER || kind == STRATAL_KIND_DECIMAL;
}

static bool write_cell(const Grid *grid, size_t row, size_t column, CellWriter write,
                       GString *out) {
    GridCell cell = {.kind = stratal_table_kind(grid->table, row, column)};
    cell.text = stratal_table_text(grid->table, row, column, &cell.length);
    if (cell.text) {
        write(cell, out);
    }
    return cell.text != NULL;
}

/* After standard output has failed there is no point in going on; the caller reports that. */
static bool goes_on(const Grid *grid, size_t row) {
    return row % ROWS_BETWEEN_CHECKS != 0 ||
           (console_flush_if_full(grid->console) && !grid->is_stopped(grid->data));
}

static void write_csv(GridCell cell, GString *out) {
    if (cell.length > 0 && strcspn(cell.text, ",\"\r\n") == cell.length) {
        g_string_append_len(out, cell.text, (gssize)cell.length);
        return;
    }
    g_string_append_c(out, '"');
    for (size_t index = 0; index < cell.length; index++) {
        if (cell.text[index] == '"') {
            g_string_append_c(out, '"');
        }
        g_string_append_c(out, cell.text[index]);
    }
    g_string_append_c(out, '"');
}

static void write_json(GridCell cell, GString *out) {
    if (is_number(cell.kind)) {
        g_string_append(out, cell.text);
    } else {
        json_append_text(out, cell.text, cell.length);
    }
}

/* Strings are quoted, so that "7" differs from 7 and can be pasted into the next question. */
static void write_for_people(GridCell cell, GString *out) {
    if (cell.kind == STRATAL_KIND_STRING) {
        json_append_text(out, cell.text, cell.length);
    } else {
        g_string_append(out, cell.text);
    }
}

static bool write_row(const Grid *grid, size_t row, CellWriter write) {
    for (size_t column = 0; column < stratal_table_width(grid->table); column++) {
        g_string_append(grid->console->out, column ? "," : "");
        if (!write_cell(grid, row, column, write, grid->console->out)) {
            return false;
        }
    }
    return goes_on(grid, row);
}

static void write_names(const Grid *grid, CellWriter write) {
    for (size_t column = 0; column < stratal_table_width(grid->table); column++) {
        const char *name = stratal_table_column_name(grid->table, column);
        g_string_append(grid->console->out, column ? "," : "");
        write((GridCell){name, strlen(name), STRATAL_KIND_STRING}, grid->console->out);
    }
}

static bool print_csv(const Grid *grid) {
    write_names(grid, write_csv);
    g_string_append_c(grid->console->out, '\n');
    for (size_t row = 0; row < stratal_table_row_count(grid->table); row++) {
        if (!write_row(grid, row, write_csv)) {
            return false;
        }
        g_string_append_c(grid->console->out, '\n');
    }
    return true;
}

static bool print_json(const Grid *grid) {
    GString *out = g_string_append(grid->console->out, "{\"columns\": [");
    write_names(grid, write_json);
    g_string_append(out, "], \"rows\": [");
    for (size_t row = 0; row < stratal_table_row_count(grid->table); row++) {
        g_string_append(out, row ? ",\n  [" : "\n  [");
        if (!write_row(grid, row, write_json)) {
            return false;
        }
        g_string_append_c(out, ']');
    }
    g_string_append(out, "]}\n");
    return true;
}

/* In a terminal's cells. */
static size_t text_width(const char *text) {
    size_t width = 0;
    for (; *text; text = g_utf8_next_char(text)) {
        gunichar letter = g_utf8_get_char(text);
        if (!g_unichar_iszerowidth(letter)) {
            width += g_unichar_iswide(letter) ? 2 : 1;
        }
    }
    return width;
}

typedef struct {
    size_t width;
    bool has_text; /* a column of numbers alone is set to the right */
} GridColumn;

static bool measure(const Grid *grid, size_t row_count, size_t column, GridColumn *layout) {
    g_autoptr(GString) text = g_string_new(NULL);
    layout->width = text_width(stratal_table_column_name(grid->table, column));
    for (size_t row = 0; row < row_count; row++) {
        if (!write_cell(grid, row, column, write_for_people, g_string_truncate(text, 0)) ||
            !goes_on(grid, row)) {
            return false;
        }
        size_t width = text_width(text->str);
        layout->width = MAX(layout->width, MIN(width, WIDEST_PADDING));
        layout->has_text |= !is_number(stratal_table_kind(grid->table, row, column));
    }
    return true;
}

static void write_padded(const Grid *grid, const GridColumn *layouts, size_t column,
                         const char *text) {
    size_t width = text_width(text);
    int padding = (int)(MAX(layouts[column].width, width) - width);
    bool is_last = column + 1 == stratal_table_width(grid->table);
    int before = layouts[column].has_text ? 0 : padding;
    g_string_append_printf(grid->console->out, "%*s%s%*s%s", before, "", text,
                           is_last ? 0 : padding - before, "", is_last ? "\n" : "  ");
}

static void write_heading(const Grid *grid, const GridColumn *layouts) {
    size_t width = stratal_table_width(grid->table);
    for (size_t column = 0; column < width; column++) {
        write_padded(grid, layouts, column, stratal_table_column_name(grid->table, column));
    }
    for (size_t column = 0; column < width; column++) {
        g_autofree char *line = g_strnfill(layouts[column].width, '-');
        write_padded(grid, layouts, column, line);
    }
}

static bool print_aligned(const Grid *grid, GridColumn *layouts) {
    size_t width = stratal_table_width(grid->table);
    size_t total = stratal_table_row_count(grid->table);
    size_t shown = grid->most_rows ? MIN(total, grid->most_rows) : total;
    for (size_t column = 0; column < width; column++) {
        if (!measure(grid, shown, column, &layouts[column])) {
            return false;
        }
    }
    write_heading(grid, layouts);
    g_autoptr(GString) text = g_string_new(NULL);
    for (size_t row = 0; row < shown; row++) {
        for (size_t column = 0; column < width; column++) {
            write_cell(grid, row, column, write_for_people, g_string_truncate(text, 0));
            write_padded(grid, layouts, column, text->str);
        }
        if (!goes_on(grid, row)) {
            return false;
        }
    }
    g_string_append_printf(grid->console->out, "(%zu %s%s)\n", total, total == 1 ? "row" : "rows",
                           shown < total ? "; `rows 0` shows them all" : "");
    return true;
}

bool grid_print(const Grid *grid, GridStyle style) {
    if (style == GRID_JSON) {
        return print_json(grid);
    }
    if (stratal_table_width(grid->table) == 0) {
        g_string_append(grid->console->out,
                        stratal_table_row_count(grid->table) ? "yes\n" : "no\n");
        return true;
    }
    if (style == GRID_CSV) {
        return print_csv(grid);
    }
    GridColumn *layouts = g_new0(GridColumn, stratal_table_width(grid->table));
    bool is_whole = print_aligned(grid, layouts);
    g_free(layouts);
    return is_whole;
}
