/* The writing half of table_io.h: tables are staged one by one, and then committed together. */
#include "io/state.h"

#include <assert.h>

#include "base/thread/forks.h"
#include "io/database/replacement.h"
#include "io/file/folders.h"
#include "io/file/staged_file.h"
#include "io/read/rejects.h"
#include "io/write/encode.h"
#include "io/write/max_change.h"

static Status resolve_output(TableIo *io, const NamedTable *table, Place *place) {
    TRY(named_table_resolve(io, table, TABLE_OUTPUT, table->output_binding, place));
    return max_change_check_place(io->context, table->name, &table->options, place);
}

/* Refuses a second table for one destination, which would silently replace the first. */
static Status claim(TableIo *io, const char *destination, const char *label, const char *name) {
    const char *earlier = g_hash_table_lookup(io->writers, destination);
    if (earlier && strcmp(earlier, name) != 0 && strcmp(destination, "/dev/null") != 0) {
        return diagnostics_error(io->context->diagnostics, STATUS_PROGRAM, (Location){0},
                                 "both %s and %s would be written to %s; give one another place",
                                 earlier, name, label);
    }
    g_hash_table_insert(io->writers, g_strdup(destination), g_strdup(name));
    return STATUS_OK;
}

static Status open_staged_file(TableIo *io, const Place *place, const char *name,
                               StagedFile *staged) {
    TRY(staged_file_open(io->context, place, staged));
    return claim(io, staged->target, place->label, name);
}

static Status check_file(TableIo *io, const Place *place, const char *name) {
    StagedFile staged;
    Status status = open_staged_file(io, place, name, &staged);
    staged_file_free(&staged);
    return status;
}

static Status stage_file(TableIo *io, const Place *place, const TableSchema *schema,
                         const TableOptions *options, const Rows *rows, size_t *guarded_count) {
    TRY(profile_rows(io->context, schema, rows, NULL));
    g_array_set_size(io->staged_files, io->staged_files->len + 1);
    StagedFile *staged = &g_array_index(io->staged_files, StagedFile, io->staged_files->len - 1);
    TRY(open_staged_file(io, place, schema->name, staged));
    TRY(max_change_check_file(io->context, schema, options, place, rows->count));
    return encode_table(io->context, schema, rows, options, place->address, staged, guarded_count);
}

/* The output that is waiting for its rows, or NULL. */
static Replacement *find_replacement(const TableIo *io, const char *name) {
    for (guint i = 0; i < io->replacements->len; i++) {
        Replacement *output = io->replacements->pdata[i];
        if (!output->is_filled && strcmp(output->schema.name, name) == 0) {
            return output;
        }
    }
    return NULL;
}

static Status add_replacement(TableIo *io, const TableSchema *schema) {
    const NamedTable *table = table_io_find(io, schema->name);
    g_auto(Place) place = {0};
    TRY(resolve_output(io, table, &place));
    if (!place.database) {
        return STATUS_OK;
    }
    /* The run's own snapshot must not block its writing. */
    g_ptr_array_set_size(io->databases[TABLE_INPUT], 0);
    Database *database;
    TRY(database_connect(io->context, io->databases[TABLE_OUTPUT], &place, TABLE_OUTPUT,
                         &database));
    io->are_verified = false;
    return replacements_add(io->replacements, database, schema, &table->options);
}

/* The outputs to databases share out their places in the order, and the files keep theirs. */
static Status plan_outputs(TableIo *io, const TableSchema *schemas, size_t count, size_t *order) {
    guint next = io->replacements->len;
    for (size_t i = 0; i < count; i++) {
        TRY(add_replacement(io, &schemas[i]));
    }
    TRY(replacements_empty(io->replacements, next));
    for (size_t i = 0; i < count; i++) {
        order[i] = i;
        if (find_replacement(io, schemas[i].name)) {
            const Replacement *output = io->replacements->pdata[next++];
            for (order[i] = 0; schemas[order[i]].name != output->schema.name;) {
                order[i]++;
            }
        }
    }
    return STATUS_OK;
}

