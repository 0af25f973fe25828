/* Finds which tables hold an output's rows in PostgreSQL, and empties those and no others. */
#include "io/database/postgres.h"

/* clang-format off */
#define NAME_OF(oid) \
    "(SELECT format('%I.%I', nspname, relname) FROM pg_catalog.pg_class AS named " \
    "JOIN pg_catalog.pg_namespace AS space ON space.oid = relnamespace WHERE named.oid = " oid ")"

/* Whether a relation is a view, has heirs, has a trigger that may send rows on to one, and has row
 * security. Such a trigger names an heir, or comes before the row and runs a statement. The bits of
 * a trigger's type are 1 for each row, 2 before, and 4 on insertion. */
static const char KIND[] =
    "SELECT relkind = 'v', "
    "  relkind <> 'p' AND EXISTS (SELECT FROM pg_catalog.pg_inherits WHERE inhparent = c.oid), "
    "  EXISTS (SELECT FROM pg_catalog.pg_trigger JOIN pg_catalog.pg_proc AS p ON p.oid = tgfoid "
    "    WHERE tgrelid = c.oid AND tgtype & 5 = 5 AND tgenabled <> 'D' AND NOT tgisinternal AND ("
    "      prosrc ~* 'execute|perform|insert' AND tgtype & 2 = 2 OR EXISTS ("
    "        SELECT FROM pg_catalog.pg_inherits JOIN pg_catalog.pg_class AS h ON h.oid = inhrelid "
    "        WHERE inhparent = c.oid AND strpos(lower(prosrc), lower(h.relname)) > 0))), "
    "  row_security_active(c.oid) "
    "FROM pg_catalog.pg_class AS c WHERE c.oid = $1::regclass";

enum { KIND_IS_VIEW, KIND_HAS_HEIRS, KIND_MAY_FEED, KIND_HAS_ROW_SECURITY };

/* A relation, its partitions and heirs, and all that a view reads. */
static const char TABLES[] =
    "WITH RECURSIVE reach(id) AS ("
    "  SELECT $1::regclass::oid UNION SELECT next.id FROM reach, LATERAL ("
    "    SELECT inhrelid FROM pg_catalog.pg_inherits WHERE inhparent = reach.id "
    "    UNION ALL "
    "    SELECT refobjid FROM pg_catalog.pg_rewrite AS r JOIN pg_catalog.pg_depend "
    "      ON objid = r.oid AND classid = 'pg_catalog.pg_rewrite'::regclass "
    "    WHERE refclassid = 'pg_catalog.pg_class'::regclass "
    "      AND ev_class = reach.id AND ev_type = '1') AS next(id)) "
    "SELECT id, " NAME_OF("id") ", id = $1::regclass, relkind = 'v', relhasrules OR "
    "  EXISTS (SELECT FROM pg_catalog.pg_trigger WHERE tgrelid = id AND NOT tgisinternal), "
    "  row_security_active(id) "
    "FROM reach JOIN pg_catalog.pg_class AS c ON c.oid = id WHERE relkind IN ('r', 'p', 'f', 'v')";

enum { REACH_OID, REACH_NAME, REACH_IS_START, REACH_IS_VIEW, REACH_IS_INTERCEPTED, REACH_HAS_ROW_SECURITY };

/* With the name of each key's first column. */
static const char PARENTS[] =
    "SELECT " NAME_OF("confrelid") ", condeferrable, attname FROM pg_catalog.pg_constraint "
    "JOIN pg_catalog.pg_attribute ON attrelid = conrelid AND attnum = conkey[1] "
    "WHERE contype = 'f' AND conrelid = ANY ($1::oid[])";

/* The last column is false where this transaction is known to have left the table alone. */
static const char CASCADES[] =
    "SELECT " NAME_OF("conrelid") ", NOT current_setting('track_counts')::bool OR "
    "  pg_stat_get_xact_tuples_deleted(conrelid) + pg_stat_get_xact_tuples_updated(conrelid) > 0 "
    "FROM pg_catalog.pg_constraint "
    "WHERE confrelid = ANY ($1::oid[]) AND confdeltype IN ('c', 'n', 'd') ORDER BY 1";

/* What this transaction has done to each table so far. New rows may go to other partitions than
 * the old ones came from, so those count for all of their family. */
static const char CHANGES[] =
    "SELECT " NAME_OF("relid") ", deleted, updated, inserted FROM ("
    "  SELECT relid, n_tup_del AS deleted, n_tup_upd AS updated, sum(n_tup_ins) OVER ("
    "    PARTITION BY coalesce(("
    "      SELECT inhparent FROM pg_catalog.pg_inherits JOIN pg_catalog.pg_class AS c "
    "      ON c.oid = inhrelid WHERE inhrelid = relid AND relispartition), relid)) AS inserted "
    "  FROM pg_catalog.pg_stat_xact_user_tables) AS changes "
    "WHERE deleted + updated > 0 ORDER BY 1";
/* clang-format on */

enum { CHANGE_TABLE, CHANGE_DELETED, CHANGE_UPDATED, CHANGE_INSERTED };

