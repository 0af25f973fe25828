#include "eval/order/range_split.h"

#include "analyze/rule_variables.h"

/* Each pair of literals is tried as the start of the two sides. */
enum { MOST_LITERALS = 48 };

#define MOST_FANOUT 2.0

static bool *new_marks(unsigned count) {
    return g_new0(bool, count + 1);
}

static bool is_seed(const JoinSpec *spec, unsigned literal) {
    return literal_needs_row(&spec->rule->literals[literal]) && side_can_read(spec, literal);
}

static bool is_tried(const Literal *literal) {
    return literal->kind == LITERAL_TRY_READ || literal->kind == LITERAL_TRY_LET;
}

static bool adds_few_rows(const Literal *literal, Table *table, const bool *has_variable) {
    unsigned columns[MAX_WIDTH];
    unsigned count = 0;
    for (unsigned i = 0; i < literal->argument_count; i++) {
        if (terms_are_marked(&literal->arguments[i], 1, has_variable)) {
            columns[count++] = i;
        }
    }
    double distinct = count > 0 ? table_distinct(table, columns, count) : 1;
    return terms_are_marked(literal->arguments, table_key_width(table), has_variable) ||
           (double)table_size(table) <= MOST_FANOUT * distinct;
}

/* An equation of two variables is left to be a key. */
static bool defines(const Term *variable, const Term *term, const bool *has_variable) {
    return variable->kind == TERM_VARIABLE && term->kind != TERM_VARIABLE &&
           terms_are_marked(term, 1, has_variable);
}

static bool belongs(const JoinSpec *spec, unsigned index, const bool *has_variable) {
    const Literal *literal = &spec->rule->literals[index];
    if (!side_can_read(spec, index) || literal->kind == LITERAL_AGGREGATE) {
        return false;
    }
    if (is_tried(literal)) {
        return terms_are_marked(literal->arguments, literal->argument_count - 1, has_variable) &&
               terms_are_marked(&literal->left, 1, has_variable);
    }
    if (literal_needs_row(literal)) {
        return adds_few_rows(literal, spec->accesses[index].certain, has_variable);
    }
    return literal_is_marked(literal, has_variable) ||
           (literal_is_equation(literal) &&
            (defines(&literal->left, &literal->right, has_variable) ||
             defines(&literal->right, &literal->left, has_variable)));
}

static void admit(SplitSide *side, const Rule *rule, unsigned literal) {
    side->has_literal[literal] = true;
    literal_mark_variables(&rule->literals[literal], side->has_variable);
}

/* What a side tries may be undefined, which no list holds. So it serves the side's own tests only,
 * and the rest tries it again. */
static void hide_tried_values(const Rule *rule, SplitSide *side) {
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        if (is_tried(literal)) {
            side->has_variable[literal->arguments[literal->argument_count - 1].variable] = false;
        }
    }
}

/* It leaves the other side its seed. */
static SplitSide side_grow(const JoinSpec *spec, unsigned seed, unsigned other) {
    const Rule *rule = spec->rule;
    SplitSide side = {new_marks(rule->literal_count), new_marks(rule->variable_count)};
    admit(&side, rule, seed);
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        for (unsigned i = 0; i < rule->literal_count; i++) {
            if (i != other && !side.has_literal[i] && belongs(spec, i, side.has_variable)) {
                admit(&side, rule, i);
                has_grown = true;
            }
        }
    }
    hide_tried_values(rule, &side);
    return side;
}

static void side_clear(SplitSide *side) {
    g_clear_pointer(&side->has_literal, g_free);
    g_clear_pointer(&side->has_variable, g_free);
    g_clear_pointer(&side->outputs, g_array_unref);
}

void range_split_clear(RangeSplit *split) {
    side_clear(&split->inner);
    side_clear(&split->outer);
    ties_clear(&split->ties);
    g_clear_pointer(&split->is_rest, g_free);
}

static void tie_sides(const JoinSpec *spec, RangeSplit *split) {
    const Rule *rule = spec->rule;
    for (unsigned variable = 0; variable < rule->variable_count; variable++) {
        if (split->inner.has_variable[variable] && split->outer.has_variable[variable]) {
            ties_add_key(&split->ties, variable);
        }
    }
    for (unsigned i = 0; i < rule->literal_count; i++) {
        split->is_rest[i] = !split->inner.has_literal[i] && !split->outer.has_literal[i] &&
                            spec->accesses[i].view != VIEW_OMITTED &&
                            !ties_take(&split->ties, rule, &rule->literals[i]);
        split->is_rest[i] |= is_tried(&rule->literals[i]) && spec->accesses[i].view != VIEW_OMITTED;
    }
}

