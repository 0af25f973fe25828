/* #external. An atom takes its stated value if the condition can hold and no rule can derive it.
 * Both are facts about what is possible, which a ROLE_EXTERNAL symbol records. */
#include "analyze/lower/externals.h"
#include "analyze/declare/constants.h"
#include "analyze/declare/symbols.h"
#include "analyze/lower/clauses.h"
#include "analyze/lower/variables.h"

typedef enum { STATED_TRUE, STATED_FREE, STATED_FALSE, STATED_RELEASE, STATED_COUNT } Stated;

static const char *const WORDS[] = {"true", "free", "false", "release", NULL};

static bool is_false(Stated stated) {
    return stated == STATED_FALSE || stated == STATED_RELEASE;
}

static Tree word_new(Compiler *compiler, Stated stated, Location location) {
    Node shape = node_shape(NODE_COMPOUND, 0, location);
    shape.value = workspace_name(compiler->workspace, WORDS[stated]);
    return fold_node(compiler, node_new(compiler->workspace, shape, NULL, 0));
}

static Value mark_of_rule(Compiler *compiler) {
    return workspace_name(compiler->workspace, "#rule");
}

static SymbolId record_of(Compiler *compiler, Tree atom) {
    if (compiler_notes(compiler, atom->number)->external == NO_SYMBOL) {
        Symbol shape = {
            .arity = atom->count + 1, .role = ROLE_EXTERNAL, .location = atom->location};
        SymbolId record = symbol_add_auxiliary(compiler, "external", shape);
        compiler_symbol(compiler, record)->subject = atom->number;
        compiler_notes(compiler, atom->number)->external = record;
    }
    return compiler_notes(compiler, atom->number)->external;
}

static Tree entry_new(Compiler *compiler, Tree atom, Tree value) {
    Workspace *workspace = compiler->workspace;
    Trees row = trees_join(workspace, node_children(atom), trees_of(workspace, value));
    return atom_new(compiler, record_of(compiler, atom), row, atom->location);
}

static Tree generalise(void *state, Tree term) {
    return term->kind == NODE_CONSTANT ? term : variable_fresh(state, term->location);
}

/* A false external stays possible for the conditions of the others, so search rules it out. */
static Tree never_holds(Compiler *compiler, Tree atom, Trees body, Location location) {
    Tree never = atom_auxiliary(compiler, "never", node_children(atom), location);
    derive(compiler, RULE_CHOICE, never, body, location);
    derive(compiler, RULE_CONSTRAINT, NULL, trees_of(compiler->workspace, never), location);
    return never;
}

static void give_value(Compiler *compiler, Tree subject, Stated stated, Location location) {
    Workspace *workspace = compiler->workspace;
    Tree atom = node_map(workspace, subject, generalise, compiler);
    Tree ruled =
        entry_new(compiler, atom, node_constant(workspace, mark_of_rule(compiler), location));
    Trees body = {0};
    LIST_PUSH(workspace, &body, entry_new(compiler, atom, word_new(compiler, stated, location)));
    LIST_PUSH(workspace, &body, literal_opposite(compiler, ruled));
    if (is_false(stated)) {
        Tree never = never_holds(compiler, atom, body, location);
        LIST_PUSH(workspace, &body, never);
    }
    derive(compiler, stated == STATED_FREE ? RULE_CHOICE : RULE_STRICT, atom, body, location);
}

void lower_external(Compiler *compiler, Tree statement) {
    Tree subject = statement->children[0];
    if (!is_derivable(subject) || !external_matters(compiler, subject->number)) {
        return;
    }
    Tree terms = statement->children[2];
    Location location = statement->location;
    Tree value = terms->count > 0 ? terms->children[0] : word_new(compiler, STATED_FALSE, location);
    Stated written = word_number(compiler, value, WORDS);
    if (value->kind == NODE_CONSTANT && written == STATED_COUNT) {
        workspace_error(compiler->workspace, value->location,
                        "the value of an #external is written true, false, free or release");
        return;
    }
    compiler->declares_only = is_false(written);
    derive(compiler, RULE_STRICT, entry_new(compiler, subject, value),
           node_children(statement->children[1]), location);
    compiler->declares_only = false;
    for (Stated stated = 0; stated < STATED_COUNT; stated++) {
        if (written == stated || written == STATED_COUNT) {
            give_value(compiler, subject, stated, location);
        }
    }
}

bool is_external_that_can_hold(Compiler *compiler, Tree statement) {
    if (statement->variant != STATEMENT_EXTERNAL || statement->children[2]->count == 0) {
        return false;
    }
    Tree value = fold_node(compiler, statement->children[2]->children[0]);
    return !is_false(word_number(compiler, value, WORDS));
}

static bool stands_for_external(const Compiler *compiler, const Rule *rule) {
    SymbolId first = rule->literal_count > 0 ? rule->literals[0].symbol : NO_SYMBOL;
    return first != NO_SYMBOL && compiler_symbol(compiler, first)->role == ROLE_EXTERNAL;
}

void record_rules_for_externals(Compiler *compiler) {
    Program *program = compiler->program;
    for (size_t i = 0, count = program->rules.count; i < count; i++) {
        Rule rule = program->rules.items[i];
        SymbolId record =
            rule.head == NO_SYMBOL ? NO_SYMBOL : compiler_notes(compiler, rule.head)->external;
        if (record == NO_SYMBOL || stands_for_external(compiler, &rule)) {
            continue;
        }
        unsigned width = symbol_width(compiler_symbol(compiler, rule.head));
        Term *row =
            workspace_allocate(compiler->workspace, &program->arena, width + 1, sizeof *row);
        for (unsigned column = 0; column < width; column++) {
            row[column] = rule.head_row[column];
        }
        row[width] = (Term){.kind = TERM_CONSTANT, .value = mark_of_rule(compiler)};
        rule.kind = RULE_STRICT;
        rule.head = record;
        rule.head_row = row;
        COMPILER_PUSH(compiler, &program->rules, rule);
    }
}
