#include "io/json/array.h"

#include <inttypes.h>

#include "base/bytes.h"
#include "io/json/lines.h"

enum { PEEK_SIZE = 256, LINES_FLUSH_SIZE = 128 * 1024 };

static bool is_space(char byte) {
    return byte == ' ' || byte == '\n' || byte == '\t' || byte == '\r';
}

/* Moves past the next byte that is no space, and gives it; at the end, gives 0. */
static Status take_sign(Context *context, const File *file, uint64_t *offset, char *sign) {
    while (*offset < file->size) {
        char bytes[PEEK_SIZE];
        size_t length = MIN(file->size - *offset, PEEK_SIZE);
        TRY(context_poll(context));
        TRY(file_read(context, file, *offset, bytes, length));
        for (size_t i = 0; i < length; i++) {
            ++*offset;
            if (!is_space(bytes[i])) {
                *sign = bytes[i];
                return STATUS_OK;
            }
        }
    }
    *sign = 0;
    return STATUS_OK;
}

Status json_is_array(Context *context, const Input *input, bool *is_array) {
    uint64_t offset = input->start;
    char first;
    char second = 0;
    TRY(take_sign(context, &input->file, &offset, &first));
    TRY(first == '[' ? take_sign(context, &input->file, &offset, &second) : STATUS_OK);
    *is_array = second == '{' || second == ']';
    return STATUS_OK;
}

typedef enum { BEFORE_ARRAY, BEFORE_FIRST, AFTER_COMMA, IN_ELEMENT, AFTER_ARRAY } ArrayPlace;

/* Only strings and brackets are followed. The reader of lines judges each element. */
typedef struct {
    Context *context;
    const Input *input;
    File *spool;
    Bytes out;
    bool keeps_lines;
    bool is_crowded; /* an element could not keep its line, so the rest was passed over */
    ArrayPlace place;
    uint64_t depth; /* inside the element */
    bool is_in_string;
    bool is_escaped;
    uint64_t line;
    uint64_t out_line;
} ArraySplitter;

static Status refuse_array(const ArraySplitter *splitter, const char *cause) {
    return diagnostics_error(splitter->context->diagnostics, STATUS_DATA, (Location){0},
                             "%s:%" PRIu64 ": the JSON array %s; correct it, or export it again",
                             splitter->input->label, splitter->line, cause);
}

static Status flush(ArraySplitter *splitter) {
    Text text = {splitter->out.items, splitter->out.count};
    splitter->out.count = 0;
    return file_append(splitter->context, splitter->spool, text);
}

static Status put(ArraySplitter *splitter, Text text) {
    TRY(bytes_append(splitter->context->memory, &splitter->out, text));
    return splitter->out.count < LINES_FLUSH_SIZE ? STATUS_OK : flush(splitter);
}

static Status end_line(ArraySplitter *splitter) {
    splitter->out_line++;
    return put(splitter, LITERAL("\n"));
}

/* Moves on to a line end, which is an error, or past the closing quote. */
static size_t pass_string(ArraySplitter *splitter, Text text, size_t at) {
    for (; at < text.length && text.bytes[at] != '\n' && text.bytes[at] != '\r'; at++) {
        if (text.bytes[at] == '"' && !splitter->is_escaped) {
            splitter->is_in_string = false;
            return at + 1;
        }
        splitter->is_escaped = text.bytes[at] == '\\' && !splitter->is_escaped;
    }
    return at;
}

/* The length of the text up to a line end, or to the sign that ends the element. */
static size_t measure_run(ArraySplitter *splitter, Text text) {
    size_t at = splitter->is_in_string ? pass_string(splitter, text, 0) : 0;
    while (at < text.length) {
        char byte = text.bytes[at];
        bool closes = byte == '}' || byte == ']';
        if (byte == '\n' || byte == '\r' || (splitter->depth == 0 && (closes || byte == ','))) {
            break;
        }
        splitter->depth += byte == '{' || byte == '[';
        splitter->depth -= closes;
        splitter->is_in_string = byte == '"';
        at = byte == '"' ? pass_string(splitter, text, at + 1) : at + 1;
    }
    return at;
}

