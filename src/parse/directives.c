/* The directives that declare something, and those that are not supported. */
#include <string.h>

#include "base/spelling.h"
#include "parse/parser.h"

/* Whether `name/arity.` comes next. */
static bool at_signature(const Parser *parser) {
    Lexer ahead = parser->lexer;
    Token name = token_is(&parser->token, "-") ? lexer_next(&ahead) : parser->token;
    Token slash = lexer_next(&ahead);
    return name.kind == TOKEN_NAME && token_is(&slash, "/") &&
           lexer_next(&ahead).kind == TOKEN_NUMBER && lexer_next(&ahead).kind == TOKEN_DOT;
}

/* Whether `name(X,Y).` comes next, which clingo{f} writes for `name/2.` */
static bool at_pattern(const Parser *parser) {
    Lexer ahead = parser->lexer;
    Token name = token_is(&parser->token, "-") ? lexer_next(&ahead) : parser->token;
    TokenKind kind = lexer_next(&ahead).kind;
    while (kind == TOKEN_OPEN || kind == TOKEN_VARIABLE || kind == TOKEN_ANONYMOUS ||
           kind == TOKEN_COMMA || kind == TOKEN_CLOSE) {
        kind = lexer_next(&ahead).kind;
    }
    return name.kind == TOKEN_NAME && kind == TOKEN_DOT;
}

static unsigned parse_arity(Parser *parser) {
    parser_expect_last(parser, TOKEN_NUMBER, "the number of arguments");
    NumberToken arity = lexer_read_number(parser->token.text.bytes, false);
    if (arity.is_decimal) {
        parser_unexpected(parser, "a whole number of arguments");
    }
    if (arity.problem != NULL || arity.number.mantissa > MAX_ARITY) {
        workspace_limit(parser->workspace, parser->token.location, MAX_ARITY, "arguments",
                        "split them over several symbols");
    }
    parser_advance(parser);
    return (unsigned)arity.number.mantissa;
}

static Signature parse_signature(Parser *parser, bool allows_pattern) {
    Signature signature = {.is_negated = parser_accept_word(parser, "-")};
    parser_expect_last(parser, TOKEN_NAME, "`name/arity`");
    signature.name = workspace_string(parser->workspace, parser->token.text);
    parser_advance(parser);
    if (parser_accept_word(parser, "/")) {
        signature.arity = parse_arity(parser);
    } else if (!allows_pattern) {
        parser_unexpected(parser, "`/` and the number of arguments");
    } else if (parser_accept(parser, TOKEN_OPEN)) {
        signature.arity = parse_terms(parser).count;
        parser_expect(parser, TOKEN_CLOSE, "`,` or `)`");
    }
    return signature;
}

/* Signatures between commas, and the full stop. clingo{f}'s directives may have none. */
static void parse_signatures(Parser *parser, DeclarationKind kind, Location location) {
    bool is_modern = kind == DECLARE_FUNCTION || kind == DECLARE_DEFINED || kind == DECLARE_PROJECT;
    if (!is_modern && parser->token.kind == TOKEN_DOT) {
        parser_declare(parser, (Declaration){.kind = kind, .location = location});
        return;
    }
    do {
        Declaration declaration = {
            .kind = kind, .has_signature = true, .location = parser->token.location};
        declaration.signature = parse_signature(parser, !is_modern);
        parser_declare(parser, declaration);
    } while (parser_accept(parser, TOKEN_COMMA));
    parser_expect_last(parser, TOKEN_DOT, "`.`");
}

static void parse_function(Parser *parser, Location location) {
    parse_signatures(parser, DECLARE_FUNCTION, location);
}

static void parse_defined(Parser *parser, Location location) {
    parse_signatures(parser, DECLARE_DEFINED, location);
}

static void parse_nherb(Parser *parser, Location location) {
    parser->syntax->has_nherb = true;
    parse_signatures(parser, DECLARE_NHERB, location);
}

