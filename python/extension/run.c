/* A run's settings and steps. */
#include "extension.h"

#include "stratal_arrow.h"

static void cancel_run(void *run) {
    stratal_run_cancel(run);
}

static PyObject *new_run(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    (void)keywords;
    ProgramObject *program;
    PyObject *warnings;
    if (!PyArg_ParseTuple(arguments, "O!O!", &program_type, &program, &PyList_Type, &warnings)) {
        return NULL;
    }
    RunObject *self = PyObject_New(RunObject, type);
    if (self) {
        self->run = stratal_run_new(program->program);
        self->sources = NULL;
        self->call = (Call){cancel_run, self->run, Py_NewRef(warnings), Py_None};
        stratal_run_set_warning_handler(self->run, call_warn, &self->call);
        stratal_run_set_progress_handler(self->run, call_report, &self->call);
    }
    return (PyObject *)self;
}

static void free_run(PyObject *object) {
    RunObject *self = (RunObject *)object;
    PyThreadState *thread = PyEval_SaveThread();
    /* Only a child that was forked during another thread's call can find the run half changed. */
    if (!self->call.is_busy) {
        stratal_run_free(self->run);
    }
    PyEval_RestoreThread(thread);
    Py_XDECREF(self->sources);
    Py_DECREF(self->call.warnings);
    PyObject_Free(self);
}

bool run_end(RunObject *self, StratalStatus status) {
    bool is_quiet = call_end(&self->call);
    if (is_quiet && status != STRATAL_OK) {
        raise_status(status, stratal_run_message(self->run));
    }
    return is_quiet && status == STRATAL_OK;
}

static PyObject *enter(RunObject *self, PyObject *Py_UNUSED(unused)) {
    call_hold_interrupt(&self->call);
    Py_RETURN_NONE;
}

static PyObject *leave(RunObject *self, PyObject *Py_UNUSED(exception)) {
    call_drop_interrupt(&self->call);
    Py_RETURN_NONE;
}

static PyObject *configure(RunObject *self, PyObject *arguments) {
    unsigned threads;
    Py_ssize_t memory_limit;
    double time_limit;
    int strict;
    int strict_all;
    int keep;
    int project;
    int enum_mode;
    int cr_minimal;
    int opt_mode;
    if (!PyArg_ParseTuple(arguments, "Indppppiii", &threads, &memory_limit, &time_limit, &strict,
                          &strict_all, &keep, &project, &enum_mode, &cr_minimal, &opt_mode)) {
        return NULL;
    }
    stratal_run_set_threads(self->run, threads);
    stratal_run_set_memory_limit(self->run, (size_t)memory_limit);
    stratal_run_set_time_limit(self->run, time_limit);
    stratal_run_set_strict(self->run, strict);
    stratal_run_set_strict_all(self->run, strict_all);
    stratal_run_set_keep_symbols(self->run, keep);
    stratal_run_set_project(self->run, project);
    stratal_run_set_enum_mode(self->run, (StratalEnumMode)enum_mode);
    stratal_run_set_cr_minimal(self->run, (StratalCrMinimal)cr_minimal);
    stratal_run_set_opt_mode(self->run, (StratalOptMode)opt_mode);
    Py_RETURN_NONE;
}

static PyObject *exempt_warnings(RunObject *self, PyObject *arguments) {
    const char *name;
    if (!PyArg_ParseTuple(arguments, "s", &name)) {
        return NULL;
    }
    stratal_run_exempt_warnings(self->run, name);
    Py_RETURN_NONE;
}

static PyObject *set_constant(RunObject *self, PyObject *arguments) {
    const char *name;
    const char *term;
    if (!PyArg_ParseTuple(arguments, "ss", &name, &term)) {
        return NULL;
    }
    stratal_run_set_constant(self->run, name, term);
    Py_RETURN_NONE;
}

/* Without a table, the place is the default one. */
static PyObject *bind(RunObject *self, PyObject *arguments) {
    int is_output;
    const char *table;
    const char *place;
    if (!PyArg_ParseTuple(arguments, "pzy", &is_output, &table, &place)) {
        return NULL;
    }
    StratalDirection direction = is_output ? STRATAL_OUTPUT : STRATAL_INPUT;
    if (table) {
        stratal_run_bind_table(self->run, direction, table, place);
    } else {
        stratal_run_set_place(self->run, direction, place);
    }
    Py_RETURN_NONE;
}

static PyObject *set_option(RunObject *self, PyObject *arguments) {
    const char *table;
    const char *key;
    const char *value;
    if (!PyArg_ParseTuple(arguments, "ssy", &table, &key, &value)) {
        return NULL;
    }
    stratal_run_set_table_option(self->run, table, key, value);
    Py_RETURN_NONE;
}

static PyObject *add_arrow(RunObject *self, PyObject *arguments) {
    const char *table;
    PyObject *capsule;
    if (!PyArg_ParseTuple(arguments, "sO", &table, &capsule)) {
        return NULL;
    }
    struct ArrowArrayStream *stream = PyCapsule_GetPointer(capsule, STREAM_CAPSULE);
    return stream && call_begin(&self->call) &&
                   run_end(self, stratal_run_add_arrow(self->run, table, stream))
               ? Py_NewRef(Py_None)
               : NULL;
}

