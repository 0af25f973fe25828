/* The commonest tests run on the bytes. Other built-ins take values, so for them each batch is
 * interned in a store of its own, which stays in the cache and is dropped at once. The program's
 * store is its parent, and has the constants. */
#include "run/load/text_classes.h"

#include "base/thread/spin.h"
#include "run/load/direct_tests.h"

/* The texts of further classes, and those given to longer operations, stand for themselves. */
enum { MOST_CLASSES = 64, MOST_OPERANDS = 8 };

typedef enum { VERDICT_FALSE = 0, VERDICT_TRUE = 1, VERDICT_UNDEFINED = 2 } TestVerdict;

#define STANDS_FOR_ITSELF UINT64_MAX

struct TextClasses {
    Context *context;
    const Store *constants;
    GArray *uses;
    GArray *direct_tests;    /* NULL where they would not do */
    unsigned variable_count; /* the most of any rule */
    pthread_mutex_t lock;    /* guards the rest */
    size_t count;
    uint64_t outcomes[MOST_CLASSES];
    Value stand_ins[MOST_CLASSES];
};

/* The tests of one text. */
typedef struct {
    Store *store;
    Value *variables;
    bool may_be_cited;
} TextTrial;

TextClasses *text_classes_new(Context *context, const Program *program, GArray *uses) {
    TextClasses *classes = g_new(TextClasses, 1);
    *classes = (TextClasses){context, program->store, uses, direct_tests_new(program->store, uses),
                             .lock = PTHREAD_MUTEX_INITIALIZER};
    unsigned test_count = 0;
    for (unsigned i = 0; i < uses->len; i++) {
        const ColumnUse *use = &g_array_index(uses, ColumnUse, i);
        test_count += MAX(use->step_count, 1);
        classes->variable_count = MAX(classes->variable_count, use->rule->variable_count);
    }
    if (test_count > MOST_COLUMN_TESTS) {
        g_clear_pointer(&classes, text_classes_free);
    }
    return classes;
}

void text_classes_free(TextClasses *classes) {
    if (classes) {
        g_array_unref(classes->uses);
        g_clear_pointer(&classes->direct_tests, g_array_unref);
        pthread_mutex_destroy(&classes->lock);
        g_free(classes);
    }
}

static Value apply_operation(TextTrial *trial, const Term *term);

static inline Value evaluate(TextTrial *trial, const Term *term) {
    if (term->kind == TERM_OPERATION) {
        return apply_operation(trial, term);
    }
    assert(term->kind != TERM_COMPOUND);
    return term->kind == TERM_CONSTANT ? term->value : trial->variables[term->variable];
}

static Value apply_operation(TextTrial *trial, const Term *term) {
    Value operands[MOST_OPERANDS];
    if (term->argument_count > MOST_OPERANDS) {
        trial->may_be_cited = true;
        return VALUE_UNDEFINED;
    }
    bool are_defined = true;
    for (unsigned i = 0; i < term->argument_count; i++) {
        operands[i] = evaluate(trial, &term->arguments[i]);
        are_defined &= operands[i] != VALUE_UNDEFINED;
    }
    Value result = VALUE_UNDEFINED;
    if (are_defined) {
        Outcome outcome =
            operator_apply(trial->store, term->operation, operands, term->argument_count, &result);
        trial->may_be_cited |= outcome != OUTCOME_VALUE && outcome != OUTCOME_NO_RESULT;
    }
    return result;
}

static TestVerdict take_step(TextTrial *trial, const TestStep *step) {
    if (!step->comparison) {
        Value value = trial->variables[step->variable] = evaluate(trial, step->term);
        return value == VALUE_UNDEFINED ? VERDICT_UNDEFINED : VERDICT_TRUE;
    }
    Value left = evaluate(trial, &step->comparison->left);
    Value right = evaluate(trial, &step->comparison->right);
    if (left == VALUE_UNDEFINED || right == VALUE_UNDEFINED) {
        return VERDICT_UNDEFINED;
    }
    Relation relation = step->comparison->relation;
    bool needs_order = relation != RELATION_EQUAL && relation != RELATION_NOT_EQUAL;
    int order = needs_order ? value_compare(trial->store, left, right) : left != right;
    return relation_accepts(relation, order) ? VERDICT_TRUE : VERDICT_FALSE;
}

static uint64_t test_text(const TextClasses *classes, TextTrial trial, Value text) {
    uint64_t outcomes = 0;
    for (unsigned i = 0; i < classes->uses->len; i++) {
        const ColumnUse *use = &g_array_index(classes->uses, ColumnUse, i);
        if (use->argument->kind == TERM_CONSTANT) {
            outcomes =
                outcomes << 2 | (text == use->argument->value ? VERDICT_TRUE : VERDICT_FALSE);
            continue;
        }
        trial.variables[use->argument->variable] = text;
        for (unsigned step = 0; step < use->step_count; step++) {
            outcomes = outcomes << 2 | take_step(&trial, &use->steps[step]);
        }
    }
    return trial.may_be_cited ? STANDS_FOR_ITSELF : outcomes;
}

static Status test_as_values(const TextClasses *classes, const Text *texts, size_t count,
                             uint64_t *outcomes) {
    Memory *memory = classes->context->memory;
    g_autofree Value *variables = g_new(Value, classes->variable_count);
    TextTrial trial = {store_new(memory, classes->constants), variables};
    TRY_ALLOCATE(trial.store);
    Value values[BATCH_ROWS];
    Status status = store_expect_strings(trial.store, 2 * count, NULL);
    status = status == STATUS_OK ? store_strings(trial.store, texts, count, values) : status;
    for (size_t row = 0; row < count && status == STATUS_OK; row++) {
        outcomes[row] = texts[row].bytes ? test_text(classes, trial, values[row]) : 0;
    }
    store_free(trial.store);
    return memory_is_spent(memory) ? STATUS_LIMIT : status;
}

/* The lock is held. */
static Status find_stand_in(TextClasses *classes, Text text, uint64_t outcomes, Value *value) {
    for (size_t i = 0; i < classes->count; i++) {
        if (classes->outcomes[i] == outcomes) {
            *value = classes->stand_ins[i];
            return STATUS_OK;
        }
    }
    TRY(store_string(classes->context->store, text, value));
    if (outcomes != STANDS_FOR_ITSELF && classes->count < MOST_CLASSES) {
        classes->outcomes[classes->count] = outcomes;
        classes->stand_ins[classes->count++] = *value;
    }
    return STATUS_OK;
}

Status text_classes_intern(TextClasses *classes, const Text *texts, size_t count, Value *values) {
    assert(count <= BATCH_ROWS);
    uint64_t outcomes[BATCH_ROWS] = {0};
    if (classes->direct_tests) {
        direct_tests_run(classes->direct_tests, texts, count, outcomes);
    } else {
        TRY(test_as_values(classes, texts, count, outcomes));
    }
    Status status = STATUS_OK;
    spin_lock(&classes->lock);
    for (size_t row = 0; row < count && status == STATUS_OK; row++) {
        values[row] = VALUE_UNDEFINED;
        status = texts[row].bytes ? find_stand_in(classes, texts[row], outcomes[row], &values[row])
                                  : STATUS_OK;
    }
    pthread_mutex_unlock(&classes->lock);
    return status;
}
