#include "io/database/replacement.h"

#include <assert.h>
#include <inttypes.h>

static Diagnostics *diagnostics_of(const Replacement *replacement) {
    return replacement->database->context->diagnostics;
}

static void clear_reached_table(void *reached) {
    g_free(((ReachedTable *)reached)->table);
}

void replacement_free(void *replacement) {
    Replacement *freed = replacement;
    selection_clear(&freed->selection);
    g_ptr_array_unref(freed->tables);
    g_ptr_array_unref(freed->parents);
    g_ptr_array_unref(freed->instant_parents);
    g_array_unref(freed->reached);
    g_free(freed->details);
    g_free(freed);
}

bool replacement_has_table(const Replacement *replacement, const char *table) {
    return g_ptr_array_find_with_equal_func(replacement->tables, table, g_str_equal, NULL);
}

bool replacements_cover(const GPtrArray *all, const Database *database, const char *table) {
    for (guint i = 0; i < all->len; i++) {
        const Replacement *output = all->pdata[i];
        if (output->database == database && !output->is_view &&
            replacement_has_table(output, table)) {
            return true;
        }
    }
    return false;
}

Status replacement_refuse_reach(const Replacement *replacement, const char *table,
                                const char *cause) {
    return diagnostics_error(diagnostics_of(replacement), STATUS_IO, replacement->schema.location,
                             "cannot write %s: replacing its rows would delete or change those of "
                             "%s, %s; write to another table",
                             replacement->selection.label, table, cause);
}

/* How many of the tables, which are named as `other` knows them, store rows of `output`. */
static guint count_shared(const Replacement *output, const Replacement *other,
                          const GPtrArray *tables) {
    guint count = 0;
    if (output != other && strcmp(output->database->home, other->database->home) == 0) {
        for (guint i = 0; i < tables->len; i++) {
            count += replacement_has_table(output, tables->pdata[i]);
        }
    }
    return count;
}

/* Two views may show different rows of one table, which only the end can tell. */
static bool contains(const Replacement *outer, const Replacement *inner) {
    guint shared = count_shared(outer, inner, inner->tables);
    return !outer->is_view && shared > 0 && (!inner->is_view || shared == inner->tables->len);
}

static Status refuse_twins(const Replacement *earlier, const Replacement *later) {
    return diagnostics_error(diagnostics_of(later), STATUS_PROGRAM, (Location){0},
                             "both %s and %s would be written to %s; give one another place",
                             earlier->schema.name, later->schema.name, later->selection.label);
}

/* Two connections would wait for each other's rows. */
static bool is_joined_apart(const Replacement *child, const Replacement *parent) {
    return child->database != parent->database && count_shared(parent, child, child->parents) > 0;
}

static Status check_pair(const Replacement *earlier, const Replacement *later) {
    bool is_apart = earlier->database != later->database;
    if (contains(earlier, later) || contains(later, earlier) ||
        (is_apart && count_shared(earlier, later, later->tables) > 0)) {
        return refuse_twins(earlier, later);
    }
    if (is_joined_apart(earlier, later) || is_joined_apart(later, earlier)) {
        return diagnostics_error(diagnostics_of(later), STATUS_PROGRAM, (Location){0},
                                 "a foreign key joins %s and %s, but their URLs differ in the user "
                                 "or the search path; give both one URL, and name a schema with "
                                 "--set %s.table=SCHEMA.TABLE",
                                 earlier->schema.name, later->schema.name, later->schema.name);
    }
    return STATUS_OK;
}

Status replacements_add(GPtrArray *all, Database *database, const TableSchema *schema,
                        const TableOptions *options) {
    Replacement *added = g_new(Replacement, 1);
    *added = (Replacement){database,
                           *schema,
                           options,
                           .tables = g_ptr_array_new_with_free_func(g_free),
                           .parents = g_ptr_array_new_with_free_func(g_free),
                           .instant_parents = g_ptr_array_new_with_free_func(g_free),
                           .reached = g_array_new(FALSE, FALSE, sizeof(ReachedTable))};
    g_array_set_clear_func(added->reached, clear_reached_table);
    g_ptr_array_add(all, added);
    TRY(selection_open(database, &added->schema, options, TABLE_OUTPUT, &added->selection));
    TRY(database->methods->survey(added));
    for (guint i = 0; i + 1 < all->len; i++) {
        TRY(check_pair(all->pdata[i], added));
    }
    return STATUS_OK;
}

/* Whether an output from `first` on has one of the tables. */
static bool awaits(const GPtrArray *all, guint first, const Replacement *child,
                   const GPtrArray *parents) {
    for (guint i = first; i < all->len; i++) {
        if (count_shared(all->pdata[i], child, parents) > 0) {
            return true;
        }
    }
    return false;
}

