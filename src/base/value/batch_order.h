/* Compares whole columns in term order. */
#pragma once

#include "base/builtin/relation.h"
#include "base/rows/row_set.h"
#include "base/value/store.h"

/* Keeps the rows whose cells stand in the relation, as value_compare orders them. */
void values_keep_related(const Store *store, RowSet *set, const Value *left, Relation relation,
                         const Value *right);
