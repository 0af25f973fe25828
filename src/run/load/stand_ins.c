#include "run/load/stand_ins.h"

#include "eval/table/table.h"
#include "run/answer/symbols.h"
#include "run/load/facts.h"
#include "run/load/text_classes.h"

/* Fewer distinct texts cost less to intern than to test in every row. */
enum { FEWEST_DISTINCT_TEXTS = 20000 };

/* The arrays have an entry for each column of the table. */
typedef struct {
    StratalRun *run;
    const InputTable *input;
    TextClasses *classes[MAX_INPUT_WIDTH]; /* NULL where the texts are needed */
    bool is_taken[MAX_INPUT_WIDTH];
} StandIns;

static bool is_read_once(const InputTable *input, unsigned place) {
    unsigned count = 0;
    for (unsigned index = 0; index < input->links->len; index++) {
        const InputLink *link = input_link(input, index);
        for (unsigned column = 0; column < link->width; column++) {
            count += link->columns[column] == place;
        }
    }
    return count == 1;
}

/* Keys that fell together would make a function's values clash. */
static TextClasses *classes_for(StratalRun *run, const InputTable *input, const InputLink *link,
                                unsigned column) {
    unsigned place = link->columns[column];
    if (place == input->schema.width || !column_holds(&input->columns[place], HOLDS_STRINGS) ||
        link->excused || link->width == 1 || (link->arity < link->width && column < link->arity) ||
        symbol_is_kept(run, link->symbol) || !is_read_once(input, place)) {
        return NULL;
    }
    GArray *uses = tested_column_uses(run->program, link->symbol, column);
    return uses ? text_classes_new(run->context, run->program, uses) : NULL;
}

static bool has_stand_ins(const StandIns *stand_ins, const InputLink *link) {
    bool has = false;
    for (unsigned column = 0; column < link->width; column++) {
        has |= stand_ins->is_taken[link->columns[column]];
    }
    return has;
}

/* Whether the link's other columns seem to tell the rows apart, so that one loading will do. */
static bool has_other_key(const StandIns *stand_ins, const InputLink *link, const Rows *sample) {
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    for (size_t row = 0; row < sample->count; row++) {
        uint64_t hash = 0;
        for (unsigned column = 0; column < link->arity; column++) {
            unsigned place = link->columns[column];
            if (!stand_ins->is_taken[place]) {
                hash ^= place < sample->width ? (uint64_t)sample->columns[place][row] : row;
                hash = (hash ^ hash >> 32) * UINT64_C(0x9e3779b97f4a7c15);
            }
        }
        if (!g_hash_table_add(seen, GSIZE_TO_POINTER(hash))) {
            return false;
        }
    }
    return true;
}

static void choose_columns(void *data, const Rows *sample, const double *string_counts) {
    StandIns *stand_ins = data;
    for (unsigned place = 0; place < sample->width; place++) {
        stand_ins->is_taken[place] =
            stand_ins->classes[place] && string_counts[place] >= FEWEST_DISTINCT_TEXTS;
    }
    for (unsigned index = 0; index < stand_ins->input->links->len; index++) {
        const InputLink *link = input_link(stand_ins->input, index);
        if (has_stand_ins(stand_ins, link) && !has_other_key(stand_ins, link, sample)) {
            for (unsigned column = 0; column < link->width; column++) {
                stand_ins->is_taken[link->columns[column]] = false;
            }
        }
    }
}

static Status intern_texts(void *data, unsigned place, const Text *texts, size_t count,
                           Value *values) {
    return text_classes_intern(((StandIns *)data)->classes[place], texts, count, values);
}

static RowAccount *account_of(const StratalRun *run, const InputLink *link) {
    RowAccount *account = &g_array_index(run->accounts, RowAccount, 0);
    while (account->directive != link->directive) {
        account++;
    }
    return account;
}

static void log_link(const StandIns *stand_ins, const InputLink *link, const char *sequel) {
    for (unsigned column = 0; stand_ins->run->plan_log && column < link->width; column++) {
        unsigned place = link->columns[column];
        if (stand_ins->is_taken[place]) {
            g_string_append_printf(
                stand_ins->run->plan_log, "table %s: stand-ins for the texts of column \"%s\"%s\n",
                stand_ins->input->schema.name, stand_ins->input->columns[place].name, sequel);
        }
    }
}

/* Empties the symbols whose counts may be wrong, and lists their links. */
static void list_doubtful_links(const StandIns *stand_ins, GArray *links) {
    StratalRun *run = stand_ins->run;
    for (unsigned index = 0; index < stand_ins->input->links->len; index++) {
        const InputLink *link = input_link(stand_ins->input, index);
        if (!has_stand_ins(stand_ins, link)) {
            continue;
        }
        Table *table = evaluator_fact_table(run->evaluator, link->symbol);
        bool is_doubtful = account_of(run, link)->merged > 0 || table_clashes(table)->count > 0;
        log_link(stand_ins, link, is_doubtful ? ", then read again without" : "");
        if (is_doubtful) {
            table_clear(table);
            g_array_append_val(links, *link);
        }
    }
}

static Status load_again(StratalRun *run, const InputTable *input, GArray *links, TableLoader load,
                         const void *data) {
    InputTable again = *input;
    again.links = links;
    again.schema.is_repeated = true;
    uint64_t rows_read = run->rows_read;
    unsigned account_count = run->accounts->len;
    TRY(load(run, &again, data));
    assert(run->accounts->len == account_count + links->len);
    for (unsigned index = 0; index < links->len; index++) {
        *account_of(run, input_link(&again, index)) =
            g_array_index(run->accounts, RowAccount, account_count + index);
    }
    g_array_set_size(run->accounts, account_count);
    run->rows_read = rows_read;
    return STATUS_OK;
}

static Status load_with(StandIns *stand_ins, TableLoader load, const void *data) {
    InputTable input = *stand_ins->input;
    input.schema.interning =
        &(OwnInterning){choose_columns, intern_texts, stand_ins, stand_ins->is_taken};
    TRY(load(stand_ins->run, &input, data));
    g_autoptr(GArray) doubtful = g_array_new(FALSE, FALSE, sizeof(InputLink));
    list_doubtful_links(stand_ins, doubtful);
    return doubtful->len > 0 ? load_again(stand_ins->run, stand_ins->input, doubtful, load, data)
                             : STATUS_OK;
}

Status stand_ins_load(StratalRun *run, const InputTable *input, TableLoader load,
                      const void *data) {
    /* A later stage may need the texts of a partition. */
    if (run->context->is_off[MECHANISM_STAND_INS] || run->shared->stage) {
        return load(run, input, data);
    }
    StandIns stand_ins = {run, input};
    bool has_classes = false;
    for (unsigned index = 0; index < input->links->len; index++) {
        const InputLink *link = input_link(input, index);
        for (unsigned column = 0; column < link->width; column++) {
            stand_ins.classes[link->columns[column]] = classes_for(run, input, link, column);
            has_classes |= stand_ins.classes[link->columns[column]] != NULL;
        }
    }
    Status status = has_classes ? load_with(&stand_ins, load, data) : load(run, input, data);
    for (unsigned place = 0; place < input->schema.width; place++) {
        text_classes_free(stand_ins.classes[place]);
    }
    return status;
}
