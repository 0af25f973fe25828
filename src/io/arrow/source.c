#include "io/arrow/source.h"

#include <assert.h>
#include <errno.h>
#include <string.h>

#include "io/read/names.h"

static Status check_call(Context *context, const char *table, struct ArrowArrayStream *stream,
                         int code) {
    if (code == 0) {
        return STATUS_OK;
    }
    const char *words = stream->get_last_error(stream);
    g_autofree char *cause = g_utf8_make_valid(words ? words : g_strerror(code), -1);
    return diagnostics_error(context->diagnostics, STATUS_IO, (Location){0},
                             "table %s: its Arrow stream failed: %s", table, cause);
}

static Status refuse_layout(Context *context, const char *table) {
    return diagnostics_error(context->diagnostics, STATUS_DATA, (Location){0},
                             "table %s: an Arrow batch does not match its schema; check the "
                             "program that made the stream",
                             table);
}

static Status take_schema(Context *context, const char *table, struct ArrowArrayStream *stream,
                          ArrowSource *source) {
    struct ArrowSchema schema = {0};
    TRY(check_call(context, table, stream, stream->get_schema(stream, &schema)));
    source->schema = schema;
    if (g_strcmp0(schema.format, "+s") != 0 || schema.n_children < 0) {
        return diagnostics_error(context->diagnostics, STATUS_DATA, (Location){0},
                                 "table %s: its Arrow stream is a single column; give a table, "
                                 "whose columns have names",
                                 table);
    }
    size_t width = (size_t)schema.n_children;
    source->names = memory_allocate_zeroed(source->memory, width + 1, sizeof(char *));
    TRY_ALLOCATE(source->names);
    source->types = memory_allocate_zeroed(source->memory, width, sizeof(ArrowType));
    TRY_ALLOCATE(source->types);
    for (size_t i = 0; i < width; i++) {
        const char *name = schema.children[i]->name;
        source->names[i] = name && g_utf8_validate(name, -1, NULL) ? name : "";
        source->types[i] = arrow_type_read(schema.children[i]);
    }
    return STATUS_OK;
}

Status arrow_stream_next(Context *context, const char *table, struct ArrowArrayStream *stream,
                         struct ArrowArray *batch) {
    for (*batch = (struct ArrowArray){0};;) {
        struct ArrowArray array = {0};
        TRY(context_poll(context));
        TRY(check_call(context, table, stream, stream->get_next(stream, &array)));
        if (!array.release || array.length != 0) {
            *batch = array;
            return STATUS_OK;
        }
        array.release(&array);
    }
}

static bool is_well_formed(const ArrowSource *source, const struct ArrowArray *batch) {
    return batch->length >= 0 && batch->offset >= 0 &&
           batch->n_children == source->schema.n_children;
}

/* There must be room for it. */
static void add_piece(ArrowSource *source, ArrowPiece piece, uint64_t row_count) {
    piece.first_row = source->row_count;
    piece.end_row = source->row_count += row_count;
    source->pieces.items[source->pieces.count++] = piece;
}

static Status take_batches(Context *context, const char *table, struct ArrowArrayStream *stream,
                           ArrowSource *source) {
    TRY(take_schema(context, table, stream, source));
    for (;;) {
        struct ArrowArray batch;
        TRY(VECTOR_RESERVE(source->memory, &source->pieces, source->pieces.count + 1));
        TRY(arrow_stream_next(context, table, stream, &batch));
        if (!batch.release) {
            return STATUS_OK;
        }
        add_piece(source, (ArrowPiece){.batch = batch}, (uint64_t)batch.length);
        if (!is_well_formed(source, &batch)) {
            return refuse_layout(context, table);
        }
    }
}

static Status open_piece(Context *context, const char *table, ArrowOpener opener, size_t number,
                         struct ArrowArrayStream *stream) {
    struct ArrowArrayStream opened = {0};
    int code = opener.open(opener.data, number, &opened);
    if (code == 0 && opened.release) {
        *stream = opened;
        return STATUS_OK;
    }
    return diagnostics_error(context->diagnostics, STATUS_IO, (Location){0},
                             "table %s: cannot open its Arrow piece %zu: %s", table, number,
                             g_strerror(code ? code : EINVAL));
}

static Status take_pieces(Context *context, const char *table, const ArrowPieces *pieces,
                          ArrowSource *source) {
    source->opener = pieces->opener;
    TRY(VECTOR_RESERVE(source->memory, &source->pieces, pieces->count));
    for (size_t number = 0; number < pieces->count; number++) {
        assert(pieces->row_counts[number] <= MOST_PIECE_ROWS);
        if (pieces->row_counts[number] > 0) {
            add_piece(source, (ArrowPiece){.number = number}, pieces->row_counts[number]);
        }
    }
    struct ArrowArrayStream stream = {0};
    Status status = open_piece(context, table, source->opener, 0, &stream);
    if (stream.release) {
        status = take_schema(context, table, &stream, source);
        stream.release(&stream);
    }
    return status;
}

static ArrowSource *start_source(Context *context) {
    ArrowSource *source = g_new0(ArrowSource, 1);
    source->memory = context->memory;
    return source;
}

static Status free_if_failed(Status status, ArrowSource **source) {
    if (status != STATUS_OK) {
        g_clear_pointer(source, arrow_source_free);
    }
    return status;
}

