#include "cli/supervisor.h"

#include <assert.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "cli/report.h"

#define GRACE_SECONDS 0.7
#define LONGEST_WAIT 86400.0

/* Ignored by default, so a stray one from outside does no harm. */
enum { WAKE_SIGNAL = SIGURG, CLINGO_INTERRUPTED = 1 };

/* Makes the shell's read of standard input fail with EINTR. */
enum { NUDGE_SIGNAL = SIGUSR1 };

/* One that the parent ignores, as under nohup, stays ignored. */
static sigset_t watched_signals(void) {
    const int endings[] = {SIGINT, SIGTERM, SIGHUP};
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, WAKE_SIGNAL);
    for (size_t index = 0; index < G_N_ELEMENTS(endings); index++) {
        struct sigaction action;
        if (sigaction(endings[index], NULL, &action) == 0 && action.sa_handler != SIG_IGN) {
            sigaddset(&set, endings[index]);
        }
    }
    return set;
}

char *word_signal(int number) {
    static const char *const names[] = {
        [SIGINT] = "SIGINT", [SIGTERM] = "SIGTERM", [SIGHUP] = "SIGHUP"};
    assert(number == SIGINT || number == SIGTERM || number == SIGHUP);
    return g_strdup_printf("error: interrupted by %s; no table was written", names[number]);
}

void die_by_signal(int number) {
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, number);
    signal(number, SIG_DFL);
    pthread_sigmask(SIG_UNBLOCK, &set, NULL);
    raise(number);
    _exit(128 + number);
}

/* Staged tables are not in their places yet, so this loses nothing. */
G_GNUC_NORETURN static void force_exit(const Supervisor *supervisor) {
    int number = supervisor->signal;
    char *message =
        number ? word_signal(number)
               : g_strdup("error: the time limit was reached, and the run was ended by force; "
                          "raise --time-limit, or see whether a pipe or server hangs");
    RunOutcome outcome = {number ? 128 + number : STRATAL_LIMIT, message, NULL};
    Console *console = supervisor->console;
    g_free(report_write(console, outcome));
    /* Another writer may fill standard error between the poll and the write. */
    alarm(1);
    g_autofree char *line = g_strconcat(isatty(STDERR_FILENO) ? "\n" : "", message, "\n", NULL);
    console_send(console, STDERR_FILENO, line, strlen(line));
    if (number) {
        die_by_signal(number);
    }
    _exit(console->options->clingo_exit_codes ? CLINGO_INTERRUPTED : STRATAL_LIMIT);
}

static void cancel(const Supervisor *supervisor) {
    if (supervisor->compiler) {
        stratal_compiler_cancel(supervisor->compiler);
    }
    if (supervisor->run) {
        stratal_run_cancel(supervisor->run);
    }
}

/* Gives the signal, or -1 if none came. */
static int await_signal(const sigset_t *set, double seconds) {
    seconds = CLAMP(seconds, 0, LONGEST_WAIT);
    struct timespec timeout = {(time_t)seconds, (long)((seconds - (double)(time_t)seconds) * 1e9)};
    return sigtimedwait(set, NULL, &timeout);
}

/* Gives whether the signal is spent on the shell's line or question. */
static bool interrupt_turn(Supervisor *supervisor, int number) {
    if (supervisor->turn == TURN_READING || supervisor->turn == TURN_UNINTERRUPTED) {
        pthread_kill(supervisor->reader, NUDGE_SIGNAL);
    }
    if (number != SIGINT || supervisor->turn == TURN_NONE ||
        supervisor->turn == TURN_UNINTERRUPTED) {
        return false;
    }
    if (supervisor->turn == TURN_ANSWERING) {
        supervisor->is_interrupted = true;
        cancel(supervisor);
    }
    return true;
}

