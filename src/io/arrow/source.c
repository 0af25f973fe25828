#include "io/arrow/source.h"

#include <assert.h>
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

static Status take_batches(Context *context, const char *table, struct ArrowArrayStream *stream,
                           ArrowSource *source) {
    for (;;) {
        struct ArrowArray array = {0};
        TRY(context_poll(context));
        TRY(VECTOR_RESERVE(source->memory, &source->batches, source->batches.count + 1));
        TRY(check_call(context, table, stream, stream->get_next(stream, &array)));
        if (!array.release) {
            return STATUS_OK;
        }
        if (array.length == 0) {
            array.release(&array);
            continue;
        }
        source->batches.items[source->batches.count++] = (ArrowBatch){array, source->row_count};
        if (array.length < 0 || array.offset < 0 || array.n_children != source->schema.n_children) {
            return refuse_layout(context, table);
        }
        source->row_count += (uint64_t)array.length;
    }
}

Status arrow_source_new(Context *context, const char *table, struct ArrowArrayStream *stream,
                        ArrowSource **result) {
    ArrowSource *source = g_new0(ArrowSource, 1);
    source->memory = context->memory;
    Status status = take_schema(context, table, stream, source);
    if (status == STATUS_OK) {
        status = take_batches(context, table, stream, source);
    }
    if (status != STATUS_OK) {
        g_clear_pointer(&source, arrow_source_free);
    }
    *result = source;
    return status;
}

void arrow_source_free(ArrowSource *source) {
    if (!source) {
        return;
    }
    for (size_t i = 0; i < source->batches.count; i++) {
        struct ArrowArray *array = &source->batches.items[i].array;
        array->release(array);
    }
    for (int64_t i = 0; source->types && i < source->schema.n_children; i++) {
        arrow_type_clear(&source->types[i]);
    }
    if (source->schema.release) {
        source->schema.release(&source->schema);
    }
    VECTOR_FREE(source->memory, &source->batches);
    memory_free(source->memory, source->types);
    memory_free(source->memory, source->names);
    g_free(source);
}

static Status refuse_type(Context *context, const struct ArrowSchema *field, const Column *column,
                          const char *place) {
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
        for (size_t i = 0; i < source->batches.count; i++) {
            const struct ArrowArray *batch = &source->batches.items[i].array;
            if (!arrow_type_fits(type, batch->children[position], batch->offset + batch->length)) {
                return refuse_layout(context, schema->name);
            }
        }
    }
    return STATUS_OK;
}

const ArrowBatch *arrow_source_find(const ArrowSource *source, uint64_t row) {
    assert(row < source->row_count);
    const ArrowBatch *first = source->batches.items;
    for (size_t count = source->batches.count; count > 1;) {
        size_t half = count / 2;
        first += first[half].first_row <= row ? half : 0;
        count -= half;
    }
    return first;
}
