/* The rows of a stream from stratal_table_to_arrow, which has no offsets. Going by way
 * of Arrow gives the rows the types that every other form of the table has. */
#include "extension.h"

#include "stratal_arrow.h"

enum { EPOCH_ORDINAL = 719163, DECIMAL_TEXT_SIZE = 84, MOST_WORDS = 8, BILLION = 1000000000 };

typedef struct {
    PyObject *decimal;      /* from text */
    PyObject *from_ordinal; /* gives a date */
    PyObject *from_count;   /* gives a timestamp from a count and the letter of its unit */
} Makers;

/* Spells a magnitude of `count` words backwards from `end`, and leaves the words zero. */
static char *spell_words(uint32_t *words, size_t count, char *end) {
    for (;;) {
        while (count > 0 && words[count - 1] == 0) {
            count--;
        }
        if (count == 0) {
            return end;
        }
        uint64_t rest = 0;
        for (size_t i = count; i-- > 0; rest %= BILLION) {
            rest = rest << 32 | words[i];
            words[i] = (uint32_t)(rest / BILLION);
        }
        for (int digit = 0; digit < 9; digit++, rest /= 10) {
            *--end = (char)('0' + rest % 10);
        }
    }
}

/* The format is "d:38,SCALE" or "d:76,SCALE,256". Metadata marks a column of wide integers. */
static PyObject *make_decimal(const Makers *makers, const struct ArrowSchema *field,
                              const char *items, int64_t row) {
    char *after_scale;
    long scale = strtol(strchr(field->format, ',') + 1, &after_scale, 10);
    size_t count = *after_scale == ',' ? MOST_WORDS : MOST_WORDS / 2;
    uint32_t words[MOST_WORDS];
    memcpy(words, items + (size_t)row * count * sizeof *words, count * sizeof *words);
    bool is_negative = words[count - 1] >> 31;
    for (size_t i = 0, carry = 1; is_negative && i < count; i++) {
        words[i] = ~words[i] + (uint32_t)carry;
        carry &= words[i] == 0;
    }
    char digits[DECIMAL_TEXT_SIZE] = "";
    char *first = spell_words(words, count, digits + sizeof digits - 1);
    *--first = '0';
    *--first = is_negative ? '-' : '+';
    return field->metadata ? PyLong_FromString(first, NULL, 10)
                           : PyObject_CallFunction(makers->decimal, "N",
                                                   PyUnicode_FromFormat("%sE-%ld", first, scale));
}

static PyObject *make_text(const struct ArrowArray *array, int64_t start, int64_t end) {
    return PyUnicode_DecodeUTF8((const char *)array->buffers[2] + start, end - start, NULL);
}

static bool bit_at(const uint8_t *bits, int64_t row) {
    return bits[row / 8] >> row % 8 & 1;
}

static PyObject *make_cell(const Makers *makers, const struct ArrowSchema *field,
                           const struct ArrowArray *array, int64_t row) {
    const int32_t *narrow = array->buffers[1];
    const int64_t *wide = array->buffers[1];
    if (array->null_count != 0 && array->buffers[0] && !bit_at(array->buffers[0], row)) {
        Py_RETURN_NONE;
    }
    switch (field->format[0]) {
    case 'l':
        return PyLong_FromLongLong(wide[row]);
    case 'b':
        return PyBool_FromLong(bit_at(array->buffers[1], row));
    case 't':
        return field->format[1] == 's'
                   ? PyObject_CallFunction(makers->from_count, "LC", (long long)wide[row],
                                           field->format[2])
                   : PyObject_CallFunction(makers->from_ordinal, "i", narrow[row] + EPOCH_ORDINAL);
    case 'd':
        return make_decimal(makers, field, array->buffers[1], row);
    case 'u':
        return make_text(array, narrow[row], narrow[row + 1]);
    default:
        return make_text(array, wide[row], wide[row + 1]);
    }
}

static bool append_rows(const Makers *makers, const struct ArrowSchema *schema,
                        const struct ArrowArray *batch, PyObject *rows) {
    for (int64_t row = 0; row < batch->length; row++) {
        PyObject *tuple = PyTuple_New(batch->n_children);
        for (int64_t i = 0; tuple && i < batch->n_children; i++) {
            PyObject *cell = make_cell(makers, schema->children[i], batch->children[i], row);
            if (!cell || PyTuple_SetItem(tuple, i, cell) < 0) {
                Py_CLEAR(tuple);
            }
        }
        if (tuple) {
            PyObject_GC_UnTrack(tuple); /* its cells can be part of no cycle */
        }
        bool is_added = tuple && PyList_Append(rows, tuple) == 0;
        Py_XDECREF(tuple);
        if (!is_added) {
            return false;
        }
    }
    return PyErr_CheckSignals() == 0;
}

/* Gives the first chunk of a stream of large strings, or None for any other stream. */
PyObject *stream_first_texts(PyObject *Py_UNUSED(module), PyObject *capsule) {
    struct ArrowArrayStream *stream = PyCapsule_GetPointer(capsule, STREAM_CAPSULE);
    struct ArrowSchema field;
    if (!stream || stream->get_schema(stream, &field) != 0) {
        return stream ? Py_NewRef(Py_None) : NULL;
    }
    struct ArrowArray chunk;
    bool has_texts =
        strcmp(field.format, "U") == 0 && stream->get_next(stream, &chunk) == 0 && chunk.release;
    PyObject *texts = has_texts ? PyList_New(chunk.length) : Py_NewRef(Py_None);
    for (int64_t row = 0; has_texts && texts && row < chunk.length; row++) {
        PyObject *text = make_cell(&(Makers){0}, &field, &chunk, chunk.offset + row);
        if (!text || PyList_SetItem(texts, row, text) < 0) {
            Py_CLEAR(texts);
        }
    }
    if (has_texts) {
        chunk.release(&chunk);
    }
    field.release(&field);
    return texts;
}

/* Gives the next batch's rows, and none at the end. */
PyObject *stream_next_rows(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *capsule;
    Makers makers;
    if (!PyArg_ParseTuple(arguments, "OOOO", &capsule, &makers.decimal, &makers.from_ordinal,
                          &makers.from_count)) {
        return NULL;
    }
    struct ArrowArrayStream *stream = PyCapsule_GetPointer(capsule, STREAM_CAPSULE);
    PyObject *rows = stream ? PyList_New(0) : NULL;
    struct ArrowArray batch;
    if (!rows || stream->get_next(stream, &batch) != 0 || !batch.release) {
        return rows;
    }
    struct ArrowSchema schema;
    stream->get_schema(stream, &schema);
    if (!append_rows(&makers, &schema, &batch, rows)) {
        Py_CLEAR(rows);
    }
    schema.release(&schema);
    batch.release(&batch);
    return rows;
}