static void *supervise(void *data) {
    Supervisor *supervisor = data;
    Console *console = supervisor->console;
    sigset_t set = watched_signals();
    double limit = console->options->time_limit;
    double end = limit > 0 ? limit + GRACE_SECONDS : G_MAXDOUBLE;
    for (bool is_stopping = false; !is_stopping;) {
        int number = await_signal(&set, end - console_seconds(console));
        pthread_mutex_lock(&supervisor->lock);
        double now = console_seconds(console);
        end = supervisor->turn != TURN_NONE && !supervisor->signal ? G_MAXDOUBLE : end;
        if (number > 0 && number != WAKE_SIGNAL && !interrupt_turn(supervisor, number)) {
            /* Some senders, such as timeout(1), signal the process and then its group. */
            if (supervisor->signal && end == G_MAXDOUBLE) {
                die_by_signal(number);
            }
            supervisor->signal = number;
            bool has_work = supervisor->compiler || supervisor->run || supervisor->is_sparing;
            end = MIN(end, now + (has_work ? GRACE_SECONDS : 0));
            cancel(supervisor);
        }
        if (now >= end) {
            atomic_store(&console->is_overdue, true);
        }
        if (now >= end && !supervisor->is_sparing) {
            force_exit(supervisor);
        }
        end = now >= end ? G_MAXDOUBLE : end;
        is_stopping = supervisor->is_stopping;
        pthread_mutex_unlock(&supervisor->lock);
    }
    return NULL;
}

void supervisor_start(Supervisor *supervisor, Console *console) {
    *supervisor = (Supervisor){.console = console, .lock = PTHREAD_MUTEX_INITIALIZER};
    /* A closed pipe and a file size limit are failed writes, like a full disk. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    sigset_t set = watched_signals();
    pthread_sigmask(SIG_BLOCK, &set, NULL);
    supervisor->is_running = pthread_create(&supervisor->thread, NULL, supervise, supervisor) == 0;
    if (!supervisor->is_running) {
        pthread_sigmask(SIG_UNBLOCK, &set, NULL);
    }
}

void supervisor_watch(Supervisor *supervisor, StratalCompiler *compiler, StratalRun *run) {
    pthread_mutex_lock(&supervisor->lock);
    supervisor->compiler = compiler;
    supervisor->run = run;
    if (supervisor->signal) {
        cancel(supervisor);
    }
    pthread_mutex_unlock(&supervisor->lock);
}

void supervisor_spare(Supervisor *supervisor) {
    pthread_mutex_lock(&supervisor->lock);
    supervisor->is_sparing = true;
    pthread_mutex_unlock(&supervisor->lock);
}

static void take_nudge(int number) {
    (void)number;
}

bool supervisor_converse(Supervisor *supervisor, ShellTurn turn) {
    sigaction(NUDGE_SIGNAL, &(struct sigaction){.sa_handler = take_nudge}, NULL);
    pthread_mutex_lock(&supervisor->lock);
    bool was_interrupted = supervisor->is_interrupted;
    supervisor->is_interrupted = false;
    supervisor->turn = turn;
    supervisor->reader = pthread_self();
    pthread_mutex_unlock(&supervisor->lock);
    return was_interrupted;
}

bool supervisor_is_interrupted(Supervisor *supervisor) {
    pthread_mutex_lock(&supervisor->lock);
    bool is_interrupted = supervisor->is_interrupted || supervisor->signal;
    pthread_mutex_unlock(&supervisor->lock);
    return is_interrupted;
}

int supervisor_signal(Supervisor *supervisor) {
    pthread_mutex_lock(&supervisor->lock);
    int number = supervisor->signal;
    pthread_mutex_unlock(&supervisor->lock);
    return number;
}

void supervisor_stop(Supervisor *supervisor) {
    pthread_mutex_lock(&supervisor->lock);
    supervisor->is_sparing = supervisor->is_stopping = true;
    pthread_mutex_unlock(&supervisor->lock);
    if (supervisor->is_running) {
        pthread_kill(supervisor->thread, WAKE_SIGNAL);
        pthread_join(supervisor->thread, NULL);
    }
}
