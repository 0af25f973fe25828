#include "explain/explainer.h"

static int compare_rules(const void *left, const void *right) {
    static const int RANKS[] = {[RULE_STRICT] = 0,
                                [RULE_DEFAULT] = 1,
                                [RULE_RESTORING] = 2,
                                [RULE_CHOICE] = 3,
                                [RULE_DISJUNCT] = 3};
    return RANKS[(*(const Rule *const *)left)->kind] - RANKS[(*(const Rule *const *)right)->kind];
}

static void index_program(Explainer *explainer) {
    const Program *program = explainer->program;
    for (size_t i = 0; i < program->rules.count; i++) {
        Rule *rule = &program->rules.items[i];
        if (rule->head != NO_SYMBOL) {
            GPtrArray **rules = &explainer->rules[rule->head];
            *rules = *rules ? *rules : g_ptr_array_new();
            g_ptr_array_add(*rules, rule);
        }
    }
    for (SymbolId symbol = 0; symbol < program->symbols.count; symbol++) {
        if (explainer->rules[symbol]) {
            g_ptr_array_sort(explainer->rules[symbol], compare_rules);
        }
    }
    const GArray *order = view_strata(explainer->view)->order;
    for (unsigned i = 0; i < order->len; i++) {
        const Stratum *stratum = &g_array_index(order, Stratum, i);
        for (unsigned symbol = 0; symbol < stratum->symbols->len; symbol++) {
            explainer->strata[stratum_symbol(stratum, symbol)] = i + 1;
        }
    }
}

Status explainer_new(AnswerSetView *view, SourceHooks sources, Explainer **explainer) {
    InstanceFinder *finder = instance_finder_new(view);
    *explainer = NULL;
    TRY_ALLOCATE(finder);
    size_t symbol_count = view_program(view)->symbols.count + 1;
    *explainer = g_new(Explainer, 1);
    **explainer = (Explainer){.view = view,
                              .sources = sources,
                              .evaluator = view_evaluator(view),
                              .context = view_context(view),
                              .program = view_program(view),
                              .finder = finder,
                              .rules = g_new0(GPtrArray *, symbol_count),
                              .strata = g_new0(unsigned, symbol_count),
                              .node_numbers = g_new0(Table *, symbol_count),
                              .arena = {.memory = view_context(view)->memory}};
    index_program(*explainer);
    return STATUS_OK;
}

bool holds_in_search(const void *search, Atom atom) {
    return search_holds(search, atom);
}

Status explainer_take_support(Explainer *explainer, Search *search) {
    return search_support(search, &explainer->support, &explainer->support_count);
}

bool explainer_uses_cr_rule(const Explainer *explainer, uint32_t origin, SymbolId symbol,
                            const Value *row) {
    const GroundRule *rules = evaluator_residue(explainer->evaluator)->rules.items;
    const uint32_t *support = explainer->support;
    Atom head = evaluator_find_atom(explainer->evaluator, symbol, row);
    size_t low = 0;
    for (size_t high = explainer->support_count; low < high;) {
        size_t middle = low + (high - low) / 2;
        bool is_before = rules[support[middle]].head < head;
        low = is_before ? middle + 1 : low;
        high = is_before ? high : middle;
    }
    for (; low < explainer->support_count && rules[support[low]].head == head; low++) {
        if (rules[support[low]].origin == origin) {
            return true;
        }
    }
    return false;
}

void explainer_forget(Explainer *explainer) {
    for (SymbolId symbol = 0; symbol < explainer->program->symbols.count; symbol++) {
        table_free(explainer->node_numbers[symbol]);
        explainer->node_numbers[symbol] = NULL;
    }
    VECTOR_FREE(explainer->context->memory, &explainer->nodes);
    arena_clear(&explainer->arena);
}

void explainer_free(Explainer *explainer) {
    if (!explainer) {
        return;
    }
    explainer_forget(explainer);
    for (SymbolId symbol = 0; symbol < explainer->program->symbols.count; symbol++) {
        if (explainer->rules[symbol]) {
            g_ptr_array_unref(explainer->rules[symbol]);
        }
    }
    instance_finder_free(explainer->finder);
    g_free(explainer->rules);
    g_free(explainer->strata);
    g_free(explainer->node_numbers);
    g_free(explainer);
}

Value *instance_row(Explainer *explainer, Instance instance, const Term *terms, unsigned count) {
    Value *row = ARENA_NEW(&explainer->arena, Value, count + 1);
    for (unsigned i = 0; row && i < count; i++) {
        row[i] = instance_value(instance, &terms[i]);
    }
    return row;
}
