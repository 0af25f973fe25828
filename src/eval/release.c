#include "eval/release.h"

typedef struct {
    const Program *program;
    unsigned *last_use;   /* by symbol */
    unsigned *last_check; /* by symbol: the stratum that checks it against its strong negation */
} Uses;

static void note(unsigned *last, SymbolId symbol, unsigned stratum) {
    if (symbol != NO_SYMBOL) {
        last[symbol] = MAX(last[symbol], stratum);
    }
}

/* Goes from the last stratum to the first. A clash of `p` with `-p` is explained by running their
 * rules again, so what those read lasts until it is ruled out. */
static void note_uses(const Uses *uses, const Stratum *stratum, unsigned position) {
    for (unsigned i = 0; i < stratum->members->len; i++) {
        const Member *member = stratum_member(stratum, i);
        const Rule *rule = member->rule;
        unsigned until = MAX(position, rule->head == NO_SYMBOL ? 0 : uses->last_check[rule->head]);
        note(uses->last_use, rule->head, position);
        for (unsigned literal = 0; literal < rule->literal_count; literal++) {
            note(uses->last_use, rule->literals[literal].symbol, until);
            if (rule->kind == RULE_COMPLEMENT) {
                note(uses->last_check, rule->literals[literal].symbol, position);
            }
        }
        if (member->elements) {
            note(uses->last_use, uses->program->symbols.items[rule->head].elements, position);
            note_uses(uses, member->elements, position);
        }
    }
}

/* A stratum that is owed may run as late as its last reader. */
static unsigned latest_turn(const Uses *uses, const Stratum *stratum, unsigned position) {
    for (unsigned i = 0; i < stratum->symbols->len; i++) {
        position = MAX(position, uses->last_use[stratum_symbol(stratum, i)]);
    }
    return position;
}

bool *results_find(const Program *program) {
    bool *is_result = g_new0(bool, program->symbols.count + 1);
    for (SymbolId symbol = 0; symbol < program->symbols.count; symbol++) {
        const Symbol *entry = &program->symbols.items[symbol];
        is_result[symbol] |= role_is_directive(entry->role) || symbol == program->preference;
        if (entry->role == ROLE_HEURISTIC || entry->role == ROLE_PROJECT) {
            is_result[entry->subject] = true;
        }
    }
    for (size_t i = 0; i < program->outputs.count; i++) {
        for (unsigned index = 0; index <= program->outputs.items[i].field_count; index++) {
            is_result[output_symbol(&program->outputs.items[i], index)] = true;
        }
    }
    return is_result;
}

static int compare_releases(const void *left, const void *right) {
    unsigned a = ((const Release *)left)->stratum;
    unsigned b = ((const Release *)right)->stratum;
    return (a > b) - (a < b);
}

GArray *releases_plan(const Program *program, const Strata *strata, const bool *may_be_owed) {
    size_t count = program->symbols.count;
    Uses uses = {program, g_new0(unsigned, count + 1), g_new0(unsigned, count + 1)};
    for (unsigned i = strata->order->len; i-- > 0;) {
        const Stratum *stratum = &g_array_index(strata->order, Stratum, i);
        note_uses(&uses, stratum,
                  may_be_owed && may_be_owed[i] ? latest_turn(&uses, stratum, i) : i);
    }
    g_autofree bool *is_result = results_find(program);
    GArray *releases = g_array_new(false, false, sizeof(Release));
    for (SymbolId symbol = 0; symbol < count; symbol++) {
        Release release = {symbol, uses.last_use[symbol]};
        if (!is_result[symbol] && !program->symbols.items[symbol].is_shown) {
            g_array_append_val(releases, release);
        }
    }
    g_array_sort(releases, compare_releases);
    g_free(uses.last_check);
    g_free(uses.last_use);
    return releases;
}
