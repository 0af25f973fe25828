#include "parse/lexer.h"

#include <string.h>

#include "base/value/number.h"

/* Longer spellings come before their prefixes. */
static const struct {
    const char *spelling;
    TokenKind kind;
    unsigned variant;
} PUNCTUATION[] = {
    {"(", TOKEN_OPEN, 0},
    {")", TOKEN_CLOSE, 0},
    {",", TOKEN_COMMA, 0},
    {"..", TOKEN_INTERVAL, 0},
    {".", TOKEN_DOT, 0},
    {":-", TOKEN_IF, 0},
    {":+", TOKEN_RESTORE, 0},
    {":~", TOKEN_WEAK, 0},
    {":", TOKEN_COLON, 0},
    {";", TOKEN_SEMICOLON, 0},
    {"|", TOKEN_BAR, 0},
    {"@", TOKEN_AT, 0},
    {"{", TOKEN_OPEN_BRACE, 0},
    {"}", TOKEN_CLOSE_BRACE, 0},
    {"[", TOKEN_OPEN_BRACKET, 0},
    {"]", TOKEN_CLOSE_BRACKET, 0},
    {"==", TOKEN_RELATION, RELATION_EQUAL},
    {"=", TOKEN_RELATION, RELATION_EQUAL},
    {"!=", TOKEN_RELATION, RELATION_NOT_EQUAL},
    {"<>", TOKEN_RELATION, RELATION_NOT_EQUAL},
    {"<=", TOKEN_RELATION, RELATION_LESS_EQUAL},
    {"<", TOKEN_RELATION, RELATION_LESS},
    {">=", TOKEN_RELATION, RELATION_GREATER_EQUAL},
    {">", TOKEN_RELATION, RELATION_GREATER},
    {"#==", TOKEN_RELATION, RELATION_EQUAL},
    {"#=", TOKEN_RELATION, RELATION_EQUAL},
    {"#!=", TOKEN_RELATION, RELATION_NOT_EQUAL},
    {"#<=", TOKEN_RELATION, RELATION_LESS_EQUAL},
    {"#<", TOKEN_RELATION, RELATION_LESS},
    {"#>=", TOKEN_RELATION, RELATION_GREATER_EQUAL},
    {"#>", TOKEN_RELATION, RELATION_GREATER},
    {"+", TOKEN_OPERATOR, OPERATOR_ADD},
    {"-", TOKEN_OPERATOR, OPERATOR_SUBTRACT},
    {"**", TOKEN_OPERATOR, OPERATOR_POWER},
    {"*", TOKEN_OPERATOR, OPERATOR_MULTIPLY},
    {"/", TOKEN_OPERATOR, OPERATOR_DIVIDE},
    {"\\", TOKEN_OPERATOR, OPERATOR_MODULO},
    {"&", TOKEN_OPERATOR, OPERATOR_AND},
    {"?", TOKEN_OPERATOR, OPERATOR_OR},
    {"^", TOKEN_OPERATOR, OPERATOR_XOR},
    {"~", TOKEN_OPERATOR, OPERATOR_COMPLEMENT},
};

Lexer lexer_new(const Source *source) {
    return (Lexer){
        .source = source, .next = source->text, .line = 1, .counted = source->text, .column = 1};
}

static const char *source_end(const Lexer *lexer) {
    return lexer->source->text + lexer->source->length;
}

static bool is_continuation(char byte) {
    return ((unsigned char)byte & 0xc0) == 0x80;
}

Location lexer_location(Lexer *lexer) {
    for (; lexer->counted < lexer->next; lexer->counted++) {
        lexer->column += !is_continuation(*lexer->counted);
    }
    return (Location){lexer->source, lexer->line, lexer->column};
}

static void pass_line_break(Lexer *lexer) {
    lexer->counted = ++lexer->next;
    lexer->line++;
    lexer->column = 1;
}

/* A lone carriage return ends a comment too, or it would swallow the rest of such a file. */
static void skip_line_comment(Lexer *lexer) {
    const char *end = source_end(lexer);
    while (lexer->next < end && *lexer->next != '\n' && *lexer->next != '\r') {
        lexer->next++;
    }
}

