/* Lists the conflicts among certain rows, and then those that only search finds. */
#include <string.h>

#include "parse/statement_text.h"
#include "run/answer/rows.h"
#include "run/question/explanation.h"
#include "search/cores.h"

/* With conflicts in hand already, a hard search for more is not worth waiting for. */
enum { CONFLICTS_FOR_A_FURTHER_ONE = 10000 };

typedef struct {
    StratalRun *run;
    Explainer *explainer;
    Explanation *tree;
    Folding folding;
    size_t certain_count; /* of conflicts that needed no search */
} CoreListing;

static bool is_auxiliary(void *data, Atom atom) {
    const StratalRun *run = ((const CoreListing *)data)->run;
    Value row[MAX_WIDTH];
    SymbolId symbol = answer_atom_row(run, atom, row);
    return symbol == NO_SYMBOL || run_symbol(run, symbol)->role != ROLE_USER;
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
    Location location = find_statement(listing->run->program, origin);
    g_autoptr(GString) text = g_string_new(NULL);
    statement_quote(location, text);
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
    const GroundProgram *residue = evaluator_residue(listing->run->evaluator);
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
    const GroundRule *rules = evaluator_residue(listing->run->evaluator)->rules.items;
    uint32_t lowest = GROUND_NONE;
    for (size_t i = 0; i < core.count; i++) {
        uint32_t origin = rules[core.rules[i]].origin;
        lowest = origin >= first ? MIN(lowest, origin) : lowest;
    }
    return lowest;
}

static Status list_core(void *data, Core core) {
    const CoreListing *listing = data;
    g_autofree char *text =
        core.count == 0 ? g_strdup("`prefer` has a cycle whatever is chosen")
        : core.count == 1
            ? g_strdup("this cannot be satisfied, whatever is chosen")
            : g_strdup_printf("these %zu instances cannot all be satisfied, whatever is chosen",
                              core.count);
    Reason *conflict = NULL;
    TRY(explanation_add(listing->tree, listing->tree->root, REASON_CONFLICT, text, &conflict));
    conflict->note = !core.is_minimal             ? "some of them may not be needed"
                     : listing->certain_count > 0 ? "this may follow from a conflict above"
                                                  : NULL;
    for (uint32_t origin = next_origin(listing, core, 0); origin != GROUND_NONE;
         origin = next_origin(listing, core, origin + 1)) {
        TRY(list_statement(listing, core, origin, conflict));
    }
    return STATUS_OK;
}

/* A run that got as far as search has no conflict among its certain rows. */
static Status list_conflicts(CoreListing *listing, size_t *count) {
    StratalRun *run = listing->run;
    if (!run->search && !run->questions->is_past_conflicts) {
        questions_forget(run);
        TRY(evaluator_run_past_conflicts(run->evaluator));
        run->questions->is_past_conflicts = true;
    }
    TRY(explanation_explainer(run, &listing->explainer));
    size_t certain = 0;
    if (!run->search) {
        TRY(explain_conflicts(listing->explainer, listing->folding, listing->tree,
                              listing->tree->root, &certain));
    }
    listing->certain_count = certain;
    CoreRequest request = {is_auxiliary, list_core, listing,
                           CONFLICTS_SHOWN - MIN(certain, CONFLICTS_SHOWN),
                           certain > 0 ? CONFLICTS_FOR_A_FURTHER_ONE : 0};
    TRY(cores_find(run->context, evaluator_residue(run->evaluator), &request, count));
    *count += certain;
    return explain_place_rows(listing->explainer, listing->tree);
}

static Status explain_failure(StratalRun *run, void *data) {
    const Request *request = data;
    CoreListing listing = {run, NULL, &request->made->tree, request->folding};
    Reason *root = NULL;
    size_t count = 0;
    TRY(explanation_add(listing.tree, NULL, REASON_SUMMARY, "", &root));
    TRY(list_conflicts(&listing, &count));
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

static Status deny_failure(StratalRun *run, void *data) {
    (void)run;
    StratalExplanation *made = ((const Request *)data)->made;
    Reason *root = NULL;
    made->holds = true;
    return explanation_add(&made->tree, NULL, REASON_SUMMARY, "in fact there is an answer set",
                           &root);
}

StratalStatus stratal_run_why_inconsistent(StratalRun *run, unsigned depth, unsigned width,
                                           StratalExplanation **explanation) {
    *explanation = NULL;
    bool has_failed = run->failure == STATUS_INCONSISTENT;
    StratalStatus status = has_failed ? question_require_symbols(run) : run_require_answer(run);
    if (status != STRATAL_OK) {
        return status;
    }
    return explanation_ask(run, has_failed ? explain_failure : deny_failure,
                           (Request){.folding = {depth, width}}, explanation);
}
