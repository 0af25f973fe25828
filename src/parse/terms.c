/* Terms, by precedence climbing. */
#include <string.h>

#include "base/spelling.h"
#include "base/value/rounding.h"
#include "parse/parser.h"

static Tree parse_above(Parser *parser, Precedence floor);

static Value extreme_value(const Token *token) {
    if (token_is(token, "#inf") || token_is(token, "#infimum")) {
        return VALUE_INFIMUM;
    }
    return token_is(token, "#sup") || token_is(token, "#supremum") ? VALUE_SUPREMUM
                                                                   : VALUE_UNDEFINED;
}

bool parser_at_term(const Parser *parser) {
    const Token *token = &parser->token;
    switch (token->kind) {
    case TOKEN_NAME:
    case TOKEN_VARIABLE:
    case TOKEN_ANONYMOUS:
    case TOKEN_NUMBER:
    case TOKEN_STRING:
    case TOKEN_OPEN:
    case TOKEN_BAR:
    case TOKEN_AT:
        return true;
    case TOKEN_OPERATOR:
        return token->variant == OPERATOR_SUBTRACT || token->variant == OPERATOR_COMPLEMENT;
    case TOKEN_KEYWORD:
        return extreme_value(token) != VALUE_UNDEFINED;
    default:
        return false;
    }
}

Value parse_string(Parser *parser) {
    Workspace *workspace = parser->workspace;
    Text quoted = parser->token.text;
    char *bytes = NEW(workspace, char, quoted.length);
    size_t length = 0;
    for (size_t i = 1; i + 1 < quoted.length; i++) {
        bool is_escape = quoted.bytes[i] == '\\';
        i += is_escape;
        bytes[length++] = (char)(is_escape && quoted.bytes[i] == 'n' ? '\n' : quoted.bytes[i]);
    }
    parser_advance(parser);
    if (g_str_is_ascii(bytes)) {
        return workspace_string(workspace, (Text){bytes, length});
    }
    char *composed = g_utf8_normalize(bytes, (gssize)length, G_NORMALIZE_NFC);
    Value value = VALUE_UNDEFINED;
    Status status = store_string(workspace->store, (Text){composed, strlen(composed)}, &value);
    g_free(composed);
    workspace_require(workspace, status);
    return value;
}

static Tree parse_number(Parser *parser, Location location, bool is_negative) {
    Workspace *workspace = parser->workspace;
    NumberToken token = lexer_read_number(parser->token.text.bytes, is_negative);
    if (token.problem != NULL) {
        parser_fail(parser, location, token.problem);
    }
    parser_advance(parser);
    Node shape = node_shape(NODE_CONSTANT, 0, location);
    shape.is_decimal = token.is_decimal;
    parser->syntax->has_decimals |= token.is_decimal;
    workspace_require(workspace, store_number(workspace->store, token.number, &shape.value));
    return node_new(workspace, shape, NULL, 0);
}

/* Terms between commas; `trailing_comma`, unless NULL, allows a last comma and reports it. */
static Trees parse_separated(Parser *parser, bool *trailing_comma) {
    Trees terms = {0};
    do {
        if (trailing_comma != NULL && !parser_at_term(parser) &&
            !parser_at_aggregate_term(parser)) {
            *trailing_comma = terms.count > 0 || parser_accept(parser, TOKEN_COMMA);
            break;
        }
        if (terms.count == MAX_ARITY) {
            workspace_limit(parser->workspace, parser->token.location, MAX_ARITY, "arguments",
                            "split them over several symbols");
        }
        LIST_PUSH(parser->workspace, &terms, parse_term(parser));
    } while (parser_accept(parser, TOKEN_COMMA));
    return terms;
}

Trees parse_terms(Parser *parser) {
    return parse_separated(parser, NULL);
}

/* Among the built-ins of the call's spelling, the one that takes so many operands. */
static Operator choose_by_count(Workspace *workspace, Node call, unsigned count) {
    const char *spelling = operator_spelling(call.variant);
    const char *fewer = "";
    OperandCount arity = {0};
    for (Operator operation = call.variant;
         operation < operator_count() && strcmp(operator_spelling(operation), spelling) == 0;
         operation++) {
        fewer = arity.most > 0 ? workspace_format(workspace, "%u or ", arity.most) : "";
        arity = operator_arity(operation);
        if (count >= arity.least && count <= arity.most) {
            return operation;
        }
    }
    if (arity.least < arity.most) {
        fewer = workspace_format(workspace, "%u or ", arity.least);
    }
    workspace_error(workspace, call.location, "`%s` takes %s%u argument%s, not %u", spelling, fewer,
                    arity.most, arity.most == 1 ? "" : "s", count);
    return call.variant;
}

