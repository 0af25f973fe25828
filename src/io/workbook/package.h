/* The parts of a workbook, found through the relationships between them. */
#pragma once

#include "base/memory/arena.h"
#include "io/workbook/xml.h"

enum { NO_PART = -1 };

typedef struct {
    const char *name;
    const char *relationship;
    int64_t part;
    bool is_hidden;
    bool has_cells; /* as a chart's sheet has not */
} Sheet;

/* A part is the number of a member of the archive, or NO_PART. */
typedef struct {
    const Archive *archive;
    Arena names;
    VECTOR(Sheet) sheets;
    int64_t strings_part;
    int64_t styles_part;
    bool counts_from_1904;
    bool awaits_calculation; /* its writer asks a spreadsheet to calculate every formula */
} Workbook;

/* Whether the archive is an office document, and not just some packed files. */
bool archive_is_document(const Archive *archive);

/* Refuses any other document. The workbook must be closed even after a failure. */
MUST_CHECK Status package_open(const Archive *archive, Workbook *workbook);
void package_close(Workbook *workbook);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Workbook, package_close)
