/* Only rows of one stratum can support each other. The search goes backwards through those, breadth
 * first, and an instance becomes a proof once all its premises there have one. */
#include "explain/proof.h"

#include <assert.h>

#include "eval/query/guards.h"
#include "explain/instances.h"

/* An aggregate over the stratum's own rows, with the elements that hold. */
typedef struct AggregateTally {
    struct AggregateTally *next;
    const Literal *literal;
    ProofNode **elements;
    size_t count;
} AggregateTally;

typedef struct {
    ProofNode *head;
    Instance instance;
    size_t missing; /* premises without a proof */
    AggregateTally *tallies;
} ProofCandidate;

typedef struct ProofLink {
    ProofNode *premise;
    ProofCandidate *reader;
    bool is_element;
    struct ProofLink *next_premise;
    struct ProofLink *next_reader;
} ProofLink;

typedef VECTOR(ProofNode *) Nodes;

static Status add_node(Explainer *explainer, SymbolId symbol, const Value *row, ProofNode **node) {
    unsigned width = symbol_width(explainer_symbol(explainer, symbol));
    Value *entry = ARENA_NEW(&explainer->arena, Value, width + 1);
    TRY_ALLOCATE((*node = ARENA_NEW(&explainer->arena, ProofNode, 1)) && entry);
    Value *columns[MAX_WIDTH + 1];
    for (unsigned i = 0; i <= width; i++) {
        entry[i] = i < width ? row[i] : value_from_small((int64_t)explainer->nodes.count);
        columns[i] = &entry[i];
    }
    **node = (ProofNode){symbol, entry, view_is_given(explainer->view, symbol, row)};
    (*node)->proved_at = (*node)->is_given ? 1 : 0;
    TRY(VECTOR_PUSH(explainer->context->memory, &explainer->nodes, *node));
    TRY(table_offer(explainer->node_numbers[symbol], 0, &(Batch){columns, width + 1, 1}));
    return table_commit(explainer->node_numbers[symbol]);
}

static Status find_node(Explainer *explainer, SymbolId symbol, const Value *row, ProofNode **node) {
    unsigned width = symbol_width(explainer_symbol(explainer, symbol));
    Table **numbers = &explainer->node_numbers[symbol];
    TRY_ALLOCATE(*numbers || (*numbers = table_new(explainer->context, width, true)));
    Value *key[MAX_WIDTH];
    for (unsigned i = 0; i < width; i++) {
        key[i] = (Value *)&row[i];
    }
    Value number;
    table_find(*numbers, key, 1, &number);
    if (number == VALUE_UNDEFINED) {
        return add_node(explainer, symbol, row, node);
    }
    *node = explainer->nodes.items[value_to_small(number)];
    return STATUS_OK;
}

/* Whether the proved elements satisfy the guards, with any of the other true ones or without. */
static Status judge_tally(Explainer *explainer, Instance instance, const AggregateTally *tally,
                          bool *holds) {
    Memory *memory = explainer->context->memory;
    unsigned weight_column = explainer_symbol(explainer, tally->literal->symbol)->arity;
    WeighedElement *elements = memory_allocate(memory, tally->count, sizeof *elements);
    TRY_ALLOCATE(elements);
    for (size_t i = 0; i < tally->count; i++) {
        const ProofNode *node = tally->elements[i];
        elements[i] = (WeighedElement){node->row[weight_column], node->proved_at != 0};
    }
    Status status = guards_surely_hold(explainer->view, tally->literal, instance.bindings, elements,
                                       tally->count, holds);
    memory_free(memory, elements);
    return status;
}

/* Makes the candidate its head's proof if it can be, and then lists the head in `proved`. */
static Status try_candidate(Explainer *explainer, const ProofCandidate *candidate, Nodes *proved) {
    bool holds = candidate->missing == 0 && !candidate->head->proved_at;
    for (const AggregateTally *tally = candidate->tallies; holds && tally; tally = tally->next) {
        TRY(judge_tally(explainer, candidate->instance, tally, &holds));
    }
    if (!holds) {
        return STATUS_OK;
    }
    candidate->head->support = candidate->instance;
    candidate->head->proved_at = ++explainer->clock + 1;
    return VECTOR_PUSH(explainer->context->memory, proved, candidate->head);
}

static Status propagate(Explainer *explainer, Nodes *proved) {
    for (size_t i = 0; i < proved->count; i++) {
        for (const ProofLink *link = proved->items[i]->readers; link; link = link->next_reader) {
            assert(link->is_element || link->reader->missing > 0);
            link->reader->missing -= !link->is_element;
            TRY(try_candidate(explainer, link->reader, proved));
        }
    }
    proved->count = 0;
    return STATUS_OK;
}

static Status wait_for(Explainer *explainer, ProofCandidate *candidate, ProofNode *premise,
                       bool is_element) {
    if (premise->proved_at) {
        return STATUS_OK;
    }
    ProofLink *link = ARENA_NEW(&explainer->arena, ProofLink, 1);
    TRY_ALLOCATE(link);
    *link =
        (ProofLink){premise, candidate, is_element, candidate->head->premises, premise->readers};
    candidate->head->premises = premise->readers = link;
    candidate->missing += !is_element;
    return STATUS_OK;
}

