#include "base/value/text.h"

#include <string.h>

#include "base/value/number.h"

enum { STACK_FRAMES = 32 };

/* A compound term whose arguments are being printed. */
typedef struct {
    const Value *next;
    unsigned left;
    bool needs_comma; /* a tuple of one */
} PrintFrame;

typedef struct {
    PrintFrame *frames;
    size_t count;
    size_t capacity;
    PrintFrame on_stack[STACK_FRAMES];
} Frames;

static void append(GString *out, const char *bytes, size_t length) {
    if (out->len + length >= out->allocated_len) {
        g_string_append_len(out, bytes, (gssize)length);
        return;
    }
    memcpy(out->str + out->len, bytes, length);
    out->len += length;
    out->str[out->len] = '\0';
}

static void print_string(Text text, GString *out) {
    g_string_append_c(out, '"');
    size_t start = 0;
    for (size_t at = 0; at < text.length; at++) {
        char byte = text.bytes[at];
        if (byte == '"' || byte == '\\' || byte == '\n') {
            append(out, text.bytes + start, at - start);
            g_string_append_c(out, '\\');
            g_string_append_c(out, byte == '\n' ? 'n' : byte);
            start = at + 1;
        }
    }
    append(out, text.bytes + start, text.length - start);
    g_string_append_c(out, '"');
}

static void print_scalar(const Store *store, Value value, GString *out) {
    if (value_is_number(value)) {
        char digits[NUMBER_TEXT_SIZE];
        append(out, digits, number_format(value_number(store, value), digits));
    } else if (value_is_string(value)) {
        print_string(value_text(store, value), out);
    } else if (value_is_marker(value)) {
        g_string_append_printf(out, "#marker(%u)", value_to_marker(value));
    } else if (value == VALUE_INFIMUM) {
        g_string_append(out, "#inf");
    } else {
        g_string_append(out, value == VALUE_SUPREMUM ? "#sup" : "#undefined");
    }
}

static bool push(Frames *stack, PrintFrame frame) {
    if (stack->count == stack->capacity) {
        PrintFrame *grown = g_try_new(PrintFrame, stack->capacity * 2);
        if (!grown) {
            return false;
        }
        memcpy(grown, stack->frames, stack->count * sizeof *grown);
        if (stack->frames != stack->on_stack) {
            g_free(stack->frames);
        }
        stack->frames = grown;
        stack->capacity *= 2;
    }
    stack->frames[stack->count++] = frame;
    return true;
}

/* Prints up to the first argument, and gives whether there is one. */
static bool print_functor(const Store *store, Value value, GString *out, PrintFrame *frame) {
    Compound compound = value_compound(store, value);
    Text name = value_text(store, compound.name);
    if (compound.negated) {
        g_string_append_c(out, '-');
    }
    append(out, name.bytes, name.length);
    if (compound.arity == 0) {
        append(out, "()", name.length ? 0 : 2);
        return false;
    }
    g_string_append_c(out, '(');
    *frame = (PrintFrame){compound.arguments, compound.arity, compound.arity == 1 && !name.length};
    return true;
}

static bool print_nested(const Store *store, Value value, size_t limit, Frames *stack,
                         GString *out) {
    while (out->len <= limit) {
        PrintFrame opened;
        if (!value_is_compound(value)) {
            print_scalar(store, value, out);
        } else if (print_functor(store, value, out, &opened)) {
            if (!push(stack, opened)) {
                return false;
            }
            value = *opened.next;
            continue;
        }
        while (stack->count && --stack->frames[stack->count - 1].left == 0) {
            if (stack->frames[--stack->count].needs_comma) {
                g_string_append_c(out, ',');
            }
            g_string_append_c(out, ')');
        }
        if (stack->count == 0) {
            return out->len <= limit;
        }
        g_string_append_c(out, ',');
        value = *++stack->frames[stack->count - 1].next;
    }
    return false;
}

bool value_print_within(const Store *store, Value value, size_t limit, GString *out) {
    Frames stack;
    stack.frames = stack.on_stack;
    stack.count = 0;
    stack.capacity = STACK_FRAMES;
    bool whole = print_nested(store, value, limit, &stack, out);
    if (stack.frames != stack.on_stack) {
        g_free(stack.frames);
    }
    return whole;
}

void value_print(const Store *store, Value value, GString *out) {
    if (!value_print_within(store, value, SIZE_MAX, out)) {
        g_string_append(out, "...");
    }
}

void value_print_brief(const Store *store, Value value, GString *out) {
    size_t limit = out->len + VALUE_BRIEF_BYTES;
    if (!value_print_within(store, value, limit, out)) {
        while (limit < out->len && (out->str[limit] & 0xc0) == 0x80) {
            limit++;
        }
        g_string_truncate(out, limit);
        g_string_append(out, "...");
    }
}
