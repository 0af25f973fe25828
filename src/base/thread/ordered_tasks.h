/* Numbered steps that run on all workers, each with one part that runs alone and in order. */
#pragma once

#include "base/context.h"

typedef struct Relay Relay;

/* A step that succeeds must have called relay_wait and, if that gave true, relay_pass. */
typedef Status (*RelayStep)(void *data, Relay *relay, size_t step, unsigned worker);

/* Gives the status of the lowest failed step. Every step before that one has run to its end.
 * `failed_worker` may be NULL; it receives the worker whose last step that was. */
MUST_CHECK Status relay_run(Context *context, size_t step_count, RelayStep run, void *data,
                            unsigned *failed_worker);

/* Waits until all earlier steps have passed. False means that one of them failed, and that this
 * step should end without doing more. */
MUST_CHECK bool relay_wait(Relay *relay, size_t step);

/* Lets the next step go on. */
void relay_pass(Relay *relay);
