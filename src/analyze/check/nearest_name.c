/* Suggests the name that was meant. */
#include "analyze/check/lint.h"
#include "analyze/declare/symbols.h"
#include "base/spelling.h"

static const char *suggestion(Compiler *compiler, const char *meant) {
    return meant == NULL ? ""
                         : workspace_format(compiler->workspace, " (did you mean `%s`?)", meant);
}

/* Among equally near names, one with the same arity and sign wins. */
static const char *nearest_among(Compiler *compiler, Signature signature, bool only_functions,
                                 Speller *speller) {
    const Store *store = compiler->workspace->store;
    const SymbolNotes *best = NULL;
    for (unsigned differs = 0; differs < 2; differs++) {
        for (SymbolId symbol = 0; symbol < compiler->notes.count; symbol++) {
            const SymbolNotes *notes = compiler_notes(compiler, symbol);
            Signature other = notes->signature;
            bool qualifies = only_functions ? other.is_function : notes->is_derived;
            if (qualifies &&
                differs ==
                    (other.arity != signature.arity || other.is_negated != signature.is_negated) &&
                speller_offer(speller, value_text(store, other.name))) {
                best = notes;
            }
        }
    }
    return best == NULL ? NULL : signature_text(compiler, best->signature);
}

const char *nearest_function(Compiler *compiler, Signature signature) {
    Workspace *workspace = compiler->workspace;
    Speller speller = {.word = value_text(workspace->store, signature.name)};
    const char *meant = nearest_among(compiler, signature, true, &speller);
    for (size_t i = 0; i < compiler->constants.count; i++) {
        Value name = compiler->constants.items[i].declaration->signature.name;
        if (speller_offer(&speller, value_text(workspace->store, name))) {
            meant = workspace_spelling(workspace, name);
        }
    }
    return suggestion(compiler, meant);
}

const char *nearest_symbol(Compiler *compiler, Signature signature) {
    Speller speller = {.word = value_text(compiler->workspace->store, signature.name)};
    return suggestion(compiler, nearest_among(compiler, signature, false, &speller));
}
