/* Lists the conflicts among certain rows, and then those that only search finds. */
#include <string.h>

#include "eval/query/atom_row.h"
#include "explain/conflict/certain.h"
#include "explain/conflict/ground_rule.h"
#include "explain/explainer.h"
#include "search/cores.h"

/* With conflicts in hand already, a hard search for more is not worth waiting for. */
enum { CONFLICTS_FOR_A_FURTHER_ONE = 10000 };

typedef struct {
    Explainer *explainer;
    Explanation *tree;
    Folding folding;
    size_t certain_count; /* of conflicts that needed no search */
} CoreListing;

static bool is_auxiliary(void *data, Atom atom) {
    const CoreListing *listing = data;
    Value row[MAX_WIDTH];
    return atom_user_row(listing->explainer->evaluator, atom, row) == NO_SYMBOL;
}

/* Where the statement of that origin starts; nowhere for the constraint between `p` and `-p`. */
static Location find_statement(const Program *program, uint32_t origin) {
    Location first = {0};
    for (size_t i = 0; i < program->rules.count; i++) {
        const Rule *rule = &program->rules.items[i];
        Location at = rule->location;
        if (rule->origin == origin && rule->kind != RULE_COMPLEMENT &&
            (!first.source || at.line < first.line ||
             (at.line == first.line && at.column < first.column))) {
            first = at;
        }
    }
    return first;
}

/* Instances stand below their statement as it was written, unless they say just the same. The
 * alternatives of a pool have an origin each, but share the statement. */
static Status add_statement(const CoreListing *listing, uint32_t origin, Reason *instances,
                            Reason *conflict) {
    Location location = find_statement(listing->explainer->program, origin);
    g_autoptr(GString) text = g_string_new(NULL);
    listing->explainer->sources.quote_statement(location, text);
    Reason *parent = conflict;
    Reason *last = conflict->last_child;
    if (last && last->kind == REASON_SUMMARY && strcmp(last->text, text->str) == 0 &&
        g_strcmp0(last->place, instances->place) == 0) {
        parent = last;
    } else if (location.source && strcmp(text->str, instances->text) != 0) {
        TRY(explanation_add(listing->tree, conflict, REASON_SUMMARY, text->str, &parent));
        parent->place = instances->place;
    }
    for (Reason *instance = instances, *next = NULL; instance; instance = next) {
        next = g_steal_pointer(&instance->next);
        instance->place = parent == conflict ? instance->place : NULL;
        reason_append(parent, instance);
    }
    return STATUS_OK;
}

static Status list_statement(const CoreListing *listing, Core core, uint32_t origin,
                             Reason *conflict) {
    const GroundProgram *residue = evaluator_residue(listing->explainer->evaluator);
    Reason aside = {0};
    size_t count = 0;
    for (size_t i = 0; i < core.count; i++) {
        const GroundRule *rule = &residue->rules.items[core.rules[i]];
        if (rule->origin == origin && count++ < listing->folding.width) {
            TRY(explain_ground_rule(listing->explainer, rule, listing->folding, listing->tree,
                                    &aside));
        }
    }
    if (count > listing->folding.width) {
        g_autofree char *text =
            g_strdup_printf("and %zu more of its instances", count - listing->folding.width);
        Reason *rest = NULL;
        TRY(explanation_add(listing->tree, &aside, REASON_SUMMARY, text, &rest));
    }
    return aside.first_child ? add_statement(listing, origin, aside.first_child, conflict)
                             : STATUS_OK;
}

/* The lowest origin in the core from `first` on, or GROUND_NONE. */
static uint32_t next_origin(const CoreListing *listing, Core core, uint32_t first) {
    const GroundRule *rules = evaluator_residue(listing->explainer->evaluator)->rules.items;
    uint32_t lowest = GROUND_NONE;
    for (size_t i = 0; i < core.count; i++) {
        uint32_t origin = rules[core.rules[i]].origin;
        lowest = origin >= first ? MIN(lowest, origin) : lowest;
    }
    return lowest;
}

static char *word_core(Core core) {
    if (core.count == 0) {
        return g_strdup("`prefer` has a cycle whatever is chosen");
    }
    return core.count == 1
               ? g_strdup("this cannot be satisfied, whatever is chosen")
               : g_strdup_printf("these %zu instances cannot all be satisfied, whatever is chosen",
                                 core.count);
}

static Status list_core(void *data, Core core) {
    const CoreListing *listing = data;
    g_autofree char *text = word_core(core);
    Reason *conflict = NULL;
    TRY(explanation_add(listing->tree, listing->tree->root, REASON_CONFLICT, text, &conflict));
    if (!core.is_minimal) {
        conflict->note = "some of them may not be needed";
    } else if (listing->certain_count > 0) {
        conflict->note = "this may follow from a conflict above";
    }
    for (uint32_t origin = next_origin(listing, core, 0); origin != GROUND_NONE;
         origin = next_origin(listing, core, origin + 1)) {
        TRY(list_statement(listing, core, origin, conflict));
    }
    return STATUS_OK;
}

/* A run that got as far as search has no conflict among its certain rows. */
static Status list_conflicts(CoreListing *listing, InconsistencyKind kind, size_t *count) {
    Explainer *explainer = listing->explainer;
    size_t certain = 0;
    if (kind == FOUND_BY_EVALUATION) {
        TRY(explain_conflicts(explainer, listing->folding, listing->tree, listing->tree->root,
                              &certain));
    }
    listing->certain_count = certain;
    CoreRequest request = {is_auxiliary, list_core, listing,
                           CONFLICTS_SHOWN - MIN(certain, CONFLICTS_SHOWN),
                           certain > 0 ? CONFLICTS_FOR_A_FURTHER_ONE : 0};
    TRY(cores_find(explainer->context, evaluator_residue(explainer->evaluator), &request, count));
    *count += certain;
    return explainer_place_rows(explainer, listing->tree);
}

Status explain_inconsistency(Explainer *explainer, InconsistencyKind kind, Folding folding,
                             Explanation *explanation) {
    CoreListing listing = {explainer, explanation, folding};
    Reason *root = NULL;
    size_t count = 0;
    TRY(explanation_add(listing.tree, NULL, REASON_SUMMARY, "", &root));
    TRY(list_conflicts(&listing, kind, &count));
    if (count == 0) {
        Reason *conflict = NULL;
        TRY(explanation_add(listing.tree, root, REASON_CONFLICT,
                            "`prefer` rules out every set of cr-rules that would help", &conflict));
        count = 1;
    }
    if (count > CONFLICTS_SHOWN) {
        TRY(explanation_format(listing.tree, &root->note, "the first %d follow", CONFLICTS_SHOWN));
    }
    return explanation_format(listing.tree, &root->text, "there is no answer set: %zu %s", count,
                              count == 1 ? "conflict" : "independent conflicts");
}

Status explain_consistency(Explanation *explanation) {
    Reason *root = NULL;
    return explanation_add(explanation, NULL, REASON_SUMMARY, "in fact there is an answer set",
                           &root);
}
