#include "base/builtin/print.h"

#include <assert.h>

static void print_enclosed(const OperationStyle *style, Operation operation, const char *open,
                           const char *close, GString *out) {
    g_string_append(out, open);
    for (unsigned place = 0; place < operation.count; place++) {
        g_string_append(out, place > 0 ? "," : "");
        style->print_operand(operation.operands, place, PRECEDENCE_NONE, out);
    }
    g_string_append(out, close);
}

static void print_infix(const OperationStyle *style, Operation operation, GString *out) {
    assert(operation.count == 2);
    const OperatorDefinition *definition = operator_definition(operation.operation);
    Precedence own = definition->precedence;
    const char *space = style->has_spaces ? " " : "";
    /* All but the power group to the left. */
    style->print_operand(operation.operands, 0, own == PRECEDENCE_POWER ? own : own - 1, out);
    g_string_append_printf(out, "%s%s%s", space, definition->spelling, space);
    style->print_operand(operation.operands, 1, own, out);
}

void operation_print(const OperationStyle *style, Operation operation, Precedence floor,
                     GString *out) {
    const OperatorDefinition *definition = operator_definition(operation.operation);
    Notation notation = definition->notation;
    if (notation == NOTATION_PREFIX && style->prefix_is_call) {
        notation = NOTATION_CALL;
    }
    bool has_brackets = (style->brackets_operands && floor != PRECEDENCE_NONE) ||
                        (notation == NOTATION_INFIX && definition->precedence <= floor);
    switch (notation) {
    case NOTATION_CALL:
        g_string_append(out, definition->spelling);
        print_enclosed(style, operation, "(", ")", out);
        break;
    case NOTATION_BARS:
        print_enclosed(style, operation, "|", "|", out);
        break;
    case NOTATION_PREFIX:
        g_string_append_printf(out, "%s%s", has_brackets ? "(" : "", definition->spelling);
        style->print_operand(operation.operands, 0, PRECEDENCE_UNARY, out);
        g_string_append(out, has_brackets ? ")" : "");
        break;
    case NOTATION_INFIX:
        g_string_append(out, has_brackets ? "(" : "");
        print_infix(style, operation, out);
        g_string_append(out, has_brackets ? ")" : "");
        break;
    }
}
