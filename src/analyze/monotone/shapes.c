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
