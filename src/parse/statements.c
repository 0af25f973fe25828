/* Rules, and the directives that have a body like a rule. */
#include "parse/parser.h"

static const char AFTER_BODY[] = "`,` or `.`";

static Node statement_shape(StatementKind kind, Location location) {
    return node_shape(NODE_STATEMENT, kind, location);
}

/* Takes the name out of `name : head`, which was read as a disjunct with a condition. */
static Tree split_name(Parser *parser, Tree head, Trees *name) {
    Workspace *workspace = parser->workspace;
    if (head->kind != NODE_DISJUNCTION || head->children[0]->kind != NODE_CONDITIONAL) {
        return head;
    }
    Tree label = head->children[0]->children[0]->children[0];
    Tree rest = head->children[0]->children[1];
    if (label->kind != NODE_PREDICATE || label->is_negated || label->sign != SIGN_POSITIVE ||
        rest->count != 1) {
        parser_fail(parser, head->location, "a named cr-rule is written `name: head :+ body.`");
    }
    LIST_PUSH(workspace, name, label->children[0]);
    if (head->count == 1) {
        return rest->children[0];
    }
    Trees disjuncts = {0};
    trees_extend(workspace, &disjuncts, node_children(head));
    disjuncts.items[0] = rest->children[0];
    return node_new(workspace, *head, disjuncts.items, disjuncts.count);
}

static bool accept_arrow(Parser *parser) {
    if (parser_at_plus_minus(parser)) {
        parser_advance(parser);
        parser_advance(parser);
        return true;
    }
    return parser_accept(parser, TOKEN_RESTORE);
}

static void parse_rule(Parser *parser) {
    Node shape = statement_shape(STATEMENT_RULE, parser->token.location);
    Tree head = parser->token.kind == TOKEN_IF ? NULL : parse_head(parser);
    Trees name = {0};
    Trees body = {0};
    if (head != NULL && accept_arrow(parser)) {
        shape.variant = STATEMENT_RESTORING;
        head = split_name(parser, head, &name);
    }
    if (shape.variant == STATEMENT_RESTORING || parser_accept(parser, TOKEN_IF)) {
        body = parse_body(parser);
        parser_expect_last(parser, TOKEN_DOT, AFTER_BODY);
    } else {
        parser_expect_last(parser, TOKEN_DOT, "`:-` or `.`");
    }
    parser_add_statement(parser, shape, head, body, name);
}

/* `f(..) = T`, or `f(..) = #sum { .. }`. */
static bool assigns_value(const Parser *parser, Tree head) {
    if (head->kind == NODE_AGGREGATE && head->children[0]->count > 0) {
        Tree guard = head->children[0]->children[0];
        return guard->is_left && guard->variant == RELATION_EQUAL &&
               node_is_named(parser->workspace->store, guard->children[0]);
    }
    return head->kind == NODE_COMPARISON && head->sign == SIGN_POSITIVE &&
           head->variant == RELATION_EQUAL &&
           node_is_named(parser->workspace->store, head->children[0]);
}

void parse_default(Parser *parser, Location location) {
    Tree head = parse_head(parser);
    if (!assigns_value(parser, head)) {
        parser_fail(
            parser, head->location,
            "#default gives a function a value, as in `#default rate(D) = 5 :- home(D). [1]`; "
            "for a relation, write `p(X) :- .., not -p(X).`");
    }
    bool has_body = parser_accept(parser, TOKEN_IF);
    Trees body = has_body ? parse_body(parser) : (Trees){0};
    parser_expect_last(parser, TOKEN_DOT, has_body ? AFTER_BODY : "`:-` or `.`");
    Tree rank = node_constant(parser->workspace, value_from_small(0), location);
    if (parser_peek(parser).kind == TOKEN_OPEN_BRACKET) {
        parser_advance(parser);
        parser_advance(parser);
        rank = parse_term(parser);
        parser_expect_last(parser, TOKEN_CLOSE_BRACKET,
                           "`]` (several terms rank together as a tuple, `[(A,B)]`)");
    }
    parser_add_statement(parser, statement_shape(STATEMENT_DEFAULT, location), head, body,
                         trees_of(parser->workspace, rank));
}

/* `weight@priority`, whose priority is 0 when left out. */
static Trees parse_weight(Parser *parser) {
    Workspace *workspace = parser->workspace;
    Location location = parser->token.location;
    Trees terms = {0};
    LIST_PUSH(workspace, &terms, parse_term(parser));
    LIST_PUSH(workspace, &terms,
              parser_accept(parser, TOKEN_AT)
                  ? parse_term(parser)
                  : node_constant(workspace, value_from_small(0), location));
    return terms;
}

static Trees parse_cost(Parser *parser) {
    Location location = parser->token.location;
    Trees terms = parse_weight(parser);
    Trees tuple = parser_accept(parser, TOKEN_COMMA) ? parse_terms(parser) : (Trees){0};
    LIST_PUSH(parser->workspace, &terms, node_tuple(parser->workspace, tuple, location));
    return terms;
}

