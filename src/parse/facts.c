/* Reads ground facts straight into rows, without tokens or trees. It takes only the common forms,
 * and leaves every other statement, and every error, to the parser. */
#include <string.h>

#include "parse/parser.h"

enum {
    PENDING_TEXTS = 1024,
    RECENT_BATCHES = 64,
    FACTS_PER_POLL = 4096,
    NESTED_DEPTH = 16,
    NESTED_ARITY = 16,
};

typedef enum { CELL_VALUE, CELL_DECIMAL, CELL_STRING, CELL_SYMBOL } FactArgumentKind;

/* An argument. A string or symbol is still only a text. */
typedef struct {
    FactArgumentKind kind;
    Value value;
    Text text;
} FactArgument;

/* A place in a row that waits for a text to be interned. */
typedef struct {
    size_t row;
    uint32_t batch;
    uint16_t text;
    uint8_t column;
    bool is_symbol;
} Hole;

typedef struct {
    Text name;
    Signature signature;
    const Source *source;
    uint32_t batch;
} RecentBatch;

typedef struct FactScanner {
    SignatureMap *batches; /* the latest of each signature */
    RecentBatch recent[RECENT_BATCHES];
    FactArgument cells[MAX_WIDTH];
    unsigned text_count;
    unsigned hole_count;
    Text texts[PENDING_TEXTS + MAX_WIDTH];
    Value strings[PENDING_TEXTS + MAX_WIDTH];
    Hole holes[PENDING_TEXTS + MAX_WIDTH];
} FactScanner;

static Value symbol_named(Workspace *workspace, Value name) {
    Value symbol = VALUE_UNDEFINED;
    workspace_require(workspace,
                      store_compound(workspace->store, (Compound){.name = name}, &symbol));
    return symbol;
}

void fact_scanner_flush(Syntax *syntax) {
    Workspace *workspace = syntax->workspace;
    FactScanner *scanner = syntax->scanner;
    workspace_require(workspace, store_strings(workspace->store, scanner->texts,
                                               scanner->text_count, scanner->strings));
    for (unsigned i = 0; i < scanner->hole_count; i++) {
        Hole hole = scanner->holes[i];
        Value string = scanner->strings[hole.text];
        syntax->batches.items[hole.batch].rows.columns[hole.column][hole.row] =
            hole.is_symbol ? symbol_named(workspace, string) : string;
    }
    scanner->text_count = scanner->hole_count = 0;
}

void fact_scanner_free(Syntax *syntax) {
    if (syntax->scanner != NULL) {
        signature_map_free(syntax->scanner->batches);
        syntax->scanner = NULL;
    }
}

static inline const char *skip_spaces(const char *next) {
    while (*next == ' ') {
        next++;
    }
    return next;
}

static inline bool same_text(Text left, Text right) {
    return left.length == right.length && memcmp(left.bytes, right.bytes, left.length) == 0;
}

/* The scanning functions give the place after what they read, or NULL to leave it to the parser. */
static inline const char *scan_name(const char *start, Text *name) {
    if (*start < 'a' || *start > 'z') {
        return NULL;
    }
    const char *end = start + 1;
    while ((*end >= 'a' && *end <= 'z') || lexer_is_name_character(*end)) {
        end++;
    }
    *name = (Text){start, (size_t)(end - start)};
    return same_text(*name, (Text){"not", 3}) ? NULL : end;
}

/* UTF-8 that starts with a byte below 0xcc is below U+0300, and always in composed form. */
static inline const char *scan_string(const char *start, FactArgument *cell) {
    const char *end = start;
    unsigned all_bits = 0;
    for (; *end != '"'; end++) {
        unsigned byte = (unsigned char)*end;
        if (byte < ' ' || byte == '\\' || byte >= 0xcc) {
            return NULL;
        }
        all_bits |= byte;
    }
    cell->kind = CELL_STRING;
    cell->text = (Text){start, (size_t)(end - start)};
    return all_bits < 0x80 || g_utf8_validate_len(start, cell->text.length, NULL) ? end + 1 : NULL;
}

