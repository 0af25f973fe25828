/* Reading a run's current answer set. */
#include "extension.h"

static PyObject *give_table(RunObject *self, StratalStatus status, StratalTable *table) {
    if (run_end(self, status)) {
        return table_wrap(table);
    }
    stratal_table_free(table);
    return NULL;
}

static PyObject *fetch_table(RunObject *self, PyObject *arguments,
                             StratalStatus (*fetch)(StratalRun *, const char *, StratalTable **)) {
    const char *text;
    StratalTable *table = NULL;
    if (!PyArg_ParseTuple(arguments, "s", &text) || !call_begin(&self->call)) {
        return NULL;
    }
    StratalStatus status = fetch(self->run, text, &table);
    return give_table(self, status, table);
}

PyObject *run_table(RunObject *self, PyObject *arguments) {
    return fetch_table(self, arguments, stratal_run_table);
}

PyObject *run_table_order(RunObject *self, PyObject *arguments) {
    return fetch_table(self, arguments, stratal_run_table_order);
}

PyObject *run_row_limit(RunObject *self, PyObject *arguments) {
    const char *name;
    uint64_t limit;
    if (!PyArg_ParseTuple(arguments, "s", &name)) {
        return NULL;
    }
    if (!stratal_run_table_is_ordered(self->run, name, &limit)) {
        Py_RETURN_NONE;
    }
    return PyLong_FromUnsignedLongLong(limit);
}

PyObject *run_query(RunObject *self, PyObject *arguments) {
    return fetch_table(self, arguments, stratal_run_query);
}

PyObject *run_symbol(RunObject *self, PyObject *arguments) {
    const char *name;
    Py_ssize_t arity;
    StratalTable *table = NULL;
    if (!PyArg_ParseTuple(arguments, "sn", &name, &arity) || !call_begin(&self->call)) {
        return NULL;
    }
    StratalStatus status = stratal_run_symbol(self->run, name, (size_t)arity, &table);
    return give_table(self, status, table);
}

static PyObject *explanation_text(StratalExplanation *explanation,
                                  StratalExplanationFormat format) {
    return decode(stratal_explanation_text(explanation, format));
}

/* Without a literal, explains why there is no answer set. */
PyObject *run_explain(RunObject *self, PyObject *arguments) {
    const char *literal;
    int holds;
    unsigned depth;
    unsigned width;
    if (!PyArg_ParseTuple(arguments, "zpII", &literal, &holds, &depth, &width) ||
        !call_begin(&self->call)) {
        return NULL;
    }
    StratalExplanation *tree = NULL;
    StratalStatus status = literal ? (holds ? stratal_run_why : stratal_run_why_not)(
                                         self->run, literal, depth, width, &tree)
                                   : stratal_run_why_inconsistent(self->run, depth, width, &tree);
    PyObject *result = NULL;
    if (run_end(self, status)) {
        result = Py_BuildValue("NNNN", explanation_text(tree, STRATAL_EXPLANATION_TREE),
                               PyBool_FromLong(stratal_explanation_holds(tree)),
                               explanation_text(tree, STRATAL_EXPLANATION_JSON),
                               explanation_text(tree, STRATAL_EXPLANATION_GRAPHVIZ));
    }
    stratal_explanation_free(tree);
    return result;
}

/* The visits fill a list, and so take the interpreter lock back at their first item. */
typedef struct {
    PyObject *list;
    bool has_lock;
    PyGILState_STATE state;
    bool has_failed;
} ListVisit;

static ListVisit *lock(void *data) {
    ListVisit *visit = data;
    if (!visit->has_lock) {
        visit->state = PyGILState_Ensure();
        visit->has_lock = true;
    }
    return visit;
}

static bool append(ListVisit *visit, PyObject *item) {
    visit->has_failed = !item || PyList_Append(visit->list, item) < 0;
    Py_XDECREF(item);
    return !visit->has_failed;
}

static PyObject *collect(RunObject *self, StratalStatus (*visit_all)(StratalRun *, ListVisit *)) {
    ListVisit visit = {PyList_New(0)};
    if (!visit.list || !call_begin(&self->call)) {
        Py_XDECREF(visit.list);
        return NULL;
    }
    StratalStatus status = visit_all(self->run, &visit);
    if (visit.has_lock) {
        PyErr_Clear();
        PyGILState_Release(visit.state);
    }
    if (!run_end(self, status) || visit.has_failed) {
        Py_DECREF(visit.list);
        return PyErr_Occurred() ? NULL : PyErr_NoMemory();
    }
    return visit.list;
}

