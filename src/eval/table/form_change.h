/* Moves a table's rows into the form that suits them. No other thread may be using the form. */
#pragma once

#include "eval/table/form_statistics.h"

/* Leaves in `contents->form` one that the waiting rows fit; it may be the same. A failure leaves
 * the rows where they were. */
MUST_CHECK Status reform(Contents *contents);

/* A form may grow to this many allowances, so that a table does not flip to and fro. */
enum { GROWTH_ALLOWANCES = 3 };

/* Takes an empty form. If the rows fit it, it replaces the present one; otherwise it is freed. */
MUST_CHECK Status reform_move(Contents *contents, Form *form, bool *fits);

/* One way to do the work of reform; it sets `*done` if that way is open. */
typedef Status Attempt(Contents *contents, bool *done);

Attempt reform_grow_dense, reform_to_dense, reform_to_keyed;