static inline const char *scan_number(Workspace *workspace, const char *start, FactArgument *cell) {
    bool is_negative = *start == '-';
    if (!g_ascii_isdigit(start[is_negative])) {
        return NULL;
    }
    NumberToken token = lexer_read_number(start + is_negative, is_negative);
    if (token.problem != NULL) {
        return NULL;
    }
    cell->kind = token.is_decimal ? CELL_DECIMAL : CELL_VALUE;
    WideInteger mantissa = token.number.mantissa;
    if (!token.is_decimal && mantissa >= VALUE_SMALL_MIN && mantissa <= VALUE_SMALL_MAX) {
        cell->value = value_from_small((int64_t)mantissa);
    } else {
        workspace_require(workspace, store_number(workspace->store, token.number, &cell->value));
    }
    return token.end;
}

static const char *scan_compound(Syntax *syntax, const char *next, unsigned depth,
                                 FactArgument *cell);

static inline const char *scan_cell(Syntax *syntax, const char *next, unsigned depth,
                                    FactArgument *cell) {
    next = skip_spaces(next);
    if (*next == '"') {
        next = scan_string(next + 1, cell);
    } else if (*next >= 'a') {
        cell->kind = CELL_SYMBOL;
        next = scan_name(next, &cell->text);
        next = next != NULL && *next == '(' ? scan_compound(syntax, next, depth + 1, cell) : next;
    } else {
        next = scan_number(syntax->workspace, next, cell);
    }
    return next == NULL ? NULL : skip_spaces(next);
}

/* The arguments of a compound term whose name is in the cell. */
static const char *scan_compound(Syntax *syntax, const char *next, unsigned depth,
                                 FactArgument *cell) {
    Workspace *workspace = syntax->workspace;
    Value arguments[NESTED_ARITY];
    Compound compound = {.arguments = arguments};
    do {
        FactArgument argument = {0};
        bool has_room = depth < NESTED_DEPTH && compound.arity < NESTED_ARITY;
        next = has_room ? scan_cell(syntax, next + 1, depth, &argument) : NULL;
        if (next == NULL || argument.kind == CELL_DECIMAL) {
            return NULL;
        }
        Value value = argument.kind == CELL_VALUE ? argument.value
                                                  : workspace_string(workspace, argument.text);
        arguments[compound.arity++] =
            argument.kind == CELL_SYMBOL ? symbol_named(workspace, value) : value;
    } while (*next == ',');
    compound.name = workspace_string(workspace, cell->text);
    cell->kind = CELL_VALUE;
    workspace_require(workspace, store_compound(workspace->store, compound, &cell->value));
    return *next == ')' ? next + 1 : NULL;
}

/* Fills the scanner's cells, and all of the signature but its name. */
static inline const char *scan_fact(Syntax *syntax, const char *next, Text *name,
                                    Signature *signature) {
    FactArgument *cells = syntax->scanner->cells;
    *signature = (Signature){.is_negated = *next == '-'};
    next = scan_name(next + signature->is_negated, name);
    if (next != NULL && *next == '(') {
        do {
            next = scan_cell(syntax, next + 1, 0, &cells[signature->arity++]);
        } while (next != NULL && *next == ',' && signature->arity < MAX_ARITY);
        next = next != NULL && *next == ')' ? skip_spaces(next + 1) : NULL;
    }
    if (next != NULL && *next == '=' && !signature->is_negated) {
        signature->is_function = true;
        next = scan_cell(syntax, next + 1, 0, &cells[signature->arity]);
    }
    return next != NULL && next[0] == '.' && next[1] != '.' ? next + 1 : NULL;
}