static Status stage_in_database(TableIo *io, const TableSchema *schema, const Rows *rows,
                                char **label) {
    ColumnProfile profiles[MAX_WIDTH];
    size_t order;
    TRY(profile_rows(io->context, schema, rows, profiles));
    TRY(find_replacement(io, schema->name) ? STATUS_OK : plan_outputs(io, schema, 1, &order));
    Replacement *output = find_replacement(io, schema->name);
    *label = g_strdup(output->selection.label);
    if (output->options->max_change.text && output->selection.names) {
        RowChange change = {*label, output->old_rows, rows->count};
        TRY(max_change_check(io->context, schema, output->options, change));
    }
    return replacement_fill(output, rows, profiles);
}

/* Making the file and removing it again would pull it from under another run. */
static Status check_new_database_file(TableIo *io, const Place *place) {
    StagedFile staged;
    const Place file = {.address = place->address, .label = place->label};
    Status status = staged_file_open(io->context, &file, &staged);
    staged_file_free(&staged);
    return status;
}

Status table_io_check_output(TableIo *io, const TableSchema *schema) {
    g_auto(Place) place = {0};
    TRY(resolve_output(io, table_io_find(io, schema->name), &place));
    if (!place.database) {
        return check_file(io, &place, schema->name);
    }
    if (!database_of_url(place.address) && !g_file_test(place.address, G_FILE_TEST_EXISTS)) {
        return check_new_database_file(io, &place);
    }
    g_autoptr(GPtrArray) open = g_ptr_array_new_with_free_func(database_close);
    Database *database;
    return database_connect(io->context, open, &place, TABLE_OUTPUT, &database);
}

static Status stage(TableIo *io, const TableSchema *schema, const Rows *rows) {
    const NamedTable *table = table_io_find(io, schema->name);
    g_auto(Place) place = {0};
    g_autofree char *label = NULL;
    size_t guarded = 0;
    TRY(resolve_output(io, table, &place));
    TRY(!place.database ? stage_file(io, &place, schema, &table->options, rows, &guarded)
                        : stage_in_database(io, schema, rows, &label));
    if (guarded > 0) {
        diagnostics_warning(io->context->diagnostics, schema->location,
                            "%s: %zu string%s that a spreadsheet would run as a formula got a "
                            "leading apostrophe; --set %s.raw=true turns that off",
                            place.label, guarded, guarded == 1 ? "" : "s", schema->name);
    }
    table_io_count(
        io, (TableCount){schema->name, TABLE_OUTPUT, label ? label : place.label, rows->count});
    return STATUS_OK;
}

static Status abandon_unless_done(TableIo *io, Status status) {
    if (status != STATUS_OK) {
        table_io_abandon(io);
    }
    return status;
}

Status table_io_plan_outputs(TableIo *io, const TableSchema *schemas, size_t count, size_t *order) {
    return abandon_unless_done(io, plan_outputs(io, schemas, count, order));
}

static Status verify_outputs(TableIo *io) {
    GPtrArray *databases = io->databases[TABLE_OUTPUT];
    for (guint i = 0; !io->are_verified && i < databases->len; i++) {
        TRY(replacements_verify(io->replacements, databases->pdata[i]));
    }
    io->are_verified = true;
    return STATUS_OK;
}

Status table_io_verify_outputs(TableIo *io) {
    return abandon_unless_done(io, verify_outputs(io));
}

Status table_io_stage(TableIo *io, const TableSchema *schema, const Rows *rows) {
    assert(rows->width == schema->width && schema->width <= MAX_WIDTH);
    return abandon_unless_done(io, stage(io, schema, rows));
}

