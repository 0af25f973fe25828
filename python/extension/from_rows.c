/* A list of dicts, turned into columns. */
#include "extension.h"

enum { REMEMBERED_KEYS = 32 };

typedef struct {
    PyObject *columns; /* by key: a list, or None if it is not read */
    PyObject *reads;
    Py_ssize_t row_count;
    /* Rows mostly have the very same keys in the same order. These are of the last row. */
    PyObject *keys[REMEMBERED_KEYS];
    PyObject *columns_of_keys[REMEMBERED_KEYS]; /* borrowed */
} Spreading;

/* A new column is a list of None, or None itself if it is not read. Gives a borrowed reference. */
static PyObject *add_column(const Spreading *spreading, PyObject *key) {
    PyObject *answer = PyObject_CallFunction(spreading->reads, "N", PyObject_Str(key));
    if (!answer) {
        return NULL;
    }
    PyObject *column = answer == Py_True ? PyList_New(spreading->row_count) : Py_NewRef(Py_None);
    Py_DECREF(answer);
    for (Py_ssize_t row = 0; column && column != Py_None && row < spreading->row_count; row++) {
        PyList_SET_ITEM(column, row, Py_NewRef(Py_None));
    }
    bool is_added = column && PyDict_SetItem(spreading->columns, key, column) == 0;
    Py_XDECREF(column);
    return is_added ? column : NULL;
}

/* Hashing and naming a key may run code that changes the row, so the key is held meanwhile. */
static PyObject *find_column(Spreading *spreading, PyObject *key, size_t place) {
    place %= REMEMBERED_KEYS;
    if (spreading->keys[place] != key) {
        Py_XSETREF(spreading->keys[place], Py_NewRef(key));
        PyObject *column = PyDict_GetItemWithError(spreading->columns, key);
        spreading->columns_of_keys[place] =
            column || PyErr_Occurred() ? column : add_column(spreading, key);
    }
    return spreading->columns_of_keys[place];
}

static bool spread_row(Spreading *spreading, PyObject *given, Py_ssize_t row) {
    PyObject *cells = PyDict_CheckExact(given)
                          ? Py_NewRef(given)
                          : PyObject_CallOneArg((PyObject *)&PyDict_Type, given);
    bool is_spread = cells != NULL;
    PyObject *key;
    PyObject *value;
    size_t place = 0;
    for (Py_ssize_t position = 0; is_spread && PyDict_Next(cells, &position, &key, &value);) {
        Py_INCREF(value);
        PyObject *column = find_column(spreading, key, place++);
        is_spread = column != NULL;
        if (column && column != Py_None) {
            PyObject *former = PyList_GET_ITEM(column, row);
            PyList_SET_ITEM(column, row, value);
            value = former;
        }
        Py_DECREF(value);
    }
    Py_XDECREF(cells);
    return is_spread;
}

/* -1 with an exception. */
static int are_mappings(PyObject *rows, PyObject *mapping) {
    int answer = 1;
    for (Py_ssize_t row = 0; answer == 1 && row < PyTuple_GET_SIZE(rows); row++) {
        PyObject *given = PyTuple_GET_ITEM(rows, row);
        answer = PyDict_Check(given) ? 1 : PyObject_IsInstance(given, mapping);
    }
    return answer;
}

PyObject *columns_from_rows(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *rows;
    PyObject *reads;
    PyObject *mapping;
    if (!PyArg_ParseTuple(arguments, "O!OO", &PyTuple_Type, &rows, &reads, &mapping)) {
        return NULL;
    }
    int has_rows = are_mappings(rows, mapping);
    if (has_rows != 1) {
        return has_rows < 0 ? NULL : Py_NewRef(Py_None);
    }
    Spreading spreading = {PyDict_New(), reads, PyTuple_GET_SIZE(rows)};
    for (Py_ssize_t row = 0; spreading.columns && row < spreading.row_count; row++) {
        if (!spread_row(&spreading, PyTuple_GET_ITEM(rows, row), row)) {
            Py_CLEAR(spreading.columns);
        }
    }
    for (size_t place = 0; place < REMEMBERED_KEYS; place++) {
        Py_XDECREF(spreading.keys[place]);
    }
    return spreading.columns;
}
