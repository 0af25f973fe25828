#include "explain/conflict/certain.h"

#include "eval/query/clashes.h"
#include "explain/builder.h"
#include "explain/instances.h"
#include "explain/wording.h"

/* After looking at this many, the rest are counted as independent. */
enum { MOST_EXAMINED = 1000 };

typedef struct {
    ExplanationBuilder builder;
    Reason *parent;
    Clashes *clashes;
    size_t shown, examined, unexamined;
    Claim own; /* the key of the clash being examined */
} ConflictListing;

static bool wants_more(const ConflictListing *listing) {
    return listing->shown < CONFLICTS_SHOWN && listing->examined < MOST_EXAMINED;
}

static bool is_other_clash(const ConflictListing *listing, Instance instance, const Literal *read) {
    Value key[MAX_WIDTH];
    unsigned width = read->argument_count - 1;
    for (unsigned i = 0; i < width; i++) {
        key[i] = instance_value(instance, &read->arguments[i]);
    }
    return clashes_have_key(listing->clashes, read->symbol, key) &&
           (read->symbol != listing->own.symbol ||
            memcmp(key, listing->own.row, width * sizeof *key) != 0);
}

static bool reads_other_clash(const ConflictListing *listing, const Reason *reason) {
    for (unsigned i = 0; reason->bindings && i < reason->rule->literal_count; i++) {
        const Literal *literal = &reason->rule->literals[i];
        if ((literal->kind == LITERAL_READ || literal->kind == LITERAL_TRY_READ) &&
            is_other_clash(listing, (Instance){reason->rule, reason->bindings}, literal)) {
            return true;
        }
    }
    for (const Reason *child = reason->first_child; child; child = child->next) {
        if (reads_other_clash(listing, child)) {
            return true;
        }
    }
    return false;
}

/* Starts a conflict with the builder's text, apart from the tree. */
static Status start_conflict(ConflictListing *listing, Reason **conflict) {
    Reason aside = {0};
    listing->builder.number = ++listing->builder.explainer->clock;
    listing->examined++;
    return tell(&listing->builder, &aside, REASON_CONFLICT, conflict);
}

static void finish_conflict(ConflictListing *listing, Reason *conflict) {
    if (listing->shown == 0 || !reads_other_clash(listing, conflict)) {
        reason_append(listing->parent, conflict);
        listing->shown++;
    }
    conflict->bindings = NULL;
}

/* `rows` from `first` up to `end` are the values of one key. */
static Status list_clash(ConflictListing *listing, SymbolId symbol, const Rows *rows, size_t first,
                         size_t end) {
    ExplanationBuilder *builder = &listing->builder;
    Value row[MAX_WIDTH];
    unsigned last = rows->width - 1;
    for (unsigned column = 0; column <= last; column++) {
        row[column] = column < last ? rows->columns[column][first] : VALUE_UNDEFINED;
    }
    word_row(builder->explainer, symbol, row, builder->text);
    g_string_append_printf(builder->text, " has %zu values", end - first);
    Reason *conflict;
    TRY(start_conflict(listing, &conflict));
    size_t shown = MIN(end - first, MAX(builder->folding.width, 2));
    for (size_t i = first; i < first + shown; i++) {
        row[last] = rows->columns[last][i];
        TRY(tell_why(builder, conflict, symbol, row, builder->folding.depth));
    }
    TRY(tell_rest(builder, conflict, end - first - shown, "value"));
    listing->own = (Claim){symbol, row, NULL};
    finish_conflict(listing, conflict);
    listing->own.symbol = NO_SYMBOL;
    return STATUS_OK;
}

static Status list_clashes(ConflictListing *listing, SymbolId symbol) {
    Rows rows;
    Status status = clashes_rows(listing->clashes, symbol, &rows);
    for (size_t first = 0, end = 0; status == STATUS_OK && first < rows.count; first = end) {
        end = rows_key_end(&rows, first);
        listing->unexamined += !wants_more(listing);
        status = wants_more(listing) ? list_clash(listing, symbol, &rows, first, end) : STATUS_OK;
    }
    rows_free(&rows);
    return status;
}

static Status list_violation(ConflictListing *listing, Instance instance) {
    ExplanationBuilder *builder = &listing->builder;
    const Rule *rule = instance.rule;
    if (rule->kind == RULE_COMPLEMENT) {
        for (unsigned i = 0; i < 2; i++) {
            word_literal(builder->explainer, instance, &rule->literals[i], true, builder->text);
            g_string_append(builder->text, i == 0 ? " and " : " both hold");
        }
    } else {
        g_string_append(builder->text, "a constraint is violated");
    }
    Reason *conflict;
    TRY(start_conflict(listing, &conflict));
    if (rule->kind != RULE_COMPLEMENT) {
        word_bindings(builder->explainer, instance, builder->text);
        TRY(tell_note(builder, conflict));
        TRY(tell_place(builder, conflict, rule->location));
    }
    conflict->rule = rule;
    conflict->bindings = instance.bindings;
    TRY(tell_body(builder, conflict, instance, UINT64_MAX, builder->folding.depth));
    finish_conflict(listing, conflict);
    return STATUS_OK;
}

static Status list_violations(ConflictListing *listing, const Rule *rule) {
    Explainer *explainer = listing->builder.explainer;
    Rows rows;
    Status status = instances_find(explainer->finder, &(InstanceSpec){.rule = rule}, &rows);
    size_t row = 0;
    for (; status == STATUS_OK && row < rows.count && wants_more(listing); row++) {
        Instance instance;
        status = instance_at(explainer, rule, &rows, row, &instance);
        status = status == STATUS_OK ? list_violation(listing, instance) : status;
    }
    listing->unexamined += rows.count - row;
    rows_free(&rows);
    return status;
}

static Status list_all(ConflictListing *listing) {
    const Explainer *explainer = listing->builder.explainer;
    size_t symbol_count = explainer->program->symbols.count;
    TRY(clashes_find(explainer->view, &listing->clashes));
    for (SymbolId symbol = 0; symbol < symbol_count; symbol++) {
        TRY(explainer->strata[symbol] == 0 ? list_clashes(listing, symbol) : STATUS_OK);
    }
    const GArray *order = view_strata(explainer->view)->order;
    for (unsigned i = 0; i < order->len; i++) {
        const Stratum *stratum = &g_array_index(order, Stratum, i);
        for (unsigned symbol = 0; symbol < stratum->symbols->len; symbol++) {
            TRY(list_clashes(listing, stratum_symbol(stratum, symbol)));
        }
        if (stratum->symbols->len == 0) {
            TRY(list_violations(listing, stratum_member(stratum, 0)->rule));
        }
    }
    return STATUS_OK;
}

Status explain_conflicts(Explainer *explainer, Folding folding, Explanation *explanation,
                         Reason *parent, size_t *count) {
    ConflictListing listing = {.builder =
                                   explanation_builder_start(explainer, explanation, folding),
                               .parent = parent,
                               .own = {.symbol = NO_SYMBOL}};
    Status status = list_all(&listing);
    *count = listing.shown + listing.unexamined;
    clashes_free(listing.clashes);
    return explanation_builder_end(&listing.builder, status);
}
