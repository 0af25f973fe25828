/* The builders of ground programs. */
#include "ground/ground.h"

#include <assert.h>
#include <string.h>

typedef struct {
    uint32_t hash;
    uint32_t successor; /* the number plus one; zero in an empty slot */
} Slot;

/* An open-addressed set of numbers. It keeps their hashes, so growing reads nothing else. */
typedef struct {
    Slot *slots;
    size_t capacity;
} NumberSet;

struct GroundSharing {
    NumberSet expressions;
    NumberSet comparisons;
};

enum { SMALLEST_SET = 64 };

static inline uint64_t mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9e3779b97f4a7c15U;
    return hash ^ hash >> 29;
}

static inline uint32_t finish(uint64_t hash) {
    return (uint32_t)(mix(hash, 0) >> 32);
}

static Status grow_set(Memory *memory, NumberSet *set, size_t count) {
    size_t capacity = MAX(set->capacity, SMALLEST_SET);
    while (capacity < 3 * count) {
        capacity *= 2;
    }
    Slot *slots = memory_allocate_zeroed(memory, capacity, sizeof *slots);
    TRY_ALLOCATE(slots);
    for (size_t old = 0; old < set->capacity; old++) {
        if (set->slots[old].successor != 0) {
            size_t place = set->slots[old].hash & (capacity - 1);
            while (slots[place].successor != 0) {
                place = (place + 1) & (capacity - 1);
            }
            slots[place] = set->slots[old];
        }
    }
    memory_free(memory, set->slots);
    *set = (NumberSet){slots, capacity};
    return STATUS_OK;
}

/* Makes room for one more than `count` numbers. */
static inline Status reserve_set(Memory *memory, NumberSet *set, size_t count) {
    return 2 * count < set->capacity ? STATUS_OK : grow_set(memory, set, count + 1);
}

static void clear_set(NumberSet *set) {
    if (set->slots) {
        memset(set->slots, 0, set->capacity * sizeof *set->slots);
    }
}

static inline Status start_sharing(GroundProgram *program) {
    if (!program->sharing) {
        program->sharing = memory_allocate_zeroed(program->memory, 1, sizeof *program->sharing);
        TRY_ALLOCATE(program->sharing);
    }
    return STATUS_OK;
}

static inline Status check_number(size_t number) {
    return number <= GROUND_MAX_NUMBER ? STATUS_OK : STATUS_LIMIT;
}

static inline Status check_place(size_t place) {
    return place < GROUND_NONE ? STATUS_OK : STATUS_LIMIT;
}

#define FOR_EACH_VECTOR(APPLY)                                                                     \
    APPLY(applications)                                                                            \
    APPLY(values)                                                                                  \
    APPLY(expressions)                                                                             \
    APPLY(operands)                                                                                \
    APPLY(comparisons)                                                                             \
    APPLY(aggregates)                                                                              \
    APPLY(elements)                                                                                \
    APPLY(rules)                                                                                   \
    APPLY(literals)                                                                                \
    APPLY(disjuncts)                                                                               \
    APPLY(restorers)                                                                               \
    APPLY(preferences)                                                                             \
    APPLY(costs)                                                                                   \
    APPLY(hints)                                                                                   \
    APPLY(origins)

void ground_clear(GroundProgram *program) {
    program->atom_count = 0;
#define CLEAR(vector) program->vector.count = 0;
    FOR_EACH_VECTOR(CLEAR)
    if (program->sharing) {
        clear_set(&program->sharing->expressions);
        clear_set(&program->sharing->comparisons);
    }
}

void ground_free(GroundProgram *program) {
    Memory *memory = program->memory;
#define FREE(vector) memory_free(memory, program->vector.items);
    FOR_EACH_VECTOR(FREE)
    if (program->sharing) {
        memory_free(memory, program->sharing->expressions.slots);
        memory_free(memory, program->sharing->comparisons.slots);
        memory_free(memory, program->sharing);
    }
    *program = (GroundProgram){.memory = memory};
}

