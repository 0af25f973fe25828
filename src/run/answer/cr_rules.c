#include "run/answer/cr_rules.h"

#include <assert.h>

#include "base/value/text.h"
#include "eval/query/row_text.h"

static bool visit_cr_rule(StratalRun *run, const GroundRule *rule, StratalCrRuleVisitor visitor,
                          void *data) {
    const GroundProgram *residue = evaluator_residue(run->evaluator);
    g_autoptr(GString) head = g_string_new(NULL);
    g_autoptr(GString) name = g_string_new(NULL);
    g_autoptr(GString) place = g_string_new(NULL);
    if (!atom_mention(run->evaluator, rule->head, head)) {
        g_string_append(head, "a choice or disjunction");
    }
    if (rule->detail != GROUND_NONE &&
        residue->restorers.items[rule->detail].name != VALUE_UNDEFINED) {
        value_print_brief(run->context->store, residue->restorers.items[rule->detail].name, name);
    }
    location_print(residue->origins.items[rule->origin], place);
    return visitor(data, head->str, name->len ? name->str : NULL, place->str);
}

Status cr_rules_visit(StratalRun *run, StratalCrRuleVisitor visitor, void *data) {
    assert(run_has_answer(run) && run->is_restoring);
    const uint32_t *rules = NULL;
    size_t count = 0;
    run_enter(run, PHASE_WRITING);
    TRY(search_support(run->search, &rules, &count));
    const GroundRule *all = evaluator_residue(run->evaluator)->rules.items;
    for (size_t index = 0; index < count; index++) {
        if (!visit_cr_rule(run, &all[rules[index]], visitor, data)) {
            break;
        }
    }
    return STATUS_OK;
}
