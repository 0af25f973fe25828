/* A consumer may release the stream, its schemas, its batches and even single columns in any order
 * and on any thread, so each of them holds a reference to the one Export that owns all memory. */
#include "io/arrow/export.h"

#include <assert.h>

#include "base/value/number.h"
#include "base/value/timestamp.h"
#include "io/arrow/export_column.h"

enum { EXPORTED_BATCH_ROWS = 128 * BATCH_ROWS };

typedef struct {
    char *name;
    char format[16];
    ColumnProfile profile;
    bool holds_integers; /* it is a decimal column only because one passes 64 bits */
} Field;

/* Arrow's metadata for such a field: one pair, of this key and an empty value. */
static const struct {
    int32_t pair_count;
    int32_t key_length;
    char key[16];
    int32_t value_length;
} INTEGERS_METADATA = {1, 16, "stratal.integers", 0};

typedef struct {
    atomic_size_t references;
    Memory *memory;
    unsigned width;
    size_t row_count;
    size_t batch_count;
    size_t next_batch;
    Field *fields;
    ColumnBuffers *buffers; /* `width` for each batch */
} Export;

static Export *export_share(Export *export) {
    atomic_fetch_add(&export->references, 1);
    return export;
}

static void free_buffers(Export *export, ColumnBuffers *buffers) {
    for (size_t i = 0; i < G_N_ELEMENTS(buffers->pointers); i++) {
        memory_free(export->memory, (void *)buffers->pointers[i]);
    }
}

static void export_release(Export *export) {
    if (atomic_fetch_sub(&export->references, 1) > 1) {
        return;
    }
    for (size_t i = 0; export->buffers && i < export->batch_count * export->width; i++) {
        free_buffers(export, &export->buffers[i]);
    }
    for (unsigned column = 0; column < export->width; column++) {
        g_free(export->fields[column].name);
    }
    memory_free(export->memory, export->buffers);
    memory_destroy(export->memory);
    g_free(export->fields);
    g_free(export);
}

static size_t batch_length(const Export *export, size_t batch) {
    assert(batch < export->batch_count);
    return MIN(export->row_count - batch * EXPORTED_BATCH_ROWS, EXPORTED_BATCH_ROWS);
}

/* Schemas and arrays end alike. */
#define RELEASE_NODE(node)                                                                         \
    do {                                                                                           \
        for (int64_t i = 0; i < (node)->n_children; i++) {                                         \
            if ((node)->children[i]->release) {                                                    \
                (node)->children[i]->release((node)->children[i]);                                 \
            }                                                                                      \
            g_free((node)->children[i]);                                                           \
        }                                                                                          \
        g_free((node)->children);                                                                  \
        export_release((node)->private_data);                                                      \
        (node)->release = NULL;                                                                    \
    } while (0)

static void release_schema(struct ArrowSchema *schema) {
    RELEASE_NODE(schema);
}

static void release_array(struct ArrowArray *array) {
    RELEASE_NODE(array);
}

static struct ArrowSchema make_schema(Export *export, const char *format, const char *name) {
    return (struct ArrowSchema){.format = format,
                                .name = name,
                                .release = release_schema,
                                .private_data = export_share(export)};
}

static int get_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out) {
    Export *export = stream->private_data;
    *out = make_schema(export, "+s", "");
    out->n_children = export->width;
    out->children = g_new(struct ArrowSchema *, export->width + 1);
    for (unsigned column = 0; column < export->width; column++) {
        const Field *field = &export->fields[column];
        out->children[column] = g_new(struct ArrowSchema, 1);
        *out->children[column] = make_schema(export, field->format, field->name);
        /* Also where no cell can be null: other tables' columns are so, and schemas get compared.
         */
        out->children[column]->flags = ARROW_FLAG_NULLABLE;
        out->children[column]->metadata =
            field->holds_integers ? (const char *)&INTEGERS_METADATA : NULL;
    }
    return 0;
}

static struct ArrowArray make_array(Export *export, size_t batch, const void **buffers,
                                    int64_t buffer_count) {
    return (struct ArrowArray){.length = (int64_t)batch_length(export, batch),
                               .n_buffers = buffer_count,
                               .buffers = buffers,
                               .release = release_array,
                               .private_data = export_share(export)};
}

static int get_next(struct ArrowArrayStream *stream, struct ArrowArray *out) {
    static const void *const NO_VALIDITY[] = {NULL};
    Export *export = stream->private_data;
    *out = (struct ArrowArray){0};
    if (export->next_batch == export->batch_count) {
        return 0;
    }
    size_t batch = export->next_batch++;
    *out = make_array(export, batch, (const void **)NO_VALIDITY, 1);
    out->n_children = export->width;
    out->children = g_new(struct ArrowArray *, export->width + 1);
    for (unsigned column = 0; column < export->width; column++) {
        ColumnBuffers *buffers = &export->buffers[batch * export->width + column];
        out->children[column] = g_new(struct ArrowArray, 1);
        *out->children[column] =
            make_array(export, batch, buffers->pointers, buffers->pointers[2] ? 3 : 2);
        out->children[column]->null_count = (int64_t)buffers->null_count;
    }
    return 0;
}

static const char *get_last_error(struct ArrowArrayStream *stream) {
    (void)stream;
    return NULL;
}

static void release_stream(struct ArrowArrayStream *stream) {
    export_release(stream->private_data);
    stream->release = NULL;
}

