/* The built-in functions of strings. */
#include <string.h>

#include "base/builtin/builtin.h"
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
} TextBuilder;

static void builder_init(TextBuilder *builder, const Store *store) {
    builder->memory = store_memory(store);
    builder->bytes = builder->on_stack;
    builder->length = 0;
    builder->capacity = STACK_BYTES;
    builder->failed = false;
}

static void builder_append(TextBuilder *builder, const char *bytes, size_t length) {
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

static Outcome builder_finish(TextBuilder *builder, BuiltinCall *call) {
    Outcome outcome = builder->failed ? OUTCOME_NO_MEMORY
                                      : give_text(call, (Text){builder->bytes, builder->length});
    if (builder->bytes != builder->on_stack) {
        memory_free(builder->memory, builder->bytes);
    }
    return outcome;
}

/* A string as it is, anything else as it prints. */
static void append_value(TextBuilder *builder, const Store *store, Value value) {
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

Outcome builtin_concat(BuiltinCall *call) {
    TextBuilder builder;
    builder_init(&builder, call->store);
    for (unsigned place = 0; place < call->count; place++) {
        append_value(&builder, call->store, call->operands[place]);
    }
    return builder_finish(&builder, call);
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

Outcome builtin_length(BuiltinCall *call) {
    return give_integer(call, count_characters(text_operand(call, 0)));
}

Outcome builtin_substring(BuiltinCall *call) {
    int64_t start, length;
    if (!integer_operand(call, 1, &start) || start < 1 || !integer_operand(call, 2, &length) ||
        length < 0) {
        return OUTCOME_UNDEFINED;
    }
    Text text = text_operand(call, 0);
    size_t first = skip_characters(text, 0, start - 1);
    size_t end = skip_characters(text, first, length);
    return give_text(call, (Text){text.bytes + first, end - first});
}

static gunichar character_at(Text text, size_t at) {
    return at < text.length ? g_utf8_get_char_validated(text.bytes + at, (gssize)(text.length - at))
                            : ' ';
}

static void append_character(TextBuilder *builder, gunichar character) {
    char bytes[LONGEST_CHARACTER];
    builder_append(builder, bytes, (size_t)g_unichar_to_utf8(character, bytes));
}

typedef enum { CASE_LOWER, CASE_UPPER } LetterCase;

/* A character at a time, because GLib's conversions of whole strings follow the locale. */
static Outcome change_case(BuiltinCall *call, LetterCase wanted) {
    Text text = text_operand(call, 0);
    bool upper = wanted == CASE_UPPER;
    TextBuilder builder;
    builder_init(&builder, call->store);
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
    return builder_finish(&builder, call);
}

Outcome builtin_lower(BuiltinCall *call) {
    return change_case(call, CASE_LOWER);
}

Outcome builtin_upper(BuiltinCall *call) {
    return change_case(call, CASE_UPPER);
}

Outcome builtin_number(BuiltinCall *call) {
    if (value_is_number(call->operands[0])) {
        return give_value(call, call->operands[0]);
    }
    Number number;
    NumberReading reading = number_parse(text_operand(call, 0), &number);
    if (reading != NUMBER_READ) {
        return reading == NUMBER_TOO_WIDE ? OUTCOME_OVERFLOW : OUTCOME_UNDEFINED;
    }
    return give_number(call, number);
}
