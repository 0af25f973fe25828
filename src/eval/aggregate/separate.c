#include "eval/aggregate/separate.h"

#include "analyze/rule_variables.h"
#include "eval/access.h"
#include "eval/aggregate/equal_amounts.h"
#include "eval/aggregate/window.h"
#include "eval/transfer.h"

#define NO_TIE UINT_MAX

static bool is_padding(const Term *term) {
    return term->kind == TERM_CONSTANT && term->value == TUPLE_PADDING;
}

static bool rules_differ(const Rule *one, const Rule *other, unsigned width) {
    for (unsigned i = 0; i < width; i++) {
        const Term *left = &one->head_row[i];
        const Term *right = &other->head_row[i];
        bool are_constants = left->kind == TERM_CONSTANT && right->kind == TERM_CONSTANT;
        if (is_padding(left) != is_padding(right) ||
            (are_constants && left->value != right->value)) {
            return true;
        }
    }
    return false;
}

static bool differ_as_written(const Stratum *elements, unsigned width) {
    bool differ = true;
    for (unsigned one = 0; differ && one < elements->members->len; one++) {
        for (unsigned other = 0; differ && other < one; other++) {
            differ = rules_differ(stratum_member(elements, one)->rule,
                                  stratum_member(elements, other)->rule, width);
        }
    }
    return differ;
}

/* One element, ready to list its tuples without its groups. */
typedef struct {
    JoinSpec spec;
    Window window;
    /* Where the element compares one of its terms with a value that all elements have in common,
     * the column of the ties; or NO_TIE. */
    unsigned tie;
} LoneElement;

typedef struct {
    Evaluator *evaluator;
    unsigned count;
    LoneElement *elements;
    unsigned tuple_width;
} LoneElements;

/* A function from each tuple to its mark, so that a tuple with two marks is a clash. */
typedef struct {
    Table *table;
    unsigned tie; /* the column that is the mark, or NO_TIE for `mark` */
    Value mark;
} TupleMarks;

/* The tuple is in the batch's last columns. */
static Status note_marks(void *data, unsigned worker, const Batch *batch) {
    const TupleMarks *marks = data;
    unsigned width = table_key_width(marks->table);
    Value fixed[BATCH_ROWS];
    for (size_t row = 0; row < batch->count; row++) {
        fixed[row] = marks->mark;
    }
    Value *columns[MAX_TABLE_WIDTH];
    memcpy((void *)columns, (const void *)(batch->columns + batch->width - width),
           width * sizeof *columns);
    columns[width] = marks->tie == NO_TIE ? fixed : batch->columns[marks->tie];
    return table_offer(marks->table, worker, &(Batch){columns, width + 1, batch->count});
}

static Status mark_tuples(Evaluator *evaluator, const LoneElement *element, TupleMarks *marks) {
    TRY(side_check_cost(&element->spec, element->window.elements));
    TRY(side_run(evaluator, &element->spec, element->window.elements, note_marks, marks));
    return table_commit(marks->table);
}

/* Marks the tuples by their element, or by its `tie`, and finds whether each has one mark. */
static Status check_marks(const LoneElements *all, bool *are_unique) {
    Table *table = table_new(all->evaluator->context, all->tuple_width, true);
    TRY_ALLOCATE(table);
    Status status = STATUS_OK;
    for (unsigned i = 0; status == STATUS_OK && i < all->count; i++) {
        const LoneElement *element = &all->elements[i];
        status = mark_tuples(all->evaluator, element,
                             &(TupleMarks){table, element->tie, value_from_small(i)});
    }
    *are_unique = status == STATUS_OK && table_clashes(table)->count == 0;
    table_free(table);
    return status == STATUS_PROGRAM ? STATUS_OK : status;
}

/* What the group's side equates the variable with, or else the term itself. */
static const Term *source_of(const LoneElement *element, const Term *term) {
    const Rule *rule = element->spec.rule;
    for (unsigned i = 0; term->kind == TERM_VARIABLE && i < rule->literal_count; i++) {
        const Term *other = literal_defines(&rule->literals[i], term->variable);
        if (other && element->window.groups.has_literal[i]) {
            return other;
        }
    }
    return term;
}

/* The read of the group's side that gives the value, or NULL. */
static const Literal *read_of(const LoneElement *element, const Term *value) {
    const Rule *rule = element->spec.rule;
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *read = &rule->literals[i];
        if (read->kind != LITERAL_READ || !element->window.groups.has_literal[i]) {
            continue;
        }
        const Term *result = &read->arguments[read->argument_count - 1];
        if (term_equal(result, value) || term_equal(result, source_of(element, value))) {
            return read;
        }
    }
    return NULL;
}

static bool is_same_argument(const LoneElement *pair[2], const Term *one, const Term *other) {
    const Rule *rules[] = {pair[0]->spec.rule, pair[1]->spec.rule};
    for (unsigned i = 0; i < rules[0]->literals[0].argument_count; i++) {
        if (term_is_variable(one, rules[0]->head_row[i].variable) &&
            term_is_variable(other, rules[1]->head_row[i].variable)) {
            return true;
        }
    }
    return false;
}

