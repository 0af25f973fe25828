#include "io/read/number_forms.h"

#include "base/cell/number_text.h"
#include "base/cell/unicode.h"

Text number_forms_text(Text cell, char room[NUMBER_CELL_SIZE]) {
    if (cell.length * UNICODE_GROWTH <= NUMBER_CELL_SIZE &&
        !g_utf8_validate_len(cell.bytes, cell.length, NULL)) {
        cell = (Text){room, unicode_from_windows_1252(cell, room)};
    }
    return text_trim(cell);
}

/* Sees one cell, and gives whether more are needed. */
typedef bool (*CellVisitor)(void *data, Cells *cells, size_t row, Text text, bool is_native);

static Status visit_cells(Cells *cells, unsigned column, CellVisitor visit, void *data) {
    RecordPosition position = cells_rewind(cells);
    const CellColumn *texts = &cells->columns[column];
    char room[NUMBER_CELL_SIZE];
    do {
        TRY(cells_take_ahead(cells, &position, column));
        for (size_t row = 0; row < cells->count; row++) {
            Text text = number_forms_text(texts->texts[row], room);
            if (text.length > 0 && !visit(data, cells, row, text, texts->is_native[row])) {
                return STATUS_OK;
            }
        }
    } while (cells->count > 0);
    return STATUS_OK;
}

typedef struct {
    Convention mark;
    MarkEvidence *evidence;
    size_t since_witness; /* cells since the first */
} Weighing;

/* This many witnesses leave no doubt, however many cells they settle; and a column with a few
 * points is not read to its end for this. */
enum { ENOUGH_WITNESSES = 10, MOST_SINCE_WITNESS = 8 * BATCH_ROWS };

static bool weigh_cell(void *data, Cells *cells, size_t row, Text text, bool is_native) {
    Weighing *weighing = data;
    MarkEvidence *evidence = weighing->evidence;
    Number number;
    Text unit;
    weighing->since_witness += evidence->witness_count > 0 && weighing->mark == CONVENTION_POINT;
    if (is_native ||
        (!memchr(text.bytes, '.', text.length) && !memchr(text.bytes, ',', text.length)) ||
        number_read_unit(text, weighing->mark, &number, &unit)) {
        return weighing->since_witness < MOST_SINCE_WITNESS;
    }
    /* Where a mark is settled, the doubt is about the other one, which then sets off thousands. */
    char doubted = weighing->mark == CONVENTION_POINT ? ',' : '.';
    if (number_evidence(text) != CONVENTION_UNSETTLED) {
        if (evidence->witness_count++ == 0) {
            evidence->witness = sighting_of(cells_number(cells, row), text);
        }
    } else if (number_has_mark(text, doubted) && evidence->doubtful_count++ == 0) {
        evidence->doubtful = sighting_of(cells_number(cells, row), text);
    }
    if (evidence->witness_count == ENOUGH_WITNESSES) {
        *evidence = (MarkEvidence){0};
        return false;
    }
    return weighing->mark == CONVENTION_UNSETTLED ? evidence->doubtful_count == 0
                                                  : weighing->since_witness < MOST_SINCE_WITNESS;
}

Status number_forms_weigh_mark(Cells *cells, unsigned column, Convention mark,
                               MarkEvidence *evidence) {
    return visit_cells(cells, column, weigh_cell, &(Weighing){mark, evidence});
}

typedef struct {
    ColumnUnit *found;
    bool is_brief; /* it ends at the first number without a unit, too */
} UnitSearch;

static bool note_unit(void *data, Cells *cells, size_t row, Text text, bool is_native) {
    (void)is_native;
    const UnitSearch *search = data;
    ColumnUnit *found = search->found;
    Number number = {0};
    Text unit;
    if (number_read_unit(text, CONVENTION_POINT, &number, &unit) == &FAULT_NO_NUMBER &&
        number_read_unit(text, CONVENTION_COMMA, &number, &unit) == &FAULT_NO_NUMBER) {
        return true;
    }
    if (unit_binds(unit, number) && found->first.number == 0) {
        found->first = sighting_of(cells_number(cells, row), text);
        memcpy(found->name, unit.bytes, unit.length);
    } else if (unit.length == 0 && found->bare.number == 0 && number.mantissa != 0) {
        found->bare = sighting_of(cells_number(cells, row), text);
    }
    return found->first.number == 0
               ? !search->is_brief || found->bare.number == 0
               : (unit_is_percent(text_of(found->name)) && found->bare.number == 0);
}

Status number_forms_find_unit(Cells *cells, unsigned column, ColumnUnit *unit) {
    return visit_cells(cells, column, note_unit, &(UnitSearch){unit});
}

Status number_forms_find_bare(Cells *cells, unsigned column, ColumnUnit *unit) {
    return visit_cells(cells, column, note_unit, &(UnitSearch){unit, .is_brief = true});
}
