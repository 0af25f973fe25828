#include "analyze/strata/step_offsets.h"

/* Keeps every sum of amounts far from overflow. */
#define LARGEST_AMOUNT ((int64_t)1 << 40)

static bool offset_of_sum(const Offset *offsets, const Term *term, Offset *offset) {
    bool subtracts = term->operation == OPERATOR_SUBTRACT;
    Offset left;
    Offset right;
    if ((term->operation != OPERATOR_ADD && !subtracts) ||
        !offset_of_term(offsets, &term->arguments[0], &left) ||
        !offset_of_term(offsets, &term->arguments[1], &right)) {
        return false;
    }
    if (right.base != OFFSET_ZERO && (subtracts || left.base != OFFSET_ZERO)) {
        return false;
    }
    offset->base = right.base == OFFSET_ZERO ? left.base : right.base;
    offset->amount = subtracts ? left.amount - right.amount : left.amount + right.amount;
    return true;
}

bool offset_of_term(const Offset *offsets, const Term *term, Offset *offset) {
    if (term->kind == TERM_VARIABLE) {
        *offset = offsets[term->variable];
    } else if (term->kind == TERM_CONSTANT && value_is_small(term->value)) {
        *offset = (Offset){OFFSET_ZERO, value_to_small(term->value)};
    } else if (term->kind != TERM_OPERATION || !offset_of_sum(offsets, term, offset)) {
        return false;
    }
    return ABS(offset->amount) < LARGEST_AMOUNT;
}

/* Restates everything that is based on `from.base`, given that `from` equals `to`. */
static void rebase(Offset *offsets, unsigned count, Offset from, Offset to) {
    for (unsigned i = 0; i < count; i++) {
        if (offsets[i].base == from.base) {
            offsets[i] = (Offset){to.base, offsets[i].amount - from.amount + to.amount};
        }
    }
}

Offset *offsets_of_rule(const Rule *rule) {
    Offset *offsets = g_new0(Offset, rule->variable_count + 1);
    for (unsigned i = 0; i < rule->variable_count; i++) {
        offsets[i].base = i;
    }
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        Offset left;
        Offset right;
        if (literal->kind != LITERAL_COMPARE || literal->sign != SIGN_POSITIVE ||
            literal->relation != RELATION_EQUAL ||
            !offset_of_term(offsets, &literal->left, &left) ||
            !offset_of_term(offsets, &literal->right, &right) || left.base == right.base) {
            continue;
        }
        bool left_is_constant = left.base == OFFSET_ZERO;
        rebase(offsets, rule->variable_count, left_is_constant ? right : left,
               left_is_constant ? left : right);
    }
    return offsets;
}