/* Whether a number has more than 38 digits once it is padded to the column's places. */
static bool needs_256_bits(const Store *store, const ColumnProfile *profile, const Rows *rows,
                           unsigned place) {
    if (!profile->has_long_decimal && profile->places <= SHORT_DIGITS) {
        return false;
    }
    for (size_t row = 0; row < rows->count; row++) {
        Value value = rows->columns[place][row];
        WideInteger units;
        if (value_is_number(value) &&
            !number_in_units(value_number(store, value), profile->places, &units)) {
            return true;
        }
    }
    return false;
}

static int64_t count_nanoseconds(Text plain) {
    Timestamp time;
    return timestamp_parse(plain, &time) ? time.seconds * NANOSECONDS_IN_SECOND + time.nanoseconds
                                         : 0;
}

/* For timestamps that microseconds do not hold. Arrow's nanoseconds span only some centuries, and
 * beyond those nothing but text loses no digit. */
static const ColumnType *type_of_fine_timestamps(const Store *store, const Rows *rows,
                                                 unsigned place) {
    static const ColumnType IN_NANOSECONDS = {.representation = HOLDS_PLAIN_STRINGS,
                                              .arrow_format = "tsn:",
                                              .arrow_count = count_nanoseconds,
                                              .arrow_size = sizeof(int64_t)};
    for (size_t row = 0; row < rows->count; row++) {
        Value value = rows->columns[place][row];
        if (value != VALUE_UNDEFINED && llabs(timestamp_microseconds(value_text(store, value))) >=
                                            INT64_MAX / 1000 - G_USEC_PER_SEC) {
            return COLUMN_STRING;
        }
    }
    return &IN_NANOSECONDS;
}

static Field describe(const Store *store, const Column *column, ColumnProfile profile,
                      const Rows *rows, unsigned place) {
    if (profile.type == COLUMN_TIMESTAMP && profile.places > MICROSECOND_PLACES) {
        profile.type = type_of_fine_timestamps(store, rows, place);
    }
    Field field = {g_strdup(column->name), .profile = profile};
    size_t length = g_strlcpy(field.format, profile.type->arrow_format, sizeof field.format);
    assert(length < sizeof field.format);
    if (profile.type->representation != HOLDS_DECIMALS) {
        return field;
    }
    if (column_holds(column, HOLDS_DECIMALS) && column->places >= 0) {
        field.profile.places = (unsigned)column->places;
    }
    field.holds_integers = column->type == COLUMN_ANY && profile.places == 0;
    field.profile.needs_256_bits = needs_256_bits(store, &field.profile, rows, place);
    if (field.profile.needs_256_bits) {
        g_snprintf(field.format, sizeof field.format, "d:76,%u,256", field.profile.places);
    } else {
        g_snprintf(field.format + length, sizeof field.format - length, "%u", field.profile.places);
    }
    return field;
}

typedef struct {
    Context *context;
    const TableSchema *schema;
    const Rows *rows;
    Export *export;
} Copying;

static Status copy_batch(void *data, size_t batch, unsigned worker) {
    (void)worker;
    const Copying *copying = data;
    Export *export = copying->export;
    for (unsigned column = 0; column < export->width; column++) {
        TRY(column_buffers_fill(copying->context, export->memory, &copying->schema->columns[column],
                                &export->fields[column].profile,
                                copying->rows->columns[column] + batch * EXPORTED_BATCH_ROWS,
                                batch_length(export, batch),
                                &export->buffers[batch * export->width + column]));
    }
    return STATUS_OK;
}

/* The plain string type is the one that every consumer knows. */
static void prefer_plain_strings(Export *export, unsigned column) {
    ColumnBuffers *buffers = export->buffers + column;
    for (size_t batch = 0; batch < export->batch_count; batch++) {
        if (buffers[batch * export->width].text_size > INT32_MAX) {
            return;
        }
    }
    export->fields[column].format[0] = 'u';
    for (size_t batch = 0; batch < export->batch_count; batch++) {
        column_buffers_narrow(&buffers[batch * export->width], batch_length(export, batch));
    }
}

static Status copy_rows(Copying *copying) {
    Export *export = copying->export;
    ColumnProfile profiles[MAX_WIDTH];
    TRY(profile_rows(copying->context, copying->schema, copying->rows, profiles));
    for (unsigned column = 0; column < export->width; column++) {
        export->fields[column] =
            describe(copying->context->store, &copying->schema->columns[column], profiles[column],
                     copying->rows, column);
    }
    export->buffers = memory_allocate_zeroed(export->memory, export->batch_count * export->width,
                                             sizeof(ColumnBuffers));
    TRY_ALLOCATE(export->buffers);
    TRY(workers_run(copying->context->workers, export->batch_count, copy_batch, copying));
    for (unsigned column = 0; column < export->width; column++) {
        if (export->fields[column].format[0] == 'U') {
            prefer_plain_strings(export, column);
        }
    }
    return STATUS_OK;
}

Status arrow_export(Context *context, const TableSchema *schema, const Rows *rows,
                    struct ArrowArrayStream *stream) {
    assert(rows->width == schema->width && schema->width <= MAX_WIDTH);
    Export *export = g_new(Export, 1);
    *export = (Export){
        .references = 1,
        .memory = memory_new(memory_limit(context->memory)),
        .width = schema->width,
        .row_count = rows->count,
        .batch_count = (rows->count + EXPORTED_BATCH_ROWS - 1) / EXPORTED_BATCH_ROWS,
        .fields = g_new0(Field, schema->width),
    };
    Status status = copy_rows(&(Copying){context, schema, rows, export});
    if (status != STATUS_OK) {
        export_release(export);
        return status;
    }
    *stream =
        (struct ArrowArrayStream){get_schema, get_next, get_last_error, release_stream, export};
    return STATUS_OK;
}
