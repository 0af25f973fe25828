#include "eval/evaluated.h"

#include "analyze/compile.h"
#include "base/rows/sort.h"
#include "base/value/text.h"

Evaluated evaluated_new(const char *text, unsigned threads) {
    Evaluated evaluated = {.plans = g_string_new(NULL)};
    ProgramText source = {"test.lp", text, strlen(text)};
    Diagnostics *diagnostics = diagnostics_new((WarningPolicy){0});
    Status compiled = program_compile(&(CompileOptions){.texts = &source, .text_count = 1},
                                      diagnostics, &evaluated.program);
    cr_assert_eq(compiled, STATUS_OK, "%s", diagnostics_text(diagnostics, 0));
    diagnostics_free(diagnostics);
    evaluated.context =
        context_new((ContextOptions){.threads = threads, .parent = evaluated.program->store});
    ASSERT_OK(evaluator_new(evaluated.context, evaluated.program, true, &evaluated.evaluator));
    evaluator_log_plans(evaluated.evaluator, evaluated.plans);
    evaluated.status = evaluator_run(evaluated.evaluator);
    if (evaluated.status == STATUS_INCONSISTENT && evaluator_can_restore(evaluated.evaluator)) {
        evaluated.status = evaluator_run_restoring(evaluated.evaluator);
    }
    return evaluated;
}

void evaluated_free(Evaluated *evaluated) {
    evaluator_free(evaluated->evaluator);
    test_context_free(evaluated->context);
    program_free(evaluated->program);
    g_string_free(evaluated->plans, true);
}

static void print_rows(const Evaluated *evaluated, const Symbol *symbol, const Rows *rows,
                       GString *out) {
    for (size_t row = 0; row < rows->count; row++) {
        g_string_append_printf(out, "%s%s%s", out->len > 0 ? " " : "",
                               symbol->is_negated ? "-" : "", symbol->name);
        for (unsigned column = 0; column < rows->width; column++) {
            g_string_append_c(out, column == symbol->arity ? '=' : column == 0 ? '(' : ',');
            value_print(evaluated->context->store, rows->columns[column][row], out);
            g_string_append(out, column + 1 == symbol->arity ? ")" : "");
        }
    }
}

static bool is_called(const Symbol *symbol, const char *name) {
    return symbol->role == ROLE_USER && strcmp(symbol->name, name) == 0;
}

char *evaluated_certain(const Evaluated *evaluated, const char *name) {
    GString *out = g_string_new(NULL);
    for (SymbolId id = 0; id < evaluated->program->symbols.count; id++) {
        const Symbol *symbol = &evaluated->program->symbols.items[id];
        if (is_called(symbol, name)) {
            Rows rows = {.memory = evaluated->context->memory, .width = symbol_width(symbol)};
            ASSERT_OK(evaluator_certain_rows(evaluated->evaluator, id, &rows));
            ASSERT_OK(rows_sort(evaluated->context, &rows));
            print_rows(evaluated, symbol, &rows, out);
            rows_free(&rows);
        }
    }
    return g_string_free(out, false);
}

char *evaluated_undecided(const Evaluated *evaluated, const char *name) {
    GString *out = g_string_new(NULL);
    size_t count;
    const AtomBlock *blocks = evaluator_atom_blocks(evaluated->evaluator, &count);
    for (size_t i = 0; i < count; i++) {
        const Symbol *symbol = &evaluated->program->symbols.items[blocks[i].symbol];
        if (is_called(symbol, name)) {
            print_rows(evaluated, symbol, &blocks[i].rows, out);
        }
    }
    return g_string_free(out, false);
}

size_t evaluated_rule_count(const Evaluated *evaluated) {
    return evaluator_residue(evaluated->evaluator)->rules.count;
}

static void assert_text(char *actual, const char *expected, const char *program) {
    cr_assert_str_eq(actual, expected, "got `%s`, expected `%s` from\n%s", actual, expected,
                     program);
    g_free(actual);
}

void assert_evaluates(const char *text, const char *name, const char *expected) {
    for (unsigned threads = 1; threads <= 3; threads += 2) {
        Evaluated evaluated = evaluated_new(text, threads);
        cr_assert_eq(evaluated.status, STATUS_OK, "status %d from\n%s", evaluated.status, text);
        assert_text(evaluated_certain(&evaluated, name), expected, text);
        cr_assert_eq(evaluated_rule_count(&evaluated), 0, "ground rules from\n%s", text);
        evaluated_free(&evaluated);
    }
}

void assert_bounds(const char *text, const char *name, const char *certain, const char *undecided) {
    Evaluated evaluated = evaluated_new(text, 2);
    cr_assert_eq(evaluated.status, STATUS_OK, "status %d from\n%s", evaluated.status, text);
    assert_text(evaluated_certain(&evaluated, name), certain, text);
    assert_text(evaluated_undecided(&evaluated, name), undecided, text);
    evaluated_free(&evaluated);
}

void assert_reports(const char *text, Status status, const char *words) {
    Evaluated evaluated = evaluated_new(text, 2);
    char *messages = test_diagnostics_text(evaluated.context);
    cr_assert_eq(evaluated.status, status, "status %d from\n%s", evaluated.status, text);
    cr_assert(*words ? strstr(messages, words) != NULL : *messages == '\0', "`%s` from\n%s",
              messages, text);
    g_free(messages);
    evaluated_free(&evaluated);
}
