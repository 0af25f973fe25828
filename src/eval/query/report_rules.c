#include "eval/query/report_rules.h"

#include "analyze/rule_variables.h"
#include "ground/weights.h"

void stratum_mark_reads(const Stratum *stratum, bool *flags) {
    for (unsigned i = 0; i < stratum->members->len; i++) {
        const Member *member = stratum_member(stratum, i);
        for (unsigned literal = 0; literal < member->rule->literal_count; literal++) {
            SymbolId symbol = member->rule->literals[literal].symbol;
            if (symbol != NO_SYMBOL) {
                flags[symbol] = true;
            }
        }
        if (member->elements) {
            stratum_mark_reads(member->elements, flags);
        }
    }
}

bool stratum_reads_any(const Stratum *stratum, const bool *flags) {
    bool reads = false;
    for (unsigned i = 0; i < stratum->members->len; i++) {
        const Member *member = stratum_member(stratum, i);
        for (unsigned literal = 0; literal < member->rule->literal_count; literal++) {
            SymbolId symbol = member->rule->literals[literal].symbol;
            reads |= symbol != NO_SYMBOL && flags[symbol];
        }
        reads |= member->elements && stratum_reads_any(member->elements, flags);
    }
    return reads;
}

bool stratum_derives_any(const Stratum *stratum, const bool *flags) {
    bool derives = false;
    for (unsigned i = 0; i < stratum->symbols->len; i++) {
        derives |= flags[stratum_symbol(stratum, i)];
    }
    return derives;
}

/* The variable that a positive aggregate is equal to, or NULL. */
static const Term *total_variable(const Literal *literal) {
    bool is_positive = literal->kind == LITERAL_AGGREGATE && literal->sign == SIGN_POSITIVE;
    for (unsigned i = 0; is_positive && i < literal->guard_count; i++) {
        const Guard *guard = &literal->guards[i];
        if (guard->relation == RELATION_EQUAL && guard->bound.kind == TERM_VARIABLE) {
            return &guard->bound;
        }
    }
    return NULL;
}

/* As rule_value_follows_keys, with each aggregate read as a function of its group. */
static bool gives_one_value(const Program *program, const Rule *rule) {
    g_autoptr(GPtrArray) rows = g_ptr_array_new_with_free_func(g_free);
    g_autofree Literal *literals = g_new(Literal, rule->literal_count + 1);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        const Term *total = total_variable(literal);
        literals[i] = *literal;
        if (total) {
            unsigned arity = literal->argument_count;
            Term *row = g_new(Term, arity + 1);
            for (unsigned column = 0; column <= arity; column++) {
                row[column] = column < arity ? literal->arguments[column] : *total;
            }
            g_ptr_array_add(rows, row);
            literals[i] =
                (Literal){.kind = LITERAL_READ, .argument_count = arity + 1, .arguments = row};
        }
    }
    Rule reading = *rule;
    reading.literals = literals;
    return rule_value_follows_keys(program, &reading);
}

/* Whether two rules for one function may give a key different values. A default yields to a strict
 * rule. */
static bool may_disagree(const Rule *left, const Rule *right, unsigned arity) {
    bool may = left->kind == right->kind;
    for (unsigned column = 0; may && column <= arity; column++) {
        const Term *a = &left->head_row[column];
        const Term *b = &right->head_row[column];
        if (a->kind == TERM_CONSTANT && b->kind == TERM_CONSTANT) {
            may = column < arity ? a->value == b->value : a->value != b->value;
        }
    }
    return may;
}

static bool may_clash(const Evaluator *evaluator, const Stratum *stratum, unsigned index) {
    const Rule *rule = stratum_member(stratum, index)->rule;
    bool may = !gives_one_value(evaluator->program, rule) ||
               (rule->kind == RULE_STRICT && filled_table(evaluator, rule->head, TABLE_CERTAIN));
    for (unsigned i = 0; !may && i < index; i++) {
        const Rule *other = stratum_member(stratum, i)->rule;
        may = other->head == rule->head &&
              may_disagree(rule, other, symbol_of(evaluator, rule->head)->arity);
    }
    return may;
}

/* An aggregate that sorts its elements refuses undecided ones, which waiting would hide. */
static bool has_one_outcome(const Evaluator *evaluator, const Stratum *stratum) {
    bool has_one = stratum->method != METHOD_ALTERNATING;
    for (unsigned i = 0; has_one && i < stratum->members->len; i++) {
        const Rule *rule = stratum_member(stratum, i)->rule;
        if (rule->kind != RULE_STRICT && rule->kind != RULE_DEFAULT) {
            return false;
        }
        const Symbol *head = symbol_of(evaluator, rule->head);
        has_one = head->role == ROLE_AGGREGATE
                      ? aggregate_weights(head->aggregate) != WEIGHTS_SORTED
                      : !head->is_function || !may_clash(evaluator, stratum, i);
    }
    return has_one;
}

/* By symbol: whether a directive hands it to search. */
static bool *find_searched(const Program *program) {
    bool *is_searched = g_new0(bool, program->symbols.count + 1);
    for (SymbolId symbol = 0; symbol < program->symbols.count; symbol++) {
        const Symbol *entry = &program->symbols.items[symbol];
        bool is_only_read = entry->role == ROLE_SHOW || entry->role == ROLE_MISSING;
        is_searched[symbol] |=
            (role_is_directive(entry->role) && !is_only_read) || symbol == program->preference;
        if (entry->role == ROLE_HEURISTIC || entry->role == ROLE_PROJECT) {
            is_searched[entry->subject] = true;
        }
    }
    return is_searched;
}

void report_rules_find(const Evaluator *evaluator, unsigned first, bool *only_reports) {
    g_autofree bool *is_searched = find_searched(evaluator->program);
    const GArray *order = evaluator->strata->order;
    for (unsigned position = order->len; position-- > first;) {
        const Stratum *stratum = &g_array_index(order, Stratum, position);
        only_reports[position] =
            !stratum_derives_any(stratum, is_searched) && has_one_outcome(evaluator, stratum);
        if (!only_reports[position]) {
            stratum_mark_reads(stratum, is_searched);
        }
    }
}

static size_t count_undecided_elements(const Evaluator *evaluator, SymbolId aggregate) {
    SymbolId elements = symbol_of(evaluator, aggregate)->elements;
    size_t count = 0;
    for (size_t i = 0; i < evaluator->residue.blocks.count; i++) {
        const AtomBlock *block = &evaluator->residue.blocks.items[i];
        count += block->symbol == elements ? block->rows.count : 0;
    }
    return count;
}

static bool takes_total(const Evaluator *evaluator, const Literal *literal) {
    return total_variable(literal) && filled_table(evaluator, literal->symbol, TABLE_OPEN) &&
           count_undecided_elements(evaluator, literal->symbol) >= FEWEST_BUDGET_TERMS;
}

bool report_rules_take_total(const Evaluator *evaluator, const Stratum *stratum) {
    bool takes = false;
    for (unsigned i = 0; i < stratum->members->len; i++) {
        const Member *member = stratum_member(stratum, i);
        for (unsigned literal = 0; literal < member->rule->literal_count; literal++) {
            takes |= takes_total(evaluator, &member->rule->literals[literal]);
        }
        takes |= member->elements && report_rules_take_total(evaluator, member->elements);
    }
    return takes;
}
