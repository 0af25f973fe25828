/* Columns as an Arrow stream of one batch, at a fraction of the fixed cost of PyArrow's tables.
 * A list of booleans, of integers, or of integers and floats keeps its type; any other becomes
 * text, so that each cell of a mixture keeps its meaning.
 * Consumers must not move single columns out of the batch or its schema. */
#include "extension.h"

#include "stratal_arrow.h"

typedef struct {
    struct ArrowSchema field;
    struct ArrowArray array;
    char *name;
    void *buffers[3];
    size_t text_capacity;
    struct ArrowSchema adopted_field; /* of a column that was Arrow already */
    struct ArrowArray adopted_array;
} ArrowColumn;

typedef struct {
    _Atomic size_t references;
    bool is_given;
    Py_ssize_t width;
    Py_ssize_t count;
    ArrowColumn *columns;
    struct ArrowSchema **fields;
    struct ArrowArray **arrays;
} ColumnBatch;

static void clear_column(ArrowColumn *column) {
    for (size_t buffer = 0; buffer < 3; buffer++) {
        free(column->buffers[buffer]);
    }
    free(column->name);
    if (column->adopted_field.release) {
        column->adopted_field.release(&column->adopted_field);
        column->adopted_array.release(&column->adopted_array);
    }
}

static void release_batch(ColumnBatch *batch) {
    if (--batch->references > 0) {
        return;
    }
    for (Py_ssize_t i = 0; batch->columns && i < batch->width; i++) {
        clear_column(&batch->columns[i]);
    }
    free(batch->columns);
    free(batch->fields);
    free(batch->arrays);
    free(batch);
}

static void release_schema(struct ArrowSchema *schema) {
    schema->release = NULL;
    if (schema->private_data) {
        release_batch(schema->private_data);
    }
}

static void release_array(struct ArrowArray *array) {
    array->release = NULL;
    if (array->private_data) {
        release_batch(array->private_data);
    }
}

static int get_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out) {
    ColumnBatch *batch = stream->private_data;
    batch->references++;
    *out = (struct ArrowSchema){"+s",
                                "",
                                .n_children = batch->width,
                                .children = batch->fields,
                                .release = release_schema,
                                .private_data = batch};
    return 0;
}

static int get_next(struct ArrowArrayStream *stream, struct ArrowArray *out) {
    static const void *const NO_VALIDITY[] = {NULL};
    ColumnBatch *batch = stream->private_data;
    *out = (struct ArrowArray){0};
    if (!batch->is_given) {
        batch->is_given = true;
        batch->references++;
        *out = (struct ArrowArray){.length = batch->count,
                                   .n_buffers = 1,
                                   .buffers = (const void **)NO_VALIDITY,
                                   .n_children = batch->width,
                                   .children = batch->arrays,
                                   .release = release_array,
                                   .private_data = batch};
    }
    return 0;
}

static const char *get_last_error(struct ArrowArrayStream *Py_UNUSED(stream)) {
    return NULL;
}

static void release_stream(struct ArrowArrayStream *stream) {
    release_batch(stream->private_data);
    stream->release = NULL;
}

static bool holds_booleans(PyObject *values) {
    bool has_some = false;
    for (Py_ssize_t row = 0; row < PyTuple_GET_SIZE(values); row++) {
        PyObject *value = PyTuple_GET_ITEM(values, row);
        if (value != Py_None && !PyBool_Check(value)) {
            return false;
        }
        has_some |= value != Py_None;
    }
    return has_some;
}

static const char *choose_format(PyObject *values) {
    if (holds_booleans(values)) {
        return "b";
    }
    bool has_float = false;
    bool has_wide = false;
    for (Py_ssize_t row = 0; row < PyTuple_GET_SIZE(values); row++) {
        PyObject *value = PyTuple_GET_ITEM(values, row);
        int overflow = 0;
        if (PyLong_CheckExact(value)) {
            long long integer = PyLong_AsLongLongAndOverflow(value, &overflow);
            has_wide |= integer >= 1LL << 53 || integer <= -(1LL << 53);
        } else if (PyFloat_Check(value)) {
            has_float = true;
        } else if (value != Py_None) {
            return "Z";
        }
        if (overflow || (has_float && has_wide)) {
            return "Z";
        }
    }
    return has_float ? "g" : "l";
}

static bool append_text(ArrowColumn *column, Py_ssize_t row, const char *text, Py_ssize_t length) {
    int64_t *offsets = column->buffers[1];
    offsets[row + 1] = offsets[row] + length;
    if ((size_t)offsets[row + 1] >= column->text_capacity) {
        column->text_capacity = 2 * (size_t)offsets[row + 1] + 256;
        void *grown = realloc(column->buffers[2], column->text_capacity);
        if (!grown) {
            PyErr_NoMemory();
            return false;
        }
        column->buffers[2] = grown;
    }
    memcpy((char *)column->buffers[2] + offsets[row], text, (size_t)length);
    return true;
}

