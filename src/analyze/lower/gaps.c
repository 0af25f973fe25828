/* An element whose tuple reads an undefined function does not count, which leaves a sum short in
 * silence. For each such read, two rules find where that happens:
 *
 *   total(H) = #sum { fee(P),P : home(P) = H } :- house(H), not empty(H).
 *
 *   #gap(P,H) :- #groups(H), home(P) = H, not fee(P) = _.
 *   #missing(P,H) :- #gap(P,H), house(H), not empty(H).
 *
 * They share the literals of the rules that they watch. Usually #gap has no row, and then the
 * second rule costs nothing. */
#include "analyze/declare/symbols.h"
#include "analyze/lower/rule_builder.h"
#include "analyze/rule_variables.h"

typedef struct {
    const RuleBuilder *element;
    unsigned tuple_place;
    unsigned read;  /* the literal that is watched */
    bool *excluded; /* by literal of the element */
} GapFinder;

static bool is_for_tuple(const GapFinder *finder, unsigned number) {
    return finder->element->literals.items[number].place >= finder->tuple_place;
}

/* The variable that a literal of the tuple was made to compute. */
static const Term *computed_by(const Literal *literal) {
    return literal->kind == LITERAL_READ ? &literal->arguments[literal->argument_count - 1]
                                         : &literal->left;
}

static bool *variables_of(const RuleBuilder *builder, const Literal *literal) {
    bool *marks = NEW(builder->compiler->workspace, bool, builder->variables.count);
    literal_mark_variables(literal, marks);
    return marks;
}

/* Takes in the earlier literals of the tuple that compute the keys of this one. */
static void admit_keys(const GapFinder *finder, unsigned number) {
    bool *is_needed = variables_of(finder->element, builder_literal(finder->element, number));
    for (unsigned i = number; i-- > 0;) {
        const Literal *literal = builder_literal(finder->element, i);
        if (is_for_tuple(finder, i) && is_needed[computed_by(literal)->variable]) {
            finder->excluded[i] = false;
            literal_mark_variables(literal, is_needed);
        }
    }
}

static bool keys_are_bound(const GapFinder *finder) {
    const Literal *read = builder_literal(finder->element, finder->read);
    const bool *bound = builder_bind(finder->element, finder->excluded);
    bool are_bound = true;
    for (unsigned i = 0; i + 1 < read->argument_count; i++) {
        are_bound &= term_is_bound(&read->arguments[i], bound);
    }
    return are_bound;
}

/* Whether `other` has all the keys of `read`, and not its value. */
static bool covers(const RuleBuilder *element, const Literal *other, const Literal *read) {
    const bool *has = variables_of(element, other);
    bool has_all = other->kind == LITERAL_READ && !has[computed_by(read)->variable];
    for (unsigned i = 0; i + 1 < read->argument_count; i++) {
        has_all &= term_is_bound(&read->arguments[i], has);
    }
    return has_all;
}

/* Where the condition leaves the keys open, as in `#sum { price(L) * amount(L),L }`, they are those
 * of another read that has them all. Without one, the read itself says which elements there are. */
static bool bind_keys(const GapFinder *finder) {
    const RuleBuilder *element = finder->element;
    admit_keys(finder, finder->read);
    if (keys_are_bound(finder)) {
        return true;
    }
    for (unsigned i = 0; i < element->literals.count; i++) {
        if (is_for_tuple(finder, i) &&
            covers(element, builder_literal(element, i), builder_literal(element, finder->read))) {
            finder->excluded[i] = false;
            admit_keys(finder, i);
            return finder->excluded[finder->read];
        }
    }
    return false;
}

static void add_literal(RuleBuilder *builder, Literal literal) {
    LIST_PUSH(builder->compiler->workspace, &builder->literals,
              (PendingLiteral){.literal = literal});
}

static void drop_unready_literals(RuleBuilder *builder) {
    const bool *bound = builder_bind(builder, NULL);
    unsigned kept = 0;
    for (unsigned i = 0; i < builder->literals.count; i++) {
        builder->literals.items[kept] = builder->literals.items[i];
        kept += literal_is_ready(builder_literal(builder, i), bound);
    }
    builder->literals.count = kept;
}

/* A negated literal of the condition shares the tuple's reads, which are now only tried. */
static void add_condition(RuleBuilder *gap, const GapFinder *finder) {
    const RuleBuilder *element = finder->element;
    bool *is_used = NEW(gap->compiler->workspace, bool, element->variables.count);
    for (unsigned i = 0; i < element->literals.count; i++) {
        if (!finder->excluded[i]) {
            add_literal(gap, *builder_literal(element, i));
            literal_mark_variables(builder_literal(element, i), is_used);
        }
    }
    for (unsigned i = 0; i < element->literals.count; i++) {
        Literal tried = *builder_literal(element, i);
        if (finder->excluded[i] && tried.kind == LITERAL_READ &&
            (i == finder->read || is_used[computed_by(&tried)->variable])) {
            tried.kind = LITERAL_TRY_READ;
            tried.skips_undecided = i == finder->read;
            add_literal(gap, tried);
        }
    }
}