/* Whether two elements' terms are one argument of the group, or one function of its arguments. */
static bool is_same_bound(const LoneElement *pair[2], const Term *one, const Term *other) {
    const Literal *first = read_of(pair[0], one);
    const Literal *second = read_of(pair[1], other);
    bool is_same_read = first && second && first->symbol == second->symbol;
    for (unsigned i = 0; is_same_read && i + 1 < first->argument_count; i++) {
        is_same_read = is_same_argument(pair, &first->arguments[i], &second->arguments[i]);
    }
    return is_same_read || is_same_argument(pair, one, other) ||
           is_same_argument(pair, one, source_of(pair[1], other));
}

/* How the element's term in a column of its ties stands to the group's; 0 within a tuple. */
static unsigned relation_at(const Ties *ties, unsigned column) {
    for (unsigned i = 0; i < ties->edge_count; i++) {
        if (ties->edges[i].first == column && ties->edges[i].width == 1) {
            return ties->edges[i].relation;
        }
    }
    return column < ties->key_count ? RELATION_EQUAL : 0;
}

/* Gives each element the tie in which it compares with `bound`, if no two relations overlap. */
static bool find_exclusive_ties(const LoneElements *all, const Term *bound) {
    unsigned taken = 0;
    for (unsigned i = 0; i < all->count; i++) {
        LoneElement *element = &all->elements[i];
        const Ties *ties = &element->window.ties;
        const LoneElement *pair[] = {&all->elements[0], element};
        element->tie = NO_TIE;
        for (unsigned column = 0; element->tie == NO_TIE && column < ties_width(ties); column++) {
            unsigned relation = relation_at(ties, column);
            if (relation && !(relation & taken) &&
                is_same_bound(pair, bound, &terms_of(ties->outer)[column])) {
                element->tie = column;
                taken |= relation;
            }
        }
        if (element->tie == NO_TIE) {
            return false;
        }
    }
    return true;
}

/* In `Y : score(Y,T), T > S ; Y : score(Y,S), Y < X`, no group gets a `Y` twice if each has one
 * score. Otherwise, no tuple may come from two elements at all. */
static Status compare_tuples(const LoneElements *all, bool *differ) {
    const Ties *ties = &all->elements[0].window.ties;
    for (unsigned column = 0; column < ties_width(ties); column++) {
        if (find_exclusive_ties(all, &terms_of(ties->outer)[column])) {
            TRY(check_marks(all, differ));
            break;
        }
    }
    for (unsigned i = 0; i < all->count; i++) {
        all->elements[i].tie = NO_TIE;
    }
    return *differ ? STATUS_OK : check_marks(all, differ);
}

/* Leaves out the elements that have no instance. Gives whether a sweep may repay reading every
 * tuple once more. */
static bool list_elements(LoneElements *all, const Stratum *elements, EvaluatorMode mode) {
    bool has_edge = false;
    for (unsigned i = 0; i < elements->members->len; i++) {
        const Member *member = stratum_member(elements, i);
        g_autofree Access *accesses = g_new(Access, member->rule->literal_count);
        LoneElement *element = &all->elements[all->count];
        if (!access_resolve(all->evaluator, member, mode, FOCUS_ALL, accesses)) {
            continue;
        }
        if (!window_find(all->evaluator, member->rule, &element->window)) {
            return false;
        }
        element->spec = (JoinSpec){member->rule, MODE_CERTAIN, g_steal_pointer(&accesses)};
        has_edge |= element->window.ties.edge_count > 0;
        all->count++;
    }
    return has_edge;
}

static Status differ_in_data(Evaluator *evaluator, const Stratum *elements, EvaluatorMode mode,
                             bool *differ) {
    const Symbol *aggregate = symbol_of(evaluator, mode.folding);
    LoneElements all = {evaluator, 0, g_new(LoneElement, elements->members->len),
                        symbol_of(evaluator, aggregate->elements)->arity - aggregate->arity};
    Status status = list_elements(&all, elements, mode) ? compare_tuples(&all, differ) : STATUS_OK;
    for (unsigned i = 0; i < all.count; i++) {
        window_clear(&all.elements[i].window);
        g_free((void *)all.elements[i].spec.accesses);
    }
    g_free(all.elements);
    return status;
}

Status elements_are_separate(Evaluator *evaluator, const Stratum *elements, EvaluatorMode mode,
                             bool *are_separate) {
    const Symbol *aggregate = symbol_of(evaluator, mode.folding);
    bool are_decided = !has_sent_tuples(evaluator, mode.folding);
    for (unsigned i = 0; are_decided && i < elements->members->len; i++) {
        are_decided = element_is_decided(evaluator, stratum_member(elements, i));
    }
    *are_separate = are_decided &&
                    (aggregate_weights(aggregate->aggregate) == WEIGHTS_COMPARED ||
                     differ_as_written(elements, symbol_of(evaluator, aggregate->elements)->arity));
    bool may_look = are_decided && !*are_separate && !mode.is_repeating &&
                    !evaluator->context->is_off[MECHANISM_SWEEP];
    return may_look ? differ_in_data(evaluator, elements, mode, are_separate) : STATUS_OK;
}