static void parse_hide(Parser *parser, Location location) {
    bool is_nherb = parser_accept_word(parser, "#nherb");
    parser->syntax->has_hide |= !is_nherb;
    parse_signatures(parser, is_nherb ? DECLARE_HIDE_NHERB : DECLARE_HIDE, location);
}

static void parse_show(Parser *parser, Location location) {
    if (parser_accept_word(parser, "#nherb")) {
        parse_signatures(parser, DECLARE_SHOW_NHERB, location);
    } else if (parser->token.kind == TOKEN_DOT || at_signature(parser) ||
               (parser->syntax->has_hide && at_pattern(parser))) {
        parse_signatures(parser, DECLARE_SHOW, location);
    } else {
        parse_show_term(parser, location);
    }
}

static void parse_project(Parser *parser, Location location) {
    if (at_signature(parser)) {
        parse_signatures(parser, DECLARE_PROJECT, location);
    } else {
        parse_project_atom(parser, location);
    }
}

Declaration parse_name_equals_term(Parser *parser) {
    Declaration declaration = {
        .kind = DECLARE_CONSTANT, .has_signature = true, .location = parser->token.location};
    parser_expect_last(parser, TOKEN_NAME, "a name that starts with a lower-case letter");
    declaration.signature.name = workspace_string(parser->workspace, parser->token.text);
    parser_advance(parser);
    if (!parser_accept_word(parser, "=")) {
        parser_unexpected(parser, "`=` and the constant's value");
    }
    Tree term = parse_term(parser);
    if (node_contains(term, NODE_TOTAL)) {
        parser_fail(parser, term->location,
                    "a constant cannot hold an aggregate; make it a function");
    }
    if (node_contains(term, NODE_VARIABLE) || node_contains(term, NODE_ANONYMOUS) ||
        node_contains(term, NODE_POOL) || node_contains(term, NODE_INTERVAL)) {
        parser_fail(parser, term->location,
                    "a constant is one term, with no variable, pool or interval; a text goes in "
                    "double quotes");
    }
    declaration.tree = term;
    return declaration;
}

static void parse_const(Parser *parser, Location location G_GNUC_UNUSED) {
    Declaration declaration = parse_name_equals_term(parser);
    parser_expect_last(parser, TOKEN_DOT, "`.`");
    if (parser_peek(parser).kind == TOKEN_OPEN_BRACKET) {
        parser_advance(parser);
        parser_advance(parser);
        if (parser_accept_word(parser, "override")) {
            declaration.rank = RANK_OVERRIDE;
        } else if (!parser_accept_word(parser, "default")) {
            parser_unexpected(parser, "`default` or `override`");
        }
        parser_expect_last(parser, TOKEN_CLOSE_BRACKET, "`]`");
    }
    parser_declare(parser, declaration);
}

static void parse_domain(Parser *parser, Location location G_GNUC_UNUSED) {
    do {
        Tree atom = parse_literal(parser);
        if (atom->kind != NODE_PREDICATE || atom->sign != SIGN_POSITIVE ||
            !node_contains(atom, NODE_VARIABLE)) {
            parser_fail(parser, atom->location,
                        "#domain takes an atom with a variable, as in `#domain person(P).`");
        }
        parser_declare(
            parser,
            (Declaration){.kind = DECLARE_DOMAIN, .tree = atom, .location = atom->location});
    } while (parser_accept(parser, TOKEN_COMMA) || parser_accept(parser, TOKEN_SEMICOLON));
    parser_expect_last(parser, TOKEN_DOT, "`.`");
}

static void parse_include(Parser *parser, Location location) {
    if (token_is(&parser->token, "<")) {
        parser_fail(parser, location,
                    "`#include <...>` loads a script for multi-shot solving, which is not "
                    "supported; give the number of steps as a #const");
    }
    parser_expect_last(parser, TOKEN_STRING, "a file name in double quotes");
    const char *path = workspace_spelling(parser->workspace, parse_string(parser));
    parser_expect_last(parser, TOKEN_DOT, "`.`");
    if (parser->syntax->forbids_includes) {
        parser_fail(parser, location, "#include is turned off here; paste in the file's text");
    }
    parse_included_file(parser->syntax, path, location);
}

