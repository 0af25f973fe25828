#include "eval/table/form_change.h"

#include "eval/table/hashed.h"
#include "eval/table/reader.h"

enum { FEWEST_SHARDED_ROWS = 4096, FEWEST_MASKED_ROWS = 4096, SHARDS_TO_A_WORKER = 4 };

typedef struct {
    Form *form;
    OfferOutcome outcome;
} FormCopy;

static Status copy_batch(void *data, const Batch *batch, bool *done) {
    FormCopy *copy = data;
    TRY(form_offer(copy->form, 0, batch, &copy->outcome));
    *done = !copy->outcome.fits;
    return STATUS_OK;
}

Status form_change_move(Contents *contents, Form *form, bool *fits) {
    FormCopy copy;
    copy.form = form;
    copy.outcome.needs_list = false;
    copy.outcome.fits = true;
    Scan scan = form_scan(contents->form, contents->row_count);
    Schema schema = contents->schema;
    Status status = scan_visit(schema.context, &scan, schema_width(schema), copy_batch, &copy);
    *fits = status == STATUS_OK && copy.outcome.fits;
    form_free(*fits ? contents->form : form);
    contents->form = *fits ? form : contents->form;
    return status;
}

static unsigned choose_shard_count(const Contents *contents) {
    unsigned workers = workers_count(contents->schema.context->workers);
    unsigned count = 1;
    if (workers > 1 && contents_size(contents) >= FEWEST_SHARDED_ROWS) {
        while (count < MOST_SHARDS && count < workers * SHARDS_TO_A_WORKER) {
            count *= 2;
        }
    }
    return count;
}

static Status plan_hashed(const Contents *contents, HashedPlan *plan) {
    const Form *form = contents->form;
    *plan = (HashedPlan){
        .wide = (form && form->wide) || !batch_is_narrow(contents->waiting),
        .shard_count = choose_shard_count(contents),
        .expected_slots = contents_size(contents),
    };
    if (form && !contents->schema.has_values && contents->row_count >= FEWEST_MASKED_ROWS) {
        double slots_to_a_row = 1;
        TRY(measure_masks(contents, &slots_to_a_row));
        plan->masked = slots_to_a_row < (form->kind == TABLE_MASKED ? 0.85 : 0.6);
        if (plan->masked) {
            plan->expected_slots = (size_t)((double)plan->expected_slots * slots_to_a_row);
        }
    }
    return STATUS_OK;
}

static bool follows_plan(const Form *form, HashedPlan plan) {
    return form && form->kind == (plan.masked ? TABLE_MASKED : TABLE_HASHED) &&
           form->wide == plan.wide && ((const Hashed *)form)->shard_count >= plan.shard_count;
}

static Status move_to_hashed(Contents *contents) {
    HashedPlan plan;
    TRY(plan_hashed(contents, &plan));
    /* A dense form does not know whether its keys are narrow, so this may take a second try. */
    for (bool fits = follows_plan(contents->form, plan); !fits; plan.wide = true) {
        Hashed *hashed = hashed_new(contents->schema, plan);
        TRY_ALLOCATE(hashed);
        TRY(form_change_move(contents, &hashed->form, &fits));
    }
    return STATUS_OK;
}

Status form_change(Contents *contents) {
    FormChange *const attempts[] = {form_change_to_packed, form_change_grow_dense,
                                    form_change_to_keyed, form_change_to_dense,
                                    form_change_to_piled};
    for (size_t attempt = 0; attempt < G_N_ELEMENTS(attempts); attempt++) {
        bool done = false;
        TRY(attempts[attempt](contents, &done));
        if (done) {
            return STATUS_OK;
        }
    }
    return move_to_hashed(contents);
}
