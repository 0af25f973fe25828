/* Finds the externals that matter. A false one derives nothing, but its atom is possible, which
 * counts for an external that can be true: in its condition, or in a rule for its atom. Going by
 * names alone may find too many, which changes no answer set. */
#include "analyze/lower/externals.h"

typedef struct {
    GHashTable *reached;  /* names */
    GHashTable *defining; /* from a name to the statements with it in their heads */
    GPtrArray *pending;   /* statements that define a reached name */
} ExternalReach;

static void *name_key(Value name) {
    return (void *)(uintptr_t)name;
}

static void index_head(ExternalReach *reach, Tree node, Tree statement) {
    if (node->kind == NODE_COMPOUND) {
        GPtrArray *statements = g_hash_table_lookup(reach->defining, name_key(node->value));
        if (statements == NULL) {
            statements = g_ptr_array_new();
            g_hash_table_insert(reach->defining, name_key(node->value), statements);
        }
        g_ptr_array_add(statements, (void *)statement);
        return;
    }
    for (unsigned i = 0; i < node->count; i++) {
        index_head(reach, node->children[i], statement);
    }
}

static void reach_names(ExternalReach *reach, Tree node) {
    if (node->kind == NODE_COMPOUND && g_hash_table_add(reach->reached, name_key(node->value))) {
        GPtrArray *statements = g_hash_table_lookup(reach->defining, name_key(node->value));
        if (statements != NULL) {
            g_ptr_array_extend(reach->pending, statements, NULL, NULL);
        }
    }
    for (unsigned i = 0; i < node->count; i++) {
        reach_names(reach, node->children[i]);
    }
}

/* A #domain or a #const may become part of any statement. */
static void reach_declarations(ExternalReach *reach, const Syntax *syntax) {
    for (size_t i = 0; i < syntax->declarations.count; i++) {
        if (syntax->declarations.items[i].tree != NULL) {
            reach_names(reach, syntax->declarations.items[i].tree);
        }
    }
}

static GHashTable *names_reached_from(const Syntax *syntax, Trees externals) {
    ExternalReach reach = {
        g_hash_table_new(NULL, NULL),
        g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_ptr_array_unref),
        g_ptr_array_new()};
    for (size_t i = 0; i < syntax->statements.count; i++) {
        index_head(&reach, syntax->statements.items[i]->children[0], syntax->statements.items[i]);
    }
    reach_declarations(&reach, syntax);
    for (unsigned i = 0; i < externals.count; i++) {
        reach_names(&reach, externals.items[i]);
    }
    GHashTable *visited = g_hash_table_new(NULL, NULL);
    while (reach.pending->len > 0) {
        void *statement = g_ptr_array_steal_index(reach.pending, reach.pending->len - 1);
        if (g_hash_table_add(visited, statement)) {
            reach_names(&reach, statement);
        }
    }
    g_hash_table_unref(visited);
    g_ptr_array_unref(reach.pending);
    g_hash_table_unref(reach.defining);
    return reach.reached;
}

void find_externals_that_matter(Compiler *compiler) {
    const Syntax *syntax = compiler->syntax;
    Trees externals = {0};
    for (size_t i = 0; i < syntax->statements.count; i++) {
        if (is_external_that_can_hold(compiler, syntax->statements.items[i])) {
            LIST_PUSH(compiler->workspace, &externals, syntax->statements.items[i]);
        }
    }
    compiler->external_names = externals.count > 0 ? names_reached_from(syntax, externals) : NULL;
}

bool external_matters(const Compiler *compiler, SymbolId subject) {
    Value name = compiler_notes(compiler, subject)->signature.name;
    return compiler->external_names != NULL &&
           g_hash_table_contains(compiler->external_names, name_key(name));
}
