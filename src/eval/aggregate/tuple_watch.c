#include "eval/aggregate/tuple_watch.h"

/* Whether the group alone fixes the element's term in that column, and if so as what. */
static bool is_fixed(const Symbol *aggregate, const Rule *element, unsigned column,
                     RivalTerm *rival) {
    const Term *term = &element->head_row[column];
    if (term->kind == TERM_CONSTANT) {
        *rival = (RivalTerm){column, term->value, 0};
        return true;
    }
    for (unsigned i = 0; i < aggregate->arity; i++) {
        const Term *global = &element->head_row[i];
        if (global->kind == TERM_VARIABLE && global->variable == term->variable) {
            *rival = (RivalTerm){column, VALUE_UNDEFINED, i};
            return true;
        }
    }
    return false;
}

static bool are_different_constants(RivalTerm one, RivalTerm other) {
    return one.constant != VALUE_UNDEFINED && other.constant != VALUE_UNDEFINED &&
           one.constant != other.constant;
}

/* Goes from the last column, since amounts are often equal and what tells them apart is not. */
static bool keep_apart(const Symbol *aggregate, unsigned width, const Rule *rules[2],
                       TupleWatch *watches[2]) {
    for (unsigned column = width; column-- > aggregate->arity;) {
        RivalTerm terms[2];
        bool fixes[] = {is_fixed(aggregate, rules[0], column, &terms[0]),
                        is_fixed(aggregate, rules[1], column, &terms[1])};
        if (fixes[0] != fixes[1]) {
            unsigned fixed = fixes[0] ? 0 : 1;
            TupleWatch *watch = watches[1 - fixed];
            watch->rivals[watch->count++] = terms[fixed];
            return true;
        }
        if (fixes[0] && are_different_constants(terms[0], terms[1])) {
            return true;
        }
    }
    return false;
}

bool tuple_watches_plan(const Symbol *aggregate, unsigned width, const Stratum *elements,
                        TupleWatch watches[MOST_WATCHED_ELEMENTS]) {
    bool are_apart = elements->members->len <= MOST_WATCHED_ELEMENTS;
    for (unsigned one = 0; are_apart && one < elements->members->len; one++) {
        watches[one].count = 0;
        for (unsigned other = 0; are_apart && other < one; other++) {
            const Rule *rules[] = {stratum_member(elements, one)->rule,
                                   stratum_member(elements, other)->rule};
            are_apart = keep_apart(aggregate, width, rules,
                                   (TupleWatch *[]){&watches[one], &watches[other]});
        }
    }
    return are_apart;
}

bool tuple_watch_is_hit(const TupleWatch *watch, const Batch *rows) {
    bool is_hit = false;
    for (unsigned i = 0; i < watch->count; i++) {
        RivalTerm rival = watch->rivals[i];
        const Value *values = rows->columns[rival.column];
        const Value *globals = rows->columns[rival.group_column];
        for (size_t row = 0; row < rows->count; row++) {
            is_hit |=
                values[row] == (rival.constant == VALUE_UNDEFINED ? globals[row] : rival.constant);
        }
    }
    return is_hit;
}
