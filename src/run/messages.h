/* Hands diagnostics to the caller: warnings to a handler, errors as one message. */
#pragma once

#include "base/context.h"
#include "stratal.h"

typedef struct {
    StratalWarningHandler handler;
    void *data;
    size_t delivered;
    GString *errors;
} Messages;

/* Delivers what was recorded since the last call. Gives `status`, or STATUS_PROGRAM if that is
 * STATUS_OK and there were errors, as there are for strict warnings. */
Status messages_deliver(Messages *messages, const Diagnostics *diagnostics, Status status);

/* These put a first line before the errors. The first gives false if `context` is neither cancelled
 * nor past its deadline. */
bool messages_word_interruption(Messages *messages, const Context *context, const char *phase);
void messages_word_memory(Messages *messages, size_t limit, const char *phase);
void messages_word_denial(Messages *messages, const char *phase);

/* The deadline that lies `seconds` from now; none for 0. */
int64_t deadline_after(double seconds);
