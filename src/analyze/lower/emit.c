/* Copies finished rules into the program. */
#include <stdlib.h>
#include <string.h>

#include "analyze/lower/rule_builder.h"

/* Renumbers the variables in the order that it meets them, leaving out those that it does not. */
typedef struct {
    const RuleBuilder *builder;
    unsigned *numbers; /* plus one; 0 until met */
    const char **names;
    unsigned count;
} RuleCopier;

static void *keep(const RuleBuilder *builder, const void *items, size_t count, size_t size) {
    Compiler *compiler = builder->compiler;
    if (count == 0) {
        return NULL;
    }
    return memcpy(workspace_allocate(compiler->workspace, &compiler->program->arena, count, size),
                  items, count * size);
}

/* Makes a term that has been copied shallowly independent of the rule builder. */
static void keep_term(void *state, Term *term) {
    RuleCopier *copier = state;
    if (term->kind == TERM_VARIABLE) {
        if (copier->numbers[term->variable] == 0) {
            const char *name = copier->builder->variables.items[term->variable].about.name;
            copier->names[copier->count] =
                name == NULL ? NULL : keep(copier->builder, name, strlen(name) + 1, 1);
            copier->numbers[term->variable] = ++copier->count;
        }
        term->variable = copier->numbers[term->variable] - 1;
    }
    term->arguments = keep(copier->builder, term->arguments, term->argument_count, sizeof(Term));
    for (unsigned i = 0; i < term->argument_count; i++) {
        keep_term(copier, &term->arguments[i]);
    }
}

static int compare_keys(const void *left, const void *right) {
    uint64_t first = *(const uint64_t *)left;
    uint64_t second = *(const uint64_t *)right;
    return (first > second) - (first < second);
}

/* In the order in which the user wrote what they were made for. */
static Literal *keep_literals(RuleCopier *copier) {
    const RuleBuilder *builder = copier->builder;
    Compiler *compiler = builder->compiler;
    unsigned count = builder->literals.count;
    uint64_t *keys = NEW(compiler->workspace, uint64_t, count);
    for (unsigned i = 0; i < count; i++) {
        keys[i] = (uint64_t)builder->literals.items[i].place << 32 | i;
    }
    qsort(keys, count, sizeof *keys, compare_keys);
    Literal *literals =
        workspace_allocate(compiler->workspace, &compiler->program->arena, count, sizeof(Literal));
    for (unsigned i = 0; i < count; i++) {
        Literal *literal = &literals[i];
        *literal = *builder_literal(builder, (uint32_t)keys[i]);
        literal->arguments =
            keep(builder, literal->arguments, literal->argument_count, sizeof(Term));
        literal_visit(literal, keep_term, copier);
    }
    return literals;
}

/* Comes after the literals, so that it lists only variables that the rule has. */
static void keep_left_out(const RuleCopier *copier, Rule *rule) {
    const RuleBuilder *builder = copier->builder;
    LIST(Term) left_out = {0};
    for (unsigned i = 0; i < builder->variables.count; i++) {
        Location element = builder->variables.items[i].about.left_out_at;
        if (element.source != NULL && copier->numbers[i] != 0) {
            LIST_PUSH(builder->compiler->workspace, &left_out,
                      term_variable(copier->numbers[i] - 1));
            rule->element_location = element;
        }
    }
    rule->left_out_count = left_out.count;
    rule->left_out = keep(builder, left_out.items, left_out.count, sizeof(Term));
}

static void emit_fact(const RuleBuilder *builder, unsigned width) {
    Compiler *compiler = builder->compiler;
    Program *program = compiler->program;
    const Rule *rule = &builder->rule;
    SymbolNotes *notes = compiler_notes(compiler, rule->head);
    if (notes->facts == 0 ||
        program->facts.items[notes->facts - 1].source != rule->location.source) {
        Facts facts = {
            rule->head, {.memory = program->memory, .width = width}, rule->location.source};
        COMPILER_PUSH(compiler, &program->facts, facts);
        notes->facts = (uint32_t)program->facts.count;
    }
    Value row[MAX_WIDTH];
    for (unsigned column = 0; column < width; column++) {
        assert(rule->head_row[column].kind == TERM_CONSTANT);
        row[column] = rule->head_row[column].value;
        if (rule->head_row[column].is_decimal) {
            column_set_add(&notes->decimals, column);
        }
    }
    Facts *facts = &program->facts.items[notes->facts - 1];
    workspace_require(compiler->workspace, rows_append_row(&facts->rows, row));
    COMPILER_PUSH(compiler, &facts->lines, rule->location.line);
}

void emit_rule(const RuleBuilder *builder) {
    Compiler *compiler = builder->compiler;
    Rule rule = builder->rule;
    const Symbol *head = rule.head == NO_SYMBOL ? NULL : compiler_symbol(compiler, rule.head);
    unsigned width = head == NULL ? 0 : symbol_width(head);
    if (head != NULL && head->role == ROLE_USER && rule.kind == RULE_STRICT &&
        builder->literals.count == 0) {
        emit_fact(builder, width);
        return;
    }
    RuleCopier copier = {builder, NEW(compiler->workspace, unsigned, builder->variables.count),
                         NEW(compiler->workspace, const char *, builder->variables.count), 0};
    rule.head_row = keep(builder, rule.head_row, width, sizeof(Term));
    for (unsigned column = 0; column < width; column++) {
        keep_term(&copier, &rule.head_row[column]);
    }
    rule.literal_count = builder->literals.count;
    rule.literals = keep_literals(&copier);
    keep_term(&copier, &rule.instance);
    keep_term(&copier, &rule.name);
    if (head != NULL && head->role == ROLE_ELEMENTS) {
        keep_left_out(&copier, &rule);
    }
    rule.variable_count = copier.count;
    rule.variable_names = keep(builder, copier.names, copier.count, sizeof(const char *));
    COMPILER_PUSH(compiler, &compiler->program->rules, rule);
}
