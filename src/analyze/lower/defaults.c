/* A #default is a plain default that also needs `not #outranked(K)`. Where all ranks of a function
 * are constants, each rank but the highest has such a symbol, which the rank above derives:
 *
 *   #default f(K) = 1 :- a(K).        f(K) = 1 :- a(K), not #outranked0(K), not f(K) != 1.
 *   #default f(K) = 2 :- b(K). [1]    f(K) = 2 :- b(K), not f(K) != 2.    #outranked0(K) :- b(K).
 *
 * So the lowest rank, which usually covers every key, is computed once and never stored. Otherwise
 * each default derives `#ranked(K,R)`, and a rank is outranked if it is below its key's #max. */
#include "analyze/lower/defaults.h"

#include "analyze/declare/constants.h"
#include "analyze/declare/declare.h"
#include "analyze/declare/symbols.h"
#include "analyze/lower/clauses.h"
#include "analyze/lower/implied.h"
#include "analyze/lower/statement.h"
#include "analyze/lower/variables.h"

typedef struct {
    Value rank;
    SymbolId outranked; /* NO_SYMBOL for the highest */
} RankLevel;

typedef struct DefaultRanks {
    LIST(RankLevel) levels;     /* ascending; unused where `is_computed` */
    bool is_computed;           /* some rank is no constant */
    SymbolId ranked, outranked; /* only then */
    Location location;          /* of the first #default */
} DefaultRanks;

/* The place of the first level that is not below the rank. */
static unsigned level_of(const Compiler *compiler, const DefaultRanks *ranking, Value rank) {
    unsigned level = 0;
    while (level < ranking->levels.count &&
           value_compare(compiler->workspace->store, ranking->levels.items[level].rank, rank) < 0) {
        level++;
    }
    return level;
}

static void add_level(Compiler *compiler, DefaultRanks *ranking, Value rank) {
    unsigned level = level_of(compiler, ranking, rank);
    if (level < ranking->levels.count && ranking->levels.items[level].rank == rank) {
        return;
    }
    LIST_PUSH(compiler->workspace, &ranking->levels, (RankLevel){0});
    for (unsigned i = ranking->levels.count - 1; i > level; i--) {
        ranking->levels.items[i] = ranking->levels.items[i - 1];
    }
    ranking->levels.items[level] = (RankLevel){rank, NO_SYMBOL};
}

/* `statement` is free of pools. */
static void declare_rank(Compiler *compiler, Tree statement) {
    Tree head = statement->children[0];
    Tree key = head->kind == NODE_AGGREGATE ? head->children[0]->children[0]->children[0]
                                            : head->children[0];
    SymbolId function = symbol_find_function(compiler, key->value, key->count);
    if (function == NO_SYMBOL) {
        workspace_error(compiler->workspace, key->location,
                        "this is a constant, so it cannot have a #default; rename one of the two");
        return;
    }
    SymbolNotes *notes = compiler_notes(compiler, function);
    if (notes->ranking == NULL) {
        notes->ranking = NEW(compiler->workspace, DefaultRanks, 1);
        notes->ranking->location = statement->location;
    }
    DefaultRanks *ranking = notes->ranking;
    Tree rank = statement->children[2]->children[0];
    if (!node_contains(rank, NODE_TOTAL)) {
        rank = fold_term(compiler, resolve_literal(compiler, rank));
    }
    if (rank->kind == NODE_CONSTANT) {
        add_level(compiler, ranking, rank->value);
    } else {
        ranking->is_computed = true;
    }
}

static SymbolId add_outranked(Compiler *compiler, SymbolId function, Symbol shape) {
    shape.role = ROLE_OUTRANKED;
    SymbolId outranked = symbol_add_auxiliary(compiler, "outranked", shape);
    compiler_symbol(compiler, outranked)->subject = function;
    return outranked;
}

static void add_symbols(Compiler *compiler, SymbolId function, DefaultRanks *ranking) {
    Symbol shape = {.arity = compiler_symbol(compiler, function)->arity + ranking->is_computed,
                    .role = ROLE_AUXILIARY,
                    .location = ranking->location};
    if (ranking->is_computed) {
        ranking->ranked = symbol_add_auxiliary(compiler, "ranked", shape);
        ranking->outranked = add_outranked(compiler, function, shape);
        ranking->levels.count = 0;
    }
    for (unsigned level = 0; level + 1 < ranking->levels.count; level++) {
        ranking->levels.items[level].outranked = add_outranked(compiler, function, shape);
    }
}

void declare_ranks(Compiler *compiler) {
    for (size_t i = 0; i < compiler->syntax->statements.count; i++) {
        Tree statement = compiler->syntax->statements.items[i];
        Trees alternatives = statement->variant == STATEMENT_DEFAULT
                                 ? expand_pools(compiler->workspace, statement)
                                 : (Trees){0};
        for (unsigned j = 0; j < alternatives.count; j++) {
            declare_rank(compiler, alternatives.items[j]);
        }
    }
    for (SymbolId symbol = 0; symbol < compiler->notes.count; symbol++) {
        if (compiler_notes(compiler, symbol)->ranking != NULL) {
            add_symbols(compiler, symbol, compiler_notes(compiler, symbol)->ranking);
        }
    }
}

