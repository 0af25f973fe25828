#include "run/load/sources.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "base/value/text.h"
#include "parse/statement_text.h"
#include "run/load/input.h"

enum { FILTER_BITS = 1 << 20 };

typedef struct {
    SoughtRow *sought;
    size_t count;
    const InputTable *input;
    uint8_t *filter; /* of the spellings of the sought rows' first values; NULL to convert all */
} SourceTrace;

static void find_fact(const Facts *facts, SoughtRow *sought) {
    const Rows *rows = &facts->rows;
    for (size_t row = 0; row < rows->count; row++) {
        if (rows_start_with(rows, row, sought->row, rows->width)) {
            sought->location = (Location){facts->source, facts->lines.items[row], 0};
            location_print(sought->location, sought->place);
            return;
        }
    }
}

static bool may_give(const InputLink *link, const SoughtRow *sought) {
    return (link->symbol == sought->symbol || link->faults == sought->symbol) &&
           sought->place->len == 0;
}

/* With a `column`, only through the links whose first value comes from there; else it is -1. */
static bool has_more_to_give(const SourceTrace *trace, int column) {
    const GArray *links = trace->input->links;
    for (unsigned link = 0; link < links->len; link++) {
        const InputLink *entry = &g_array_index(links, InputLink, link);
        bool is_asked = column < 0 || entry->columns[0] == column;
        for (size_t index = 0; is_asked && index < trace->count; index++) {
            if (may_give(entry, &trace->sought[index])) {
                return true;
            }
        }
    }
    return false;
}

/* Two values of a key are cited by the first of them. */
static bool has_fault(const InputTable *input, const InputLink *link, Value cell,
                      const Value *fault) {
    FaultReason reason =
        cell == CELL_UNREADABLE ? FAULT_REASON_UNREADABLE : FAULT_REASON_CONFLICTING;
    reason = cell == VALUE_UNDEFINED ? FAULT_REASON_EMPTY : reason;
    return fault[0] == link->column_name && fault[1] == input->reasons[reason];
}

static bool gives(const InputTable *input, const InputLink *link, const Batch *batch, size_t row,
                  const SoughtRow *sought) {
    bool is_fault = link->faults == sought->symbol;
    bool matches = link->condition < 0 || batch->columns[link->condition][row] == input->truth;
    for (unsigned column = 0; matches && column < link->width; column++) {
        Value cell = batch->columns[link->columns[column]][row];
        matches = is_fault && column == link->arity
                      ? has_fault(input, link, cell, &sought->row[column])
                      : cell == sought->row[column];
    }
    return matches;
}

static void find_row(const InputTable *input, const InputLink *link, const Batch *batch,
                     const RowPlaces *places, SoughtRow *sought) {
    for (size_t row = 0; row < batch->count && may_give(link, sought); row++) {
        if (gives(input, link, batch, row, sought)) {
            row_places_print(places, row, sought->place);
        }
    }
}

static Status trace_batch(void *data, const Batch *batch, const RowPlaces *places, bool *done) {
    const SourceTrace *trace = data;
    const GArray *links = trace->input->links;
    for (unsigned link = 0; link < links->len; link++) {
        for (size_t index = 0; index < trace->count; index++) {
            find_row(trace->input, &g_array_index(links, InputLink, link), batch, places,
                     &trace->sought[index]);
        }
    }
    *done = !has_more_to_give(trace, -1);
    return STATUS_OK;
}

static size_t filter_place(Text text) {
    return XXH3_64bits(text.bytes, text.length) % FILTER_BITS;
}

static bool may_hold_sought(void *data, unsigned column, const Text *cells, size_t count) {
    const SourceTrace *trace = data;
    if (!has_more_to_give(trace, (int)column)) {
        return false;
    }
    for (size_t row = 0; row < count; row++) {
        Text text = cells[row];
        bool is_quoted = text.length >= 2 && text.bytes[0] == '"';
        size_t place = filter_place(is_quoted ? (Text){text.bytes + 1, text.length - 2} : text);
        if (trace->filter[place / 8] >> place % 8 & 1) {
            return true;
        }
    }
    return false;
}

static void fill_filter(const Store *store, const SourceTrace *trace) {
    g_autoptr(GString) spelling = g_string_new(NULL);
    for (size_t index = 0; index < trace->count; index++) {
        Value first = trace->sought[index].row[0];
        value_print_brief(store, first, g_string_truncate(spelling, 0));
        size_t place = filter_place(value_is_string(first) ? value_text(store, first)
                                                           : (Text){spelling->str, spelling->len});
        trace->filter[place / 8] |= (uint8_t)(1U << place % 8);
    }
}

static Status trace_table(StratalRun *run, const InputTable *input, void *data) {
    SourceTrace *trace = data;
    trace->input = input;
    if (!has_more_to_give(trace, -1)) {
        return STATUS_OK;
    }
    return table_io_trace_filtered(run->io, &input->schema, trace->filter ? may_hold_sought : NULL,
                                   trace_batch, trace);
}

static void find_facts(const StratalRun *run, SoughtRow *sought, size_t count) {
    for (size_t list = 0; list < run->program->facts.count; list++) {
        const Facts *facts = &run->program->facts.items[list];
        for (size_t index = 0; index < count; index++) {
            if (facts->symbol == sought[index].symbol && sought[index].place->len == 0) {
                find_fact(facts, &sought[index]);
            }
        }
    }
}

Status sources_find_first(StratalRun *run, SoughtRow *sought) {
    find_facts(run, sought, 1);
    return inputs_visit(run, trace_table, &(SourceTrace){sought, 1});
}

static Status find_rows(void *data, SoughtRow *sought, size_t count) {
    StratalRun *run = data;
    find_facts(run, sought, count);
    /* Converting cells is most of a reading. So a first one converts only the batches in which a
     * sought value is spelt plainly, and a second is for any that are spelt otherwise. */
    g_autofree uint8_t *filter = g_malloc0(FILTER_BITS / 8);
    SourceTrace filtered = {sought, count, NULL, filter};
    fill_filter(run->context->store, &filtered);
    TRY(inputs_visit(run, trace_table, &filtered));
    return inputs_visit(run, trace_table, &(SourceTrace){sought, count});
}

SourceHooks source_hooks(StratalRun *run) {
    return (SourceHooks){find_rows, statement_quote, run};
}
