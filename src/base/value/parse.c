#include "base/value/text.h"

#include <string.h>

#include "base/memory/vector.h"
#include "base/value/number.h"

/* Text that is no term travels up as this status, and goes no further than value_parse. */
#define MALFORMED STATUS_DATA

/* A compound term or a parenthesis whose arguments are being read. */
typedef struct {
    Value name;
    bool negated;
    bool is_tuple;
    bool has_comma;
    size_t first_argument;
} ParseFrame;

typedef struct {
    Store *store;
    Memory *memory;
    const char *at;
    const char *end;
    VECTOR(ParseFrame) frames;
    VECTOR(Value) arguments;
    VECTOR(char) unescaped;
} Reader;

/* The next byte that is no space, or zero at the end. */
static char peek(Reader *reader) {
    while (reader->at < reader->end && g_ascii_isspace(*reader->at)) {
        reader->at++;
    }
    return reader->at < reader->end ? *reader->at : '\0';
}

static bool take(Reader *reader, char wanted) {
    bool found = peek(reader) == wanted;
    reader->at += found;
    return found;
}

/* The longest run of letters, digits and bytes of `others`. */
static Text take_word(Reader *reader, const char *others) {
    const char *start = reader->at;
    while (reader->at < reader->end &&
           (g_ascii_isalnum(*reader->at) || (*reader->at && strchr(others, *reader->at)))) {
        reader->at++;
    }
    return (Text){start, (size_t)(reader->at - start)};
}

static bool spells(Text text, const char *word) {
    return text.length == strlen(word) && memcmp(text.bytes, word, text.length) == 0;
}

static Status read_string(Reader *reader, Value *value) {
    reader->unescaped.count = 0;
    while (reader->at < reader->end && *reader->at != '"') {
        char byte = *reader->at++;
        if (byte == '\\') {
            byte = reader->at < reader->end ? *reader->at++ : '\0';
            if (byte != 'n' && byte != '\\' && byte != '"') {
                return MALFORMED;
            }
            byte = byte == 'n' ? '\n' : byte;
        }
        TRY(VECTOR_PUSH(reader->memory, &reader->unescaped, byte));
    }
    Text text = {reader->unescaped.count ? reader->unescaped.items : "", reader->unescaped.count};
    if (!take(reader, '"') || !g_utf8_validate_len(text.bytes, text.length, NULL)) {
        return MALFORMED;
    }
    return store_string(reader->store, text, value);
}

/* A leading zero is refused, as in programs: it would make "007" and "7" one key. */
static Status read_number(Reader *reader, bool negated, Value *value) {
    Text word = take_word(reader, ".");
    if ((word.length > 1 && word.bytes[0] == '0' && word.bytes[1] != '.') ||
        word.bytes[word.length - 1] == '.') {
        return MALFORMED;
    }
    Number number;
    if (number_parse(word, &number) != NUMBER_READ) {
        return MALFORMED;
    }
    number.mantissa *= negated ? -1 : 1;
    return store_number(reader->store, number, value);
}

static Status read_extreme(Reader *reader, Value *value) {
    Text word = take_word(reader, "");
    bool is_infimum = spells(word, "inf") || spells(word, "infimum");
    *value = is_infimum ? VALUE_INFIMUM : VALUE_SUPREMUM;
    return is_infimum || spells(word, "sup") || spells(word, "supremum") ? STATUS_OK : MALFORMED;
}

static bool is_name(Text word) {
    size_t first = 0;
    while (first < word.length && (word.bytes[first] == '_' || word.bytes[first] == '\'')) {
        first++;
    }
    return first < word.length && g_ascii_islower(word.bytes[first]);
}

/* Reads a term that has no arguments, or opens a frame and leaves VALUE_UNDEFINED. */
static Status read_start(Reader *reader, Value *value) {
    *value = VALUE_UNDEFINED;
    if (take(reader, '"')) {
        return read_string(reader, value);
    }
    if (take(reader, '#')) {
        return read_extreme(reader, value);
    }
    ParseFrame frame = {.negated = take(reader, '-'), .first_argument = reader->arguments.count};
    if (g_ascii_isdigit(peek(reader))) {
        return read_number(reader, frame.negated, value);
    }
    Text name = take_word(reader, "_'");
    frame.is_tuple = name.length == 0;
    if (frame.is_tuple ? peek(reader) != '(' : !is_name(name)) {
        return MALFORMED;
    }
    TRY(store_string(reader->store, name, &frame.name));
    if (take(reader, '(') && !take(reader, ')')) {
        return VECTOR_PUSH(reader->memory, &reader->frames, frame);
    }
    return store_compound(reader->store, (Compound){frame.name, frame.negated, 0, NULL}, value);
}

static Status close_frame(Reader *reader, Value *value) {
    ParseFrame frame = reader->frames.items[--reader->frames.count];
    Compound compound = {frame.name, frame.negated,
                         (unsigned)(reader->arguments.count - frame.first_argument),
                         reader->arguments.items + frame.first_argument};
    reader->arguments.count = frame.first_argument;
    if (frame.is_tuple && !frame.has_comma) {
        return frame.negated ? MALFORMED : STATUS_OK;
    }
    return store_compound(reader->store, compound, value);
}

/* Hands a finished term to the open frames, until one wants another argument or none is left. */
static Status finish_term(Reader *reader, Value *value) {
    while (reader->frames.count) {
        ParseFrame *frame = &reader->frames.items[reader->frames.count - 1];
        TRY(VECTOR_PUSH(reader->memory, &reader->arguments, *value));
        if (take(reader, ',')) {
            frame->has_comma = true;
            if (!frame->is_tuple || peek(reader) != ')') {
                return STATUS_OK;
            }
        }
        TRY(take(reader, ')') ? close_frame(reader, value) : MALFORMED);
    }
    return STATUS_OK;
}

static Status read_term(Reader *reader, Value *value) {
    do {
        TRY(read_start(reader, value));
        if (*value != VALUE_UNDEFINED) {
            TRY(finish_term(reader, value));
        }
    } while (reader->frames.count);
    peek(reader);
    return reader->at == reader->end ? STATUS_OK : MALFORMED;
}

Status value_parse(Store *store, Text text, Value *value) {
    Status status = MALFORMED;
    if (text.length) {
        Reader reader = {store, store_memory(store), text.bytes, text.bytes + text.length};
        status = read_term(&reader, value);
        VECTOR_FREE(reader.memory, &reader.frames);
        VECTOR_FREE(reader.memory, &reader.arguments);
        VECTOR_FREE(reader.memory, &reader.unescaped);
    }
    if (status != STATUS_OK) {
        *value = VALUE_UNDEFINED;
    }
    return status == MALFORMED ? STATUS_OK : status;
}
