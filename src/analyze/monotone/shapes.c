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

/* Follows a value from column to column. */
typedef struct {
    const Program *program;
    const Stratum *stratum;
    GArray *reached; /* CarryingColumn */
} Carriage;

typedef struct {
    SymbolId symbol;
    unsigned column;
} CarryingColumn;

static void reach(const Carriage *carriage, CarryingColumn next) {
    for (unsigned i = 0; i < carriage->reached->len; i++) {
        CarryingColumn known = g_array_index(carriage->reached, CarryingColumn, i);
        if (known.symbol == next.symbol && known.column == next.column) {
            return;
        }
    }
    g_array_append_val(carriage->reached, next);
}

/* Whether the term goes from the literal to nowhere but the head, whose columns it then reaches. */
static bool goes_to_head(const Carriage *carriage, const Rule *rule, const Literal *literal,
                         const Term *term) {
    const Symbol *head = &carriage->program->symbols.items[rule->head];
    g_autofree bool *elsewhere = g_new0(bool, rule->variable_count + 1);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (&rule->literals[i] != literal) {
            literal_mark_variables(&rule->literals[i], elsewhere);
        }
    }
    bool is_carried = term->kind == TERM_VARIABLE && !elsewhere[term->variable];
    for (unsigned column = 0; is_carried && column < symbol_width(head); column++) {
        if (argument_is_same(&rule->head_row[column], term)) {
            is_carried = head->role == ROLE_USER && rule->kind == RULE_STRICT;
            reach(carriage, (CarryingColumn){rule->head, column});
        }
    }
    return is_carried;
}

static bool readers_only_carry(const Carriage *carriage, CarryingColumn carrying) {
    for (unsigned i = 0; i < carriage->stratum->members->len; i++) {
        const Rule *reader = stratum_member(carriage->stratum, i)->rule;
        for (unsigned literal = 0; literal < reader->literal_count; literal++) {
            const Literal *read = &reader->literals[literal];
            const Term *term =
                read->symbol == carrying.symbol ? &read->arguments[carrying.column] : NULL;
            if (term && (arguments_count(read->arguments, read->argument_count, term) > 1 ||
                         !goes_to_head(carriage, reader, read, term))) {
                return false;
            }
        }
    }
    return true;
}

bool rule_only_carries(const Program *program, const Stratum *stratum, const Rule *rule,
                       const Literal *literal, const Term *term) {
    g_autoptr(GArray) reached = g_array_new(false, false, sizeof(CarryingColumn));
    Carriage carriage = {program, stratum, reached};
    bool is_carried = goes_to_head(&carriage, rule, literal, term);
    for (unsigned i = 0; is_carried && i < reached->len; i++) {
        is_carried = readers_only_carry(&carriage, g_array_index(reached, CarryingColumn, i));
    }
    return is_carried;
}

/* An aggregate that is assigned is read like any other function. */
static bool has_one_value_for_a_key(const Program *program, const Rule *rule) {
    g_autoptr(GPtrArray) rows = g_ptr_array_new_with_free_func(g_free);
    g_autofree Literal *literals = g_memdup2(rule->literals, rule->literal_count * sizeof(Literal));
    for (unsigned i = 0; i < rule->literal_count; i++) {
        Literal *literal = &literals[i];
        if (literal->kind == LITERAL_AGGREGATE && literal->sign == SIGN_POSITIVE &&
            literal->guards[0].relation == RELATION_EQUAL) {
            Term *row = g_new(Term, literal->argument_count + 1);
            g_ptr_array_add(rows, row);
            for (unsigned column = 0; column < literal->argument_count; column++) {
                row[column] = literal->arguments[column];
            }
            row[literal->argument_count++] = literal->guards[0].bound;
            literal->arguments = row;
            literal->kind = LITERAL_READ;
        }
    }
    Rule reading = *rule;
    reading.literals = literals;
    return rule_value_follows_keys(program, &reading);
}

bool default_yields_only_to_given(const Program *program, const Stratum *stratum,
                                  const Member *member) {
    bool yields = member_reads_stratum(member) && has_one_value_for_a_key(program, member->rule);
    for (unsigned i = 0; yields && i < stratum->members->len; i++) {
        const Member *other = stratum_member(stratum, i);
        yields = other == member || other->rule->head != member->rule->head ||
                 !member_reads_stratum(other);
    }
    return yields;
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