/* In a cycle, an output whose keys can wait goes first. */
static guint choose_next(const GPtrArray *all, guint first) {
    guint deferring = all->len;
    for (guint i = first; i < all->len; i++) {
        const Replacement *output = all->pdata[i];
        if (!awaits(all, first, output, output->parents)) {
            return i;
        }
        if (deferring == all->len && !awaits(all, first, output, output->instant_parents)) {
            deferring = i;
        }
    }
    return deferring < all->len ? deferring : first;
}

static Status count_rows(const Replacement *output, uint64_t *count) {
    return output->database->methods->count_rows(output, count);
}

Status replacements_empty(GPtrArray *all, guint first) {
    for (guint place = first; place < all->len; place++) {
        g_ptr_array_insert(all, (gint)place, g_ptr_array_steal_index(all, choose_next(all, place)));
        Replacement *output = all->pdata[place];
        if (output->selection.names && output->options->max_change.text) {
            TRY(count_rows(output, &output->old_rows));
        }
    }
    for (guint place = all->len; place-- > first;) {
        Replacement *output = all->pdata[place];
        TRY(output->selection.names ? output->database->methods->empty(output, all) : STATUS_OK);
        TRY(output->is_intercepted ? count_rows(output, &output->kept_rows) : STATUS_OK);
    }
    return STATUS_OK;
}

Status replacement_fill(Replacement *replacement, const Rows *rows, const ColumnProfile *profiles) {
    assert(rows->width == replacement->schema.width && !replacement->is_filled);
    replacement->is_filled = true;
    replacement->new_rows = rows->count;
    return replacement->database->methods->fill(replacement, rows, profiles);
}

/* Whether it is in order that the table has lost rows and got none. */
static bool is_rightly_emptied(const GPtrArray *all, const Replacement *output, const char *table) {
    if (replacement_has_table(output, table)) {
        bool is_heir = output->feeds_heirs && strcmp(output->tables->pdata[0], table) != 0;
        return output->is_view ? output->new_rows == 0 : !is_heir;
    }
    return replacements_cover(all, output->database, table);
}

/* What a table's own trigger does is its owner's wish, and may be to keep up a summary. */
static Status verify_reach(const GPtrArray *all, const Replacement *output) {
    for (guint i = 0; i < output->reached->len; i++) {
        const ReachedTable *reached = &g_array_index(output->reached, ReachedTable, i);
        if (reached->is_refilled || is_rightly_emptied(all, output, reached->table)) {
            continue;
        }
        if (reached->has_lost_rows && output->is_view) {
            return replacement_refuse_reach(output, reached->table, "through the view");
        }
        diagnostics_classed_warning(
            diagnostics_of(output), WARNING_TRIGGER_EFFECT, output->schema.location,
            "%s: through a trigger or a rule, replacing its rows %s rows of %s, which got no new "
            "ones; write to another table unless that is meant",
            output->selection.label, reached->has_lost_rows ? "deletes" : "changes",
            reached->table);
    }
    return STATUS_OK;
}

static Status verify_count(const GPtrArray *all, const Replacement *output) {
    uint64_t count = 0;
    TRY(count_rows(output, &count));
    if (count == output->new_rows && output->kept_rows == 0) {
        return STATUS_OK;
    }
    for (guint i = 0; i < all->len && count > output->new_rows; i++) {
        if (count_shared(all->pdata[i], output, output->tables) > 0) {
            return refuse_twins(all->pdata[i], output);
        }
    }
    g_autofree char *kept =
        output->kept_rows ? g_strdup_printf(", having kept %" PRIu64 " old", output->kept_rows)
                          : g_strdup("");
    diagnostics_classed_warning(
        diagnostics_of(output), WARNING_TRIGGER_EFFECT, output->schema.location,
        "%s: the run wrote %" PRIu64 " row%s, but it holds %" PRIu64 "%s; correct the trigger, "
        "rule or view that drops, keeps or adds rows, or write to another table",
        output->selection.label, output->new_rows, output->new_rows == 1 ? "" : "s", count, kept);
    return STATUS_OK;
}

/* One output's trigger may write to another, so all are counted if any has one. */
Status replacements_verify(const GPtrArray *all, Database *database) {
    bool is_intercepted = false;
    for (guint i = 0; i < all->len; i++) {
        const Replacement *output = all->pdata[i];
        assert(output->is_filled);
        is_intercepted |= output->database == database && output->is_intercepted;
    }
    TRY(database->methods->verify(database, all));
    for (guint i = 0; is_intercepted && i < all->len; i++) {
        const Replacement *output = all->pdata[i];
        if (output->database == database) {
            TRY(verify_reach(all, output));
            TRY(verify_count(all, output));
        }
    }
    return STATUS_OK;
}
