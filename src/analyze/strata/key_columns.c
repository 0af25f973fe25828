#include "analyze/strata/key_columns.h"

#include "analyze/lower/rule_builder.h"
#include "analyze/rule_variables.h"

/* Bounds the search, in choices looked at. */
enum { MOST_CHOICES = 64 };

/* A recursion through `not`, a default or an aggregate is the one that needs an order. */
enum { WORTH_OF_PLAIN_LINK = 1, WORTH_OF_BOUNDED_LINK = 16 };

static bool *flags_of(const KeyColumns *keys, SymbolId symbol) {
    return keys->is_key + keys->starts[strata_owner(keys->program, symbol)];
}

static unsigned arity_of(const KeyColumns *keys, SymbolId symbol) {
    return keys->program->symbols.items[strata_owner(keys->program, symbol)].arity;
}

static bool is_element(const KeyColumns *keys, const Member *member) {
    return strata_owner(keys->program, member->rule->head) != member->rule->head;
}

static bool *new_marks(const Member *member) {
    return g_new0(bool, member->rule->variable_count + 1);
}

static KeyColumns copy_of(const KeyColumns *keys) {
    KeyColumns copy = *keys;
    copy.is_key = g_memdup2(keys->is_key, keys->count + 1);
    return copy;
}

unsigned key_terms(const KeyColumns *keys, SymbolId symbol, const Term *row, Term *key) {
    unsigned count = 0;
    for (unsigned column = 0; column < arity_of(keys, symbol); column++) {
        if (flags_of(keys, symbol)[column]) {
            key[count++] = row[column];
        }
    }
    return count;
}

bool key_is_marked(const KeyColumns *keys, SymbolId symbol, const Term *row, const bool *marks) {
    bool is_marked = true;
    for (unsigned column = 0; column < arity_of(keys, symbol); column++) {
        is_marked &= !flags_of(keys, symbol)[column] || terms_are_marked(&row[column], 1, marks);
    }
    return is_marked;
}

void key_mark_variables(const KeyColumns *keys, SymbolId symbol, const Term *row, bool *marks) {
    for (unsigned column = 0; column < arity_of(keys, symbol); column++) {
        terms_mark_variables(&row[column], flags_of(keys, symbol)[column], marks);
    }
}

/* Drops the columns of the key whose terms are not marked, and gives whether there were any. */
static bool keep_marked(KeyColumns *keys, SymbolId symbol, const Term *row, const bool *marks) {
    bool drops = !key_is_marked(keys, symbol, row, marks);
    for (unsigned column = 0; column < arity_of(keys, symbol); column++) {
        flags_of(keys, symbol)[column] &= terms_are_marked(&row[column], 1, marks);
    }
    return drops;
}

void rule_bind_without(const Rule *rule, const bool *excluded, bool *is_bound) {
    for (bool grows = true; grows;) {
        grows = false;
        for (unsigned i = 0; i < rule->literal_count; i++) {
            grows |= !excluded[i] && literal_is_ready(&rule->literals[i], is_bound) &&
                     literal_mark_variables(&rule->literals[i], is_bound);
        }
    }
}

static bool *bound_from_outside(const Member *member) {
    bool *is_bound = new_marks(member);
    rule_bind_without(member->rule, member->recursive, is_bound);
    return is_bound;
}

static bool *variables_of_key(const KeyColumns *keys, const Member *member, unsigned index) {
    const Literal *literal = &member->rule->literals[index];
    bool *marks = new_marks(member);
    key_mark_variables(keys, literal->symbol, literal->arguments, marks);
    return marks;
}

/* Drops the columns that the rule cannot find without a value of the stratum. */
static bool drop_unbound(KeyColumns *keys, const Member *member) {
    const Rule *rule = member->rule;
    g_autofree bool *is_bound = new_marks(member);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (member_needs_node(member, i)) {
            key_mark_variables(keys, rule->literals[i].symbol, rule->literals[i].arguments,
                               is_bound);
        }
    }
    rule_bind_without(rule, member->recursive, is_bound);
    bool drops = keep_marked(keys, rule->head, rule->head_row, is_bound);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        drops |= member->recursive[i] &&
                 keep_marked(keys, rule->literals[i].symbol, rule->literals[i].arguments, is_bound);
    }
    return drops;
}

static void drop_all_unbound(KeyColumns *keys) {
    for (bool drops = true; drops;) {
        drops = false;
        for (unsigned i = 0; i < keys->stratum->members->len; i++) {
            drops |= drop_unbound(keys, stratum_member(keys->stratum, i));
        }
    }
}