/* A table's heirs are tables in their own right, unless a trigger sends its rows on to them. */
typedef enum { HEIRS_NONE, HEIRS_APART, HEIRS_MAY_BE_FED } Heirs;

typedef struct {
    Heirs heirs;
    uint64_t old_heir_rows;
    char oids[]; /* of the output's tables, as an array in SQL */
} PostgresOutput;

/* The name that a table will have once it is created. */
static Status survey_new_table(Replacement *output, const char *table) {
    PostgresSession *session = postgres_session_for(output);
    TRY(session_run(session,
                    "SELECT format('%I.%I', coalesce(parts[cardinality(parts) - 1]::name, "
                    "current_schema(), ''), parts[cardinality(parts)]::name) "
                    "FROM parse_ident($1) AS parts",
                    table));
    g_ptr_array_add(output->tables, g_strdup(session_text(session, 0, 0)));
    return STATUS_OK;
}

static Status find_kind(Replacement *output, const char *table, Heirs *heirs) {
    PostgresSession *session = postgres_session_for(output);
    TRY(session_run(session, KIND, table));
    output->is_view = session_truth(session, 0, KIND_IS_VIEW);
    if (session_truth(session, 0, KIND_HAS_HEIRS)) {
        *heirs = session_truth(session, 0, KIND_MAY_FEED) ? HEIRS_MAY_BE_FED : HEIRS_APART;
    }
    if (!session_truth(session, 0, KIND_HAS_ROW_SECURITY)) {
        return STATUS_OK;
    }
    return diagnostics_error(session->context->diagnostics, STATUS_IO, output->schema.location,
                             "cannot write %s: row security applies to it, and could hide old rows "
                             "that would then stay; connect as a role that it does not apply to",
                             output->selection.label);
}

static Status find_tables(Replacement *output, const char *table, Heirs heirs) {
    PostgresSession *session = postgres_session_for(output);
    TRY(session_run(session, TABLES, table));
    g_autoptr(GString) oids = g_string_new("{0");
    for (int row = 0; row < session_row_count(session); row++) {
        if (heirs == HEIRS_APART && !session_truth(session, row, REACH_IS_START)) {
            continue;
        }
        output->is_intercepted |= session_truth(session, row, REACH_IS_INTERCEPTED);
        if (output->is_view && session_truth(session, row, REACH_HAS_ROW_SECURITY)) {
            postgres_warn_of_row_security(output->database, &output->selection);
        }
        if (!session_truth(session, row, REACH_IS_VIEW)) {
            g_string_append_printf(oids, ",%s", session_text(session, row, REACH_OID));
            g_ptr_array_insert(output->tables, session_truth(session, row, REACH_IS_START) ? 0 : -1,
                               g_strdup(session_text(session, row, REACH_NAME)));
        }
    }
    g_string_append_c(oids, '}');
    PostgresOutput *details = g_malloc0(sizeof *details + oids->len + 1);
    details->heirs = heirs;
    memcpy(details->oids, oids->str, oids->len);
    output->details = details;
    return STATUS_OK;
}

static bool writes_column(const Selection *selection, const char *name) {
    for (unsigned i = 0; i < selection->schema->width; i++) {
        if (strcmp(selection->names[selection->positions[i]], name) == 0) {
            return true;
        }
    }
    return false;
}

/* A key that the program does not write is most likely null, and so need not wait for its parent.
 */
static Status find_parents(Replacement *output) {
    PostgresSession *session = postgres_session_for(output);
    TRY(session_run(session, PARENTS, ((const PostgresOutput *)output->details)->oids));
    for (int row = 0; row < session_row_count(session); row++) {
        g_ptr_array_add(output->parents, g_strdup(session_text(session, row, 0)));
        if (!session_truth(session, row, 1) &&
            writes_column(&output->selection, session_text(session, row, 2))) {
            g_ptr_array_add(output->instant_parents, g_strdup(session_text(session, row, 0)));
        }
    }
    return STATUS_OK;
}

Status postgres_survey(Replacement *output) {
    g_autofree char *table = postgres_quote_table(output->selection.table);
    if (!output->selection.names) {
        return survey_new_table(output, table);
    }
    Heirs heirs = HEIRS_NONE;
    TRY(find_kind(output, table, &heirs));
    output->feeds_heirs = heirs == HEIRS_MAY_BE_FED;
    TRY(find_tables(output, table, heirs));
    return find_parents(output);
}

/* Runs a statement about the output's own rows. */
static Status run_on_output(const Replacement *output, const char *before, const char *after) {
    const PostgresOutput *details = output->details;
    g_autofree char *table = postgres_quote_table(output->selection.table);
    bool is_alone = details && details->heirs == HEIRS_APART;
    return session_run_formatted(postgres_session_for(output), "%s %s%s %s", before,
                                 is_alone ? "ONLY " : "", table, after);
}

Status postgres_count_rows(const Replacement *output, uint64_t *count) {
    TRY(run_on_output(output, "SELECT count(*) FROM", ""));
    *count = session_count(postgres_session_for(output), 0, 0);
    return STATUS_OK;
}

