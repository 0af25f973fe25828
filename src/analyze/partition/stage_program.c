/* Cuts one partition of one stage out of a program. Rows go between stages as tables of terms. */
#include <xxhash.h>

#include "analyze/partition/partition.h"
#include "base/value/text.h"

unsigned partition_of(const Store *store, Value key, unsigned count) {
    if (value_is_string(key)) {
        Text text = value_text(store, key);
        return (unsigned)(XXH3_64bits(text.bytes, text.length) % count);
    }
    GString *text = g_string_new(NULL);
    value_print_brief(store, key, text);
    unsigned partition = (unsigned)(XXH3_64bits(text->str, text->len) % count);
    g_string_free(text, true);
    return partition;
}

static const Stage *stage_of(const StageProgram *stage) {
    return partitioning_stage(stage->partitioning, stage->stage);
}

/* Whether the symbol's facts and input tables are read in this stage. */
static bool takes_given_rows(const StageProgram *stage, SymbolId symbol) {
    const SymbolPlan *plan = &stage->partitioning->symbols[symbol];
    return plan->has_rules ? plan->made_in == stage->stage : stage_of(stage)->is_present[symbol];
}

static Status add_symbols(StageProgram *stage) {
    const Program *whole = stage->partitioning->program;
    Program *program = &stage->program;
    for (SymbolId id = 0; id < whole->symbols.count; id++) {
        Symbol symbol = whole->symbols.items[id];
        SymbolId aggregate = symbol.role == ROLE_ELEMENTS ? symbol.subject : id;
        if (whole->symbols.items[aggregate].role == ROLE_AGGREGATE &&
            !stage_of(stage)->is_present[aggregate]) {
            symbol.role = ROLE_AUXILIARY;
        }
        if (stage->partitioning->symbols[id].is_reported) {
            symbol.role = ROLE_MISSING;
        }
        symbol.is_shown = false;
        TRY(VECTOR_PUSH(program->memory, &program->symbols, symbol));
    }
    for (size_t i = 0; i < whole->rules.count; i++) {
        if (stage->partitioning->rule_stages[i] == stage->stage) {
            TRY(VECTOR_PUSH(program->memory, &program->rules, whole->rules.items[i]));
        }
    }
    return STATUS_OK;
}

static Status add_facts(StageProgram *stage, const Facts *facts, unsigned index) {
    Program *program = &stage->program;
    int key = stage_of(stage)->keys[facts->symbol];
    TRY(VECTOR_PUSH(program->memory, &program->facts,
                    (Facts){facts->symbol, {program->memory, facts->rows.width}, facts->source}));
    Facts *share = &program->facts.items[program->facts.count - 1];
    Value row[MAX_WIDTH];
    for (size_t i = 0; i < facts->rows.count; i++) {
        rows_get(&facts->rows, i, row);
        if (key < 0 || partition_of(program->store, row[key], stage->partition_count) == index) {
            TRY(rows_append_row(&share->rows, row));
            TRY(VECTOR_PUSH(program->memory, &share->lines, facts->lines.items[i]));
        }
    }
    return STATUS_OK;
}

static const char *keep_text(StageProgram *stage, char *text) {
    const char *copy = arena_copy(&stage->program.arena, text, strlen(text));
    g_free(text);
    return copy;
}

static bool same_key(const Column *a, const Column *b) {
    return a == b || (a && b && a->type == b->type && a->places == b->places &&
                      strcmp(a->name, b->name) == 0);
}

static bool is_users_table(const StageProgram *stage, const char *name) {
    const Program *whole = stage->partitioning->program;
    bool is_known = false;
    for (size_t i = 0; i < whole->inputs.count; i++) {
        is_known |= strcmp(whole->inputs.items[i].table, name) == 0;
    }
    return is_known;
}

/* A table that is read under several keys is several tables here; the first keeps its name. */
static Status add_input(StageProgram *stage, TableLink link) {
    int position = stage_of(stage)->keys[link.symbol];
    StageTable wanted = {false,         link.table,
                         link.table,    position >= 0 ? &link.columns[position] : NULL,
                         position >= 0, !is_users_table(stage, link.table)};
    unsigned namesakes = 0;
    for (unsigned i = 0; i < stage->tables->len; i++) {
        const StageTable *table = &g_array_index(stage->tables, StageTable, i);
        if (!table->is_output && strcmp(table->source, link.table) == 0) {
            if (same_key(table->key, wanted.key)) {
                link.table = table->name;
                return VECTOR_PUSH(stage->program.memory, &stage->program.inputs, link);
            }
            namesakes++;
        }
    }
    if (namesakes > 0) {
        TRY_ALLOCATE(wanted.name =
                         keep_text(stage, g_strdup_printf("%s#%u", link.table, namesakes + 1)));
    }
    link.table = wanted.name;
    g_array_append_val(stage->tables, wanted);
    return VECTOR_PUSH(stage->program.memory, &stage->program.inputs, link);
}

static Status add_output(StageProgram *stage, TableLink link) {
    StageTable table = {true, link.table, NULL, NULL,
                        stage_of(stage)->keys[link.symbol] != KEY_GLOBAL};
    g_array_append_val(stage->tables, table);
    return VECTOR_PUSH(stage->program.memory, &stage->program.outputs, link);
}

