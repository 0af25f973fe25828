/* libFuzzer target: any text compiles to well-formed rules, or is refused with a message. */
#include <stdlib.h>

#include "analyze/compile.h"

enum { MEMORY_LIMIT = 16 << 20 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool holds) {
    if (!holds) {
        abort();
    }
}

static void check_term(const Rule *rule, const Term *term) {
    require(term->kind != TERM_VARIABLE || term->variable < rule->variable_count);
    for (unsigned i = 0; i < term->argument_count; i++) {
        check_term(rule, &term->arguments[i]);
    }
}

static void check_row(const Rule *rule, const Term *row, unsigned count) {
    for (unsigned i = 0; i < count; i++) {
        require(row[i].kind == TERM_VARIABLE ||
                (row[i].kind == TERM_CONSTANT && row[i].value != VALUE_UNDEFINED));
        check_term(rule, &row[i]);
    }
}

static void check_literal(const Program *program, const Rule *rule, const Literal *literal) {
    check_row(rule, literal->arguments, literal->argument_count);
    check_term(rule, &literal->left);
    check_term(rule, &literal->right);
    for (unsigned i = 0; i < literal->guard_count; i++) {
        check_row(rule, &literal->guards[i].bound, 1);
    }
    if (literal->symbol != NO_SYMBOL) {
        const Symbol *symbol = &program->symbols.items[literal->symbol];
        bool is_aggregate = literal->kind == LITERAL_AGGREGATE;
        require(literal->argument_count == (is_aggregate ? symbol->arity : symbol_width(symbol)));
        require(symbol->is_function == (literal->kind != LITERAL_ATOM));
    }
}

static void check_rule(const Program *program, const Rule *rule) {
    require(rule->location.source != NULL);
    require((rule->head == NO_SYMBOL) == (rule->kind >= RULE_CONSTRAINT));
    if (rule->head != NO_SYMBOL) {
        const Symbol *head = &program->symbols.items[rule->head];
        check_row(rule, rule->head_row, symbol_width(head));
        require(head->role != ROLE_ELEMENTS ||
                rule->literals[0].symbol == program->symbols.items[head->subject].groups);
    }
    for (unsigned i = 0; i < rule->literal_count; i++) {
        check_literal(program, rule, &rule->literals[i]);
    }
    check_term(rule, &rule->instance);
    check_term(rule, &rule->name);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    ProgramText text = {"fuzz.lp", size > 0 ? (const char *)data : "", size};
    CompileOptions options = {
        .texts = &text, .text_count = 1, .memory_limit = MEMORY_LIMIT, .forbids_includes = true};
    Diagnostics *diagnostics = diagnostics_new((WarningPolicy){0});
    Program *program = NULL;
    Status status = program_compile(&options, diagnostics, &program);
    require((status == STATUS_OK) == (diagnostics_error_count(diagnostics) == 0));
    if (program != NULL) {
        for (size_t i = 0; i < program->rules.count; i++) {
            check_rule(program, &program->rules.items[i]);
        }
        GString *printed = g_string_new("");
        program_print(program, printed);
        g_string_free(printed, true);
    }
    program_free(program);
    diagnostics_free(diagnostics);
    return 0;
}
