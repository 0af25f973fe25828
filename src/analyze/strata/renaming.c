#include "analyze/strata/renaming.h"

typedef struct {
    unsigned *targets; /* by variable of the other rule */
    bool *is_taken;    /* by variable of the model */
    GArray *trail;     /* the other rule's variables, in the order in which they got targets */
} Renaming;

static bool match_variable(const Renaming *renaming, unsigned model, unsigned other) {
    if (renaming->targets[other] == NOT_RENAMED && !renaming->is_taken[model]) {
        renaming->targets[other] = model;
        renaming->is_taken[model] = true;
        g_array_append_val(renaming->trail, other);
    }
    return renaming->targets[other] == model;
}

static void undo_from(const Renaming *renaming, unsigned length) {
    for (unsigned i = length; i < renaming->trail->len; i++) {
        unsigned *target = &renaming->targets[g_array_index(renaming->trail, unsigned, i)];
        renaming->is_taken[*target] = false;
        *target = NOT_RENAMED;
    }
    g_array_set_size(renaming->trail, length);
}

static bool match_terms(const Renaming *renaming, const Term *models, const Term *others,
                        unsigned count) {
    bool matches = true;
    for (unsigned i = 0; matches && i < count; i++) {
        const Term *model = &models[i];
        const Term *other = &others[i];
        if (model->kind == TERM_VARIABLE && other->kind == TERM_VARIABLE) {
            matches = match_variable(renaming, model->variable, other->variable);
        } else {
            matches =
                model->kind == other->kind && model->value == other->value &&
                model->operation == other->operation &&
                model->argument_count == other->argument_count &&
                match_terms(renaming, model->arguments, other->arguments, model->argument_count);
        }
    }
    return matches;
}

static bool match_literal(const Renaming *renaming, const Literal *model, const Literal *other) {
    bool matches =
        model->kind == other->kind && model->sign == other->sign &&
        model->symbol == other->symbol && model->relation == other->relation &&
        model->argument_count == other->argument_count &&
        model->guard_count == other->guard_count && model->is_test == other->is_test &&
        model->skips_undecided == other->skips_undecided &&
        match_terms(renaming, model->arguments, other->arguments, model->argument_count) &&
        match_terms(renaming, &model->left, &other->left, 1) &&
        match_terms(renaming, &model->right, &other->right, 1);
    for (unsigned i = 0; matches && i < model->guard_count; i++) {
        matches = model->guards[i].relation == other->guards[i].relation &&
                  match_terms(renaming, &model->guards[i].bound, &other->guards[i].bound, 1);
    }
    return matches;
}

static bool find_partner(const Renaming *renaming, const Literal *model, const Rule *other,
                         bool *has_partner) {
    unsigned length = renaming->trail->len;
    for (unsigned i = 0; i < other->literal_count; i++) {
        if (!has_partner[i] && match_literal(renaming, model, &other->literals[i])) {
            has_partner[i] = true;
            return true;
        }
        undo_from(renaming, length);
    }
    return false;
}

/* As renaming_find, but `other` may have further literals. */
static unsigned *embed(const Rule *model, const Rule *other, unsigned head_count) {
    g_autofree unsigned *targets = g_new(unsigned, other->variable_count + 1);
    g_autofree bool *is_taken = g_new0(bool, model->variable_count + 1);
    g_autofree bool *has_partner = g_new0(bool, other->literal_count + 1);
    g_autoptr(GArray) trail = g_array_new(false, false, sizeof(unsigned));
    for (unsigned i = 0; i < other->variable_count; i++) {
        targets[i] = NOT_RENAMED;
    }
    Renaming renaming = {targets, is_taken, trail};
    bool matches = match_terms(&renaming, model->head_row, other->head_row, head_count);
    for (unsigned i = 0; matches && i < model->literal_count; i++) {
        matches = find_partner(&renaming, &model->literals[i], other, has_partner);
    }
    return matches ? g_steal_pointer(&targets) : NULL;
}

unsigned *renaming_find(const Rule *model, const Rule *other, unsigned head_count) {
    return model->literal_count == other->literal_count ? embed(model, other, head_count) : NULL;
}

bool renaming_embeds(const Rule *model, const Rule *other, unsigned head_count) {
    g_autofree unsigned *targets = embed(model, other, head_count);
    return targets != NULL;
}

static unsigned hash_terms(const Term *terms, unsigned count, unsigned hash) {
    for (unsigned i = 0; i < count; i++) {
        hash = hash * 31 + (terms[i].kind == TERM_VARIABLE ? 0 : g_int64_hash(&terms[i].value));
        hash = hash_terms(terms[i].arguments, terms[i].argument_count, hash);
    }
    return hash;
}

unsigned renaming_hash(const Rule *rule) {
    unsigned sum = 0;
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        unsigned hash = hash_terms(literal->arguments, literal->argument_count, literal->symbol);
        hash = hash_terms(&literal->right, 1, hash_terms(&literal->left, 1, hash));
        sum += hash * (hash | 1);
    }
    return sum;
}
