#include "search/component/findings.h"
#include "support/brute_force.h"
#include "support/context.h"
#include "support/random_ground.h"
#include "support/seeds.h"

/* The verifier wants each cr-rule's `detail` to be its member. */
static GroundProgram with_numbered_members(const GroundProgram *program) {
    GroundProgram copy = *program;
    copy.rules.items = g_memdup2(program->rules.items, program->rules.count * sizeof(GroundRule));
    for (size_t r = 0; r < copy.rules.count; r++) {
        if (copy.rules.items[r].kind == HEAD_RESTORING) {
            copy.rules.items[r].detail = brute_force_member(program, r);
        }
    }
    return copy;
}

static Flaw judge(Verifier *verifier, const GroundProgram *program, View view) {
    bool model[RANDOM_MOST_ATOMS];
    bool restored[RANDOM_MOST_ATOMS];
    for (unsigned i = 0; i < RANDOM_MOST_ATOMS; i++) {
        model[i] = view.atoms >> i & 1;
        restored[i] = view.members >> i & 1;
    }
    Verdict verdict;
    if (verifier_check(verifier, program, model, restored, &verdict) != STATUS_OK) {
        cr_assert_fail("the verifier failed");
    }
    return verdict.flaw;
}

Test(verifier, accepts_the_answer_sets_and_rejects_every_other_set) {
    Context *context = test_context_new(1);
    Verifier *verifier = verifier_new(context);
    size_t counts[FLAW_NOT_MINIMAL + 1] = {0};
    Seeds seeds = test_seeds(4000);
    for (uint32_t seed = seeds.first; seed < seeds.end; seed++) {
        GroundProgram program = random_ground_program(context, seed, seed & WITH_EVERYTHING);
        GroundProgram numbered = with_numbered_members(&program);
        for (View view = {0, seed >> 4}; view.atoms < 1U << program.atom_count; view.atoms++) {
            Flaw flaw = judge(verifier, &numbered, view);
            counts[flaw]++;
            if ((flaw == FLAW_NONE) != brute_force_is_answer_set(context, &program, view)) {
                cr_assert_fail("seed %u, atoms %x, flaw %d\n%s", seed, view.atoms, flaw,
                               ground_program_text(context, &program));
            }
        }
        g_free(numbered.rules.items);
        ground_free(&program);
    }
    for (size_t flaw = 0; flaw < G_N_ELEMENTS(counts); flaw++) {
        cr_assert_gt(counts[flaw], (seeds.end - seeds.first) / 2);
    }
    verifier_free(verifier);
    test_context_free(context);
}

Test(verifier, a_rejected_candidate_is_an_internal_error) {
    Context *context = test_context_new(1);
    GroundProgram program = {.memory = context->memory};
    Findings findings;
    ASSERT_OK(findings_start(&findings, context, &program));
    ASSERT_OK(findings_check(&findings, &(Verdict){FLAW_NONE}));
    cr_assert_eq(findings_check(&findings, &(Verdict){FLAW_NOT_MINIMAL, GROUND_NONE}), STATUS_DATA);
    cr_assert(strstr(diagnostics_text(context->diagnostics, 0), "internal error"));
    findings_free(&findings);
    test_context_free(context);
}