/* The callback is borrowed for this call only, so a run is never part of a reference cycle. */
static PyObject *advance(RunObject *self, PyObject *arguments) {
    int to_best;
    PyObject *progress;
    if (!PyArg_ParseTuple(arguments, "pO", &to_best, &progress) || !call_begin(&self->call)) {
        return NULL;
    }
    bool found = true;
    self->call.progress = progress;
    StratalStatus status =
        to_best ? stratal_run_solve(self->run) : stratal_run_next(self->run, &found);
    self->call.progress = Py_None;
    return run_end(self, status) ? PyBool_FromLong(found) : NULL;
}

static PyObject *take_step(RunObject *self, StratalStatus (*step)(StratalRun *run)) {
    return call_begin(&self->call) && run_end(self, step(self->run)) ? Py_NewRef(Py_None) : NULL;
}

static PyObject *check(RunObject *self, PyObject *Py_UNUSED(unused)) {
    return take_step(self, stratal_run_check);
}

static PyObject *check_outputs(RunObject *self, PyObject *Py_UNUSED(unused)) {
    return take_step(self, stratal_run_check_outputs);
}

static PyObject *check_choices(RunObject *self, PyObject *Py_UNUSED(unused)) {
    return take_step(self, stratal_run_check_choices);
}

static PyObject *commit_rejects(RunObject *self, PyObject *Py_UNUSED(unused)) {
    return take_step(self, stratal_run_commit_rejects);
}

static PyObject *stage_tables(RunObject *self, PyObject *Py_UNUSED(unused)) {
    return take_step(self, stratal_run_stage_tables);
}

static PyObject *commit_tables(RunObject *self, PyObject *Py_UNUSED(unused)) {
    return take_step(self, stratal_run_commit_tables);
}

static PyObject *describe(RunObject *self, PyObject *arguments) {
    int form;
    const char *text;
    if (!PyArg_ParseTuple(arguments, "i", &form) || !call_begin(&self->call)) {
        return NULL;
    }
    StratalStatus status = stratal_run_describe(self->run, (StratalForm)form, &text);
    return run_end(self, status) ? decode(text) : NULL;
}

static PyObject *set_partition(RunObject *self, PyObject *arguments) {
    Py_ssize_t stage;
    Py_ssize_t index;
    Py_ssize_t count;
    if (!PyArg_ParseTuple(arguments, "nnn", &stage, &index, &count)) {
        return NULL;
    }
    stratal_run_set_partition(self->run, (size_t)stage, (size_t)index, (size_t)count);
    Py_RETURN_NONE;
}

static PyObject *set_large_table(RunObject *self, PyObject *arguments) {
    const char *table;
    if (!PyArg_ParseTuple(arguments, "s", &table)) {
        return NULL;
    }
    stratal_run_set_large_table(self->run, table);
    Py_RETURN_NONE;
}

static PyObject *route(RunObject *self, PyObject *arguments) {
    const char *table;
    Py_buffer room;
    if (!PyArg_ParseTuple(arguments, "sw*", &table, &room)) {
        return NULL;
    }
    bool succeeded = call_begin(&self->call) &&
                     run_end(self, stratal_run_route(self->run, table, room.buf,
                                                     (size_t)room.len / sizeof(uint32_t)));
    PyBuffer_Release(&room);
    return succeeded ? Py_NewRef(Py_None) : NULL;
}

static PyMethodDef methods[] = {
    METHOD("__enter__", enter, METH_NOARGS),
    METHOD("__exit__", leave, METH_VARARGS),
    METHOD("set_partition", set_partition, METH_VARARGS),
    METHOD("set_large_table", set_large_table, METH_VARARGS),
    METHOD("route", route, METH_VARARGS),
    METHOD("stages", run_stage_tables, METH_NOARGS),
    METHOD("configure", configure, METH_VARARGS),
    METHOD("set_constant", set_constant, METH_VARARGS),
    METHOD("exempt_warnings", exempt_warnings, METH_VARARGS),
    METHOD("bind", bind, METH_VARARGS),
    METHOD("set_option", set_option, METH_VARARGS),
    METHOD("add_arrow", add_arrow, METH_VARARGS),
    METHOD("add_pieces", run_add_pieces, METH_VARARGS),
    METHOD("advance", advance, METH_VARARGS),
    METHOD("check", check, METH_NOARGS),
    METHOD("check_outputs", check_outputs, METH_NOARGS),
    METHOD("check_choices", check_choices, METH_NOARGS),
    METHOD("commit_rejects", commit_rejects, METH_NOARGS),
    METHOD("stage_tables", stage_tables, METH_NOARGS),
    METHOD("commit_tables", commit_tables, METH_NOARGS),
    METHOD("describe", describe, METH_VARARGS),
    METHOD("table", run_table, METH_VARARGS),
    METHOD("table_order", run_table_order, METH_VARARGS),
    METHOD("row_limit", run_row_limit, METH_VARARGS),
    METHOD("symbol", run_symbol, METH_VARARGS),
    METHOD("query", run_query, METH_VARARGS),
    METHOD("explain", run_explain, METH_VARARGS),
    METHOD("atoms", run_atoms, METH_NOARGS),
    METHOD("symbols", run_symbols, METH_NOARGS),
    METHOD("cr_rules", run_cr_rules, METH_NOARGS),
    METHOD("costs", run_costs, METH_NOARGS),
    METHOD("row_counts", run_row_counts, METH_NOARGS),
    METHOD("statistics", run_statistics, METH_NOARGS),
    {NULL},
};

PyTypeObject run_type = {
    .ob_base = {PyObject_HEAD_INIT(NULL) 0},
    .tp_name = "stratal._engine.Run",
    .tp_basicsize = sizeof(RunObject),
    .tp_dealloc = free_run,
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_methods = methods,
    .tp_new = new_run,
};
