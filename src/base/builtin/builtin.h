/* The families of operators behind operator_apply. Operands are defined and as many as the operator
 * takes; `result` is left alone unless there is a value. */
#pragma once

#include "base/builtin/operator.h"

Outcome builtin_arithmetic(Store *store, Operator operation, const Value *operands, unsigned count,
                           Value *result);
Outcome builtin_calendar(Store *store, Operator operation, const Value *operands, unsigned count,
                         Value *result);
Outcome builtin_text(Store *store, Operator operation, const Value *operands, unsigned count,
                     Value *result);

static inline Outcome builtin_stored(Status status) {
    return status == STATUS_OK ? OUTCOME_VALUE : OUTCOME_NO_MEMORY;
}

/* Gives false unless `value` is a whole number. */
static inline bool builtin_integer(const Store *store, Value value, int64_t *integer) {
    if (!value_is_number(value)) {
        return false;
    }
    Number number = value_number(store, value);
    *integer = number.mantissa;
    return number.scale == 0;
}
