#include "analyze/monotone/shapes.h"

#include "analyze/rule_variables.h"

bool rule_ignores_argument(const Program *program, const Rule *rule, const Literal *atom,
                           unsigned column) {
    g_autofree bool *elsewhere = g_new0(bool, rule->variable_count + 1);
    terms_mark_variables(rule->head_row, symbol_width(&program->symbols.items[rule->head]),
                         elsewhere);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (&rule->literals[i] != atom) {
            literal_mark_variables(&rule->literals[i], elsewhere);
        }
    }
    terms_mark_variables(atom->arguments, column, elsewhere);
    terms_mark_variables(atom->arguments + column + 1, atom->argument_count - column - 1,
                         elsewhere);
    return !terms_are_marked(&atom->arguments[column], 1, elsewhere);
}

unsigned arguments_count(const Term *arguments, unsigned count, const Term *wanted) {
    unsigned found = 0;
    for (unsigned i = 0; i < count; i++) {
        found += argument_is_same(&arguments[i], wanted);
    }
    return found;
}

static bool stratum_ignores_column(const Program *program, const Stratum *stratum, SymbolId symbol,
                                   unsigned column) {
    for (unsigned i = 0; i < stratum->members->len; i++) {
        const Rule *reader = stratum_member(stratum, i)->rule;
        for (unsigned literal = 0; literal < reader->literal_count; literal++) {
            const Literal *read = &reader->literals[literal];
            if (read->symbol == symbol && !rule_ignores_argument(program, reader, read, column)) {
                return false;
            }
        }
    }
    return true;
}

bool rule_only_carries(const Program *program, const Stratum *stratum, const Rule *rule,
                       const Literal *literal, const Term *term) {
    const Symbol *head = &program->symbols.items[rule->head];
    g_autofree bool *elsewhere = g_new0(bool, rule->variable_count + 1);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (&rule->literals[i] != literal) {
            literal_mark_variables(&rule->literals[i], elsewhere);
        }
    }
    bool is_carried = term->kind == TERM_VARIABLE && !elsewhere[term->variable];
    for (unsigned column = 0; is_carried && column < symbol_width(head); column++) {
        is_carried = !argument_is_same(&rule->head_row[column], term) ||
                     (head->role == ROLE_USER &&
                      stratum_ignores_column(program, stratum, rule->head, column));
    }
    return is_carried;
}

const Rule *stratum_only_rule(const Stratum *stratum, SymbolId head) {
    const Rule *found = NULL;
    unsigned count = 0;
    for (unsigned i = 0; i < stratum->members->len; i++) {
        if (stratum_member(stratum, i)->rule->head == head) {
            found = stratum_member(stratum, i)->rule;
            count++;
        }
    }
    return count == 1 ? found : NULL;
}

Term *strata_terms(StrataBuilder *builder, const Term *terms, unsigned count) {
    Term *copy = strata_block(builder, count + 1, sizeof(Term));
    for (unsigned i = 0; i < count; i++) {
        copy[i] = terms[i];
    }
    return copy;
}
