/* A misspelt function is a term that denotes itself, so its rule would silently never fire, or
 * always. These are the places where such a term makes no sense. */
#include "analyze/check/lint.h"
#include "analyze/declare/symbols.h"
#include "base/spelling.h"
#include "base/value/rounding.h"

static Signature signature_of(Tree term) {
    return (Signature){.name = term->value, .arity = term->count};
}

static bool is_name(const Compiler *compiler, Tree term) {
    return node_is_named(compiler->workspace->store, term);
}

/* `use` completes "but it is ...". */
static void report(Compiler *compiler, Tree term, const char *use) {
    Workspace *workspace = compiler->workspace;
    if (workspace_is_silenced(workspace) && compiler->is_plain) {
        return;
    }
    const char *name = signature_text(compiler, signature_of(term));
    const char *message = NULL;
    if (symbol_find_function(compiler, term->value, term->count) != NO_SYMBOL) {
        message = workspace_format(workspace,
                                   "%s is an #nherb function, which stands for itself here, but it "
                                   "is %s; read it under `#=`, `#<` or the like",
                                   name, use);
    } else {
        message = workspace_format(
            workspace,
            "%s is no function%s, but it is %s%s; if the name is right, declare `#function %s.`%s",
            name, term->count == 0 ? " or constant" : "", use,
            nearest_function(compiler, signature_of(term)), name,
            term->count == 0 ? " or a #const" : "");
    }
    if (compiler->is_plain || compiler->syntax->has_nherb) {
        workspace_warning(workspace, term->location, "%s", message);
    } else {
        workspace_error(workspace, term->location, "%s", message);
    }
}

/* Leaves the verdict to lint_symbols. */
static void suspect(Compiler *compiler, Tree term, bool needs_no_near_name) {
    Suspect suspect = {signature_of(term), term->location, needs_no_near_name};
    COMPILER_PUSH(compiler, &compiler->suspects, suspect);
}

/* `-a` is a term of its own, but no number either. */
static Tree without_sign(Tree term) {
    while (term->kind == NODE_OPERATION && term->variant == OPERATOR_NEGATE) {
        term = term->children[0];
    }
    return term;
}

static void check_operand(Compiler *compiler, Tree term, const char *use) {
    term = without_sign(term);
    if (is_name(compiler, term)) {
        report(compiler, term, use);
    }
}

static const char *nearest_mode(Compiler *compiler, Tree term) {
    const Store *store = compiler->workspace->store;
    Value name = term->value;
    if (term->kind == NODE_CONSTANT && value_is_compound(name)) {
        name = value_compound(store, name).name;
    }
    if (term->kind == NODE_OPERATION || !value_is_string(name)) {
        return "";
    }
    const char *advice =
        is_name(compiler, term) ? nearest_function(compiler, signature_of(term)) : "";
    Speller speller = {.word = value_text(store, name)};
    for (unsigned mode = 0; mode < ROUNDING_MODE_COUNT && term->count == 0; mode++) {
        const char *candidate = rounding_mode_name(mode);
        if (speller_offer(&speller, (Text){candidate, strlen(candidate)})) {
            advice = workspace_format(compiler->workspace, "; did you mean `%s`?", candidate);
        }
    }
    return advice;
}

/* The parser has made a constant of each mode's name, so any name that is left is none. */
static void check_mode(Compiler *compiler, Tree call, Tree term) {
    RoundingMode mode;
    bool can_be_mode = term->kind != NODE_COMPOUND;
    if (term->kind == NODE_CONSTANT) {
        can_be_mode = value_rounding_mode(compiler->workspace->store, term->value, &mode);
    } else if (term->kind == NODE_OPERATION) {
        ResultType gives = operator_definition(term->variant)->gives;
        can_be_mode = gives == GIVES_STRING || gives == GIVES_AN_OPERAND;
    }
    if (!can_be_mode) {
        workspace_error(compiler->workspace, term->location,
                        "this is no rounding mode; `%s` takes half_up, half_even, down or up%s",
                        operator_spelling(call->variant), nearest_mode(compiler, term));
    }
}

