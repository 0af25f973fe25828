/* #input and #output. */
#include <string.h>

#include "parse/parser.h"

enum { MAX_PLACES = 38 };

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
        parser_unexpected(parser, "a number of places from 0 to 38");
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

/* What may follow a column's name: `:TYPE`, and in an #input `required` or `optional`. */
static void parse_column_tail(Parser *parser, DeclarationKind kind, Column *column) {
    if (parser_accept(parser, TOKEN_COLON)) {
        column->type = parse_type(parser);
    }
    if (column_holds(column, HOLDS_DECIMALS) && parser_accept(parser, TOKEN_OPEN)) {
        column->places = parse_places(parser);
    }
    if (kind == DECLARE_INPUT && parser_accept_word(parser, "required")) {
        column->presence = PRESENCE_REQUIRED;
    } else if (kind == DECLARE_INPUT && parser_accept_word(parser, "optional")) {
        column->presence = PRESENCE_OPTIONAL;
    }
}

static Column start_column(const Parser *parser, DeclarationKind kind) {
    return (Column){.type = kind == DECLARE_INPUT ? COLUMN_STRING : COLUMN_ANY,
                    .places = -1,
                    .location = parser->token.location};
}

static Column parse_row_number(Parser *parser, DeclarationKind kind) {
    Column column = {"#row", COLUMN_INT, -1, parser->token.location, .is_row_number = true};
    if (kind != DECLARE_INPUT) {
        parser_fail(parser, column.location,
                    "only an #input has `#row`; give this column a name, like `row`");
    }
    parser_advance(parser);
    parse_column_tail(parser, kind, &column);
    if (column.type != COLUMN_INT) {
        parser_fail(parser, column.location, "`#row` is an int; drop its type");
    }
    column.presence = PRESENCE_UNSTATED;
    return column;
}

static const char COLUMN_WANTED[] = "the name of a column, bare or in double quotes";

