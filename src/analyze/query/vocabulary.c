#include "analyze/query/vocabulary.h"

#include <string.h>

#include "analyze/check/types.h"

/* All but `built` lies in the program's arena. */
struct Vocabulary {
    SymbolNotes *notes;
    Constant *constants;
    size_t constant_count;
    Tree *domains;
    size_t domain_count;
    SignatureMap *built;
    uint32_t origin;
    bool is_plain, has_decimals, has_nherb;
};

static void *keep(Compiler *compiler, const void *items, size_t count, size_t size) {
    void *copy = workspace_allocate(compiler->workspace, &compiler->program->arena, count, size);
    return count > 0 ? memcpy(copy, items, count * size) : copy;
}

static Tree keep_tree(Compiler *compiler, Tree tree) {
    Node *copy = keep(compiler, tree, 1, sizeof *copy);
    Tree *children = keep(compiler, tree->children, tree->count, sizeof(Tree));
    for (unsigned i = 0; i < tree->count; i++) {
        children[i] = keep_tree(compiler, children[i]);
    }
    copy->children = children;
    return copy;
}

static SymbolNotes *keep_notes(Compiler *compiler) {
    SymbolNotes *notes =
        keep(compiler, compiler->notes.items, compiler->notes.count, sizeof *notes);
    for (SymbolId symbol = 0; symbol < compiler->notes.count; symbol++) {
        notes[symbol].first_use = (Location){0};
        notes[symbol].ranking = NULL;
        if (notes[symbol].types != NULL) {
            notes[symbol].types =
                keep(compiler, notes[symbol].types, symbol_width(compiler_symbol(compiler, symbol)),
                     sizeof(Type));
        }
    }
    return notes;
}

static Constant *keep_constants(Compiler *compiler) {
    Constant *constants =
        keep(compiler, compiler->constants.items, compiler->constants.count, sizeof *constants);
    for (size_t i = 0; i < compiler->constants.count; i++) {
        Declaration *declaration = keep(compiler, constants[i].declaration, 1, sizeof *declaration);
        declaration->tree = constants[i].value = keep_tree(compiler, constants[i].value);
        constants[i].declaration = declaration;
    }
    return constants;
}

void vocabulary_keep(Compiler *compiler) {
    Vocabulary kept = {
        .notes = keep_notes(compiler),
        .constants = keep_constants(compiler),
        .constant_count = compiler->constants.count,
        .domains = keep(compiler, compiler->domains.items, compiler->domains.count, sizeof(Tree)),
        .domain_count = compiler->domains.count,
        .built = compiler->built,
        .origin = compiler->origin,
        .is_plain = compiler->is_plain,
        .has_decimals = compiler->syntax->has_decimals,
        .has_nherb = compiler->syntax->has_nherb,
    };
    for (size_t i = 0; i < kept.domain_count; i++) {
        kept.domains[i] = keep_tree(compiler, kept.domains[i]);
    }
    compiler->program->vocabulary = keep(compiler, &kept, 1, sizeof kept);
    compiler->built = NULL;
}

void vocabulary_free(Vocabulary *vocabulary) {
    if (vocabulary != NULL) {
        signature_map_free(vocabulary->built);
    }
}

void vocabulary_resume(Compiler *compiler, const Program *base) {
    const Vocabulary *kept = base->vocabulary;
    for (SymbolId id = 0; id < base->symbols.count; id++) {
        Symbol symbol = base->symbols.items[id];
        if (symbol.role == ROLE_USER) {
            signature_map_put(compiler->symbols, kept->notes[id].signature, id);
        } else {
            symbol.role = ROLE_AUXILIARY;
        }
        COMPILER_PUSH(compiler, &compiler->program->symbols, symbol);
        COMPILER_PUSH(compiler, &compiler->notes, kept->notes[id]);
    }
    for (uint32_t i = 0; i < kept->constant_count; i++) {
        signature_map_put(compiler->constant_numbers, kept->constants[i].declaration->signature, i);
        COMPILER_PUSH(compiler, &compiler->constants, kept->constants[i]);
    }
    for (size_t i = 0; i < kept->domain_count; i++) {
        COMPILER_PUSH(compiler, &compiler->domains, kept->domains[i]);
    }
    compiler->origin = kept->origin + 1;
    compiler->is_plain = kept->is_plain && !compiler->syntax->has_decimals;
    compiler->syntax->has_decimals |= kept->has_decimals;
    compiler->syntax->has_nherb |= kept->has_nherb;
}

void vocabulary_clear_suspects(Compiler *compiler, const Program *base) {
    for (size_t i = 0; i < compiler->suspects.count; i++) {
        Signature signature = compiler->suspects.items[i].signature;
        if (signature_map_get(base->vocabulary->built, signature) == BUILT) {
            signature_map_put(compiler->built, signature, BUILT);
        }
    }
}
