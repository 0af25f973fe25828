#include "extension.h"

static void cancel_compiler(void *compiler) {
    stratal_compiler_cancel(compiler);
}

/* Each source is a name and a text, or a path and None. */
static bool add_sources(StratalCompiler *compiler, PyObject *sources) {
    for (Py_ssize_t i = 0; i < PyList_GET_SIZE(sources); i++) {
        const char *name;
        const char *text;
        Py_ssize_t length;
        if (!PyArg_ParseTuple(PyList_GET_ITEM(sources, i), "yz#", &name, &text, &length)) {
            return false;
        }
        if (text) {
            stratal_compiler_add_text(compiler, name, text, (size_t)length);
        } else {
            stratal_compiler_add_file(compiler, name);
        }
    }
    return true;
}

static bool add_constants(StratalCompiler *compiler, PyObject *constants) {
    for (Py_ssize_t i = 0; i < PyList_GET_SIZE(constants); i++) {
        const char *name;
        const char *term;
        if (!PyArg_ParseTuple(PyList_GET_ITEM(constants, i), "ss", &name, &term)) {
            return false;
        }
        stratal_compiler_set_constant(compiler, name, term);
    }
    return true;
}

static bool add_exemptions(StratalCompiler *compiler, PyObject *classes) {
    for (Py_ssize_t index = 0; index < PyTuple_Size(classes); index++) {
        const char *name;
        if (!PyArg_Parse(PyTuple_GetItem(classes, index), "s", &name)) {
            return false;
        }
        stratal_compiler_exempt_warnings(compiler, name);
    }
    return true;
}

PyObject *warning_classes(PyObject *module, PyObject *unused) {
    (void)module;
    (void)unused;
    PyObject *names = PyList_New(0);
    for (size_t index = 0; names && stratal_warning_class(index); index++) {
        PyObject *name = PyUnicode_FromString(stratal_warning_class(index));
        if (!name || PyList_Append(names, name) < 0) {
            Py_CLEAR(names);
        }
        Py_XDECREF(name);
    }
    return names;
}

static PyObject *finish(StratalCompiler *compiler, PyObject *warnings) {
    ProgramObject *self = PyObject_New(ProgramObject, &program_type);
    if (!self) {
        return NULL;
    }
    self->program = NULL;
    Call call = {cancel_compiler, compiler, warnings, Py_None};
    stratal_compiler_set_warning_handler(compiler, call_warn, &call);
    if (call_begin(&call)) {
        StratalStatus status = stratal_compiler_compile(compiler, &self->program);
        if (call_end(&call) && status != STRATAL_OK) {
            raise_status(status, stratal_compiler_message(compiler));
        }
    }
    if (PyErr_Occurred()) {
        Py_CLEAR(self);
    }
    return (PyObject *)self;
}

PyObject *compile(PyObject *module, PyObject *arguments) {
    (void)module;
    PyObject *sources;
    PyObject *constants;
    PyObject *warnings;
    PyObject *exempt;
    int strict;
    int strict_all;
    int includes;
    if (!PyArg_ParseTuple(arguments, "O!O!(ppO!)pO!", &PyList_Type, &sources, &PyList_Type,
                          &constants, &strict, &strict_all, &PyTuple_Type, &exempt, &includes,
                          &PyList_Type, &warnings)) {
        return NULL;
    }
    StratalCompiler *compiler = stratal_compiler_new();
    stratal_compiler_set_strict(compiler, strict);
    stratal_compiler_set_strict_all(compiler, strict_all);
    stratal_compiler_set_includes(compiler, includes);
    PyObject *program = add_sources(compiler, sources) && add_constants(compiler, constants) &&
                                add_exemptions(compiler, exempt)
                            ? finish(compiler, warnings)
                            : NULL;
    stratal_compiler_free(compiler);
    return program;
}

static PyObject *table_names(ProgramObject *self, PyObject *arguments) {
    int is_output;
    if (!PyArg_ParseTuple(arguments, "p", &is_output)) {
        return NULL;
    }
    StratalDirection direction = is_output ? STRATAL_OUTPUT : STRATAL_INPUT;
    Py_ssize_t count = (Py_ssize_t)stratal_program_table_count(self->program, direction);
    PyObject *names = PyTuple_New(count);
    for (Py_ssize_t i = 0; names && i < count; i++) {
        PyObject *name = decode(stratal_program_table_name(self->program, direction, (size_t)i));
        if (!name || PyTuple_SetItem(names, i, name) < 0) {
            Py_CLEAR(names);
        }
    }
    return names;
}

static PyObject *reads_column(ProgramObject *self, PyObject *arguments) {
    const char *table;
    const char *column;
    Py_ssize_t length;
    const char *type = NULL;
    if (!PyArg_ParseTuple(arguments, "ss#|z", &table, &column, &length, &type)) {
        return NULL;
    }
    return PyBool_FromLong(strlen(column) == (size_t)length &&
                           stratal_program_reads_column_as(self->program, table, column, type));
}

static void free_program(PyObject *self) {
    stratal_program_free(((ProgramObject *)self)->program);
    PyObject_Free(self);
}

static PyMethodDef methods[] = {
    METHOD("table_names", table_names, METH_VARARGS),
    METHOD("reads_column", reads_column, METH_VARARGS),
    {NULL},
};

PyTypeObject program_type = {
    .ob_base = {PyObject_HEAD_INIT(NULL) 0},
    .tp_name = "stratal._engine.Program",
    .tp_basicsize = sizeof(ProgramObject),
    .tp_dealloc = free_program,
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_methods = methods,
};
