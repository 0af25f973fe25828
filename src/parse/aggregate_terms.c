/* Tells an aggregate that is part of a term, as in `#sum { .. } + 4`, from one that is a literal.
 *
 * In clingo's syntax any term after the closing brace is an upper bound, so `#sum { .. } - 4` says
 * that the sum is at most -4. It keeps that meaning wherever it could have it, with a warning. */
#include "parse/parser.h"

/* Takes the tokens up to and with the brace that closes the aggregate. */
static void skip_elements(Lexer *ahead) {
    unsigned depth = 0;
    TokenKind kind;
    do {
        kind = lexer_next(ahead).kind;
        depth += kind == TOKEN_OPEN_BRACE;
        depth -= kind == TOKEN_CLOSE_BRACE && depth > 0;
    } while (depth > 0 && kind != TOKEN_END);
}

static bool ends_literal(TokenKind kind) {
    return kind == TOKEN_COMMA || kind == TOKEN_SEMICOLON || kind == TOKEN_COLON ||
           kind == TOKEN_IF || kind == TOKEN_RESTORE || kind == TOKEN_CLOSE_BRACE;
}

static bool may_be_arrow(const Parser *parser, const Token *token) {
    return parser->arrow != ARROW_NOWHERE && token_is(token, "+") && token->text.bytes[1] == '-';
}

/* Whether the rest of the literal has an aggregate or a relation, and so is no bound. */
static bool rest_is_no_bound(const Parser *parser, Lexer ahead) {
    for (unsigned depth = 0;;) {
        Token token = lexer_next(&ahead);
        TokenKind kind = token.kind;
        if (kind == TOKEN_OPEN_BRACE || kind == TOKEN_RELATION) {
            return true;
        }
        if (kind == TOKEN_DOT || kind == TOKEN_END ||
            (depth == 0 && (ends_literal(kind) || may_be_arrow(parser, &token)))) {
            return false;
        }
        depth += kind == TOKEN_OPEN;
        depth -= kind == TOKEN_CLOSE && depth > 0;
    }
}

bool parser_at_aggregate_term(const Parser *parser) {
    return parser->token.kind == TOKEN_KEYWORD && parser_at_aggregate(parser);
}

bool aggregate_goes_on(const Parser *parser, MinusReading minus) {
    if (!parser_at_aggregate_term(parser)) {
        return false;
    }
    Lexer ahead = parser->lexer;
    skip_elements(&ahead);
    Token next = lexer_next(&ahead);
    if (next.kind != TOKEN_OPERATOR) {
        return next.kind == TOKEN_INTERVAL;
    }
    if (next.variant == OPERATOR_SUBTRACT) {
        return minus == MINUS_SUBTRACTS || rest_is_no_bound(parser, ahead);
    }
    return operator_definition(next.variant)->notation == NOTATION_INFIX &&
           !may_be_arrow(parser, &next);
}

void warn_of_ambiguous_bound(Parser *parser, bool follows_relation) {
    const Token *token = &parser->token;
    if (token_is(token, "-") && (follows_relation || g_ascii_isspace(token->text.bytes[1]))) {
        workspace_classed_warning(
            parser->workspace, WARNING_AMBIGUOUS_BOUND, token->location,
            "as in clingo, this `-` starts an upper bound of the aggregate and subtracts nothing; "
            "to subtract, put the aggregate in brackets, and to keep the bound, write `<=` before "
            "it");
    }
}
