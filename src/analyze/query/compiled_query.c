/* A question is the rule `#result(..) :- body.`, taken through the passes of any other rule. */
#include "analyze/query/compiled_query.h"

#include <string.h>

#include "analyze/check/lint.h"
#include "analyze/check/types.h"
#include "analyze/declare/symbols.h"
#include "analyze/lower/variables.h"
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

static Trees name_columns(QueryCompilation *compilation, Tree body) {
    Workspace *workspace = &compilation->workspace;
    CompiledQuery *query = compilation->query;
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

G_GNUC_NORETURN static void refuse(QueryCompilation *compilation, Tree node, const char *message) {
    workspace_error(&compilation->workspace, node->location, "%s", message);
    workspace_stop(&compilation->workspace, STATUS_PROGRAM);
}

/* `f(a)` alone is a relation if there is one, and else a function with any value. */
static SymbolId find_subject(QueryCompilation *compilation, Tree literal) {
    Compiler *compiler = &compilation->compiler;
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
    refuse(compilation, literal,
           relation != NO_SYMBOL
               ? workspace_format(&compilation->workspace,
                                  "%s is a relation, so it has no value; ask about the atom alone",
                                  name)
               : workspace_format(&compilation->workspace,
                                  "the program has no relation or function %s%s", name,
                                  nearest_symbol(compiler, signature)));
}

static bool is_one_row(const QueryCompilation *compilation, Tree literal) {
    bool is_value = literal->kind == NODE_COMPARISON && literal->variant == RELATION_EQUAL;
    return (is_value || literal->kind == NODE_PREDICATE) && !node_contains(literal, NODE_POOL) &&
           !node_contains(literal, NODE_INTERVAL) &&
           node_is_named(compilation->workspace.store, literal->children[0]);
}

/* Gives the literal as an atom of its subject, with `_` where it is left open. */
static Tree read_literal(QueryCompilation *compilation, Tree body) {
    Workspace *workspace = &compilation->workspace;
    CompiledQuery *query = compilation->query;
    if (body->count != 1 || !is_one_row(compilation, body->children[0])) {
        refuse(compilation, body,
               "only one literal can be explained; write it like `p(a)`, `-p(a)`, `f(a)=1` or "
               "`f(a)`, or make this a query");
    }
    Tree literal = body->children[0];
    query->subject = find_subject(compilation, literal);
    query->is_denied = literal->sign == SIGN_NOT;
    Trees row = node_children(literal->children[0]);
    if (literal->kind == NODE_COMPARISON) {
        LIST_PUSH(workspace, &row, literal->children[1]);
    } else if (compiler_symbol(&compilation->compiler, query->subject)->is_function) {
        Node any = node_shape(NODE_ANONYMOUS, 0, literal->location);
        any.value = workspace_name(workspace, "_");
        LIST_PUSH(workspace, &row, node_new(workspace, any, NULL, 0));
    }
    return atom_new(&compilation->compiler, query->subject, row, literal->location);
}

/* A name that lacks its quotes is a variable, and must not stand for somebody else. */
static Trees find_given(QueryCompilation *compilation, Tree atom) {
    Trees given = {0};
    for (unsigned i = 0; i < atom->count; i++) {
        Tree term = atom->children[i];
        if (term->kind == NODE_ANONYMOUS) {
            compilation->query->is_open[i] = true;
        } else if (node_contains(term, NODE_VARIABLE)) {
            refuse(compilation, term,
                   "a name with a capital is a variable; put a string in double quotes, or write "
                   "`_` for any value");
        } else if (node_contains(term, NODE_ANONYMOUS)) {
            refuse(compilation, term,
                   "an argument is either given in full or left open with `_`; find its value "
                   "with a query");
        } else {
            LIST_PUSH(&compilation->workspace, &given, term);
        }
    }
    return given;
}

/* The lints read the facts and tables of the program, which are lent for that long. */
static void check_rules(QueryCompilation *compilation) {
    Compiler *compiler = &compilation->compiler;
    Program *program = compiler->program;
    vocabulary_clear_suspects(compiler, compilation->base);
    program->inputs = compilation->base->inputs;
    program->facts = compilation->base->facts;
    lint_unquoted_dates(compiler);
    lint_symbols(compiler);
    program->facts.count = 0;
    workspace_require(&compilation->workspace, compilation->workspace.status);
    check_types(compiler);
}

static void add_rule(QueryCompilation *compilation, Tree statement, Tree head, Trees body) {
    Workspace *workspace = &compilation->workspace;
    Tree list = node_list(workspace, body, statement->location);
    compile_statement(&compilation->compiler,
                      NODE(workspace, *statement, head, list, statement->children[2]));
}

static void add_result(QueryCompilation *compilation, Tree statement, Trees row, Trees body) {
    Tree head = atom_auxiliary(&compilation->compiler, "result", row, statement->location);
    compilation->query->result = head->number;
    add_rule(compilation, statement, head, body);
}

/* The literal is also a constraint for a moment, so that its arguments' types are checked. */
static void compile_literal(QueryCompilation *compilation, Tree statement) {
    Program *program = &compilation->query->program;
    Tree atom = read_literal(compilation, statement->children[1]);
    add_result(compilation, statement, find_given(compilation, atom), (Trees){0});
    size_t rule_count = program->rules.count;
    add_rule(compilation, statement, statement->children[0],
             trees_of(&compilation->workspace, atom));
    check_rules(compilation);
    program->rules.count = rule_count;
}

static void run_passes(QueryCompilation *compilation, QueryKind kind, const char *text) {
    syntax_parse_body(&compilation->syntax, kind == QUERY_BODY ? "<query>" : "<literal>",
                      (Text){text, strlen(text)});
    workspace_require(&compilation->workspace, compilation->workspace.status);
    vocabulary_resume(&compilation->compiler, compilation->base);
    Tree statement = compilation->syntax.statements.items[0];
    Tree body = statement->children[1];
    if (kind == QUERY_LITERAL) {
        compile_literal(compilation, statement);
    } else {
        add_result(compilation, statement, name_columns(compilation, body), node_children(body));
        check_rules(compilation);
    }
    workspace_require(&compilation->workspace, compilation->workspace.status);
}

static Status run_until_stopped(QueryCompilation *compilation, QueryKind kind, const char *text) {
    RETURN_CATCHING(&compilation->workspace.escape, run_passes(compilation, kind, text));
}

Status query_compile(Context *context, const Program *base, QueryKind kind, const char *text,
                     CompiledQuery *query) {
    Memory *memory = context->memory;
    *query = (CompiledQuery){.program = {.memory = memory,
                                         .store = context->store,
                                         .arena.memory = memory,
                                         .preference = NO_SYMBOL},
                             .borrowed_count = base->symbols.count};
    QueryCompilation compilation = {
        .workspace = workspace_start(
            (Workspace){memory, context->store, context->diagnostics, context, &compilation.trees}),
        .syntax = {&compilation.workspace, &query->program.arena, true},
        .trees.memory = memory,
        .base = base,
        .query = query,
    };
    compilation.compiler = compiler_start(&compilation.syntax, &query->program);
    Status status = run_until_stopped(&compilation, kind, text);
    query->program.facts.count = query->program.inputs.count = 0;
    query->program.texts = compilation.syntax.texts;
    compilation.syntax.texts = (SourceTexts){0};
    syntax_free(&compilation.syntax);
    compiler_free(&compilation.compiler);
    arena_clear(&compilation.trees);
    TRY(status);
    return diagnostics_error_count(context->diagnostics) > 0 ? STATUS_PROGRAM : STATUS_OK;
}

void query_free(CompiledQuery *query) {
    Program *program = &query->program;
    VECTOR_FREE(program->memory, &program->symbols);
    VECTOR_FREE(program->memory, &program->rules);
    source_texts_free(program->memory, &program->texts);
    arena_clear(&program->arena);
}