static Status carry(StageProgram *stage, SymbolId symbol) {
    const Program *whole = stage->partitioning->program;
    const Symbol *entry = &whole->symbols.items[symbol];
    GString *name = g_string_new(NULL);
    strata_print_symbol(whole, symbol, name);
    g_string_append_printf(name, "#%u", symbol);
    TableLink link = {symbol,
                      keep_text(stage, g_string_free(name, false)),
                      ARENA_NEW(&stage->program.arena, Column, symbol_width(entry) + 1),
                      NULL,
                      entry->location,
                      symbol_width(entry),
                      .limit = NO_ROW_LIMIT};
    TRY_ALLOCATE(link.table && link.columns);
    link.is_distinct = true; /* several partitions may derive one row */
    for (unsigned i = 0; i < symbol_width(entry); i++) {
        link.columns[i] = (Column){keep_text(stage, g_strdup_printf("argument%u", i + 1)),
                                   COLUMN_TERM, -1, entry->location};
        TRY_ALLOCATE(link.columns[i].name);
    }
    return stage->partitioning->symbols[symbol].made_in == stage->stage ? add_output(stage, link)
                                                                        : add_input(stage, link);
}

static Status add_tables(StageProgram *stage) {
    const Program *whole = stage->partitioning->program;
    const SymbolPlan *plans = stage->partitioning->symbols;
    for (size_t i = 0; i < whole->inputs.count; i++) {
        TRY(takes_given_rows(stage, whole->inputs.items[i].symbol)
                ? add_input(stage, whole->inputs.items[i])
                : STATUS_OK);
    }
    for (SymbolId symbol = 0; symbol < whole->symbols.count; symbol++) {
        TRY(plans[symbol].is_carried && stage_of(stage)->is_present[symbol] ? carry(stage, symbol)
                                                                            : STATUS_OK);
    }
    for (size_t i = 0; i < whole->outputs.count; i++) {
        const TableLink *output = &whole->outputs.items[i];
        uint32_t written_in = output->field_count > 0 ? stage->partitioning->output_stages[i]
                                                      : plans[output->symbol].whole_in;
        TRY(written_in == stage->stage ? add_output(stage, *output) : STATUS_OK);
    }
    return STATUS_OK;
}

static Status fill(StageProgram *stage, unsigned index) {
    const Program *whole = stage->partitioning->program;
    TRY(add_symbols(stage));
    for (size_t i = 0; stage->partition_count > 0 && i < whole->facts.count; i++) {
        const Facts *facts = &whole->facts.items[i];
        TRY(takes_given_rows(stage, facts->symbol) ? add_facts(stage, facts, index) : STATUS_OK);
    }
    return add_tables(stage);
}

StageProgram *stage_program_new(const Partitioning *partitioning, unsigned stage, unsigned index,
                                unsigned count) {
    const Program *whole = partitioning->program;
    StageProgram *made = g_new(StageProgram, 1);
    *made = (StageProgram){{.memory = whole->memory,
                            .store = whole->store,
                            .arena = {.memory = whole->memory},
                            .is_plain = whole->is_plain,
                            .preference = whole->preference},
                           partitioning,
                           stage,
                           count,
                           g_array_new(false, false, sizeof(StageTable))};
    if (fill(made, index) != STATUS_OK) {
        g_clear_pointer(&made, stage_program_free);
    }
    return made;
}

void stage_program_free(StageProgram *stage) {
    Program *program = &stage->program;
    for (size_t i = 0; i < program->facts.count; i++) {
        rows_free(&program->facts.items[i].rows);
        VECTOR_FREE(program->memory, &program->facts.items[i].lines);
    }
    VECTOR_FREE(program->memory, &program->facts);
    VECTOR_FREE(program->memory, &program->symbols);
    VECTOR_FREE(program->memory, &program->rules);
    VECTOR_FREE(program->memory, &program->inputs);
    VECTOR_FREE(program->memory, &program->outputs);
    arena_clear(&program->arena);
    g_array_unref(stage->tables);
    g_free(stage);
}

static void print_stage(const StageProgram *stage, GString *out) {
    g_string_append_printf(out, "stage %u%s\n", stage->stage + 1,
                           stage_of(stage)->is_keyed ? "" : ", in one partition");
    for (unsigned i = 0; i < stage->tables->len; i++) {
        const StageTable *table = &g_array_index(stage->tables, StageTable, i);
        if (table->is_output) {
            g_string_append_printf(out, "  writes %s\n", table->name);
        } else if (table->key) {
            g_string_append_printf(out, "  reads %s, partitioned by %s\n", table->source,
                                   table->key->name);
        } else {
            g_string_append_printf(out, "  reads %s, broadcast\n", table->source);
        }
    }
}

Status partitioning_print(const Partitioning *partitioning, GString *out) {
    for (unsigned i = 0; i < partitioning->stages->len; i++) {
        StageProgram *stage = stage_program_new(partitioning, i, 0, 0);
        TRY_ALLOCATE(stage);
        print_stage(stage, out);
        stage_program_free(stage);
    }
    return STATUS_OK;
}
