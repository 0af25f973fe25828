/* Literals, aggregates, bodies and heads. */
#include "parse/parser.h"

static bool starts_aggregate(const Token *token, AggregateKind *kind) {
    if (token->kind != TOKEN_KEYWORD && token->kind != TOKEN_OPEN_BRACE) {
        return false;
    }
    for (*kind = 0; *kind < aggregate_count(); ++*kind) {
        if (token_is(token, aggregate_definition(*kind)->spelling)) {
            return true;
        }
    }
    return false;
}

bool parser_at_aggregate(const Parser *parser) {
    AggregateKind kind = AGGREGATE_SET;
    return starts_aggregate(&parser->token, &kind);
}

static Sign parse_sign(Parser *parser) {
    if (!parser_accept(parser, TOKEN_NOT)) {
        return SIGN_POSITIVE;
    }
    return parser_accept(parser, TOKEN_NOT) ? SIGN_NOT_NOT : SIGN_NOT;
}

/* The shape of a guard with the relation that comes next; an omitted one is `<=`. */
static Node parse_relation(Parser *parser) {
    Node shape = node_shape(NODE_GUARD, RELATION_LESS_EQUAL, parser->token.location);
    if (parser->token.kind == TOKEN_RELATION) {
        shape.variant = parser->token.variant;
        shape.is_nherb = parser->token.text.bytes[0] == '#';
        parser->syntax->has_nherb |= shape.is_nherb;
        parser_advance(parser);
    }
    return shape;
}

static void push_literal(Parser *parser, Trees *literals, Tree literal) {
    if (literals->count == MAX_RULE_LENGTH) {
        workspace_limit(parser->workspace, literal->location, MAX_RULE_LENGTH, "literals in a rule",
                        "split the rule");
    }
    LIST_PUSH(parser->workspace, literals, literal);
}

static bool at_literal(const Parser *parser) {
    return parser_at_term(parser) || parser->token.kind == TOKEN_NOT ||
           token_is(&parser->token, "#true") || token_is(&parser->token, "#false");
}

static Trees parse_condition_of(Parser *parser, bool follows_literal) {
    Trees literals = {0};
    if (parser_accept(parser, TOKEN_COLON) && (at_literal(parser) || parser_at_aggregate(parser))) {
        do {
            push_literal(parser, &literals, parse_literal(parser));
            if (follows_literal && parser->token.kind == TOKEN_COMMA) {
                syntax_note_form(parser->syntax, CHANGED_COMMA, parser->token.location);
            }
        } while (parser_accept(parser, TOKEN_COMMA) || parser_accept(parser, TOKEN_COLON));
    }
    return literals;
}

Trees parse_condition(Parser *parser) {
    return parse_condition_of(parser, false);
}

/* `front : condition`, as an element or a conditional literal. */
static Tree parse_scope(Parser *parser, NodeKind kind, Trees front, bool is_literal,
                        Location location) {
    Workspace *workspace = parser->workspace;
    Tree condition = node_list(workspace, parse_condition_of(parser, is_literal), location);
    return NODE(workspace, node_shape(kind, 0, location), node_list(workspace, front, location),
                condition);
}

static void refuse_inner_aggregate(Parser *parser, Tree node) {
    workspace_error(parser->workspace, node->location,
                    "an aggregate cannot stand here; define it in a rule of its own, or put "
                    "`;` before it to end a condition");
}

static Tree parse_element(Parser *parser, AggregateKind kind) {
    Location location = parser->token.location;
    Trees front = {0};
    if (kind == AGGREGATE_SET) {
        LIST_PUSH(parser->workspace, &front, parse_literal(parser));
    } else if (parser->token.kind != TOKEN_COLON) {
        front = parse_terms(parser);
    }
    for (unsigned i = 0; kind != AGGREGATE_SET && i < front.count; i++) {
        if (node_contains(front.items[i], NODE_TOTAL)) {
            refuse_inner_aggregate(parser, front.items[i]);
        }
    }
    if (kind == AGGREGATE_COUNT && front.count > 0 &&
        node_is_named(parser->workspace->store, front.items[0])) {
        syntax_note_form(parser->syntax, CHANGED_COUNT, location);
    }
    return parse_scope(parser, NODE_ELEMENT, front, kind == AGGREGATE_SET, location);
}

