/* Moves a table's rows into the form that suits them. No other thread may be using the form. */
#pragma once

#include "eval/table/form_statistics.h"

/* Leaves in `contents->form` one that the waiting rows fit; it may be the same. A failure leaves
 * the rows where they were. */
MUST_CHECK Status form_change(Contents *contents);

/* A form may grow to this many allowances, so that a table does not flip to and fro. */
enum { GROWTH_ALLOWANCES = 3 };

/* Takes an empty form. If the rows fit it, it replaces the present one; otherwise it is freed. */
MUST_CHECK Status form_change_move(Contents *contents, Form *form, bool *fits);

/* One way to do the work of form_change; it sets `*done` if that way is open. */
typedef Status FormChange(Contents *contents, bool *done);

FormChange form_change_to_packed, form_change_to_piled, form_change_grow_dense,
    form_change_to_dense, form_change_to_keyed;
