/* The piled form, for the wide rows of an input that come in no order. It only collects them,
 * repeats too, so that they can be sorted and packed once all are there. No row can be looked up in
 * it. */
#pragma once

#include "eval/table/form.h"
#include "eval/table/reader.h"

/* For a relation with fewer than MAX_TABLE_WIDTH columns. */
MUST_CHECK Status pile_new(Schema schema, Form **form);

/* Hands all rows to `visit`, on all threads; in the order of a column that has short runs, if there
 * is one. The pile takes no more. */
MUST_CHECK Status pile_pour(Form *form, SharedVisit visit, void *data);
