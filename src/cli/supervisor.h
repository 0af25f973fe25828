/* A thread that turns signals into a cancellation, and ends the process if the work does not stop
 * soon after that or after the time limit, as when it is blocked on a pipe or a server. */
#pragma once

#include "cli/console.h"

/* What SIGINT does in the shell, where the time limit is that of each question. */
typedef enum {
    TURN_NONE,          /* this is not the shell */
    TURN_UNINTERRUPTED, /* it ends the process, as ever */
    TURN_READING,       /* it ends the reading of a line */
    TURN_ANSWERING,     /* it cancels the question */
} ShellTurn;

typedef struct {
    Console *console;
    pthread_t thread;
    bool is_running;

    pthread_mutex_t lock; /* for the rest */
    StratalCompiler *compiler;
    StratalRun *run;
    int signal;
    ShellTurn turn;
    pthread_t reader;
    bool is_interrupted; /* in this turn */
    bool is_sparing;
    bool is_stopping;
} Supervisor;

/* Call it before any other thread starts. */
void supervisor_start(Supervisor *supervisor, Console *console);

/* Names what to cancel; either may be NULL. */
void supervisor_watch(Supervisor *supervisor, StratalCompiler *compiler, StratalRun *run);

/* From now on only a second signal ends the process: for a commit, which must not stop halfway, and
 * for the last messages. Instead the console becomes overdue. */
void supervisor_spare(Supervisor *supervisor);

/* Starts a turn of the calling thread, and gives whether the last one was interrupted. */
bool supervisor_converse(Supervisor *supervisor, ShellTurn turn);

/* Whether a signal has asked for the work in hand to stop. */
bool supervisor_is_interrupted(Supervisor *supervisor);

/* The signal that came, or 0. */
int supervisor_signal(Supervisor *supervisor);

void supervisor_stop(Supervisor *supervisor);

/* "error: ended by SIGTERM ...", to be freed with g_free. */
char *word_signal(int number);

/* Ends the process as the signal would have, so that a shell or scheduler sees the cause. */
G_GNUC_NORETURN void die_by_signal(int number);