static bool add_atom(void *data, const char *text, size_t length) {
    ListVisit *visit = lock(data);
    return append(visit, PyUnicode_DecodeUTF8(text, (Py_ssize_t)length, "backslashreplace"));
}

static StratalStatus visit_atoms(StratalRun *run, ListVisit *visit) {
    return stratal_run_visit_atoms(run, add_atom, visit);
}

PyObject *run_atoms(RunObject *self, PyObject *Py_UNUSED(unused)) {
    return collect(self, visit_atoms);
}

static bool add_stage_table(void *data, size_t stage, StratalDirection direction, const char *table,
                            const char *source, bool is_split) {
    ListVisit *visit = lock(data);
    return append(visit, Py_BuildValue("niszi", (Py_ssize_t)stage, direction == STRATAL_OUTPUT,
                                       table, source, is_split));
}

static StratalStatus visit_stages(StratalRun *run, ListVisit *visit) {
    size_t count;
    StratalStatus status = stratal_run_visit_stages(run, add_stage_table, visit, &count);
    if (status == STRATAL_OK && !visit->has_failed) {
        add_stage_table(visit, count, STRATAL_INPUT, "", NULL, false);
    }
    return status;
}

PyObject *run_stage_tables(RunObject *self, PyObject *Py_UNUSED(unused)) {
    return collect(self, visit_stages);
}

static bool add_symbol(void *data, const char *name, size_t arity, bool is_function,
                       uint64_t rows) {
    (void)is_function;
    (void)rows;
    ListVisit *visit = lock(data);
    return append(visit, Py_BuildValue("sn", name, (Py_ssize_t)arity));
}

static StratalStatus visit_symbols(StratalRun *run, ListVisit *visit) {
    return stratal_run_visit_symbols(run, add_symbol, visit);
}

PyObject *run_symbols(RunObject *self, PyObject *Py_UNUSED(unused)) {
    return collect(self, visit_symbols);
}

static bool add_cr_rule(void *data, const char *head, const char *name, const char *place) {
    ListVisit *visit = lock(data);
    return append(visit, Py_BuildValue("NzN", decode(head), name, decode(place)));
}

static StratalStatus visit_cr_rules(StratalRun *run, ListVisit *visit) {
    return stratal_run_visit_cr_rules(run, add_cr_rule, visit);
}

PyObject *run_cr_rules(RunObject *self, PyObject *Py_UNUSED(unused)) {
    return collect(self, visit_cr_rules);
}

static bool add_row_counts(void *data, const char *table, const char *symbol, uint64_t facts,
                           uint64_t merged, uint64_t empty, uint64_t filtered) {
    ListVisit *visit = lock(data);
    return append(
        visit, Py_BuildValue("ss{sKsKsKsK}", table, symbol, "facts", (unsigned long long)facts,
                             "merged", (unsigned long long)merged, "empty",
                             (unsigned long long)empty, "filtered", (unsigned long long)filtered));
}

static StratalStatus visit_row_counts(StratalRun *run, ListVisit *visit) {
    stratal_run_visit_row_counts(run, add_row_counts, visit);
    return STRATAL_OK;
}

PyObject *run_row_counts(RunObject *self, PyObject *Py_UNUSED(unused)) {
    return collect(self, visit_row_counts);
}

static bool add_statistic(void *data, const char *name, double value, const char *unit) {
    ListVisit *visit = lock(data);
    PyObject *figure =
        strcmp(unit, "s") == 0 ? PyFloat_FromDouble(value) : PyLong_FromDouble(value);
    return append(visit, figure ? Py_BuildValue("NN", decode(name), figure) : NULL);
}

static StratalStatus visit_statistics(StratalRun *run, ListVisit *visit) {
    stratal_run_visit_statistics(run, add_statistic, visit);
    return STRATAL_OK;
}

PyObject *run_statistics(RunObject *self, PyObject *Py_UNUSED(unused)) {
    return collect(self, visit_statistics);
}

PyObject *run_costs(RunObject *self, PyObject *Py_UNUSED(unused)) {
    StratalNumber number;
    PyObject *tuple = PyTuple_New((Py_ssize_t)stratal_run_cost_count(self->run));
    for (size_t i = 0; tuple && stratal_run_cost(self->run, i, &number); i++) {
        PyObject *cost = PyUnicode_FromString(number.text);
        if (!cost || PyTuple_SetItem(tuple, (Py_ssize_t)i, cost) < 0) {
            Py_CLEAR(tuple);
        }
    }
    return Py_BuildValue("NN", tuple, PyBool_FromLong(stratal_run_is_optimal(self->run)));
}
