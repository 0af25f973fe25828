/* Warns of what is used but never derived, or compared with but never built. */
#include "analyze/check/lint.h"
#include "analyze/declare/symbols.h"

/* Constants can build terms whose trees are far larger than their text. */
enum { MAX_VISITS_PER_VALUE = 1024 };

static void warn_underived(Compiler *compiler, const SymbolNotes *notes) {
    const char *name = signature_text(compiler, notes->signature);
    workspace_warning(
        compiler->workspace, notes->first_use,
        "no rule, fact or #input gives %s%s; if it may be empty, declare `#defined %s.`", name,
        nearest_symbol(compiler, notes->signature), name);
}

static void note_value(Compiler *compiler, Value value, unsigned *visits) {
    if (!value_is_compound(value) || ++*visits > MAX_VISITS_PER_VALUE) {
        return;
    }
    Compound compound = value_compound(compiler->workspace->store, value);
    Signature signature = {.name = compound.name, .arity = compound.arity};
    if (signature_map_get(compiler->built, signature) == SUSPECTED) {
        signature_map_put(compiler->built, signature, BUILT);
    }
    for (unsigned i = 0; i < compound.arity; i++) {
        note_value(compiler, compound.arguments[i], visits);
    }
}

static void note_facts(Compiler *compiler, const Rows *rows) {
    for (unsigned column = 0; column < rows->width; column++) {
        workspace_poll(compiler->workspace);
        for (size_t row = 0; row < rows->count; row++) {
            unsigned visits = 0;
            note_value(compiler, rows->columns[column][row], &visits);
        }
    }
}

static bool reads_column_of(const Program *program, Representation values) {
    for (size_t i = 0; i < program->inputs.count; i++) {
        const TableLink *link = &program->inputs.items[i];
        for (unsigned j = 0; j < link->width; j++) {
            if (column_holds(&link->columns[j], values)) {
                return true;
            }
        }
    }
    return false;
}

/* Marks the suspects that rules do not build, and clears those that facts and tables do. */
static void weigh_suspects(Compiler *compiler) {
    const Program *program = compiler->program;
    if (reads_column_of(program, HOLDS_TRUTHS)) {
        Workspace *workspace = compiler->workspace;
        signature_map_put(compiler->built, (Signature){workspace_name(workspace, "true")}, BUILT);
        signature_map_put(compiler->built, (Signature){workspace_name(workspace, "false")}, BUILT);
    }
    for (size_t i = 0; i < program->inputs.count; i++) {
        for (FaultReason reason = 0;
             program->inputs.items[i].kind == LINK_FAULTS && reason < FAULT_REASON_COUNT;
             reason++) {
            Value name = workspace_name(compiler->workspace, fault_reason_name(reason));
            signature_map_put(compiler->built, (Signature){name}, BUILT);
        }
    }
    bool has_suspects = false;
    for (size_t i = 0; i < compiler->suspects.count; i++) {
        Signature signature = compiler->suspects.items[i].signature;
        if (signature_map_get(compiler->built, signature) == SIGNATURE_ABSENT) {
            signature_map_put(compiler->built, signature, SUSPECTED);
            has_suspects = true;
        }
    }
    for (size_t i = 0; has_suspects && i < program->facts.count; i++) {
        note_facts(compiler, &program->facts.items[i].rows);
    }
}

/* A bare symbol, or any term that a table may hold, needs a near name to be suspicious. */
static void warn_unbuilt(Compiler *compiler, Suspect suspect, bool reads_terms) {
    const char *nearest = nearest_function(compiler, suspect.signature);
    if (*nearest == '\0' && (reads_terms || !suspect.needs_no_near_name)) {
        return;
    }
    const char *name = signature_text(compiler, suspect.signature);
    workspace_warning(
        compiler->workspace, suspect.location,
        "%s is no function, and nothing else builds such a term%s; check its spelling, "
        "or declare `#function %s.`",
        name, nearest, name);
}

void lint_symbols(Compiler *compiler) {
    Workspace *workspace = compiler->workspace;
    for (SymbolId symbol = 0; symbol < compiler->notes.count; symbol++) {
        const SymbolNotes *notes = compiler_notes(compiler, symbol);
        if (notes->first_use.source != NULL && !notes->is_derived && !notes->is_declared &&
            !workspace_is_silenced(workspace)) {
            warn_underived(compiler, notes);
        }
    }
    weigh_suspects(compiler);
    bool reads_terms = reads_column_of(compiler->program, HOLDS_TERMS);
    for (size_t i = 0; i < compiler->suspects.count && !workspace_is_silenced(workspace); i++) {
        Suspect suspect = compiler->suspects.items[i];
        if (signature_map_get(compiler->built, suspect.signature) == SUSPECTED) {
            workspace_poll(workspace);
            warn_unbuilt(compiler, suspect, reads_terms);
        }
    }
}
