/* A question is the rule `#result(..) :- body.`, taken through the passes of any other rule. */
#include "analyze/query/compiled_query.h"

#include <string.h>

#include "analyze/check/lint.h"
#include "analyze/check/types.h"
#include "analyze/query/vocabulary.h"

typedef struct {
    Workspace workspace;
    Syntax syntax;
    Compiler compiler;
    Arena trees;
    const Program *base;
    CompiledQuery *query;
} QueryCompilation;

static bool has_name(Trees variables, Tree variable) {
    for (unsigned i = 0; i < variables.count; i++) {
        if (variables.items[i]->value == variable->value) {
            return true;
        }
    }
    return false;
}

static bool stands_before(Tree left, Tree right) {
    Location a = left->location;
    Location b = right->location;
    return a.line != b.line ? a.line < b.line : a.column < b.column;
}

static void find_globals(Workspace *workspace, Tree node, Trees *globals) {
    if (node->kind == NODE_VARIABLE && !has_name(*globals, node)) {
        if (globals->count == MAX_WIDTH) {
            workspace_limit(workspace, node->location, MAX_WIDTH, "variables in a query",
                            "write `_` for some");
        }
        LIST_PUSH(workspace, globals, node);
    }
    for (unsigned i = 0; i < node->count && !node_is_scope(node); i++) {
        find_globals(workspace, node->children[i], globals);
    }
}

/* A global variable may appear first inside an aggregate. */
static void move_to_first_mentions(Tree node, Trees globals) {
    for (unsigned i = 0; node->kind == NODE_VARIABLE && i < globals.count; i++) {
        if (globals.items[i]->value == node->value && stands_before(node, globals.items[i])) {
            globals.items[i] = node;
        }
    }
    for (unsigned i = 0; i < node->count; i++) {
        move_to_first_mentions(node->children[i], globals);
    }
}

static int compare_mentions(const void *left, const void *right) {
    Tree a = *(const Tree *)left;
    Tree b = *(const Tree *)right;
    return stands_before(b, a) - stands_before(a, b);
}

static Trees name_columns(QueryCompilation *asking, Tree body) {
    Workspace *workspace = &asking->workspace;
    CompiledQuery *query = asking->query;
    Arena *lasting = &query->program.arena;
    Trees columns = {0};
    find_globals(workspace, body, &columns);
    move_to_first_mentions(body, columns);
    if (columns.count > 1) {
        qsort(columns.items, columns.count, sizeof(Tree), compare_mentions);
    }
    query->names = workspace_allocate(workspace, lasting, columns.count + 1, sizeof(char *));
    for (unsigned i = 0; i < columns.count; i++) {
        Text name = value_text(workspace->store, columns.items[i]->value);
        query->names[i] = workspace_copy(workspace, lasting, name);
    }
    return columns;
}

G_GNUC_NORETURN static void refuse(QueryCompilation *asking, Tree node, const char *message) {
    workspace_error(&asking->workspace, node->location, "%s", message);
    workspace_stop(&asking->workspace, STATUS_PROGRAM);
}

/* `f(a)` alone is a relation if there is one, and else a function with any value. */
static SymbolId find_subject(QueryCompilation *asking, Tree literal) {
    Compiler *compiler = &asking->compiler;
    Tree term = literal->children[0];
    Signature signature = {term->value, term->count, literal->is_negated, false};
    SymbolId relation = symbol_find(compiler, signature);
    SymbolId function = symbol_find_function(compiler, term->value, term->count);
    const char *name = signature_text(compiler, signature);
    if (literal->kind == NODE_PREDICATE && relation != NO_SYMBOL) {
        return relation;
    }
    if (function != NO_SYMBOL && !literal->is_negated) {
        return function;
    }
    refuse(asking, literal,
           relation != NO_SYMBOL
               ? workspace_format(&asking->workspace,
                                  "%s is a relation, so it has no value; ask about the atom alone",
                                  name)
               : workspace_format(&asking->workspace,
                                  "the program has no relation or function %s%s", name,
                                  nearest_symbol(compiler, signature)));
}

static bool is_one_row(const QueryCompilation *asking, Tree literal) {
    bool is_value = literal->kind == NODE_COMPARISON && literal->variant == RELATION_EQUAL;
    return (is_value || literal->kind == NODE_PREDICATE) && !node_contains(literal, NODE_POOL) &&
           !node_contains(literal, NODE_INTERVAL) &&
           node_is_named(asking->workspace.store, literal->children[0]);
}

/* Gives the literal as an atom of its subject, with `_` where it is left open. */
static Tree read_literal(QueryCompilation *asking, Tree body) {
    Workspace *workspace = &asking->workspace;
    CompiledQuery *query = asking->query;
    if (body->count != 1 || !is_one_row(asking, body->children[0])) {
        refuse(asking, body,
               "only one literal can be explained; write it like `p(a)`, `-p(a)`, `f(a)=1` or "
               "`f(a)`, or make this a query");
    }
    Tree literal = body->children[0];
    query->subject = find_subject(asking, literal);
    query->is_denied = literal->sign == SIGN_NOT;
    Trees row = node_children(literal->children[0]);
    if (literal->kind == NODE_COMPARISON) {
        LIST_PUSH(workspace, &row, literal->children[1]);
    } else if (compiler_symbol(&asking->compiler, query->subject)->is_function) {
        Node any = node_shape(NODE_ANONYMOUS, 0, literal->location);
        any.value = workspace_name(workspace, "_");
        LIST_PUSH(workspace, &row, node_new(workspace, any, NULL, 0));
    }
    return atom_new(&asking->compiler, query->subject, row, literal->location);
}

