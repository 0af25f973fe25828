#include "base/builtin/builtin.h"

#include <string.h>

#include "base/value/number.h"
#include "base/value/text.h"

enum { STACK_BYTES = 256, LONGEST_CHARACTER = 6, CAPITAL_SIGMA = 0x3a3, FINAL_SIGMA = 0x3c2 };

/* A string under construction. After a failure it takes no more. */
typedef struct {
    Memory *memory;
    char *bytes;
    size_t length;
    size_t capacity;
    bool failed;
    char on_stack[STACK_BYTES];
} Builder;

static void builder_init(Builder *builder, const Store *store) {
    builder->memory = store_memory(store);
    builder->bytes = builder->on_stack;
    builder->length = 0;
    builder->capacity = STACK_BYTES;
    builder->failed = false;
}

static void builder_append(Builder *builder, const char *bytes, size_t length) {
    if (!builder->failed && builder->length + length > builder->capacity) {
        bool was_on_stack = builder->bytes == builder->on_stack;
        builder->capacity = MAX(builder->capacity * 2, builder->length + length);
        char *grown = memory_resize(builder->memory, was_on_stack ? NULL : builder->bytes,
                                    builder->capacity, 1);
        builder->failed = !grown;
        if (grown) {
            builder->bytes = was_on_stack ? memcpy(grown, builder->bytes, builder->length) : grown;
        }
    }
    if (!builder->failed) {
        memcpy(builder->bytes + builder->length, bytes, length);
        builder->length += length;
    }
}

static Outcome builder_finish(Builder *builder, Store *store, Value *result) {
    Status status = builder->failed
                        ? STATUS_LIMIT
                        : store_string(store, (Text){builder->bytes, builder->length}, result);
    if (builder->bytes != builder->on_stack) {
        memory_free(builder->memory, builder->bytes);
    }
    return builtin_stored(status);
}

/* A string as it is, anything else as it prints. */
static void append_value(Builder *builder, const Store *store, Value value) {
    if (value_is_string(value)) {
        Text text = value_text(store, value);
        builder_append(builder, text.bytes, text.length);
    } else if (value_is_number(value)) {
        char digits[NUMBER_TEXT_SIZE];
        builder_append(builder, digits, number_format(value_number(store, value), digits));
    } else {
        GString *printed = g_string_new(NULL);
        if (value_print_within(store, value, value_print_limit(builder->memory), printed)) {
            builder_append(builder, printed->str, printed->len);
        } else {
            memory_mark_spent(builder->memory);
            builder->failed = true;
        }
        g_string_free(printed, TRUE);
    }
}

static Outcome concatenate(Store *store, const Value *operands, unsigned count, Value *result) {
    Builder builder;
    builder_init(&builder, store);
    for (unsigned index = 0; index < count; index++) {
        append_value(&builder, store, operands[index]);
    }
    return builder_finish(&builder, store, result);
}

static bool starts_character(char byte) {
    return (byte & 0xc0) != 0x80;
}

static int64_t count_characters(Text text) {
    int64_t count = 0;
    for (size_t at = 0; at < text.length; at++) {
        count += starts_character(text.bytes[at]);
    }
    return count;
}

/* The offset `count` characters after `at`, or the text's end. */
static size_t skip_characters(Text text, size_t at, int64_t count) {
    for (; at < text.length; at++) {
        if (starts_character(text.bytes[at]) && count-- == 0) {
            break;
        }
    }
    return at;
}

static Outcome substring(Store *store, Text text, const Value *operands, Value *result) {
    int64_t start = 0;
    int64_t length = 0;
    if (!builtin_integer(store, operands[1], &start) || start < 1 ||
        !builtin_integer(store, operands[2], &length) || length < 0) {
        return OUTCOME_UNDEFINED;
    }
    size_t first = skip_characters(text, 0, start - 1);
    size_t end = skip_characters(text, first, length);
    return builtin_stored(store_string(store, (Text){text.bytes + first, end - first}, result));
}

static gunichar character_at(Text text, size_t at) {
    return at < text.length ? g_utf8_get_char_validated(text.bytes + at, (gssize)(text.length - at))
                            : ' ';
}

static void append_character(Builder *builder, gunichar character) {
    char bytes[LONGEST_CHARACTER];
    builder_append(builder, bytes, (size_t)g_unichar_to_utf8(character, bytes));
}

/* A character at a time, because GLib's conversions of whole strings follow the locale. */
static Outcome change_case(Store *store, Text text, bool upper, Value *result) {
    Builder builder;
    builder_init(&builder, store);
    gunichar previous = ' ';
    for (size_t at = 0, next = 0; at < text.length; at = next) {
        char byte = text.bytes[at];
        bool is_ascii = (byte & 0x80) == 0;
        gunichar character = is_ascii ? (gunichar)byte : character_at(text, at);
        next = is_ascii ? at + 1 : skip_characters(text, at + 1, 0);
        if (is_ascii) {
            byte = upper ? g_ascii_toupper(byte) : g_ascii_tolower(byte);
            builder_append(&builder, &byte, 1);
        } else if (!g_unichar_validate(character)) {
            builder_append(&builder, text.bytes + at, next - at);
        } else if (upper) {
            /* One letter may become several: ß becomes SS. */
            g_autofree char *capital = g_utf8_strup(text.bytes + at, (gssize)(next - at));
            builder_append(&builder, capital, strlen(capital));
        } else {
            bool ends_word = character == CAPITAL_SIGMA && g_unichar_isalpha(previous) &&
                             !g_unichar_isalpha(character_at(text, next));
            append_character(&builder, ends_word ? FINAL_SIGMA : g_unichar_tolower(character));
        }
        previous = character;
    }
    return builder_finish(&builder, store, result);
}

static Outcome read_number(Store *store, Text text, Value *result) {
    Number number;
    NumberReading reading = number_parse(text, &number);
    if (reading != NUMBER_READ) {
        return reading == NUMBER_TOO_WIDE ? OUTCOME_OVERFLOW : OUTCOME_UNDEFINED;
    }
    return builtin_stored(store_number(store, number, result));
}

Outcome builtin_text(Store *store, Operator operation, const Value *operands, unsigned count,
                     Value *result) {
    if (operation == OPERATOR_CONCAT || operation == OPERATOR_STRING) {
        return concatenate(store, operands, count, result);
    }
    if (operation == OPERATOR_NUMBER && value_is_number(operands[0])) {
        *result = operands[0];
        return OUTCOME_VALUE;
    }
    if (!value_is_string(operands[0])) {
        return OUTCOME_UNDEFINED;
    }
    Text text = value_text(store, operands[0]);
    switch (operation) {
    case OPERATOR_LENGTH:
        *result = value_from_small(count_characters(text));
        return OUTCOME_VALUE;
    case OPERATOR_SUBSTRING:
        return substring(store, text, operands, result);
    case OPERATOR_NUMBER:
        return read_number(store, text, result);
    default:
        return change_case(store, text, operation == OPERATOR_UPPER, result);
    }
}
