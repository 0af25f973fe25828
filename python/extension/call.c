/* Python runs signal handlers only between bytecodes, and a helper thread for each call would
 * cost more than a small run. So while the main thread is in the engine and SIGINT means
 * KeyboardInterrupt, a handler in front of Python's cancels the call. Other handlers run when the
 * main thread reports progress. */
#include "extension.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/syscall.h>

/* Written by the main thread alone. */
static _Atomic(Call *) interruptible;
static struct sigaction python_action;
static atomic_int running_handlers;

static void interrupt(int number) {
    running_handlers++;
    Call *call = interruptible;
    python_action.sa_handler(number);
    if (call) {
        call->cancel(call->target);
    }
    running_handlers--;
}

/* Set when the module is loaded. */
static PyObject *get_signal;
static PyObject *sigint_number;
static PyObject *usual_handler;

static _Thread_local enum { THREAD_UNKNOWN, THREAD_MAIN, THREAD_OTHER } this_thread;

static void forget_thread(void) {
    this_thread = THREAD_UNKNOWN;
}

static bool is_main_thread(void) {
    if (this_thread == THREAD_UNKNOWN) {
        this_thread = syscall(SYS_gettid) == getpid() ? THREAD_MAIN : THREAD_OTHER;
    }
    return this_thread == THREAD_MAIN;
}

bool calls_prepare(void) {
    pthread_atfork(NULL, NULL, forget_thread);
    PyObject *signals = PyImport_ImportModule("_signal");
    get_signal = signals ? PyObject_GetAttrString(signals, "getsignal") : NULL;
    usual_handler = get_signal ? PyObject_GetAttrString(signals, "default_int_handler") : NULL;
    sigint_number = usual_handler ? PyLong_FromLong(SIGINT) : NULL;
    Py_XDECREF(signals);
    return sigint_number != NULL;
}

static bool sigint_raises(void) {
    PyObject *current = PyObject_CallOneArg(get_signal, sigint_number);
    bool raises = current == usual_handler;
    Py_XDECREF(current);
    PyErr_Clear();
    return raises;
}

static bool catch_interrupt(Call *call) {
    struct sigaction action;
    if (!is_main_thread() || interruptible || !sigint_raises() ||
        sigaction(SIGINT, NULL, &action) != 0 || (action.sa_flags & SA_SIGINFO) ||
        action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN) {
        return false;
    }
    python_action = action;
    interruptible = call;
    action.sa_handler = interrupt;
    sigaction(SIGINT, &action, NULL);
    return true;
}

static void stop_catching(Call *call) {
    struct sigaction action;
    if (!call->catches_interrupt || call->holds_interrupt) {
        return;
    }
    call->catches_interrupt = false;
    /* A callback may have installed another handler meanwhile. */
    if (sigaction(SIGINT, &python_action, &action) == 0 && action.sa_handler != interrupt) {
        sigaction(SIGINT, &action, NULL);
    }
    interruptible = NULL;
    while (running_handlers > 0) {
        sched_yield();
    }
}

void call_hold_interrupt(Call *call) {
    call->holds_interrupt = call->catches_interrupt = catch_interrupt(call);
}

void call_drop_interrupt(Call *call) {
    call->holds_interrupt = false;
    stop_catching(call);
}

bool call_begin(Call *call) {
    if (call->is_busy) {
        PyErr_SetString(PyExc_RuntimeError, "a run cannot be used from its own callback");
        return false;
    }
    call->catches_interrupt = call->holds_interrupt || catch_interrupt(call);
    if (PyErr_CheckSignals() < 0) {
        stop_catching(call);
        return false;
    }
    call->is_busy = true;
    call->thread = PyEval_SaveThread();
    return true;
}

bool call_end(Call *call) {
    stop_catching(call);
    PyEval_RestoreThread(call->thread);
    call->is_busy = false;
    if (call->exception[0]) {
        PyErr_Restore(call->exception[0], call->exception[1], call->exception[2]);
        call->exception[0] = NULL;
        return false;
    }
    return PyErr_CheckSignals() == 0;
}

bool call_keep_exception(Call *call) {
    bool is_first = PyErr_Occurred() && !call->exception[0];
    if (is_first) {
        PyErr_Fetch(&call->exception[0], &call->exception[1], &call->exception[2]);
    }
    PyErr_Clear();
    return is_first;
}

static void cancel_on_exception(Call *call) {
    if (call_keep_exception(call)) {
        call->cancel(call->target);
    }
}

void call_warn(void *data, const char *message) {
    Call *call = data;
    PyGILState_STATE state = PyGILState_Ensure();
    PyObject *text = decode(message);
    if (text) {
        PyList_Append(call->warnings, text);
        Py_DECREF(text);
    }
    cancel_on_exception(call);
    PyGILState_Release(state);
}

void call_report(void *data, const char *phase, uint64_t rows_read, size_t memory_bytes) {
    Call *call = data;
    if (call->progress == Py_None && !is_main_thread()) {
        return;
    }
    PyGILState_STATE state = PyGILState_Ensure();
    if (!call->exception[0] && PyErr_CheckSignals() == 0 && call->progress != Py_None) {
        Py_XDECREF(PyObject_CallFunction(call->progress, "sKn", phase,
                                         (unsigned long long)rows_read, (Py_ssize_t)memory_bytes));
    }
    cancel_on_exception(call);
    PyGILState_Release(state);
}