static Status count_heir_rows(const Replacement *output, uint64_t *count) {
    PostgresSession *session = postgres_session_for(output);
    g_autofree char *table = postgres_quote_table(output->selection.table);
    TRY(session_run_formatted(session, "SELECT count(*) - (SELECT count(*) FROM ONLY %s) FROM %s",
                              table, table));
    *count = session_count(session, 0, 0);
    return STATUS_OK;
}

/* A view may only read some of its tables, so it is judged by what its emptying has done. */
static Status refuse_cascades(const Replacement *output, const GPtrArray *all) {
    PostgresSession *session = postgres_session_for(output);
    TRY(session_run(session, CASCADES, ((const PostgresOutput *)output->details)->oids));
    for (int row = 0; row < session_row_count(session); row++) {
        const char *child = session_text(session, row, 0);
        if (!replacement_has_table(output, child) &&
            !replacements_cover(all, output->database, child) &&
            (!output->is_view || session_truth(session, row, 1))) {
            return replacement_refuse_reach(output, child, "through a foreign key's ON DELETE");
        }
    }
    return STATUS_OK;
}

/* Gives the row of CHANGES for a table, or -1. */
static int find_changes(const PostgresSession *session, const char *table) {
    int row = session_row_count(session) - 1;
    while (row >= 0 && strcmp(session_text(session, row, CHANGE_TABLE), table) != 0) {
        row--;
    }
    return row;
}

/* What filling must add to, if it is to make up for the emptying. */
static uint64_t count_writes(const PostgresSession *session, int row, bool has_lost_rows) {
    return session_count(session, row, CHANGE_INSERTED) +
           (has_lost_rows ? 0 : session_count(session, row, CHANGE_UPDATED));
}

static bool was_reached_before(const GPtrArray *all, const Database *database, ReachedTable table) {
    for (guint i = 0; i < all->len; i++) {
        const Replacement *output = all->pdata[i];
        for (guint j = 0; output->database == database && j < output->reached->len; j++) {
            const ReachedTable *known = &g_array_index(output->reached, ReachedTable, j);
            if (known->has_lost_rows == table.has_lost_rows &&
                strcmp(known->table, table.table) == 0) {
                return true;
            }
        }
    }
    return false;
}

static Status note_reached_tables(Replacement *output, const GPtrArray *all) {
    PostgresSession *session = postgres_session_for(output);
    TRY(session_run(session, CHANGES, NULL));
    for (int row = 0; row < session_row_count(session); row++) {
        ReachedTable reached = {g_strdup(session_text(session, row, CHANGE_TABLE)),
                                session_count(session, row, CHANGE_DELETED) > 0};
        reached.writes = count_writes(session, row, reached.has_lost_rows);
        if (was_reached_before(all, output->database, reached)) {
            g_free(reached.table);
        } else {
            g_array_append_val(output->reached, reached);
        }
    }
    return STATUS_OK;
}

/* Unlike TRUNCATE, DELETE lets readers go on seeing the old rows. The lock keeps two runs from each
 * adding theirs. */
Status postgres_empty(Replacement *output, const GPtrArray *all) {
    PostgresOutput *details = output->details;
    TRY(run_on_output(output, "LOCK TABLE", "IN SHARE ROW EXCLUSIVE MODE"));
    TRY(output->is_view ? STATUS_OK : refuse_cascades(output, all));
    if (details->heirs == HEIRS_MAY_BE_FED) {
        TRY(count_heir_rows(output, &details->old_heir_rows));
    }
    TRY(run_on_output(output, "DELETE FROM", ""));
    TRY(output->is_view ? refuse_cascades(output, all) : STATUS_OK);
    return output->is_intercepted ? note_reached_tables(output, all) : STATUS_OK;
}

/* Heirs that get no row were not being fed. */
static Status verify_heirs(const Replacement *output) {
    const PostgresOutput *details = output->details;
    uint64_t heir_rows = 0;
    if (!details || details->old_heir_rows == 0 || output->new_rows == 0) {
        return STATUS_OK;
    }
    TRY(count_heir_rows(output, &heir_rows));
    return heir_rows > 0 ? STATUS_OK
                         : replacement_refuse_reach(output, "the tables that inherit from it",
                                                    "which get none of the new rows");
}

static Status note_refilled_tables(Replacement *output) {
    PostgresSession *session = postgres_session_for(output);
    TRY(output->reached->len > 0 ? session_run(session, CHANGES, NULL) : STATUS_OK);
    for (guint i = 0; i < output->reached->len; i++) {
        ReachedTable *reached = &g_array_index(output->reached, ReachedTable, i);
        int row = find_changes(session, reached->table);
        reached->is_refilled =
            row >= 0 && count_writes(session, row, reached->has_lost_rows) > reached->writes;
    }
    return STATUS_OK;
}

Status postgres_verify(Database *database, const GPtrArray *all) {
    TRY(database->methods->prepare(database));
    for (guint i = 0; i < all->len; i++) {
        Replacement *output = all->pdata[i];
        if (output->database == database) {
            TRY(verify_heirs(output));
            TRY(note_refilled_tables(output));
        }
    }
    return STATUS_OK;
}