Status table_io_stage_rejects(TableIo *io, const NamedTable *table, const Rows *rejects) {
    const TableOptions plain = {0};
    g_autofree char *name = g_strconcat(table->name, ".rejects", NULL);
    g_auto(Place) place = {0};
    TRY(place_resolve(io->context, table->options.rejects, false, TABLE_OUTPUT, name, &plain,
                      &place));
    if (place.database) {
        return diagnostics_error(io->context->diagnostics, STATUS_PROGRAM, (Location){0},
                                 "--set %s names a database; give a file", name);
    }
    if (!rejects) {
        return check_file(io, &place, name);
    }
    TableSchema schema = rejects_schema(name);
    size_t guarded;
    return abandon_unless_done(io, stage_file(io, &place, &schema, &plain, rejects, &guarded));
}

static Status for_each_staged_file(TableIo *io, Status (*step)(Context *, StagedFile *)) {
    for (guint i = 0; i < io->staged_files->len; i++) {
        TRY(step(io->context, &g_array_index(io->staged_files, StagedFile, i)));
    }
    return STATUS_OK;
}

static Status lock_folders(TableIo *io, Folders *folders) {
    for (guint i = 0; i < io->staged_files->len; i++) {
        const StagedFile *staged = &g_array_index(io->staged_files, StagedFile, i);
        if (staged->may_make_folder) {
            folders_add_makeable(folders, staged->target);
        } else if (!staged->is_stream) {
            folders_add(folders, staged->target);
        }
    }
    return folders_lock(folders);
}

/* All that is likely to fail comes before the first change. The databases go before the renames,
 * because a commit fails more often than a rename. The folders are locked after all that can wait
 * for a pipe or for a database's lock, so that two runs never wait for each other. */
static Status commit(TableIo *io, Folders *folders) {
    GPtrArray *databases = io->databases[TABLE_OUTPUT];
    TRY(verify_outputs(io));
    TRY(for_each_staged_file(io, staged_file_sync));
    for (guint i = 0; i < databases->len; i++) {
        Database *database = databases->pdata[i];
        TRY(database->methods->prepare(database));
    }
    TRY(for_each_staged_file(io, staged_file_send));
    TRY(lock_folders(io, folders));
    TRY(context_poll(io->context));
    TRY(for_each_staged_file(io, staged_file_name));
    for (guint i = 0; i < databases->len; i++) {
        Database *database = databases->pdata[i];
        TRY(database->methods->commit(database));
    }
    TRY(for_each_staged_file(io, staged_file_place));
    TRY(folders_sync(folders));
    for (guint i = 0; i < io->staged_files->len; i++) {
        staged_file_settle(&g_array_index(io->staged_files, StagedFile, i));
    }
    return STATUS_OK;
}

Status table_io_commit(TableIo *io) {
    bool has_staged = io->staged_files->len > 0 || io->databases[TABLE_OUTPUT]->len > 0;
    if (has_staged && io->fork_generation != fork_generation()) {
        return diagnostics_error(io->context->diagnostics, STATUS_PROGRAM, (Location){0},
                                 "the run began before a fork; write its tables in the parent");
    }
    g_ptr_array_set_size(io->databases[TABLE_INPUT], 0);
    /* The locks last until a failed commit has put the old files back. */
    g_autoptr(Folders) folders = folders_new(io->context, FOLDERS_EXCLUSIVE);
    Status status = commit(io, folders);
    table_io_abandon(io);
    return status;
}

/* Closing them in a forked child would end the parent's transactions and remove its files. */
static void forget_inherited_places(TableIo *io) {
    if (io->fork_generation != fork_generation()) {
        io->fork_generation = fork_generation();
        g_free(g_array_steal(io->staged_files, NULL));
        g_free(g_ptr_array_steal(io->databases[TABLE_INPUT], NULL));
        g_free(g_ptr_array_steal(io->databases[TABLE_OUTPUT], NULL));
    }
}

void table_io_abandon(TableIo *io) {
    forget_inherited_places(io);
    g_array_set_size(io->staged_files, 0);
    g_ptr_array_set_size(io->databases[TABLE_OUTPUT], 0);
    g_ptr_array_set_size(io->replacements, 0);
    g_hash_table_remove_all(io->writers);
}
