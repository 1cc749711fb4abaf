/* Ctrl-C and SIGTERM, for loops that have no event loop. */
#pragma once

/* From now on these signals are only noted. A closed pipe and a limit on file size show as failed
 * writes, instead of ending the program. */
void interrupt_catch(void);

/* The signal noted, or 0. */
int interrupt_signal(void);