/* In a rounding mode's place its name is that mode, even if a function or #const has it too. */
static Tree read_as_mode(void *state, Tree term) {
    Workspace *workspace = state;
    RoundingMode mode;
    if (term->kind == NODE_POOL) {
        return node_map(workspace, term, read_as_mode, workspace);
    }
    if (term->kind != NODE_COMPOUND || term->count > 0 ||
        !value_rounding_mode(workspace->store, term->value, &mode)) {
        return term;
    }
    Node shape = node_shape(NODE_CONSTANT, 0, term->location);
    workspace_require(workspace,
                      store_symbol(workspace->store, rounding_mode_name(mode), &shape.value));
    return node_new(workspace, shape, NULL, 0);
}

/* One alternative between brackets, as a node like `shape`. */
static Tree parse_alternative(Parser *parser, Node shape, bool is_tuple) {
    Workspace *workspace = parser->workspace;
    Trees terms = {0};
    bool trailing_comma = false;
    if (is_tuple) {
        terms = parse_separated(parser, &trailing_comma);
    } else if (parser->token.kind != TOKEN_CLOSE && parser->token.kind != TOKEN_SEMICOLON) {
        terms = parse_terms(parser);
    }
    if (is_tuple && terms.count == 1 && !trailing_comma) {
        return terms.items[0];
    }
    if (shape.kind == NODE_OPERATION) {
        shape.variant = choose_by_count(workspace, shape, terms.count);
        unsigned mode = operator_mode_operand(shape.variant);
        if (mode < terms.count) {
            terms.items[mode] = read_as_mode(workspace, terms.items[mode]);
        }
    }
    return node_new(workspace, shape, terms.items, terms.count);
}

/* The alternatives after an opening bracket, up to and with the closing one. */
static Tree parse_bracketed(Parser *parser, Node shape, bool is_tuple, TokenKind closer) {
    ArrowPlace arrow = parser->arrow;
    parser->arrow = ARROW_NOWHERE;
    Trees alternatives = {0};
    do {
        LIST_PUSH(parser->workspace, &alternatives, parse_alternative(parser, shape, is_tuple));
    } while (parser_accept(parser, TOKEN_SEMICOLON));
    parser_expect(parser, closer, closer == TOKEN_BAR ? "a closing `|`" : "`,` or `)`");
    parser->arrow = arrow;
    if (alternatives.count == 1) {
        return alternatives.items[0];
    }
    for (unsigned i = 0; i < alternatives.count && shape.kind == NODE_COMPOUND && !is_tuple; i++) {
        if (alternatives.items[i]->count > 1) {
            syntax_note_form(parser->syntax, CHANGED_POOL, shape.location);
        }
    }
    return node_new(parser->workspace, node_shape(NODE_POOL, 0, shape.location), alternatives.items,
                    alternatives.count);
}

static Operator parse_built_in_name(Parser *parser, Location location) {
    Text name = parser->token.text;
    parser_expect_last(parser, TOKEN_NAME, "the name of a built-in function");
    Speller speller = {.word = name};
    const char *advice = "the manual lists the built-in ones";
    for (Operator operation = 0; operation < operator_count(); operation++) {
        const OperatorDefinition *definition = operator_definition(operation);
        if (definition->notation != NOTATION_CALL) {
            continue;
        }
        const char *spelling = definition->spelling + strlen("@");
        if (parser_accept_word(parser, spelling)) {
            parser->syntax->has_decimals |= definition->gives == GIVES_ROUNDED;
            return operation;
        }
        if (speller_offer(&speller, (Text){spelling, strlen(spelling)})) {
            advice = workspace_format(parser->workspace, "did you mean `@%s`?", spelling);
        }
    }
    parser_fail(parser, location,
                workspace_format(parser->workspace,
                                 "`@%.*s` is not built in, and external functions from a script "
                                 "are not supported; %s",
                                 (int)name.length, name.bytes, advice));
}

static Tree parse_named(Parser *parser, NodeKind kind) {
    Node shape = node_shape(kind, 0, parser->token.location);
    shape.value = workspace_string(parser->workspace, parser->token.text);
    parser_advance(parser);
    if (kind == NODE_COMPOUND && parser_accept(parser, TOKEN_OPEN)) {
        return parse_bracketed(parser, shape, false, TOKEN_CLOSE);
    }
    if (parser->token.kind == TOKEN_OPEN) {
        parser_fail(parser, shape.location,
                    "a variable takes no arguments; a name starts with a lower-case letter");
    }
    return node_new(parser->workspace, shape, NULL, 0);
}

static Tree parse_prefixed(Parser *parser) {
    Location location = parser->token.location;
    bool is_minus = parser->token.variant == OPERATOR_SUBTRACT;
    parser_advance(parser);
    if (is_minus && parser->token.kind == TOKEN_NUMBER) {
        return parse_number(parser, location, true);
    }
    Node shape =
        node_shape(NODE_OPERATION, is_minus ? OPERATOR_NEGATE : OPERATOR_COMPLEMENT, location);
    return NODE(parser->workspace, shape, parse_above(parser, PRECEDENCE_UNARY));
}

