/* Ctrl-C and SIGTERM, for loops that have no event loop. */
#pragma once

/* From now on these signals are only noted. A closed pipe and a limit on file size show as failed
 * writes, instead of ending the program. */
void interrupt_catch(void);

/* Notes a signal that an event loop has caught. */
void interrupt_note(int signal_number);

/* The signal noted, or 0. */
int interrupt_signal(void);
