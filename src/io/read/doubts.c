#include "io/read/doubts.h"

#include <inttypes.h>

#include "base/cell/number_text.h"
#include "io/read/complaint.h"

/* A JSON array shows its own end, and so does a packed file. */
static Status warn_of_cut_line(const Layout *layout) {
    const Input *input = layout->input;
    char last = '\n';
    bool is_stream = input->opened.st_mode != 0 && !S_ISREG(input->opened.st_mode);
    if (is_stream && !input->was_packed && input->file.size > input->start) {
        TRY(file_read(layout->context, &input->file, input->file.size - 1, &last, 1));
    }
    if (last != '\n' && last != '\r') {
        diagnostics_classed_warning(
            layout->context->diagnostics, WARNING_CUT_INPUT, layout->schema->location,
            "%s ends inside a line, so its last row may be cut and others lost; check that the "
            "program which writes it succeeded, and make it end its last line",
            input->label);
    }
    return STATUS_OK;
}

Status doubts_warn_of_text(const Sniffer *sniffer) {
    const Layout *layout = sniffer->layout;
    Diagnostics *diagnostics = layout->context->diagnostics;
    if (sniffer->encoding == ENCODING_WINDOWS_1252) {
        diagnostics_warning(diagnostics, layout->schema->location,
                            "%s is not UTF-8 and was read as Windows-1252; confirm that with --set "
                            "%s.encoding=windows-1252, or name its true encoding",
                            layout->input->label, layout->schema->name);
    }
    if (layout->skipped_line > 0) {
        diagnostics_warning(
            diagnostics, layout->schema->location,
            "%s:%" PRIu64 ": the lines from here to the header were passed over as "
            "titles, but look like rows; put a blank line between titles and header",
            layout->input->label, layout->skipped_line);
    }
    return warn_of_cut_line(layout);
}

/* In `mend`, `$` stands for the table's name. */
static void warn_of_cell(const Layout *layout, WarningClass warning_class, unsigned column,
                         const Sighting *cell, const char *cause, const char *mend) {
    g_autoptr(GString) message = g_string_new(NULL);
    complaint_print_cell(layout, column, cell, message);
    g_autoptr(GString) advice = g_string_new(mend);
    g_string_replace(advice, "$", layout->schema->name, 0);
    diagnostics_classed_warning(layout->context->diagnostics, warning_class,
                                layout->schema->columns[column].location, "%s %s; %s", message->str,
                                cause, advice->str);
}

static const char NAME_THE_MARK[] =
    "correct the odd cells, or name the mark with --set $.decimal=comma or --set $.decimal=point";

static bool has_other_commas(const Sniffer *sniffer, unsigned column) {
    bool has = false;
    for (unsigned other = 0; other < sniffer->layout->schema->width; other++) {
        has |= other != column && sniffer->conventions[other] == CONVENTION_COMMA;
    }
    return has;
}

/* 12,50 beside 1.200 is ordinary where the rest of the file agrees, but 1,5 is not. */
static bool is_stray(const MarkEvidence *evidence, bool fits_file) {
    Text witness = sighting_text(&evidence->witness);
    bool has_both_marks = number_has_mark(witness, '.') && number_has_mark(witness, ',');
    size_t at = witness.length;
    while (at > 1 && !(g_ascii_isdigit(witness.bytes[at - 2]) &&
                       (witness.bytes[at - 1] == '.' || witness.bytes[at - 1] == ','))) {
        at--;
    }
    Text places = text_from(witness, at);
    return !has_both_marks && (!fits_file || (evidence->doubtful_count > 1 &&
                                              text_take_digits(&places).length % 2 == 1));
}

static void warn_of_stray(const Sniffer *sniffer, unsigned column) {
    const MarkEvidence *evidence = &sniffer->marks[column];
    g_autoptr(GString) cause = g_string_new("settles the column's decimal mark nearly alone, so ");
    complaint_print_rival(sniffer->layout, &evidence->doubtful, cause);
    g_string_append(cause, " was read as a whole number with a thousands separator");
    warn_of_cell(sniffer->layout, WARNING_DECIMAL_MARK, column, &evidence->witness, cause->str,
                 NAME_THE_MARK);
}

static Status warn_of_mark(const Sniffer *sniffer, unsigned column, void *inspection,
                           const PartsSoFar *so_far) {
    const Layout *layout = sniffer->layout;
    const MarkEvidence *evidence = &sniffer->marks[column];
    const Convention mark = sniffer->conventions[column];
    bool has_commas = has_other_commas(sniffer, column) || so_far->has_decimal_commas;
    if (!has_commas && inspection) {
        TRY(layout->checks->finds_decimal_commas(inspection, layout->positions[column],
                                                 &has_commas));
    }
    const bool is_hinted = has_commas || layout->hints_at_decimal_comma;
    if (mark != CONVENTION_UNSETTLED &&
        is_stray(evidence, is_hinted == (mark == CONVENTION_COMMA))) {
        warn_of_stray(sniffer, column);
    } else if (mark == CONVENTION_UNSETTLED && has_commas) {
        warn_of_cell(
            layout, WARNING_DECIMAL_MARK, column, &evidence->doubtful,
            "was read with a decimal point, but other cells of the table have decimal commas",
            NAME_THE_MARK);
    }
    return STATUS_OK;
}

Status doubts_warn_of_marks(const Sniffer *sniffer, void *inspection, const PartsSoFar *so_far) {
    for (unsigned column = 0; column < sniffer->layout->schema->width; column++) {
        TRY(mark_is_doubtful(&sniffer->marks[column])
                ? warn_of_mark(sniffer, column, inspection, so_far)
                : STATUS_OK);
    }
    return STATUS_OK;
}

void doubts_warn_of_strings(const Layout *layout, unsigned column, const Sighting odd[ODD_KINDS]) {
    static const struct {
        WarningClass warning_class;
        const char *cause;
        const char *mend;
    } WARNINGS[ODD_KINDS] = {
        [ODD_NULL_MARKER] = {WARNING_NULL_MARKER, "was read as that text, not as an empty cell",
                             "if it means no value, give it as --set $.null=TEXT"},
        [ODD_WHOLE_FLOAT] = {WARNING_MANGLED_KEY,
                             "looks like a key that a tool took for a number, and will not join "
                             "the one without its last zero",
                             "export the column as text, or declare it as an int in every table"},
        [ODD_SHORTENED] = {WARNING_MANGLED_KEY,
                           "looks like a long key that a spreadsheet has shortened",
                           "export the column as text from its source, with all its digits"},
        [ODD_GUARDED] = {WARNING_MANGLED_KEY,
                         "has a spreadsheet's marks for text, and will not join the key without "
                         "them",
                         "export the column without them"},
    };
    for (Oddity kind = 0; kind < ODD_KINDS; kind++) {
        bool is_among_fractions = kind == ODD_WHOLE_FLOAT && odd[ODD_FRACTION].number > 0;
        if (odd[kind].number > 0 && WARNINGS[kind].cause && !is_among_fractions) {
            warn_of_cell(layout, WARNINGS[kind].warning_class, column, &odd[kind],
                         WARNINGS[kind].cause, WARNINGS[kind].mend);
        }
    }
}
