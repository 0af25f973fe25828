#include "base/builtin/batch_arithmetic.h"

#include "base/rows/vectorised.h"
#include "base/value/inline_number.h"
#include "base/value/lane_number.h"

typedef struct {
    const Value *left;
    const Value *right;
    size_t count;
} OperandColumns;

/* Small integers are stored doubled, so their words add and subtract as they are. Gives false if
 * an operand is no small integer or the result is none. */
static inline bool apply_to_small(Operator operation, Value left, Value right, Value *result) {
    bool fails = ((left | right) & 1) != 0;
    if (operation == OPERATOR_ADD) {
        return !(__builtin_add_overflow(left, right, result) || fails);
    }
    if (operation == OPERATOR_SUBTRACT) {
        return !(__builtin_sub_overflow(left, right, result) || fails);
    }
    if (operation == OPERATOR_MULTIPLY) {
        return !(__builtin_mul_overflow(left, value_to_small(right), result) || fails);
    }
    if (fails || right <= 0) {
        return false;
    }
    /* Many processors divide short words several times faster. */
    Value quotient = (uint64_t)(left | right) <= UINT32_MAX
                         ? (Value)((uint32_t)left / (uint32_t)right)
                         : left / right;
    *result = operation == OPERATOR_DIVIDE ? value_from_small(quotient) : left - quotient * right;
    return true;
}

static inline bool apply_to_decimals(Operator operation, Value left, Value right, Value *result) {
    ShortNumber first;
    ShortNumber second;
    bool fails;
    if (operation == OPERATOR_MULTIPLY) {
        fails = !(inline_number_read(left, &first) & inline_number_read(right, &second)) ||
                __builtin_mul_overflow(first.mantissa, second.mantissa, &first.mantissa);
        first.scale += second.scale;
    } else {
        fails = !inline_number_align(left, right, &first, &second) ||
                (operation == OPERATOR_ADD
                     ? __builtin_add_overflow(first.mantissa, second.mantissa, &first.mantissa)
                     : __builtin_sub_overflow(first.mantissa, second.mantissa, &first.mantissa));
    }
    return !fails && inline_number_write(first, result);
}

static inline bool apply_to_small_columns(Operator operation, OperandColumns operands,
                                          Value *results) {
    bool succeeded = value_is_small(operands.left[0] | operands.right[0]);
    for (size_t row = 0, end = succeeded ? operands.count : 0; row < end; row++) {
        succeeded &=
            apply_to_small(operation, operands.left[row], operands.right[row], &results[row]);
    }
    return succeeded;
}

/* Both of these give false if the batch has too large a number for its results to be of use. */
VECTORISED bool multiply_lanes(OperandColumns operands, Value *restrict results) {
    uint64_t left_sizes = 0;
    uint64_t right_sizes = 0;
    for (size_t row = 0; row < operands.count; row++) {
        LaneNumber left = lane_number_read(operands.left[row]);
        LaneNumber right = lane_number_read(operands.right[row]);
        left_sizes |= lane_size(left.mantissa);
        right_sizes |= lane_size(right.mantissa);
        results[row] =
            lane_number_write((LaneNumber){lane_multiply(left.mantissa, right.mantissa),
                                           left.scale + right.scale, left.misfit | right.misfit});
    }
    return lane_size_bits(left_sizes) + lane_size_bits(right_sizes) < LANE_MANTISSA_BITS;
}

/* `negation` is a lane_mask of whether to subtract. */
VECTORISED bool add_lanes(OperandColumns operands, int64_t negation, Value *restrict results) {
    uint64_t operand_sizes = 0;
    uint64_t sum_sizes = 0;
    for (size_t row = 0; row < operands.count; row++) {
        LaneNumber left = lane_number_read(operands.left[row]);
        LaneNumber right = lane_number_read(operands.right[row]);
        operand_sizes |= lane_size(left.mantissa) | lane_size(right.mantissa);
        right.mantissa = (right.mantissa ^ negation) - negation;
        LanePair pair = lane_numbers_align(left, right);
        int64_t sum = (int64_t)((uint64_t)pair.left + (uint64_t)pair.right);
        sum_sizes |= lane_size(sum);
        results[row] = lane_number_write((LaneNumber){sum, pair.scale, pair.misfit});
    }
    return lane_size_bits(operand_sizes) <= SHIFTABLE_BITS &&
           lane_size_bits(sum_sizes) <= LANE_MANTISSA_BITS;
}

/* Gives the rows that are left. */
static inline RowSet apply_to_lanes(Operator operation, OperandColumns operands, Value *results) {
    bool is_of_use = operation == OPERATOR_MULTIPLY
                         ? multiply_lanes(operands, results)
                         : add_lanes(operands, lane_mask(operation == OPERATOR_SUBTRACT), results);
    RowSet left_over = row_set_all(operands.count);
    if (is_of_use) {
        row_set_keep_value(&left_over, results, VALUE_UNDEFINED, true);
    }
    return left_over;
}

/* Integers go first, then decimals in lanes, and last the decimals that those leave. */
__attribute__((always_inline)) static inline RowSet
apply_to_columns(Operator operation, OperandColumns operands, Value *results) {
    if (apply_to_small_columns(operation, operands, results)) {
        return (RowSet){.row_count = operands.count};
    }
    if (operation == OPERATOR_DIVIDE || operation == OPERATOR_MODULO) {
        return row_set_all(operands.count);
    }
    RowSet left_over = apply_to_lanes(operation, operands, results);
    uint32_t rows[BATCH_ROWS];
    bool are_done = true;
    for (size_t i = 0, count = row_set_list(&left_over, rows); i < count; i++) {
        uint32_t row = rows[i];
        if (!apply_to_decimals(operation, operands.left[row], operands.right[row], &results[row])) {
            results[row] = VALUE_UNDEFINED;
            are_done = false;
        }
    }
    if (are_done) {
        return (RowSet){.row_count = operands.count};
    }
    row_set_keep_value(&left_over, results, VALUE_UNDEFINED, true);
    return left_over;
}

RowSet arithmetic_apply_batch(Operator operation, const Value *left, const Value *right,
                              Value *results, size_t count) {
    assert(count > 0 && results != left && results != right);
    OperandColumns operands = {left, right, count};
    switch (operation) {
    case OPERATOR_ADD:
        return apply_to_columns(OPERATOR_ADD, operands, results);
    case OPERATOR_SUBTRACT:
        return apply_to_columns(OPERATOR_SUBTRACT, operands, results);
    case OPERATOR_MULTIPLY:
        return apply_to_columns(OPERATOR_MULTIPLY, operands, results);
    case OPERATOR_DIVIDE:
        return apply_to_columns(OPERATOR_DIVIDE, operands, results);
    case OPERATOR_MODULO:
        return apply_to_columns(OPERATOR_MODULO, operands, results);
    default:
        return row_set_all(count);
    }
}
