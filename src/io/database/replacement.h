/* The outputs that go to databases. Foreign keys may join them, so they are replaced together:
 * all are surveyed, then all are emptied, children first, and then each is filled, parents first.
 * At the end the tables are checked for what triggers and rules have done. */
#pragma once

#include "io/database/database.h"

/* A table that is no output, and that emptying an output has changed. */
typedef struct {
    char *table;
    bool has_lost_rows; /* otherwise they were updated */
    bool is_refilled;   /* it took the new rows too, as a copy or an index of the output does */
    uint64_t writes;    /* to it by then; or its rows, where the database counts no writes */
} ReachedTable;

/* One output. Tables are known by names that are the same under every spelling. */
struct Replacement {
    Database *database;
    TableSchema schema;
    const TableOptions *options;
    Selection selection;

    /* The results of the survey. */
    GPtrArray *tables;  /* that store its rows, itself first; a view's may store others too */
    GPtrArray *parents; /* that it refers to */
    GPtrArray *instant_parents; /* those of them whose keys cannot be checked later */
    bool is_view;
    bool feeds_heirs;    /* a trigger seems to send its rows on to tables that inherit from it */
    bool is_intercepted; /* by a trigger or a rule */
    void *details;       /* the database's own, from g_malloc */

    uint64_t old_rows;  /* counted only for the option `max-change` */
    uint64_t kept_rows; /* after emptying, where a trigger or rule could keep any */
    GArray *reached;    /* ReachedTable */
    bool is_filled;
    uint64_t new_rows;
};

/* Surveys an output, and adds it to `all` unless another goes to the same table. */
MUST_CHECK Status replacements_add(GPtrArray *all, Database *database, const TableSchema *schema,
                                   const TableOptions *options);

/* As a GDestroyNotify. */
void replacement_free(void *replacement);

/* Puts the outputs from `first` on into the order for filling, and empties them. */
MUST_CHECK Status replacements_empty(GPtrArray *all, guint first);

MUST_CHECK Status replacement_fill(Replacement *replacement, const Rows *rows,
                                   const ColumnProfile *profiles);

/* Checks the outputs to one database, once all are filled. */
MUST_CHECK Status replacements_verify(const GPtrArray *all, Database *database);

/* The rest is for the kinds of database. */

bool replacement_has_table(const Replacement *replacement, const char *table);

/* Whether all of a table's rows are replaced by some output to the database. */
bool replacements_cover(const GPtrArray *all, const Database *database, const char *table);

/* `cause` completes "... would delete or change those of TABLE, ". */
Status replacement_refuse_reach(const Replacement *replacement, const char *table,
                                const char *cause);
