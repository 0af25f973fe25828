#include "analyze/strata/fusion.h"
#include "base/context.h"

static const char *role_name(Role role) {
    switch (role) {
    case ROLE_GROUPS:
        return "groups";
    case ROLE_ELEMENTS:
        return "elements";
    case ROLE_AGGREGATE:
        return "aggregate";
    case ROLE_GAP:
        return "gap";
    case ROLE_MISSING:
        return "missing";
    case ROLE_OUTRANKED:
        return "outranked";
    case ROLE_USER:
    case ROLE_AUXILIARY:
    case ROLE_SHOW:
    case ROLE_COST:
    case ROLE_HEURISTIC:
    case ROLE_PROJECT:
    case ROLE_EXTERNAL:
    case ROLE_COUNT:
        break;
    }
    return "auxiliary";
}

void strata_print_symbol(const Program *program, SymbolId symbol, GString *out) {
    const Symbol *entry = &program->symbols.items[symbol];
    if (entry->role == ROLE_USER) {
        g_string_append_printf(out, "%s%s/%u", entry->is_negated ? "-" : "", entry->name,
                               entry->arity);
    } else {
        g_string_append_printf(out, "%s@%u:%u", role_name(entry->role), entry->location.line,
                               entry->location.column);
    }
}

static const char *method_name(const Stratum *stratum) {
    if (stratum->steps) {
        return "step by step";
    }
    switch (stratum->method) {
    case METHOD_DEFAULTS:
        return "strict rules, then defaults";
    case METHOD_ALTERNATING:
        return "alternating bounds";
    case METHOD_FIXPOINT:
        break;
    }
    return stratum->is_recursive ? "semi-naive fixpoint" : "one pass";
}

/* The symbol whose stratum may do this one's work too, or NO_SYMBOL. */
static SymbolId fusion_leader(const Stratum *stratum) {
    const Fusion *fusion = stratum->members->len > 0 ? stratum_member(stratum, 0)->fusion : NULL;
    if (!fusion && !stratum->alike_groups) {
        return NO_SYMBOL;
    }
    SymbolId first = fusion ? fusion_part(fusion, 0)->aggregate
                            : g_array_index(stratum->alike_groups, SymbolId, 0);
    return first == stratum_symbol(stratum, 0) ? NO_SYMBOL : first;
}

static void print_order(const GArray *order, const Program *program, const bool *is_off, int indent,
                        GString *out) {
    for (unsigned i = 0; i < order->len; i++) {
        const Stratum *stratum = &g_array_index(order, Stratum, i);
        g_string_append_printf(out, "%*s%u.", indent, "", i + 1);
        for (unsigned symbol = 0; symbol < stratum->symbols->len; symbol++) {
            g_string_append_c(out, ' ');
            strata_print_symbol(program, stratum_symbol(stratum, symbol), out);
        }
        if (stratum->symbols->len == 0) {
            const Rule *rule = stratum_member(stratum, 0)->rule;
            bool is_complement = rule->kind == RULE_COMPLEMENT;
            g_string_append_printf(out, " %s@%u", is_complement ? "consistency" : "constraint",
                                   rule->location.line);
        }
        g_string_append(out, ": ");
        if (fusion_leader(stratum) != NO_SYMBOL && !is_off[MECHANISM_FUSION]) {
            g_string_append(out, "fused with ");
            strata_print_symbol(program, fusion_leader(stratum), out);
            g_string_append(out, ", or else ");
        }
        if (stratum->monotony && !is_off[MECHANISM_MONOTONE]) {
            g_string_append(out, "best values, or else ");
        }
        if (stratum->hierarchy && !is_off[MECHANISM_HIERARCHY]) {
            g_string_append(out, "hierarchy, or else ");
        }
        g_string_append_printf(out, "%s%s\n", method_name(stratum),
                               stratum->is_restorable ? ", affected by cr-rules" : "");
        if (stratum->steps) {
            print_order(stratum->steps->parts, program, is_off, indent + 3, out);
        }
    }
}

void strata_print(const Strata *strata, const Program *program, const bool *is_off, GString *out) {
    print_order(strata->order, program, is_off, 0, out);
}
