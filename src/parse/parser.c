/* Tokens, errors and the loop over statements. */
#include "parse/parser.h"

enum { LONGEST_QUOTE = 40 };

void parser_advance(Parser *parser) {
    parser->before = parser->lexer;
    parser->token = lexer_next(&parser->lexer);
}

Token parser_peek(const Parser *parser) {
    Lexer ahead = parser->lexer;
    return lexer_next(&ahead);
}

bool parser_accept(Parser *parser, TokenKind kind) {
    if (parser->token.kind != kind) {
        return false;
    }
    parser_advance(parser);
    return true;
}

bool parser_accept_word(Parser *parser, const char *spelling) {
    return token_is(&parser->token, spelling) && parser_accept(parser, parser->token.kind);
}

void parser_fail(Parser *parser, Location location, const char *message) {
    workspace_error(parser->workspace, location, "%s", message);
    escape_with(&parser->recovery, STATUS_PROGRAM);
}

void parser_unexpected(Parser *parser, const char *wanted) {
    Workspace *workspace = parser->workspace;
    const Token *token = &parser->token;
    if (token->kind == TOKEN_INVALID) {
        parser_fail(parser, token->location, token->problem);
    }
    if (token_is(token, "#avg")) {
        parser_fail(parser, token->location,
                    "there is no #avg, since an average needs its places; divide the sum by the "
                    "count, as in `@div(#sum { fee(P),P }, #count { P : fee(P) = _ }, 2)`");
    }
    if (token->kind == TOKEN_END) {
        parser_fail(parser, lexer_location(&parser->before),
                    workspace_format(workspace, "expected %s, but the text ends here", wanted));
    }
    parser_fail(parser, token->location,
                workspace_format(workspace, "expected %s, but found `%.*s`", wanted,
                                 (int)MIN(token->text.length, LONGEST_QUOTE), token->text.bytes));
}

/* Whether the current token looks like the start of another statement. */
static bool at_new_statement(const Parser *parser) {
    const Token *token = &parser->token;
    return token->location.line > parser->before.line &&
           (token->kind == TOKEN_NAME || token->kind == TOKEN_IF || token->kind == TOKEN_KEYWORD);
}

void parser_expect_last(Parser *parser, TokenKind kind, const char *wanted) {
    if (parser->token.kind == kind) {
        return;
    }
    if (kind == TOKEN_DOT && at_new_statement(parser)) {
        workspace_error(parser->workspace, lexer_location(&parser->before),
                        "expected %s here; a statement ends with a full stop", wanted);
        parser->lacks_only_dot = true;
        escape_with(&parser->recovery, STATUS_PROGRAM);
    }
    parser_unexpected(parser, wanted);
}

void parser_expect(Parser *parser, TokenKind kind, const char *wanted) {
    parser_expect_last(parser, kind, wanted);
    parser_advance(parser);
}

void parser_add_statement(Parser *parser, Node shape, Tree head, Trees body, Trees terms) {
    Workspace *workspace = parser->workspace;
    Tree statement = NODE(
        workspace, shape, head != NULL ? head : node_boolean(workspace, false, shape.location),
        node_list(workspace, body, shape.location), node_list(workspace, terms, shape.location));
    workspace_require(workspace,
                      VECTOR_PUSH(workspace->memory, &parser->syntax->statements, statement));
}

void parser_declare(Parser *parser, Declaration declaration) {
    Workspace *workspace = parser->workspace;
    workspace_require(workspace,
                      VECTOR_PUSH(workspace->memory, &parser->syntax->declarations, declaration));
}

static void skip_to(Parser *parser, TokenKind kind) {
    while (parser->token.kind != kind && parser->token.kind != TOKEN_END) {
        parser_advance(parser);
    }
}

/* Skips to the end of a faulty statement, which may have a `[...]` after its full stop. */
static void skip_statement(Parser *parser, bool is_in_suffix) {
    if (!is_in_suffix) {
        skip_to(parser, TOKEN_DOT);
    }
    if (is_in_suffix || parser_peek(parser).kind == TOKEN_OPEN_BRACKET) {
        skip_to(parser, TOKEN_CLOSE_BRACKET);
    }
}

/* Whether a `]` comes before the next full stop, and no `[`. */
static bool is_in_suffix(const Parser *parser) {
    Lexer ahead = parser->lexer;
    Token token = parser->token;
    while (token.kind != TOKEN_CLOSE_BRACKET && token.kind != TOKEN_OPEN_BRACKET &&
           token.kind != TOKEN_DOT && token.kind != TOKEN_END) {
        token = lexer_next(&ahead);
    }
    return token.kind == TOKEN_CLOSE_BRACKET;
}

static Status try_to_parse(Parser *parser, void (*parse)(Parser *parser)) {
    RETURN_CATCHING(&parser->recovery, parse(parser));
}

static void parse_or_recover(Parser *parser, void (*parse)(Parser *parser)) {
    parser->nesting = 0;
    parser->arrow = ARROW_NOWHERE;
    parser->has_later_neck = parser->lacks_only_dot = false;
    if (try_to_parse(parser, parse) == STATUS_OK) {
        return;
    }
    if (parser->lacks_only_dot) {
        parser->lexer = parser->before;
    } else {
        skip_statement(parser, is_in_suffix(parser));
    }
}

void parse_source(Syntax *syntax, const Source *source) {
    Parser parser = {.syntax = syntax, .workspace = syntax->workspace, .lexer = lexer_new(source)};
    for (;;) {
        workspace_poll(parser.workspace);
        parse_facts(syntax, &parser.lexer);
        parser_advance(&parser);
        if (parser.token.kind == TOKEN_END) {
            break;
        }
        parse_or_recover(&parser, parse_statement);
    }
    fact_scanner_flush(syntax);
}

static void parse_callers_constant(Parser *parser) {
    Declaration declaration = parse_name_equals_term(parser);
    parser_expect_last(parser, TOKEN_END, "nothing after the term (a text goes in double quotes)");
    declaration.rank = RANK_CALLER;
    parser_declare(parser, declaration);
}

static void parse_callers_body(Parser *parser) {
    Node shape = node_shape(NODE_STATEMENT, STATEMENT_RULE, parser->token.location);
    Trees body = parse_body(parser);
    parser_accept(parser, TOKEN_DOT);
    parser_expect_last(parser, TOKEN_END, "`,` or the end of the question");
    parser_add_statement(parser, shape, NULL, body, (Trees){0});
}

static void parse_whole(Syntax *syntax, const Source *source, void (*parse)(Parser *parser)) {
    Parser parser = {.syntax = syntax, .workspace = syntax->workspace, .lexer = lexer_new(source)};
    parser_advance(&parser);
    parse_or_recover(&parser, parse);
}

void parse_definition(Syntax *syntax, const Source *source) {
    parse_whole(syntax, source, parse_callers_constant);
}

void parse_lone_body(Syntax *syntax, const Source *source) {
    parse_whole(syntax, source, parse_callers_body);
}