unsigned key_columns_anchor(const KeyColumns *keys, const Member *member) {
    const Rule *rule = member->rule;
    for (unsigned i = 0; i < rule->literal_count; i++) {
        g_autofree bool *marks =
            member_needs_node(member, i) ? variables_of_key(keys, member, i) : NULL;
        if (marks && key_is_marked(keys, rule->head, rule->head_row, marks)) {
            return i;
        }
    }
    return rule->literal_count;
}

/* A rule that could make up keys without end; or NULL. */
static const Member *find_inventor(const KeyColumns *keys) {
    for (unsigned i = 0; i < keys->stratum->members->len; i++) {
        const Member *member = stratum_member(keys->stratum, i);
        const Rule *rule = member->rule;
        g_autofree bool *is_bound = bound_from_outside(member);
        if (!is_element(keys, member) &&
            !key_is_marked(keys, rule->head, rule->head_row, is_bound) &&
            key_columns_anchor(keys, member) == rule->literal_count) {
            return member;
        }
    }
    return NULL;
}

/* Marks the variables that are in only one of two keys, the head's and the literal's. */
static void mark_moving(const KeyColumns *keys, const Member *member, unsigned literal,
                        bool *moves) {
    g_autofree bool *is_read = variables_of_key(keys, member, literal);
    g_autofree bool *is_derived = new_marks(member);
    key_mark_variables(keys, member->rule->head, member->rule->head_row, is_derived);
    for (unsigned i = 0; i < member->rule->variable_count; i++) {
        moves[i] |= is_read[i] != is_derived[i];
    }
}

/* Whether the literal's key has a variable that the head's has not. */
static bool reads_other_key(const KeyColumns *keys, const Member *member, unsigned index) {
    const Literal *literal = &member->rule->literals[index];
    g_autofree bool *is_derived = new_marks(member);
    key_mark_variables(keys, member->rule->head, member->rule->head_row, is_derived);
    return member->recursive[index] &&
           !key_is_marked(keys, literal->symbol, literal->arguments, is_derived);
}

static unsigned worth_of(const KeyColumns *keys) {
    unsigned worth = 0;
    for (unsigned i = 0; i < keys->stratum->members->len; i++) {
        const Member *member = stratum_member(keys->stratum, i);
        bool is_bounded = member->needs_bounds || is_element(keys, member);
        for (unsigned literal = 0; literal < member->rule->literal_count; literal++) {
            worth += reads_other_key(keys, member, literal) *
                     (is_bounded ? WORTH_OF_BOUNDED_LINK : WORTH_OF_PLAIN_LINK);
        }
    }
    return worth;
}

static bool reads_own_node(const KeyColumns *keys, const Member *member, unsigned index) {
    const Rule *rule = member->rule;
    const Literal *literal = &rule->literals[index];
    bool is_own = literal->symbol == rule->head;
    for (unsigned column = 0; is_own && column < arity_of(keys, rule->head); column++) {
        is_own = !flags_of(keys, rule->head)[column] ||
                 term_equal(&literal->arguments[column], &rule->head_row[column]);
    }
    return is_own;
}

unsigned key_columns_count_loops(const KeyColumns *keys) {
    unsigned count = 0;
    for (unsigned i = 0; i < keys->stratum->members->len; i++) {
        const Member *member = stratum_member(keys->stratum, i);
        for (unsigned literal = 0; literal < member->rule->literal_count; literal++) {
            count += reads_own_node(keys, member, literal);
        }
    }
    return count;
}

static bool promises_more(const KeyColumns *first, const KeyColumns *second) {
    unsigned loops = key_columns_count_loops(first);
    unsigned other_loops = key_columns_count_loops(second);
    return loops == other_loops ? worth_of(first) > worth_of(second) : loops < other_loops;
}

/* Whether each column of the first's keys is in the second's too. */
static bool is_within(const KeyColumns *first, const KeyColumns *second) {
    bool within = true;
    for (unsigned i = 0; i < first->count; i++) {
        within &= !first->is_key[i] || second->is_key[i];
    }
    return within;
}

/* Keys that are only shorter than those of a better choice have all its cycles, and are left out.
 */
static void offer_choice(KeyChoices *choices, const KeyColumns *keys) {
    unsigned place = 0;
    for (; place < choices->count && !promises_more(keys, &choices->items[place]); place++) {
        if (is_within(keys, &choices->items[place])) {
            return;
        }
    }
    memmove(&choices->items[place + 1], &choices->items[place],
            (choices->count++ - place) * sizeof(KeyColumns));
    choices->items[place] = copy_of(keys);
    if (choices->count > MOST_KEY_CHOICES) {
        g_free(choices->items[--choices->count].is_key);
    }
}

