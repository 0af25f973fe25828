#include "search/component/encoding.h"

/* The transitive closure of the possible preferences, from one name at a time. */
typedef struct {
    ViewEncoding *encoding;
    const Piece *piece;
    uint32_t *first_edges; /* each name's preferences, as the better one */
    Atom *is_used;         /* for each name; GROUND_NONE for one without cr-rules */
    Atom *is_below;        /* for each name: the current one is preferred to it; or GROUND_NONE */
    uint32_t *reached;
    uint32_t reached_count;
} Closure;

/* Adds `head :- first, second`; GROUND_NONE leaves out any of the three. */
static Status add_rule(ViewEncoding *encoding, Atom head, Atom first, Atom second) {
    GroundLiteral body[2] = {0};
    GroundRule rule = {.kind = head == GROUND_NONE ? HEAD_NONE : HEAD_ATOM,
                       .head = head == GROUND_NONE ? 0 : head};
    if (first != GROUND_NONE) {
        body[rule.literal_count++] = ground_literal(GROUND_ATOM, first, SIGN_POSITIVE);
    }
    if (second != GROUND_NONE) {
        body[rule.literal_count++] = ground_literal(GROUND_ATOM, second, SIGN_POSITIVE);
    }
    return ground_add_rule(&encoding->own, rule, body);
}

/* `head :+ body` becomes `{ used } :- body` and `head :- used`. */
static Status encode_rules(ViewEncoding *encoding, const Piece *piece) {
    const GroundProgram *program = &piece->program;
    uint32_t next_member = 0;
    for (size_t r = 0; r < program->rules.count; r++) {
        GroundRule rule = program->rules.items[r];
        if (rule.kind == HEAD_RESTORING) {
            Atom is_used = program->atom_count + rule.detail;
            if (rule.detail == next_member) {
                TRY(add_rule(encoding, rule.head, is_used, GROUND_NONE));
                next_member++;
            }
            rule.kind = HEAD_CHOICE;
            rule.head = is_used;
            rule.detail = 0;
        }
        TRY(ground_add_rule(&encoding->own, rule, program->literals.items + rule.first_literal));
    }
    return STATUS_OK;
}

static Status encode_costs(ViewEncoding *encoding, const Piece *piece, bool counts_members) {
    GroundProgram *own = &encoding->own;
    for (uint32_t m = 0; counts_members && m < piece->members.count; m++) {
        TRY(VECTOR_PUSH(own->memory, &own->costs, (Cost){piece->program.atom_count + m, 1, 1}));
    }
    for (size_t i = 0; i < piece->program.costs.count; i++) {
        TRY(VECTOR_PUSH(own->memory, &own->costs, piece->program.costs.items[i]));
    }
    return STATUS_OK;
}

static Status encode_uses(Closure *closure) {
    const GroundProgram *program = &closure->piece->program;
    for (uint32_t m = 0; m < program->restorers.count; m++) {
        if (program->restorers.items[m].name == VALUE_UNDEFINED) {
            continue;
        }
        Atom *is_used = &closure->is_used[value_to_small(program->restorers.items[m].name)];
        if (*is_used == GROUND_NONE) {
            TRY(ground_add_atoms(&closure->encoding->own, 1, is_used));
        }
        TRY(add_rule(closure->encoding, *is_used, program->atom_count + m, GROUND_NONE));
    }
    return STATUS_OK;
}

/* Extends the closure from `name`, which is reached when `condition` holds. */
static Status follow_edges(Closure *closure, uint32_t source, uint32_t name, Atom condition) {
    for (uint32_t e = closure->first_edges[name]; e < closure->first_edges[name + 1]; e++) {
        const Preference *edge = &closure->piece->program.preferences.items[e];
        uint32_t worse = (uint32_t)value_to_small(edge->worse);
        if (worse != source && closure->is_below[worse] == GROUND_NONE) {
            TRY(ground_add_atoms(&closure->encoding->own, 1, &closure->is_below[worse]));
            closure->reached[closure->reached_count++] = worse;
        }
        /* The source has no atom, which makes the rule that closes a cycle a constraint. */
        TRY(add_rule(closure->encoding, closure->is_below[worse], condition, edge->atom));
    }
    return STATUS_OK;
}