/* Where one #default stands among those of its function. Either symbol may be NO_SYMBOL. */
typedef struct {
    SymbolId yields_to; /* it needs `not` of this */
    SymbolId derives;   /* wherever it applies */
} RankPlace;

static RankPlace place_of(const Compiler *compiler, const DefaultRanks *ranking, Tree rank) {
    if (ranking->is_computed) {
        return (RankPlace){ranking->outranked, ranking->ranked};
    }
    assert(rank->kind == NODE_CONSTANT);
    unsigned level = level_of(compiler, ranking, rank->value);
    assert(level < ranking->levels.count);
    return (RankPlace){ranking->levels.items[level].outranked,
                       level > 0 ? ranking->levels.items[level - 1].outranked : NO_SYMBOL};
}

void lower_default(Compiler *compiler, Tree statement) {
    Workspace *workspace = compiler->workspace;
    Location location = statement->location;
    Tree head = statement->children[0];
    assert(head->kind == NODE_ATOM && head->count > 0);
    const DefaultRanks *ranking = compiler_notes(compiler, head->number)->ranking;
    Tree rank = statement->children[2]->children[0];
    RankPlace place = place_of(compiler, ranking, rank);
    Trees body = node_children(statement->children[1]);
    Trees value = trees_of(workspace, head->children[head->count - 1]);
    Trees keys = compute_in_body(compiler, (Trees){(Tree *)head->children, head->count - 1}, &body);
    Trees row = ranking->is_computed
                    ? trees_join(workspace, keys,
                                 compute_in_body(compiler, trees_of(workspace, rank), &body))
                    : keys;
    if (place.derives != NO_SYMBOL) {
        Trees applies = body;
        /* With the head's place, a fault in the value is one warning and not two. */
        Node shape = *value.items[0];
        shape.location = head->location;
        compute_in_body(
            compiler, trees_of(workspace, node_new(workspace, shape, shape.children, shape.count)),
            &applies);
        derive(compiler, RULE_STRICT, atom_new(compiler, place.derives, row, location), applies,
               location);
    }
    if (place.yields_to != NO_SYMBOL) {
        Tree outranked = atom_new(compiler, place.yields_to, row, location);
        body = trees_join(workspace, body,
                          trees_of(workspace, node_with_sign(workspace, outranked, SIGN_NOT)));
    }
    head = atom_new(compiler, head->number, trees_join(workspace, keys, value), head->location);
    derive(compiler, RULE_DEFAULT, head, body, location);
}

/* What outranks one level outranks the one below it. */
static void add_chain(Compiler *compiler, const DefaultRanks *ranking) {
    Location location = ranking->location;
    for (unsigned level = 0; level + 2 < ranking->levels.count; level++) {
        const RankLevel *lower = &ranking->levels.items[level];
        Trees row = start_implied_statement(compiler, lower->outranked, location);
        derive(compiler, RULE_STRICT, atom_new(compiler, lower->outranked, row, location),
               trees_of(compiler->workspace, atom_new(compiler, lower[1].outranked, row, location)),
               location);
    }
}

/* `#outranked(K,R) :- #ranked(K,R), #max { S : #ranked(K,S) } > R.` */
static void add_comparison_with_highest(Compiler *compiler, const DefaultRanks *ranking) {
    Workspace *workspace = compiler->workspace;
    Location location = ranking->location;
    Trees row = start_implied_statement(compiler, ranking->ranked, location);
    Trees other = trees_of(workspace, variable_fresh(compiler, location));
    Trees other_row = trees_join(workspace, (Trees){row.items, row.count - 1}, other);
    Tree element = element_new(
        compiler, other,
        trees_of(workspace, atom_new(compiler, ranking->ranked, other_row, location)), location);
    Tree guard = NODE(workspace, node_shape(NODE_GUARD, RELATION_GREATER, location),
                      row.items[row.count - 1]);
    Trees body = trees_of(workspace, atom_new(compiler, ranking->ranked, row, location));
    LIST_PUSH(workspace, &body,
              aggregate_new(compiler, node_shape(NODE_AGGREGATE, AGGREGATE_MAX, location),
                            trees_of(workspace, guard), trees_of(workspace, element)));
    derive(compiler, RULE_STRICT, atom_new(compiler, ranking->outranked, row, location), body,
           location);
}

void add_outranking(Compiler *compiler) {
    for (SymbolId symbol = 0; symbol < compiler->notes.count; symbol++) {
        const DefaultRanks *ranking = compiler_notes(compiler, symbol)->ranking;
        if (ranking != NULL) {
            (ranking->is_computed ? add_comparison_with_highest : add_chain)(compiler, ranking);
        }
    }
}
