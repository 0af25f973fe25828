#include "io/fixture.h"

#include <ftw.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/value/text.h"

Context *context;
TableIo *io;
static char *scratch;
static GPtrArray *kept;

static void end_run(void) {
    g_clear_pointer(&io, table_io_free);
    g_clear_pointer(&context, test_context_free);
}

void fixture_start(void) {
    kept = g_ptr_array_new_with_free_func(g_free);
    scratch = g_dir_make_tmp("stratal-test-XXXXXX", NULL);
    cr_assert_eq(chdir(scratch), 0);
    new_run(2, NULL);
}

static int remove_entry(const char *path, G_GNUC_UNUSED const struct stat *status,
                        G_GNUC_UNUSED int kind, G_GNUC_UNUSED struct FTW *walk) {
    return remove(path);
}

void fixture_end(void) {
    end_run();
    nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    g_free(scratch);
    g_ptr_array_unref(kept);
}

const char *keep(char *text) {
    g_ptr_array_add(kept, text);
    return text;
}

static void apply_setting(char *setting) {
    char *value = strchr(setting, '=');
    *value++ = '\0';
    if (setting[0] == '<' || setting[0] == '>') {
        TableDirection direction = setting[0] == '<' ? TABLE_INPUT : TABLE_OUTPUT;
        if (setting[1] == '\0') {
            table_io_set_default_place(io, direction, value);
        } else {
            ASSERT_OK(table_io_bind(io, direction, setting + 1, value));
        }
        return;
    }
    char *key = strchr(setting, '.');
    *key++ = '\0';
    ASSERT_OK(table_io_set_option(io, setting, key, value));
}

void new_run(unsigned threads, const char *settings) {
    end_run();
    context = test_context_new(threads);
    io = table_io_new(context);
    g_auto(GStrv) words = g_strsplit(settings ? settings : "", " ", -1);
    for (char **word = words; *word; word++) {
        apply_setting(*word);
    }
}

const TableSchema *schema_of(const char *declaration, TableDirection direction) {
    g_auto(GStrv) words = g_strsplit(declaration, " ", -1);
    unsigned width = g_strv_length(words) - 1;
    Column *columns = (Column *)keep((char *)g_new0(Column, width + 1));
    for (unsigned i = 0; i < width; i++) {
        g_auto(GStrv) parts = g_strsplit(words[i + 1], ":", -1);
        columns[i] = (Column){keep(g_strdup(parts[0])),
                              direction == TABLE_INPUT ? COLUMN_STRING : COLUMN_ANY,
                              parts[1] && parts[2] ? (int)strtol(parts[2], NULL, 10) : -1};
        for (size_t type = 0; parts[1] && type < COLUMN_TYPE_COUNT; type++) {
            if (g_strcmp0(parts[1], COLUMN_TYPES[type].name) == 0) {
                columns[i].type = &COLUMN_TYPES[type];
            }
        }
    }
    TableSchema schema = {keep(g_strdup(words[0])), columns, width};
    return (const TableSchema *)keep(g_memdup2(&schema, sizeof schema));
}

void put_bytes(const char *path, Text bytes) {
    cr_assert(g_file_set_contents_full(path, bytes.bytes, (gssize)bytes.length,
                                       G_FILE_SET_CONTENTS_CONSISTENT, 0666, NULL));
}

void put_file(const char *path, const char *text) {
    put_bytes(path, text_of(text));
}

const char *file_text(const char *path) {
    char *text;
    return g_file_get_contents(path, &text, NULL, NULL) ? keep(text) : "(no file)";
}

static int compare_names(const void *left, const void *right) {
    return strcmp(*(char *const *)left, *(char *const *)right);
}

const char *folder_listing(const char *path) {
    g_autoptr(GDir) folder = g_dir_open(path, 0, NULL);
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    for (const char *name; (name = g_dir_read_name(folder));) {
        g_ptr_array_add(names, g_strdup(name));
    }
    g_ptr_array_sort(names, compare_names);
    g_ptr_array_add(names, NULL);
    return keep(g_strjoinv(" ", (char **)names->pdata));
}

