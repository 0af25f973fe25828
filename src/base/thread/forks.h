/* Lets an object notice that a forked child has inherited it, without its threads. */
#pragma once

/* Stays the same within a process, and is higher in any child that is forked after a call. */
unsigned fork_generation(void);