/* `#sum { .. }` or the like, without guards. */
static Tree parse_bare_aggregate(Parser *parser, Location location) {
    Workspace *workspace = parser->workspace;
    AggregateKind kind = AGGREGATE_SET;
    if (starts_aggregate(&parser->token, &kind) && kind != AGGREGATE_SET) {
        parser_advance(parser);
    }
    parser->syntax->has_decimals |= aggregate_weights(kind) == WEIGHTS_SORTED;
    parser_expect(parser, TOKEN_OPEN_BRACE, "`{`, as in `#sum { W,X : p(X,W) }`");
    parser->arrow = ARROW_NOWHERE;
    Trees elements = {0};
    if (parser->token.kind != TOKEN_CLOSE_BRACE) {
        do {
            LIST_PUSH(workspace, &elements, parse_element(parser, kind));
        } while (parser_accept(parser, TOKEN_SEMICOLON) || parser_accept(parser, TOKEN_COMMA));
    }
    parser_expect(parser, TOKEN_CLOSE_BRACE, "`;` or `}`");
    return NODE(workspace, node_shape(NODE_AGGREGATE, kind, location),
                node_list(workspace, (Trees){0}, location),
                node_list(workspace, elements, location));
}

Tree parse_aggregate_term(Parser *parser) {
    Location location = parser->token.location;
    ArrowPlace arrow = parser->arrow;
    Tree aggregate = parse_bare_aggregate(parser, location);
    parser->arrow = arrow;
    return NODE(parser->workspace, node_shape(NODE_TOTAL, 0, location), aggregate);
}

/* `guards` holds the guard that came before it, if any. */
static Tree parse_aggregate(Parser *parser, Trees guards, Location location) {
    Workspace *workspace = parser->workspace;
    Tree bare = parse_bare_aggregate(parser, location);
    if (parser->token.kind == TOKEN_RELATION || parser_at_term(parser)) {
        if (bare->variant != AGGREGATE_SET) {
            warn_of_ambiguous_bound(parser, guards.count > 0 &&
                                                guards.items[0]->variant != RELATION_GREATER_EQUAL);
        }
        Node shape = parse_relation(parser);
        Tree bound = parse_term(parser);
        LIST_PUSH(workspace, &guards, NODE(workspace, shape, bound));
    }
    return NODE(workspace, *bare, node_list(workspace, guards, location), bare->children[1]);
}

static Tree parse_guarded_aggregate(Parser *parser, Tree bound, Node guard) {
    guard.variant = relation_mirror(guard.variant);
    guard.is_left = true;
    Trees guards = {0};
    LIST_PUSH(parser->workspace, &guards, NODE(parser->workspace, guard, bound));
    return parse_aggregate(parser, guards, bound->location);
}

/* The rest of a comparison after `left` and its first relation. */
static Tree parse_comparison(Parser *parser, Tree left, Node guard) {
    Workspace *workspace = parser->workspace;
    ArrowPlace arrow = parser->arrow;
    bool is_assignment = arrow != ARROW_NOWHERE && guard.variant == RELATION_EQUAL &&
                         node_is_named(workspace->store, left);
    parser->arrow = is_assignment ? ARROW_AFTER_TERM : ARROW_NOWHERE;
    Tree right = parse_term(parser);
    parser->arrow = ARROW_NOWHERE;
    Node shape = node_shape(NODE_COMPARISON, guard.variant, left->location);
    shape.is_nherb = guard.is_nherb;
    Trees parts = {0};
    LIST_PUSH(workspace, &parts, left);
    if (parser->token.kind == TOKEN_RELATION) {
        shape.kind = NODE_CHAIN;
        right = NODE(workspace, guard, right);
    }
    LIST_PUSH(workspace, &parts, right);
    while (parser->token.kind == TOKEN_RELATION) {
        guard = parse_relation(parser);
        shape.is_nherb |= guard.is_nherb;
        right = parse_term(parser);
        push_literal(parser, &parts, NODE(workspace, guard, right));
    }
    parser->arrow = arrow;
    return node_new(workspace, shape, parts.items, parts.count);
}

/* Whether the term calls a built-in that gives true or false. */
static bool is_test(Tree term) {
    if (term->kind != NODE_POOL) {
        return term->kind == NODE_OPERATION &&
               operator_definition(term->variant)->gives == GIVES_TRUTH;
    }
    bool all_are = true;
    for (unsigned i = 0; i < term->count; i++) {
        all_are &= is_test(term->children[i]);
    }
    return all_are;
}

static Tree atom_of(Parser *parser, Tree term) {
    if (is_test(term)) {
        Value truth = VALUE_UNDEFINED;
        workspace_require(parser->workspace, store_truth(parser->workspace->store, true, &truth));
        return node_comparison(parser->workspace, term, RELATION_EQUAL,
                               node_constant(parser->workspace, truth, term->location));
    }
    Node shape = node_shape(NODE_PREDICATE, 0, term->location);
    shape.is_negated = term->kind == NODE_OPERATION && term->variant == OPERATOR_NEGATE;
    Tree atom = shape.is_negated ? term->children[0] : term;
    if (node_is_named(parser->workspace->store, atom)) {
        return NODE(parser->workspace, shape, atom);
    }
    if (parser->token.kind == TOKEN_INVALID) {
        parser_unexpected(parser, "");
    }
    parser_fail(parser, term->location,
                "this term is no atom; compare it with something, or write an atom, whose name "
                "starts with a lower-case letter");
}

