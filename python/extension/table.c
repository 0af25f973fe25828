/* A table, which leaves only as Arrow. */
#include "extension.h"

#include "stratal_arrow.h"

typedef struct {
    PyObject base;
    StratalTable *table;
} TableObject;

PyObject *table_wrap(StratalTable *table) {
    TableObject *self = PyObject_New(TableObject, &table_type);
    if (self) {
        self->table = table;
    } else {
        stratal_table_free(table);
    }
    return (PyObject *)self;
}

static void free_table(PyObject *self) {
    stratal_table_free(((TableObject *)self)->table);
    PyObject_Free(self);
}

static PyObject *row_count(TableObject *self, PyObject *Py_UNUSED(unused)) {
    return PyLong_FromSize_t(stratal_table_row_count(self->table));
}

static void free_stream(PyObject *capsule) {
    struct ArrowArrayStream *stream = PyCapsule_GetPointer(capsule, STREAM_CAPSULE);
    if (stream->release) {
        stream->release(stream);
    }
    PyMem_Free(stream);
}

PyObject *stream_capsule_new(struct ArrowArrayStream **stream) {
    *stream = PyMem_Calloc(1, sizeof **stream);
    PyObject *capsule = *stream ? PyCapsule_New(*stream, STREAM_CAPSULE, free_stream) : NULL;
    if (!capsule) {
        PyMem_Free(*stream);
        return PyErr_NoMemory();
    }
    return capsule;
}

static PyObject *to_stream(TableObject *self, PyObject *Py_UNUSED(unused)) {
    struct ArrowArrayStream *stream;
    PyObject *capsule = stream_capsule_new(&stream);
    if (!capsule) {
        return NULL;
    }
    PyThreadState *thread = PyEval_SaveThread();
    StratalStatus status = stratal_table_to_arrow(self->table, stream);
    PyEval_RestoreThread(thread);
    if (status != STRATAL_OK) {
        Py_DECREF(capsule);
        return raise_status(
            status, "error: the memory limit was reached, or the system refused more, "
                    "while copying a table to Arrow; raise memory_limit, or free some memory");
    }
    return capsule;
}

static PyMethodDef methods[] = {
    METHOD("row_count", row_count, METH_NOARGS),
    METHOD("to_stream", to_stream, METH_NOARGS),
    {NULL},
};

PyTypeObject table_type = {
    .ob_base = {PyObject_HEAD_INIT(NULL) 0},
    .tp_name = "stratal._engine.Table",
    .tp_basicsize = sizeof(TableObject),
    .tp_dealloc = free_table,
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_methods = methods,
};
