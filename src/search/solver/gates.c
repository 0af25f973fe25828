#include "search/solver/gates.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "search/solver/clauses.h"
#include "search/solver/order.h"

enum { FEWEST_SLOTS = 16, KEY_HEADER_WORDS = 2, LONGEST_INSERTION_SORT = 16 };

static uint32_t *find_slot(const GateTable *table, const uint32_t *key, uint32_t length) {
    size_t bytes = length * sizeof *key;
    for (uint64_t hash = XXH3_64bits(key, bytes);; hash++) {
        uint32_t *slot = &table->slots.items[hash & (table->slots.count - 1)];
        if (*slot == 0) {
            return slot;
        }
        const uint32_t *entry = table->keys.items + *slot - 1;
        if (entry[1] == length && memcmp(entry + KEY_HEADER_WORDS, key, bytes) == 0) {
            return slot;
        }
    }
}

static void grow_table(Pool *pool, GateTable *table) {
    size_t count = MAX(FEWEST_SLOTS, (size_t)table->slots.count * 4);
    LIST_RESERVE(pool, &table->slots, count);
    table->slots.count = (uint32_t)count;
    memset(table->slots.items, 0, count * sizeof(uint32_t));
    for (uint32_t place = 0; place < table->keys.count;) {
        const uint32_t *entry = table->keys.items + place;
        *find_slot(table, entry + KEY_HEADER_WORDS, entry[1]) = place + 1;
        place += KEY_HEADER_WORDS + entry[1];
    }
}

Lit *gate_remembered(Engine *engine, const uint32_t *key, uint32_t length) {
    GateTable *table = &engine->gates;
    if (table->count >= table->slots.count / 2) {
        grow_table(engine->pool, table);
    }
    uint32_t *slot = find_slot(table, key, length);
    if (*slot == 0) {
        LIST_RESERVE(engine->pool, &table->keys,
                     (size_t)table->keys.count + KEY_HEADER_WORDS + length);
        uint32_t *entry = table->keys.items + table->keys.count;
        entry[0] = LIT_NONE;
        entry[1] = length;
        memcpy(entry + KEY_HEADER_WORDS, key, length * sizeof *key);
        *slot = table->keys.count + 1;
        table->keys.count += KEY_HEADER_WORDS + length;
        table->count++;
    }
    return table->keys.items + *slot - 1;
}

void gates_forget(Engine *engine) {
    LIST_RELEASE(engine->pool, &engine->gates.keys);
    LIST_RELEASE(engine->pool, &engine->gates.slots);
    engine->gates.count = 0;
}

static int compare_lits(const void *left, const void *right) {
    Lit first = *(const Lit *)left;
    Lit second = *(const Lit *)right;
    return (first > second) - (first < second);
}

static bool is_ascending(const Lit *literals, uint32_t count) {
    for (uint32_t i = 1; i < count; i++) {
        if (literals[i - 1] > literals[i]) {
            return false;
        }
    }
    return true;
}

void lits_sort(Lit *literals, uint32_t count) {
    if (count > LONGEST_INSERTION_SORT) {
        if (!is_ascending(literals, count)) {
            qsort(literals, count, sizeof(Lit), compare_lits);
        }
        return;
    }
    for (uint32_t i = 1; i < count; i++) {
        Lit literal = literals[i];
        uint32_t place = i;
        for (; place > 0 && literals[place - 1] > literal; place--) {
            literals[place] = literals[place - 1];
        }
        literals[place] = literal;
    }
}

Lit gate_output(Engine *engine, Lit output) {
    return output == LIT_NONE ? engine_add_variable(engine) : output;
}

Lit gate_equal(Engine *engine, Lit input, Lit output) {
    if (output == LIT_NONE || output == input) {
        return input;
    }
    ADD_CLAUSE(engine, lit_not(input), output);
    ADD_CLAUSE(engine, input, lit_not(output));
    return output;
}

/* Sorts a conjunction and drops what is true or repeated. A false one becomes LIT_FALSE alone. */
static uint32_t simplify_conjunction(const Engine *engine, Lit *inputs, uint32_t count) {
    lits_sort(inputs, count);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; i++) {
        Lit previous = kept > 0 ? inputs[kept - 1] : LIT_TRUE;
        if (engine_is_false(engine, inputs[i]) || inputs[i] == lit_not(previous)) {
            inputs[0] = LIT_FALSE;
            return 1;
        }
        if (engine_is_open(engine, inputs[i]) && inputs[i] != previous) {
            inputs[kept++] = inputs[i];
        }
    }
    return kept;
}

static void define_conjunction(Engine *engine, const Lit *inputs, uint32_t count, Lit output) {
    Lits *clause = &engine->scratch;
    clause->count = 0;
    LIST_PUSH(engine->pool, clause, output);
    for (uint32_t i = 0; i < count; i++) {
        ADD_CLAUSE(engine, lit_not(output), inputs[i]);
        LIST_PUSH(engine->pool, clause, lit_not(inputs[i]));
    }
    clauses_add(engine, clause->items, clause->count);
}

Lit gate_and(Engine *engine, Lit *inputs, uint32_t count, Lit output) {
    count = simplify_conjunction(engine, inputs, count);
    if (count <= 1) {
        return gate_equal(engine, count == 0 ? LIT_TRUE : inputs[0], output);
    }
    if (output == LIT_NONE || engine_is_open(engine, output)) {
        Lit *remembered = gate_remembered(engine, inputs, count);
        if (*remembered != LIT_NONE) {
            return gate_equal(engine, *remembered, output);
        }
        output = *remembered = gate_output(engine, output);
    }
    define_conjunction(engine, inputs, count, output);
    return output;
}

Lit gate_or(Engine *engine, Lit *inputs, uint32_t count, Lit output) {
    for (uint32_t i = 0; i < count; i++) {
        inputs[i] = lit_not(inputs[i]);
    }
    SolverVariable first_new = engine->assignments.count;
    Lit result = lit_not(gate_and(engine, inputs, count, lit_not_optional(output)));
    if (lit_variable(result) >= first_new) {
        order_suggest(engine, lit_not(result));
    }
    return result;
}

Lit gate_both(Engine *engine, Lit first, Lit second, Lit output) {
    return gate_and(engine, (Lit[]){first, second}, 2, output);
}

Lit gate_either(Engine *engine, Lit first, Lit second, Lit output) {
    return gate_or(engine, (Lit[]){first, second}, 2, output);
}
