/* A run's tables in a scratch folder, which is the current one during a test. */
#pragma once

#include "base/bytes.h"
#include "io/table_io.h"
#include "support/context.h"

extern Context *context;
extern TableIo *io;

void fixture_start(void);
void fixture_end(void);

/* Ends the current run and starts another. `settings` is NULL, or words like "t.date=dmy",
 * "<t=a.csv" (an input's binding) and ">t=b.csv" (an output's); "<=PLACE" and ">=PLACE" set the
 * default places. */
void new_run(unsigned threads, const char *settings);

/* Gives `text` back, and frees it when the test ends. */
const char *keep(char *text);

/* The name, then columns: "bills id amount:decimal:2". Input columns default to strings. */
const TableSchema *schema_of(const char *declaration, TableDirection direction);

void put_bytes(const char *path, Text bytes);
void put_file(const char *path, const char *text);
const char *file_text(const char *path);

/* The sorted names in a folder, hidden ones too, joined by spaces. */
const char *folder_listing(const char *path);

/* These give "STATUS: " and the messages after a failure. */

/* The sorted rows, joined by "; ", with "_" for an empty cell. */
const char *read_table(const char *declaration);

/* "PLACE=FIRST_VALUE" for each row, joined by spaces. */
const char *trace_table(const char *declaration);

/* Stages rows written as the tuples of a term, "((a,1),(b,2))"; gives "ok". */
const char *stage_table(const char *declaration, const char *tuples);
const char *commit_tables(void);

/* Rows of "key-N" and N. */
Rows numbered_rows(size_t count);

const char *messages(void);

void expect_words(const char *text, const char *const *words);

/* Expects `text` to hold each of the other arguments. */
#define EXPECT_WORDS(text, ...) expect_words((text), (const char *const[]){__VA_ARGS__, NULL})

#define EXPECT_TEXT(actual, expected)                                                              \
    do {                                                                                           \
        const char *actual_text = (actual);                                                        \
        const char *expected_text = (expected);                                                    \
        cr_expect(strcmp(actual_text, expected_text) == 0, "got:\n%.600s\nexpected:\n%.600s",      \
                  actual_text, expected_text);                                                     \
    } while (0)
