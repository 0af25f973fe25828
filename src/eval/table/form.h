/* The one interface behind which a table's rows are stored. */
#pragma once

#include "eval/table/cells.h"
#include "eval/table/table.h"

/* What became of an offered batch. */
typedef struct {
    bool needs_list; /* set by the caller; without it, `added` may be left out */
    bool fits;       /* if not, the form cannot hold some row, and has taken none */
    size_t added_count;
    size_t clash_count;
    BatchPosition added[BATCH_ROWS + 1];
    BatchPosition clashes[BATCH_ROWS];
} OfferOutcome;

/* What a table's rows look like, whatever their form. */
typedef struct {
    Context *context;
    unsigned key_width;
    bool has_values;
} Schema;

typedef struct Form Form;

typedef struct {
    /* Any thread may offer at any time. The batch is not empty and the outcome's counts are 0. */
    Status (*offer)(Form *form, unsigned worker, const Batch *batch, OfferOutcome *outcome);
    /* As table_find; `shared` says whether other threads may be offering. */
    void (*find)(Form *form, Value *const *keys, size_t count, Value *found, bool shared);
    /* The caller fills in the row count. */
    Scan (*scan)(const Form *form);
    void (*free)(Form *form);
    /* Where a function has the value of each of these keys, until the next offer. NULL in a form
     * that only relations take. */
    void (*locate_values)(Form *form, Value *const *keys, size_t count, Word **cells);
} FormMethods;

struct Form {
    const FormMethods *methods;
    TableForm kind;
    Schema schema;
    bool wide; /* whether its cells are */
};

static inline unsigned schema_width(Schema schema) {
    return schema.key_width + schema.has_values;
}

static inline size_t read_nothing(const Scan *scan, size_t *position, size_t end,
                                  Value *const *columns) {
    (void)scan;
    (void)columns;
    *position = end;
    return 0;
}

/* This and the next two accept NULL, the form of a table without rows. */
static inline Scan form_scan(const Form *form, size_t row_count) {
    Scan scan = form ? form->methods->scan(form) : (Scan){.read = read_nothing};
    scan.row_count = row_count;
    return scan;
}

static inline void form_free(Form *form) {
    if (form) {
        form->methods->free(form);
    }
}

static inline Status form_offer(Form *form, unsigned worker, const Batch *batch,
                                OfferOutcome *outcome) {
    outcome->fits = false;
    outcome->added_count = outcome->clash_count = 0;
    return form ? form->methods->offer(form, worker, batch, outcome) : STATUS_OK;
}

/* How far to grow a form at its end, given a range that has doubled. That needs no copying, so
 * small steps are cheap, and leave less memory unused. */
static inline size_t extended_extent(size_t extent, size_t doubled) {
    size_t needed = doubled > extent ? doubled - extent + 1 : extent;
    return MIN(MAX(needed, extent) + extent / 4, doubled);
}