static uint32_t find_batch(Syntax *syntax, Lexer *lexer, Signature signature) {
    Workspace *workspace = syntax->workspace;
    uint32_t number = signature_map_get(syntax->scanner->batches, signature);
    if (number != SIGNATURE_ABSENT &&
        syntax->batches.items[number].location.source == lexer->source) {
        return number;
    }
    FactBatch batch = {
        .signature = signature,
        .location = lexer_location(lexer),
        .rows = {.memory = workspace->memory, .width = signature.arity + signature.is_function}};
    number = (uint32_t)syntax->batches.count;
    workspace_require(workspace, VECTOR_PUSH(workspace->memory, &syntax->batches, batch));
    signature_map_put(syntax->scanner->batches, signature, number);
    return number;
}

static inline uint32_t batch_for(Syntax *syntax, Lexer *lexer, Text name, Signature signature) {
    size_t hash = name.length * 7 + (size_t)name.bytes[0] * 3 +
                  (size_t)name.bytes[name.length - 1] + signature.arity;
    RecentBatch *recent = &syntax->scanner->recent[hash % RECENT_BATCHES];
    if (recent->source != lexer->source || recent->signature.arity != signature.arity ||
        recent->signature.is_negated != signature.is_negated ||
        recent->signature.is_function != signature.is_function || !same_text(recent->name, name)) {
        signature.name = workspace_string(syntax->workspace, name);
        *recent =
            (RecentBatch){name, signature, lexer->source, find_batch(syntax, lexer, signature)};
    }
    return recent->batch;
}

/* The facts about one thing tend to follow each other, so a repeated text is interned once. */
static inline void leave_hole(FactScanner *scanner, Hole hole, Text text) {
    if (scanner->text_count == 0 || !same_text(scanner->texts[scanner->text_count - 1], text)) {
        scanner->texts[scanner->text_count++] = text;
    }
    hole.text = (uint16_t)(scanner->text_count - 1);
    scanner->holes[scanner->hole_count++] = hole;
}

static inline void add_row(Syntax *syntax, uint32_t number, unsigned line) {
    Workspace *workspace = syntax->workspace;
    FactScanner *scanner = syntax->scanner;
    FactBatch *batch = &syntax->batches.items[number];
    size_t row = batch->rows.count;
    if (row >= batch->rows.capacity) {
        workspace_require(workspace, rows_reserve(&batch->rows, row * 2 + 1));
    }
    workspace_require(workspace, VECTOR_PUSH(workspace->memory, &batch->lines, line));
    for (unsigned column = 0; column < batch->rows.width; column++) {
        const FactArgument *cell = &scanner->cells[column];
        if (cell->kind == CELL_STRING || cell->kind == CELL_SYMBOL) {
            Hole hole = {row, number, 0, (uint8_t)column, cell->kind == CELL_SYMBOL};
            leave_hole(scanner, hole, cell->text);
            batch->has_compounds |= hole.is_symbol;
            continue;
        }
        batch->rows.columns[column][row] = cell->value;
        batch->has_compounds |= value_is_compound(cell->value);
        if (cell->kind == CELL_DECIMAL) {
            column_set_add(&batch->decimals, column);
            syntax->has_decimals = true;
        }
    }
    batch->rows.count++;
    if (scanner->hole_count >= PENDING_TEXTS) {
        fact_scanner_flush(syntax);
    }
}

void parse_facts(Syntax *syntax, Lexer *lexer) {
    if (syntax->scanner == NULL) {
        syntax->scanner = NEW(syntax->workspace, FactScanner, 1);
        syntax->scanner->batches = signature_map_new();
    }
    for (size_t count = 1;; count++) {
        lexer_skip_blanks(lexer);
        Text name = {0};
        Signature signature = {0};
        const char *end = scan_fact(syntax, lexer->next, &name, &signature);
        if (end == NULL) {
            return;
        }
        add_row(syntax, batch_for(syntax, lexer, name, signature), lexer->line);
        lexer->next = end;
        if (count % FACTS_PER_POLL == 0) {
            workspace_poll(syntax->workspace);
        }
    }
}