static Status encode_closure_from(Closure *closure, uint32_t source) {
    ViewEncoding *encoding = closure->encoding;
    Memory *memory = encoding->own.memory;
    closure->reached_count = 0;
    TRY(follow_edges(closure, source, source, GROUND_NONE));
    for (uint32_t i = 0; i < closure->reached_count; i++) {
        uint32_t name = closure->reached[i];
        TRY(follow_edges(closure, source, name, closure->is_below[name]));
    }
    for (uint32_t i = 0; i < closure->reached_count; i++) {
        uint32_t name = closure->reached[i];
        if (closure->is_used[source] != GROUND_NONE && closure->is_used[name] != GROUND_NONE) {
            Ranking ranking = {closure->is_below[name], closure->is_used[source],
                               closure->is_used[name]};
            TRY(VECTOR_PUSH(memory, &encoding->rankings, ranking));
        }
        closure->is_below[name] = GROUND_NONE;
    }
    return STATUS_OK;
}

static Status encode_closure(Closure *closure, Context *context) {
    ViewEncoding *encoding = closure->encoding;
    const Piece *piece = closure->piece;
    for (size_t e = 0; e < piece->program.preferences.count; e++) {
        closure->first_edges[value_to_small(piece->program.preferences.items[e].better) + 1]++;
    }
    for (uint32_t name = 0; name < piece->name_count; name++) {
        closure->first_edges[name + 1] += closure->first_edges[name];
        closure->is_used[name] = closure->is_below[name] = GROUND_NONE;
    }
    TRY(encode_uses(closure));
    for (uint32_t name = 0; name < piece->name_count; name++) {
        TRY(context_poll(context));
        TRY(encode_closure_from(closure, name));
    }
    TRY(ground_add_atoms(&encoding->own, encoding->rankings.count, &encoding->first_victory));
    for (uint32_t i = 0; i < encoding->rankings.count; i++) {
        Ranking ranking = encoding->rankings.items[i];
        Atom victory = encoding->first_victory + i;
        TRY(add_rule(encoding, victory, ranking.is_preferred, ranking.better_is_used));
        TRY(add_rule(encoding, GROUND_NONE, victory, ranking.worse_is_used));
    }
    return STATUS_OK;
}

static Status encode_preferences(ViewEncoding *encoding, Context *context, const Piece *piece) {
    size_t length = (size_t)piece->name_count + 1;
    uint32_t *room = memory_allocate_zeroed(context->memory, 4 * length, sizeof *room);
    TRY_ALLOCATE(room);
    Closure closure = {encoding, piece, room, room + length, room + 2 * length, room + 3 * length};
    Status status = encode_closure(&closure, context);
    memory_free(context->memory, room);
    return status;
}

static void publish(ViewEncoding *encoding) {
    encoding->program.atom_count = encoding->own.atom_count;
    encoding->program.rules = encoding->own.rules;
    encoding->program.literals = encoding->own.literals;
    encoding->program.costs = encoding->own.costs;
}

Status encoding_build(ViewEncoding *encoding, Context *context, const Piece *piece,
                      bool counts_members) {
    encoding->program = piece->program;
    encoding->rankings.count = 0;
    if (piece->members.count == 0 && piece->name_count == 0) {
        return STATUS_OK;
    }
    encoding->program.restorers.count = encoding->program.preferences.count = 0;
    encoding->own.memory = context->memory;
    ground_clear(&encoding->own);
    Atom first = 0;
    TRY(ground_add_atoms(&encoding->own, piece->program.atom_count + piece->members.count, &first));
    TRY(encode_rules(encoding, piece));
    TRY(encode_costs(encoding, piece, counts_members));
    TRY(piece->name_count > 0 ? encode_preferences(encoding, context, piece) : STATUS_OK);
    publish(encoding);
    return STATUS_OK;
}

Status encoding_forbid(ViewEncoding *encoding, Ranking ranking) {
    TRY(add_rule(encoding, GROUND_NONE, ranking.is_preferred, ranking.worse_is_used));
    publish(encoding);
    return STATUS_OK;
}

void encoding_free(ViewEncoding *encoding) {
    if (encoding->own.memory) {
        VECTOR_FREE(encoding->own.memory, &encoding->rankings);
        ground_free(&encoding->own);
    }
}