/* `spell` gives the bytes of any value; the most common ones do not wait for it. */
static bool put_text(ArrowColumn *column, Py_ssize_t row, PyObject *value, PyObject *spell) {
    if (value == Py_None || PyBool_Check(value)) {
        const char *word = value == Py_None ? "" : value == Py_True ? "true" : "false";
        return append_text(column, row, word, (Py_ssize_t)strlen(word));
    }
    if (PyUnicode_CheckExact(value) && PyUnicode_IS_COMPACT_ASCII(value)) {
        return append_text(column, row, PyUnicode_DATA(value), PyUnicode_GET_LENGTH(value));
    }
    PyObject *spelt = PyObject_CallFunction(spell, "Osn", value, column->name, row + 1);
    char *text;
    Py_ssize_t length;
    bool is_put = spelt && PyBytes_AsStringAndSize(spelt, &text, &length) == 0 &&
                  append_text(column, row, text, length);
    Py_XDECREF(spelt);
    return is_put;
}

static bool fill_cells(ArrowColumn *column, PyObject *values, PyObject *spell) {
    Py_ssize_t count = PyTuple_GET_SIZE(values);
    column->field.format = choose_format(values);
    char format = column->field.format[0];
    column->array.n_buffers = format == 'Z' ? 3 : 2;
    column->array.length = count;
    uint8_t *validity = column->buffers[0] = calloc((size_t)count / 64 + 1, 8);
    void *items = column->buffers[1] = calloc((size_t)count + 1, 8);
    if (!validity || !items) {
        PyErr_NoMemory();
        return false;
    }
    for (Py_ssize_t row = 0; row < count; row++) {
        PyObject *value = PyTuple_GET_ITEM(values, row);
        validity[row / 8] |= (uint8_t)((value != Py_None) << row % 8);
        column->array.null_count += value == Py_None;
        if (format == 'Z') {
            if (!put_text(column, row, value, spell)) {
                return false;
            }
        } else if (format == 'b') {
            ((uint8_t *)items)[row / 8] |= (uint8_t)((value == Py_True) << row % 8);
        } else if (value != Py_None && format == 'l') {
            ((int64_t *)items)[row] = PyLong_AsLongLong(value);
        } else if (value != Py_None) {
            ((double *)items)[row] = PyFloat_AsDouble(value);
        }
    }
    return true;
}

static bool copy_list(ArrowColumn *column, PyObject *list, PyObject *spell) {
    PyObject *values = PyList_AsTuple(list);
    bool is_filled = values && fill_cells(column, values, spell);
    Py_XDECREF(values);
    return is_filled;
}

static bool fill_items(ArrowColumn *column, const Py_buffer *view) {
    char kind = view->format[strlen(view->format) - 1];
    bool is_bool = kind == '?';
    if (view->ndim != 1 || !(is_bool || (view->itemsize == 8 && strchr("dlq", kind)))) {
        PyErr_SetString(PyExc_TypeError, "a buffer must hold booleans or numbers of 64 bits");
        return false;
    }
    size_t count = (size_t)view->shape[0];
    column->field.format = is_bool ? "b" : kind == 'd' ? "g" : "l";
    column->array.length = view->shape[0];
    column->array.n_buffers = 2;
    uint8_t *items = column->buffers[1] = calloc((is_bool ? count / 64 : count) + 1, 8);
    if (!items) {
        PyErr_NoMemory();
        return false;
    }
    const char *item = view->buf;
    Py_ssize_t stride = view->strides[0];
    for (size_t row = 0; row < count; row++, item += stride) {
        if (is_bool) {
            items[row / 8] |= (uint8_t)((*item != 0) << row % 8);
        } else {
            memcpy(items + 8 * row, item, 8);
        }
    }
    return true;
}

static bool copy_buffer(ArrowColumn *column, PyObject *buffer) {
    Py_buffer view;
    if (PyObject_GetBuffer(buffer, &view, PyBUF_RECORDS_RO) < 0) {
        return false;
    }
    bool is_filled = fill_items(column, &view);
    PyBuffer_Release(&view);
    return is_filled;
}

/* Takes over both. */
static void adopt(ArrowColumn *column, struct ArrowSchema *field, struct ArrowArray *array) {
    column->field = column->adopted_field = *field;
    column->array = column->adopted_array = *array;
    field->release = NULL;
    array->release = NULL;
    column->field.name = column->name;
    column->field.release = release_schema;
    column->array.release = release_array;
    column->field.private_data = column->array.private_data = NULL;
}

