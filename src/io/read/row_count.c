#include "io/read/row_count.h"

#include <inttypes.h>

#include "base/bytes.h"

static Status is_without_text(const Layout *layout, bool *is_blank) {
    const Input *input = layout->input;
    char text[256];
    uint64_t size = input->file.size - input->start;
    *is_blank = size <= sizeof text && input->format->has_lines && !input->source;
    if (*is_blank && size > 0) {
        TRY(file_read(layout->context, &input->file, input->start, text, size));
        *is_blank = text_trim((Text){text, size}).length == 0;
    }
    return STATUS_OK;
}

Status row_count_check_text(const Layout *layout) {
    bool is_blank;
    TRY(is_without_text(layout, &is_blank));
    if (is_blank && !options_allow_no_rows(layout->options)) {
        diagnostics_warning(layout->context->diagnostics, layout->schema->location,
                            "%s is empty, so it has no rows; check the export that wrote it, or if "
                            "it may be empty give --set %s.min-rows=0",
                            layout->input->label, layout->schema->name);
    }
    return STATUS_OK;
}

void row_count_warn_of_none(const Layout *layout) {
    const Input *input = layout->input;
    bool has_been_warned_of = input->format->has_lines && input->file.size == input->start;
    if (!options_allow_no_rows(layout->options) && !layout->options->is_share &&
        !has_been_warned_of) {
        diagnostics_classed_warning(layout->context->diagnostics, WARNING_NO_ROWS,
                                    layout->schema->location,
                                    "%s has no rows; check the export that wrote it, or if it may "
                                    "be empty give --set %s.min-rows=0",
                                    input->label, layout->schema->name);
    }
}

Status row_count_check_least(Context *context, const TableSchema *schema,
                             const TableOptions *options, const char *places, uint64_t count) {
    if (count >= options->min_rows || options->is_share) {
        return STATUS_OK;
    }
    return diagnostics_error(context->diagnostics, STATUS_DATA, schema->location,
                             "%s: there %s %" PRIu64
                             " row%s, but --set %s.min-rows asks for %" PRIu64
                             "; check that the export is whole before you lower that",
                             places, count == 1 ? "is" : "are", count, count == 1 ? "" : "s",
                             schema->name, options->min_rows);
}
