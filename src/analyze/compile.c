#include "analyze/compile.h"

#include "analyze/check/lint.h"
#include "analyze/check/types.h"
#include "analyze/declare/declare.h"
#include "analyze/lower/clauses.h"
#include "analyze/lower/defaults.h"
#include "analyze/lower/externals.h"
#include "analyze/lower/implied.h"
#include "analyze/lower/statement.h"
#include "analyze/query/vocabulary.h"
#include "analyze/rewrite/narrow_groups.h"

/* All that a compilation allocates, so that it can be freed after a stop at any point. */
typedef struct {
    Workspace workspace;
    Syntax syntax;
    Compiler compiler;
    Arena trees;   /* of the parser, and of declarations */
    Arena scratch; /* of one statement */
} Compilation;

void compile_statement(Compiler *compiler, Tree statement) {
    Trees alternatives = expand_pools(compiler->workspace, statement);
    for (unsigned i = 0; i < alternatives.count; i++) {
        statement = resolve_statement(compiler, hoist_totals(compiler, alternatives.items[i]));
        lint_names(compiler, statement);
        statement = scope_statement(compiler, statement);
        lint_variables(compiler, statement);
        lower_statement(compiler, hoist_intervals(compiler, statement));
        compiler->origin++;
    }
}

static void parse_all(Syntax *syntax, const CompileOptions *options) {
    for (size_t i = 0; i < options->constant_count; i++) {
        lint_caller_date(syntax->workspace, options->constants[i]);
        syntax_parse_constant(syntax, options->constants[i]);
    }
    for (size_t i = 0; i < options->text_count; i++) {
        const ProgramText *text = &options->texts[i];
        if (text->text == NULL) {
            syntax_parse_file(syntax, text->name, (Location){0});
        } else {
            syntax_parse_text(syntax, text->name, (Text){text->text, text->length});
        }
    }
}

/* Errors stop it between stages, since they would cause more in the next. */
static void run_passes(Compilation *compilation, const CompileOptions *options) {
    Workspace *workspace = &compilation->workspace;
    Compiler *compiler = &compilation->compiler;
    parse_all(&compilation->syntax, options);
    workspace_require(workspace, workspace->status);
    lint_unquoted_dates(compiler);
    declare_all(compiler);
    compiler->watches_elements = true;
    workspace_require(workspace, workspace->status);
    workspace->arena = &compilation->scratch;
    adopt_batches(compiler);
    for (size_t i = 0; i < compilation->syntax.statements.count; i++) {
        compile_statement(compiler, compilation->syntax.statements.items[i]);
        arena_clear(workspace->arena);
    }
    record_rules_for_externals(compiler);
    add_outranking(compiler);
    add_projections(compiler);
    add_complements(compiler);
    decide_visibility(compiler);
    lint_constants(compiler);
    lint_symbols(compiler);
    lint_dialects(compiler);
    workspace_require(workspace, workspace->status);
    check_types(compiler);
    compiler->program->is_plain = compiler->is_plain;
    if (diagnostics_error_count(workspace->diagnostics) == 0) {
        narrow_groups(compiler);
    }
    vocabulary_keep(compiler);
    workspace_require(workspace, workspace->status);
}

static Status run_until_stopped(Compilation *compilation, const CompileOptions *options) {
    RETURN_CATCHING(&compilation->workspace.escape, run_passes(compilation, options));
}

Compiler compiler_start(Syntax *syntax, Program *program) {
    return (Compiler){.workspace = syntax->workspace,
                      .syntax = syntax,
                      .program = program,
                      .symbols = signature_map_new(),
                      .constant_numbers = signature_map_new(),
                      .built = signature_map_new(),
                      .show = NO_SYMBOL,
                      .cost = NO_SYMBOL};
}

void compiler_free(Compiler *compiler) {
    Memory *memory = compiler->program->memory;
    VECTOR_FREE(memory, &compiler->notes);
    VECTOR_FREE(memory, &compiler->constants);
    VECTOR_FREE(memory, &compiler->domains);
    VECTOR_FREE(memory, &compiler->suspects);
    signature_map_free(compiler->symbols);
    signature_map_free(compiler->constant_numbers);
    signature_map_free(compiler->built);
    g_clear_pointer(&compiler->external_names, g_hash_table_unref);
}

static Status compile_into(Program *program, const CompileOptions *options,
                           Diagnostics *diagnostics) {
    Memory *memory = program->memory;
    Compilation compilation = {
        .workspace = workspace_start(
            (Workspace){memory, program->store, diagnostics, options->context, &compilation.trees}),
        .syntax = {&compilation.workspace, &program->arena, options->forbids_includes,
                   options->earlier == NULL ? NULL : &options->earlier->texts},
        .trees.memory = memory,
        .scratch.memory = memory,
    };
    compilation.compiler = compiler_start(&compilation.syntax, program);
    Status status = run_until_stopped(&compilation, options);
    program->texts = compilation.syntax.texts;
    compilation.syntax.texts = (SourceTexts){0};
    syntax_free(&compilation.syntax);
    compiler_free(&compilation.compiler);
    arena_clear(&compilation.trees);
    arena_clear(&compilation.scratch);
    return status;
}

Status program_compile(const CompileOptions *options, Diagnostics *diagnostics, Program **program) {
    Memory *memory = memory_new(options->memory_limit);
    if (options->fail_at > 0) {
        memory_fail_at(memory, options->fail_at);
    }
    Program *compiled = g_new0(Program, 1);
    *compiled = (Program){.memory = memory,
                          .store = store_new(memory, NULL),
                          .arena.memory = memory,
                          .preference = NO_SYMBOL};
    size_t errors = diagnostics_error_count(diagnostics);
    Status status =
        compiled->store == NULL ? STATUS_LIMIT : compile_into(compiled, options, diagnostics);
    if (status == STATUS_OK && diagnostics_error_count(diagnostics) > errors) {
        status = STATUS_PROGRAM;
    }
    if (status == STATUS_LIMIT && memory_is_denied(memory)) {
        diagnostics_error(diagnostics, status, (Location){0},
                          "the system refused more memory for the program's text and facts; check "
                          "`ulimit -v` and `ulimit -d`, or load the facts from tables");
    } else if (status == STATUS_LIMIT && memory_is_spent(memory)) {
        diagnostics_error(diagnostics, status, (Location){0},
                          "the program's text and facts pass the memory limit of %zu bytes; raise "
                          "the limit, or load the facts from tables",
                          memory_limit(memory));
    }
    if (status != STATUS_OK) {
        g_clear_pointer(&compiled, program_free);
    }
    *program = compiled;
    return status;
}

void program_free(Program *program) {
    if (program == NULL) {
        return;
    }
    Memory *memory = program->memory;
    for (size_t i = 0; i < program->facts.count; i++) {
        rows_free(&program->facts.items[i].rows);
        VECTOR_FREE(memory, &program->facts.items[i].lines);
    }
    VECTOR_FREE(memory, &program->facts);
    VECTOR_FREE(memory, &program->symbols);
    VECTOR_FREE(memory, &program->rules);
    VECTOR_FREE(memory, &program->inputs);
    VECTOR_FREE(memory, &program->outputs);
    VECTOR_FREE(memory, &program->constants);
    source_texts_free(memory, &program->texts);
    vocabulary_free(program->vocabulary);
    arena_clear(&program->arena);
    if (program->store != NULL) {
        store_free(program->store);
    }
    memory_destroy(memory);
    g_free(program);
}