static Status copy_set(Memory *memory, const NumberSet *from, NumberSet *to) {
    if (from->slots) {
        TRY_ALLOCATE(to->slots = memory_allocate(memory, from->capacity, sizeof *to->slots));
        memcpy(to->slots, from->slots, from->capacity * sizeof *to->slots);
        to->capacity = from->capacity;
    }
    return STATUS_OK;
}

/* `items` is the address of the item pointer of an empty vector. */
static bool copy_items(Memory *memory, const void *from, size_t count, size_t size, void *items) {
    void *copy = memory_allocate(memory, count, size);
    memcpy(items, &copy, sizeof copy);
    if (copy && count > 0) {
        memcpy(copy, from, count * size);
    }
    return copy != NULL;
}

Status ground_copy(const GroundProgram *from, GroundProgram *to) {
    assert(to->atom_count == 0 && !to->rules.items && !to->sharing);
    bool is_whole = true;
    to->atom_count = from->atom_count;
#define COPY(vector)                                                                               \
    to->vector.count = to->vector.capacity = from->vector.count;                                   \
    is_whole &= copy_items(to->memory, from->vector.items, from->vector.count,                     \
                           sizeof *from->vector.items, &to->vector.items);
    FOR_EACH_VECTOR(COPY)
    TRY_ALLOCATE(is_whole);
    if (!from->sharing) {
        return STATUS_OK;
    }
    TRY(start_sharing(to));
    TRY(copy_set(to->memory, &from->sharing->expressions, &to->sharing->expressions));
    return copy_set(to->memory, &from->sharing->comparisons, &to->sharing->comparisons);
}

Status ground_add_atoms(GroundProgram *program, size_t count, Atom *first) {
    TRY(check_number(count));
    TRY(check_number(program->atom_count + count));
    *first = program->atom_count;
    program->atom_count += (uint32_t)count;
    return STATUS_OK;
}

Status ground_add_application(GroundProgram *program, const Value *candidates, size_t count,
                              ApplicationId *application) {
    Application added = {.first_value = (uint32_t)program->values.count, .count = (uint32_t)count};
    TRY(check_number(program->applications.count));
    TRY(VECTOR_RESERVE(program->memory, &program->values, program->values.count + count));
    TRY(VECTOR_RESERVE(program->memory, &program->applications, program->applications.count + 1));
    TRY(ground_add_atoms(program, count, &added.first_atom));
    for (size_t i = 0; i < count; i++) {
        program->values.items[program->values.count++] = candidates[i];
    }
    *application = (ApplicationId)program->applications.count;
    program->applications.items[program->applications.count++] = added;
    return STATUS_OK;
}

static inline bool is_same_expression(const GroundProgram *program, const Expression *known,
                                      const Expression *wanted, const ExpressionId *operands) {
    if (known->kind != wanted->kind) {
        return false;
    }
    if (wanted->kind != EXPRESSION_OPERATION) {
        return known->constant == wanted->constant && known->first == wanted->first;
    }
    if (known->operation != wanted->operation || known->count != wanted->count) {
        return false;
    }
    for (uint32_t i = 0; i < wanted->count; i++) {
        if (program->operands.items[known->first + i] != operands[i]) {
            return false;
        }
    }
    return true;
}

static Status append_expression(GroundProgram *program, Expression expression,
                                const ExpressionId *operands) {
    TRY(check_number(program->expressions.count));
    if (expression.kind == EXPRESSION_OPERATION) {
        size_t end = program->operands.count + expression.count;
        TRY(check_place(end));
        TRY(VECTOR_RESERVE(program->memory, &program->operands, end));
        expression.first = (uint32_t)program->operands.count;
        for (uint32_t i = 0; i < expression.count; i++) {
            program->operands.items[program->operands.count++] = operands[i];
        }
    }
    return VECTOR_PUSH(program->memory, &program->expressions, expression);
}

