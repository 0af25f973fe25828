#include "support/compiled.h"

#include <string.h>

#include "base/value/text.h"

Compiled test_compile_with(CompileOptions options, bool strict) {
    Diagnostics *diagnostics = diagnostics_new((WarningPolicy){.is_strict = strict});
    Compiled compiled = {0};
    compiled.status = program_compile(&options, diagnostics, &compiled.program);
    compiled.message_count = diagnostics_count(diagnostics);
    GString *messages = g_string_new("");
    for (size_t i = 0; i < compiled.message_count; i++) {
        g_string_append_printf(messages, "%s\n", diagnostics_text(diagnostics, i));
    }
    compiled.messages = g_string_free(messages, false);
    diagnostics_free(diagnostics);
    cr_assert_eq(compiled.program != NULL, compiled.status == STATUS_OK);
    return compiled;
}

Compiled test_compile(const char *text) {
    ProgramText part = {"test.lp", text, strlen(text)};
    return test_compile_with((CompileOptions){.texts = &part, .text_count = 1}, false);
}

void compiled_clear(Compiled *compiled) {
    program_free(compiled->program);
    g_free(compiled->messages);
}

static void print_fact(const Program *program, const Facts *facts, size_t row, GString *out) {
    const Symbol *symbol = &program->symbols.items[facts->symbol];
    g_string_append_printf(out, "%s%s", symbol->is_negated ? "-" : "", symbol->name);
    for (unsigned i = 0; i < facts->rows.width; i++) {
        g_string_append(out, i == symbol->arity ? "=" : i == 0 ? "(" : ",");
        value_print(program->store, facts->rows.columns[i][row], out);
        g_string_append(out, i + 1 == symbol->arity ? ")" : "");
    }
    g_string_append(out, ".\n");
}

char *compiled_text(const Compiled *compiled) {
    const Program *program = compiled->program;
    cr_assert_not_null(program, "%s", compiled->messages);
    GString *out = g_string_new("");
    for (size_t i = 0; i < program->facts.count; i++) {
        for (size_t row = 0; row < program->facts.items[i].rows.count; row++) {
            print_fact(program, &program->facts.items[i], row, out);
        }
    }
    for (size_t i = 0; i < program->rules.count; i++) {
        program_print_rule(program, &program->rules.items[i], out);
        g_string_append(out, "\n");
    }
    return g_strchomp(g_string_free(out, false));
}

void expect_lowered(const char *text, const char *lines) {
    g_auto(Compiled) compiled = test_compile(text);
    g_autofree char *found = compiled_text(&compiled);
    cr_expect_str_eq(found, lines, "%s\ngave\n%s", text, found);
}

void expect_messages(const char *text, Status status, const char *words) {
    g_auto(Compiled) compiled = test_compile(text);
    cr_expect_eq(compiled.status, status, "%.200s\ngave status %d:\n%s", text, compiled.status,
                 compiled.messages);
    cr_expect_eq(compiled.message_count == 0, *words == '\0', "%.200s\ngave\n%s", text,
                 compiled.messages);
    g_auto(GStrv) wanted = g_strsplit(words, "|", -1);
    for (char **word = wanted; *word != NULL; word++) {
        cr_expect_not_null(strstr(compiled.messages, *word), "%.200s\nlacks `%s` in\n%s", text,
                           *word, compiled.messages);
    }
}
