/* The recursive-descent parser; private to this folder. */
#pragma once

#include "parse/lexer.h"
#include "parse/program_limits.h"
#include "parse/syntax.h"

/* After what the characters `+-` are the arrow of a cr-rule. */
typedef enum { ARROW_NOWHERE, ARROW_AFTER_ATOM, ARROW_AFTER_TERM } ArrowPlace;

typedef struct {
    Syntax *syntax;
    Workspace *workspace;
    Lexer lexer; /* just after `token` */
    Token token;
    Lexer before; /* just after the token before it */
    unsigned nesting;
    ArrowPlace arrow;
    bool has_later_neck; /* the statement has a `:-` or `:+`, so no `+-` is an arrow */
    Escape recovery;     /* gives up the statement */
    bool lacks_only_dot; /* it was given up where the next one seems to start */
} Parser;

/* parser.c. A statement's parser leaves its last token current, for facts may follow it. */
void parser_advance(Parser *parser);
Token parser_peek(const Parser *parser);
bool parser_accept(Parser *parser, TokenKind kind);
bool parser_accept_word(Parser *parser, const char *spelling);

/* `wanted` completes "expected ...". */
void parser_expect(Parser *parser, TokenKind kind, const char *wanted);
void parser_expect_last(Parser *parser, TokenKind kind, const char *wanted);

/* Both report an error and give up the statement. */
G_GNUC_NORETURN void parser_fail(Parser *parser, Location location, const char *message);
G_GNUC_NORETURN void parser_unexpected(Parser *parser, const char *wanted);

void parser_add_statement(Parser *parser, Node shape, Tree head, Trees body, Trees terms);
void parser_declare(Parser *parser, Declaration declaration);
void parse_source(Syntax *syntax, const Source *source);
void parse_definition(Syntax *syntax, const Source *source);
void parse_lone_body(Syntax *syntax, const Source *source);

/* terms.c */
Tree parse_term(Parser *parser);
Trees parse_terms(Parser *parser);
bool parser_at_term(const Parser *parser);
bool parser_at_plus_minus(const Parser *parser);
bool parser_is_constant(const Parser *parser, Tree term);

/* Takes a string token and gives its text, in composed form. */
Value parse_string(Parser *parser);

/* literals.c */
bool parser_at_aggregate(const Parser *parser);
Tree parse_aggregate_term(Parser *parser);
Tree parse_literal(Parser *parser);
Trees parse_condition(Parser *parser);
Trees parse_body(Parser *parser);
Tree parse_head(Parser *parser);

/* aggregate_terms.c */
typedef enum { MINUS_MAY_BOUND, MINUS_SUBTRACTS } MinusReading;

/* Whether an aggregate comes next that has a value, which `{ }` has not. */
bool parser_at_aggregate_term(const Parser *parser);

/* Whether such an aggregate comes next, and an operator after it. */
bool aggregate_goes_on(const Parser *parser, MinusReading minus);

/* For the token after an aggregate's closing brace. */
void warn_of_ambiguous_bound(Parser *parser, bool follows_relation);

/* statements.c */
void parse_statement(Parser *parser);
void parse_default(Parser *parser, Location location);
void parse_show_term(Parser *parser, Location location);
void parse_minimize(Parser *parser, Location location);
void parse_maximize(Parser *parser, Location location);
void parse_external(Parser *parser, Location location);
void parse_heuristic(Parser *parser, Location location);
void parse_project_atom(Parser *parser, Location location);

/* directives.c; gives false if the keyword starts no directive but a rule. */
bool parse_directive(Parser *parser);
Declaration parse_name_equals_term(Parser *parser);

/* tables.c */
void parse_input(Parser *parser, Location location);
void parse_output(Parser *parser, Location location);

/* facts.c; takes all the ground facts that come next. */
void parse_facts(Syntax *syntax, Lexer *lexer);
void fact_scanner_flush(Syntax *syntax);
void fact_scanner_free(Syntax *syntax);

/* sources.c */
void parse_included_file(Syntax *syntax, const char *path, Location origin);