/* Whether a literal of the side gives a variable that neither its ties nor its others use. */
static bool serves_only_the_rest(const Rule *rule, const SplitSide *side, const GArray *tied,
                                 unsigned literal) {
    g_autofree bool *is_used = new_marks(rule->variable_count);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (i != literal && side->has_literal[i]) {
            literal_mark_variables(&rule->literals[i], is_used);
        }
    }
    terms_mark_variables(terms_of(tied), tied->len, is_used);
    return !literal_is_marked(&rule->literals[literal], is_used);
}

/* What only the head computes could fail for a row that has no partner, so it waits for the pairs.
 */
static void defer_equations(const Rule *rule, SplitSide *side, const GArray *tied, bool *is_rest) {
    for (bool has_shrunk = true; has_shrunk;) {
        has_shrunk = false;
        for (unsigned i = 0; i < rule->literal_count; i++) {
            if (side->has_literal[i] && literal_is_equation(&rule->literals[i]) &&
                serves_only_the_rest(rule, side, tied, i)) {
                side->has_literal[i] = false;
                is_rest[i] = has_shrunk = true;
            }
        }
    }
    memset(side->has_variable, 0, rule->variable_count * sizeof(bool));
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (side->has_literal[i]) {
            admit(side, rule, i);
        }
    }
    hide_tried_values(rule, side);
}

/* Gives the side the wanted variables that it has, and unmarks them. */
static void list_outputs(const Rule *rule, SplitSide *side, GArray *tied, bool *is_wanted) {
    side->outputs = g_array_copy(tied);
    for (unsigned variable = 0; variable < rule->variable_count; variable++) {
        if (is_wanted[variable] && side->has_variable[variable]) {
            Term term = {.kind = TERM_VARIABLE, .variable = variable};
            g_array_append_val(side->outputs, term);
            is_wanted[variable] = false;
        }
    }
}

static void finish_sides(const JoinSpec *spec, RangeSplit *split) {
    const Rule *rule = spec->rule;
    defer_equations(rule, &split->inner, split->ties.inner, split->is_rest);
    defer_equations(rule, &split->outer, split->ties.outer, split->is_rest);
    g_autofree bool *is_wanted = new_marks(rule->variable_count);
    terms_mark_variables(spec->outputs, spec->output_count, is_wanted);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (split->is_rest[i]) {
            literal_mark_variables(&rule->literals[i], is_wanted);
        }
    }
    list_outputs(rule, &split->outer, split->ties.outer, is_wanted);
    list_outputs(rule, &split->inner, split->ties.inner, is_wanted);
}

/* 0 for a split that is of no use. More literals in the sides leave fewer pairs. */
static unsigned merit(const Rule *rule, const RangeSplit *split) {
    bool fits = split->inner.outputs->len + split->outer.outputs->len < MAX_WIDTH;
    if (split->ties.edge_count == 0 || !fits) {
        return 0;
    }
    unsigned covered = 0;
    for (unsigned i = 0; i < rule->literal_count; i++) {
        covered += !split->is_rest[i];
    }
    bool only_tests_inner = split->inner.outputs->len == ties_width(&split->ties);
    return 2 * covered + only_tests_inner;
}

static bool has_key_of(const JoinSpec *spec, const SplitSide *side, unsigned seed) {
    return terms_are_marked(spec->rule->literals[seed].arguments,
                            table_key_width(spec->accesses[seed].certain), side->has_variable);
}

static unsigned try_seeds(Store *store, const JoinSpec *spec, unsigned outer, unsigned inner,
                          RangeSplit *split) {
    *split = (RangeSplit){side_grow(spec, inner, outer), side_grow(spec, outer, inner),
                          .is_rest = new_marks(spec->rule->literal_count)};
    if (has_key_of(spec, &split->inner, outer) || has_key_of(spec, &split->outer, inner)) {
        return 0;
    }
    split->ties = ties_new(store, split->inner.has_variable, split->outer.has_variable);
    tie_sides(spec, split);
    finish_sides(spec, split);
    return merit(spec->rule, split);
}

bool range_split_find(Store *store, const JoinSpec *spec, RangeSplit *split) {
    unsigned count = spec->rule->literal_count <= MOST_LITERALS ? spec->rule->literal_count : 0;
    unsigned best = 0;
    *split = (RangeSplit){0};
    for (unsigned outer = 0; outer < count; outer++) {
        for (unsigned inner = 0; is_seed(spec, outer) && inner < count; inner++) {
            RangeSplit candidate = {0};
            unsigned own = inner != outer && is_seed(spec, inner)
                               ? try_seeds(store, spec, outer, inner, &candidate)
                               : 0;
            range_split_clear(own > best ? split : &candidate);
            *split = own > best ? candidate : *split;
            best = MAX(best, own);
        }
    }
    return best > 0;
}
