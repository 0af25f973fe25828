/* A compiled program: flat, safe rules over numbered symbols. Immutable once built.
 *
 * Nothing is left of pools, #const, #domain, choice bounds, nested functions or conditional
 * literals; docs/lowering.md shows what each becomes. */
#pragma once

#include "base/aggregate/aggregate.h"
#include "base/builtin/operator.h"
#include "base/memory/arena.h"
#include "base/memory/vector.h"
#include "base/rows/column.h"
#include "base/rows/rows.h"
#include "parse/source_text.h"

typedef uint32_t SymbolId;
#define NO_SYMBOL UINT32_MAX

typedef enum { TERM_CONSTANT, TERM_VARIABLE, TERM_COMPOUND, TERM_OPERATION } TermKind;

/* A term never reads a function: each read is a literal of its own. */
typedef struct Term {
    TermKind kind;
    Value value;        /* the constant, or a compound's name ("" for a tuple) */
    unsigned variable;  /* below the rule's variable_count */
    Operator operation; /* `-f(X)` is OPERATOR_NEGATE of a compound */
    unsigned argument_count;
    struct Term *arguments;
    bool is_decimal; /* a constant that was written as a decimal, or computed from one */
} Term;

typedef enum {
    /* `symbol(arguments)`, with any sign. */
    LITERAL_ATOM,
    /* `symbol(all but the last argument) = last argument`. Positive. Equal reads in a rule are one
     * literal, and a variable that the compiler made is the value of one read only. */
    LITERAL_READ,
    /* A read that occurs only under `not`. Always true: it sets its last argument, a variable that
     * only it defines, to the value or to "undefined". Its keys may be undefined themselves. */
    LITERAL_TRY_READ,
    /* Always true: sets `arguments[0]`, a variable that only it defines, to `left`, which may be
     * undefined. It computes an argument of a negated atom or of a TRY_READ from function values.
     * What the two TRY literals set is used only by them, by negated atoms, by negated comparisons
     * and as the bound of a negated aggregate. */
    LITERAL_TRY_LET,
    /* `left relation right`, with any sign. With an undefined side, `not` of it is true, so an
     * operation that reads no function is first moved out into a positive equation. A positive
     * equation binds: either side, once known, is matched against the other through compounds,
     * `+`, `-`, and `*` by a constant. */
    LITERAL_COMPARE,
    /* `arguments[0] = left..right`. Positive; it enumerates or tests. */
    LITERAL_RANGE,
    /* The value of the aggregate `symbol` for the group `arguments` passes all `guards`; any sign.
     * A positive one binds the variable of an `=` guard that nothing else binds. */
    LITERAL_AGGREGATE,
} LiteralKind;

/* `value relation bound`; the bound is a variable or a constant. */
typedef struct {
    Relation relation;
    Term bound;
} Guard;

typedef struct {
    LiteralKind kind;
    Sign sign;
    SymbolId symbol; /* NO_SYMBOL where it names none */
    unsigned argument_count;
    Term *arguments; /* variables and constants only; a variable may repeat */
    Relation relation;
    Term left, right;
    unsigned guard_count;
    Guard guards[2];
    bool is_test;         /* written `T = _`, so an operation that has no result is expected */
    bool skips_undecided; /* a TRY_READ that is false where the key is undecided */
    bool reads_keys;      /* an atom over some keys of `symbol`; see strata/hierarchy.h */
    Location location;    /* of the literal that the user wrote */
} Literal;

/* Whether the literal holds only where its symbol has a row. */
static inline bool literal_needs_row(const Literal *literal) {
    return literal->kind == LITERAL_READ ||
           (literal->kind == LITERAL_ATOM && literal->sign == SIGN_POSITIVE);
}

typedef enum {
    RULE_STRICT,
    /* `f(K) = V :- body, not f(K) != V`, with that guard left out of the body. */
    RULE_DEFAULT,
    RULE_CHOICE,
    RULE_RESTORING,
    /* One disjunct. The instances of all rules with equal `origin` and `instance` together are one
     * disjunctive rule, whose body is their common first literal, a positive atom; the rest of
     * each body is that disjunct's condition. A separate constraint demands some disjunct. */
    RULE_DISJUNCT,
    RULE_CONSTRAINT,
    /* The constraint `:- p(X), -p(X)`, with exactly these two literals. */
    RULE_COMPLEMENT,
} RuleKind;

typedef struct Rule {
    RuleKind kind;
    SymbolId head;  /* NO_SYMBOL for a constraint */
    Term *head_row; /* symbol_width terms: variables and constants only */
    unsigned literal_count;
    Literal *literals;
    unsigned variable_count;
    const char **variable_names; /* NULL for `_` and for those that the compiler made */
    /* Counts the user's statements in order, once for each alternative of their pools. */
    uint32_t origin;
    /* With `origin` and the head, tells a cr-rule's instances apart: a tuple of the named global
     * variables and interval values that are not in `head_row`. */
    Term instance;
    Term name; /* of a named cr-rule; otherwise the constant VALUE_UNDEFINED */
    /* In an element of a sum: the variables that its tuple leaves out, so that equal amounts could
     * count once, and where the element stands. */
    unsigned left_out_count;
    Term *left_out;
    Location element_location;
    Location location;
    const struct Rule *original; /* the program's rule, where the strata hold a variant of it */
} Rule;

static inline const Rule *rule_original(const Rule *rule) {
    return rule->original ? rule->original : rule;
}