/* Block comments nest, and may hold line comments. Stays put if this one never ends. */
static bool skip_block_comment(Lexer *lexer) {
    Lexer inside = *lexer;
    size_t depth = 0;
    do {
        const char *next = inside.next;
        if (next == source_end(lexer)) {
            return false;
        }
        if (next[0] == '%' && next[1] == '*') {
            depth++;
            inside.next += 2;
        } else if (next[0] == '*' && next[1] == '%') {
            depth--;
            inside.next += 2;
        } else if (next[0] == '%') {
            skip_line_comment(&inside);
        } else if (next[0] == '\n') {
            pass_line_break(&inside);
        } else {
            inside.next++;
        }
    } while (depth > 0);
    *lexer = inside;
    return true;
}

void lexer_skip_blanks(Lexer *lexer) {
    for (;;) {
        const char *next = lexer->next;
        if (next[0] == ' ' || next[0] == '\t' || next[0] == '\r' || next[0] == '\f') {
            lexer->next++;
        } else if (next[0] == '\n') {
            pass_line_break(lexer);
        } else if (next[0] == '%' && next[1] == '*') {
            if (!skip_block_comment(lexer)) {
                return;
            }
        } else if (next[0] == '%' || (next[0] == '#' && next[1] == '!' && next[2] != '=')) {
            skip_line_comment(lexer);
        } else {
            return;
        }
    }
}

static bool is_digit_in(char character, unsigned base) {
    return g_ascii_isxdigit(character) && (unsigned)g_ascii_xdigit_value(character) < base;
}

static unsigned prefixed_base(const char *start) {
    if (start[0] != '0') {
        return 10;
    }
    static const uint8_t BASES[UINT8_MAX + 1] = {['x'] = 16, ['o'] = 8, ['b'] = 2};
    unsigned base = BASES[(uint8_t)start[1]];
    return base != 0 && is_digit_in(start[2], base) ? base : 10;
}

/* These two read a number's digits into the token, and give false if it does not fit. */

static bool read_in_base(NumberToken *token, unsigned base) {
    WideInteger *magnitude = &token->number.mantissa;
    bool fits = true;
    for (; is_digit_in(*token->end, base); token->end++) {
        fits = fits && !__builtin_mul_overflow(*magnitude, base, magnitude) &&
               !__builtin_add_overflow(*magnitude, g_ascii_xdigit_value(*token->end), magnitude);
    }
    return fits && wide_fits_number(*magnitude);
}

/* Of a longer run than SHORT_DIGITS, `digits` gets nothing of use. */
static const char *take_digits(const char *next, uint64_t *digits) {
    for (; *next >= '0' && *next <= '9'; next++) {
        *digits = *digits * 10 + (unsigned)(*next - '0');
    }
    return next;
}

static bool read_in_tens(NumberToken *token) {
    const char *start = token->end;
    uint64_t digits = 0;
    const char *point = token->end = take_digits(start, &digits);
    ShortNumber number = {0};
    if (point[0] == '.' && g_ascii_isdigit(point[1])) {
        token->is_decimal = true;
        token->end = take_digits(point + 1, &digits);
        number.scale = (unsigned)(token->end - point - 1);
    }
    if (token->end - start > SHORT_DIGITS) {
        Text text = {start, (size_t)(token->end - start)};
        return number_parse(text, &token->number) == NUMBER_READ;
    }
    number.mantissa = (int64_t)digits;
    token->number = number_from_short(short_number_trim(number));
    return true;
}

NumberToken lexer_read_number(const char *start, bool is_negative) {
    unsigned base = prefixed_base(start);
    NumberToken token = {.end = base == 10 ? start : start + 2};
    bool fits = base == 10 ? read_in_tens(&token) : read_in_base(&token, base);
    if (start[0] == '0' && g_ascii_isdigit(start[1])) {
        token.problem = "a number cannot start with 0; drop the zeros, or put it in quotes";
    } else if (!fits) {
        token.problem = token.is_decimal
                            ? "a decimal has at most 38 digits and 38 places; round this one"
                            : "a number has at most 38 digits; put it in quotes if it is a code";
    } else if (is_negative) {
        token.number.mantissa = -token.number.mantissa;
    }
    return token;
}

