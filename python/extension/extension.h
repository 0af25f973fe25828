/* stratal._engine: the C API, thinly wrapped. The package around it gives it its manners. */
#pragma once

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "stratal.h"

typedef struct {
    PyObject base;
    StratalProgram *program;
} ProgramObject;

/* What the engine's callbacks need during one call that has let go of the interpreter. */
typedef struct {
    void (*cancel)(void *target);
    void *target;
    PyObject *warnings; /* a list, to which each message is appended */
    PyObject *progress; /* a callable, or None */
    PyThreadState *thread;
    bool is_busy;
    bool catches_interrupt;
    bool holds_interrupt;   /* it goes on catching between calls */
    PyObject *exception[3]; /* the first that a callback or a signal handler raised */
} Call;

typedef struct {
    PyObject base;
    StratalRun *run;
    Call call;
    PyObject *sources; /* a list of what the engine may call to read a table; or NULL */
} RunObject;

extern PyTypeObject program_type;
extern PyTypeObject run_type;
extern PyTypeObject table_type;

/* Once, before any call. False with an exception. */
bool calls_prepare(void);

/* Releases the interpreter lock, and lets Ctrl-C cancel the target. False with an exception. */
bool call_begin(Call *call);

/* Takes the lock back. False if a callback or a signal handler raised an exception. */
bool call_end(Call *call);

/* Between these two, calls do without the system calls that set a signal handler. Ctrl-C then also
 * cancels the target while no call is under way. */
void call_hold_interrupt(Call *call);
void call_drop_interrupt(Call *call);

/* In a callback: clears any exception, and keeps the first for call_end. Gives whether it did. */
bool call_keep_exception(Call *call);

void call_warn(void *data, const char *message);
void call_report(void *data, const char *phase, uint64_t rows_read, size_t memory_bytes);

/* call_end for a run's step. False with an exception unless the step succeeded. */
bool run_end(RunObject *self, StratalStatus status);

/* Raises the package's error for a status, and gives NULL. */
PyObject *raise_status(StratalStatus status, const char *message);

/* Messages may quote paths that are not UTF-8. */
PyObject *decode(const char *text);

PyObject *compile(PyObject *module, PyObject *arguments);
PyObject *warning_classes(PyObject *module, PyObject *unused);

/* Takes over `table`. */
PyObject *table_wrap(StratalTable *table);

PyObject *run_add_pieces(RunObject *self, PyObject *arguments);

/* The methods of a run that read its answer set. */
PyObject *run_table(RunObject *self, PyObject *arguments);
PyObject *run_table_order(RunObject *self, PyObject *arguments);
PyObject *run_row_limit(RunObject *self, PyObject *arguments);
PyObject *run_symbol(RunObject *self, PyObject *arguments);
PyObject *run_query(RunObject *self, PyObject *arguments);
PyObject *run_explain(RunObject *self, PyObject *arguments);
PyObject *run_atoms(RunObject *self, PyObject *unused);
PyObject *run_symbols(RunObject *self, PyObject *unused);
PyObject *run_cr_rules(RunObject *self, PyObject *unused);
PyObject *run_stage_tables(RunObject *self, PyObject *unused);
PyObject *run_costs(RunObject *self, PyObject *unused);
PyObject *run_row_counts(RunObject *self, PyObject *unused);
PyObject *run_statistics(RunObject *self, PyObject *unused);

#define STREAM_CAPSULE "arrow_array_stream"

/* A capsule that owns `*stream`, which starts as released. */
PyObject *stream_capsule_new(struct ArrowArrayStream **stream);

PyObject *columns_from_rows(PyObject *module, PyObject *arguments);
PyObject *stream_from_columns(PyObject *module, PyObject *arguments);
PyObject *stream_first_texts(PyObject *module, PyObject *capsule);
PyObject *stream_next_rows(PyObject *module, PyObject *arguments);

/* A method whose first parameter has its own type. */
#define METHOD(name, function, flags)                                                              \
    { name, (PyCFunction)(void (*)(void))(function), flags }