typedef enum {
    ROLE_USER,
    ROLE_AUXILIARY,
    /* An aggregate is three symbols. GROUPS(G) holds the values of its global variables for which
     * it is needed. Its rule has no negated literal, and no body at all when G is empty. */
    ROLE_GROUPS,
    /* ELEMENTS(G, tuple...) has one rule for each element, whose first literal is GROUPS(G). The
     * weight comes first in the tuple; shorter tuples are padded with TUPLE_PADDING. */
    ROLE_ELEMENTS,
    /* The function from G to the aggregate's value. It has no rules. */
    ROLE_AGGREGATE,
    ROLE_SHOW,      /* (term): `#show term : body.` */
    ROLE_COST,      /* (weight, priority, tuple): one symbol for all weak constraints */
    ROLE_HEURISTIC, /* (arguments of `subject`..., bias, priority, modifier) */
    ROLE_PROJECT,   /* (arguments of `subject`...) */
    /* (arguments of `subject`..., value): each value that an #external states for the atom, and a
     * string if a rule derives it. A row holds whenever its body is possible, true or not. */
    ROLE_EXTERNAL,
    /* (keys of the function `subject`..., G): a rule for `elements` read it, and found no value. */
    ROLE_GAP,
    ROLE_MISSING, /* those gaps for which the rest of the aggregate's rule holds */
    /* (keys of the function `subject`..., perhaps a rank): a #default of a higher rank applies. */
    ROLE_OUTRANKED,
    ROLE_COUNT,
} Role;

/* Whether the symbol's rows are what a directive or a warning says, and so are read after all
 * rules. */
static inline bool role_is_directive(Role role) {
    return role == ROLE_SHOW || role == ROLE_COST || role == ROLE_HEURISTIC ||
           role == ROLE_PROJECT || role == ROLE_EXTERNAL || role == ROLE_MISSING;
}

/* Whether the symbol only serves a warning, and no answer set depends on it. */
static inline bool role_is_watch(Role role) {
    return role == ROLE_GAP || role == ROLE_MISSING;
}

typedef struct {
    const char *name;
    unsigned arity;
    bool is_function;
    bool is_negated; /* `-p` is a symbol of its own, named "p" */
    bool is_shown;
    bool is_nherb; /* prints as `f(a)#=2` */
    Role role;
    AggregateKind aggregate; /* for ROLE_AGGREGATE, like the next two */
    SymbolId groups, elements;
    SymbolId subject;  /* the aggregate that a GROUPS or ELEMENTS serves; see Role for the others */
    Location location; /* where it first occurs */
} Symbol;

/* The columns of a symbol's rows: its arguments, then a function's value. */
static inline unsigned symbol_width(const Symbol *symbol) {
    return symbol->arity + (symbol->is_function ? 1 : 0);
}

/* Ground facts of one symbol from one source, with the line of each. */
typedef struct {
    SymbolId symbol;
    Rows rows;
    const Source *source;
    VECTOR(unsigned) lines;
} Facts;

typedef enum {
    LINK_PLAIN, /* the symbol that the directive names first */
    LINK_FIELD, /* a function after the `with` of an #input */
    /* The relation after `else`. Its `columns` are the key's and then those of its `fields`; its
     * last two arguments, a column's name and a reason, come from no column. */
    LINK_FAULTS,
} LinkKind;

typedef enum {
    FAULT_REASON_EMPTY,
    FAULT_REASON_UNREADABLE,
    FAULT_REASON_CONFLICTING,
    FAULT_REASON_COUNT,
} FaultReason;

/* The symbol in the last argument of the relation after `else`. */
static inline const char *fault_reason_name(FaultReason reason) {
    static const char *const NAMES[] = {[FAULT_REASON_EMPTY] = "empty",
                                        [FAULT_REASON_UNREADABLE] = "unreadable",
                                        [FAULT_REASON_CONFLICTING] = "conflicting"};
    return NAMES[reason];
}

/* One column of `order by`, as a position in its link's `columns`. */
typedef struct {
    unsigned column;
    bool is_descending;
} OrderKey;

#define NO_ROW_LIMIT UINT64_MAX

/* An #output directive, or one of the symbols that an #input directive fills. */
typedef struct {
    SymbolId symbol;
    const char *table;
    Column *columns;   /* the symbol's, then one for each of the `fields` */
    Column *condition; /* the column after `if`, or NULL */
    Location location;
    unsigned width; /* of `columns` */
    unsigned field_count;
    SymbolId *fields; /* the functions after `with`, for an #output and for LINK_FAULTS */

    /* Of an #input. */
    LinkKind kind;
    bool is_distinct;
    bool has_else; /* a function that stays undefined for a key with a bad cell or two values */

    /* Of an #output. */
    unsigned order_count;
    OrderKey *order;
    uint64_t limit; /* the most rows, or NO_ROW_LIMIT */
} TableLink;

/* The symbols that an #output writes: its own at index 0, and its fields up to `field_count`. */
static inline SymbolId output_symbol(const TableLink *output, unsigned index) {
    return index == 0 ? output->symbol : output->fields[index - 1];
}

static inline bool output_writes(const TableLink *output, SymbolId symbol) {
    bool writes = false;
    for (unsigned index = 0; index <= output->field_count; index++) {
        writes |= output_symbol(output, index) == symbol;
    }
    return writes;
}

typedef struct Program {
    Memory *memory;
    Store *store; /* the parent of each run's store */
    Arena arena;
    VECTOR(Symbol) symbols;
    VECTOR(Rule) rules;
    VECTOR(Facts) facts;
    VECTOR(TableLink) inputs;
    VECTOR(TableLink) outputs;
    SourceTexts texts;
    VECTOR(const char *) constants; /* the names that #const declares */
    bool is_plain; /* it means what it does in clingo, where arithmetic on symbols is an idiom */
    bool has_show; /* any #show directive */
    SymbolId preference;           /* prefer/2 where some cr-rule is named; otherwise NO_SYMBOL */
    struct Vocabulary *vocabulary; /* what compiling a question about the program needs */
} Program;
