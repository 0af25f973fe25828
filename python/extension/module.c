#include "extension.h"

PyObject *decode(const char *text) {
    return PyUnicode_DecodeUTF8(text, (Py_ssize_t)strlen(text), "backslashreplace");
}

PyObject *raise_status(StratalStatus status, const char *message) {
    PyObject *errors = PyImport_ImportModule("stratal._errors");
    PyObject *error =
        errors ? PyObject_CallMethod(errors, "for_status", "iN", (int)status, decode(message))
               : NULL;
    if (error) {
        PyErr_SetObject((PyObject *)Py_TYPE(error), error);
    }
    Py_XDECREF(error);
    Py_XDECREF(errors);
    return NULL;
}

static PyMethodDef functions[] = {
    METHOD("compile", compile, METH_VARARGS),
    METHOD("warning_classes", warning_classes, METH_NOARGS),
    METHOD("columns_from_rows", columns_from_rows, METH_VARARGS),
    METHOD("stream_from_columns", stream_from_columns, METH_VARARGS),
    METHOD("stream_first_texts", stream_first_texts, METH_O),
    METHOD("stream_next_rows", stream_next_rows, METH_VARARGS),
    {NULL},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "stratal._engine", NULL, -1, functions};

PyMODINIT_FUNC PyInit__engine(void);

PyMODINIT_FUNC PyInit__engine(void) {
    PyObject *module = calls_prepare() ? PyModule_Create(&definition) : NULL;
    if (module &&
        (PyModule_AddType(module, &program_type) < 0 || PyModule_AddType(module, &run_type) < 0 ||
         PyModule_AddType(module, &table_type) < 0 ||
         PyModule_AddStringConstant(module, "version", stratal_version()) < 0)) {
        Py_CLEAR(module);
    }
    return module;
}
