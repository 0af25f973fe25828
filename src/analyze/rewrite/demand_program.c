#include "analyze/rewrite/demand_program.h"

#include "analyze/rule_variables.h"

static void *new_block(DemandProgram *made, size_t count, size_t size) {
    void *block = g_malloc0_n(count + 1, size);
    g_ptr_array_add(made->blocks, block);
    return block;
}

unsigned member_count_recursive(const Member *member, unsigned *last) {
    unsigned count = 0;
    for (unsigned i = 0; i < member->rule->literal_count; i++) {
        count += member->recursive[i];
        *last = member->recursive[i] ? i : *last;
    }
    return count;
}

bool demand_literal_computes(const Literal *literal) {
    return term_computes(&literal->left) || term_computes(&literal->right);
}

Term *demand_terms(DemandProgram *made, unsigned count) {
    return new_block(made, count, sizeof(Term));
}

Term *demand_select(DemandProgram *made, const Term *row, ColumnMask columns) {
    Term *terms = demand_terms(made, column_mask_size(columns));
    for (Term *next = terms; columns != 0; columns &= columns - 1) {
        *next++ = row[__builtin_ctzll(columns)];
    }
    return terms;
}

SymbolId demand_add_symbol(DemandProgram *made, unsigned arity, Location location) {
    Symbol symbol = {
        .name = "demand", .arity = arity, .role = ROLE_AUXILIARY, .location = location};
    g_array_append_val(made->symbols, symbol);
    return made->symbols->len - 1;
}

Literal demand_atom(const DemandProgram *made, SymbolId symbol, Term *arguments) {
    const Symbol *entry = &g_array_index(made->symbols, Symbol, symbol);
    return (Literal){.kind = LITERAL_ATOM,
                     .symbol = symbol,
                     .argument_count = entry->arity,
                     .arguments = arguments,
                     .location = entry->location};
}

void demand_add_rule(DemandProgram *made, const Rule *model, Literal head, Literal first,
                     const bool *has_literal) {
    Rule rule = *model;
    rule.head = head.symbol;
    rule.head_row = head.arguments;
    rule.variable_count += MOST_DEMANDED_COLUMNS;
    rule.variable_names = new_block(made, rule.variable_count, sizeof(char *));
    rule.literals = new_block(made, model->literal_count + 1, sizeof(Literal));
    rule.literals[0] = first;
    rule.literal_count = 1;
    for (unsigned i = 0; i < model->literal_count; i++) {
        if (!has_literal || has_literal[i]) {
            rule.literals[rule.literal_count++] = model->literals[i];
        }
    }
    g_array_append_val(made->rules, rule);
}

/* Without their roles, the whole program's aggregates are plain tables here. */
static void copy_symbols(const Program *whole, DemandProgram *made) {
    g_array_append_vals(made->symbols, whole->symbols.items, (unsigned)whole->symbols.count);
    for (unsigned i = 0; i < made->symbols->len; i++) {
        Symbol *symbol = &g_array_index(made->symbols, Symbol, i);
        symbol->role = symbol->role == ROLE_USER ? ROLE_USER : ROLE_AUXILIARY;
    }
}

bool demand_program_build(const DemandShape *shape, DemandProgram *made) {
    const Program *whole = shape->program;
    *made = (DemandProgram){.symbols = g_array_new(false, false, sizeof(Symbol)),
                            .rules = g_array_new(false, false, sizeof(Rule)),
                            .blocks = g_ptr_array_new_with_free_func(g_free)};
    copy_symbols(whole, made);
    made->seeds = demand_add_symbol(made, column_mask_size(shape->bound),
                                    whole->symbols.items[shape->symbol].location);
    made->is_factored = factoring_rewrite(shape, made);
    if (!made->is_factored && !magic_rewrite(shape, made)) {
        demand_program_clear(made);
        return false;
    }
    made->program = (Program){.memory = whole->memory,
                              .store = whole->store,
                              .is_plain = whole->is_plain,
                              .preference = NO_SYMBOL};
    made->program.symbols.items = (Symbol *)(void *)made->symbols->data;
    made->program.symbols.count = made->symbols->len;
    made->program.rules.items = (Rule *)(void *)made->rules->data;
    made->program.rules.count = made->rules->len;
    return true;
}

void demand_program_clear(DemandProgram *made) {
    g_array_unref(made->symbols);
    g_array_unref(made->rules);
    g_ptr_array_unref(made->blocks);
}
