#include "analyze/monotone/timestamps.h"

#include "analyze/lower/rule_builder.h"
#include "base/value/timestamp.h"

typedef struct {
    const Store *store;
    bool is_found;
} TimestampSearch;

static void search_value(TimestampSearch *search, Value value) {
    if (value_is_string(value)) {
        search->is_found |= timestamp_is_plain(value_text(search->store, value));
    } else if (value_is_compound(value)) {
        Compound compound = value_compound(search->store, value);
        for (unsigned i = 0; i < compound.arity; i++) {
            search_value(search, compound.arguments[i]);
        }
    }
}

static void search_term(void *search, Term *term) {
    if (term->kind == TERM_CONSTANT) {
        search_value(search, term->value);
    }
    for (unsigned i = 0; i < term->argument_count; i++) {
        search_term(search, &term->arguments[i]);
    }
}

static void search_rows(TimestampSearch *search, const Rows *rows) {
    for (unsigned column = 0; column < rows->width; column++) {
        for (size_t row = 0; row < rows->count; row++) {
            search_value(search, rows->columns[column][row]);
        }
    }
}

bool program_has_timestamps(const Program *program) {
    TimestampSearch search = {program->store};
    for (size_t i = 0; i < program->inputs.count; i++) {
        for (unsigned j = 0; j < program->inputs.items[i].width; j++) {
            search.is_found |= program->inputs.items[i].columns[j].type == COLUMN_TIMESTAMP;
        }
    }
    for (size_t i = 0; i < program->facts.count; i++) {
        search_rows(&search, &program->facts.items[i].rows);
    }
    for (size_t i = 0; i < program->rules.count; i++) {
        const Rule *rule = &program->rules.items[i];
        for (unsigned j = 0; j < rule->literal_count; j++) {
            literal_visit(&rule->literals[j], search_term, &search);
        }
        unsigned width =
            rule->head == NO_SYMBOL ? 0 : symbol_width(&program->symbols.items[rule->head]);
        for (unsigned j = 0; j < width; j++) {
            search_term(&search, &rule->head_row[j]);
        }
    }
    return search.is_found;
}
