#include "analyze/declare/constants.h"
#include "analyze/check/lint.h"
#include "analyze/lower/statement.h"
#include "base/builtin/regex.h"

/* A constant that has no value, like `a + 1`, is substituted as a tree of at most this size. */
enum { MAX_CONSTANT_NODES = 256 };

enum { MISTAKE_SIZE = 200 };

Constant *constant_find(const Compiler *compiler, Value name, unsigned arity) {
    if (arity > 0 || compiler->constants.count == 0 || !value_is_string(name)) {
        return NULL;
    }
    uint32_t number = signature_map_get(compiler->constant_numbers, (Signature){.name = name});
    return number == SIGNATURE_ABSENT ? NULL : &compiler->constants.items[number];
}

static void redefine(Workspace *workspace, Constant *constant, const Declaration *declaration) {
    if (declaration->rank > constant->declaration->rank || declaration->rank == RANK_CALLER) {
        constant->declaration = declaration;
    } else if (declaration->rank == constant->declaration->rank) {
        Location first = constant->declaration->location;
        workspace_error(workspace, declaration->location,
                        "the constant `%s` is defined at %s:%u already; remove one of the two, or "
                        "put `[override]` after one",
                        workspace_spelling(workspace, declaration->signature.name),
                        first.source->name, first.line);
    }
}

static void define_constant(Compiler *compiler, const Declaration *declaration) {
    Workspace *workspace = compiler->workspace;
    Value name = declaration->signature.name;
    uint32_t number = signature_map_get(compiler->constant_numbers, declaration->signature);
    Constant *constant = NULL;
    if (number == SIGNATURE_ABSENT) {
        COMPILER_PUSH(compiler, &compiler->constants, (Constant){.declaration = declaration});
        signature_map_put(compiler->constant_numbers, declaration->signature,
                          (uint32_t)compiler->constants.count - 1);
        constant = &compiler->constants.items[compiler->constants.count - 1];
    } else {
        constant = &compiler->constants.items[number];
        redefine(workspace, constant, declaration);
    }
    if (declaration->rank != RANK_CALLER && !constant->has_directive) {
        constant->has_directive = true;
        const char *kept = workspace_copy(workspace, &compiler->program->arena,
                                          value_text(workspace->store, name));
        COMPILER_PUSH(compiler, &compiler->program->constants, kept);
    }
}

void define_constants(Compiler *compiler) {
    for (size_t i = 0; i < compiler->syntax->declarations.count; i++) {
        const Declaration *declaration = &compiler->syntax->declarations.items[i];
        if (declaration->kind == DECLARE_CONSTANT) {
            define_constant(compiler, declaration);
        }
    }
}

static void check_regex(Workspace *workspace, Tree call) {
    Tree pattern = call->children[1];
    if (pattern->kind != NODE_CONSTANT || !value_is_string(pattern->value)) {
        return;
    }
    char *mistake = regex_find_mistake(value_text(workspace->store, pattern->value));
    if (mistake != NULL) {
        char reason[MISTAKE_SIZE];
        g_strlcpy(reason, mistake, sizeof reason);
        g_free(mistake);
        workspace_error(workspace, call->location,
                        "the pattern of `%s` is no regular expression: %s; correct it, or put "
                        "`\\\\` before a sign that stands for itself",
                        operator_spelling(call->variant), reason);
    }
}

Tree fold_node(Compiler *compiler, Tree node) {
    Workspace *workspace = compiler->workspace;
    if (node->kind != NODE_COMPOUND && node->kind != NODE_OPERATION) {
        return node;
    }
    if (node->kind == NODE_OPERATION && operator_definition(node->variant)->takes_regex) {
        check_regex(workspace, node);
    }
    Value *operands = NEW(workspace, Value, node->count);
    bool has_decimal = false;
    for (unsigned i = 0; i < node->count; i++) {
        if (node->children[i]->kind != NODE_CONSTANT) {
            return node;
        }
        operands[i] = node->children[i]->value;
        has_decimal |= node->children[i]->is_decimal;
    }
    Node shape = node_shape(NODE_CONSTANT, 0, node->location);
    if (node->kind == NODE_COMPOUND) {
        Compound compound = {.name = node->value, .arity = node->count, .arguments = operands};
        workspace_require(workspace, store_compound(workspace->store, compound, &shape.value));
        return node_new(workspace, shape, NULL, 0);
    }
    if (has_decimal && (node->variant == OPERATOR_DIVIDE || node->variant == OPERATOR_MODULO)) {
        return node; /* for check_types to refuse */
    }
    Outcome outcome =
        operator_apply(workspace->store, node->variant, operands, node->count, &shape.value);
    workspace_require(workspace, outcome == OUTCOME_NO_MEMORY ? STATUS_LIMIT : STATUS_OK);
    unsigned places = operator_places_operand(node->variant);
    shape.is_decimal = operator_gives_decimal(
        node->variant, has_decimal, places < node->count ? operands[places] : VALUE_UNDEFINED);
    return outcome == OUTCOME_VALUE ? node_new(workspace, shape, NULL, 0) : node;
}

static unsigned count_nodes(Tree node) {
    unsigned count = 1;
    for (unsigned i = 0; i < node->count && count <= MAX_CONSTANT_NODES; i++) {
        count += count_nodes(node->children[i]);
    }
    return count;
}

static Tree fold_child(void *compiler, Tree term) {
    return fold_term(compiler, term);
}

Tree fold_term(Compiler *compiler, Tree term) {
    return fold_node(compiler, node_map(compiler->workspace, term, fold_child, compiler));
}

Tree constant_evaluate(Compiler *compiler, Tree term) {
    return fold_term(compiler, resolve_literal(compiler, term));
}

static void resolve_constant(Compiler *compiler, Constant *constant, unsigned depth);

/* Resolves the constants that the term mentions. */
static void resolve_mentioned(Compiler *compiler, Tree term, unsigned depth) {
    if (depth > 2 * MAX_NESTING) {
        workspace_limit(compiler->workspace, term->location, MAX_NESTING, "levels of nesting",
                        "define fewer constants through one another");
    }
    Constant *constant =
        term->kind == NODE_COMPOUND ? constant_find(compiler, term->value, term->count) : NULL;
    if (constant != NULL && constant->is_resolving) {
        workspace_error(compiler->workspace, term->location,
                        "the constant `%s` is defined through itself; give it a value",
                        workspace_spelling(compiler->workspace, term->value));
        workspace_stop(compiler->workspace, STATUS_PROGRAM);
    }
    if (constant != NULL) {
        resolve_constant(compiler, constant, depth + 2);
    }
    for (unsigned i = 0; i < term->count; i++) {
        resolve_mentioned(compiler, term->children[i], depth + 1);
    }
}

static void resolve_constant(Compiler *compiler, Constant *constant, unsigned depth) {
    if (constant->value != NULL) {
        return;
    }
    constant->is_resolving = true;
    resolve_mentioned(compiler, constant->declaration->tree, depth);
    constant->is_resolving = false;
    Tree resolved = resolve_literal(compiler, constant->declaration->tree);
    lint_names(compiler, resolved);
    constant->value = fold_term(compiler, resolved);
    if (count_nodes(constant->value) > MAX_CONSTANT_NODES) {
        workspace_limit(compiler->workspace, constant->declaration->location, MAX_CONSTANT_NODES,
                        "parts in a constant that cannot be evaluated", "make it a function");
    }
}

void resolve_constants(Compiler *compiler) {
    for (size_t i = 0; i < compiler->constants.count; i++) {
        resolve_constant(compiler, &compiler->constants.items[i], 0);
    }
}
