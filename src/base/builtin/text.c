/* The built-in functions of strings. */
#include <string.h>

#include "base/builtin/builtin.h"
#include "base/bytes.h"
#include "base/cell/unicode.h"
#include "base/value/number.h"
#include "base/value/text.h"

enum { STACK_BYTES = 256, LONGEST_CHARACTER = 6, CAPITAL_SIGMA = 0x3a3, FINAL_SIGMA = 0x3c2 };
enum { NEXT_LINE = 0x85 };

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

static void builder_free(TextBuilder *builder) {
    if (builder->bytes != builder->on_stack) {
        memory_free(builder->memory, builder->bytes);
    }
}

static Text builder_text(const TextBuilder *builder) {
    return (Text){builder->bytes, builder->length};
}

static Outcome builder_finish(TextBuilder *builder, BuiltinCall *call) {
    Outcome outcome = builder->failed ? OUTCOME_NO_MEMORY : give_text(call, builder_text(builder));
    builder_free(builder);
    return outcome;
}

/* Joining two composed strings can put a letter before its accent. */
static Outcome builder_finish_composed(TextBuilder *builder, BuiltinCall *call) {
    Text text = builder_text(builder);
    if (builder->failed || !g_utf8_validate_len(text.bytes, text.length, NULL) ||
        unicode_is_composed(text)) {
        return builder_finish(builder, call);
    }
    char *composed = memory_allocate(builder->memory, text.length, UNICODE_GROWTH);
    Outcome outcome = composed ? give_text(call, (Text){composed, unicode_compose(text, composed)})
                               : OUTCOME_NO_MEMORY;
    memory_free(builder->memory, composed);
    builder_free(builder);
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

Outcome builtin_replace(BuiltinCall *call) {
    Text rest = text_operand(call, 0);
    Text old = text_operand(call, 1);
    Text new = text_operand(call, 2);
    const char *found = old.length > 0 ? find_part(rest, old) : NULL;
    if (!found) {
        return give_value(call, call->operands[0]);
    }
    TextBuilder builder;
    builder_init(&builder, call->store);
    for (; found && !builder.failed; found = find_part(rest, old)) {
        size_t before = (size_t)(found - rest.bytes);
        builder_append(&builder, rest.bytes, before);
        builder_append(&builder, new.bytes, new.length);
        rest = text_from(rest, before + old.length);
    }
    builder_append(&builder, rest.bytes, rest.length);
    return builder_finish_composed(&builder, call);
}

/* Unicode's White_Space, of which GLib leaves out two. */
static bool is_white_space(gunichar character) {
    return character == '\v' || character == NEXT_LINE ||
           (g_unichar_validate(character) && g_unichar_isspace(character));
}

Outcome builtin_trim(BuiltinCall *call) {
    Text whole = text_operand(call, 0);
    Text text = whole;
    while (text.length > 0 && is_white_space(character_at(text, 0))) {
        text = text_from(text, skip_characters(text, 0, 1));
    }
    for (size_t last = text.length; last-- > 0;) {
        if (starts_character(text.bytes[last])) {
            if (!is_white_space(character_at(text, last))) {
                break;
            }
            text.length = last;
        }
    }
    return text.length == whole.length ? give_value(call, call->operands[0])
                                       : give_text(call, text);
}

static bool is_negative_number(Text text) {
    if (!text_take(&text, LITERAL("-")) || text_take_digits(&text).length == 0) {
        return false;
    }
    if (text_take(&text, LITERAL("."))) {
        text_take_digits(&text);
    }
    return text.length == 0;
}

/* `fill` is repeated, and cut where the width is reached. Zeros go after a number's sign. */
static void append_padded(TextBuilder *builder, Text text, int64_t width, Text fill) {
    int64_t length = count_characters(text);
    int64_t missing = width > length ? width - length : 0;
    if ((uint64_t)missing > memory_limit(builder->memory)) {
        memory_mark_spent(builder->memory);
        builder->failed = true;
    }
    size_t sign = text_equals(fill, LITERAL("0")) && is_negative_number(text) ? 1 : 0;
    builder_append(builder, text.bytes, sign);
    for (int64_t step = count_characters(fill); missing > 0 && !builder->failed; missing -= step) {
        builder_append(builder, fill.bytes, skip_characters(fill, 0, missing));
    }
    builder_append(builder, text.bytes + sign, text.length - sign);
}

Outcome builtin_pad(BuiltinCall *call) {
    int64_t width;
    if (!integer_operand(call, 1, &width) ||
        (value_is_string(call->operands[2]) && count_characters(text_operand(call, 2)) == 0)) {
        return OUTCOME_UNDEFINED;
    }
    TextBuilder parts;
    builder_init(&parts, call->store);
    append_value(&parts, call->store, call->operands[0]);
    size_t length = parts.length;
    append_value(&parts, call->store, call->operands[2]);
    TextBuilder padded;
    builder_init(&padded, call->store);
    padded.failed = parts.failed;
    append_padded(&padded, (Text){parts.bytes, length}, width,
                  text_from(builder_text(&parts), length));
    builder_free(&parts);
    return builder_finish_composed(&padded, call);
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
