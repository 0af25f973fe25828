#include "eval/hierarchy/cycle_text.h"

#include "base/value/text.h"

static const Stratum *stratum_of(const Evaluator *evaluator, SymbolId head) {
    const GArray *order = evaluator->strata->order;
    for (unsigned i = 0; i < order->len; i++) {
        const Stratum *stratum = &g_array_index(order, Stratum, i);
        for (unsigned place = 0; place < stratum->symbols->len; place++) {
            if (stratum_symbol(stratum, place) == head) {
                return stratum;
            }
        }
    }
    return NULL;
}

/* What the recursion goes through; NULL if that is neither. */
static const char *detour_of(const Evaluator *evaluator, const Stratum *stratum) {
    const char *detour = NULL;
    for (unsigned i = 0; i < stratum->members->len; i++) {
        const Member *member = stratum_member(stratum, i);
        if (symbol_of(evaluator, member->rule->head)->role == ROLE_ELEMENTS) {
            return "an aggregate";
        }
        if (member->rule->kind == RULE_DEFAULT && member_reads_stratum(member)) {
            detour = "a default";
        }
    }
    return detour;
}

/* Columns outside the key read `_`. */
static void mention_key(const Evaluator *evaluator, const CycleKey *cycle, GString *out) {
    const KeyedSymbol *keyed = cycle->keyed;
    const Symbol *symbol = symbol_of(evaluator, keyed->symbol);
    g_string_append_printf(out, "%s%s", symbol->is_negated ? "-" : "", symbol->name);
    for (unsigned column = 0, next = 0; column < symbol->arity; column++) {
        g_string_append_c(out, column == 0 ? '(' : ',');
        if (next < keyed->key_width && keyed->columns[next] == column) {
            value_print_brief(evaluator->context->store, cycle->keys->columns[next++][cycle->row],
                              out);
        } else {
            g_string_append_c(out, '_');
        }
    }
    g_string_append(out, symbol->arity > 0 ? ")" : "");
}

bool cycle_describe(const Evaluator *evaluator, const Member *member, Mode join, GString *out) {
    const Stratum *stratum = stratum_of(evaluator, member->rule->head);
    if (!stratum || member->step || !(evaluator->cycle || member_reads_stratum(member))) {
        return false;
    }
    const char *detour = detour_of(evaluator, stratum);
    if (!detour || (join == MODE_CERTAIN && state_count(evaluator, stratum, TABLE_TRIAL) == 0)) {
        return false;
    }
    g_string_append(out,
                    "this rule was still trying every value that might come back to it, since ");
    if (evaluator->cycle) {
        mention_key(evaluator, evaluator->cycle, out);
        g_string_append_printf(out,
                               " depends on itself through %s; break that cycle in the data, or "
                               "add a condition that leaves out the rows that close it",
                               detour);
    } else {
        g_string_append_printf(out,
                               "it recurses through %s and no order of its keys was found; let "
                               "tables outside the recursion, with no cycle in them, give the keys "
                               "that each rule derives and reads",
                               detour);
    }
    return true;
}
