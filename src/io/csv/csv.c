/* The formats CSV and TSV, which differ in their likeliest delimiter and in the guard against
 * formulas. */
#include "io/csv/cut.h"
#include "io/csv/header.h"
#include "io/csv/write.h"

static CsvDialect dialect_for(const TableOptions *options) {
    return (CsvDialect){options->quote, options->has_backslash_escapes, options->comment};
}

static Status find_csv_layout(Layout *layout) {
    return csv_find_header(layout, ",;\t|", dialect_for(layout->options));
}

static Status find_tsv_layout(Layout *layout) {
    return csv_find_header(layout, "\t,;|", dialect_for(layout->options));
}

static CsvStyle style_for(const TableOptions *options, char usual_delimiter) {
    return (CsvStyle){.delimiter = options->delimiter ? options->delimiter : usual_delimiter,
                      .decimal_mark = options->decimal == CONVENTION_COMMA ? ',' : '.',
                      .has_header = true};
}

static Status write_csv(Writing *writing) {
    const TableOptions *options = writing->options;
    CsvStyle style = style_for(options, options->decimal == CONVENTION_COMMA ? ';' : ',');
    style.guards_formulas = !options->raw;
    return csv_write(writing, style);
}

static Status write_tsv(Writing *writing) {
    return csv_write(writing, style_for(writing->options, '\t'));
}

const Format CSV_FORMAT = {
    .endings = {".csv"},
    .has_lines = true,
    .has_numbered_columns = true,
    .chunks = &RECORD_CHUNKS,
    .find_layout = find_csv_layout,
    .take = csv_take,
    .write = write_csv,
};

const Format TSV_FORMAT = {
    .endings = {".tsv", ".tab"},
    .has_lines = true,
    .has_numbered_columns = true,
    .chunks = &RECORD_CHUNKS,
    .find_layout = find_tsv_layout,
    .take = csv_take,
    .write = write_tsv,
};
