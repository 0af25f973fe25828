/* A table in pieces, as Arrow streams that any of the engine's threads may open and read. What
 * Python raises meanwhile is raised again, unchanged, when the engine's call has ended. */
#include "extension.h"

#include "stratal_arrow.h"

#define PIECES_CAPSULE "stratal.pieces"

typedef struct {
    Call *call;
    PyObject *schema; /* has __arrow_c_schema__ */
    PyObject *read;   /* from a piece's number to an iterator of what has __arrow_c_array__ */
} PieceSource;

typedef struct {
    const PieceSource *source;
    PyObject *batches;
} PieceStream;

/* Gives the interpreter lock back, and the code for what happened under it. */
static int leave_python(const PieceSource *source, PyGILState_STATE state) {
    int code = PyErr_Occurred() ? EIO : 0;
    call_keep_exception(source->call);
    PyGILState_Release(state);
    return code;
}

static int get_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out) {
    const PieceSource *source = ((PieceStream *)stream->private_data)->source;
    PyGILState_STATE state = PyGILState_Ensure();
    PyObject *capsule = PyObject_CallMethod(source->schema, "__arrow_c_schema__", NULL);
    struct ArrowSchema *schema = capsule ? PyCapsule_GetPointer(capsule, "arrow_schema") : NULL;
    if (schema) {
        *out = *schema;
        schema->release = NULL;
    }
    Py_XDECREF(capsule);
    return leave_python(source, state);
}

static int get_next(struct ArrowArrayStream *stream, struct ArrowArray *out) {
    const PieceStream *piece = stream->private_data;
    PyGILState_STATE state = PyGILState_Ensure();
    PyObject *batch = PyIter_Next(piece->batches);
    PyObject *capsules = batch ? PyObject_CallMethod(batch, "__arrow_c_array__", NULL) : NULL;
    PyObject *capsule = capsules ? PyTuple_GetItem(capsules, 1) : NULL;
    struct ArrowArray *array = capsule ? PyCapsule_GetPointer(capsule, "arrow_array") : NULL;
    *out = array ? *array : (struct ArrowArray){0};
    if (array) {
        array->release = NULL;
    }
    Py_XDECREF(capsules);
    Py_XDECREF(batch);
    return leave_python(piece->source, state);
}

static const char *get_last_error(struct ArrowArrayStream *Py_UNUSED(stream)) {
    return NULL;
}

static void release_stream(struct ArrowArrayStream *stream) {
    PieceStream *piece = stream->private_data;
    PyGILState_STATE state = PyGILState_Ensure();
    Py_DECREF(piece->batches);
    PyMem_Free(piece);
    PyGILState_Release(state);
    stream->release = NULL;
}

static int open_piece(void *data, size_t number, struct ArrowArrayStream *stream) {
    const PieceSource *source = data;
    PyGILState_STATE state = PyGILState_Ensure();
    PyObject *given = PyObject_CallFunction(source->read, "n", (Py_ssize_t)number);
    PyObject *batches = given ? PyObject_GetIter(given) : NULL;
    PieceStream *piece = batches ? PyMem_Malloc(sizeof *piece) : NULL;
    Py_XDECREF(given);
    if (piece) {
        *piece = (PieceStream){source, batches};
        *stream =
            (struct ArrowArrayStream){get_schema, get_next, get_last_error, release_stream, piece};
    } else if (batches) {
        Py_DECREF(batches);
        PyErr_NoMemory();
    }
    return leave_python(source, state);
}

static void free_source(PyObject *capsule) {
    PieceSource *source = PyCapsule_GetPointer(capsule, PIECES_CAPSULE);
    Py_DECREF(source->schema);
    Py_DECREF(source->read);
    PyMem_Free(source);
}

/* The run holds it from now on. NULL with an exception. */
static PieceSource *add_source(RunObject *run, PyObject *schema, PyObject *read) {
    PieceSource *source = PyMem_Malloc(sizeof *source);
    PyObject *capsule = source ? PyCapsule_New(source, PIECES_CAPSULE, free_source) : NULL;
    if (!capsule) {
        PyMem_Free(source);
        PyErr_NoMemory();
        return NULL;
    }
    *source = (PieceSource){&run->call, Py_NewRef(schema), Py_NewRef(read)};
    run->sources = run->sources ? run->sources : PyList_New(0);
    bool is_held = run->sources && PyList_Append(run->sources, capsule) == 0;
    Py_DECREF(capsule);
    return is_held ? source : NULL;
}

PyObject *run_add_pieces(RunObject *self, PyObject *arguments) {
    const char *table;
    PyObject *schema;
    Py_buffer counts;
    PyObject *read;
    if (!PyArg_ParseTuple(arguments, "sOy*O", &table, &schema, &counts, &read)) {
        return NULL;
    }
    PieceSource *source = add_source(self, schema, read);
    bool succeeded = source && call_begin(&self->call) &&
                     run_end(self, stratal_run_add_arrow_pieces(
                                       self->run, table, counts.buf,
                                       (size_t)counts.len / sizeof(uint64_t), open_piece, source));
    PyBuffer_Release(&counts);
    return succeeded ? Py_NewRef(Py_None) : NULL;
}