static SymbolId add_watching_symbol(Compiler *compiler, const char *stem, Symbol shape) {
    SymbolId added = symbol_add_auxiliary(compiler, stem, shape);
    compiler_symbol(compiler, added)->subject = shape.subject;
    compiler_symbol(compiler, added)->elements = shape.elements;
    return added;
}

static void emit_gap(const GapFinder *finder) {
    const RuleBuilder *element = finder->element;
    Compiler *compiler = element->compiler;
    const Literal *read = builder_literal(element, finder->read);
    unsigned key_count = read->argument_count - 1;
    SymbolId aggregate = compiler_symbol(compiler, element->rule.head)->subject;
    unsigned width = key_count + compiler_symbol(compiler, aggregate)->arity;
    if (width > MAX_WIDTH) {
        return;
    }
    Term *row = NEW(compiler->workspace, Term, width);
    for (unsigned i = 0; i < width; i++) {
        row[i] = i < key_count ? read->arguments[i] : element->rule.head_row[i - key_count];
    }
    Symbol shape = {.arity = width,
                    .role = ROLE_GAP,
                    .subject = read->symbol,
                    .elements = element->rule.head,
                    .location = read->location};
    RuleBuilder gap = builder_sibling(element, add_watching_symbol(compiler, "gap", shape), row);
    add_condition(&gap, finder);
    add_literal(&gap, (Literal){.kind = LITERAL_COMPARE,
                                .sign = SIGN_NOT,
                                .symbol = NO_SYMBOL,
                                .relation = RELATION_EQUAL,
                                .left = *computed_by(read),
                                .right = *computed_by(read),
                                .location = read->location});
    drop_unready_literals(&gap);
    emit_rule(&gap);
}

void emit_gaps(const RuleBuilder *element, unsigned tuple_place) {
    Compiler *compiler = element->compiler;
    if (!compiler->watches_elements || element->rule.head == NO_SYMBOL ||
        compiler_symbol(compiler, element->rule.head)->role != ROLE_ELEMENTS) {
        return;
    }
    GapFinder finder = {element, tuple_place, 0,
                        NEW(compiler->workspace, bool, element->literals.count)};
    for (; finder.read < element->literals.count; finder.read++) {
        if (!is_for_tuple(&finder, finder.read) ||
            builder_literal(element, finder.read)->kind != LITERAL_READ) {
            continue;
        }
        for (unsigned i = 0; i < element->literals.count; i++) {
            finder.excluded[i] = is_for_tuple(&finder, i);
        }
        if (bind_keys(&finder)) {
            emit_gap(&finder);
        }
    }
}

static void emit_one_missing(const RuleBuilder *builder, const Literal *aggregate, SymbolId gap) {
    Compiler *compiler = builder->compiler;
    Symbol shape = *compiler_symbol(compiler, gap);
    shape.role = ROLE_MISSING;
    Term *row = NEW(compiler->workspace, Term, shape.arity);
    RuleBuilder missing =
        builder_sibling(builder, add_watching_symbol(compiler, "missing", shape), row);
    unsigned key_count = shape.arity - aggregate->argument_count;
    for (unsigned i = 0; i < key_count; i++) {
        row[i] = term_variable(missing.variables.count);
        LIST_PUSH(compiler->workspace, &missing.variables, (PendingVariable){0});
    }
    for (unsigned i = key_count; i < shape.arity; i++) {
        row[i] = aggregate->arguments[i - key_count];
    }
    add_literal(&missing, (Literal){.kind = LITERAL_ATOM,
                                    .symbol = gap,
                                    .argument_count = shape.arity,
                                    .arguments = row,
                                    .location = shape.location});
    for (unsigned i = 0; i < builder->literals.count; i++) {
        if (builder_literal(builder, i) != aggregate) {
            add_literal(&missing, *builder_literal(builder, i));
        }
    }
    drop_unready_literals(&missing);
    emit_rule(&missing);
}

void emit_missing(const RuleBuilder *builder, const Literal *aggregate, SymbolId first) {
    Compiler *compiler = builder->compiler;
    SymbolId elements = compiler_symbol(compiler, aggregate->symbol)->elements;
    for (SymbolId symbol = first, end = (SymbolId)compiler->program->symbols.count; symbol < end;
         symbol++) {
        const Symbol *gap = compiler_symbol(compiler, symbol);
        if (gap->role == ROLE_GAP && gap->elements == elements) {
            emit_one_missing(builder, aggregate, symbol);
        }
    }
}
