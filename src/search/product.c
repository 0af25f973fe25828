/* The lazy product of the components' answer sets, run through like a counter.
 *
 * A component becomes a digit only when all lower digits have run through their values, so the
 * number of digits is logarithmic in the number of answers given. */
#include <assert.h>
#include <string.h>

#include "search/state.h"

/* A digit whose answers take more room than this is solved again on each turn. */
enum { LARGEST_CACHE = 1 << 20 };

static void free_digit(Search *search, ProductDigit *digit) {
    component_free(digit->component);
    VECTOR_FREE(search->context->memory, &digit->answers);
}

void product_free(Search *search) {
    for (size_t i = 0; i < search->digits.count; i++) {
        free_digit(search, &search->digits.items[i]);
    }
    VECTOR_FREE(search->context->memory, &search->digits);
}

static Status cache_answer(Search *search, ProductDigit *digit, const bool *answer) {
    size_t width = digit->component->width;
    size_t end = (digit->count + 1) * width;
    digit->has_outgrown |= end > LARGEST_CACHE;
    if (!digit->has_outgrown) {
        TRY(VECTOR_RESERVE(search->context->memory, &digit->answers, end + 1));
        memcpy(digit->answers.items + end - width, answer, width);
        digit->count++;
    }
    return STATUS_OK;
}

static void recall_answer(ProductDigit *digit, size_t position) {
    assert(digit->is_complete && position < digit->count);
    size_t width = digit->component->width;
    digit->position = position;
    memcpy(digit->component->answer.items, digit->answers.items + position * width, width);
}

static Status advance_component(Search *search, Component *component, bool *found) {
    Status status = component_next(component, found);
    SolverStatistics statistics = component_take_statistics(component);
    search->workers->choices += statistics.choices;
    search->workers->conflicts += statistics.conflicts;
    return status;
}

static Status advance_digit(Search *search, ProductDigit *digit, bool *found) {
    if (digit->is_complete) {
        *found = digit->position + 1 < digit->count;
        if (*found) {
            recall_answer(digit, digit->position + 1);
        }
        return STATUS_OK;
    }
    TRY(advance_component(search, digit->component, found));
    if (*found) {
        return cache_answer(search, digit, digit->component->answer.items);
    }
    digit->is_complete = !digit->has_outgrown;
    return STATUS_OK;
}

static void reset_digit(Search *search, ProductDigit *digit) {
    if (digit->is_complete) {
        recall_answer(digit, 0);
    } else {
        component_rewind(digit->component);
    }
    search_adopt(search, digit->component);
}

/* Makes the component a digit, at its second answer set, if it has one. */
static Status try_new_digit(Search *search, uint32_t number, bool *found) {
    SearchWorker *worker = search->workers;
    Component **owner = search->kept[number] ? &search->kept[number] : &worker->component;
    TRY(search->kept[number] ? STATUS_OK : search_worker_open(search, worker, number));
    Component *component = *owner;
    search_mark(search, component, search->is_projected);
    TRY(advance_component(search, component, found));
    if (!*found) {
        search->flags[number] |= search->is_projected ? 0 : COMPONENT_UNIQUE;
        return STATUS_OK;
    }
    TRY(VECTOR_PUSH(search->context->memory, &search->digits, (ProductDigit){component}));
    *owner = NULL;
    ProductDigit *digit = &search->digits.items[search->digits.count - 1];
    TRY(cache_answer(search, digit, component->reference.items));
    return cache_answer(search, digit, component->answer.items);
}

Status product_next(Search *search, bool *found) {
    assert(search->phase == SEARCH_LISTING);
    size_t moved = 0;
    *found = false;
    for (; moved < search->digits.count; moved++) {
        TRY(advance_digit(search, &search->digits.items[moved], found));
        if (*found) {
            break;
        }
    }
    while (!*found && search->next_digit < search->components.count) {
        uint32_t number = search->next_digit++;
        if (!(search->flags[number] & COMPONENT_UNIQUE)) {
            TRY(context_poll(search->context));
            TRY(try_new_digit(search, number, found));
        }
    }
    if (*found) {
        search_adopt(search, search->digits.items[moved].component);
        for (size_t i = 0; i < moved; i++) {
            reset_digit(search, &search->digits.items[i]);
        }
    }
    return STATUS_OK;
}
