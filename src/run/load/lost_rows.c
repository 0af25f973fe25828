#include "run/load/lost_rows.h"

#include <inttypes.h>
#include <string.h>

#include "analyze/check/merging.h"
#include "analyze/compile.h"
#include "eval/query/row_text.h"
#include "eval/transfer.h"
#include "run/load/facts.h"
#include "run/load/link_rows.h"
#include "run/load/sources.h"

/* The search for the first row that one directive lost. */
typedef struct {
    StratalRun *run;
    const TableLink *directive;
    const InputTable *input; /* that is being read, like the next */
    const InputLink *link;
    GString *place; /* empty until found */

    const Column *empty_column; /* of a skipped row */

    /* For a merged row. */
    Table *seen; /* the facts so far */
    LinkRoom room;
    SoughtRow fact;
} LostRowSearch;

static const char *plural(uint64_t count) {
    return count == 1 ? "" : "s";
}

static Status find_skipped(void *data, const Batch *batch, const RowPlaces *places, bool *done) {
    LostRowSearch *search = data;
    const InputLink *link = search->link;
    InputBatch rows;
    input_batch_start(&rows, search->input, batch);
    RowSet skipped = link_skipped_rows(&rows, link);
    uint32_t listed[BATCH_ROWS];
    *done = row_set_list(&skipped, listed) > 0;
    for (unsigned column = 0; *done && !search->empty_column && column < link->arity; column++) {
        if (link_needs_column(link, column) &&
            batch->columns[link->columns[column]][listed[0]] == VALUE_UNDEFINED) {
            search->empty_column = &link->directive->columns[column];
            row_places_print(places, listed[0], search->place);
        }
    }
    return STATUS_OK;
}

static Status trace_skipped(StratalRun *run, const InputTable *input, void *data) {
    LostRowSearch *search = data;
    search->input = input;
    for (unsigned index = 0; index < input->links->len; index++) {
        search->link = input_link(input, index);
        if (search->link->directive == search->directive) {
            return table_io_trace(run->io, &input->schema, find_skipped, search);
        }
    }
    return STATUS_OK;
}

/* Only a file that was rewritten meanwhile fails to show the row again. */
static Status refuse_change(StratalRun *run, const TableLink *directive) {
    return diagnostics_error(run->context->diagnostics, STATUS_IO, directive->location,
                             "table %s changed while it was read; run again once it is complete",
                             directive->table);
}

static Status warn_of_skipped(StratalRun *run, const RowAccount *account) {
    const TableLink *directive = account->directive;
    g_autoptr(GString) place = g_string_new(NULL);
    LostRowSearch search = {run, directive, .place = place};
    TRY(inputs_visit(run, trace_skipped, &search));
    if (!search.empty_column) {
        return refuse_change(run, directive);
    }
    g_autoptr(GString) symbol = g_string_new(NULL);
    program_print_symbol(run->program, directive->symbol, symbol);
    const Symbol *entry = run_symbol(run, directive->symbol);
    diagnostics_classed_warning(
        run->context->diagnostics, WARNING_SKIPPED_ROWS, search.empty_column->location,
        "%" PRIu64 " row%s of table %s gave no fact of %s, because a cell is empty; the first is "
        "%s, in the column \"%s\". %s, or write `optional` after the column if such rows are meant "
        "to be left out",
        account->skipped, plural(account->skipped), directive->table, symbol->str, place->str,
        search.empty_column->name,
        entry->is_function || entry->arity == 1
            ? "Fill it in"
            : "To keep the rest of such a row, read the column as a function, after `with`");
    return STATUS_OK;
}

/* The rows that gave a fact or merged. Under `else`, the symbol's table tells which those were. */
static RowSet rows_with_facts(const LostRowSearch *search, InputBatch *rows) {
    const InputLink *link = search->link;
    RowSet set = link_chosen_rows(rows, link);
    link_keep_filled(rows, link, 0, link->width, &set);
    if (link->excused) {
        Value *keys[MAX_WIDTH];
        Value values[BATCH_ROWS];
        for (unsigned column = 0; column < link->arity; column++) {
            keys[column] = rows->batch->columns[link->columns[column]];
        }
        table_find(evaluator_fact_table(search->run->evaluator, link->symbol), keys,
                   rows->batch->count, values);
        row_set_keep_order(&set, values, rows->batch->columns[link->columns[link->arity]],
                           RELATION_EQUAL);
    }
    return set;
}