static Tree parse_operand(Parser *parser) {
    Workspace *workspace = parser->workspace;
    Location location = parser->token.location;
    Node shape = node_shape(NODE_OPERATION, OPERATOR_ABSOLUTE, location);
    if (parser_at_aggregate_term(parser)) {
        return parse_aggregate_term(parser);
    }
    if (!parser_at_term(parser)) {
        parser_unexpected(parser, "a term");
    }
    switch (parser->token.kind) {
    case TOKEN_NAME:
        return parse_named(parser, NODE_COMPOUND);
    case TOKEN_VARIABLE:
        return parse_named(parser, NODE_VARIABLE);
    case TOKEN_ANONYMOUS:
        return parse_named(parser, NODE_ANONYMOUS);
    case TOKEN_NUMBER:
        return parse_number(parser, location, false);
    case TOKEN_STRING:
        return node_constant(workspace, parse_string(parser), location);
    case TOKEN_OPERATOR:
        return parse_prefixed(parser);
    case TOKEN_OPEN:
        parser_advance(parser);
        return parse_bracketed(parser, *node_tuple(workspace, (Trees){0}, location), true,
                               TOKEN_CLOSE);
    case TOKEN_BAR:
        parser_advance(parser);
        return parse_bracketed(parser, shape, false, TOKEN_BAR);
    case TOKEN_AT:
        parser_advance(parser);
        shape.variant = parse_built_in_name(parser, location);
        parser_expect(parser, TOKEN_OPEN, "`(`");
        return parse_bracketed(parser, shape, false, TOKEN_CLOSE);
    default:
        shape.value = extreme_value(&parser->token);
        assert(shape.value != VALUE_UNDEFINED);
        parser_advance(parser);
        return node_constant(workspace, shape.value, location);
    }
}

bool parser_at_plus_minus(const Parser *parser) {
    return token_is(&parser->token, "+") && parser->token.text.bytes[1] == '-';
}

bool parser_is_constant(const Parser *parser, Tree term) {
    if (term->kind != NODE_COMPOUND || term->count > 0) {
        return false;
    }
    for (size_t i = 0; i < parser->syntax->declarations.count; i++) {
        const Declaration *declaration = &parser->syntax->declarations.items[i];
        if (declaration->kind == DECLARE_CONSTANT && declaration->signature.name == term->value) {
            return true;
        }
    }
    return false;
}

static bool neck_follows(const Parser *parser) {
    Lexer ahead = parser->lexer;
    TokenKind kind = parser->token.kind;
    while (kind != TOKEN_IF && kind != TOKEN_RESTORE && kind != TOKEN_DOT && kind != TOKEN_END) {
        kind = lexer_next(&ahead).kind;
    }
    return kind == TOKEN_IF || kind == TOKEN_RESTORE;
}

/* Whether the `+` after `left` starts the arrow of a cr-rule. */
static bool at_arrow(Parser *parser, Tree left, Precedence floor) {
    if (parser->arrow == ARROW_NOWHERE || parser->has_later_neck || !parser_at_plus_minus(parser)) {
        return false;
    }
    if (parser->arrow == ARROW_AFTER_ATOM) {
        bool is_negation = left->kind == NODE_OPERATION && left->variant == OPERATOR_NEGATE;
        Tree atom = is_negation ? left->children[0] : left;
        if (floor != PRECEDENCE_NONE || !node_is_named(parser->workspace->store, atom) ||
            parser_is_constant(parser, atom)) {
            return false;
        }
    }
    parser->has_later_neck = neck_follows(parser);
    return !parser->has_later_neck;
}

static Precedence current_precedence(const Parser *parser) {
    if (parser->token.kind == TOKEN_OPERATOR) {
        return operator_definition(parser->token.variant)->precedence;
    }
    return parser->token.kind == TOKEN_INTERVAL ? PRECEDENCE_INTERVAL : PRECEDENCE_NONE;
}

/* A term whose operators all bind tighter than `floor`. */
static Tree parse_above(Parser *parser, Precedence floor) {
    if (parser->nesting++ > MAX_NESTING) {
        workspace_limit(parser->workspace, parser->token.location, MAX_NESTING, "levels of nesting",
                        "build the term in several steps");
    }
    Tree left = parse_operand(parser);
    while (current_precedence(parser) > floor && !at_arrow(parser, left, floor)) {
        Precedence precedence = current_precedence(parser);
        NodeKind kind = precedence == PRECEDENCE_INTERVAL ? NODE_INTERVAL : NODE_OPERATION;
        Node shape = node_shape(kind, parser->token.variant, left->location);
        parser_advance(parser);
        bool groups_right = precedence == PRECEDENCE_POWER;
        Tree right = parse_above(parser, groups_right ? PRECEDENCE_PRODUCT : precedence);
        left = NODE(parser->workspace, shape, left, right);
    }
    parser->nesting--;
    return left;
}

Tree parse_term(Parser *parser) {
    return parse_above(parser, PRECEDENCE_NONE);
}