static void check_operation(Compiler *compiler, Tree node) {
    for (unsigned i = 0; i < node->count && node->variant != OPERATOR_NEGATE; i++) {
        Tree operand = node->children[i];
        if (i == operator_mode_operand(node->variant)) {
            check_mode(compiler, node, operand);
        } else if ((operator_takes(node->variant, i) & KIND_OTHER) == 0) {
            check_operand(compiler, operand, "computed with");
        } else if (is_name(compiler, operand)) {
            suspect(compiler, operand, false);
        }
    }
}

static void note_built(Compiler *compiler, Tree term) {
    if (term->kind == NODE_COMPOUND) {
        signature_map_put(compiler->built, signature_of(term), BUILT);
    } else if (term->kind == NODE_CONSTANT && value_is_compound(term->value)) {
        Compound compound = value_compound(compiler->workspace->store, term->value);
        signature_map_put(compiler->built,
                          (Signature){.name = compound.name, .arity = compound.arity}, BUILT);
    }
    for (unsigned i = 0; i < term->count; i++) {
        note_built(compiler, term->children[i]);
    }
}

static void check_side(Compiler *compiler, Tree side, Tree other, Relation relation, bool is_left) {
    bool orders = relation != RELATION_EQUAL && relation != RELATION_NOT_EQUAL;
    if (!is_name(compiler, side)) {
        if (relation == RELATION_EQUAL) {
            note_built(compiler, side);
        }
    } else if (side->count > 0 && (is_left || orders)) {
        report(compiler, side, "compared like one");
    } else if (orders || is_left || node_contains(other, NODE_READ)) {
        suspect(compiler, side, side->count > 0 || (orders && !compiler->is_plain));
    } else if (relation == RELATION_EQUAL) {
        note_built(compiler, side);
    }
}

static void check_comparison(Compiler *compiler, Tree node) {
    Tree left = node->children[0];
    for (unsigned i = 1; i < node->count; i++) {
        Tree link = node->kind == NODE_CHAIN ? node->children[i] : node;
        Tree right = link->children[link->count - 1];
        check_side(compiler, left, right, link->variant, true);
        check_side(compiler, right, left, link->variant, false);
        left = right;
    }
}

static void check_aggregate(Compiler *compiler, Tree aggregate) {
    bool is_sum = aggregate_takes_amounts(aggregate->variant);
    bool is_extreme = aggregate_weights(aggregate->variant) == WEIGHTS_COMPARED;
    for (unsigned i = 0; i < aggregate->children[0]->count; i++) {
        Tree guard = aggregate->children[0]->children[i];
        if (is_extreme) {
            check_side(compiler, guard->children[0], aggregate, guard->variant, guard->is_left);
        } else {
            check_operand(compiler, guard->children[0], "compared with a number");
        }
    }
    for (unsigned i = 0; i < aggregate->children[1]->count; i++) {
        Tree tuple = aggregate->children[1]->children[i]->children[0];
        if (is_sum && tuple->count > 0) {
            check_operand(compiler, tuple->children[0], "summed");
        } else if (is_extreme && tuple->count > 0 && is_name(compiler, tuple->children[0])) {
            suspect(compiler, tuple->children[0], false);
        }
    }
}

void lint_names(Compiler *compiler, Tree node) {
    if (node->kind == NODE_OPERATION) {
        check_operation(compiler, node);
    } else if (node->kind == NODE_INTERVAL) {
        check_operand(compiler, node->children[0], "the end of an interval");
        check_operand(compiler, node->children[1], "the end of an interval");
    } else if (node->kind == NODE_COMPARISON || node->kind == NODE_CHAIN) {
        check_comparison(compiler, node);
    } else if (node->kind == NODE_AGGREGATE) {
        check_aggregate(compiler, node);
    } else if (node->kind == NODE_ATOM) {
        note_built(compiler, node);
    } else if (node->kind == NODE_STATEMENT && node->variant == STATEMENT_COST) {
        check_operand(compiler, node->children[2]->children[0], "summed");
        check_operand(compiler, node->children[2]->children[1], "a priority");
    }
    for (unsigned i = 0; i < node->count; i++) {
        lint_names(compiler, node->children[i]);
    }
}