static inline Status share_expression(GroundProgram *program, Expression expression,
                                      const ExpressionId *operands, uint32_t hash,
                                      ExpressionId *id) {
    TRY(start_sharing(program));
    NumberSet *set = &program->sharing->expressions;
    TRY(reserve_set(program->memory, set, program->expressions.count));
    size_t place = hash & (set->capacity - 1);
    for (; set->slots[place].successor != 0; place = (place + 1) & (set->capacity - 1)) {
        *id = set->slots[place].successor - 1;
        if (set->slots[place].hash == hash &&
            is_same_expression(program, &program->expressions.items[*id], &expression, operands)) {
            return STATUS_OK;
        }
    }
    *id = (ExpressionId)program->expressions.count;
    TRY(append_expression(program, expression, operands));
    set->slots[place] = (Slot){hash, *id + 1};
    return STATUS_OK;
}

Status ground_add_constant(GroundProgram *program, Value value, ExpressionId *id) {
    Expression constant = {.kind = EXPRESSION_CONSTANT, .constant = value};
    return share_expression(program, constant, NULL, finish(mix(0, (uint64_t)value)), id);
}

Status ground_add_read(GroundProgram *program, ApplicationId application, ExpressionId *id) {
    assert(application < program->applications.count);
    Expression read = {.kind = EXPRESSION_APPLICATION, .first = application};
    return share_expression(program, read, NULL, finish(mix(UINT64_MAX, application)), id);
}

Status ground_add_operation(GroundProgram *program, Operator operation,
                            const ExpressionId *operands, unsigned count, ExpressionId *id) {
    Expression applied = {.kind = EXPRESSION_OPERATION, .operation = operation, .count = count};
    uint64_t hash = (uint64_t)(operation + 1) << 32;
    for (unsigned i = 0; i < count; i++) {
        assert(operands[i] < program->expressions.count);
        hash = mix(hash, operands[i]);
    }
    return share_expression(program, applied, operands, finish(hash), id);
}

Status ground_add_comparison(GroundProgram *program, Comparison comparison, uint32_t *number) {
    assert(MAX(comparison.left, comparison.right) < program->expressions.count);
    TRY(start_sharing(program));
    NumberSet *set = &program->sharing->comparisons;
    TRY(reserve_set(program->memory, set, program->comparisons.count));
    uint64_t word = (uint64_t)comparison.relation << 60 | (uint64_t)comparison.left << 30;
    uint32_t hash = finish(mix(word, comparison.right));
    size_t place = hash & (set->capacity - 1);
    for (; set->slots[place].successor != 0; place = (place + 1) & (set->capacity - 1)) {
        *number = set->slots[place].successor - 1;
        const Comparison *known = &program->comparisons.items[*number];
        if (set->slots[place].hash == hash && known->relation == comparison.relation &&
            known->left == comparison.left && known->right == comparison.right) {
            return STATUS_OK;
        }
    }
    TRY(check_number(program->comparisons.count));
    *number = (uint32_t)program->comparisons.count;
    TRY(VECTOR_PUSH(program->memory, &program->comparisons, comparison));
    set->slots[place] = (Slot){hash, *number + 1};
    return STATUS_OK;
}

Status ground_add_aggregate(GroundProgram *program, GroundAggregate aggregate, uint32_t *number) {
    assert((size_t)aggregate.first + aggregate.count <= program->elements.count);
    TRY(check_number(program->aggregates.count));
    TRY(check_place(program->elements.count));
    *number = (uint32_t)program->aggregates.count;
    return VECTOR_PUSH(program->memory, &program->aggregates, aggregate);
}

Status ground_add_rule(GroundProgram *program, GroundRule rule, const GroundLiteral *body) {
    size_t end = program->literals.count + rule.literal_count;
    TRY(check_place(end));
    TRY(check_number(program->rules.count));
    TRY(VECTOR_RESERVE(program->memory, &program->literals, end));
    rule.first_literal = (uint32_t)program->literals.count;
    for (uint32_t i = 0; i < rule.literal_count; i++) {
        program->literals.items[rule.first_literal + i] = body[i];
    }
    program->literals.count = end;
    return VECTOR_PUSH(program->memory, &program->rules, rule);
}