const char *messages(void) {
    return keep(test_diagnostics_text(context));
}

static const char *outcome(Status status, const char *success) {
    return keep(status == STATUS_OK ? g_strdup(success)
                                    : g_strdup_printf("%d: %s", status, messages()));
}

static Status collect(void *rows, G_GNUC_UNUSED unsigned worker, const Batch *batch) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    Status status = rows_append(rows, batch);
    pthread_mutex_unlock(&lock);
    return status;
}

static void print_cell(Value value, GString *out) {
    if (value == VALUE_UNDEFINED) {
        g_string_append_c(out, '_');
    } else {
        value_print(context->store, value, out);
    }
}

const char *read_table(const char *declaration) {
    const TableSchema *schema = schema_of(declaration, TABLE_INPUT);
    Rows rows = {.memory = context->memory, .width = schema->width};
    Status status = table_io_check_header(io, schema);
    status = status == STATUS_OK ? table_io_read(io, schema, collect, &rows) : status;
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);
    for (size_t row = 0; status == STATUS_OK && row < rows.count; row++) {
        GString *line = g_string_new(NULL);
        for (unsigned column = 0; column < rows.width; column++) {
            print_cell(rows.columns[column][row], g_string_append(line, column > 0 ? " " : ""));
        }
        g_ptr_array_add(lines, g_string_free(line, FALSE));
    }
    rows_free(&rows);
    g_ptr_array_sort(lines, compare_names);
    g_ptr_array_add(lines, NULL);
    return outcome(status, keep(g_strjoinv("; ", (char **)lines->pdata)));
}

static Status note_places(void *data, const Batch *batch, const RowPlaces *places,
                          G_GNUC_UNUSED bool *done) {
    GString *out = data;
    for (size_t row = 0; row < batch->count; row++) {
        row_places_print(places, row, g_string_append(out, out->len > 0 ? " " : ""));
        print_cell(batch->columns[0][row], g_string_append_c(out, '='));
    }
    return STATUS_OK;
}

const char *trace_table(const char *declaration) {
    g_autoptr(GString) out = g_string_new(NULL);
    Status status = table_io_trace(io, schema_of(declaration, TABLE_INPUT), note_places, out);
    return outcome(status, out->str);
}

const char *stage_table(const char *declaration, const char *tuples) {
    const TableSchema *schema = schema_of(declaration, TABLE_OUTPUT);
    Rows rows = {.memory = context->memory, .width = schema->width};
    Value all;
    Status status = value_parse(context->store, text_of(tuples), &all);
    cr_assert(status != STATUS_OK || all != VALUE_UNDEFINED, "no term: %s", tuples);
    for (unsigned i = 0; status == STATUS_OK && i < value_compound(context->store, all).arity;
         i++) {
        const Value *row = &value_compound(context->store, all).arguments[i];
        status = rows_append_row(
            &rows, schema->width == 1 ? row : value_compound(context->store, *row).arguments);
    }
    status = status == STATUS_OK ? table_io_check_output(io, schema) : status;
    status = status == STATUS_OK ? table_io_stage(io, schema, &rows) : status;
    rows_free(&rows);
    return outcome(status, "ok");
}

const char *commit_tables(void) {
    return outcome(table_io_commit(io), "ok");
}

Rows numbered_rows(size_t count) {
    Rows rows = {.memory = context->memory, .width = 2};
    Status status = STATUS_OK;
    for (size_t i = 0; i < count && status == STATUS_OK; i++) {
        char key[32];
        Value row[2] = {0, value_from_small((int64_t)i)};
        g_snprintf(key, sizeof key, "key-%zu", i);
        status = store_string(context->store, text_of(key), &row[0]);
        status = status == STATUS_OK ? rows_append_row(&rows, row) : status;
    }
    ASSERT_OK(status);
    return rows;
}

void expect_words(const char *text, const char *const *words) {
    for (; *words; words++) {
        cr_expect(strstr(text, *words), "no \"%s\" in: %.600s", *words, text);
    }
}