static Status add_tally(Explainer *explainer, ProofCandidate *candidate, const Literal *literal,
                        const Rows *rows) {
    AggregateTally *tally = ARENA_NEW(&explainer->arena, AggregateTally, 1);
    ProofNode **elements = ARENA_NEW(&explainer->arena, ProofNode *, rows->count + 1);
    TRY_ALLOCATE(tally && elements);
    *tally = (AggregateTally){candidate->tallies, literal, elements, rows->count};
    candidate->tallies = tally;
    for (size_t i = 0; i < rows->count; i++) {
        Instance element;
        TRY(instance_at(explainer, NULL, rows, i, &element));
        TRY(find_node(explainer, explainer_symbol(explainer, literal->symbol)->elements,
                      element.bindings, &elements[i]));
        TRY(wait_for(explainer, candidate, elements[i], true));
    }
    return STATUS_OK;
}

static bool is_own_premise(const Explainer *explainer, const Rule *rule, const Literal *literal) {
    if (literal->symbol == NO_SYMBOL || literal->sign != SIGN_POSITIVE ||
        literal->kind == LITERAL_TRY_READ) {
        return false;
    }
    const Symbol *symbol = explainer_symbol(explainer, literal->symbol);
    SymbolId read = symbol->role == ROLE_AGGREGATE ? symbol->elements : literal->symbol;
    return symbol->role != ROLE_GROUPS && symbol->role != ROLE_EXTERNAL &&
           explainer->strata[read] != 0 && explainer->strata[read] == explainer->strata[rule->head];
}

static Status add_premise(Explainer *explainer, ProofCandidate *candidate, const Literal *literal) {
    if (literal->kind == LITERAL_AGGREGATE) {
        Rows rows;
        Status status = instance_elements(explainer, candidate->instance, literal, &rows);
        status = status == STATUS_OK ? add_tally(explainer, candidate, literal, &rows) : status;
        rows_free(&rows);
        return status;
    }
    const Value *row =
        instance_row(explainer, candidate->instance, literal->arguments, literal->argument_count);
    TRY_ALLOCATE(row);
    ProofNode *premise;
    TRY(find_node(explainer, literal->symbol, row, &premise));
    return wait_for(explainer, candidate, premise, false);
}

static Status add_candidates(Explainer *explainer, ProofNode *node, const Rule *rule,
                             const Rows *rows, Nodes *proved) {
    for (size_t row = 0; !node->proved_at && row < rows->count; row++) {
        ProofCandidate *candidate = ARENA_NEW(&explainer->arena, ProofCandidate, 1);
        TRY_ALLOCATE(candidate);
        candidate->head = node;
        TRY(instance_at(explainer, rule, rows, row, &candidate->instance));
        for (unsigned i = 0; i < rule->literal_count; i++) {
            if (is_own_premise(explainer, rule, &rule->literals[i])) {
                TRY(add_premise(explainer, candidate, &rule->literals[i]));
            }
        }
        TRY(try_candidate(explainer, candidate, proved));
    }
    return STATUS_OK;
}

/* A row that holds in every answer set was not chosen, even if a choice allows it too. */
static bool may_support(const Explainer *explainer, const Rule *rule, const ProofNode *node) {
    if (rule->kind == RULE_STRICT || rule->kind == RULE_DEFAULT) {
        return true;
    }
    if (view_is_certain(explainer->view, node->symbol, node->row)) {
        return false;
    }
    return rule->kind != RULE_RESTORING ||
           explainer_uses_cr_rule(explainer, rule->origin, node->symbol, node->row);
}

static Status expand(Explainer *explainer, ProofNode *node, Nodes *proved) {
    assert(!node->is_expanded);
    node->is_expanded = true;
    for (unsigned i = 0; !node->proved_at && i < explainer_rule_count(explainer, node->symbol);
         i++) {
        const Rule *rule = explainer_rule(explainer, node->symbol, i);
        if (!may_support(explainer, rule, node)) {
            continue;
        }
        InstanceSpec wanted = instances_with_head(explainer, rule, node->row);
        Rows rows;
        Status status = instances_find(explainer->finder, &wanted, &rows);
        status =
            status == STATUS_OK ? add_candidates(explainer, node, rule, &rows, proved) : status;
        rows_free(&rows);
        TRY(status);
    }
    return propagate(explainer, proved);
}

static Status search(Explainer *explainer, ProofNode *goal, Nodes *queue, Nodes *proved) {
    uint64_t walk = ++explainer->clock;
    goal->visited_at = walk;
    TRY(VECTOR_PUSH(explainer->context->memory, queue, goal));
    for (size_t next = 0; !goal->proved_at && next < queue->count; next++) {
        ProofNode *node = queue->items[next];
        TRY(context_poll(explainer->context));
        TRY(node->is_expanded ? STATUS_OK : expand(explainer, node, proved));
        for (const ProofLink *link = node->premises; link && !node->proved_at;
             link = link->next_premise) {
            if (link->premise->visited_at != walk) {
                link->premise->visited_at = walk;
                TRY(VECTOR_PUSH(explainer->context->memory, queue, link->premise));
            }
        }
    }
    return STATUS_OK;
}

Status proof_find(Explainer *explainer, SymbolId symbol, const Value *row, ProofNode **node) {
    TRY(find_node(explainer, symbol, row, node));
    Nodes queue = {0};
    Nodes proved = {0};
    Status status = (*node)->proved_at ? STATUS_OK : search(explainer, *node, &queue, &proved);
    VECTOR_FREE(explainer->context->memory, &queue);
    VECTOR_FREE(explainer->context->memory, &proved);
    return status;
}