static Status find_merged(void *data, const Batch *batch, const RowPlaces *places, bool *done) {
    LostRowSearch *search = data;
    const InputLink *link = search->link;
    InputBatch rows;
    input_batch_start(&rows, search->input, batch);
    RowSet set = rows_with_facts(search, &rows);
    Batch facts = link_gather(&rows, link, link->width, &set, &search->room);
    uint32_t listed[BATCH_ROWS];
    size_t new_count = 0;
    TRY(table_offer_new(search->seen, 0, &facts, listed, &new_count));
    *done = link->directive == search->directive && new_count < facts.count;
    if (!*done) {
        return STATUS_OK;
    }
    size_t repeat = 0;
    while (repeat < new_count && listed[repeat] == repeat) {
        repeat++;
    }
    for (unsigned column = 0; column < facts.width; column++) {
        search->fact.row[column] = facts.columns[column][repeat];
    }
    row_set_list(&set, listed);
    row_places_print(places, listed[repeat], search->place);
    return STATUS_OK;
}

/* Takes the symbol's links in the order of loading. */
static Status trace_merged(StratalRun *run, const InputTable *input, void *data) {
    LostRowSearch *search = data;
    search->input = input;
    for (unsigned index = 0; index < input->links->len && search->place->len == 0; index++) {
        search->link = input_link(input, index);
        TRY(search->link->symbol == search->directive->symbol
                ? table_io_trace(run->io, &input->schema, find_merged, search)
                : STATUS_OK);
    }
    return STATUS_OK;
}

static Status search_merged(LostRowSearch *search) {
    StratalRun *run = search->run;
    TRY_ALLOCATE(search->seen && search->room.values);
    for (size_t index = 0; index < run->program->facts.count; index++) {
        const Facts *facts = &run->program->facts.items[index];
        TRY(facts->symbol == search->fact.symbol
                ? rows_transfer(run->context, &facts->rows, (Route){search->seen})
                : STATUS_OK);
    }
    TRY(inputs_visit(run, trace_merged, search));
    return search->place->len > 0 ? sources_find_first(run, &search->fact) : STATUS_OK;
}

static const char *cure_for_merging(const TableLink *directive) {
    for (unsigned column = 0; column < directive->width; column++) {
        if (directive->columns[column].is_row_number) {
            return "Each table counts `#row` from 1, so append the files to one table";
        }
    }
    return "If each row counts, add `#row` to the columns in brackets, and to the tuples";
}

static Status warn_of_merged(StratalRun *run, const RowAccount *account, MergingEffect effect,
                             Location use) {
    Context *context = run->context;
    const TableLink *directive = account->directive;
    g_autoptr(GString) first = g_string_new(NULL);
    g_autoptr(GString) second = g_string_new(NULL);
    LostRowSearch search = {
        run,
        directive,
        .place = second,
        .seen = table_new(context, directive->width, false),
        .room = {memory_allocate(context->memory, directive->width, BATCH_ROWS * sizeof(Value))},
        .fact = {directive->symbol, .place = first}};
    Status status = search_merged(&search);
    table_free(search.seen);
    memory_free(context->memory, search.room.values);
    TRY(status);
    if (second->len == 0) {
        return refuse_change(run, directive);
    }
    g_autoptr(GString) fact = g_string_new(NULL);
    g_autoptr(GString) user = g_string_new(NULL);
    row_mention(run->evaluator, directive->symbol, search.fact.row, fact);
    location_print(use, user);
    diagnostics_classed_warning(
        context->diagnostics, WARNING_MERGED_ROWS, directive->location,
        "%" PRIu64 " row%s of table %s merged with an earlier one, and %s %s them as one; first, "
        "%s and %s both give %s. %s; if equal rows are meant to be one, write `#input distinct`",
        account->merged, plural(account->merged), directive->table, user->str,
        effect == MERGING_CHANGES_SUM ? "sums" : "counts", first->str, second->str, fact->str,
        cure_for_merging(directive));
    return STATUS_OK;
}

Status lost_rows_warn(StratalRun *run, unsigned first) {
    /* A partition's rows may be summed by a later stage. */
    const Program *whole = run->shared->whole ? run->shared->whole->program : run->program;
    Location warned = {0}; /* one warning serves all the symbols of a directive */
    for (unsigned index = first; index < run->accounts->len; index++) {
        const RowAccount *account = &g_array_index(run->accounts, RowAccount, index);
        const TableLink *directive = account->directive;
        TRY(account->skipped > 0 ? warn_of_skipped(run, account) : STATUS_OK);
        if (account->merged == 0 || directive->is_distinct ||
            location_equals(warned, directive->location)) {
            continue;
        }
        Location use;
        MergingEffect effect = merging_effect(whole, directive->symbol, &use);
        if (effect != MERGING_IS_HARMLESS) {
            warned = directive->location;
            TRY(warn_of_merged(run, account, effect, use));
        }
    }
    return STATUS_OK;
}
