#include "eval/misfits.h"

#include "eval/transfer.h"

static int compare_misfits(const void *left, const void *right) {
    const Misfit *a = left;
    const Misfit *b = right;
    if (a->location.source != b->location.source) {
        return strcmp(a->location.source->name, b->location.source->name);
    }
    const unsigned first[] = {a->location.line, a->location.column, a->operation};
    const unsigned second[] = {b->location.line, b->location.column, b->operation};
    for (size_t i = 0; i < G_N_ELEMENTS(first); i++) {
        if (first[i] != second[i]) {
            return first[i] < second[i] ? -1 : 1;
        }
    }
    return 0;
}

/* One statement can be several rules, so a misfit is known by its place. */
static Status find_table(Misfits *misfits, const Fault *fault, Table **operands) {
    Misfit wanted = {fault->location, fault->operation};
    size_t index = 0;
    while (index < misfits->list.count &&
           compare_misfits(&misfits->list.items[index], &wanted) != 0) {
        index++;
    }
    TRY(index < misfits->list.count
            ? STATUS_OK
            : VECTOR_PUSH(misfits->context->memory, &misfits->list, wanted));
    Misfit *misfit = &misfits->list.items[index];
    if (!misfit->operands) {
        misfit->operands = table_new(misfits->context, 1, false);
    }
    TRY_ALLOCATE(*operands = misfit->operands);
    return STATUS_OK;
}

Status misfits_add(Misfits *misfits, const Fault *fault) {
    assert(fault->outcome == OUTCOME_UNDEFINED && fault->location.source);
    Value tuple;
    TRY(store_tuple(misfits->context->store, fault->operands, fault->operand_count, &tuple));
    pthread_mutex_lock(&misfits->lock);
    Table *operands = NULL;
    Status status = find_table(misfits, fault, &operands);
    if (status == STATUS_OK) {
        status = table_offer(operands, 0, &(Batch){(Value *[]){&tuple}, 1, 1});
    }
    pthread_mutex_unlock(&misfits->lock);
    return status;
}

typedef struct {
    const Store *store;
    Value least;
} LeastTuple;

static Status keep_least(void *data, unsigned worker, const Batch *batch) {
    (void)worker;
    LeastTuple *tuple = data;
    for (size_t row = 0; row < batch->count; row++) {
        if (value_compare(tuple->store, batch->columns[0][row], tuple->least) < 0) {
            tuple->least = batch->columns[0][row];
        }
    }
    return STATUS_OK;
}

static Status report(Context *context, const Misfit *misfit) {
    TRY(table_commit(misfit->operands));
    LeastTuple tuple = {context->store, VALUE_SUPREMUM};
    TRY(table_visit(context, misfit->operands, false, keep_least, &tuple));
    Compound operands = value_compound(context->store, tuple.least);
    g_autoptr(GString) text = g_string_new(NULL);
    operator_print_application(context->store, misfit->operation, operands.arguments,
                               operands.arity, text);
    size_t count = table_size(misfit->operands);
    diagnostics_classed_warning(context->diagnostics, WARNING_OUTSIDE_DOMAIN, misfit->location,
                                "`%s` has no result in %zu case%s, first %s, so the rule passes "
                                "over %s; correct the value, "
                                "or if that is meant, add the test `T = _`, where T is this term",
                                operator_spelling(misfit->operation), count, count == 1 ? "" : "s",
                                text->str, count == 1 ? "it" : "them");
    return STATUS_OK;
}

Status misfits_report(Misfits *misfits) {
    if (misfits->list.count > 1) {
        qsort(misfits->list.items, misfits->list.count, sizeof(Misfit), compare_misfits);
    }
    for (size_t i = 0; i < misfits->list.count; i++) {
        Misfit *misfit = &misfits->list.items[i];
        TRY(misfit->is_reported ? STATUS_OK : report(misfits->context, misfit));
        misfit->is_reported = true;
    }
    return STATUS_OK;
}

void misfits_free(Misfits *misfits) {
    for (size_t i = 0; i < misfits->list.count; i++) {
        table_free(misfits->list.items[i].operands);
    }
    VECTOR_FREE(misfits->context->memory, &misfits->list);
}
