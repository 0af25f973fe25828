/* Splits a source into tokens. A lexer has no side effects, so a copy of it looks ahead. */
#pragma once

#include "base/builtin/operator.h"
#include "base/diagnostics.h"

typedef enum {
    TOKEN_END,
    TOKEN_INVALID,
    TOKEN_NAME,
    TOKEN_VARIABLE,
    TOKEN_ANONYMOUS,
    TOKEN_NUMBER,
    TOKEN_STRING,
    TOKEN_KEYWORD, /* `#word` */
    TOKEN_NOT,
    TOKEN_RELATION,
    TOKEN_OPERATOR,
    TOKEN_INTERVAL,
    TOKEN_IF,      /* `:-` */
    TOKEN_RESTORE, /* `:+` */
    TOKEN_WEAK,    /* `:~` */
    TOKEN_DOT,
    TOKEN_COMMA,
    TOKEN_COLON,
    TOKEN_SEMICOLON,
    TOKEN_BAR,
    TOKEN_AT,
    TOKEN_OPEN,
    TOKEN_CLOSE,
    TOKEN_OPEN_BRACE,
    TOKEN_CLOSE_BRACE,
    TOKEN_OPEN_BRACKET,
    TOKEN_CLOSE_BRACKET,
} TokenKind;

typedef struct {
    TokenKind kind;
    unsigned variant; /* the Relation or Operator */
    Text text;
    Location location;
    const char *problem; /* what is wrong with an invalid token */
} Token;

/* The source's text must be followed by a zero byte. */
typedef struct {
    const Source *source;
    const char *next;
    unsigned line;
    const char *counted; /* the place on this line whose column is `column` */
    unsigned column;
} Lexer;

Lexer lexer_new(const Source *source);
Token lexer_next(Lexer *lexer);

/* Skips white space and comments, up to a block comment that never ends. */
void lexer_skip_blanks(Lexer *lexer);

/* Where `next` is. */
Location lexer_location(Lexer *lexer);

static inline bool lexer_is_name_character(char character) {
    return g_ascii_isalnum(character) || character == '_' || character == '\'';
}

typedef struct {
    Number number;
    bool is_decimal;
    const char *end;
    const char *problem; /* NULL if it is a number */
} NumberToken;

/* Reads the number whose first digit is at `start`. */
NumberToken lexer_read_number(const char *start, bool is_negative);

/* Whether the token is spelled exactly so. */
bool token_is(const Token *token, const char *spelling);