/* A name that lacks its quotes is a variable, and must not stand for somebody else. */
static Trees find_given(QueryCompilation *asking, Tree atom) {
    Trees given = {0};
    for (unsigned i = 0; i < atom->count; i++) {
        Tree term = atom->children[i];
        if (term->kind == NODE_ANONYMOUS) {
            asking->query->is_open[i] = true;
        } else if (node_contains(term, NODE_VARIABLE)) {
            refuse(asking, term,
                   "a name with a capital is a variable; put a string in double quotes, or write "
                   "`_` for any value");
        } else if (node_contains(term, NODE_ANONYMOUS)) {
            refuse(asking, term,
                   "an argument is either given in full or left open with `_`; find its value "
                   "with a query");
        } else {
            LIST_PUSH(&asking->workspace, &given, term);
        }
    }
    return given;
}

/* The lints read the facts and tables of the program, which are lent for that long. */
static void check_rules(QueryCompilation *asking) {
    Compiler *compiler = &asking->compiler;
    Program *program = compiler->program;
    vocabulary_clear_suspects(compiler, asking->base);
    program->inputs = asking->base->inputs;
    program->facts = asking->base->facts;
    lint_symbols(compiler);
    program->facts.count = 0;
    workspace_require(&asking->workspace, asking->workspace.status);
    check_types(compiler);
}

static void add_rule(QueryCompilation *asking, Tree statement, Tree head, Trees body) {
    Workspace *workspace = &asking->workspace;
    Tree list = node_list(workspace, body, statement->location);
    compile_statement(&asking->compiler,
                      NODE(workspace, *statement, head, list, statement->children[2]));
}

static void add_result(QueryCompilation *asking, Tree statement, Trees row, Trees body) {
    Tree head = atom_auxiliary(&asking->compiler, "result", row, statement->location);
    asking->query->result = head->number;
    add_rule(asking, statement, head, body);
}

/* The literal is also a constraint for a moment, so that its arguments' types are checked. */
static void compile_literal(QueryCompilation *asking, Tree statement) {
    Program *program = &asking->query->program;
    Tree atom = read_literal(asking, statement->children[1]);
    add_result(asking, statement, find_given(asking, atom), (Trees){0});
    size_t rule_count = program->rules.count;
    add_rule(asking, statement, statement->children[0], trees_of(&asking->workspace, atom));
    check_rules(asking);
    program->rules.count = rule_count;
}

static void run_passes(QueryCompilation *asking, QueryKind kind, const char *text) {
    syntax_parse_body(&asking->syntax, kind == QUERY_BODY ? "<query>" : "<literal>",
                      (Text){text, strlen(text)});
    workspace_require(&asking->workspace, asking->workspace.status);
    vocabulary_resume(&asking->compiler, asking->base);
    Tree statement = asking->syntax.statements.items[0];
    Tree body = statement->children[1];
    if (kind == QUERY_LITERAL) {
        compile_literal(asking, statement);
    } else {
        add_result(asking, statement, name_columns(asking, body), node_children(body));
        check_rules(asking);
    }
}

static void run_until_stopped(QueryCompilation *asking, QueryKind kind, const char *text) {
    if (setjmp(asking->workspace.escape) == 0) {
        run_passes(asking, kind, text);
    }
}

Status query_compile(Context *context, const Program *base, QueryKind kind, const char *text,
                     CompiledQuery *query) {
    Memory *memory = context->memory;
    *query = (CompiledQuery){.program = {.memory = memory,
                                         .store = context->store,
                                         .arena.memory = memory,
                                         .preference = NO_SYMBOL},
                             .borrowed_count = base->symbols.count};
    QueryCompilation asking = {
        .workspace = {memory, context->store, context->diagnostics, context, &asking.trees},
        .syntax = {&asking.workspace, &query->program.arena, true},
        .trees.memory = memory,
        .base = base,
        .query = query,
    };
    asking.compiler = compiler_start(&asking.syntax, &query->program);
    run_until_stopped(&asking, kind, text);
    query->program.facts.count = query->program.inputs.count = 0;
    query->program.texts = asking.syntax.texts;
    asking.syntax.texts = (SourceTexts){0};
    syntax_free(&asking.syntax);
    compiler_free(&asking.compiler);
    arena_clear(&asking.trees);
    TRY(asking.workspace.status);
    return diagnostics_error_count(context->diagnostics) > 0 ? STATUS_PROGRAM : STATUS_OK;
}

void query_free(CompiledQuery *query) {
    Program *program = &query->program;
    VECTOR_FREE(program->memory, &program->symbols);
    VECTOR_FREE(program->memory, &program->rules);
    source_texts_free(program->memory, &program->texts);
    arena_clear(&program->arena);
}
