/* Scans a table with one dense key as sets of keys, and applies the tests that later steps make of
 * that key alone to a word of keys at a time. In `a(P) :- b(P), not c(P)` no row is ever formed. */
#include "eval/join/worker.h"

enum { WORDS_AT_ONCE = 256, MOST_SIFTED_STEPS = 64, FEWEST_EXPECTED_ROWS = 1 << 14 };
enum { SHORT_SPACE_WORDS = 16 };

typedef struct {
    const JoinWorker *parent;
    const PlanStep *step;
    const Table *table;
    KeySet space;
} BitmapScan;

static bool has_outputs(const PlanStep *step) {
    for (unsigned i = 0; i < step->outputs.count; i++) {
        if (step->outputs.items[i] != NO_COLUMN) {
            return true;
        }
    }
    return false;
}

static bool tests_key(const PlanStep *step, unsigned key) {
    bool is_unary =
        step->kind == STEP_PROBE
            ? step->tables[0].key_width == 1
            : step->kind == STEP_NEGATED && step->sign == SIGN_NOT && step->inputs.count == 1;
    return is_unary && step->inputs.items[0] == key;
}

/* Drops keys that the step would drop; gives whether that leaves it nothing to do. */
static bool sift(const PlanStep *step, const KeySet *set) {
    if (step->kind == STEP_PROBE) {
        bool tests_value = step->inputs.count > 1 && step->inputs.items[1] != NO_COLUMN;
        return table_sift(step->tables[0].table, set, true) && !tests_value && !has_outputs(step);
    }
    const Access *access = &step->access;
    return (!access->certain || table_sift(access->certain, set, false)) &&
           (!access->possible ||
            (access->view == VIEW_DECIDED && table_sift(access->possible, set, false)));
}

/* Gives a bit for each step that is done with, and sets `*is_result` if the set is all that the
 * plan would give. */
static uint64_t sift_ahead(const Plan *plan, const PlanStep *scan, const KeySet *set,
                           bool *is_result) {
    unsigned key = scan->outputs.items[0];
    uint64_t sifted = 0;
    unsigned position = (unsigned)(scan - step_at(plan, 0)) + 1;
    *is_result = plan->results.count == 1 && plan->results.items[0] == key;
    for (; position < MIN(plan->steps->len, MOST_SIFTED_STEPS); position++) {
        const PlanStep *step = step_at(plan, position);
        if (step_expands(step)) {
            break;
        }
        bool is_done = tests_key(step, key) && sift(step, set);
        sifted |= (uint64_t)is_done << position;
        *is_result &= is_done;
    }
    *is_result &= position == plan->steps->len;
    return sifted;
}

static Status descend_from_set(JoinWorker *worker, const BitmapScan *scan, const KeySet *set) {
    Value *keys = worker_output(worker, scan->step, 0);
    Value *values = worker_output(worker, scan->step, 1);
    for (size_t word = 0, count; (count = key_set_read(set, &word, keys)) > 0;) {
        if (values) {
            table_find(scan->table, &keys, count, values);
        }
        TRY(worker_descend_from(worker, scan->parent, scan->step, 0, count));
    }
    return STATUS_OK;
}

/* A table without rows takes a short space whole, and so need not measure the keys one by one. */
static Status offer_set(const BitmapScan *scan, Table *head, unsigned worker, const KeySet *set) {
    uint64_t any = 0;
    for (size_t word = 0; scan->space.word_count <= SHORT_SPACE_WORDS && word < set->word_count;
         word++) {
        any |= set->words[word];
    }
    if (any && table_key_width(head) == 1 && table_offered_size(head) == 0) {
        TRY(table_expect_keys(head, set, 0));
    }
    return table_offer_set(head, worker, set);
}

static Status scan_range(JoinWorker *worker, const void *work, size_t first, size_t end) {
    const BitmapScan *scan = work;
    const Joiner *joiner = worker->joiner;
    uint64_t words[WORDS_AT_ONCE];
    for (; first < end; first += WORDS_AT_ONCE) {
        KeySet set = {scan->space.first + (Value)(first * 64 << scan->space.shift),
                      scan->space.shift, MIN(end - first, WORDS_AT_ONCE), words};
        memset(words, 0xff, set.word_count * sizeof *words);
        table_sift(scan->table, &set, true);
        bool is_result = false;
        uint64_t sifted = sift_ahead(joiner->plan, scan->step, &set, &is_result);
        if (is_result && joiner->sink->table) {
            TRY(offer_set(scan, joiner->sink->table, worker->worker_number, &set));
            continue;
        }
        worker->sifted |= sifted;
        Status status = descend_from_set(worker, scan, &set);
        worker->sifted &= ~sifted;
        TRY(status);
    }
    return STATUS_OK;
}

/* Whether the plan gives a function a value for every key that it scans, as a default does. */
static bool fills_every_key(const Joiner *joiner, const PlanStep *scan) {
    const Plan *plan = joiner->plan;
    const PlanStep *next = scan + 1;
    const PlanStep *end = step_at(plan, plan->steps->len);
    while (next < end && next->kind == STEP_CONSTANT) {
        next++;
    }
    const Table *head = joiner->sink->table;
    return next == end && head && table_key_width(head) == 1 && table_width(head) == 2 &&
           plan->results.items[0] == scan->outputs.items[0];
}

Status bitmap_scan(JoinWorker *worker, const PlanStep *step, const StepTable *source,
                   bool *applies) {
    BitmapScan scan = {.parent = worker, .step = step, .table = source->table};
    *applies = !worker->fault && worker->joiner->plan->mode != MODE_GROUND &&
               step->access.view != VIEW_RECENT && step->outputs.items[0] != NO_COLUMN &&
               table_key_space(source->table, &scan.space);
    if (!*applies) {
        return STATUS_OK;
    }
    size_t size = table_size(source->table);
    if (size >= FEWEST_EXPECTED_ROWS && fills_every_key(worker->joiner, step)) {
        TRY(table_expect_keys(worker->joiner->sink->table, &scan.space, size));
    }
    return worker_share(worker, scan_range, &scan, scan.space.word_count, size);
}
