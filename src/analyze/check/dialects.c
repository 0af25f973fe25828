/* Warns where a program for an older system says something that means otherwise here. */
#include "analyze/check/lint.h"
#include "analyze/declare/symbols.h"

static void warn_of_changed_forms(Compiler *compiler) {
    static const char *const WARNINGS[CHANGED_FORM_COUNT] = {
        [CHANGED_COMMA] = "this `,` continues the condition, but ended it before clingo 4; write "
                          "`;` to end it, or `:` to continue it",
        [CHANGED_POOL] = "`;` separates whole lists of arguments, but single arguments before "
                         "clingo 4; write `p(a,(b;c))` for that, or write the terms out",
        [CHANGED_COUNT] = "this counts terms, but counted true atoms before clingo 4; leave out "
                          "`#count` for that, or count the variables",
    };
    for (ChangedForm form = 0; form < CHANGED_FORM_COUNT; form++) {
        Location location = compiler->syntax->changed_forms[form];
        if (location.source != NULL) {
            workspace_warning(compiler->workspace, location, "%s", WARNINGS[form]);
        }
    }
}

static void warn_of_prefer2(Compiler *compiler) {
    Signature signature = {.name = workspace_name(compiler->workspace, "prefer2"), .arity = 2};
    SymbolId symbol = symbol_find(compiler, signature);
    if (symbol != NO_SYMBOL && compiler_notes(compiler, symbol)->first_use.source == NULL) {
        workspace_warning(compiler->workspace, compiler_symbol(compiler, symbol)->location,
                          "crmodels' prefer2/2 orders no cr-rules here; write `prefer`");
    }
}

void lint_dialects(Compiler *compiler) {
    if (compiler->syntax->has_nherb || compiler->syntax->has_hide) {
        warn_of_changed_forms(compiler);
    }
    if (compiler->program->preference != NO_SYMBOL) {
        warn_of_prefer2(compiler);
    }
}