Status arrow_source_new(Context *context, const char *table, struct ArrowArrayStream *stream,
                        ArrowSource **source) {
    *source = start_source(context);
    return free_if_failed(take_batches(context, table, stream, *source), source);
}

Status arrow_source_new_in_pieces(Context *context, const char *table, const ArrowPieces *pieces,
                                  ArrowSource **source) {
    assert(pieces->count > 0);
    *source = start_source(context);
    return free_if_failed(take_pieces(context, table, pieces, *source), source);
}

static bool fields_agree(const struct ArrowSchema *left, const struct ArrowSchema *right) {
    if (!left || !right) {
        return left == right;
    }
    bool agree = g_strcmp0(left->format, right->format) == 0 &&
                 left->n_children == right->n_children &&
                 fields_agree(left->dictionary, right->dictionary);
    for (int64_t i = 0; agree && i < left->n_children; i++) {
        agree = g_strcmp0(left->children[i]->name, right->children[i]->name) == 0 &&
                fields_agree(left->children[i], right->children[i]);
    }
    return agree;
}

Status arrow_source_open(Context *context, const char *table, const ArrowSource *source,
                         const ArrowPiece *piece, struct ArrowArrayStream *stream) {
    struct ArrowSchema schema = {0};
    TRY(open_piece(context, table, source->opener, piece->number, stream));
    TRY(check_call(context, table, stream, stream->get_schema(stream, &schema)));
    bool agrees = fields_agree(&source->schema, &schema);
    if (schema.release) {
        schema.release(&schema);
    }
    return agrees ? STATUS_OK
                  : diagnostics_error(context->diagnostics, STATUS_DATA, (Location){0},
                                      "table %s: its Arrow piece %zu has another schema than the "
                                      "first; cast them all to one",
                                      table, piece->number);
}

void arrow_source_free(ArrowSource *source) {
    if (!source) {
        return;
    }
    for (size_t i = 0; !source->opener.open && i < source->pieces.count; i++) {
        struct ArrowArray *array = &source->pieces.items[i].batch;
        array->release(array);
    }
    for (int64_t i = 0; source->types && i < source->schema.n_children; i++) {
        arrow_type_clear(&source->types[i]);
    }
    if (source->schema.release) {
        source->schema.release(&source->schema);
    }
    VECTOR_FREE(source->memory, &source->pieces);
    memory_free(source->memory, source->types);
    memory_free(source->memory, source->names);
    g_free(source);
}

static Status refuse_type(Context *context, const struct ArrowSchema *field, const Column *column,
                          const char *place) {
    Text extension = arrow_extension_name(field);
    if (extension.length > 0) {
        g_autofree char *name = g_utf8_make_valid(extension.bytes, (gssize)extension.length);
        return diagnostics_error(
            context->diagnostics, STATUS_DATA, column->location,
            "%s: the column \"%s\" has the extension type %s, whose stored form "
            "is not its value; turn it into text or dates where it is made, "
            "as pandas does with astype(str)",
            place, column->name, name);
    }
    const char *given = field->dictionary ? field->dictionary->format : field->format;
    g_autofree char *format = g_utf8_make_valid(given ? given : "", -1);
    return diagnostics_error(context->diagnostics, STATUS_DATA, column->location,
                             "%s: the column \"%s\" has the Arrow format \"%s\", %s", place,
                             column->name, format,
                             g_str_has_prefix(format, "ts")
                                 ? "whose time zone is unknown here; cast it to a date"
                                 : "which is not a plain value; cast it to a string or a number");
}

Status arrow_source_locate(Context *context, const ArrowSource *source, const TableSchema *schema,
                           const char *place, unsigned *positions) {
    if (source->schema.n_children == 0 && source->row_count == 0) {
        return STATUS_OK;
    }
    TRY(names_locate(context, schema, source->names, place, positions));
    for (unsigned column = 0; column < schema->width; column++) {
        unsigned position = positions[column];
        const ArrowType *type = &source->types[position];
        if (type->kind == ARROW_UNREADABLE) {
            return refuse_type(context, source->schema.children[position], &schema->columns[column],
                               place);
        }
    }
    for (size_t i = 0; !source->opener.open && i < source->pieces.count; i++) {
        TRY(arrow_source_check_batch(context, source, schema, positions,
                                     &source->pieces.items[i].batch));
    }
    return STATUS_OK;
}

Status arrow_source_check_batch(Context *context, const ArrowSource *source,
                                const TableSchema *schema, const unsigned *positions,
                                const struct ArrowArray *batch) {
    bool fits = is_well_formed(source, batch);
    for (unsigned column = 0; fits && column < schema->width; column++) {
        fits = arrow_type_fits(&source->types[positions[column]],
                               batch->children[positions[column]], batch->offset + batch->length);
    }
    return fits ? STATUS_OK : refuse_layout(context, schema->name);
}

const ArrowPiece *arrow_source_find(const ArrowSource *source, uint64_t row) {
    assert(row < source->row_count);
    const ArrowPiece *first = source->pieces.items;
    for (size_t count = source->pieces.count; count > 1;) {
        size_t half = count / 2;
        first += first[half].first_row <= row ? half : 0;
        count -= half;
    }
    return first;
}