static Column parse_column(Parser *parser, DeclarationKind kind) {
    if (token_is(&parser->token, "#row")) {
        return parse_row_number(parser, kind);
    }
    Column column = start_column(parser, kind);
    column.name = parse_label(parser, COLUMN_WANTED);
    parse_column_tail(parser, kind, &column);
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

static Mention parse_mention(Parser *parser, const char *wanted) {
    parser_expect_last(parser, TOKEN_NAME, wanted);
    Mention mention = {workspace_string(parser->workspace, parser->token.text),
                       parser->token.location};
    parser_advance(parser);
    return mention;
}

typedef LIST(Column) ColumnList;

/* `name(columns) = column`, where both the columns and the value may be left out. */
static Signature parse_signature(Parser *parser, const Declaration *link, ColumnList *columns) {
    Workspace *workspace = parser->workspace;
    Signature signature = {.is_negated = parser_accept_word(parser, "-")};
    signature.name = parse_mention(parser, "the name of a relation or function").name;
    if (parser_accept(parser, TOKEN_OPEN)) {
        do {
            LIST_PUSH(workspace, columns, parse_column(parser, link->kind));
        } while (parser_accept(parser, TOKEN_COMMA));
        parser_expect(parser, TOKEN_CLOSE, "`,` or `)` (a name with spaces goes in double quotes)");
    }
    if (columns->count > MAX_ARITY) {
        workspace_limit(workspace, link->location, MAX_ARITY, "arguments",
                        "split them over several symbols");
    }
    signature.arity = columns->count;
    signature.is_function = parser_accept_word(parser, "=");
    if (signature.is_function) {
        LIST_PUSH(workspace, columns, parse_column(parser, link->kind));
    }
    return signature;
}

/* `FUNCTION = COLUMN`, or `FUNCTION` for the column of that name. */
static void parse_field(Parser *parser, Declaration *link, ColumnList *columns) {
    Workspace *workspace = parser->workspace;
    Column column = start_column(parser, link->kind);
    Text name = parser->token.text;
    LIST_PUSH(workspace, &link->clauses.fields,
              parse_mention(parser, "the name of a function, as in `with owed = \"Amount due\"`"));
    if (parser_accept_word(parser, "=")) {
        column = parse_column(parser, link->kind);
    } else {
        column.name = workspace_copy(workspace, parser->syntax->lasting, name);
        parse_column_tail(parser, link->kind, &column);
    }
    LIST_PUSH(workspace, columns, column);
    if (columns->count > MAX_WIDTH) {
        workspace_limit(workspace, link->location, MAX_WIDTH, "columns",
                        "split them over several tables");
    }
}

static void parse_condition_column(Parser *parser, Declaration *link) {
    if (link->kind != DECLARE_INPUT || link->condition || !parser_accept_word(parser, "if")) {
        return;
    }
    Column condition = {.type = COLUMN_BOOL, .places = -1, .location = parser->token.location};
    condition.name = parse_label(parser, COLUMN_WANTED);
    parse_column_tail(parser, link->kind, &condition);
    if (condition.type != COLUMN_BOOL) {
        parser_fail(parser, condition.location, "the column after `if` is a bool; drop its type");
    }
    link->condition = keep_columns(parser, &condition, 1);
}

/* All up to `from` or `to`. An `if` may stand on either side of `with`. */
static void parse_link(Parser *parser, Declaration *link) {
    ColumnList columns = {0};
    link->has_signature = true;
    link->signature = parse_signature(parser, link, &columns);
    parse_condition_column(parser, link);
    if (parser_accept_word(parser, "with")) {
        do {
            parse_field(parser, link, &columns);
        } while (parser_accept(parser, TOKEN_COMMA));
    }
    parse_condition_column(parser, link);
    link->columns = keep_columns(parser, columns.items, columns.count);
}

static const char *parse_table(Parser *parser, const char *preposition) {
    if (!parser_accept_word(parser, preposition)) {
        parser_unexpected(
            parser, workspace_format(parser->workspace, "`%s` and a table's name", preposition));
    }
    const char *table = parse_label(parser, "the name of a table");
    if (parser->token.kind == TOKEN_DOT &&
        (strncmp(parser->lexer.next, "csv.", strlen("csv.")) == 0 ||
         strncmp(parser->lexer.next, "csv else ", strlen("csv else ")) == 0)) {
        Location location = parser->token.location;
        parser_advance(parser);
        parser_fail(parser, location,
                    "name the table here, without `.csv`; the caller says where it is");
    }
    return table;
}

/* `distinct` is the symbol's own name unless another name follows. */
static bool at_distinct(const Parser *parser) {
    Lexer ahead = parser->lexer;
    Token next = lexer_next(&ahead);
    Token after = lexer_next(&ahead);
    bool starts_clause =
        (token_is(&next, "from") || token_is(&next, "if") || token_is(&next, "with")) &&
        after.kind != TOKEN_OPEN && !token_is(&after, "=");
    return token_is(&parser->token, "distinct") &&
           (token_is(&next, "-") || (next.kind == TOKEN_NAME && !starts_clause));
}

/* A word that starts a line may be the next statement, after a forgotten full stop. */
static bool accept_clause(Parser *parser, const char *word) {
    TokenKind next = parser_peek(parser).kind;
    return next != TOKEN_DOT && next != TOKEN_IF && next != TOKEN_OPEN &&
           parser_accept_word(parser, word);
}

void parse_input(Parser *parser, Location location) {
    Declaration link = {.kind = DECLARE_INPUT, .location = location};
    link.clauses.is_distinct = at_distinct(parser) && parser_accept(parser, TOKEN_NAME);
    parse_link(parser, &link);
    link.table = parse_table(parser, "from");
    Location clause = parser->token.location;
    if (accept_clause(parser, "else")) {
        if (link.clauses.fields.count == 0 && !link.signature.is_function) {
            parser_fail(parser, clause,
                        "`else` is for the cells of functions, and this #input has none; name "
                        "them after `with`");
        }
        link.clauses.faults = parse_mention(parser, "the name of a relation for the bad cells");
    }
    parser_expect_last(parser, TOKEN_DOT, "`.`");
    parser_declare(parser, link);
}

static OrderItem parse_order_item(Parser *parser) {
    OrderItem item = {.column.location = parser->token.location};
    const char *name = parse_label(parser, COLUMN_WANTED);
    item.column.name = workspace_string(parser->workspace, (Text){name, strlen(name)});
    item.is_descending = parser_accept_word(parser, "desc");
    if (!item.is_descending) {
        parser_accept_word(parser, "asc");
    }
    return item;
}

void parse_output(Parser *parser, Location location) {
    Declaration link = {.kind = DECLARE_OUTPUT, .location = location};
    parse_link(parser, &link);
    link.table = parse_table(parser, "to");
    if (accept_clause(parser, "order")) {
        if (!parser_accept_word(parser, "by")) {
            parser_unexpected(parser, "`by` and a column");
        }
        do {
            LIST_PUSH(parser->workspace, &link.clauses.order, parse_order_item(parser));
        } while (parser_accept(parser, TOKEN_COMMA));
    }
    if (accept_clause(parser, "limit")) {
        link.clauses.limit = parse_term(parser);
    }
    parser_expect_last(parser, TOKEN_DOT, "`.`");
    parser_declare(parser, link);
}
