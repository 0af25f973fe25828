/* Syncs a growing file in the background, so that little is left to wait for at its last sync. Its
 * thread only waits for the disk, and so is not one of the run's workers. */
#pragma once

typedef struct Flusher Flusher;

/* The descriptor must stay open until flusher_end. */
Flusher *flusher_new(int descriptor);

/* Has what was written so far synced soon, if a thread can be had. One caller at a time. */
void flusher_request(Flusher *flusher);

/* Waits for a sync that is under way, and frees the flusher. Gives the system error of the first
 * that failed, which no later sync would report again; or 0. Accepts NULL. */
int flusher_end(Flusher *flusher);
