/* #input and #output. */
#include <string.h>

#include "parse/parser.h"

enum { MAX_PLACES = 18 };

/* The name of a column or table, bare or quoted. */
static const char *parse_label(Parser *parser, const char *wanted) {
    Workspace *workspace = parser->workspace;
    Text text = parser->token.text;
    if (parser->token.kind == TOKEN_STRING) {
        text = value_text(workspace->store, parse_string(parser));
    } else if (!parser_accept(parser, TOKEN_NAME) && !parser_accept(parser, TOKEN_VARIABLE)) {
        parser_unexpected(parser, wanted);
    }
    return workspace_copy(workspace, parser->syntax->lasting, text);
}

static int parse_places(Parser *parser) {
    parser_expect_last(parser, TOKEN_NUMBER, "the number of places");
    NumberToken places = lexer_read_number(parser->token.text.bytes, false);
    if (places.problem != NULL || places.is_decimal || places.number.mantissa > MAX_PLACES) {
        parser_unexpected(parser, "a number of places from 0 to 18");
    }
    parser_advance(parser);
    parser_expect(parser, TOKEN_CLOSE, "`)`");
    return (int)places.number.mantissa;
}

static const ColumnType *parse_type(Parser *parser) {
    for (const ColumnType *type = COLUMN_TYPES; type < COLUMN_TYPES + COLUMN_TYPE_COUNT; type++) {
        if (type->name && parser_accept_word(parser, type->name)) {
            return type;
        }
    }
    /* Failing jumps out of this function, so the list must be freed before. */
    char wanted[256];
    char *names = column_types_list();
    g_snprintf(wanted, sizeof wanted, "a type: %s", names);
    g_free(names);
    parser_unexpected(parser, wanted);
}

static Column parse_column(Parser *parser, const ColumnType *default_type) {
    Column column = {.type = default_type, .places = -1, .location = parser->token.location};
    column.name = parse_label(parser, "the name of a column, bare or in double quotes");
    if (parser_accept(parser, TOKEN_COLON)) {
        column.type = parse_type(parser);
    }
    if (column_holds(&column, HOLDS_DECIMALS) && parser_accept(parser, TOKEN_OPEN)) {
        column.places = parse_places(parser);
    }
    return column;
}

static Column *keep_columns(Parser *parser, const Column *columns, unsigned count) {
    Column *kept =
        workspace_allocate(parser->workspace, parser->syntax->lasting, count, sizeof(Column));
    for (unsigned i = 0; i < count; i++) {
        kept[i] = columns[i];
    }
    return kept;
}

/* `name(columns) = column`, where both the columns and the value may be left out. */
static Declaration parse_link(Parser *parser, DeclarationKind kind, Location location) {
    Workspace *workspace = parser->workspace;
    const ColumnType *default_type = kind == DECLARE_INPUT ? COLUMN_STRING : COLUMN_ANY;
    Signature signature = {.is_negated = parser_accept_word(parser, "-")};
    parser_expect_last(parser, TOKEN_NAME, "the name of a relation or function");
    signature.name = workspace_string(workspace, parser->token.text);
    parser_advance(parser);
    LIST(Column) columns = {0};
    if (parser_accept(parser, TOKEN_OPEN)) {
        do {
            LIST_PUSH(workspace, &columns, parse_column(parser, default_type));
        } while (parser_accept(parser, TOKEN_COMMA));
        parser_expect(parser, TOKEN_CLOSE, "`,` or `)` (a name with spaces goes in double quotes)");
    }
    if (columns.count > MAX_ARITY) {
        workspace_limit(workspace, location, MAX_ARITY, "arguments",
                        "split them over several symbols");
    }
    signature.arity = columns.count;
    signature.is_function = parser_accept_word(parser, "=");
    if (signature.is_function) {
        LIST_PUSH(workspace, &columns, parse_column(parser, default_type));
    }
    return (Declaration){.kind = kind,
                         .has_signature = true,
                         .signature = signature,
                         .location = location,
                         .columns = keep_columns(parser, columns.items, columns.count)};
}

static void parse_table(Parser *parser, Declaration declaration, const char *preposition) {
    if (!parser_accept_word(parser, preposition)) {
        parser_unexpected(
            parser, workspace_format(parser->workspace, "`%s` and a table's name", preposition));
    }
    declaration.table = parse_label(parser, "the name of a table");
    if (parser->token.kind == TOKEN_DOT &&
        strncmp(parser->lexer.next, "csv.", strlen("csv.")) == 0) {
        Location location = parser->token.location;
        parser_advance(parser);
        parser_fail(parser, location,
                    "name the table here, without `.csv`; the caller says where it is");
    }
    parser_expect_last(parser, TOKEN_DOT, "`.`");
    parser_declare(parser, declaration);
}

void parse_input(Parser *parser, Location location) {
    Declaration declaration = parse_link(parser, DECLARE_INPUT, location);
    if (parser_accept_word(parser, "if")) {
        Column condition = parse_column(parser, COLUMN_BOOL);
        if (condition.type != COLUMN_BOOL) {
            parser_fail(parser, condition.location,
                        "the column after `if` is a bool; drop its type");
        }
        declaration.condition = keep_columns(parser, &condition, 1);
    }
    parse_table(parser, declaration, "from");
}

void parse_output(Parser *parser, Location location) {
    parse_table(parser, parse_link(parser, DECLARE_OUTPUT, location), "to");
}