/* Asking PyArrow for the chunk as an object would take longer than reading a small one. */
static bool adopt_only_chunk(ArrowColumn *column, PyObject *given) {
    PyObject *capsule = PyObject_CallMethod(given, "__arrow_c_stream__", NULL);
    struct ArrowArrayStream *stream =
        capsule ? PyCapsule_GetPointer(capsule, STREAM_CAPSULE) : NULL;
    struct ArrowSchema field;
    struct ArrowArray array;
    bool has_field = stream && stream->get_schema(stream, &field) == 0;
    bool has_array = has_field && stream->get_next(stream, &array) == 0 && array.release;
    if (has_array) {
        adopt(column, &field, &array);
    } else if (has_field) {
        field.release(&field);
    }
    Py_XDECREF(capsule);
    if (stream && !has_array) {
        PyErr_SetString(PyExc_ValueError, "a chunked column gave no chunk");
    }
    return has_array;
}

static bool adopt_array(ArrowColumn *column, PyObject *given) {
    PyObject *capsules = PyObject_CallMethod(given, "__arrow_c_array__", NULL);
    PyObject *first;
    PyObject *second;
    bool is_pair = capsules && PyArg_ParseTuple(capsules, "OO", &first, &second);
    struct ArrowSchema *field = is_pair ? PyCapsule_GetPointer(first, "arrow_schema") : NULL;
    struct ArrowArray *array = field ? PyCapsule_GetPointer(second, "arrow_array") : NULL;
    if (array) {
        adopt(column, field, array);
    }
    Py_XDECREF(capsules);
    return array != NULL;
}

static bool fill_values(ArrowColumn *column, PyObject *given, PyObject *spell) {
    if (PyList_Check(given)) {
        return copy_list(column, given, spell);
    }
    if (PyObject_CheckBuffer(given)) {
        return copy_buffer(column, given);
    }
    return PyObject_HasAttrString(given, "num_chunks") ? adopt_only_chunk(column, given)
                                                       : adopt_array(column, given);
}

/* `pair` is a name and its values: a list, a buffer, an Arrow array, or None for all nulls. */
static bool fill_column(ArrowColumn *column, PyObject *pair, Py_ssize_t count, PyObject *spell) {
    const char *name;
    Py_ssize_t length;
    PyObject *given;
    if (!PyArg_ParseTuple(pair, "s#O", &name, &length, &given)) {
        return false;
    }
    /* Cut at a zero byte, a name could pass for that of another column. */
    column->name = strdup(strlen(name) == (size_t)length ? name : "");
    if (!column->name) {
        PyErr_NoMemory();
        return false;
    }
    column->field = (struct ArrowSchema){"n", column->name, .flags = ARROW_FLAG_NULLABLE,
                                         .release = release_schema};
    column->array =
        (struct ArrowArray){.buffers = (const void **)column->buffers, .release = release_array};
    if (given == Py_None) {
        column->array.length = column->array.null_count = count;
        return true;
    }
    bool is_filled = fill_values(column, given, spell);
    if (is_filled && column->array.length != count) {
        PyErr_SetString(PyExc_ValueError, "the columns differ in length");
        return false;
    }
    return is_filled;
}

static bool fill_batch(ColumnBatch *batch, PyObject *pairs, PyObject *spell) {
    size_t room = (size_t)batch->width + 1;
    batch->columns = calloc(room, sizeof *batch->columns);
    batch->fields = calloc(room, sizeof *batch->fields);
    batch->arrays = calloc(room, sizeof *batch->arrays);
    if (!batch->columns || !batch->fields || !batch->arrays) {
        PyErr_NoMemory();
        return false;
    }
    for (Py_ssize_t i = 0; i < batch->width; i++) {
        batch->fields[i] = &batch->columns[i].field;
        batch->arrays[i] = &batch->columns[i].array;
        if (!fill_column(&batch->columns[i], PyTuple_GET_ITEM(pairs, i), batch->count, spell)) {
            return false;
        }
    }
    return true;
}

PyObject *stream_from_columns(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *pairs;
    PyObject *spell;
    Py_ssize_t count;
    if (!PyArg_ParseTuple(arguments, "O!nO", &PyTuple_Type, &pairs, &count, &spell)) {
        return NULL;
    }
    struct ArrowArrayStream *stream;
    PyObject *capsule = stream_capsule_new(&stream);
    ColumnBatch *batch = capsule ? malloc(sizeof *batch) : NULL;
    if (!batch) {
        Py_XDECREF(capsule);
        return PyErr_NoMemory();
    }
    *batch = (ColumnBatch){.references = 1, .width = PyTuple_GET_SIZE(pairs), .count = count};
    *stream =
        (struct ArrowArrayStream){get_schema, get_next, get_last_error, release_stream, batch};
    if (!fill_batch(batch, pairs, spell)) {
        Py_CLEAR(capsule);
    }
    return capsule;
}