static void skip_spaces(ArraySplitter *splitter, Text *text) {
    for (; text->length > 0 && is_space(text->bytes[0]); *text = text_from(*text, 1)) {
        splitter->line += text->bytes[0] == '\n';
    }
}

static Status continue_element(ArraySplitter *splitter, Text *text) {
    size_t length = measure_run(splitter, *text);
    TRY(put(splitter, (Text){text->bytes, length}));
    *text = text_from(*text, length);
    if (text->length == 0) {
        return STATUS_OK;
    }
    if (splitter->is_in_string) {
        return refuse_array(splitter, "has a string that is not closed on its line");
    }
    if (is_space(text->bytes[0])) {
        skip_spaces(splitter, text);
        return put(splitter, LITERAL(" "));
    }
    if (text->bytes[0] == '}') {
        return refuse_array(splitter, "has a } too many");
    }
    splitter->place = text->bytes[0] == ',' ? AFTER_COMMA : AFTER_ARRAY;
    *text = text_from(*text, 1);
    return end_line(splitter);
}

static Status start_element(ArraySplitter *splitter, Text *text) {
    if (splitter->place == BEFORE_FIRST && text_take(text, LITERAL("]"))) {
        splitter->place = AFTER_ARRAY;
        return STATUS_OK;
    }
    if (text->bytes[0] == ',' || text->bytes[0] == ']') {
        return refuse_array(splitter, "has a comma too many");
    }
    splitter->place = IN_ELEMENT;
    splitter->is_crowded = splitter->keeps_lines && splitter->out_line > splitter->line;
    while (splitter->keeps_lines && splitter->out_line < splitter->line) {
        TRY(end_line(splitter));
    }
    return STATUS_OK;
}

static Status take_outside(ArraySplitter *splitter, Text *text) {
    skip_spaces(splitter, text);
    if (text->length == 0) {
        return STATUS_OK;
    }
    if (splitter->place == AFTER_ARRAY) {
        return refuse_array(splitter, "has more text after its end");
    }
    if (splitter->place == BEFORE_ARRAY) {
        splitter->place = BEFORE_FIRST;
        *text = text_from(*text, 1);
        return STATUS_OK;
    }
    return start_element(splitter, text);
}

static Status split_piece(void *data, Text piece) {
    ArraySplitter *splitter = data;
    while (piece.length > 0 && !splitter->is_crowded) {
        TRY(splitter->place == IN_ELEMENT ? continue_element(splitter, &piece)
                                          : take_outside(splitter, &piece));
    }
    return STATUS_OK;
}

static Status split(ArraySplitter *splitter) {
    const Input *input = splitter->input;
    Status status =
        file_stream(splitter->context, &input->file, input->start, split_piece, splitter);
    if (status == STATUS_OK && !splitter->is_crowded) {
        status = splitter->place == AFTER_ARRAY
                     ? flush(splitter)
                     : refuse_array(splitter, "is cut short, or a bracket in it is not closed");
    }
    VECTOR_FREE(splitter->context->memory, &splitter->out);
    return status;
}

Status json_array_to_lines(Context *context, const Input *input, File *spool,
                           const Format **format) {
    ArraySplitter by_line = {context, input, spool, .keeps_lines = true, .line = 1, .out_line = 1};
    TRY(split(&by_line));
    /* An empty array is a whole export, unlike a file with no lines. */
    *format = by_line.is_crowded || spool->size == 0 ? &JSON_ELEMENTS_FORMAT : &JSON_LINES_FORMAT;
    if (!by_line.is_crowded) {
        return STATUS_OK;
    }
    file_close(spool);
    TRY(file_open_spool(context, input->label, spool));
    return split(&(ArraySplitter){context, input, spool, .line = 1});
}