static const char *skip_name(const char *next) {
    while (lexer_is_name_character(*next)) {
        next++;
    }
    return next;
}

static const char *read_word(const char *start, Token *token) {
    const char *letter = start + strspn(start, "_'");
    const char *end = skip_name(letter);
    if (g_ascii_islower(*letter)) {
        token->kind = end - start == 3 && memcmp(start, "not", 3) == 0 ? TOKEN_NOT : TOKEN_NAME;
    } else if (g_ascii_isupper(*letter)) {
        token->kind = TOKEN_VARIABLE;
    } else if (end - start == 1 && *start == '_') {
        token->kind = TOKEN_ANONYMOUS;
    } else {
        token->problem = *start == '\'' ? "a string is written in double quotes"
                                        : "a name needs a letter after its underscores";
    }
    return end;
}

static const char *read_string(const Lexer *lexer, Token *token) {
    const char *next = lexer->next + 1;
    for (; *next != '"'; next++) {
        if (*next == '\n' || next == source_end(lexer)) {
            token->problem = "this string does not end on its line; close it with `\"`";
            return next;
        }
        if (*next == '\\' && (next[1] == 'n' || next[1] == '"' || next[1] == '\\')) {
            next++;
        } else if (*next == '\\') {
            token->problem =
                "the escapes in a string are \\n, \\\" and \\\\; double this backslash";
        }
    }
    if (!g_utf8_validate_len(lexer->next, (gsize)(next - lexer->next), NULL)) {
        token->problem = "this string is not UTF-8 text; save the program as UTF-8";
    }
    token->kind = token->problem == NULL ? TOKEN_STRING : TOKEN_INVALID;
    return next + 1;
}

static const char *read_punctuation(const Lexer *lexer, Token *token) {
    const char *start = lexer->next;
    for (size_t i = 0; i < G_N_ELEMENTS(PUNCTUATION); i++) {
        const char *spelling = PUNCTUATION[i].spelling;
        if (*spelling == *start && strncmp(start, spelling, strlen(spelling)) == 0) {
            token->kind = PUNCTUATION[i].kind;
            token->variant = PUNCTUATION[i].variant;
            return start + strlen(spelling);
        }
    }
    if (*start == '%') {
        token->problem = "this comment never ends; close it with `*%`";
        return source_end(lexer);
    }
    token->problem = *start == '$' ? "constraint terms (`$`) are not supported; use functions"
                                   : "this character can stand only in a string or a comment; "
                                     "the program must be saved as UTF-8";
    const char *end = start + 1;
    while (is_continuation(*end)) {
        end++;
    }
    return end;
}

Token lexer_next(Lexer *lexer) {
    lexer_skip_blanks(lexer);
    Token token = {.kind = TOKEN_INVALID, .location = lexer_location(lexer)};
    const char *start = lexer->next;
    const char *end = start;
    if (start == source_end(lexer)) {
        token.kind = TOKEN_END;
    } else if (g_ascii_isdigit(*start)) {
        token.kind = TOKEN_NUMBER;
        end = lexer_read_number(start, false).end;
    } else if (lexer_is_name_character(*start)) {
        end = read_word(start, &token);
    } else if (*start == '"') {
        end = read_string(lexer, &token);
    } else if (*start == '#' && g_ascii_isalpha(start[1])) {
        token.kind = TOKEN_KEYWORD;
        end = strncmp(start, "#sum+", 5) == 0 ? start + 5 : skip_name(start + 1);
    } else {
        end = read_punctuation(lexer, &token);
    }
    token.text = (Text){start, (size_t)(end - start)};
    lexer->next = end;
    return token;
}

bool token_is(const Token *token, const char *spelling) {
    return token->text.length == strlen(spelling) &&
           memcmp(token->text.bytes, spelling, token->text.length) == 0;
}