static void parse_weak_constraint(Parser *parser) {
    Node shape = statement_shape(STATEMENT_COST, parser->token.location);
    parser_advance(parser);
    Trees body = parse_body(parser);
    parser_expect(parser, TOKEN_DOT, AFTER_BODY);
    parser_expect(parser, TOKEN_OPEN_BRACKET, "`[weight@priority, terms]`");
    Trees terms = parse_cost(parser);
    parser_expect_last(parser, TOKEN_CLOSE_BRACKET, "`,` or `]`");
    parser_add_statement(parser, shape, NULL, body, terms);
}

static void parse_objective(Parser *parser, bool maximizes) {
    parser_expect(parser, TOKEN_OPEN_BRACE, "`{`");
    if (parser->token.kind != TOKEN_CLOSE_BRACE) {
        do {
            Location location = parser->token.location;
            Trees terms = parse_cost(parser);
            if (maximizes) {
                Node shape = node_shape(NODE_OPERATION, OPERATOR_NEGATE, location);
                terms.items[0] = NODE(parser->workspace, shape, terms.items[0]);
            }
            parser_add_statement(parser, statement_shape(STATEMENT_COST, location), NULL,
                                 parse_condition(parser), terms);
        } while (parser_accept(parser, TOKEN_SEMICOLON));
    }
    parser_expect(parser, TOKEN_CLOSE_BRACE, "`;` or `}`");
    parser_expect_last(parser, TOKEN_DOT, "`.`");
}

void parse_minimize(Parser *parser, Location location G_GNUC_UNUSED) {
    parse_objective(parser, false);
}

void parse_maximize(Parser *parser, Location location G_GNUC_UNUSED) {
    parse_objective(parser, true);
}

/* `: body.` or just `.` */
static Trees parse_directive_body(Parser *parser) {
    bool has_body = parser_accept(parser, TOKEN_COLON);
    Trees body = has_body ? parse_body(parser) : (Trees){0};
    parser_expect_last(parser, TOKEN_DOT, has_body ? AFTER_BODY : "`:` or `.`");
    return body;
}

void parse_show_term(Parser *parser, Location location) {
    Trees terms = {0};
    LIST_PUSH(parser->workspace, &terms, parse_term(parser));
    parser_add_statement(parser, statement_shape(STATEMENT_SHOW, location), NULL,
                         parse_directive_body(parser), terms);
}

/* An atom, or a value of a function. */
static Tree parse_subject(Parser *parser) {
    Tree subject = parse_literal(parser);
    bool is_value = subject->kind == NODE_COMPARISON && subject->variant == RELATION_EQUAL &&
                    node_is_named(parser->workspace->store, subject->children[0]);
    if (subject->sign != SIGN_POSITIVE || (subject->kind != NODE_PREDICATE && !is_value)) {
        parser_fail(parser, subject->location, "expected an atom or `function(..) = value` here");
    }
    return subject;
}

void parse_external(Parser *parser, Location location) {
    Tree subject = parse_subject(parser);
    Trees body = parse_directive_body(parser);
    Trees terms = {0};
    if (parser_peek(parser).kind == TOKEN_OPEN_BRACKET) {
        parser_advance(parser);
        parser_advance(parser);
        LIST_PUSH(parser->workspace, &terms, parse_term(parser));
        parser_expect_last(parser, TOKEN_CLOSE_BRACKET, "`]`");
    }
    parser_add_statement(parser, statement_shape(STATEMENT_EXTERNAL, location), subject, body,
                         terms);
}

void parse_heuristic(Parser *parser, Location location) {
    Tree subject = parse_subject(parser);
    Trees body = parse_directive_body(parser);
    parser_advance(parser);
    parser_expect(parser, TOKEN_OPEN_BRACKET, "`[bias@priority, modifier]`");
    Trees terms = parse_weight(parser);
    parser_expect(parser, TOKEN_COMMA, "`,` and a modifier");
    LIST_PUSH(parser->workspace, &terms, parse_term(parser));
    parser_expect_last(parser, TOKEN_CLOSE_BRACKET, "`]`");
    parser_add_statement(parser, statement_shape(STATEMENT_HEURISTIC, location), subject, body,
                         terms);
}

void parse_project_atom(Parser *parser, Location location) {
    Tree subject = parse_subject(parser);
    parser_add_statement(parser, statement_shape(STATEMENT_PROJECT, location), subject,
                         parse_directive_body(parser), (Trees){0});
}

void parse_statement(Parser *parser) {
    if (token_is(&parser->token, "sorts") && parser_peek(parser).kind == TOKEN_KEYWORD) {
        workspace_error(parser->workspace, parser->token.location,
                        "SPARC's sections `sorts`, `predicates` and `rules` are not supported; "
                        "write each sort as a relation, and use #domain");
        workspace_stop(parser->workspace, STATUS_PROGRAM);
    }
    if (parser->token.kind == TOKEN_WEAK) {
        parse_weak_constraint(parser);
    } else if (parser->token.kind != TOKEN_KEYWORD || !parse_directive(parser)) {
        parse_rule(parser);
    }
}