/* clingo has no head that assigns an aggregate to a function, so no bound can follow there. */
static MinusReading minus_after(const Parser *parser, Tree left, Node guard) {
    bool assigns = parser->arrow != ARROW_NOWHERE && guard.variant == RELATION_EQUAL &&
                   node_is_named(parser->workspace->store, left) &&
                   !parser_is_constant(parser, left);
    return assigns ? MINUS_SUBTRACTS : MINUS_MAY_BOUND;
}

static Tree parse_unsigned(Parser *parser) {
    Location location = parser->token.location;
    bool is_true = parser_accept_word(parser, "#true");
    if (is_true || parser_accept_word(parser, "#false")) {
        return node_boolean(parser->workspace, is_true, location);
    }
    if (parser_at_aggregate(parser) && !aggregate_goes_on(parser, MINUS_MAY_BOUND)) {
        return parse_aggregate(parser, (Trees){0}, location);
    }
    if (token_is(&parser->token, "&")) {
        parser_fail(parser, location,
                    "theory atoms (`&name { ... }`) are not supported; use "
                    "functions and comparisons");
    }
    if (!parser_at_term(parser) && !parser_at_aggregate_term(parser)) {
        parser_unexpected(parser, "a literal");
    }
    Tree term = parse_term(parser);
    if (parser->token.kind != TOKEN_RELATION && !parser_at_aggregate(parser)) {
        return atom_of(parser, term);
    }
    Node guard = parse_relation(parser);
    bool is_guard =
        parser_at_aggregate(parser) && !aggregate_goes_on(parser, minus_after(parser, term, guard));
    return is_guard ? parse_guarded_aggregate(parser, term, guard)
                    : parse_comparison(parser, term, guard);
}

static Tree parse_literal_or_aggregate(Parser *parser) {
    Sign sign = parse_sign(parser);
    return node_with_sign(parser->workspace, parse_unsigned(parser), sign);
}

Tree parse_literal(Parser *parser) {
    if (parser->nesting++ > MAX_NESTING) {
        workspace_limit(parser->workspace, parser->token.location, MAX_NESTING, "levels of nesting",
                        "define each aggregate in a rule of its own");
    }
    Tree literal = parse_literal_or_aggregate(parser);
    if (literal->kind == NODE_AGGREGATE || node_contains(literal, NODE_TOTAL)) {
        refuse_inner_aggregate(parser, literal);
    }
    parser->nesting--;
    return literal;
}

/* The literal with its condition, if one follows. */
static Tree parse_conditional(Parser *parser, Tree literal) {
    if (parser->token.kind != TOKEN_COLON || literal->kind == NODE_AGGREGATE) {
        return literal;
    }
    if (node_contains(literal, NODE_TOTAL)) {
        refuse_inner_aggregate(parser, literal);
    }
    Trees front = {0};
    LIST_PUSH(parser->workspace, &front, literal);
    return parse_scope(parser, NODE_CONDITIONAL, front, true, literal->location);
}

Trees parse_body(Parser *parser) {
    Trees literals = {0};
    if (parser->token.kind != TOKEN_DOT) {
        do {
            Tree literal = parse_conditional(parser, parse_literal_or_aggregate(parser));
            push_literal(parser, &literals, literal);
        } while (parser_accept(parser, TOKEN_COMMA) || parser_accept(parser, TOKEN_SEMICOLON));
    }
    return literals;
}

static bool accept_disjunction(Parser *parser) {
    return parser_accept(parser, TOKEN_SEMICOLON) || parser_accept(parser, TOKEN_BAR) ||
           parser_accept(parser, TOKEN_COMMA);
}

Tree parse_head(Parser *parser) {
    parser->arrow = ARROW_AFTER_ATOM;
    Tree first = parse_literal_or_aggregate(parser);
    if (first->kind == NODE_AGGREGATE) {
        if (first->sign != SIGN_POSITIVE) {
            parser_fail(parser, first->location,
                        "a head cannot negate an aggregate; move it to the body of a constraint");
        }
        return first;
    }
    Trees disjuncts = {0};
    push_literal(parser, &disjuncts, parse_conditional(parser, first));
    while (accept_disjunction(parser)) {
        push_literal(parser, &disjuncts, parse_conditional(parser, parse_literal(parser)));
    }
    parser->arrow = ARROW_NOWHERE;
    if (disjuncts.count == 1 && disjuncts.items[0] == first) {
        return first;
    }
    return node_new(parser->workspace, node_shape(NODE_DISJUNCTION, 0, first->location),
                    disjuncts.items, disjuncts.count);
}
