#include "run/load/input.h"

#include <assert.h>
#include <string.h>

#include "base/bytes.h"

/* The place of the rows' numbers, until it is known how many columns come before them. */
enum { AFTER_ALL_COLUMNS = UINT16_MAX };

static bool are_read_alike(const Column *left, const Column *right) {
    return left->type == right->type && left->places == right->places &&
           left->is_lenient == right->is_lenient && left->is_row_number == right->is_row_number &&
           strcmp(left->name, right->name) == 0;
}

/* A partition sees only some rows, so its caller must give their numbers as a column. */
static Status place_column(StratalRun *run, InputTable *input, Column column, uint16_t *place) {
    if (column.is_row_number && !run->shared->stage) {
        input->schema.numbers_rows = true;
        *place = AFTER_ALL_COLUMNS;
        return STATUS_OK;
    }
    unsigned *width = &input->schema.width;
    for (*place = 0; *place < *width; ++*place) {
        Column *known = &input->columns[*place];
        if (are_read_alike(known, &column)) {
            *known = column.presence == PRESENCE_REQUIRED ? column : *known;
            return STATUS_OK;
        }
    }
    if (*width == MAX_WIDTH) {
        return diagnostics_error(run->context->diagnostics, STATUS_LIMIT, column.location,
                                 "more than %d columns of %s are read; bind the same file to a "
                                 "second table for the rest",
                                 MAX_WIDTH, input->schema.name);
    }
    input->columns[(*width)++] = column;
    return STATUS_OK;
}

/* Places the directive's first `count` columns, and its condition. */
static Status start_link(StratalRun *run, InputTable *input, const TableLink *directive,
                         unsigned count, InputLink *link) {
    *link = (InputLink){directive, directive->symbol, count,
                        count,     .condition = -1,   .faults = NO_SYMBOL};
    for (unsigned column = 0; column < count; column++) {
        TRY(place_column(run, input, directive->columns[column], &link->columns[column]));
    }
    if (directive->condition) {
        uint16_t place = 0;
        TRY(place_column(run, input, *directive->condition, &place));
        TRY(store_truth(run->context->store, true, &input->truth));
        link->condition = place;
    }
    return STATUS_OK;
}

static Status add_excused(StratalRun *run, InputTable *input, const Column *value,
                          InputLink *link) {
    Column lenient = *value;
    lenient.is_lenient = true;
    link->excused = value;
    TRY(store_string(run->context->store, text_of(value->name), &link->column_name));
    return place_column(run, input, lenient, &link->columns[link->width++]);
}

static Status add_link(StratalRun *run, InputTable *input, const TableLink *directive) {
    unsigned plain = directive->width - directive->has_else;
    InputLink link;
    TRY(start_link(run, input, directive, plain, &link));
    link.arity = run_symbol(run, link.symbol)->arity;
    TRY(directive->has_else ? add_excused(run, input, &directive->columns[plain], &link)
                            : STATUS_OK);
    g_array_append_val(input->links, link);
    return STATUS_OK;
}

/* The link of a function of the same #input, which a partition may lack. */
static InputLink *find_field(const InputTable *input, const TableLink *faults, unsigned field) {
    const Column *value = &faults->columns[faults->width - faults->field_count + field];
    for (unsigned index = 0; index < input->links->len; index++) {
        InputLink *link = input_link(input, index);
        if (link->excused && link->faults == NO_SYMBOL &&
            location_equals(link->excused->location, value->location)) {
            return link;
        }
    }
    return NULL;
}

static Status add_faults(StratalRun *run, InputTable *input, const TableLink *directive) {
    for (FaultReason reason = 0; reason < FAULT_REASON_COUNT; reason++) {
        TRY(store_symbol(run->context->store, fault_reason_name(reason), &input->reasons[reason]));
    }
    unsigned arity = directive->width - directive->field_count;
    for (unsigned field = 0; field < directive->field_count; field++) {
        InputLink *known = find_field(input, directive, field);
        if (known) {
            known->faults = directive->symbol;
            continue;
        }
        InputLink link;
        TRY(start_link(run, input, directive, arity, &link));
        TRY(add_excused(run, input, &directive->columns[arity + field], &link));
        link.symbol = NO_SYMBOL;
        link.faults = directive->symbol;
        g_array_append_val(input->links, link);
    }
    return STATUS_OK;
}

static void place_row_numbers(const InputTable *input) {
    for (unsigned index = 0; index < input->links->len; index++) {
        InputLink *link = input_link(input, index);
        for (unsigned column = 0; column < link->width; column++) {
            link->columns[column] = (uint16_t)MIN(link->columns[column], input->schema.width);
        }
    }
}

static Status describe(StratalRun *run, const char *name, InputTable *input) {
    input->schema = (TableSchema){.name = name, .columns = input->columns};
    for (size_t index = 0; index < run->program->inputs.count; index++) {
        const TableLink *directive = &run->program->inputs.items[index];
        if (strcmp(directive->table, name) != 0) {
            continue;
        }
        if (input->links->len == 0) {
            input->schema.location = directive->location;
        }
        TRY(directive->kind == LINK_FAULTS ? add_faults(run, input, directive)
                                           : add_link(run, input, directive));
    }
    place_row_numbers(input);
    return STATUS_OK;
}

Status inputs_visit(StratalRun *run,
                    Status (*visit)(StratalRun *run, const InputTable *input, void *data),
                    void *data) {
    for (const char *const *name = program_table_names(run->shared, TABLE_INPUT); *name; name++) {
        g_autoptr(GArray) links = g_array_new(FALSE, FALSE, sizeof(InputLink));
        InputTable input = {.links = links};
        TRY(describe(run, *name, &input));
        TRY(visit(run, &input, data));
    }
    return STATUS_OK;
}

static Status check_header(StratalRun *run, const InputTable *input, void *unused) {
    (void)unused;
    return table_io_check_header(run->io, &input->schema);
}

Status inputs_check(StratalRun *run) {
    TRY(run_start(run));
    if (run->is_loaded) {
        return STATUS_OK;
    }
    run_enter(run, PHASE_LOADING);
    return inputs_visit(run, check_header, NULL);
}

Status inputs_have_table(StratalRun *run, const char *table, bool *has_table) {
    /* A partition's tables are known only once it has started. */
    TRY(run->settings.partition.count ? run_start(run) : STATUS_OK);
    *has_table = g_strv_contains(program_table_names(run->shared, TABLE_INPUT), table);
    return STATUS_OK;
}

static Status begin_adding(StratalRun *run) {
    assert(!run->is_loaded);
    TRY(run_start(run));
    run_enter(run, PHASE_LOADING);
    return STATUS_OK;
}

Status inputs_add_rows(StratalRun *run, const char *table, const char *const *columns,
                       unsigned width, const char *const *cells, size_t row_count) {
    TRY(begin_adding(run));
    return table_io_add_rows(run->io, table, columns, width, cells, row_count);
}

Status inputs_add_arrow(StratalRun *run, const char *table, struct ArrowArrayStream *stream) {
    TRY(begin_adding(run));
    return table_io_add_arrow(run->io, table, stream);
}

Status inputs_add_arrow_pieces(StratalRun *run, const char *table, const ArrowPieces *pieces) {
    TRY(begin_adding(run));
    return table_io_add_arrow_pieces(run->io, table, pieces);
}