typedef struct {
    KeyChoices found;
    unsigned choices;
} ColumnSearch;

static void explore(ColumnSearch *search, KeyColumns *keys);

/* Goes on with only those columns of the head whose terms are marked. Frees the marks. */
static void explore_shorter(ColumnSearch *search, const KeyColumns *keys, const Rule *rule,
                            bool *marks) {
    if (search->choices++ < MOST_CHOICES) {
        KeyColumns shorter = copy_of(keys);
        keep_marked(&shorter, rule->head, rule->head_row, marks);
        explore(search, &shorter);
        g_free(shorter.is_key);
    }
    g_free(marks);
}

/* Tries each way to drop columns until the choice is valid. */
static void explore(ColumnSearch *search, KeyColumns *keys) {
    drop_all_unbound(keys);
    const Member *inventor = find_inventor(keys);
    if (!inventor) {
        if (worth_of(keys) > 0) {
            offer_choice(&search->found, keys);
        }
        return;
    }
    explore_shorter(search, keys, inventor->rule, bound_from_outside(inventor));
    for (unsigned i = 0; i < inventor->rule->literal_count; i++) {
        if (member_needs_node(inventor, i)) {
            explore_shorter(search, keys, inventor->rule, variables_of_key(keys, inventor, i));
        }
    }
}

/* The valid parts of `start`, whose flags it frees. */
static KeyChoices choose_within(KeyColumns start) {
    ColumnSearch search = {0};
    explore(&search, &start);
    g_free(start.is_key);
    return search.found;
}

KeyChoices key_choices_find(const Program *program, const Stratum *stratum) {
    unsigned *starts = g_new(unsigned, program->symbols.count);
    KeyColumns all = {program, stratum, starts};
    for (unsigned i = 0; i < stratum->symbols->len; i++) {
        SymbolId symbol = stratum_symbol(stratum, i);
        starts[symbol] = all.count;
        all.count += strata_owner(program, symbol) == symbol ? arity_of(&all, symbol) : 0;
    }
    all.is_key = g_new(bool, all.count + 1);
    memset(all.is_key, true, all.count + 1);
    KeyChoices choices = choose_within(all);
    choices.starts = starts;
    return choices;
}

void key_choices_clear(KeyChoices *choices) {
    g_free(choices->starts);
    for (unsigned i = 0; i < choices->count; i++) {
        g_free(choices->items[i].is_key);
    }
}

/* Takes into `moving` the columns of the key whose variables move, and gives whether any is new. */
static bool adopt_columns(const KeyColumns *keys, KeyColumns *moving, SymbolId symbol,
                          const Term *row, const bool *moves) {
    bool grows = false;
    for (unsigned column = 0; column < arity_of(keys, symbol); column++) {
        if (flags_of(keys, symbol)[column] && row[column].kind == TERM_VARIABLE &&
            moves[row[column].variable] && !flags_of(moving, symbol)[column]) {
            grows = flags_of(moving, symbol)[column] = true;
        }
    }
    return grows;
}

static bool spread_moving(const KeyColumns *keys, KeyColumns *moving, const Member *member) {
    const Rule *rule = member->rule;
    g_autofree bool *moves = new_marks(member);
    key_mark_variables(moving, rule->head, rule->head_row, moves);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (member->recursive[i]) {
            key_mark_variables(moving, rule->literals[i].symbol, rule->literals[i].arguments,
                               moves);
        }
        if (reads_other_key(keys, member, i)) {
            mark_moving(keys, member, i, moves);
        }
    }
    bool grows = adopt_columns(keys, moving, rule->head, rule->head_row, moves);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        grows |= member->recursive[i] && adopt_columns(keys, moving, rule->literals[i].symbol,
                                                       rule->literals[i].arguments, moves);
    }
    return grows;
}

bool key_columns_coarsen(KeyColumns *keys) {
    KeyColumns moving = copy_of(keys);
    memset(moving.is_key, false, moving.count);
    for (bool grows = true; grows;) {
        grows = false;
        for (unsigned i = 0; i < keys->stratum->members->len; i++) {
            grows |= spread_moving(keys, &moving, stratum_member(keys->stratum, i));
        }
    }
    bool is_shorter = memcmp(moving.is_key, keys->is_key, keys->count) != 0;
    KeyChoices shorter = choose_within(moving);
    is_shorter &= shorter.count > 0;
    if (is_shorter) {
        memcpy(keys->is_key, shorter.items[0].is_key, keys->count);
    }
    key_choices_clear(&shorter);
    return is_shorter;
}