static void parse_program_part(Parser *parser, Location location) {
    bool is_base = parser_accept_word(parser, "base");
    if (is_base && parser_accept(parser, TOKEN_OPEN)) {
        is_base = parser_accept(parser, TOKEN_CLOSE);
    }
    if (!is_base) {
        parser_fail(parser, location,
                    "#program parts other than `base` are for multi-shot solving, which is not "
                    "supported; give the steps as a relation");
    }
    parser_expect_last(parser, TOKEN_DOT, "`.`");
}

static void refuse_script(Parser *parser, Location location) {
    while (parser->token.kind != TOKEN_END && !token_is(&parser->token, "#end")) {
        parser_advance(parser);
    }
    parser_fail(parser, location,
                "#script is not supported; compute with the built-in functions, or drive the "
                "program from Python or C");
}

static void refuse_theory(Parser *parser, Location location) {
    parser_fail(parser, location,
                "#theory and theory atoms are not supported; use functions and comparisons");
}

static void refuse_edge(Parser *parser, Location location) {
    parser_fail(parser, location,
                "#edge is not supported; derive reachability with rules, and forbid cycles with a "
                "constraint");
}

static const struct {
    const char *keyword;
    void (*parse)(Parser *parser, Location location); /* NULL if the keyword may start a rule */
} KEYWORDS[] = {
    {"#const", parse_const},
    {"#default", parse_default},
    {"#defined", parse_defined},
    {"#domain", parse_domain},
    {"#edge", refuse_edge},
    {"#external", parse_external},
    {"#function", parse_function},
    {"#heuristic", parse_heuristic},
    {"#hide", parse_hide},
    {"#include", parse_include},
    {"#input", parse_input},
    {"#maximize", parse_maximize},
    {"#maximise", parse_maximize},
    {"#minimize", parse_minimize},
    {"#minimise", parse_minimize},
    {"#nherb", parse_nherb},
    {"#output", parse_output},
    {"#program", parse_program_part},
    {"#project", parse_project},
    {"#script", refuse_script},
    {"#show", parse_show},
    {"#theory", refuse_theory},
    {"#avg", NULL},
    {"#true", NULL},
    {"#false", NULL},
};

/* NULL if none is near. */
static const char *nearest_keyword(Text word) {
    Speller speller = {.word = word};
    const char *nearest = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(KEYWORDS) + aggregate_count(); i++) {
        const char *keyword = i < G_N_ELEMENTS(KEYWORDS)
                                  ? KEYWORDS[i].keyword
                                  : aggregate_definition(i - G_N_ELEMENTS(KEYWORDS))->spelling;
        nearest = speller_offer(&speller, (Text){keyword, strlen(keyword)}) ? keyword : nearest;
    }
    return nearest;
}

bool parse_directive(Parser *parser) {
    Token token = parser->token;
    if (parser_at_term(parser) || parser_at_aggregate(parser)) {
        return false;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(KEYWORDS); i++) {
        if (!token_is(&token, KEYWORDS[i].keyword)) {
            continue;
        }
        if (KEYWORDS[i].parse != NULL) {
            parser_advance(parser);
            KEYWORDS[i].parse(parser, token.location);
        }
        return KEYWORDS[i].parse != NULL;
    }
    const char *nearest = nearest_keyword(token.text);
    const char *advice = nearest == NULL
                             ? "the manual lists them"
                             : workspace_format(parser->workspace, "did you mean `%s`?", nearest);
    parser_fail(parser, token.location,
                workspace_format(parser->workspace, "`%.*s` is not a supported directive; %s",
                                 (int)token.text.length, token.text.bytes, advice));
}
