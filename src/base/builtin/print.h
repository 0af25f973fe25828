/* Writes an operation as programs do, for every kind of tree that holds one. */
#pragma once

#include "base/builtin/operator.h"

typedef struct {
    /* Writes one operand. If that is an operation, it goes to operation_print with this `floor`. */
    void (*print_operand)(const void *operands, unsigned place, Precedence floor, GString *out);
    bool has_spaces;        /* `A + B` rather than `A+B` */
    bool brackets_operands; /* `A+(B*C)` and `A+(-B)`, where precedence alone would tell */
    bool prefix_is_call;    /* `-(A)` */
} OperationStyle;

typedef struct {
    Operator operation;
    unsigned count;
    const void *operands; /* for `print_operand` */
} Operation;

/* An infix operation that binds no tighter than `floor` gets brackets. A whole term, or one between
 * commas, has PRECEDENCE_NONE. */
void operation_print(const OperationStyle *style, Operation operation, Precedence floor,
                     GString *out);
