/* A misspelt `-c` would leave the program's own #const in force. */
#include "analyze/check/lint.h"
#include "base/spelling.h"

static const char *advice_for(Compiler *compiler, const Constant *unused) {
    Workspace *workspace = compiler->workspace;
    Speller speller = {.word = value_text(workspace->store, unused->declaration->signature.name)};
    const char *nearest = NULL;
    for (size_t i = 0; i < compiler->constants.count && !unused->has_directive; i++) {
        const Constant *other = &compiler->constants.items[i];
        Value name = other->declaration->signature.name;
        if (other->has_directive && speller_offer(&speller, value_text(workspace->store, name))) {
            nearest = workspace_spelling(workspace, name);
        }
    }
    if (nearest != NULL) {
        return workspace_format(workspace, " (did you mean `%s`?); correct its name", nearest);
    }
    return unused->has_directive ? "; use it in a rule" : "; correct its name";
}

void lint_constants(Compiler *compiler) {
    for (size_t i = 0; i < compiler->constants.count; i++) {
        const Constant *constant = &compiler->constants.items[i];
        const Declaration *declaration = constant->declaration;
        if (declaration->rank == RANK_CALLER && !constant->is_used) {
            workspace_classed_warning(
                compiler->workspace, WARNING_UNUSED_CONSTANT, declaration->location,
                "the constant `%s` is set, but the program never uses it%s, or leave it out",
                workspace_spelling(compiler->workspace, declaration->signature.name),
                advice_for(compiler, constant));
        }
    }
}
